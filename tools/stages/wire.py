"""The stage in real time: the plant, the broker and `naliv run` are three processes that talk over loopback."""

import json
import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

from controller.config.load import load_config
from controller.config.passwords import hash_password, new_password
from controller.journal.chain import Record
from controller.journal.schema import FILE_NAME
from controller.mqtt.embedded import EmbeddedBroker
from plant_sim.plant import Plant
from tools.client import StationClient
from tools.simulation.control import PlantControl, PlantProcess
from tools.stages.stage import LOG_NAME, NO_LOGINS, SHUTDOWN_S, Payload

_PATIENCE_S = 30
_SECLUDED = ("station.hmi.enabled=false", "station.metrics={}", "sparkplug={}")
"""A SCADA or a Prometheus must not take the simulated station for the real one."""


def _online(client: StationClient) -> object:
    return client.status.get("online")


class WireStage:
    """A `Stage`. It sees the station only through MQTT, and lets it reach nothing but the stand-ins."""

    lag_s = 1.5
    own_plant: Plant | None = None

    def __init__(self, config_path: Path, data_dir: Path, settings: Sequence[str], seed: int) -> None:
        self._config_path = config_path
        self._data_dir = data_dir
        self._began_s = time.monotonic()
        self._clients: dict[str, StationClient] = {}
        self._controller: subprocess.Popen[bytes] | None = None
        self._broker_up = True
        self._password = new_password()
        settings = [*NO_LOGINS, *settings, *_SECLUDED]
        self.config = config = load_config(config_path, settings)
        self.journal_path = data_dir / FILE_NAME
        self._name = config.station.name
        logins = [f'users.{user}.password_hash="{hash_password(self._password)}"' for user in config.users]
        with ExitStack() as stack:
            plant = stack.enter_context(closing(PlantProcess(config_path, settings, seed)))
            self.plant: PlantControl = plant
            config = load_config(config_path, [*settings, *logins])
            mqtt = config.mqtt.model_copy(update={"host": "127.0.0.1", "port": 0})
            self._broker = stack.enter_context(closing(EmbeddedBroker(config.model_copy(update={"mqtt": mqtt}))))
            stack.callback(self._kill)
            self._connections = stack.enter_context(ExitStack())
            endpoint = self._broker.endpoint
            login = f'username="{endpoint.username}", password="{endpoint.password}"'
            broker = f'mqtt={{host="127.0.0.1", port={endpoint.port}, {login}}}'
            self._settings, self._stand_ins = list(settings), [*_SECLUDED, *plant.overrides(), broker]
            self._simulated = plant.ports
            self._watch = self._client(next(iter(config.users)))
            self._start()
            self._stack = stack.pop_all()

    def now_s(self) -> float:
        return time.monotonic() - self._began_s

    def wall(self) -> datetime:
        return datetime.now(UTC)

    def run(self, seconds: float) -> None:
        time.sleep(seconds)

    def skip(self, seconds: float) -> None:
        time.sleep(seconds)

    def send(self, user: str, command: Payload, retained: bool) -> Payload:
        client = self._client(user)
        topic = client.topics.command(user)
        client.replies.clear()
        if retained:
            self._kill()
        client.publish(topic, json.dumps(command).encode(), retain=retained)
        if retained:
            self._start()
            client.publish(topic, b"", retain=True)
        return client.wait(lambda: client.reply_to(command["id"]), _PATIENCE_S)

    def crash(self, down_s: float, settings: Sequence[str]) -> None:
        self._kill()
        time.sleep(down_s)
        self._settings += settings
        self._start()

    def shut_down(self, down_s: float, settings: Sequence[str]) -> None:
        if self._controller:
            self._controller.terminate()
            self._controller.wait(SHUTDOWN_S)
        self.crash(down_s, settings)

    def hang(self, seconds: float) -> None:
        if self._controller:
            self._controller.send_signal(signal.SIGSTOP)
            time.sleep(seconds)
            self._controller.send_signal(signal.SIGCONT)

    def broker(self, up: bool) -> None:
        self._broker_up = up
        if not up:
            self._broker.close()
            return
        self._broker.revive()
        for client in self._clients.values():
            client.status = {}
        self._wait_until_online()

    def states(self) -> dict[str, Payload]:
        return self._watch.states

    def alarms(self) -> list[Payload]:
        return self._watch.alarms

    def records(self) -> list[Record]:
        """As a consumer must, it asks again for those that `status` says it has missed."""
        watch = self._watch
        missed = [seq for seq in range(1, watch.status.get("last_seq", 0) + 1) if seq not in watch.records]
        if missed and self._broker_up:
            watch.send("resend", None, from_seq=missed[0])
            watch.wait(lambda: all(seq in watch.records for seq in missed), _PATIENCE_S)
        return [record for _, record in sorted(watch.records.copy().items())]

    def registers(self) -> dict[str, Payload]:
        return self._watch.registers

    def close(self) -> None:
        self._stack.close()

    def _client(self, user: str) -> StationClient:
        if user not in self._clients:
            endpoint = replace(self._broker.endpoint, username=user, password=self._password)
            self._clients[user] = self._connections.enter_context(closing(StationClient(endpoint, self._name, user)))
        return self._clients[user]

    def _start(self) -> None:
        settings = [*self._settings, *self._stand_ins]
        for name, device in load_config(self._config_path, settings).devices.items():
            if (device.serial or device.port) != self._simulated.get(name):
                raise ValueError(f"devices.{name}: the simulated plant was built without it, or on another line")
        command = [sys.executable, "-P", "-m", "tools", "run", str(self._config_path), "--data", str(self._data_dir)]
        command += [word for setting in settings for word in ("--set", setting)]
        self._watch.status = {}
        with (self._data_dir.parent / LOG_NAME).open("ab") as log:
            self._controller = subprocess.Popen(command, stdout=log, stderr=log)
        if self._broker_up:
            self._wait_until_online()

    def _wait_until_online(self) -> None:
        for client in self._clients.values():
            client.wait(partial(_online, client), _PATIENCE_S)

    def _kill(self) -> None:
        if self._controller:
            self._controller.kill()
            self._controller.wait()
            self._controller = None
