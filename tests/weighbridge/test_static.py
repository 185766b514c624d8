import pytest

from controller.errors import InputError
from tools.templates import template

CAR = "50123454"


@pytest.fixture
def yard(make_yard):
    return make_yard("mode=static")


def bring(yard, load="loaded"):
    yard.turn(car=load)
    yard.until("stable")


def take_away(yard):
    yard.turn(car="none")
    yard.until("idle")
    yard.rig.until(lambda: not yard.truth()["on_track"])


def test_a_car_goes_through_every_state_and_is_stored_once(yard):
    seen = []

    def reached(state):
        now = yard.rig.station.core.units["bridge1"].machine.state
        seen.extend([now] * (seen[-1:] != [now]))
        return now == state

    assert yard.refusal("weigh", car=CAR) == "no_car"
    yard.turn(car="loaded")
    yard.rig.until(lambda: reached("stable"))
    reply = yard.send("weigh", car="5012 3454")
    assert yard.refusal("weigh", car=CAR) == "already_weighed"
    yard.turn(car="none")
    yard.rig.until(lambda: reached("idle"))

    assert seen == ["idle", "arriving", "stable", "weighed", "leaving", "idle"]
    (record,) = yard.rig.records("weighing")
    assert record["mass_t"] == reply["mass_t"] == pytest.approx(yard.truth()["cars"][0]["mass_t"], abs=0.05)
    assert round(record["mass_t"] * 1000) % 50 == 0
    assert (record["car"], record["side"], record["mode"], record["by_hand"]) == (CAR, "loaded", "static", False)
    assert (record["scale"]["scale_static_class"], record["scale"]["scale_e_kg"]) == ("III", 50)
    assert record["scale_verified_on"] == "2026-01-01"


def test_a_car_across_an_end_is_not_weighed_however_still(yard):
    yard.turn(car="loaded", car_offset_m=-5)
    yard.rig.until(lambda: yard.rig.station.core.units["bridge1"].platform.kg > 20_000)
    yard.rig.until(lambda: yard.rig.station.core.units["bridge1"].platform.rest_kg)
    assert yard.refusal("weigh", car=CAR) == "partly_on"
    assert yard.refusal("zero") == yard.refusal("set_mode", mode="in-motion") == "not_empty"


@pytest.mark.parametrize(
    ("key", "value", "reason", "alarm"),
    [
        ("weighbridges.bridge1.noise_kg", 18, "moving", None),  # too little for the indicator's own flag
        ("weighbridges.bridge1.debris_kg", 130_000, "overload", "overload"),
        ("devices.indicator.link", "garbage", "scale_stale", "scale_lost"),
        ("devices.track.link", "down", "sensors_lost", "sensors_lost"),
    ],
)
def test_no_doubtful_weight_is_stored(yard, key, value, reason, alarm):
    bring(yard, "loaded")
    yard.rig.plant.set(key, value)
    yard.rig.run(3)
    assert yard.refusal("weigh", car=CAR) == yard.state()["hindrance"] == reason
    assert list(yard.rig.alarms()) == [alarm] * bool(alarm)
    assert not yard.rig.records("weighing")


def test_no_weight_is_stored_while_the_scan_hangs(yard):
    bring(yard)
    yard.rig.skip(1)
    assert yard.refusal("weigh", car=CAR) == "scale_stale"


def test_the_alarm_tells_why_the_scale_is_lost(yard):
    yard.rig.plant.set("devices.indicator.link", "down")
    yard.rig.run(3)
    assert yard.rig.records("alarm")[-1]["detail"] == "indicator: cannot connect"
    assert (yard.state()["state"], yard.state()["weight_t"]) == ("not_ready", None)


def test_a_spike_never_enters_a_record(yard):
    bring(yard, "empty")
    yard.turn(spike_kg=5000)
    yard.rig.step()
    assert yard.refusal("weigh", car=CAR) == "moving"
    yard.until("stable")
    assert yard.send("weigh", car=CAR)["mass_t"] == pytest.approx(yard.truth()["cars"][0]["mass_t"], abs=0.05)


def test_an_automatic_bridge_takes_the_expected_cars_in_turn(make_yard):
    yard = make_yard("mode=static", "static.automatic=true")
    yard.send("expect", cars=[CAR])
    for _ in range(2):
        yard.turn(car="empty")
        yard.until("weighed")
        take_away(yard)
    assert [(each["car"], each["side"]) for each in yard.rig.records("weighing")] == [(CAR, "empty"), (None, "empty")]


def test_zeroing_is_bounded_in_all_and_recorded(yard):
    yard.turn(debris_kg=-3000)
    yard.until("off_zero")
    assert yard.state()["weight_t"] == -3
    assert yard.send("zero")["accepted"]
    yard.until("idle")
    yard.turn(debris_kg=-4500)
    yard.until("off_zero")
    assert yard.refusal("zero") == "zero_range"
    (record,) = yard.rig.records("zero")
    assert record["zero_kg"] == pytest.approx(-3000, abs=10)
    assert (record["user"], record["automatic"], record["scale"]["scale_e_kg"]) == ("operator", False, 50)
    yard.rig.run(31)
    assert "off_zero" in yard.rig.alarms()
    bring(yard, "empty")
    assert yard.refusal("weigh", car=CAR) == "not_zeroed"


def test_a_small_drift_is_zeroed_unasked(yard):
    yard.turn(debris_kg=80)
    yard.until("off_zero")
    yard.until("idle")
    (record,) = yard.rig.records("zero")
    assert record["automatic"]
    assert record["shift_kg"] == pytest.approx(80, abs=10)


def test_a_restart_keeps_the_zero_the_mode_and_the_weighed_car(make_yard):
    yard = make_yard("sim.debris_kg=500")
    yard.send("set_mode", mode="static")
    yard.send("zero")
    bring(yard, "empty")
    yard.rig.crash()
    yard.until("stable")
    assert yard.send("weigh", car=CAR)["mass_t"] == pytest.approx(yard.truth()["cars"][0]["mass_t"], abs=0.05)
    yard.rig.crash()
    yard.rig.run(4)
    assert yard.refusal("weigh", car=CAR) == "already_weighed"


def test_a_lapsed_verification_is_alarmed_and_recorded(make_yard):
    yard = make_yard("certificate.valid_until=2026-01-14")
    yard.send("enter_weight", car=CAR, side="empty", mass_t=24)
    assert "verification_expired" in yard.rig.alarms()
    assert yard.rig.records("weighing")[0]["scale_in_date"] is False


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("motion_class = 0.2", "", "motion_class: required"),
        ("max_t = 200", "max_t = 5", r"min_t \(10\) must be less than max_t \(5\)"),
        ('b_outer = { device = "track", address = 3', 'b_outer = { device = "indicator", address = 3', "one device"),
        ("min_free_mb = 200", "scan_ms = 50", "scan_ms of at most 21"),
        ('clear_b = { device = "track", address = 5 }\nautomatic = false', "automatic = true", "half on"),
    ],
)
def test_a_config_that_cannot_weigh_is_refused(make_rig, tmp_path, old, new, complaint):
    path = tmp_path / "station.toml"
    path.write_text(template("weighbridge").read_text().replace(old, new))
    with pytest.raises(InputError, match=complaint):
        make_rig(config=path)
