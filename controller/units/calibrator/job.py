"""From the command that starts a calibration to its job for `calc railcar-table`."""

from typing import Any

from pydantic import ValidationError

from controller.calc.findings import Findings
from controller.calc.railcar_table import RailcarJob
from controller.calc.railcar_table.conditions import check_job, product_of
from controller.config.units.calibrator import CalibratorConfig
from controller.core.unit import Refusal
from controller.metrology import railcar_dosing as dosing
from controller.metrology.measure import EXPANSION_PER_C
from controller.registers.references.register import Entry, for_job
from controller.schema import explain
from controller.units.calibrator.commands import Start

_NOT_FOR_THE_JOB = {"references", "mode", "accept_breaches"}


def plan_job(
    start: Start, config: CalibratorConfig, used: list[Entry], today: str
) -> tuple[dict[str, Any], list[dict[str, str]]]:
    """The job, and the conditions that it already breaches. Hours of work are not begun on those unawares."""
    job = start.model_dump(mode="json", exclude=_NOT_FOR_THE_JOB, exclude_none=True)
    job |= {"references": [for_job(entry) for entry in used], "date": today, "place": config.place}
    job |= _meter_keys(start, config) if start.method == "meter" else _measure_keys(used)
    try:
        checked = RailcarJob.model_validate(job)
    except ValidationError as error:
        raise Refusal("invalid_field", "; ".join(explain(RailcarJob, error))) from error
    if unknown := [key for key, value in checked.dimensions().items() if value is None]:
        raise Refusal("unknown_type", f"type: give one of table В.1, or the car's {', '.join(unknown)}")
    liquid_c = max(start.air_c, dosing.DIESEL_RANGE_C[0])  # a guess until the first sample
    if product_of(checked, liquid_c) == "gasoline":
        raise Refusal("gasoline", "A car is not calibrated with gasoline (3.15): use water or another light product")
    findings = Findings()
    check_job(findings, checked)
    absent = [key.split(".")[1] for key in findings.missing if key.startswith("references.") and key.count(".") == 1]
    advice = "; send accept_breaches to calibrate with no certificate"
    if findings.breaches and not start.accept_breaches:
        causes = "; ".join(f"{breach['message']} ({breach['clause']})" for breach in findings.breaches)
        raise Refusal("conditions_not_met", causes[:900] + advice)
    if absent and not start.accept_breaches:
        raise Refusal("reference_missing", f"references: the method also needs a {', a '.join(absent)}{advice}")
    return job, findings.breaches


def check_repeats(**readings_mm: list[float]) -> None:
    """Readings that disagree are taken again (9.3.1, 9.4.2)."""
    for key, readings in readings_mm.items():
        if round(max(readings) - min(readings), 6) > dosing.REPEAT_LIMIT_MM:
            raise Refusal(
                "readings_disagree", f"{key}: they differ by over {dosing.REPEAT_LIMIT_MM:g} mm; measure again"
            )


def _meter_keys(start: Start, config: CalibratorConfig) -> dict[str, Any]:
    meter = config.meter
    if meter is None or config.permissives is None:
        raise Refusal("no_meter", "This calibrator has no meter: its method is measures")
    if start.liquid != "water" and config.permissives.ground is None:
        raise Refusal("permissive_missing", "With no ground check wired, this calibrator doses only water")
    keys: dict[str, Any] = {"meter_flow_dm3_s": [meter.min_flow_dm3_s, meter.max_flow_dm3_s]}
    if meter.pulses_per_dm3 is None:
        return keys | {"counter_start_dm3": 0}
    return keys | {"pulses_start": 0, **meter.model_dump(include={"pulses_per_dm3", "pulse_slope_s_dm6"})}


def _measure_keys(used: list[Entry]) -> dict[str, Any]:
    materials = {entry["material"] for entry in used if entry["kind"] == "measure"}
    if not materials:
        raise Refusal("reference_missing", "references: the method needs at least one measure")
    if len(materials) > 1:
        raise Refusal("reference_unsuitable", "references: (Д.1) takes measures of one material")
    material = materials.pop()
    return {} if material == "steel" else {"measure_expansion_per_c": EXPANSION_PER_C[material]}
