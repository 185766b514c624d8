"""A dipped consignment's link to the register of tables: the version that each car was dipped with."""

from controller.calc.dip.models import LaboratoryCar
from controller.calc.dip.result import read_levels
from controller.calc.kind import RowError
from controller.core.unit import Refusal
from controller.journal.reader import JournalError
from controller.registers.consignments.consignment import Consignment
from controller.registers.consignments.drafts import Keys
from controller.registers.tables.register import ApprovedTable, Tables

READINGS = ("type", "level_mm", "water_mm", "temp_c")


class Dips:
    def __init__(self, tables: Tables) -> None:
        self._tables = tables

    def take(self, row: Keys, taken: Keys) -> Keys:
        """A dipped car keeps its table's version, unless that is withdrawn. Its own table comes before its type's."""
        if "type" not in row:
            return {"table": None, "no_table": None}
        held = taken.get("table")
        if held and taken["dipped_as"] == row["type"] and self._tables.stands(held["name"], held["seq"]):
            return taken
        try:
            table = self._in_force(row)
        except (Refusal, JournalError) as error:
            return {"table": None, "no_table": f"its type {row['type']} has no calibration table in service. {error}"}
        return {"table": table.notes(), "no_table": None, "dipped_as": row["type"] if "level_mm" in row else None}

    def problem(self, row: Keys, taken: Keys) -> str | None:
        if not taken.get("table") or any(key not in row for key in READINGS):
            return taken.get("no_table")
        try:
            read_levels(0, LaboratoryCar.model_validate(row), self._tables.approved_in(taken["table"]["seq"]).table)
        except (RowError, JournalError) as error:
            return str(error).removeprefix(f"car {row['car']}: ")
        return None

    def inputs(self, consignment: Consignment) -> tuple[Keys, list[Keys]]:
        """The job and the rows, once every car has its table."""
        seqs = {car: consignment.taken[car]["table"]["seq"] for car in consignment.rows}
        tables = {seq: self._tables.approved_in(seq) for seq in seqs.values()}
        names = [table.name for table in tables.values()]
        keys = {
            seq: table.name if names.count(table.name) == 1 else f"{table.name} v{table.version}"
            for seq, table in tables.items()
        }
        limits = consignment.job["limits"] | {"table_pct": max(table.error_limit_pct for table in tables.values())}
        job = {"date": consignment.dipped_on} | consignment.job | {"limits": limits}
        job["table_data"] = {keys[seq]: _as_data(table) for seq, table in tables.items()}
        return job, [row | {"table": keys[seqs[car]]} for car, row in consignment.rows.items()]

    def _in_force(self, row: Keys) -> ApprovedTable:
        own = self._tables.find(row["car"])
        table = self._tables.take(row["car"] if own and own.vessel != "tank" else row["type"])
        if table.vessel == "tank":
            raise Refusal("no_table", f"The table {table.name} is a tank's")
        return table


def _as_data(table: ApprovedTable) -> Keys:
    return {
        "levels_mm": list(table.table.levels_mm),
        "volumes_dm3": list(table.table.volumes_dm3),
        "version": str(table.version),
        "valid_until": table.valid_until,
        "error_limit_pct": table.error_limit_pct,
    }
