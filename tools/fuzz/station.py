"""What comes over MQTT: commands to the demo's station, which has every kind of unit, and the HMI's queries."""

import base64
import itertools
import json
import shutil
from collections.abc import Iterator
from contextlib import closing, suppress
from functools import cache, partial
from pathlib import Path
from random import Random
from typing import Any

from pydantic import BaseModel

from controller.agents.agent import Action
from controller.queries import uploads
from controller.queries.catalogue import QUERIES, Asked, open_query
from controller.queries.search import SearchableJournal
from tools.fuzz.engine import Broken, Case, Cases
from tools.fuzz.files import examples, mutate_file
from tools.fuzz.invent import Inventor
from tools.fuzz.mutate import mutate_bytes, mutate_data
from tools.simulation.rig import Rig
from tools.stages.stage import NO_LOGINS
from tools.templates import template

_COMMANDS_A_STATION = 1500
_FOR_EVER = "2100-01-01T00:00:00Z"


@cache
def _schema(model: type[BaseModel]) -> dict[str, Any]:
    return model.model_json_schema()


def _uploaded(files: dict[str, bytes]) -> dict[str, str]:
    return {name: base64.b64encode(content).decode() for name, content in files.items()}


def example_jobs(files: dict[str, dict[str, bytes]]) -> list[dict[str, Any]]:
    """The examples as the plain data that a command carries."""
    asked = [uploads.Calculation(kind=kind, job=f"{kind}.toml", files=_uploaded(files[kind])) for kind in files]
    return [{"kind": each.kind} | {key: uploads.calculate(each)[key] for key in ("job", "rows")} for each in asked]


def _demo(folder: Path) -> Rig:
    shutil.rmtree(folder, ignore_errors=True)
    return Rig(template("demo"), folder, NO_LOGINS)


def _payload(body: dict[str, Any], chance: Random) -> bytes:
    payload = json.dumps(body).encode()
    return mutate_bytes(payload, chance) or b"?" if chance.random() < 0.03 else payload


class Session:
    """One station's life. What it accepts is kept, and comes again with small changes."""

    def __init__(self, chance: Random, rig: Rig, jobs: list[dict[str, Any]], accepted: dict[str, Any]) -> None:
        self.rig = rig
        self.inventor = Inventor(chance)
        self.failed = False
        self._chance, self._jobs, self._accepted = chance, jobs, accepted
        self._history: list[bytes] = []
        self._seq = 0
        self.inventor.learn([jobs, {"units": list(self.rig.station.units)}])

    def cases(self, count: int) -> Iterator[Case]:
        station, chance = self.rig.station, self._chance
        agents = station.office.agents
        actions = [(unit, *each) for unit, agent in agents.items() for each in agent.actions.items()]
        weights = [1 + min(len(action.fields.model_fields), 5) for _, _, action in actions]
        for number in range(count):
            unit, name, action = chance.choices(actions, weights)[0]
            fields = self._fields(name, action)
            command = {"id": f"f{number}", "expires": _FOR_EVER, "unit": unit, "action": name, **fields}
            payload = _payload(mutate_data(command, chance) if chance.random() < 0.1 else command, chance)
            user = "operator" if "operator" in action.roles else "metrologist"
            self._history.append(user.encode() + b" " + payload)
            files = {"command.json": payload, "before.txt": b"\n".join(self._history[:-1])}
            yield Case(files, partial(self._send, user, payload, name, fields), name)
            if self.failed:
                return

    def _fields(self, name: str, action: Action) -> dict[str, Any]:
        chance, schema = self._chance, _schema(action.fields)
        fields: dict[str, Any] = self.inventor.invent(schema, schema)
        if "job" in action.fields.model_fields:
            job = chance.choice(self._jobs)
            fields |= {key: job[key] for key in job if key in action.fields.model_fields}
        if name in self._accepted and chance.random() < 0.5:
            fields = self._accepted[name] | {key: value for key, value in fields.items() if chance.random() < 0.3}
        changed = mutate_data(fields, chance) if chance.random() < 0.3 else fields
        return changed if isinstance(changed, dict) else fields

    def _send(self, user: str, payload: bytes, name: str, fields: dict[str, Any]) -> bool:
        rig, self.failed = self.rig, True
        reply = rig.send_raw(payload, user)
        json.dumps(reply, allow_nan=False, ensure_ascii=False).encode()
        if not reply["accepted"] and not (reply["reason"] and reply["message"]):
            raise Broken("a refusal has no reason")
        if reply["accepted"]:
            self._accepted[name] = fields
            self._history.append(b"accepted")
            rig.run(self._chance.choice((0.02, 0.02, 0.02, 0.3)))
            shown = [rig.station.views(), *(register.view() for register in rig.station.registers.values())]
            records = list(rig.station.journal.reader.records(self._seq + 1))
            self._seq += len(records)
            json.dumps([shown, records], allow_nan=False, ensure_ascii=False).encode()
            self.inventor.learn([fields, reply, *shown, records])
        else:
            self._history.pop()
        if rig.station.core.halted or rig.station.books.problem:
            raise Broken(f"the station has stopped working: {rig.station.books.problem}")
        self.failed = False
        return bool(reply["accepted"])

    def restart(self) -> bool:
        """Whatever was accepted, the station must be able to start from it."""
        self.rig.station.clerk.tick(force=True)
        self.rig.crash()
        return bool(self.rig.station.views())

    def close(self) -> None:
        self.rig.close()

    def history(self) -> bytes:
        return b"\n".join(self._history)


def commands(chance: Random, folder: Path) -> Cases:
    jobs, accepted = example_jobs(examples(folder)), dict[str, Any]()
    while True:
        with closing(Session(chance, _demo(folder / "data"), jobs, accepted)) as session:
            yield from session.cases(_COMMANDS_A_STATION)
            if not session.failed:
                yield Case({"before.txt": session.history()}, session.restart)


def queries(chance: Random, folder: Path) -> Cases:
    """The journal is one that fuzzed commands have filled, so its records are odd too."""
    files = examples(folder)
    jobs = example_jobs(files)
    with closing(Session(chance, _demo(folder / "data"), jobs, {})) as session:
        for case in session.cases(_COMMANDS_A_STATION // 5):
            with suppress(Exception):  # the other target reports these
                case.run()
    newest = session.rig.station.journal.head[0]
    with closing(SearchableJournal(folder / "data")) as journal:
        for number in itertools.count():
            name = chance.choice(list(QUERIES))
            schema, job = _schema(QUERIES[name].fields), chance.choice(jobs)
            fields = session.inventor.invent(schema, schema)
            if "seq" in fields:
                fields["seq"] = chance.randint(1, newest + 1)
            if "files" in schema["properties"]:
                sent = dict(files["dip" if "table" in fields else job["kind"]])
                changed = chance.choice(sorted(sent))
                sent[changed] = mutate_file(sent[changed], chance)
                named = {"kind": job["kind"], "job": f"{job['kind']}.toml", "files": _uploaded(sent)}
                table = {"table": max(sent, key=lambda name: len(sent[name])), "files": named["files"]}
                fields = table if "table" in fields else chance.choice((job, job, named))
            query = {"id": f"q{number}", "query": name, **fields}
            payload = _payload(mutate_data(query, chance) if chance.random() < 0.7 else query, chance)
            yield Case({"query.json": payload}, partial(_answer, journal, payload), name)


def _answer(journal: SearchableJournal, payload: bytes) -> bool:
    asked = open_query("operator", "operator", payload)
    answer = asked.answer(journal) if isinstance(asked, Asked) else asked
    json.dumps(answer, allow_nan=False)
    return bool(answer["accepted"])
