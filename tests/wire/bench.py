"""`naliv sim` and `naliv run` on the reference wiring, with a load that takes about two seconds."""

import json
from contextlib import closing
from functools import cache

import pytest

from controller.config.passwords import hash_password
from controller.mqtt.endpoint import Endpoint
from tests.programs import HOST, NALIV, PATIENCE_S, Process, as_options, free_port
from tools.client import StationClient
from tools.templates import template

PASSWORDS = {user: f"{user}-secret" for user in ("operator", "metrologist", "viewer", "naliv")}
USERS = ("operator", "metrologist", "viewer")


def quick(post="asn1"):
    dosing = ["min_preset_l=10", "low_start_l=5", "low_flow_m3_h=20", "quiet_s=0.3"]
    plant = ["low_flow_m3_h=20", "drift_pct=0", "high_valve.travel_s=0.4"]
    return [
        "pumps.pump1.spin_up_s=0.1",
        "sim.pumps.pump1.spin_up_s=0.1",
        *(f"posts.{post}.dosing.{each}" for each in dosing),
        *(f"sim.posts.{post}.{each}" for each in plant),
    ]


def patient(device="io"):
    """As much time for a reply as the config allows, since the machine may be busy."""
    return [f"devices.{device}.{each}" for each in ("timeout_ms=900", "stale_ms=950", "watchdog.timeout_ms=1000")]


@cache
def embedded():
    return [
        "mqtt.broker=embedded",
        *(f'users.{each}.password_hash="{hash_password(PASSWORDS[each])}"' for each in USERS),
    ]


class Bench:
    def __init__(self, stack, data, config=None, settings=None, station="single-post"):
        self.stack, self.data, self.station = stack, data, station
        self.config = config or template("single-post")
        self.io_port = free_port()
        self.settings = settings or [f"devices.io.port={self.io_port}", *quick(), *patient()]
        self.sim = stack.enter_context(Process(*NALIV, "sim", self.config, *as_options(self.settings)))

    def launch(self, *settings):
        options = as_options([*self.settings, *settings])
        return self.stack.enter_context(Process(*NALIV, "run", self.config, *options, "--data", self.data, "--json"))

    def run(self, port, *settings):
        self.sim.ready()
        self.controller = self.launch(f"mqtt.port={port}", *settings)
        self.port = self.controller.ready()["mqtt"]["port"]
        return self.controller

    def client(self, user="operator", login=False, tls=None, port=None):
        endpoint = Endpoint(HOST, port or self.port, *((user, PASSWORDS[user]) if login else (None, None)), tls)
        return self.stack.enter_context(closing(StationClient(endpoint, self.station, user)))

    def truth(self, part="posts.asn1"):
        return self.sim.ask(part)

    def coils(self, device="io"):
        return set(self.truth(f"devices.{device}")["coils"].values())

    def assert_true_litres(self, record, before_l=0):
        assert record["volume_l"] == pytest.approx(self.truth()["true_l"] - before_l, abs=0.02)


def until(client, condition):
    return client.wait(condition, PATIENCE_S)


def start_load(client, volume_l, unit="asn1", **fields):
    """Return the reply, once product flows."""
    until(client, lambda: client.status.get("online") and client.state(unit) == "idle")
    reply = client.send("dispense", unit, volume_l=volume_l, **fields)
    assert reply["accepted"], reply
    until(client, lambda: client.states[unit]["volume_l"] or client.record_of(reply))
    return reply


def record_of(client, reply):
    return until(client, lambda: client.record_of(reply))


def dispense_command(command_id):
    body = {"id": command_id, "expires": "2999-01-01T00:00:00Z", "unit": "asn1", "action": "dispense", "volume_l": 10}
    return json.dumps(body).encode()
