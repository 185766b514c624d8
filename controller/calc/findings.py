"""What a result says beside its numbers: the conditions that were breached, and the fields that were left out."""

import math
from collections.abc import Mapping, Sequence

from pydantic import BaseModel

from controller.calc.kind import Job, Result
from controller.metrology.limits import exceeds

_MOST_NAMED = 10


def outside(what: str, value: float | None, bounds: Sequence[float], unit: str) -> str:
    """What is wrong with a value, or nothing."""
    if value is not None and exceeds(bounds[0], value):
        return f"{what} is {value:g} {unit}, under {bounds[0]:g} {unit}"
    if value is not None and exceeds(value, bounds[1]):
        return f"{what} is {value:g} {unit}, over {bounds[1]:g} {unit}"
    return ""


class Findings:
    """Each check passes over a value that was not given: that is missing, not breached."""

    def __init__(self) -> None:
        self.breaches: list[dict[str, str]] = []
        self.missing: list[str] = []

    def breach(self, code: str, clause: str, message: str) -> None:
        self.breaches.append({"code": code, "clause": clause, "message": message})

    def breach_rows(self, code: str, clause: str, noun: str, faults: Mapping[int, str]) -> None:
        """One breach for all the rows with a fault of one kind: the first in full, and the others by number."""
        if faults:
            first, *others = faults
            named = ", ".join(map(str, others[:_MOST_NAMED]))
            more = f" and {len(others) - _MOST_NAMED} more" if len(others) > _MOST_NAMED else ""
            also = f"; likewise {noun}{'s' * (len(others) > 1)} {named}{more}" if others else ""
            self.breach(code, clause, f"{noun} {first}: {faults[first]}{also}")

    def within(
        self, code: str, clause: str, what: str, value: float | None, bounds: Sequence[float], unit: str
    ) -> None:
        if fault := outside(what, value, bounds, unit):
            self.breach(code, clause, fault)

    def at_least(self, code: str, clause: str, what: str, value: float | None, least: float, unit: str) -> None:
        self.within(code, clause, what, value, (least, math.inf), unit)

    def at_most(self, code: str, clause: str, what: str, value: float | None, most: float, unit: str) -> None:
        self.within(code, clause, what, value, (-math.inf, most), unit)

    def expect(self, model: BaseModel, names: Sequence[str], prefix: str = "") -> None:
        """List as missing those of the fields that have no value."""
        self.missing += [prefix + name for name in names if getattr(model, name) in (None, "")]

    def expect_steps(self, job: Job) -> None:
        self.missing += [f"{step}_ok" for step, positive in job.steps().items() if positive is None]

    def with_verdict(self, verdict: str) -> Result:
        """The keys that end a result. Only a pass with no breach may be certified."""
        certificate = verdict == "pass" and not self.breaches
        return {"verdict": verdict, "breaches": self.breaches, "missing": self.missing, "certificate": certificate}
