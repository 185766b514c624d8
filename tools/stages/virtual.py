"""The stage on a virtual clock: the station and the plant in this process."""

import json
from collections.abc import Sequence
from datetime import datetime, timedelta
from pathlib import Path

from controller.journal.chain import Record
from controller.journal.schema import FILE_NAME
from plant_sim.plant import Plant
from tools.simulation.control import PlantControl, obey
from tools.simulation.rig import Rig
from tools.stages.stage import NO_LOGINS, SHUTDOWN_S, Payload

_NO_REPLY = {"accepted": False, "reason": "no_reply", "message": "The station has not answered"}


class VirtualStage:
    """A `Stage`."""

    lag_s = 0.0

    def __init__(self, config_path: Path, data_dir: Path, settings: Sequence[str], seed: int) -> None:
        self.rig = Rig(config_path, data_dir, [*NO_LOGINS, *settings], seed)
        self.plant = PlantControl(lambda message: obey(self.rig.plant, message))
        self.own_plant: Plant | None = self.rig.plant
        self.config = self.rig.config
        self.journal_path = data_dir / FILE_NAME
        self._records: list[Record] = []

    def now_s(self) -> float:
        return self.rig.clock.ms / 1000

    def wall(self) -> datetime:
        return self.rig.clock.wall()

    def run(self, seconds: float) -> None:
        self.rig.run(max(seconds, self.rig.config.station.scan_ms / 1000))

    def skip(self, seconds: float) -> None:
        self.rig.clock.start += timedelta(seconds=seconds)

    def send(self, user: str, command: Payload, retained: bool) -> Payload:
        rig = self.rig
        rig.replies.clear()
        rig.station.desk.receive(user, json.dumps(command).encode(), retained)
        rig.station.clerk.tick()
        own = [reply for reply in rig.replies if reply["id"] in (command["id"], None)]
        return own[-1] if own else {"id": command["id"], **_NO_REPLY}

    def crash(self, down_s: float, settings: Sequence[str]) -> None:
        self.rig.crash(down_s, settings)

    def shut_down(self, down_s: float, settings: Sequence[str]) -> None:
        station = self.rig.station
        self.rig.until(station.wind_down, SHUTDOWN_S)
        station.clerk.tick(force=True)
        for device in station.scan.devices:
            device.switch_off()
        self.rig.crash(down_s, settings)

    def hang(self, seconds: float) -> None:
        self.rig.skip(seconds)

    def broker(self, up: bool) -> None:
        raise ValueError("the virtual clock has no broker: add the statement `only wire`")

    def states(self) -> dict[str, Payload]:
        return {name: agent.view() for name, agent in self.rig.station.units.items()}

    def alarms(self) -> list[Payload]:
        return list(self.rig.station.office.view()["alarms"])

    def records(self) -> list[Record]:
        journal = self.rig.station.journal
        if journal.head[0] > len(self._records):
            self._records += journal.reader.records(len(self._records) + 1)
        return self._records

    def registers(self) -> dict[str, Payload]:
        return {name: register.view() for name, register in self.rig.station.registers.items()}

    def close(self) -> None:
        self.rig.close()
