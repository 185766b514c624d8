"""Weighing in motion against the simulator's true masses: trains of 60 cars at 3 to 8 km/h."""

import itertools
from concurrent.futures import ProcessPoolExecutor
from contextlib import AbstractContextManager
from typing import Any

from controller.journal.chain import Record
from tools.bench.rigs import bench_rig
from tools.simulation.rig import Rig

PART = "weighbridges.bridge1"
CARS = 60
SPEEDS_KM_H = ((3.0, 0.0), (8.0, 0.0), (5.5, 2.5))
"""Each a mean, and how far the speed wanders from it."""
PLATFORMS_M = (12.5, 4.2, 1.5)
"""They take a whole car, a bogie and an axle."""
SLOSHES_PCT = (0.3, 1.0, 2.0)
SLOSHING_TRAINS = ((16, 8.0), (8, 4.0), (3, 6.0), (1, 8.0), (1, 6.0), (1, 4.0))
"""Each its cars and its speed. A short train is the harder case: its cars have few others to be judged by."""


def send_train(rig: Rig, load: str = "loaded", **knobs: Any) -> Record:
    """Run a train over the bridge, and return its record."""
    rig.until(lambda: rig.state("bridge1")["state"] in ("idle", "off_zero"))
    for knob, value in (knobs | {"train": load}).items():
        rig.plant.set(f"{PART}.{knob}", value)
    bridge = rig.station.core.units["bridge1"]
    rig.until(bridge.busy)
    rig.until(lambda: not bridge.busy(), 3600)
    return rig.station.journal.reader.latest("train", "bridge1") or {}


def errors(train: Record, true_cars: list[dict[str, Any]]) -> list[tuple[float, float]]:
    """Of each car that has a weight: its error in kg, and as a share of class 0.2's limit in service."""
    floor_t = 0.35 * train["scale"]["scale_max_t"]
    pairs = [(car["mass_t"], true["mass_t"]) for car, true in zip(train["cars"], true_cars, strict=False)]
    return [
        (1000 * abs(mass_t - true_t), abs(mass_t - true_t) / (0.002 * max(true_t, floor_t)))
        for mass_t, true_t in pairs
        if mass_t is not None
    ]


def _yard(seed: int, length_m: float) -> AbstractContextManager[Rig]:
    return bench_rig(["mqtt.broker=outside", f"{PART}.wheels.length_m={length_m}"], seed, "weighbridge")


def _slosh(seed: int, case: tuple[float, float]) -> list[float]:
    """Each error as a share of the limit, of the cars that got a weight."""
    slosh_pct, length_m = case
    shares = []
    with _yard(seed, length_m) as rig:
        for index, (cars, speed_km_h) in enumerate(SLOSHING_TRAINS):
            train = send_train(rig, cars=cars, consist=10 * seed + index, speed_km_h=speed_km_h, slosh_pct=slosh_pct)
            shares += [share for _, share in errors(train, rig.plant.truth(PART)["cars"])]
    return shares


def _weigh(seed: int, case: tuple[float, tuple[float, float], str, str]) -> list[tuple[float, float]]:
    length_m, (speed_km_h, swing_km_h), load, direction = case
    with _yard(seed, length_m) as rig:
        driving = {"speed_km_h": speed_km_h, "speed_swing_km_h": swing_km_h, "direction": direction}
        engine = {"locomotive": ("head", "tail", "both")[seed % 3], "locomotive_axles": (6, 4)[seed // 2 % 2]}
        train = send_train(rig, load, cars=CARS, consist=seed, **driving, **engine)
        return errors(train, rig.plant.truth(PART)["cars"]) if len(train["cars"]) == CARS else []


def run() -> dict[str, Any]:
    cases = list(itertools.product(PLATFORMS_M, SPEEDS_KM_H, ("empty", "loaded"), ("a-to-b", "b-to-a")))
    sloshing = list(itertools.product(SLOSHES_PCT, PLATFORMS_M))
    with ProcessPoolExecutor() as pool:
        trains = list(pool.map(_weigh, itertools.count(), cases))
        sloshed = list(pool.map(_slosh, itertools.count(), sloshing))
    figures: dict[str, Any] = {"trains": len(cases), "cars": CARS * len(cases)}
    figures["cars_not_weighed"] = figures["cars"] - sum(map(len, trains))
    met = not figures["cars_not_weighed"]
    for length_m in PLATFORMS_M:
        own = [car for case, train in zip(cases, trains, strict=True) if case[0] == length_m for car in train]
        worst_kg, worst_share = (max((car[index] for car in own), default=0.0) for index in (0, 1))
        figures |= {f"{length_m:g}_m_worst_kg": worst_kg, f"{length_m:g}_m_worst_of_limit": worst_share}
        met = met and worst_share <= 1
    figures["cars_at_each_slosh"] = len(PLATFORMS_M) * sum(cars for cars, _ in SLOSHING_TRAINS)
    for slosh_pct in SLOSHES_PCT:
        shares = [share for case, each in zip(sloshing, sloshed, strict=True) if case[0] == slosh_pct for share in each]
        wrong = sum(share > 1 for share in shares)
        figures |= {f"slosh_{slosh_pct:g}_pct_weighed": len(shares), f"slosh_{slosh_pct:g}_pct_wrong": wrong}
        met = met and not wrong
    return figures | {"met": met}
