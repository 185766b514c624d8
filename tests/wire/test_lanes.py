"""The connections for commands, against Mosquitto. The station is on the virtual clock."""

import gc
import json
import threading
from contextlib import closing
from pathlib import Path

import pytest

from controller.mqtt.endpoint import Endpoint
from controller.mqtt.gateway import Gateway
from controller.mqtt.lanes import Lanes
from tests.programs import HOST, PATIENCE_S, Mosquitto, eventually, free_port
from tools.client import StationClient


class Inbox:
    """It takes nothing of the user `held` until it is let go, as if that user's flood were being read."""

    def __init__(self, held=None):
        self.taken, self.errors, self.held, self.let_go = [], [], held, threading.Event()

    def put(self, user, payload, retained):
        self.taken.append((user, json.loads(payload), retained))
        if user == self.held:
            self.let_go.wait(PATIENCE_S)


@pytest.fixture
def connect(stack, rig):
    def connect(broker, inbox):
        lanes = stack.enter_context(closing(Lanes(rig.station, inbox, lambda: None, inbox.errors.append)))
        stack.callback(inbox.let_go.set)
        lanes.renew(Endpoint(HOST, broker.port))
        return lanes

    return connect


def descriptors():
    return len(list(Path("/proc/self/fd").iterdir()))


def shut(lanes):
    lanes.tend(connected=True)
    return lanes.shut()


def publisher(stack, broker):
    client = Endpoint(HOST, broker.port).client()
    client.connect(HOST, broker.port)
    client.loop_start()
    stack.callback(client.loop_stop)
    stack.callback(client.disconnect)

    def publish(user, value, retain=False):
        client.publish(f"naliv/single-post/cmd/{user}", json.dumps(value), 1, retain).wait_for_publish(PATIENCE_S)

    return publish


@pytest.mark.parametrize("flooder", ["viewer", "metrologist", "stranger"])
def test_a_stop_passes_another_users_flood_that_overflows_the_broker(stack, connect, flooder):
    broker, inbox = stack.enter_context(Mosquitto(settings=["max_queued_messages 10"])), Inbox(held=flooder)
    lanes, publish = connect(broker, inbox), publisher(stack, broker)
    eventually(lambda: not shut(lanes))
    for number in range(100):
        publish(flooder, number)
    publish("operator", "stop")
    eventually(lambda: ("operator", "stop", False) in inbox.taken, within_s=PATIENCE_S / 2)
    assert (len(inbox.taken), inbox.errors) == (2, [])  # all the rest of the flood still waits, or is lost


def test_each_command_comes_once_also_after_the_lanes_are_renewed(stack, connect, mosquitto):
    inbox, publish = Inbox(), publisher(stack, mosquitto)
    lanes = connect(mosquitto, inbox)
    lanes.renew(Endpoint(HOST, mosquitto.port))  # while the first ones are still connecting
    eventually(lambda: not shut(lanes))
    users = ["operator", "metrologist", "viewer"]
    for user in users:
        publish(user, "first", retain=user == "operator")
    eventually(lambda: len(inbox.taken) == 3)
    lanes.renew(Endpoint(HOST, mosquitto.port))
    eventually(lambda: not shut(lanes))
    for user in users:
        publish(user, "last")
    eventually(lambda: sum(value == "last" for _, value, _ in inbox.taken) >= 3)
    live = [(user, value, False) for user in users for value in ("first", "last")]
    assert sorted(inbox.taken) == sorted([*live, ("operator", "first", True)])


def test_a_user_whose_own_lane_is_refused_is_served_by_the_common_one(stack, connect, mosquitto, monkeypatch):
    real = Endpoint.client
    made = []

    def only_the_first_connects(endpoint):
        made.append(real(endpoint))
        if len(made) > 1:
            made[-1].loop_start = lambda: None
        return made[-1]

    inbox, publish = Inbox(), publisher(stack, mosquitto)
    monkeypatch.setattr(Endpoint, "client", only_the_first_connects)
    lanes = connect(mosquitto, inbox)
    eventually(lambda: shut(lanes) == 2)
    publish("operator", "stop")
    assert eventually(lambda: inbox.taken) == [("operator", "stop", False)]


def test_a_stop_is_heard_while_its_own_lane_is_silent(stack, connect, mosquitto):
    inbox, publish = Inbox(), publisher(stack, mosquitto)
    lanes = connect(mosquitto, inbox)
    eventually(lambda: not shut(lanes))
    lanes._own["operator"]._client.on_message = None
    publish("operator", "stop")
    assert eventually(lambda: inbox.taken) == [("operator", "stop", False)]


def test_closed_lanes_leave_no_socket_to_the_garbage_collector(stack, connect, mosquitto):
    stack.callback(gc.enable)
    gc.disable()
    before = descriptors()
    lanes = connect(mosquitto, Inbox())
    eventually(lambda: not shut(lanes))
    lanes.renew(Endpoint(HOST, mosquitto.port))
    lanes.close()
    eventually(lambda: descriptors() <= before)


def test_own_lanes_leave_a_brokers_places_to_the_gateway(stack, connect):
    lanes = connect(stack.enter_context(Mosquitto(settings=["max_connections 1"])), Inbox())
    eventually(lambda: shut(lanes) == 2)
    lanes.tend(connected=True)
    assert len(lanes._own) == 2
    lanes.tend(connected=False)
    assert (lanes._own, lanes.hearing()) == ({}, True)


def test_the_status_is_offline_while_commands_are_not_heard(stack, rig, monkeypatch):
    monkeypatch.setattr("controller.mqtt.gateway._LANES_PATIENCE_S", 0)
    other_port = free_port()
    broker = stack.enter_context(Mosquitto(settings=["max_connections 1", f"listener {other_port} {HOST}"]))
    client = stack.enter_context(closing(StationClient(Endpoint(HOST, other_port), "single-post", "viewer")))
    gateway = Gateway(rig.station, Endpoint(HOST, broker.port), on_error=None)
    gateway.start()
    stack.callback(gateway.close, 0)
    assert eventually(lambda: gateway.pump() or client.status)["online"] is False
    assert not gateway.listening.is_set()
    gateway._lanes.renew(Endpoint(HOST, other_port))
    eventually(lambda: gateway.pump() or client.status["online"])
    assert gateway.listening.is_set()
