"""A user's command comes twice, by the common lane and by the user's own. The first copy is served."""

import threading
from collections import OrderedDict
from dataclasses import dataclass

from controller.mqtt.allowance import Allowance

MAX_UNMATCHED = 2000
"""Commands of which one copy has yet to come. Past this the oldest is forgotten, and only the own lane is believed."""

_FLOOD_S = 1.0  # in a flood the own lane is not overtaken, since the common one may have lost what went before
_FORGOTTEN_S = 60.0  # by then a forgotten copy has come, or never will


@dataclass
class _Count:
    own: int = 0
    common: int = 0
    served: int = 0


class Copies:
    """Of one user. Hold `lock` until the command is queued, so that two lanes keep the order of one."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self._counts: OrderedDict[int, _Count] = OrderedDict()
        self._calm = Allowance(per_s=50, most=100)
        self._own_only_until_s = float("-inf")

    def first_by_own(self, payload: bytes, now_s: float) -> bool:
        count = self._count(payload, now_s)
        count.own += 1
        if not self._calm.take(1, now_s):
            self._calm.empty()
            self._own_only_until_s = max(self._own_only_until_s, now_s + _FLOOD_S)
        return self._serve(payload, count, count.own)

    def first_by_common(self, payload: bytes, own_open: bool, now_s: float) -> bool:
        count = self._count(payload, now_s)
        count.common += 1
        return self._serve(payload, count, 0 if own_open and now_s < self._own_only_until_s else count.common)

    def _count(self, payload: bytes, now_s: float) -> _Count:
        count = self._counts.setdefault(hash(payload), _Count())
        if len(self._counts) > MAX_UNMATCHED:
            _, oldest = self._counts.popitem(last=False)
            if oldest.own > oldest.common:
                self._own_only_until_s = now_s + _FORGOTTEN_S
        return count

    def _serve(self, payload: bytes, count: _Count, heard: int) -> bool:
        """A user may send the same bytes again, and each time is answered."""
        first = heard > count.served
        count.served += first
        if count.own == count.common == count.served:
            del self._counts[hash(payload)]
        return first
