import pytest

from controller.config.checks.whole import warnings
from controller.config.load import load_config
from controller.errors import InputError
from tools.templates import template


def load(*settings):
    return load_config(template("tank-farm"), ["mqtt.broker=outside", *settings])


def test_the_template_has_no_warning():
    assert list(warnings(load())) == []


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        # 150 m³/h over 57 L/mm is 0.731 mm/s
        ("inlet.travel_timeout_s=300", None),
        ("levels.high_mm=7086", "high_mm: only 14 mm below high_high_mm; with a rise of 0.73 mm/s and 20 s"),
        ("levels.high_mm=7085", None),
        ("levels.critical_mm=7170", "calls for 76 mm"),
        ("levels.litres_per_mm=3", "calls for 278 mm"),
    ],
)
def test_check_warns_of_levels_that_are_too_close(setting, words):
    found = list(warnings(load(f"tanks.tank2.{setting}")))
    assert [words in each and each.startswith("tanks.tank2.levels.") for each in found] == ([True] if words else [])


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("tanks.tank1.levels.high_mm=7200", r"high_mm \(7200\) must be less than high_high_mm \(7100\)"),
        ("tanks.tank2.gauge.level_mm.address=4", "tanks.tank2.gauge.level_mm: each tank needs its own"),
        ("tanks.tank2.high_high_dry.address=4", "tanks.tank2.high_high_dry: each tank needs its own"),
        ("tanks.tank3.gauge.at_20_ma_mm=7000", "must reach levels.high_high_mm"),
        ("tanks.tank1.product=jam", "no product 'jam'"),
        ('lines.line1.tanks=["tank1", "tank9"]', "no tank 'tank9'"),
        ('lines.line1.tanks=["tank1", "tank1"]', "already listed"),
        ("lines.line1.pump=none", "no pump 'none'"),
        ('lines.line1.drive.speed_pct={device="io", address=1}', "either low_valve and high_valve, or drive"),
        ('lines.line1.drive.speed_pct={device="io", address=1, scale=0.001}', "does not fit a u16"),
    ],
)
def test_a_bad_config_is_refused(setting, words):
    with pytest.raises(InputError, match=words):
        load(setting)
