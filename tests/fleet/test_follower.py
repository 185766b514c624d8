"""One station's follower, with its messages handed to it in any order."""

import json
import random
from contextlib import closing

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from controller.journal import chain
from controller.journal.reader import JournalReader
from controller.journal.verify import verify
from tools.fleet.follower import MAX_RETRY_S, WINDOW, Follower


def history(count, start=(), note="first", **fields):
    records = list(start)
    while len(records) < count:
        draft = {"seq": len(records) + 1, "kind": "alarm", "station": "north", "unit": None, "time": "t", "note": note}
        records.append(chain.link(draft | fields, records[-1]["hash"] if records else chain.GENESIS))
    return records


class Desk:
    def __init__(self, folder):
        self.folder, self.asked, self.events, self.now_s = folder, [], [], 0.0
        self.follower = Follower("north", folder, self.asked.append, self.events.append)

    def send(self, branch, *payloads, retained=False):
        for each in payloads:
            self.follower.take(
                branch, each if isinstance(each, bytes) else json.dumps(each).encode(), retained, self.now_s
            )

    def beat(self, records, times=1, retained=False):
        last_hash = records[-1]["hash"] if records else chain.GENESIS
        for _ in range(times):
            self.now_s += 1
            self.send("status", {"online": True, "last_seq": len(records), "last_hash": last_hash}, retained=retained)

    def serve(self, records, seconds, arrives=lambda: True):
        """Be a station that answers each request."""
        for _ in range(seconds):
            answered = len(self.asked)
            self.beat(records)
            while answered < len(self.asked):
                wanted, answered = self.asked[answered], answered + 1
                self.send("records", *(x for x in records[wanted["from_seq"] - 1 : wanted["to_seq"]] if arrives()))

    def faults(self):
        return [each["code"] for each in self.events if each["event"] == "fault"]

    def stored(self):
        with closing(JournalReader(self.folder)) as journal:
            assert verify(journal).faults == []
            return list(journal.records())


@pytest.fixture
def desk(tmp_path):
    desk = Desk(tmp_path / "north")
    yield desk
    desk.follower.close()


def test_records_in_their_turn_need_no_request(desk):
    records = history(5)
    for count in range(1, 6):
        desk.beat(records[:count])
        desk.send("records", records[count - 1], records[0])
    desk.beat(records)
    assert (desk.stored(), desk.asked, desk.faults(), desk.follower.level) == (records, [], [], True)


def test_a_long_backlog_is_fetched_a_window_at_a_time(desk):
    records = history(WINDOW + 20)
    desk.serve(records, 2)
    assert [(each["from_seq"], each["to_seq"]) for each in desk.asked] == [(1, WINDOW), (WINDOW + 1, WINDOW + 20)]
    assert desk.stored() == records


@pytest.mark.parametrize("seed", range(3))
def test_loss_repeats_and_disorder_leave_each_record_stored_and_reported_once(desk, seed):
    records, chance = history(40), random.Random(seed)
    desk.send("records", *chance.choices(records, k=60))
    desk.serve(records, 200, lambda: chance.random() > 0.2)
    assert desk.stored() == records
    assert [each["record"] for each in desk.events if each["event"] == "record"] == records


@pytest.mark.parametrize("restored_to, now_at", [(3, 3), (3, 4), (3, 6), (3, 7), (3, 20), (0, 0), (0, 9)])
def test_a_restored_station_is_reported_once_and_nothing_is_overwritten(desk, restored_to, now_at):
    old = history(6)
    desk.send("records", *old)
    desk.serve(history(now_at, old[:restored_to], "second"), 30)
    assert (desk.faults(), desk.stored(), desk.follower.level) == (["history_changed"], old, False)


def test_another_record_under_a_stored_number_is_reported(desk):
    desk.send("records", *history(2), history(1, note="second")[0])
    assert (desk.faults(), desk.stored()) == (["history_changed"], history(2))


def test_an_old_status_is_not_taken_for_a_restore(desk):
    records = history(4)
    desk.send("records", *records)
    desk.beat(records[:2], times=5, retained=True)
    desk.beat(records[:3], times=2)
    desk.beat(records)
    assert desk.faults() == []


def test_an_edited_record_holds_the_copy_back_until_the_true_one_comes(desk):
    records = history(5)
    desk.serve([*records[:2], records[2] | {"note": "edited"}, *records[3:]], 20)
    assert (desk.follower.faults, desk.stored()) == (
        {"bad_record": "records: record 3 does not match its hash"},
        records[:2],
    )
    desk.serve(records, 40)
    assert (desk.follower.faults, desk.stored()) == ({}, records)


def test_a_silent_station_is_reported_and_asked_ever_more_rarely(desk):
    desk.beat(history(3), times=3600)
    assert desk.faults() == ["no_resend"]
    assert 3600 / MAX_RETRY_S <= len(desk.asked) < 3600 / MAX_RETRY_S + 10
    desk.send("link", b"0", b"1")
    desk.serve(history(3), 2)
    assert desk.stored() == history(3)


def test_a_refusal_is_reported(desk):
    desk.beat(history(1), times=2)
    refusal = {"accepted": False, "reason": "unknown_user", "message": "No such user"}
    desk.send("reply", refusal | {"id": "someone else's"})
    assert desk.faults() == []
    desk.send("reply", refusal | {"id": desk.asked[0]["id"]})
    assert desk.follower.faults == {"resend_refused": "unknown_user: No such user"}


def test_a_folder_that_cannot_be_written_is_reported_and_tried_again(desk):
    desk.folder.write_text("a file in the way")
    desk.serve(history(2), 3)
    assert desk.faults() == ["storage"]
    desk.folder.unlink()
    desk.serve(history(2), 3)
    assert (desk.follower.faults, desk.stored()) == ({}, history(2))


def test_a_copy_that_is_taken_away_is_fetched_again(desk):
    desk.serve(history(2), 3)
    moved = desk.folder.rename(desk.folder.with_name("moved"))
    desk.serve(history(3), 3)
    assert (desk.faults(), desk.follower.faults, desk.stored()) == (["storage"], {}, history(3))
    with closing(JournalReader(moved)) as old:
        assert list(old.records()) == history(2)


@pytest.mark.parametrize(
    "payload",
    [
        history(1, station="south")[0],
        *(history(1, **{key: value})[0] for key, value in [("seq", True), ("seq", 2**63), ("kind", 1), ("unit", [])]),
        history(1, note=json.loads("[" * 100 + "]" * 100))[0],
        history(1)[0] | {"note": float("nan")},
        history(1)[0] | {"note": "\ud800"},
        b"[" * 100_000,
        b"9" * 5000,
        b"\xff",
    ],
    ids=lambda _: "",
)
def test_what_no_station_would_send_is_not_stored(desk, payload):
    desk.send("records", payload)
    assert (desk.faults(), desk.follower.last_seq) == (["bad_record"], 0)


def test_no_payload_raises(desk):
    leaf = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3) | st.just(chain.GENESIS)
    keys = st.sampled_from([*history(1)[0], "online", "last_seq", "last_hash", "id", "accepted"])
    changes = st.dictionaries(keys, leaf | st.lists(leaf, max_size=2), max_size=3)
    whole = history(1, [])[0] | {"online": True, "last_seq": 1, "last_hash": chain.GENESIS}

    @settings(max_examples=150)
    @given(st.sampled_from(["records", "status", "reply", "link"]), st.binary() | changes.map(whole.__or__))
    def send(branch, payload):
        desk.send(branch, payload)

    send()
    assert desk.follower.last_seq == 0
