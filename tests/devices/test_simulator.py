"""The simulator's knobs, turned further or sooner than a scenario would."""

import math

import pytest

from controller.config.load import load_config
from hal.modbus.codec import Point
from tools.simulation.plant import build_plant
from tools.templates import template


def plant_of(name):
    return build_plant(load_config(template(name), ["mqtt.broker=outside"]), template(name), seed=0)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_reading_too_large_for_its_float_is_infinite(sign):
    plant = plant_of("single-post")
    plant.set("posts.asn1.temperature_reads", sign * 1e40)
    assert Point("input", 2, "f32").decode(plant.modules["io"].read("input", 2, 2)) == sign * math.inf


def test_a_tank_cannot_be_sunk_without_end():
    with pytest.raises(ValueError, match="elevation_mm"):
        plant_of("tank-farm").set("tanks.tank1.elevation_mm", -math.inf)


def test_draining_an_empty_measure_does_not_empty_the_next_fill():
    plant = plant_of("single-post")
    plant.set("posts.asn1.measure.under_arm", True)
    plant.set("posts.asn1.measure.drain", True)
    plant.advance_to(0.01)
    plant.parts["posts.asn1.measure"].pour(10, 8.5, 12)
    plant.advance_to(0.02)
    assert plant.truth("posts.asn1.measure")["true_l"] == 10
