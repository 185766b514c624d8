"""Finding cars and locomotives in the distances between a train's axles."""

from collections.abc import Sequence
from dataclasses import dataclass

CAR, LOCOMOTIVE, UNKNOWN = "car", "locomotive", "unknown"
LONGEST_GAP_M = 16.0

Span = tuple[float, float]
ANY_GAP = (0.0, LONGEST_GAP_M)

_SHORTER_M, _LONGER_M = 0.2, 0.12  # how far a bogie may measure from its wheelbase; a locomotive's is longer
_TWIN_BOGIES_M = (1.1, 1.6)  # between the two halves of an eight-axle car's bogie
_BODY_M = (4.0, LONGEST_GAP_M)
_COUPLING_M = (2.0, LONGEST_GAP_M)


@dataclass(frozen=True)
class Vehicle:
    kind: str
    first: int
    end: int
    """One past its last axle."""


def find_vehicles(gaps_m: Sequence[Span], bogie_m: float) -> tuple[list[Vehicle], bool]:
    """The reading that leaves the fewest axles unexplained, and whether it is the only one.

    `gaps_m[i]` is the least and the most that the gap behind axle i can be, so the last is ANY_GAP.
    """
    shapes = _shapes(bogie_m)
    count = len(gaps_m)
    best: list[tuple[int, int, Vehicle | None]] = [(0, 1, None)] * (count + 1)  # oddness, ways, first vehicle
    for first in reversed(range(count)):
        fitting = [(kind, len(shape) + 1) for kind, shape in shapes if _fits(gaps_m, first, shape)]
        options = [Vehicle(kind, first, first + axles) for kind, axles in (*fitting, (UNKNOWN, 1))]
        costs = [best[each.end][0] + _oddness(each, count) for each in options]
        chosen = [each for each, cost in zip(options, costs, strict=True) if cost == min(costs)]
        best[first] = (min(costs), min(2, sum(best[each.end][1] for each in chosen)), chosen[0])
    vehicles = []
    at = 0
    while vehicle := best[at][2]:
        vehicles.append(vehicle)
        at = vehicle.end
    return _tidy(vehicles), best[0][1] == 1


def _oddness(vehicle: Vehicle, axles: int) -> int:
    if vehicle.kind == UNKNOWN:
        return 10
    return vehicle.kind == LOCOMOTIVE and vehicle.first > 0 and vehicle.end < axles


def _shapes(bogie_m: float) -> list[tuple[str, list[Span]]]:
    bogie = (bogie_m - _SHORTER_M, bogie_m + _LONGER_M)
    motored = (bogie[1] + 0.001, 3.1)
    halves = [(CAR, [bogie]), (CAR, [bogie, _TWIN_BOGIES_M, bogie])]
    halves += [(LOCOMOTIVE, [motored]), (LOCOMOTIVE, [(1.79, 2.6)] * 2), (LOCOMOTIVE, [motored] * 3)]
    return [(kind, [*half, _BODY_M if kind == CAR else (3.2, LONGEST_GAP_M), *half]) for kind, half in halves]


def _fits(gaps_m: Sequence[Span], first: int, shape: list[Span]) -> bool:
    if first + len(shape) >= len(gaps_m):
        return False
    own = [gaps_m[first - 1] if first else ANY_GAP, *gaps_m[first : first + len(shape) + 1]]
    spans = [_COUPLING_M, *shape, _COUPLING_M]
    return all(low <= most and least <= high for (least, most), (low, high) in zip(own, spans, strict=True))


def _tidy(vehicles: list[Vehicle]) -> list[Vehicle]:
    """Between two cars, what looks like a locomotive may be a car of another build. Stray axles become one entry."""
    cars = [index for index, each in enumerate(vehicles) if each.kind == CAR]
    tidied: list[Vehicle] = []
    for index, each in enumerate(vehicles):
        amid = each.kind == LOCOMOTIVE and bool(cars) and cars[0] < index < cars[-1]
        kind = UNKNOWN if amid else each.kind
        first = tidied.pop().first if kind == UNKNOWN and tidied and tidied[-1].kind == UNKNOWN else each.first
        tidied.append(Vehicle(kind, first, each.end))
    return tidied
