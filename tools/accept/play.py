"""Playing one scenario."""

import tempfile
import time
import traceback
import uuid
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import timedelta
from pathlib import Path
from typing import Any

from controller.calc.jobs import calculate_files, write_example
from controller.config.load import load_config
from controller.config.model import STATION_UNIT
from controller.errors import InputError
from controller.replay.trend import Trend
from tools.accept.disk import fill_disk
from tools.accept.script import Scenario, Step
from tools.accept.stage import LOG_NAME, NO_LOGINS, Payload, Stage, StageFactory
from tools.accept.values import Unknown, Values
from tools.probe import probe
from tools.simulation.local_link import LocalConnections
from tools.soak.watcher import Watcher

_UNTIL_S = 300.0
_LOOK_EVERY_S = 0.1
_PLOTTED = ("flow_m3_h", "volume_l", "level_mm", "weight_t")  # of a unit's published state
_MAX_ROUNDS = 10_000
_MAX_CHECKS_KEPT = 200


class Failure(Exception):
    """What the scenario expects is not so."""


@dataclass
class Outcome:
    scenario: Scenario
    verdict: str = "pass"  # or "fail", "error" for a fault of the scenario or of naliv, or "skipped"
    message: str = ""
    checks: list[str] = field(default_factory=list)  # each `expect` that held, with its values
    trends: dict[str, Trend] = field(default_factory=dict)  # of each unit that was given a command
    counts: Counter[str] = field(default_factory=Counter)  # what a watched scenario led to
    wall_s: float = 0.0
    plant_s: float = 0.0


def play(scenario: Scenario, open_stage: StageFactory, plots: bool = True) -> Outcome:
    outcome, began_s = Outcome(scenario), time.monotonic()
    with tempfile.TemporaryDirectory(prefix="naliv-accept-") as folder:
        player = _Player(outcome, open_stage, Path(folder), plots)
        try:
            player.play(scenario.steps)
        except Failure as failure:
            outcome.verdict, outcome.message = "fail", f"{player.at()}\n{failure}"
        except (InputError, Unknown, ValueError, TimeoutError) as error:
            outcome.verdict, outcome.message = "error", f"{player.at()}\n{error}"
        except Exception:
            outcome.verdict, outcome.message = "error", f"{player.at()}\n{traceback.format_exc()}"
        finally:
            player.close()
        if outcome.message and (log := Path(folder) / LOG_NAME).exists():
            last_lines = log.read_text(errors="replace").splitlines()[-12:]
            outcome.message = "\n".join(["The controller's last lines:", *last_lines, outcome.message])
    outcome.wall_s = time.monotonic() - began_s
    return outcome


class _Player:
    """Each statement has a method of its name. The station starts with the first one that needs it."""

    def __init__(self, outcome: Outcome, open_stage: StageFactory, folder: Path, plots: bool) -> None:
        self._outcome = outcome
        self._open_stage = open_stage
        self._folder = folder
        self._opened: Stage | None = None
        self._plots = plots
        self._watcher: Watcher | None = None
        self._values = Values(self._stage, self._violations)
        self._sent: list[tuple[str, Payload]] = []
        self._settings: list[str] = []  # for the next start
        self._sender = "operator"
        self._step: Step | None = None

    def play(self, steps: list[Step]) -> None:
        for step in steps:
            self._step = step
            getattr(self, f"_{step.verb}")(step)

    def at(self) -> str:
        return f"{self._step.place}: {self._step.line}" if self._step else str(self._outcome.scenario.path)

    def close(self) -> None:
        if self._watcher:
            self._outcome.counts = self._watcher.counts()
        if self._opened:
            self._outcome.plant_s = self._opened.now_s()
            self._opened.close()

    def _stage(self) -> Stage:
        if self._opened is None:
            scenario = self._outcome.scenario
            self._opened = self._open_stage(scenario.station, self._folder / "data", self._settings, scenario.seed)
            self._settings = []
            if scenario.coarse and (plant := self._opened.own_plant):
                plant.longest_step_s = self._opened.config.station.scan_ms / 1000 + 1e-4
            self._watcher = Watcher(self._opened) if scenario.watched else None
        return self._opened

    def _violations(self) -> list[str]:
        self._stage()
        return self._watcher.violations() if self._watcher else []

    def _note(self, trouble: str, value: object) -> None:
        if self._watcher:
            self._watcher.note(trouble, value)

    @contextmanager
    def _during(self, trouble: str) -> Iterator[Stage]:
        stage = self._stage()
        self._note(trouble, True)
        yield stage
        self._note(trouble, False)

    def _deliver(self, user: str, command: Payload, retained: bool) -> None:
        self._values.variables["reply"] = (self._watcher or self._stage()).send(user, command, retained)

    def _value(self, step: Step, key: str = "value", default: object = None) -> Any:
        return self._values.of(step.expressions[key]) if key in step.expressions else default

    def _number(self, step: Step, key: str = "value", default: float | None = None) -> float:
        value = self._value(step, key, default)
        if not isinstance(value, int | float) or not (0 <= value < 1e10 or (step.verb == "skip" and -1e9 < value < 0)):
            raise ValueError(f"{step.words[key]}: should be a number from 0, and is {value!r:.60}")
        return value

    def _pass(self, seconds: float, done: Callable[[], object] = lambda: False) -> bool:
        """Let time pass until `done`, keeping the trends. Says whether it came to that."""
        stage = self._stage()
        until_s = stage.now_s() + seconds
        while not done():
            now_s = stage.now_s()
            if now_s >= until_s - 1e-6:
                return False
            due = {unit: trend for unit, trend in self._outcome.trends.items() if trend.wants(now_s)}
            for unit, state in stage.states().items() if due else ():
                if unit in due:
                    due[unit].add(now_s, state["state"], {key: state[key] for key in _PLOTTED if key in state})
            # A long wait is looked at less often: a look costs several scans.
            waited_s = seconds - (until_s - now_s)
            stage.run(min(until_s - now_s, min(1.0, max(_LOOK_EVERY_S, waited_s / 200))))
            if self._watcher:
                self._watcher.look()
        return True

    # The statements

    def _config(self, step: Step) -> None:
        self._settings.append(step.words["text"])

    def _user(self, step: Step) -> None:
        self._sender = step.words["text"]

    def _try(self, step: Step) -> None:
        stage, unit = self._stage(), step.words["unit"]
        command = {"id": uuid.uuid4().hex, "expires": (stage.wall() + timedelta(seconds=60)).isoformat()}
        command |= {"action": step.words["action"]} | ({} if unit == STATION_UNIT else {"unit": unit})
        command |= self._value(step, "fields", {})
        self._sent.append((self._sender, command))
        self._deliver(self._sender, command, step.verb == "retain")
        if unit != STATION_UNIT and self._plots:
            self._outcome.trends.setdefault(unit, Trend())

    _retain = _try

    def _again(self, step: Step) -> None:
        back = self._value(step, default=1)
        if type(back) is not int or not 1 <= back <= len(self._sent):
            raise ValueError(f"should count back among the {len(self._sent)} commands sent so far, and is {back!r:.60}")
        self._deliver(*self._sent[-back], retained=False)

    def _send(self, step: Step) -> None:
        self._try(step)
        reply = self._values.variables["reply"]
        if not reply["accepted"]:
            raise Failure(f"it was refused ({reply['reason']}): {reply['message']}")

    def _set(self, step: Step) -> None:
        after = (step.words["figure"], self._number(step, "rise")) if "figure" in step.words else None
        key, value = step.words["key"], self._value(step)
        self._stage().plant.set(key, value, after)
        self._note(key, value)

    def _let(self, step: Step) -> None:
        if self._opened and self._opened.lag_s:
            self._pass(self._opened.lag_s / 4)
        self._values.variables[step.words["key"]] = self._value(step)

    def _wait(self, step: Step) -> None:
        self._pass(self._number(step))

    def _skip(self, step: Step) -> None:
        self._stage().skip(self._number(step))

    def _crash(self, step: Step) -> None:
        with self._during(step.verb) as stage:
            (stage.crash if step.verb == "crash" else stage.shut_down)(self._number(step), self._settings)
        self._settings = []

    _shutdown = _crash

    def _hang(self, step: Step) -> None:
        with self._during("hang") as stage:
            stage.hang(self._number(step))

    def _disk(self, step: Step) -> None:
        full = step.words["text"] == "full"
        fill_disk(self._stage().journal_path, full)
        self._note("disk", full)

    def _broker(self, step: Step) -> None:
        self._stage().broker(step.words["text"] == "up")

    def _holds(self, step: Step, patience_s: float) -> None:
        """While it waits, a record or a field that is not there yet only means that the condition does not hold."""
        causes: list[str] = []

        def holds() -> bool:
            causes.clear()
            try:
                return bool(self._value(step))
            except Unknown as unknown:
                causes.append(str(unknown))
                return False

        if not (holds() or (patience_s and self._pass(patience_s, holds))):
            raise Failure("; ".join(causes + self._values.explain(step.expressions["value"])) or "it is not so")

    def _until(self, step: Step) -> None:
        self._holds(step, self._number(step, "within", _UNTIL_S) + self._stage().lag_s)

    def _expect(self, step: Step) -> None:
        self._holds(step, self._opened.lag_s if self._opened else 0)
        if len(self._outcome.checks) < _MAX_CHECKS_KEPT:
            self._outcome.checks.append(step.words["value"])

    def _probe(self, step: Step) -> None:
        plant = self._stage().own_plant
        if plant is None:
            raise ValueError("it needs the plant in this process: add the statement `only virtual`")
        miswired = load_config(self._outcome.scenario.station, [*NO_LOGINS, step.words["text"]])
        self._values.variables["result"] = [text for well, text in probe(miswired, LocalConnections(plant)) if not well]

    def _calc(self, step: Step) -> None:
        kind = step.words["kind"]
        job = step.path.parent / step.words.get("text", "")
        if "text" not in step.words:
            files = write_example(kind, Path(tempfile.mkdtemp(dir=self._folder)))
            job = next(path for path in files if path.suffix == ".toml")
        self._values.variables["result"] = calculate_files(kind, job)[0]

    def _repeat(self, step: Step) -> None:
        for _ in range(min(int(self._number(step)), _MAX_ROUNDS)):
            self.play(step.body)

    def _while(self, step: Step) -> None:
        for _ in range(_MAX_ROUNDS):
            self._step = step
            if not self._value(step):
                return
            self.play(step.body)
        raise Failure(f"it still holds after {_MAX_ROUNDS} rounds")

    def _if(self, step: Step) -> None:
        if self._value(step):
            self.play(step.body)
