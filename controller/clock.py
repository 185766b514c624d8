"""Time, injected, so that the same station runs on a real or a virtual clock."""

import time
from datetime import date, datetime
from typing import Protocol


class Clock(Protocol):
    def now_ms(self) -> int:
        """Monotonic time: all that the scan uses."""

    def elapsed_s(self) -> float:
        """Seconds since 1970 at the pace of `now_ms`: for hold times, which setting the clock must not shorten."""

    def wall(self) -> datetime:
        """The date and time with their offset, for records and for a command's expiry."""


class SystemClock:
    def __init__(self) -> None:
        self._origin_s = time.time() - time.monotonic()

    def elapsed_s(self) -> float:
        return self._origin_s + time.monotonic()

    def now_ms(self) -> int:
        return time.monotonic_ns() // 1_000_000

    def wall(self) -> datetime:
        return datetime.now().astimezone()


def stamp(clock: Clock) -> str:
    return clock.wall().isoformat(timespec="milliseconds")


def today(clock: Clock) -> date:
    return clock.wall().date()
