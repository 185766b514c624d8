"""Commands in the middle of a procedure, which random ones seldom reach.

A shipped scenario is played with one of its actions mutated. Fuzzed commands then follow, from wherever it got to.
"""

import json
import shutil
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from random import Random
from typing import Any

from tools.accept import script
from tools.accept.play import play
from tools.fuzz.engine import Case, Cases
from tools.fuzz.files import examples
from tools.fuzz.mutate import mutate_data
from tools.fuzz.station import Session, example_jobs
from tools.stages.stage import Payload
from tools.stages.virtual import VirtualStage

_TRIES = 25  # mutants of one command, until one is accepted
_PLAY_S = 3  # of CPU time: a mutant may make the scenario wait for what never comes
_AFTERWARDS = 150
_ENVELOPE = ("id", "expires", "action", "unit")


class _Enough(BaseException):
    """It passes through the player, which makes a verdict of any Exception."""


@contextmanager
def _past_the_player() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        raise _Enough from error


class _Meddler(VirtualStage):
    def __init__(self, trial: "_Trial", config: Path, _: Path, settings: Sequence[str], seed: int) -> None:
        super().__init__(config, trial.folder, settings, seed)
        self._trial, self._until_s = trial, time.process_time() + _PLAY_S
        trial.stage = self

    def run(self, seconds: float) -> None:
        if time.process_time() > self._until_s:
            raise _Enough
        with _past_the_player():
            super().run(seconds)

    def crash(self, down_s: float, settings: Sequence[str]) -> None:
        with _past_the_player():
            super().crash(down_s, settings)

    def send(self, user: str, command: Payload, retained: bool) -> Payload:
        trial = self._trial
        envelope = {key: command.get(key) for key in _ENVELOPE}
        fields = trial.accepted[command["action"]] = {key: command[key] for key in command.keys() - envelope.keys()}
        fields = dict(sorted(fields.items()))
        tries = _TRIES if command["action"] == trial.action and trial.chance.random() < 0.5 else 0
        for number in range(tries):
            changed = mutate_data(fields, trial.chance)
            if isinstance(changed, dict):
                reply = self._send(user, changed | envelope | {"id": f"{command['id']}-{number}"}, retained)
                if reply["accepted"]:
                    return reply
        return self._send(user, command, retained)

    def close(self) -> None:
        """The fuzzed commands that follow need the station."""

    def _send(self, user: str, command: Payload, retained: bool) -> Payload:
        self._trial.files["sent.txt"] += f"{user} {json.dumps(command)}\n".encode()
        with _past_the_player():
            return super().send(user, command, retained)


class _Trial:
    def __init__(self, chance: Random, folder: Path, action: str, accepted: dict[str, Any]) -> None:
        self.chance, self.folder, self.action, self.accepted = chance, folder, action, accepted
        self.files = {"sent.txt": b""}
        self.stage: _Meddler | None = None
        self.sound = False

    def play(self, scenario: script.Scenario) -> bool:
        shutil.rmtree(self.folder, ignore_errors=True)
        self.files["scenario.txt"] = scenario.name.encode()
        steps = [step for step in scenario.steps if step.verb != "expect"]
        try:
            play(replace(scenario, steps=steps, watched=False), partial(_Meddler, self), plots=False)
        except _Enough as enough:
            if enough.__cause__:
                raise enough.__cause__ from None
        self.sound = True
        return True


def _actions(steps: list[script.Step]) -> Iterator[str]:
    for step in steps:
        if step.verb == "send" and "fields" in step.words:
            yield step.words["action"]
        yield from _actions(step.body)


def procedures(chance: Random, folder: Path) -> Cases:
    jobs, accepted = example_jobs(examples(folder)), dict[str, Any]()
    playing: dict[str, list[script.Scenario]] = {}
    for scenario in map(script.read, script.find([])):
        for action in set(_actions(scenario.steps)) if scenario.only != "wire" else ():
            playing.setdefault(action, []).append(scenario)
    while True:
        trial = _Trial(chance, folder / "data", chance.choice(sorted(playing)), accepted)
        try:
            yield Case(trial.files, partial(trial.play, chance.choice(playing[trial.action])))
            if trial.stage and trial.sound:
                for case in Session(chance, trial.stage.rig, jobs, accepted).cases(_AFTERWARDS):
                    yield replace(case, files=case.files | trial.files)
        finally:
            if trial.stage:
                trial.stage.rig.close()
