"""One fill: its tanks in order, and what has been read so far."""

from typing import Any

from controller.core.flow.batch import INTERRUPTED, Batch
from controller.core.flow.tally import Tally
from controller.core.tank.tank import Tank
from controller.metrology.capacity_table import CapacityTable

INCOMPLETE = "incomplete"  # the sequence ran to its end, but a tank was skipped
SKIPPED = "skipped"


class Leg:
    """One tank's part. `facts` is plain data, and goes into the record."""

    def __init__(self, tank: Tank, facts: dict[str, Any], table: CapacityTable | None) -> None:
        self.tank = tank
        self.facts = facts
        self.target_mm: float = facts["target_level_mm"] or 0.0
        self._table = table  # None for a tank that was skipped from the start, and after a restart

    @classmethod
    def from_plan(cls, tank: Tank, plan: dict[str, Any]) -> "Leg":
        """`plan` has the target, the table's `rows` as levels and volumes, and a `reason` if the tank is skipped."""
        facts = {key: plan[key] for key in plan if key != "rows"}
        facts.update({"opening": None, "closing": None, "settled": None, "alarms": [], "uncertain": False})
        facts["outcome"] = SKIPPED if plan["reason"] else None
        return cls(tank, facts, CapacityTable(*plan["rows"]) if plan["rows"] else None)

    def pending(self) -> bool:
        return self.facts["outcome"] is None

    def close(self, outcome: str, reason: str | None = None) -> None:
        self.facts["outcome"], self.facts["reason"] = outcome, reason

    def level_mm(self) -> float:
        """An unknown level counts as the target: nothing more goes in."""
        level_mm = self.tank.gauge.level_mm()
        return self.target_mm if level_mm is None else level_mm

    def volume_l(self, level_mm: float) -> float:
        """For control, never for a record: beyond the table, its last step goes on."""
        within_mm = self._within(level_mm)
        return (self._table.volume_dm3(within_mm) if self._table else 0.0) + (level_mm - within_mm) * self.l_per_mm()

    def remaining_l(self) -> float:
        return self.volume_l(self.target_mm) - self.volume_l(self.level_mm())

    def l_per_mm(self) -> float:
        return self._table.slope_dm3_mm(self._within(self.level_mm())) if self._table else 1.0

    def _within(self, level_mm: float) -> float:
        return min(max(level_mm, self._table.levels_mm[0]), self._table.levels_mm[-1]) if self._table else level_mm


class Fill(Batch):
    def __init__(self, ticket: dict[str, Any], legs: list[Leg], tally: Tally) -> None:
        super().__init__(ticket, tally)
        self.legs = legs
        self._orphans: list[dict[str, Any]] = []  # the facts of tanks that a changed config has taken off the line

    def dump(self) -> dict[str, Any]:
        return dict(super().dump(), legs=[dict(leg.facts) for leg in self.legs] + self._orphans)

    @classmethod
    def load(cls, saved: dict[str, Any], tanks: dict[str, Tank], now_ms: int) -> "Fill":
        """Only to be ended: the tanks that were still open settle afresh, and are read."""
        fill = cls(saved["ticket"], [], Tally.load(saved["tally"]))
        fill.alarms = saved["alarms"][:]
        for facts in saved["legs"]:
            tank = tanks.get(facts["tank"])
            if tank is None:
                fill._orphans.append(dict(facts, outcome=facts["outcome"] or INTERRUPTED))
                continue
            fill.legs.append(Leg(tank, dict(facts), None))
            if facts["opening"] and not facts["closing"]:
                tank.reserved, tank.stirred_ms = True, now_ms
        return fill
