"""Where a table that is to be approved comes from: its rows, a calibration's job, or a record."""

from dataclasses import dataclass, field, replace
from typing import Any

from controller.agents.context import Context
from controller.calc.calibration import capacity_table
from controller.calc.capacity_tables import TableData, table_of_rows
from controller.calc.jobs import calculate_data
from controller.calc.kind import Result
from controller.core.unit import Refusal
from controller.registers.tables.commands import ApproveTable

RECORD_KIND = "calibration_table"

_VESSELS = {"railcar-table": "car", "tank-table": "tank"}
_UNTRACEABLE = {"code": "references_missing", "clause": "5.2.3", "message": "its references are not all on record"}


@dataclass(frozen=True)
class Candidate:
    """A checked table, with what its source says of it."""

    data: TableData
    source: str
    """`imported`, `railcar-table` or `tank-table`."""
    vessel: str | None = None
    car: str | None = None
    valid_until: str | None = None
    error_limit_pct: float | None = None
    breaches: list[dict[str, str]] = field(default_factory=list)
    working: dict[str, Any] = field(default_factory=dict)
    """Further fields for the record."""


def candidate(fields: ApproveTable, context: Context) -> Candidate:
    if fields.source_seq is not None:
        return _of_record(fields.source_seq, context)
    rows = fields.keyed_rows()
    if fields.job is None:
        return Candidate(table_of_rows(rows), "imported")
    result = calculate_data(fields.kind or kind_of(fields.job), fields.job, rows)
    return _of_result(result, {"rows": rows, "result": result})


def kind_of(job: dict[str, Any]) -> str:
    return "tank-table" if job.keys() & {"seam_heights_mm", "bottom_mm"} else "railcar-table"


def _of_record(seq: int, context: Context) -> Candidate:
    record = context.record(seq) or {}
    result = record.get("result")
    if record.get("kind") == RECORD_KIND and record["event"] == "approved":
        data = TableData(levels_mm=record["levels_mm"], volumes_dm3=record["volumes_dm3"])
        return Candidate(
            data, **{key: record[key] for key in ("source", "vessel", "car", "error_limit_pct", "breaches")}
        )
    if isinstance(result, dict) and result.get("kind") in _VESSELS:
        found = _of_result(result, {})
        if found.breaches or record.get("certificate", True):
            return found
        return replace(found, breaches=[_UNTRACEABLE])
    raise Refusal("no_table", f"source_seq: record {seq} holds no finished table")


def _of_result(result: Result, working: dict[str, Any]) -> Candidate:
    if result["verdict"] != "pass":
        raise Refusal("table_unfit", f"The calibration has a negative step: {', '.join(result['failed_steps'])}")
    table = capacity_table(result["table"])
    return Candidate(
        TableData(levels_mm=list(table.levels_mm), volumes_dm3=list(table.volumes_dm3)),
        result["kind"],
        _VESSELS[result["kind"]],
        result["job"].get("car"),
        result["job"]["valid_until"],
        result["limit_pct"],
        result["breaches"],
        working,
    )
