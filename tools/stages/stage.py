"""What a scenario needs of a station and its plant."""

from collections.abc import Callable, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any, Protocol

from controller.config.model import StationConfig
from controller.journal.chain import Record
from plant_sim.plant import Plant
from tools.simulation.control import PlantControl

Payload = dict[str, Any]

NO_LOGINS = ("mqtt.broker=outside", "mqtt.host=127.0.0.1", "mqtt.port=1883")
"""Settings under which a config is valid without its users' passwords, for a station that is given another broker."""

SHUTDOWN_S = 130

LOG_NAME = "controller.log"
"""Beside the data folder: what a controller in its own process has printed."""


class Stage(Protocol):
    config: StationConfig
    journal_path: Path
    plant: PlantControl
    own_plant: Plant | None
    """The plant itself, if it is in this process."""
    lag_s: float
    """How far what is seen of the station may be behind it."""

    def now_s(self) -> float: ...

    def wall(self) -> datetime: ...

    def run(self, seconds: float) -> None: ...

    def skip(self, seconds: float) -> None:
        """Let the calendar move on, with nothing happening."""

    def send(self, user: str, command: Payload, retained: bool) -> Payload: ...

    def crash(self, down_s: float, settings: Sequence[str]) -> None: ...

    def shut_down(self, down_s: float, settings: Sequence[str]) -> None:
        """As `crash`, but by SIGTERM."""

    def hang(self, seconds: float) -> None: ...

    def broker(self, up: bool) -> None: ...

    def states(self) -> dict[str, Payload]: ...

    def alarms(self) -> list[Payload]: ...

    def records(self) -> list[Record]: ...

    def registers(self) -> dict[str, Payload]: ...

    def close(self) -> None: ...


StageFactory = Callable[[Path, Path, Sequence[str], int], Stage]
"""Takes the station's config, a folder for its data, overrides, and the plant's seed."""
