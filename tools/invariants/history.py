"""What has been done to a station, and what it has answered and published: the evidence that the checks share."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

Payload = dict[str, Any]

STARTS = ("dispense", "fill")
"""Each of these commands ends in one record, whose kind has the same name."""

_SOUND = (False, None, "no", "up", "none", "good")
_ONCE = ("restart", "spike", "late_reply_s")


@dataclass
class Order:
    """A command as it was first delivered."""

    command: Payload
    reply: Payload
    forgettable: bool  # it came while the disk was full, so a restart may lose its id
    run: int

    def may_have_acted(self) -> bool:
        """A reply is held back for as long as the journal cannot take an accepted command."""
        return bool(self.reply["accepted"] or self.reply["reason"] == "no_reply")


@dataclass
class History:
    violations: dict[str, str] = field(default_factory=dict)  # the first of each kind at each place
    records: list[Payload] = field(default_factory=list)
    orders: dict[object, Order] = field(default_factory=dict)
    troubles: list[str] = field(default_factory=list)  # each knob that was turned, and `crash`, `hang` and so on
    standing: set[str] = field(default_factory=set)  # those that have not been put right
    counts: Counter[str] = field(default_factory=Counter)
    run: int = 0  # how many times the controller has been started again

    def violate(self, invariant: str, place: str, words: str) -> None:
        self.violations.setdefault(f"{invariant} {place}", f"{invariant}: {place}: {words}")

    def note(self, trouble: str, value: object) -> None:
        self.troubles.append(trouble)
        if value in _SOUND or trouble.endswith(_ONCE):
            self.standing.discard(trouble)
        else:
            self.standing.add(trouble)
