from hypothesis import given
from hypothesis import strategies as st

from controller.mqtt.copies import MAX_UNMATCHED, Copies


@given(st.lists(st.sampled_from([b"dispense", b"pause", b"stop"]), max_size=8), st.data())
def test_however_two_lanes_take_turns_each_command_is_served_once_and_in_order(sent, data):
    copies, served, now_s = Copies(), [], 0
    left = {"own": iter(sent), "common": iter(sent)}
    for lane in data.draw(st.permutations(["own", "common"] * len(sent))):
        payload = next(left[lane])
        now_s += data.draw(st.sampled_from([0, 1]))
        if copies.first_by_own(payload, now_s) if lane == "own" else copies.first_by_common(payload, True, now_s):
            served.append(payload)
    assert (served, copies._counts) == (sent, {})


def test_a_stop_does_not_overtake_a_dispense_that_the_common_lane_has_lost():
    copies = Copies()
    assert all(copies.first_by_own(b"flood", 0) for _ in range(200))
    assert not copies.first_by_common(b"stop", True, 0.01)
    assert copies.first_by_own(b"dispense", 0.02)
    assert copies.first_by_own(b"stop", 0.03)


def test_a_late_copy_of_a_flood_too_long_to_remember_is_not_served_again():
    copies, flood = Copies(), [b"%d" % number for number in range(2 * MAX_UNMATCHED)]
    assert all(copies.first_by_own(each, 0) for each in flood)
    assert not any(copies.first_by_common(each, True, 10) for each in flood)
    assert len(copies._counts) <= MAX_UNMATCHED
