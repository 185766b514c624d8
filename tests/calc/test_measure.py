import json

import pytest
from pytest import approx

from controller.calc.jobs import calculate_data
from controller.errors import InputError
from tests.calc.results import codes

JOBS = {
    1: {"rank": 1, "nominal_dm3": 100, "material": "brass"},
    2: {"rank": 2, "nominal_dm3": 1000, "material": "steel", "reference_dm3": 100, "reference_material": "steel"},
}
ROWS = {
    1: {"mass_kg": 99.77, "water_c": 16, "air_c": 17, "pressure_mmhg": 750},
    2: {"fills": 10, "added_dm3": 0, "water_c": 20},
}
# From the printed tables: water 998.9382 kg/m³, air 1.201 kg/m³, n = 1.00026 for brass.
DM3_AT_20_PER_KG = 1000 * (8000 - 1.201) / (8000 * (998.9382 - 1.201)) * 1.00026
NECK = {"divisions": 20, "water_c": 20, "upper_dm3": 9.9, "lower_dm3": 10.1}


def verify(rank, *changes, **job):
    return calculate_data("measure", JOBS[rank] | job, [ROWS[rank] | change for change in changes or ({}, {})])


def test_weighing_agrees_with_the_printed_tables():
    result = verify(1, {"mass_kg": 99.768}, {"mass_kg": 99.772})
    assert result["capacity_dm3"] == approx(99.77 * DM3_AT_20_PER_KG, rel=1e-5)
    assert result["error_pct"] == approx(-0.0072, abs=0.001)
    assert (result["verdict"], result["certificate"]) == ("pass", True)
    assert json.loads(json.dumps(result, allow_nan=False)) == result


def test_portions_add_up():
    portions = [(1, 40), (1, 40), (1, 19.77), (2, 50), (2, 49.77)]
    result = verify(1, *({"determination": number, "mass_kg": mass} for number, mass in portions))
    assert result["capacity_dm3"] == approx(verify(1)["capacity_dm3"], rel=1e-12)


def test_filling_across_materials():
    # (1000 · 1.00018 + 0.5) / 1.00036 = 1000.319885
    row = {"water_c": 25, "added_dm3": 0.5}
    result = verify(2, row, row, material="aluminium")
    assert (result["capacity_dm3"], result["error_pct"]) == approx((1000.319885, -0.031978), abs=1e-6)


def test_topping_up_the_reference_after_draining_means_a_smaller_measure():
    assert verify(2, {"added_dm3": 0.3}, {"added_dm3": 0.3}, method="draining")["capacity_dm3"] == approx(999.7)


def test_a_set_of_references():
    # (900 · 1.00018 + 100.02 · 1.000315 − 0.1) / 1.00018 = 999.933518
    big = {"fills": 9, "water_c": 25}
    small = {"fills": 2, "water_c": 25, "reference_dm3": 50.01, "reference_material": "brass", "added_dm3": -0.1}
    result = verify(2, *(row | {"determination": number} for number in (1, 2) for row in (big, small)))
    assert result["capacity_dm3"] == approx(999.933518, abs=1e-6)
    assert result["determinations"][0]["fills"] == 11


@pytest.mark.parametrize(
    ("added", "repeatable", "verdict"),
    [
        ((0.1, 0.6), True, "pass"),
        ((0.1, 0.601), False, "fail"),
        ((1.001, 1.001), True, "pass"),  # the error is taken of the actual capacity
        ((1.002, 1.002), True, "fail"),
        ((-1, -1), True, "fail"),
    ],
)
def test_limits(added, repeatable, verdict):
    result = verify(2, *({"added_dm3": value} for value in added))
    assert (result["repeatable"], result["verdict"]) == (repeatable, verdict)


def test_rank_1_has_its_own_limits():
    assert not verify(1, {"mass_kg": 99.76}, {"mass_kg": 99.771})["repeatable"]
    assert not verify(1, {"mass_kg": 99.79}, {"mass_kg": 99.79})["within_limits"]


def test_neck():
    neck = verify(2, neck=NECK)["neck"]
    assert (neck["division_dm3"], neck["bottom_mark_dm3"], neck["top_mark_dm3"]) == approx((1, 989.9, 1009.9))
    weighed = verify(1, neck={"divisions": 50, "water_c": 16, "upper_kg": 0.5, "lower_kg": 0.498})["neck"]
    assert weighed["division_dm3"] == approx(0.998 / 50 * DM3_AT_20_PER_KG, rel=1e-5)


def reference(kind, **fields):
    return {"references": [{"kind": kind, **fields}], "date": "2026-02-10"}


@pytest.mark.parametrize(
    ("rank", "rows", "job", "code"),
    [
        (2, [{"water_c": 14.9}, {"water_c": 15}], {}, "water_temperature"),
        (2, [{}, {"water_c": 20.6}], {}, "water_temperature_drift"),
        (1, [{}, {"vessel_c": 16.3}], {}, "water_temperature_drift"),
        (2, [{}, {"air_c": 26}], {}, "air_temperature"),
        (1, [{}, {"air_c": 17.6}], {}, "air_temperature_drift"),
        (2, [{}, {"pressure_mmhg": 620}], {}, "air_pressure"),
        (1, [{}, {"pressure_mmhg": 761}], {}, "air_pressure_drift"),
        (1, [{"drip_s": 60}, {"drip_s": 30}], {}, "drip_time"),
        (2, [{"drip_s": 30}, {"reference_drip_s": 30}], {}, "drip_time"),
        (1, [{"hold_min": 10}, {"hold_min": 9}], {}, "hold_time"),
        (2, [{"fills": 50, "reference_dm3": 20}, {"fills": 100, "reference_dm3": 10}], {}, "too_many_transfers"),
        (2, [{"fills": 6}] * 2, {"nominal_dm3": 6000, "reference_dm3": 1000}, "nominal_capacity"),
        (1, [], {"water": "drinking"}, "water_kind"),
        (2, [], {"humidity_pct": 29}, "humidity"),
        (2, [], {"levelled": False}, "not_levelled"),
        (2, [], {"leak_hold_min": 19}, "leak_hold_time"),
        (1, [], reference("scale", error_limit_pct=0.01), "reference_limit"),
        (2, [], reference("measure", error_limit_pct=0.05), "reference_limit"),
        (2, [], reference("thermometer", error_limit_c=0.1), "thermometer_limit"),
        (2, [], reference("measure", valid_until="2026-02-09"), "reference_expired"),
        (1, [], {"design": {"mark_width_mm": 0.3}}, "mark_width"),
        (2, [], {"design": {"mark_width_mm": 0.5, "cone_angle_deg": 40}}, "cone_angle"),
        (2, [], {"neck": NECK | {"divisions": 4}}, "scale_division"),
        (2, [], {"neck": NECK | {"length_mm": 79}}, "division_height"),
        (2, [], {"neck": NECK, "design": {"neck_diameter_mm": 570}}, "division_height"),  # 3.92 mm to the litre
        (2, [], {"neck": NECK | {"upper_dm3": 12}}, "scale_span"),
    ],
)
def test_a_breach_keeps_the_verdict_and_withholds_the_certificate(rank, rows, job, code):
    result = verify(rank, *rows, **job)
    assert codes(result) == [code]
    assert (result["verdict"], result["certificate"]) == ("pass", False)


def test_drift_at_its_limit_is_no_breach():
    assert verify(1, {"water_c": 15.9}, {"water_c": 16.1, "air_c": 17.5, "pressure_mmhg": 760})["breaches"] == []


def test_a_negative_step_fails_with_or_without_rows():
    assert verify(2, trial_ok=False)["verdict"] == "fail"
    result = calculate_data("measure", JOBS[2] | {"inspection_ok": False}, [])
    assert (result["verdict"], result["capacity_dm3"], result["failed_steps"]) == ("fail", None, ["inspection"])


@pytest.mark.parametrize(
    ("rank", "rows", "job", "message"),
    [
        (1, [{}], {}, "two determinations.* hold 1"),
        (1, [{}] * 3, {}, "reading 3: .*column determination"),
        (1, [{"determination": 1}, {}], {}, "reading 2: say whether"),
        (1, [{}, {"pressure_mmhg": 100.2}], {}, "row 2: pressure_mmhg"),
        (1, [], {"method": "filling"}, "rank 1 is verified by weighing"),
        (1, [], {"neck": NECK}, "takes lower_kg and upper_kg"),
        (2, [], {"reference_material": None}, "needs reference_material"),
        (2, [{}, {"added_dm3": -1000}], {}, "determination 2: .*no water"),
    ],
)
def test_what_is_impossible_is_refused(rank, rows, job, message):
    with pytest.raises(InputError, match=message):
        verify(rank, *rows, **job)
