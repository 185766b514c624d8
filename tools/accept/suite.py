"""Playing many scenarios, one to a core."""

import logging
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial

import structlog

from tools.accept.play import Outcome, play
from tools.accept.script import Scenario
from tools.stages.virtual import VirtualStage
from tools.stages.wire import WireStage


def play_all(scenarios: Sequence[Scenario], wire: bool, jobs: int | None) -> Iterator[Outcome]:
    """The outcomes come in the scenarios' order."""
    with workers(jobs) as pool:
        yield from pool.map(partial(play_one, wire=wire), scenarios)


def play_one(scenario: Scenario, wire: bool) -> Outcome:
    if wire and scenario.only == "virtual":
        return Outcome(scenario, "skipped", "it runs only on the virtual clock")
    return play(scenario, WireStage if wire or scenario.only == "wire" else VirtualStage)


@contextmanager
def workers(jobs: int | None) -> Iterator[ProcessPoolExecutor]:
    """When it is left early, as by Ctrl-C, what has not begun is dropped."""
    pool = ProcessPoolExecutor(jobs, initializer=keep_quiet)
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


def keep_quiet() -> None:
    """The faults that a scenario causes are not news."""
    structlog.configure(wrapper_class=structlog.make_filtering_bound_logger(logging.CRITICAL))
