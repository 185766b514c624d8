"""Playing one scenario to its verdict."""

import tempfile
import time
import traceback
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from controller.errors import InputError
from controller.replay.trend import Trend
from tools.accept.script import Scenario
from tools.accept.statements import Failure, Player
from tools.accept.subject import Subject
from tools.accept.values import Unknown
from tools.stages.stage import LOG_NAME, StageFactory


@dataclass
class Outcome:
    scenario: Scenario
    verdict: str = "pass"  # or "fail", "error" for a fault of the scenario or of naliv, or "skipped"
    message: str = ""
    checks: list[str] = field(default_factory=list)  # each `expect` that held
    trends: dict[str, Trend] = field(default_factory=dict)  # of each unit that was given a command
    counts: Counter[str] = field(default_factory=Counter)  # what a watched scenario led to
    wall_s: float = 0.0
    plant_s: float = 0.0


def play(scenario: Scenario, open_stage: StageFactory, plots: bool = True) -> Outcome:
    outcome, began_s = Outcome(scenario), time.monotonic()
    with tempfile.TemporaryDirectory(prefix="naliv-accept-") as folder:
        subject = Subject(scenario, open_stage, Path(folder) / "data", plots)
        player = Player(scenario, subject, Path(folder))
        outcome.checks, outcome.trends = player.checks, subject.trends
        try:
            player.play()
        except Failure as failure:
            outcome.verdict, outcome.message = "fail", f"{player.at()}\n{failure}"
        except (InputError, Unknown, ValueError, TimeoutError) as error:
            outcome.verdict, outcome.message = "error", f"{player.at()}\n{error}"
        except Exception:
            outcome.verdict, outcome.message = "error", f"{player.at()}\n{traceback.format_exc()}"
        finally:
            if subject.watcher:
                outcome.counts = subject.watcher.counts()
            if subject.opened:
                outcome.plant_s = subject.opened.now_s()
                subject.opened.close()
        if outcome.message and (log := Path(folder) / LOG_NAME).exists():
            last_lines = log.read_text(errors="replace").splitlines()[-12:]
            outcome.message = "\n".join(["The controller's last lines:", *last_lines, outcome.message])
    outcome.wall_s = time.monotonic() - began_s
    return outcome
