"""JSON Schemas of what a station publishes, drawn from all that it publishes in the shipped scenarios."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from controller.mqtt.gateway import OFFLINE, status_of
from controller.runtime.health import Health
from tools.accept import script
from tools.accept.play import Outcome, play
from tools.accept.suite import workers
from tools.docs.keys import DIALECT, Schema
from tools.stages.stage import Payload
from tools.stages.virtual import VirtualStage

Sample = tuple[str, Payload]
"""The name of a schema, and a payload."""

_DEPTH = 3
_TYPES = {bool: "boolean", int: "number", float: "number", str: "string", list: "array", dict: "object"}
_NEVER_NULL = ("seq", "kind", "station", "time", "hash", "prev_hash", "state", "online", "version", "accepted")
_BY_KIND = ("state", "record")
_BY_NAME = ("devices", "valves", "target_levels_mm", "skipped", "weighings", "taken", "tables", "table_data", "changes")
"""As objects, these are keyed by a station's own names."""


def samples_of(scenario: script.Scenario) -> tuple[Outcome, list[Sample]]:
    """Play it on the virtual clock, keeping each reply and record, and a state whenever it has a new name."""
    samples: list[Sample] = [("status", OFFLINE)]

    class Sampled(VirtualStage):
        seen: set[tuple[str, str]] = set()  # noqa: RUF012 (the class is made for one run)

        def send(self, user: str, command: Payload, retained: bool) -> Payload:
            samples.append(("reply", super().send(user, command, retained)))
            return samples[-1][1]

        def states(self) -> dict[str, Payload]:
            states = super().states()
            new = {(unit, each["state"]) for unit, each in states.items()} - self.seen
            self.seen |= new
            samples.extend(("state", states[unit] | {"time": self.wall().isoformat()}) for unit, _ in sorted(new))
            return states

        def close(self) -> None:
            station, time = self.rig.station, {"time": self.wall().isoformat()}
            samples.extend([("status", status_of(station) | time), ("alarms", station.office.view())])
            samples.append(
                ("health", Health(station).review() | {"broker_connected": True, "limited_commands": 0} | time)
            )
            samples.extend(("register", each) for each in self.registers().values())
            samples.extend(("record", each) for each in self.records())
            super().close()

    return play(scenario, Sampled), samples


def schemas() -> dict[str, Schema]:
    scenarios = [each for each in map(script.read, script.find([])) if each.only != "wire"]
    found = defaultdict(list)
    with workers(None) as pool:
        for _, samples in pool.map(samples_of, scenarios):
            for name, payload in samples:
                found[name].append(payload)
    return {name: _schema(name, payloads) for name, payloads in found.items()}


def _schema(name: str, payloads: Sequence[Payload]) -> Schema:
    head = {"$schema": DIALECT, "title": f"naliv: {name}", "type": "object"}
    if name not in _BY_KIND:
        return head | _fields(payloads)
    shared = set.intersection(*map(set, payloads))
    kinds = [
        {"if": {"properties": {"kind": {"const": kind}}}, "then": _fields([p for p in payloads if p["kind"] == kind])}
        for kind in sorted({payload["kind"] for payload in payloads})
    ]
    return head | {"required": sorted(shared), "allOf": kinds}


def _fields(payloads: Sequence[Payload]) -> Schema:
    properties = _properties(payloads, 1)
    for key in properties.keys() & _NEVER_NULL:
        properties[key]["type"].remove("null")
    return {"properties": properties, "required": [key for key in properties if all(key in p for p in payloads)]}


def _properties(objects: Sequence[Payload], depth: int) -> Schema:
    names = dict.fromkeys(key for each in objects for key in each)
    return {key: _of([each[key] for each in objects if key in each], depth, key in _BY_NAME) for key in names}


def _of(values: Sequence[Any], depth: int, by_name: bool = False) -> Schema:
    types = sorted({_TYPES.get(type(value), "array") for value in values if value is not None})
    schema: Schema = {"type": [*types, "null"]} if types else {}
    objects = [value for value in values if isinstance(value, dict)]
    if depth < _DEPTH and objects and by_name:
        schema["additionalProperties"] = _of([value for each in objects for value in each.values()], depth + 1)
    elif depth < _DEPTH and objects:
        schema["properties"] = _properties(objects, depth + 1)
    if depth < _DEPTH and "array" in types:
        schema["items"] = _of([item for value in values if isinstance(value, list | tuple) for item in value], depth)
    return schema
