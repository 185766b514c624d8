import math

import pytest

from controller.core.weighbridge.plateau import summarise
from controller.units.weighbridge.terms import Papers, Track
from controller.units.weighbridge.vehicles import CAR, Vehicle
from controller.units.weighbridge.weights import Weights

FRONT, REAR = Vehicle(CAR, 0, 4), Vehicle(CAR, 4, 8)
AXLES_KG = (20_000, 21_000, 22_000, 23_000, 6000, 6100, 6200, 6300)


def plateau(first, end, for_ms=600, off_kg=0, bounce=0.0, slope_kg_s=0):
    kg = sum(AXLES_KG[first:end]) + off_kg
    frames = [
        (ms, kg * (1 + bounce * math.sin(ms / 50)) + slope_kg_s * (ms - for_ms / 2) / 1000)
        for ms in range(0, for_ms + 1, 10)
    ]
    return [first, end, for_ms, *summarise(frames, 50)]


def weigh(*plateaus, sound=(FRONT, REAR)):
    weights = Weights(sound, list(plateaus), Track(4.2, 1.85, 0.2, 1), Papers(50, 10, 200, 0.2, 2, 10))
    solution = weights.solution(FRONT)
    return solution and (weights.faults(FRONT, 0) or solution)


def test_a_neighbours_axle_is_taken_off_unless_the_neighbour_has_a_fault():
    plateaus = plateau(0, 2), plateau(2, 5), plateau(4, 5)
    solution = weigh(*plateaus)
    assert solution.weight_kg == pytest.approx(86_000)
    assert [(part["first_axle"], part["share"]) for part in solution.parts(FRONT)] == [(1, 1), (3, 1), (5, -1)]
    assert weigh(*plateaus, sound=[FRONT]) is None


def test_the_bounce_is_taken_out_of_a_short_stretch():
    plateaus = plateau(0, 2, 220, bounce=0.005), plateau(2, 4, 220, bounce=0.005), plateau(1, 2, bounce=0.005)
    assert plateaus[0][3] + plateaus[1][3] > 86_200
    assert weigh(*plateaus).weight_kg == pytest.approx(86_000, abs=20)


def test_each_axle_must_be_weighed_for_long_enough():
    assert weigh(plateau(0, 2, 190), plateau(2, 4)) is None


@pytest.mark.parametrize(
    "odd", [plateau(2, 4, off_kg=600), plateau(2, 4, slope_kg_s=1100), plateau(2, 4, 2000, slope_kg_s=1100)]
)
def test_stretches_that_disagree_or_slope_give_no_weight(odd):
    """The slope is that of 1% of a cargo as it swings."""
    others = plateau(0, 2), plateau(0, 4)
    assert weigh(*others, plateau(2, 4)).weight_kg == pytest.approx(86_000)
    assert weigh(*others, odd) == ["unsteady"]
