"""Modbus RTU: the client against the simulator's server, on a virtual clock and on real ports."""

import os
import shutil
import subprocess
import threading
import time
from contextlib import closing, suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from controller.config.checks import whole as checks
from controller.config.load import load_config
from controller.errors import InputError
from controller.field.connections import FieldConnections
from hal.modbus.codec import Point
from hal.modbus.device import ModbusDevice
from hal.modbus.link import LinkError
from hal.modbus.rtu import Line, RtuLink
from hal.ports import Source
from plant_sim.module import Module, ModuleKnobs
from plant_sim.rtu_bus import RtuBus, sealed
from tools.simulation.control import PlantProcess
from tools.templates import template

BYTE_MS = 10 / 19.2


class Bus:
    """A stream to three modules. Waiting moves its clock. Input register n of module m reads 100 m + n."""

    def __init__(self):
        self.ms = 0.0
        self.noise = b""
        self.modules = {number: Module(ModuleKnobs(), number, 0, 0.001) for number in (1, 2, 3)}
        for number, module in self.modules.items():
            module.wire_coil(0, False)
            for address in range(8):
                module.wire_cell("input", address, lambda value=100 * number + address: value, max)
        self.server = RtuBus(list(self.modules.values()), 19200, BYTE_MS / 1000, lambda: self.ms / 1000)
        self.line = Line(self, BYTE_MS, lambda: self.ms)
        self.links = {number: RtuLink(self.line, number, 50) for number in self.modules}

    def read(self, wait_ms=0):
        self.ms += max(0, min(wait_ms, self.server.due_in_s() * 1000)) + 1e-6
        data = self.server.speak()
        if data and self.noise:
            data, self.noise = self.noise + data, b""
        return data

    def write(self, data):
        self.server.hear(data)


def test_the_simulators_crc_is_the_specifications():
    assert sealed(bytes.fromhex("0207")) == bytes.fromhex("02074112")


def test_devices_on_one_line_are_told_apart():
    bus = Bus()
    bus.modules[2].knobs.split_replies = True
    bus.links[2].write_coils(0, [True])
    bus.links[3].write_register(0, 750)
    assert bus.links[3].read("holding", 0, 1) == [750]
    assert [link.read("input", 1, 2) for link in bus.links.values()] == [[101, 102], [201, 202], [301, 302]]
    assert [link.read("coil", 0, 1) for link in bus.links.values()] == [[0], [1], [0]]
    with pytest.raises(LinkError, match="illegal address"):
        bus.links[1].read("input", 8, 1)


@pytest.mark.parametrize(("link", "words"), [("deaf", "no reply in 50 ms"), ("garbage", "garbage.*baud rate")])
def test_silence_and_garbage_are_told_apart(link, words):
    bus = Bus()
    bus.modules[1].knobs.link = link
    with pytest.raises(LinkError, match=words):
        bus.links[1].read("input", 0, 2)


@settings(max_examples=100)
@given(
    st.lists(
        st.tuples(
            st.sampled_from([1, 2]),
            st.integers(0, 8),
            st.integers(1, 3),
            st.sampled_from([0, 0, 0.06, 0.1, 0.2, 0.7]),
            st.just(b"") | st.binary(max_size=12),
        ),
        max_size=25,
    )
)
def test_no_late_reply_or_noise_is_ever_taken_for_another_requests_value(steps):
    bus = Bus()
    for number, address, count, late_s, bus.noise in steps:
        bus.modules[number].knobs.late_reply_s = late_s
        with suppress(LinkError):
            expected = [100 * number + address + index for index in range(count)]
            assert bus.links[number].read("input", address, count) == expected
    bus.ms += 5000
    bus.noise = b""
    bus.modules[1].knobs.late_reply_s = 0
    bus.links[1].write_coils(0, [False])
    assert bus.links[1].read("input", 0, 1) == [100]


def test_a_late_reply_that_comes_after_the_next_request_is_discarded():
    bus = Bus()
    bus.modules[1].knobs.late_reply_s = 0.08
    with pytest.raises(LinkError):
        bus.links[1].read("input", 0, 2)
    assert bus.links[1].read("input", 4, 2) == [104, 105]


def samples_in(bus, seconds):
    devices = [ModbusDevice(Source(str(number), 400), link) for number, link in bus.links.items()]
    for device in devices:
        device.bind_input(Point("input", 0))
    end_ms = bus.ms + seconds * 1000
    while bus.ms < end_ms:
        for device in devices:
            device.fetch(int(bus.ms))
            device.absorb(int(bus.ms))
    assert devices[0].source.breaks == 0
    return [device.source.samples for device in devices]


@pytest.mark.parametrize("dead", [[3], [2, 3]])
def test_dead_devices_do_not_take_the_others_rate_and_come_back(dead):
    bus = Bus()
    before = samples_in(bus, 5)
    for number in dead:
        bus.modules[number].knobs.link = "deaf"
    during = samples_in(bus, 5)
    assert during[0] >= before[0] and during[2] == 0
    for number in dead:
        bus.modules[number].knobs.link = "up"
    assert all(samples_in(bus, 5))


def test_a_trip_is_sent_to_a_device_that_is_taken_for_dead():
    bus = Bus()
    bus.links[2].read("input", 0, 1)
    bus.modules[1].knobs.link = "mute"
    for state in (True, True, True, False):
        with pytest.raises(LinkError):
            bus.links[1].write_coils(0, [state])
        assert bus.modules[1].truth()["coils"] == {"0": state}


def test_a_write_takes_the_line_before_waiting_reads():
    line, order, threads = Bus().line, [], []

    def use(name):
        with line.turn(urgent=name == "write"):
            order.append(name)

    with line.turn(urgent=False):
        for name in ("first", "second", "write"):
            threads.append(threading.Thread(target=use, args=[name]))
            threads[-1].start()
            while len(line._queue) <= len(threads):
                time.sleep(0.001)
    for thread in threads:
        thread.join()
    assert order == ["write", "first", "second"]


def on_line(place='serial="bus"', extra=""):
    return [
        f'devices.io={{protocol="modbus-rtu",{place},timeout_ms=40{extra}}}',
        f'devices.aux={{protocol="modbus-rtu",{place},timeout_ms=40,device_id=2{extra}}}',
        "posts.asn1.temperature_c.device=aux",
    ]


@pytest.mark.parametrize("place", ['serial="bus"', 'host="127.0.0.1"'])
def test_two_devices_share_a_real_port(place):
    overrides = [*on_line(place, ",baud=115200"), "sim.posts.asn1.grounded=false"]
    with closing(PlantProcess(template("single-post"), overrides)) as plant:
        devices = load_config(template("single-post"), overrides + plant.overrides()).devices
        connections = FieldConnections()
        io, aux = (
            connections.link(name, each.model_copy(update={"timeout_ms": 5000})) for name, each in devices.items()
        )
        with closing(io), closing(aux):
            io.write_coils(1, [True, False])
            assert io.read("discrete", 0, 4) == [1, 0, 1, 1]
            assert -50 < Point("input", 2, "f32").decode(aux.read("input", 2, 2)) < 50
        assert plant.truth("devices.io")["coils"] == {"0": False, "1": True, "2": False}
        if "serial" in place and (shutil.which("mbpoll") or os.environ.get("NALIV_REQUIRE_PROGRAMS")):
            command = "mbpoll -m rtu -b 115200 -P none -a 1 -t 1 -0 -r 0 -c 4 -1 -o 5".split()  # noqa: SIM905
            said = subprocess.run([*command, plant.ports["io"]], capture_output=True, text=True).stdout
            assert [line.split()[1] for line in said.splitlines() if line.startswith("[")] == ["1", "0", "1", "1"]


def warnings_of(*overrides):
    return "\n".join(checks.warnings(load_config(template("single-post"), overrides)))


def test_check_warns_of_a_line_too_slow_for_the_scan_or_the_dose():
    slow = warnings_of(*on_line(extra=",stale_ms=480"))
    assert all(words in slow for words in ("not in each 10 ms scan", "cut-off", "update_ms", "another device"))
    fast = warnings_of('devices.io={protocol="modbus-rtu",serial="bus",baud=115200,max_gap=2}', "station.scan_ms=40")
    assert "scan" not in fast and "cut-off" not in fast
    assert "baud" not in warnings_of()


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("devices.aux.device_id=1", "the same serial and device_id as devices.io"),
        ("devices.aux.parity=even", "it is 19200 8E1, on the line of devices.io, 19200 8N1"),
        ("devices.aux.device_id=0", "from 1 to 247"),
        ("devices.io.stale_ms=100", "devices.io.stale_ms: its line needs"),
    ],
)
def test_an_impossible_line_is_refused(override, message):
    with pytest.raises(InputError, match=message):
        warnings_of(*on_line(extra=",baud=19200"), override)
