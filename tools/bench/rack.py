"""A loading rack of many posts, and its controller in a process of its own, for benchmarks."""

import json
import multiprocessing
import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from controller.clock import SystemClock
from controller.config.load import load_config
from controller.config.passwords import hash_password, new_password
from controller.field.scan import CycleStats
from controller.mqtt.endpoint import Endpoint
from controller.runtime.service import Service
from controller.station.station import Station
from tools.accept.suite import keep_quiet
from tools.client import StationClient
from tools.demo.pace import HurriedClock, Pace
from tools.simulation.rig import Rig

POSTS_A_MODULE = 4
NAME = "rack"


def post_names(count: int) -> list[str]:
    return [f"asn{number}" for number in range(1, count + 1)]


def write_config(path: Path, count: int, password: str) -> Path:
    """Each post has its own pump, and is wired as the reference post is, further up its module's tables."""
    lines = [f'station.name = "{NAME}"', 'mqtt = { broker = "embedded", port = 0 }', 'products.fuel.group = "diesel"']
    lines.append(f'users.operator = {{ role = "operator", password_hash = "{hash_password(password)}" }}')
    for index, post in enumerate(post_names(count)):
        module, slot = divmod(index, POSTS_A_MODULE)
        if not slot:
            lines.append(f'devices.io{module} = {{ host = "127.0.0.1", port = {5100 + module}, watchdog.address = 0 }}')
        coils = (f"pumps.{post}.run", f"posts.{post}.low_valve.open", f"posts.{post}.high_valve.open")
        switches = [f"posts.{post}.permissives.{name}" for name in ("emergency_stop", "ground", "overfill", "arm")]
        switches += [f"pumps.{post}.running", f"posts.{post}.low_valve.feedback", f"posts.{post}.high_valve.feedback"]
        switches.append(f"posts.{post}.seal_open")
        for keys in (coils, switches):
            for address, key in enumerate(keys, slot * len(keys)):
                lines.append(f'{key} = {{ device = "io{module}", address = {address} }}')
        for place, (key, kind) in enumerate(
            (("meter.counter", "u32"), ("temperature_c", "f32"), ("density_kg_m3", "f32"))
        ):
            address = 6 * slot + 2 * place
            lines.append(f'posts.{post}.{key} = {{ device = "io{module}", address = {address}, type = "{kind}" }}')
        own = {"product": "fuel", "pump": post, "meter.kind": "pulse", "meter.pulses_per_l": 100}
        own |= {"dosing.min_preset_l": 10, "dosing.low_start_l": 20, "proving.allow_unproved": True}
        lines += [f"posts.{post}.{key} = {json.dumps(value)}" for key, value in own.items()]
        lines.append(f"pumps.{post}.restart_delay_s = 0")
    path.write_text("\n".join(lines), encoding="utf-8")
    return path


class Controller:
    """`client` is an operator at its embedded broker."""

    def __init__(self, pid: int, pipe: Connection, client: StationClient, endpoint: Endpoint, hmi_url: str) -> None:
        self.hmi_url = hmi_url
        self.pid = pid
        self.client = client
        self.endpoint = endpoint
        self._pipe = pipe

    def scans(self) -> dict[str, float]:
        """Of the worst device since the last call: how late its scans began, and the share that was left out."""
        self._pipe.send(True)
        return dict(self._pipe.recv())


@contextmanager
def controller(folder: Path, count: int, settings: Sequence[str], hurried: bool = False) -> Iterator[Controller]:
    """All that `naliv run` starts. If `hurried`, the plant is in its process, and runs as fast as it can."""
    password, spawn = new_password(), multiprocessing.get_context("spawn")
    ours, theirs = spawn.Pipe()
    path = write_config(folder / "station.toml", count, password)
    process = spawn.Process(target=_serve, args=(path, settings, hurried, theirs))
    process.start()
    theirs.close()
    try:
        ready = ours.recv()
        endpoint = Endpoint(ready["mqtt"]["host"], ready["mqtt"]["port"], "operator", password)
        with closing(StationClient(endpoint, NAME, "operator")) as client:
            client.wait(lambda: all(client.state(post) == "idle" for post in post_names(count)), 30)
            yield Controller(process.pid or 0, ours, client, endpoint, ready["hmi"])
    finally:
        ours.close()
        process.join()


def _serve(path: Path, settings: Sequence[str], hurried: bool, pipe: Connection) -> None:
    keep_quiet()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # it ends with its pipe, once the benchmark has no more to ask
    if hurried:
        rig = Rig(path, path.parent / "data", settings, 0, HurriedClock())
        service = Service(rig.station, path, [Pace(rig, 1e6).run])
    else:
        service = Service(Station(load_config(path, settings), path.parent / "data", SystemClock()), path)
    with service:
        pipe.send(service.ready())
        try:
            while pipe.recv():
                pipe.send(_take_figures(list(service.station.scan.stats.values())))
        except EOFError:
            return


def _take_figures(stats: list[CycleStats]) -> dict[str, float]:
    figures = {
        "late_p99_ms": max(each.late_ms(0.99) for each in stats),
        "late_most_ms": max(each.max_late_ms for each in stats),
        "skipped_pct": max(100 * each.skipped / max(1, each.cycles + each.skipped) for each in stats),
    }
    for each in stats:
        each.clear()
    return figures


@contextmanager
def forms_being_made(endpoint: Endpoint) -> Iterator[list[Any]]:
    """A second client that follows every topic, as the HMI does, and asks for a load's ticket each second."""
    made: list[Any] = []
    done = threading.Event()
    with closing(StationClient(endpoint, NAME, "operator")) as client:

        def ask() -> None:
            while not done.wait(1):
                loads = [seq for seq, record in client.records.copy().items() if record["kind"] == "dispense"]
                if loads and client.query("form", seq=loads[-1])["accepted"]:
                    made.append(loads[-1])

        thread = threading.Thread(target=ask)
        thread.start()
        try:
            yield made
        finally:
            done.set()
            thread.join()
