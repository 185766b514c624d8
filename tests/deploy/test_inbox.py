import json

import pytest

from controller.mqtt.inbox import Inbox

BURST = 20


class Front:
    """An inbox before the rig's desk, on the rig's clock."""

    def __init__(self, rig):
        self.rig = rig
        self.inbox = Inbox(rig.station, lambda user, reply: rig.replies.append(reply), lambda: rig.clock.ms / 1000)

    def put(self, user, command_id, action="pause", unit="asn1", **fields):
        command = {"id": command_id, "expires": "2999-01-01T00:00:00Z", "action": action, "unit": unit, **fields}
        self.inbox.put(user, json.dumps(command).encode())

    def flood(self, user, count=3000, first=0, **fields):
        for number in range(first, first + count):
            self.put(user, f"{user}-{number}", **fields)

    def serve(self, most=10**6):
        served = 0
        while served < most and self.inbox.serve():
            served += 1
        self.rig.station.clerk.tick()
        return served

    def stored(self, command_id):
        return self.rig.station.journal.reader.reply(command_id)


@pytest.fixture
def front(make_rig):
    return Front(make_rig(f"station.command_burst={BURST}", "station.commands_per_s=10"))


def start_load(rig):
    assert rig.send("dispense", "asn1", volume_l=5000)["accepted"]
    rig.until(lambda: rig.state("asn1")["volume_l"])


def test_another_user_waits_for_one_command_of_a_flood(front):
    start_load(front.rig)
    front.flood("viewer")
    front.put("operator", "mine")
    front.serve(2)
    assert front.stored("mine")["accepted"]


def test_a_limited_command_is_not_stored_and_its_id_is_not_used(front):
    front.flood("operator", BURST)
    front.put("operator", "late", "dispense", volume_l=100)
    assert [(reply["id"], reply["reason"]) for reply in front.rig.replies] == [("late", "rate_limited")]
    assert (front.serve(), front.stored("late"), front.inbox.limited) == (BURST, None, 1)
    front.rig.run(0.2)
    front.put("operator", "late", "dispense", volume_l=100)
    front.serve()
    assert front.stored("late")["accepted"]


def test_a_flood_that_goes_on_stores_nothing_more_and_is_seldom_answered(front):
    served = 0
    for scan in range(300):
        front.flood("viewer", 10, first=10 * scan)
        served += front.serve()
        front.rig.step()
    assert served == BURST
    assert sum(reply["reason"] == "rate_limited" for reply in front.rig.replies) <= 100 + 3 * 10
    front.rig.skip(11)
    front.flood("viewer", 10, first=3000)
    assert front.serve() == 10


def test_a_users_own_stop_passes_its_flood_and_nothing_starts_behind_it(front):
    start_load(front.rig)
    front.flood("operator", action="dispense", volume_l=100, order="stop")
    front.put("operator", "halt", "stop")
    assert front.serve() == 1
    assert front.rig.finish("asn1")["outcome"] == "stopped"


def test_a_flood_of_stops_is_thinned_and_hides_no_stop_of_another_unit(front):
    start_load(front.rig)
    front.flood("operator", action="stop", unit="elsewhere")
    front.flood("viewer", action="stop")
    front.put("operator", "halt", "stop")
    assert front.serve() == 2 * BURST + 2
    assert front.rig.finish("asn1")["outcome"] == "stopped"


def test_unknown_names_share_one_limit(front):
    for number in range(500):
        front.put(f"nobody{number}", number)
    assert front.serve() == BURST


def test_a_large_command_counts_for_more_and_still_gets_its_refusal(front):
    for number in range(BURST):
        front.inbox.put("viewer", json.dumps({"order": "x" * 10**6, "id": f"big{number}"}).encode())
    assert front.serve() == 4
    assert front.stored("big0")["reason"] == "too_large"


def test_the_default_lets_a_script_send_bursts(rig):
    front = Front(rig)
    for second in range(3):
        front.flood("operator", 400, first=400 * second)
        assert front.serve() == 400
        rig.run(1)
