"""Runs a target's cases for so much CPU time, and keeps one input for each place that failed."""

import signal
import tempfile
import time
import traceback
from collections import Counter
from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

HANG_S = 10
"""Of CPU time, for one case."""

_OURS = [Path(__file__).parents[2] / package for package in ("controller", "hal", "plant_sim", "tools")]


@dataclass(frozen=True)
class Case:
    """`run` says whether the input was taken. Any exception is a find."""

    files: dict[str, bytes]
    run: Callable[[], bool]
    sort: str = ""
    """Such as its action. The report names the sorts of which no case was taken."""


Cases = Generator[Case, None, None]
Target = Callable[[Random, Path], Cases]
"""Endless cases, from a source of chance and an empty folder."""


class Broken(Exception):
    """Nothing was raised, but the outcome is wrong."""


class Hung(BaseException):
    """Not an Exception, so that no reader mistakes it for bad input."""


@dataclass
class Outcome:
    cases: int = 0
    taken: Counter[str] = field(default_factory=Counter)
    finds: dict[str, dict[str, bytes]] = field(default_factory=dict)
    """By the exception and its place: the input's files, and the traceback."""


def fuzz(target: Target, seed: int, seconds: float, most_cases: int | None = None) -> Outcome:
    outcome, until_s = Outcome(), time.process_time() + seconds
    handler = signal.signal(signal.SIGVTALRM, _give_up)
    with (
        tempfile.TemporaryDirectory(prefix="naliv-fuzz-") as folder,
        closing(target(Random(seed), Path(folder))) as cases,
    ):
        for case in cases:
            _try(case, outcome)
            if time.process_time() > until_s or outcome.cases == most_cases:
                break
    signal.signal(signal.SIGVTALRM, handler)
    return outcome


def _try(case: Case, outcome: Outcome) -> None:
    outcome.cases += 1
    signal.setitimer(signal.ITIMER_VIRTUAL, HANG_S)
    try:
        outcome.taken[case.sort] += case.run()
    except (Exception, Hung) as error:
        frames = [(Path(each.filename), each.lineno) for each in traceback.extract_tb(error.__traceback__)]
        ours = [(path, line) for path, line in frames if any(map(path.is_relative_to, _OURS))]
        path, line = next((each for each in reversed(ours) if each[0] != Path(__file__)), frames[-1])
        report = "".join(traceback.format_exception(error)).encode(errors="backslashreplace")
        outcome.finds.setdefault(f"{type(error).__name__}-{path.stem}-{line}", case.files | {"traceback.txt": report})
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)


def _give_up(*_: object) -> None:
    raise Hung(f"it took more than {HANG_S} s")
