"""Runs a record's inputs through the core again, and compares the outputs and the record."""

import json
import sqlite3
import zlib
from contextlib import closing, suppress
from typing import Any

from controller import __version__
from controller.core.unit import Refusal
from controller.errors import InputError
from controller.journal.chain import Record
from controller.journal.reader import JournalReader
from controller.journal.schema import INPUTS_FILE_NAME
from controller.replay import graph
from controller.replay.store import Chunk, Span, Store
from controller.replay.subjects import SUBJECTS, Event
from controller.replay.tape import Ports, Reader
from controller.replay.trend import Trend
from hal.ports import Source

_PLUMBING = ("ports", "port", "output", "tanks")
_LEAD_S = 3.0  # of the plot, before the unit first stirs


def replay(journal: JournalReader, seq: int) -> dict[str, Any]:
    """`same` says whether all agrees. Otherwise `first_difference` names a scan, or `record_differences` fields."""
    record = asked = journal.record(seq)
    if record and (origin := record.get("train_seq") or (record.get("corrects") and record.get("first_seq"))):
        record = journal.record(origin)  # a car's weight comes from its train, and a correction repeats the original's
    if record is None or record["kind"] not in SUBJECTS or record.get("by_hand"):
        what = "is not there" if record is None else "is not a measured load, weighing or fill"
        raise InputError(f"{journal.path}: record {seq} {what}")
    path = journal.path.with_name(INPUTS_FILE_NAME)
    try:
        with closing(Store(path.parent, writable=False)) as store:
            result = _Player(record, store).play(journal)
    except (sqlite3.Error, zlib.error) as error:
        raise InputError(f"{path}: cannot be read: {error}") from error
    if asked and asked is not record:
        mass_t = (record["cars"][asked["position"] - 1] if record["kind"] == "train" else record)["mass_t"]
        if asked["mass_t"] != mass_t:
            result["same"] = False
            result["record_differences"]["mass_t"] = {"recorded": asked["mass_t"], "replayed": mass_t}
    return result


class _Player:
    _reader: Reader
    _unit: Any
    _places: dict[str, int]

    def __init__(self, record: Record, store: Store) -> None:
        self._record = record
        self._store = store
        self._subject = SUBJECTS[record["kind"]]
        self._trend = Trend(every_s=0.05, most_points=2000)
        self._scans = 0
        self._difference: dict[str, Any] | None = None
        self._event: Event | None = None
        self._versions: set[str] = set()
        self._time_s = 0.0  # on the tape, which leaves out the time that the controller was down
        self._last_ms: int | None = None
        self._at_rest = True
        self._stirred_s = 0.0  # when the unit last left its rest
        self._began_s = 0.0  # and when it did so before the event

    def play(self, journal: JournalReader) -> dict[str, Any]:
        span = self._store.span(self._record["seq"])
        if span is None:
            raise self._not_kept()
        try:
            self._play(span)
        except (AttributeError, ImportError, LookupError, TypeError, ValueError) as error:
            made = f"it was kept by naliv {', '.join(sorted(self._versions))}, and this is {__version__}"
            raise InputError(f"{self._store.path}: the core cannot take this tape ({error!r}); {made}") from error
        fields = self._subject.fields(self._event, self._record, journal) if self._event else {"kind": None}
        differences = {
            key: {"recorded": self._record.get(key), "replayed": value}
            for key, value in json.loads(json.dumps(fields)).items()
            if self._record.get(key) != value
        }
        from_s = max(0.0, self._began_s - _LEAD_S)
        return {
            **{key: self._record[key] for key in ("seq", "kind", "unit")},
            "same": not (self._difference or differences),
            "scans": self._scans,
            "first_difference": self._difference,
            "record_differences": differences,
            "plot": [(round(time_s - from_s, 3), *rest) for time_s, *rest in self._trend.points if time_s >= from_s],
        }

    def _not_kept(self) -> InputError:
        causes = "station.replay_mb has let them go, or the disk was full"
        return InputError(f"{self._store.path}: the inputs of record {self._record['seq']} are not kept: {causes}")

    def _play(self, span: Span) -> None:
        expected_id = span.first
        for chunk in self._store.chunks(span):
            if chunk.id in (span.first, chunk.run):
                self._resume(chunk)
            if chunk.id != expected_id:
                break
            expected_id += 1
            if chunk.afresh:
                self._reader.begin_afresh()
            for now_ms, given in self._reader.read(chunk.entries):
                if chunk.id == span.last and now_ms > span.until_ms:
                    break
                if isinstance(given, Source):
                    self._step(given, now_ms)
                else:
                    self._command(*given, now_ms)
                self._take(self._reader.ports.core.drain())
        if expected_id != span.last + 1:
            raise self._not_kept()

    def _resume(self, chunk: Chunk) -> None:
        state = self._store.state(chunk.id)
        if not state:
            raise self._not_kept()
        self._versions.add(state["software_version"])
        ports = Ports.__new__(Ports)
        vars(ports).update(graph.load(state["graph"]))
        self._reader, self._last_ms = Reader(ports), None
        self._unit = ports.core.units[self._record["unit"]]
        # Of the station's outputs only the unit's own are compared, each under the name that leads to it.
        own = [*(each for guard in self._unit.guards for each in (*guard.valves, guard.pump)), self._unit.machine]
        own += [each for each in ports.set_points if each.gate in own]
        reached = graph.walk({"ports": getattr(self._unit, "ports", None), "state": self._unit.machine})
        names = {id(each): ".".join(word for word in path if word not in _PLUMBING) for path, each in reached}
        every = [*ports.outputs, *ports.set_points, *ports.machines]
        self._places = {names.get(id(each), "output"): place for place, each in enumerate(every) if each in own}
        self._take(ports.core.drain())

    def _command(self, unit: str, command: dict[str, Any], now_ms: int) -> None:
        with suppress(Refusal):
            answer = self._reader.ports.core.command(unit, command, now_ms)
            self._take([answer] if answer else [])

    def _take(self, events: list[Event]) -> None:
        for event in events:
            if (event["kind"], event["unit"]) == (self._subject.event, self._record["unit"]):
                self._event, self._began_s = event, self._stirred_s

    def _step(self, source: Source, now_ms: int) -> None:
        self._reader.ports.core.step(source, now_ms)
        self._time_s += (now_ms - (self._last_ms or now_ms)) / 1000
        self._last_ms = now_ms
        self._scans += 1
        results = self._reader.ports.results()
        recorded = {name: self._reader.results[place] for name, place in self._places.items()}
        replayed = {name: results[place] for name, place in self._places.items()}
        if recorded != replayed and self._difference is None:
            scan = {"scan": self._scans, "device": source.name, "time_s": round(self._time_s, 3)}
            self._difference = scan | {"recorded": recorded, "replayed": replayed}
        state = recorded.pop("state")
        was_at_rest, self._at_rest = self._at_rest, state in ("idle", "not_ready")
        if was_at_rest and not self._at_rest:
            self._stirred_s = self._time_s
        if self._trend.wants(self._time_s):
            self._trend.add(self._time_s, state, self._subject.gauges(self._unit) | recorded)
