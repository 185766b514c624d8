"""Append, look-up and start-up with a million records, beside the same with a thousand."""

import random
import statistics
import tempfile
import time
import uuid
from collections.abc import Callable
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from controller.clock import SystemClock
from controller.config.load import load_config
from controller.journal.chain import Record
from controller.journal.verify import HEAD_KEY
from controller.journal.writer import Journal
from controller.station.station import Station
from tools.bench.rigs import bench_rig
from tools.templates import template

SIZES = (1_000, 1_000_000)
MOST_RATIO = 1.5
_BATCH = 1000
_NAME = "single-post"


def run() -> dict[str, Any]:
    with bench_rig() as rig:
        load = {key: value for key, value in rig.dispense("asn1", volume_l=100).items() if "hash" not in key}
    config, chance = load_config(template(_NAME)), random.Random()
    with ExitStack() as stack:
        folders = [Path(stack.enter_context(tempfile.TemporaryDirectory())) for _ in SIZES]
        for folder, size in zip(folders, SIZES, strict=True):
            with closing(Journal(folder, _NAME)) as journal:
                journal.trust_the_machine()
                for _ in range(size // _BATCH):
                    _append(journal, load, _BATCH)
        times_ms = {"start_up": _medians_ms(lambda at: Station(config, folders[at], SystemClock()).close(), 30)}
        journals = [stack.enter_context(closing(Journal(folder, _NAME))) for folder in folders]
        for name in ("look_up", "look_up_again"):  # the first may have to read the disk; the second is in the cache
            chance.seed(1)
            times_ms[name] = _medians_ms(lambda at: journals[at].reader.record(chance.randint(1, SIZES[at])), 2000)
        times_ms["append"] = _medians_ms(lambda at: _append(journals[at], load, 1), 300)
        figures: dict[str, Any] = {"file_mb": journals[-1].path.stat().st_size / 2**20}
    for name, (few_ms, many_ms) in times_ms.items():
        figures |= {f"{name}_ms": many_ms, f"{name}_baseline_ms": few_ms, f"{name}_ratio": many_ms / few_ms}
    return figures | {"met": all(figures[f"{name}_ratio"] <= MOST_RATIO for name in times_ms)}


def _append(journal: Journal, load: Record, count: int) -> None:
    """Loads, each with the reply that is remembered for its command."""
    first = journal.head[0] + 1
    drafts: list[Record] = [load | {"seq": seq, "command_id": uuid.uuid4().hex} for seq in range(first, first + count)]
    replies = {draft["command_id"]: {"id": draft["command_id"], "accepted": True} for draft in drafts}
    journal.commit(drafts, replies, {HEAD_KEY: drafts[-1]["seq"]})


def _medians_ms(work: Callable[[int], object], rounds: int) -> list[float]:
    """The sizes take turns, so that both meet the same machine."""
    taken_ms: list[list[float]] = [[] for _ in SIZES]
    for _ in range(rounds):
        for at, times_ms in enumerate(taken_ms):
            began_s = time.perf_counter()
            work(at)
            times_ms.append((time.perf_counter() - began_s) * 1000)
    return [statistics.median(each) for each in taken_ms]
