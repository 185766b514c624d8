import socket
from datetime import timedelta

import pytest

from controller.field.scan import CycleStats
from controller.runtime.health import Health
from controller.runtime.systemd import Notifier


def test_health_shows_link_errors_clock_steps_unsent_records_and_the_disk(rig):
    health = Health(rig.station, lambda: rig.clock.ms / 1000)

    def link():
        (device,) = health.review()["devices"].values()
        return device["link_up"], device["link_errors"]

    assert link() == (True, 0)
    for setting, expected in (("down", (False, 1)), ("up", (True, 1))):
        rig.plant.set("devices.io.link", setting)
        rig.run(3)
        assert link() == expected
    assert health.review()["clock_steps"] == 0
    for count, step_s in enumerate((-3600, 2), 1):
        rig.clock.start += timedelta(seconds=step_s)
        review = health.review()
        assert (review["clock_steps"], review["last_clock_step_s"]) == (count, step_s)
    assert review["unsent_records"] == len(rig.records()) > 0
    assert review["journal_ok"] and review["disk_free_mb"] > 0

    for late_ms in [0.25] * 199 + [30]:
        rig.station.scan.stats["io"].add(late_ms)
    rig.station.office.published_seq = len(rig.records())
    rig.station.journal.path.unlink()
    rig.run(2)
    review = health.review()
    assert (review["journal_ok"], review["disk_free_mb"]) == (False, None)
    assert [review["devices"]["io"][key] for key in ("scans", "late_p99_ms", "late_max_ms")] == [200, 0.3, 30]


@pytest.mark.parametrize("abstract", [False, True])
def test_the_watchdog_is_fed_only_while_every_scan_cycles(tmp_path, monkeypatch, stack, abstract):
    monkeypatch.chdir(tmp_path)
    name = f"naliv-test-{hash(tmp_path)}"
    systemd = stack.enter_context(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK))
    systemd.bind(f"\0{name}" if abstract else name)
    monkeypatch.setenv("NOTIFY_SOCKET", f"@{name}" if abstract else name)
    monkeypatch.setenv("WATCHDOG_USEC", "1")
    notifier, scans = Notifier(), {"io1": CycleStats(), "io2": CycleStats()}

    def fed_after(*cycling):
        for device in cycling:
            scans[device].add(0)
        notifier.feed(scans)
        try:
            return systemd.recv(100) == b"WATCHDOG=1"
        except BlockingIOError:
            return False

    rounds = [(), ("io1", "io2"), ("io1",), ("io1",), ("io2",), ("io2",)]
    assert [fed_after(*cycling) for cycling in rounds] == [False, True, False, False, True, False]
    systemd.close()
    notifier.stopping()  # with nobody listening it must not raise
