import json
import math
import random

import pytest
from pytest import approx

from controller.calc.calibration import capacity_table
from controller.calc.jobs import calculate_data
from controller.calc.kind import RowError
from controller.errors import InputError
from controller.metrology import circle
from tests.calc.results import codes
from tests.calc.vessels import Tank

TANKS = [
    Tank(),
    Tank((4730,), 2980, apex_mm=0),
    Tank((3000, 2996, 2990), 1000, apex_mm=-90, dip_share=0, station_mm=(900, 300, 1500)),
    Tank((22790, 22794, 22797, 22801, 22803, 22806, 22806, 22808), apex_mm=-110, lean=(0.002, -0.001)),
    Tank(tuple(range(45600, 45636, 3)), apex_mm=230, dip_share=0.95, station_mm=(-4000, 2500, 1700)),
]


def calibrate(shape=TANKS[0], rows=None, **job):
    return calculate_data("tank-table", shape.job() | job, shape.shots() if rows is None else rows)


def strays(result):
    return [shot["shot"] for section in result["sections"] for shot in section["shots"] if shot["stray"]]


def diameters(result):
    return [belt["diameter_mm"] for belt in result["belts"]]


@pytest.mark.parametrize("tank", TANKS)
def test_ideal_shots_give_the_true_shape(tank):
    result = calibrate(tank)
    top_mm = tank.belt_mm * len(tank.diameters_mm) - tank.apex_mm * (1 - tank.dip_share)
    assert (codes(result), diameters(result)) == ([], approx(tank.diameters_mm, abs=0.001))
    assert result["limit_level_mm"] == approx(top_mm)
    assert [row["level_cm"] for row in result["table"]] == list(range(int(top_mm // 10) + 1))
    # Half a unit of the rounding, and the last printed digit of the weights in (Г.12).
    slack_m3 = 0.00051 + 1e-4 * abs(result["bottom_unevenness_m3"])
    for row in result["table"]:
        assert row["volume_m3"] == approx(tank.volume_m3(10 * row["level_cm"]), abs=slack_m3), row
    assert result["dead_space_m3"] == approx(tank.volume_m3(305), abs=slack_m3)
    assert result["dead_space_table"] == result["table"][:31]
    for belt, diameter_mm in zip(result["belts"], tank.diameters_mm, strict=True):
        area_m3_mm = math.pi * diameter_mm**2 / 4e9
        assert belt["coefficient_m3_mm"] == approx(area_m3_mm)
        assert belt["millimetre_table"][6] == {"level_mm": 7, "volume_m3": round(7 * area_m3_mm, 3)}
    assert json.loads(json.dumps(result, allow_nan=False)) == result


@pytest.mark.parametrize("tank", [TANKS[0], TANKS[3]])
def test_noise_and_ovality_are_no_strays_and_keep_the_limit(tank):
    for seed in range(3):
        result = calibrate(tank, tank.shots(noise_mm=3, seed=seed, oval_mm=12 * seed))
        assert codes(result) == []
        for row in result["table"][30:]:
            assert row["volume_m3"] == approx(tank.volume_m3(10 * row["level_cm"]), rel=0.002)


def test_the_fit_solves_the_standards_equations():
    chance = random.Random(1)
    points = [(4000 * math.cos(n) + chance.gauss(900, 9), 4000 * math.sin(n) + chance.gauss(0, 9)) for n in range(12)]
    a, b, radius = circle.fit_circle(points)
    radii = [math.hypot(x - a, y - b) for x, y in points]
    assert radius == approx(sum(radii) / 12)
    for axis, centre in enumerate((a, b)):
        terms = [p[axis] - radius * (p[axis] - centre) / r for p, r in zip(points, radii, strict=True)]
        assert centre == approx(sum(terms) / 12, abs=0.001)


def test_tilt_and_its_term_in_the_limit_level():
    tank = Tank(lean=(0.003, 0.004))
    result = calibrate(tank, dip_radius_mm=3400, tilt_angle_deg="120°00′")
    assert (result["tilt"], result["tilt_azimuth_deg"]) == approx((0.005, 53.1301))
    sine = 0.005 / math.hypot(1, 0.005)
    assert result["limit_level_mm"] == approx(sine * (7850.5 * sine + 7450 / 0.005 - 1700) - 12)


@pytest.mark.parametrize("errors_mm", [{40: 25}, {40: -2500}, {40: 40000}, {37: -300, 38: -320, 44: 60}])
def test_stray_shots_are_named_and_left_out(errors_mm):
    rows = TANKS[0].shots(noise_mm=1)
    for index, error_mm in errors_mm.items():
        rows[index]["distance_mm"] += error_mm
    result = calibrate(rows=rows)
    assert strays(result) == [index + 1 for index in errors_mm]
    assert diameters(result) == approx(TANKS[0].diameters_mm, abs=1.5)
    assert f"shot {min(errors_mm) + 1} (belt 3, lower section, azimuth " in result["breaches"][0]["message"]


@pytest.mark.parametrize("index", range(12, 24))
def test_an_oval_wall_does_not_hide_a_stray(index):
    rows = Tank().shots(noise_mm=2, seed=index, oval_mm=20)
    rows[index]["distance_mm"] -= 50
    sections = calculate_data("tank-table", Tank().job(), rows)["sections"]
    assert [shot["shot"] for section in sections for shot in section["shots"] if shot["stray"]] == [index + 1]


def test_a_dent_that_was_checked_stays_in_the_fit():
    rows = TANKS[0].shots()
    rows[3] |= {"distance_mm": rows[3]["distance_mm"] - 60, "keep": True}
    result = calibrate(rows=rows)
    assert (codes(result), diameters(result)[0]) == ([], approx(8536 - 2 * 60 / 12, abs=1))
    assert result["sections"][0]["largest_residual_mm"] == result["sections"][0]["shots"][3]["residual_mm"] < -40


@pytest.mark.parametrize(("unit", "scale"), [("mm", 1), ("m", 1000)])
def test_coordinates_in_a_far_away_frame(unit, scale):
    rows = []
    for shot in TANKS[0].shots():
        place = circle.shot_xyz_mm(shot["distance_mm"], shot["azimuth_deg"], shot["zenith_deg"])
        moved = {f"{axis}_{unit}": (value + 6.2e9) / scale for axis, value in zip("xyz", place, strict=True)}
        rows.append({"belt": shot["belt"], "section": shot["section"], **moved})
    result = calibrate(rows=rows[::-1])
    assert (codes(result), diameters(result)) == ([], approx(TANKS[0].diameters_mm, abs=0.001))


def test_packed_angles_are_read_when_declared_and_suspected_when_not():
    rows = TANKS[0].shots()
    for row in rows:
        minutes, seconds = divmod(round(row["zenith_deg"] * 3600), 60)
        row["zenith_deg"] = float(f"{minutes // 60}.{minutes % 60:02}{seconds:02}")
    assert diameters(calibrate(rows=rows, angles="packed")) == approx(TANKS[0].diameters_mm, abs=0.05)
    assert codes(calibrate(rows=rows), "warnings") == ["packed_angles"]
    assert codes(calibrate(), "warnings") == []


def test_internal_parts_by_volume_and_by_diameter():
    parts = [
        {"diameter_mm": 400, "from_mm": 1000, "to_mm": 5000},
        {"diameter_mm": 600, "length_mm": 350, "adds": True, "from_mm": 400, "to_mm": 1000},
        {"volume_m3": -0.5, "from_mm": 2000, "to_mm": 4000},
    ]
    plain, table = calibrate()["table"], calibrate(internals=parts)["table"]
    changes = [table[level_cm]["volume_m3"] - plain[level_cm]["volume_m3"] for level_cm in (40, 70, 300, 700)]
    assert changes == approx([0, 0.0495, 0.0990 - 0.2513 - 0.25, 0.0990 - 0.5027 - 0.5], abs=0.001)


def test_dead_space_from_the_top():
    assert calibrate(dead_space_mm=None, dead_space_from_top_mm=[7545, 7546]) | {"job": 0} == calibrate() | {"job": 0}


def test_a_dip_point_in_a_pit_gives_a_table_that_starts_at_the_bottom():
    result = calibrate(bottom_centre_mm=35, bottom_mm=[[35] * 8] * 8)
    assert [row["volume_m3"] for row in result["table"][:5]] == [0, 0, 0, 0, 0.286]
    assert capacity_table(result["table"]).levels_mm[0] == 30


@pytest.mark.parametrize(
    ("tank", "serial", "by_analogy"), [("РВС-400", "056", False), ("RVS-400", "7", True), ("RVS-700", "056", True)]
)
def test_another_tank_is_calibrated_by_analogy(tank, serial, by_analogy):
    assert calibrate(TANKS[1], tank=tank, serial=serial)["by_analogy"] is by_analogy


@pytest.mark.parametrize(
    ("job", "code"),
    [
        ({"base_height_mm": [7900, 7902.5]}, "base_height_repeat"),
        ({"dead_space_mm": [305, 307]}, "dead_space_repeat"),
        ({"dead_space_mm": [305]}, "dead_space_repeat"),
        ({"air_c": -6}, "air_temperature"),
        ({"pressure_kpa": 83}, "air_pressure"),
        ({"cleaned": False}, "not_cleaned"),
        ({"dip_height_mm": [0, -4]}, "dip_height"),
        ({"seam_heights_mm": [[1490, 2980, 4470, 5960, 7450]]}, "seam_sides"),
        ({"bottom_reused": True, "previous_base_height_mm": 7860}, "bottom_reused"),
        ({"references": [{"kind": "tacheometer", "error_limit_mm": 5}]}, "reference_limit"),
    ],
)
def test_a_breach_is_computed_and_listed(job, code):
    result = calibrate(**job)
    assert (codes(result), result["certificate"], len(result["table"])) == ([code], False, 744)


def test_a_thin_survey_and_swapped_belts_are_breaches():
    assert codes(calibrate(TANKS[1], TANKS[1].shots(count=8))) == ["few_shots"]
    swapped = [row | {"belt": {2: 3, 3: 2}.get(row["belt"], row["belt"])} for row in TANKS[0].shots()]
    assert codes(calibrate(rows=swapped)) == ["shot_height"]


@pytest.mark.parametrize(
    ("cut", "index", "cause"),
    [
        (slice(36, 48), 36, "belt 3, lower section, is missing"),
        (slice(96, 108), 95, "belt 5, upper section, is missing"),
        (slice(14, 24), 12, "belt 2, lower section, which starts here: too few points: it has 2"),
        (slice(18, 24), 12, "they must go round"),
    ],
)
def test_a_section_that_cannot_be_fitted_names_its_row(cut, index, cause):
    rows = TANKS[0].shots()
    del rows[cut]
    with pytest.raises(RowError, match=cause) as caught:
        calibrate(rows=rows)
    assert caught.value.index == index


@pytest.mark.parametrize(
    ("job", "cause"),
    [
        ({"seam_heights_mm": [[1490, 2980, 2980, 5960, 7450]]}, "side 1: the top of belt 3"),
        ({"seam_heights_mm": [[1490, 2980]] * 2}, "shot 37 is on belt 3"),
        ({"bottom_mm": [[0] * 8] * 7 + [[0] * 7]}, "radius 8 has 7 heights"),
        ({"bottom_centre_mm": 1600}, "reaches the top of the first belt"),
        ({"dead_space_mm": [9000, 9000]}, "outside the levels"),
        ({"internals": [{"volume_m3": -280, "from_mm": 100, "to_mm": 900}]}, "at 11 cm: the volume does not rise"),
        ({"internals": [{"volume_m3": 1, "from_mm": 900, "to_mm": 100}]}, "must be above from_mm"),
        ({"dip_radius_mm": 3000}, "needs both"),
        ({"dip_radius_mm": 34000, "tilt_angle_deg": 180}, "outside the wall; the tank's radius is 4268 mm"),
    ],
)
def test_an_impossible_job_is_refused(job, cause):
    with pytest.raises(InputError, match=cause):
        calibrate(**job)


def test_shots_in_a_line_or_half_given_are_refused():
    line = [{"belt": 1, "section": "upper", "x_mm": 100.0 * n, "y_mm": 50.0 * n} for n in range(12)]
    with pytest.raises(RowError, match="do not lie on a circle"):
        calibrate(TANKS[1], line)
    with pytest.raises(InputError, match="row 1: the shot has no zenith_deg"):
        calibrate(TANKS[1], [{"belt": 1, "section": "upper", "azimuth_deg": 0, "distance_mm": 2000}])
