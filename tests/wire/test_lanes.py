"""The connections for commands, against Mosquitto. The station is on the virtual clock."""

import json
import threading
from contextlib import closing

import pytest

from controller.mqtt.endpoint import Endpoint
from controller.mqtt.lanes import Lanes
from tests.programs import HOST, PATIENCE_S, Mosquitto, eventually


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
    eventually(lambda: not lanes.shut())
    for number in range(100):
        publish(flooder, number)
    publish("operator", "stop")
    eventually(lambda: ("operator", "stop", False) in inbox.taken, within_s=PATIENCE_S / 2)
    assert (len(inbox.taken), inbox.errors) == (2, [])  # all the rest of the flood still waits, or is lost


def test_each_command_comes_once_also_after_the_lanes_are_renewed(stack, connect, mosquitto):
    inbox, publish = Inbox(), publisher(stack, mosquitto)
    lanes = connect(mosquitto, inbox)
    lanes.renew(Endpoint(HOST, mosquitto.port))  # while the first ones are still connecting
    eventually(lambda: not lanes.shut())
    users = ["operator", "metrologist", "viewer"]
    for user in users:
        publish(user, "first", retain=user == "operator")
    eventually(lambda: len(inbox.taken) == 3)
    lanes.renew(Endpoint(HOST, mosquitto.port))
    eventually(lambda: not lanes.shut())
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
    eventually(lambda: lanes.shut() == 2)
    publish("operator", "stop")
    assert eventually(lambda: inbox.taken) == [("operator", "stop", False)]
