"""Moves the tape to disk, outside the scan, for as long as some work is under way. Its failure stops no work."""

import pickle
import shutil
import sqlite3
from contextlib import suppress
from pathlib import Path

import structlog

from controller import __version__
from controller.agents.context import Context
from controller.journal.chain import Record
from controller.replay import graph
from controller.replay.store import Chunk, Span, Store
from controller.replay.subjects import SUBJECTS
from controller.replay.tape import Ports, TapedCore, Writer

CHUNK_MS = 2000
"""A crash loses the inputs of up to this long."""

STATE_EVERY_MS = 8000
"""The core's state is copied this often. A replay starts from the copy before the last one ahead of the work."""

_RESERVE_MB = 20  # left free for the journal, beyond its own limit

log = structlog.get_logger()


class Keeper:
    def __init__(self, context: Context, core: TapedCore, data_dir: Path) -> None:
        self._context = context
        self._core = core
        self._troubled = False
        self._store: Store | None = None
        self._next_id = 1
        self._under_way: dict[str, int] = {}  # each busy unit's first chunk
        try:
            self._store = Store(data_dir, writable=True)
            self._next_id, self._under_way = self._store.next_id(), self._store.under_way()
        except sqlite3.Error as error:
            self._trouble(error)
        self._run = self._next_id
        self._tape = core.tape = Writer(Ports(core.bare()))
        self._states: dict[int, bytes | None] = {}  # the last two copies by chunk; None once a copy is on disk
        self._chunks: list[Chunk] = []  # those since the older copy that are not on disk
        self._noted: list[tuple[int, int, int]] = []  # new records: seq, first chunk, time
        self._cut_ms = self._copied_ms = context.clock.now_ms()
        self._copy_state()

    def note(self, record: Record) -> None:
        """A record has been made. The books' lock is held."""
        if record["kind"] in SUBJECTS and self._store:
            first = self._under_way.get(record["unit"]) or min(self._states)
            self._noted.append((record["seq"], first, self._context.clock.now_ms()))

    def tick(self) -> None:
        """Called after each of the clerk's."""
        if self._noted or self._context.clock.now_ms() - self._cut_ms >= CHUNK_MS:
            self._cut()

    def close(self) -> None:
        if self._store:
            with suppress(sqlite3.Error):
                self._store.close()

    def _cut(self) -> None:
        before = self._under_way
        with self._context.books.lock, self._context.scan.hold() as now_ms:
            if self._core.halted:
                return
            noted, self._noted = self._noted, []
            chunk = Chunk(self._next_id, self._run, self._next_id in self._states, self._tape.entries)
            self._tape.entries = []
            self._next_id, self._cut_ms = chunk.id + 1, now_ms
            # A unit that has finished stays listed until its event has become a record.
            waiting = {event["unit"] for event in self._core.events} & before.keys()
            busy = [name for name, unit in self._core.units.items() if unit.busy() or name in waiting]
            self._under_way = {name: before.get(name) or min(self._states) for name in busy}
            states = dict(self._states)
            if now_ms - self._copied_ms >= STATE_EVERY_MS:
                self._copied_ms = now_ms
                self._copy_state()
        self._chunks.append(chunk)
        if noted or before or busy:
            spans = {seq: Span(first, chunk.id, until_ms) for seq, first, until_ms in noted}
            wanted = {self._run, *self._under_way.values(), *(span.first for span in spans.values())}
            self._save({number: copy for number, copy in states.items() if copy and number in wanted}, spans)
        self._chunks = [each for each in self._chunks if each.id >= min(self._states)]

    def _copy_state(self) -> None:
        """Pickle is only the quickest way to take a copy while the scan waits. What goes to disk is JSON."""
        older = list(self._states)[-1:]
        self._states = {number: self._states[number] for number in older} | {
            self._next_id: pickle.dumps(self._tape.ports)
        }
        self._tape.begin_afresh()

    def _save(self, copies: dict[int, bytes], spans: dict[int, Span]) -> None:
        chunks, self._chunks = self._chunks, []
        if self._store is None:
            return
        settings = self._context.config.station
        states: dict[int, object] = {number: _stored(pickle.loads(copy)) for number, copy in copies.items()}
        try:
            if shutil.disk_usage(self._store.path).free < (settings.min_free_mb + _RESERVE_MB) * 2**20:
                raise OSError("the disk is nearly full")
            self._store.save(chunks, states, spans, self._under_way)
            self._store.keep_within(settings.replay_mb * 2**20)
        except (OSError, sqlite3.Error) as error:
            self._trouble(error)
            return
        self._troubled = False
        with self._context.books.lock:
            self._states |= dict.fromkeys(copies.keys() & self._states.keys())

    def _trouble(self, error: Exception) -> None:
        if not self._troubled:
            log.warning("inputs are not being kept for replay; work goes on", problem=str(error))
        self._troubled = True


def _stored(ports: Ports) -> dict[str, object]:
    return {"software_version": __version__, "graph": graph.dump(vars(ports))}
