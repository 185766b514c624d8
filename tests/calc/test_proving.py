import json

import pytest
from pytest import approx

from controller.calc import proving
from controller.calc.jobs import calculate_data
from controller.errors import InputError
from tests.calc.results import codes

JOB = {"method": "volume", "coefficient": 1.0, "measure_expansion_per_c": 36e-6}
SCALE_RUN = {"indicated_kg": 1003, "tare_kg": 500, "gross_kg": 1500, "density_kg_m3": 800, "air_c": 0}
SCALE_JOB = {"method": "mass-scale"}


def run(error_pct=0.0, **changes):
    """At 20 °C the reference is the reading, 2000 L, so 0.1% is 2 L."""
    return {"indicated_l": 2000 + 20 * error_pct, "measure_l": 2000, "measure_c": 20, "meter_c": 20} | changes


def prove(rows, **job):
    return calculate_data("proving", JOB | job, rows)


def test_volume():
    # 2000 · (1 − 30 · 0.000036) = 1997.84; 2.16 / 1997.84 = 0.108117%
    got = prove([run(measure_c=-10, meter_c=-10)])["runs"][0]
    assert (got["reference"], got["error_pct"]) == approx((1997.84, 0.108117), abs=1e-6)


def test_measure_stated_at_15_c_with_its_actual_capacity():
    # 2000.5 · (1 + 5 · 0.000036)
    got = prove([run()], measure_reference_c=15, measure_correction_l=0.5)["runs"][0]
    assert got["reference"] == approx(2000.86009, abs=1e-6)


def test_mass_by_scale():
    # Annex Б gives 1.29 kg/m³ at 0 °C: 1000 · 800 / 798.71 = 1001.615
    result = prove([SCALE_RUN] * 3, **SCALE_JOB)
    got = result["runs"][0]
    assert (got["net_kg"], got["reference"], got["error_pct"]) == approx((1000, 1001.615, 0.138), abs=0.005)
    assert (result["limit_pct"], result["verdict"]) == (0.25, "pass")


def test_mass_by_measure():
    # 2000 · 1.00036 = 2000.72 L; · 0.75 = 1500.54 kg; 3 / 1500.54 = 0.199928%
    row = {"indicated_kg": 1503.54, "density_kg_m3": 750, "measure_l": 2000, "measure_c": 30, "meter_c": 29}
    got = prove([row], method="mass-measure")["runs"][0]
    assert (got["volume_l"], got["reference"], got["error_pct"]) == approx((2000.72, 1500.54, 0.199928), abs=1e-6)
    assert not got["miss"]


@pytest.mark.parametrize(
    ("errors", "verdict", "to_go"),
    [
        ([], "incomplete", 3),
        ([0, 0], "incomplete", 1),
        ([0.15, -0.15, 0], "pass", 0),
        ([0.1501, 0, 0], "incomplete", 5),
        ([0.2, -0.2] + [0] * 5, "incomplete", 1),
        ([0.2, -0.2] + [0] * 6, "pass", 0),
        ([0.2, 0.2] + [0] * 8 + [0.2], "fail", 0),
        ([0.2] * 3, "fail", 0),
    ],
)
def test_miss_rule(errors, verdict, to_go):
    result = prove([run(error) for error in errors])
    assert (result["verdict"], result["runs_to_go"], result["certificate"]) == (verdict, to_go, verdict == "pass")
    assert json.loads(json.dumps(result, allow_nan=False)) == result


def test_no_twelfth_run():
    rows = [run(wetting=True)] + [run()] * 11
    assert prove(rows)["verdict"] == "pass"
    with pytest.raises(InputError, match=r"run 13: .*no twelfth"):
        prove([*rows, run()])


def test_runs_that_are_not_counted_stay_with_their_reason():
    rows = [run(1, wetting=True), run(1, meter_c=22.1), run(1, since_drain_min=30), run(measure_c=4.4, meter_c=2.4)]
    result = prove(rows)
    assert [item["reason"] for item in result["runs"]] == ["wetting", "temperature_gap", "dry_measure", None]
    assert (result["counted_runs"], result["misses"], result["new_coefficient"]) == (1, 0, None)


def test_a_miss_cannot_be_passed_off_as_wetting():
    assert codes(prove([run(), run(0.4, wetting=True), run(), run()])) == ["needless_wetting"]
    assert prove([run(), run(0.4, wetting=True, since_drain_min=45), run(), run()])["certificate"]


@pytest.mark.parametrize("sign", [1, -1])
def test_new_coefficient_takes_the_offset_away(sign):
    result = prove([run(2, wetting=True), *(run(sign * error) for error in (0.37, 0.40, 0.43))], coefficient=0.99)
    assert result["new_coefficient"] == approx(0.99 / (1 + sign * 0.004))
    assert (result["mean_error_pct"], result["standard_deviation_pct"]) == approx((sign * 0.4, 0.03))
    assert result["adjustment_advised"]


@pytest.mark.parametrize(
    ("errors", "diagnosis"),
    [
        ([0.4, 0.4], "too_few_runs"),
        ([0.1, 0.1, 0.1], "within_limits"),
        ([0.14, 0.16, 0.15], "systematic"),
        ([0.16, 0.3, 0.44], "systematic"),
        ([0.2, -0.2, 0.25], "scatter"),
        ([0.3, 0, 0, 0], "scatter"),
        ([0.2, 0.5, 0.8], "systematic_and_scatter"),
    ],
)
def test_diagnosis(errors, diagnosis):
    result = prove([run(error) for error in errors])
    assert (result["diagnosis"], result["adjustment_advised"]) == (diagnosis, diagnosis == "systematic")


def reference(kind, **fields):
    return {"references": [{"kind": kind, **fields}], "date": "14.05.2026"}


@pytest.mark.parametrize(
    ("allowed", "breaching", "code"),
    [
        ({"air_c": -40}, {"air_c": -40.1}, "air_temperature"),
        ({"pressure_kpa": 106}, {"pressure_kpa": 83.9}, "air_pressure"),
        ({"humidity_pct": 95}, {"humidity_pct": 96}, "humidity"),
        ({"leak_check_min": 10}, {"leak_check_min": 9}, "leak_check_time"),
        ({"preset_l": 2000}, {"preset_l": 1999}, "minimum_quantity"),
        ({"minimum_dose_l": 2000}, {"minimum_dose_l": 500}, "minimum_dose"),
        ({"preset_l": 2500}, {"preset_l": 2500, "minimum_dose_l": 2000}, "preset_above_minimum_dose"),
        (reference("measure", error_limit_pct=0.05), reference("measure", error_limit_pct=0.1), "reference_ratio"),
        (reference("thermometer", error_limit_c=0.2), reference("thermometer", error_limit_c=1), "thermometer_limit"),
        (reference("other", valid_until="2026-05-14"), reference("other", valid_until="13.5.26"), "reference_expired"),
        (reference("measure", fit="да"), reference("measure", fit=False), "reference_unfit"),
    ],
)
def test_a_breach_keeps_the_verdict_and_withholds_the_certificate(allowed, breaching, code):
    assert prove([run()] * 3, **allowed)["certificate"]
    result = prove([run()] * 3, **breaching)
    assert (codes(result), result["verdict"], result["certificate"]) == ([code], "pass", False)


def test_breaches_in_runs_and_of_mass():
    assert codes(prove([run(drip_s=29)])) == ["drip_time"]
    assert codes(prove([run(indicated_l=500, measure_l=500)])) == ["minimum_quantity"]
    assert codes(prove([run(indicated_l=1999.8, measure_l=1992)])) == []
    assert codes(prove([SCALE_RUN | {"air_c": -45}], **SCALE_JOB)) == ["air_temperature"]
    assert codes(prove([], **SCALE_JOB, **reference("scale", error_limit_pct=0.08))) == ["reference_limit"]
    assert codes(prove([], **SCALE_JOB, **reference("hydrometer", error_limit_kg_m3=2))) == ["hydrometer_limit"]


@pytest.mark.parametrize(
    ("job", "step"),
    [
        *(({f"{step}_ok": False}, step) for step in ("inspection", "leak_check", "trial", "software")),
        ({"software_ok": True, "software_version": "2", "approved_software_version": "1"}, "software"),
    ],
)
def test_a_negative_step_fails(job, step):
    for rows in ([], [run()] * 3):
        result = prove(rows, **job)
        assert (result["verdict"], result["failed_steps"]) == ("fail", [step])


def test_protocol_fields_are_echoed_or_missing():
    result = prove([run()], serial="0042", date="21.12.2026")
    assert (result["job"]["serial"], result["job"]["date"]) == ("0042", "2026-12-21")
    assert {"owner", "inspection_ok", "references.measure", "runs.0.since_drain_min"} <= set(result["missing"])
    assert not {"serial", "date", "preset_kg"} & set(result["missing"])


@pytest.mark.parametrize(
    ("rows", "job", "message"),
    [
        ([SCALE_RUN, SCALE_RUN | {"gross_kg": 400}], SCALE_JOB, "run 2: the gross mass less the tare"),
        ([run(measure_l=float("nan"))], {}, "row 1: measure_l"),
        ([], {"coeficient": 1}, "did you mean coefficient"),
        ([], {"measure_expansion_per_c": None}, "needs this key"),
        ([], {"preset_kg": 1000}, "takes preset_l"),
        ([], reference("thermometer", error_limit_pct=0.1), "is error_limit_c"),
    ],
)
def test_what_is_impossible_is_refused(rows, job, message):
    with pytest.raises(InputError, match=message):
        prove(rows, **job)


def test_a_run_of_another_method_is_refused():
    with pytest.raises(InputError, match=r"run 1: .*method volume"):
        proving.calculate(proving.ProvingJob(**JOB), [proving.MassScaleRun(**SCALE_RUN)])
