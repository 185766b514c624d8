"""Whole calibrations of simulated rail cars, against their true shapes."""

import random
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple

from plant_sim import plant
from tools.bench.rigs import bench_rig
from tools.simulation.calibrating import Calibrating

CARS: dict[str, dict[str, Any]] = {
    "49": {"length_mm": 6200, "pit_mm": 10, "pit_m2": 0.3, "neck_diameter_mm": 1300, "neck_mm": 600, "collar_mm": 30},
    "65": {"ends": "spherical"},
    "62": {"diameter_mm": 3000, "end_mm": 640, "pit_mm": 30},
    "71": {"diameter_mm": 3200, "length_mm": 18_900, "end_mm": 800},
}
"""The true shape for each type of table В.1: with a dome and a sump, plain, with a drain slope, and the largest."""
IDEAL = {"level_noise_mm": 0, "level_lag_s": 0, "waves_mm": 0, "thermometer_noise_c": 0}
DIESEL = {"liquid": "diesel", "density_kg_m3": 845, "compressibility_per_mpa": 75e-5}
COARSE_SCAN = ("mqtt.broker=outside", "station.scan_ms=100", "devices.io.stale_ms=500")
"""A tenth of the scans, and so of the readings in each mean."""
PLANT_STEP_S = 0.101


class Case(NamedTuple):
    car: str
    method: str
    diesel: bool
    seed: int | None
    """None for ideal sensors."""


def errors_of(seed: int) -> dict[str, float]:
    """Steady errors on top of the simulator's noise, lag and waves."""
    chance = random.Random(seed)
    most = {"level_bias_mm": 0.3, "meter.bias_pct": 0.1, "line_bias_c": 0.1, "tank_bias_c": 0.1}
    return {knob: chance.uniform(-limit, limit) for knob, limit in most.items()}


def settings(case: Case) -> list[str]:
    knobs = CARS[case.car] | (IDEAL if case.seed is None else errors_of(case.seed))
    if "collar_mm" in knobs:
        knobs["probe_above_mm"] = knobs["neck_mm"] + 20
    if case.diesel:
        knobs |= {"expansion_per_c": 845e-6, "compressibility_per_mpa": 75e-5}
    return [*COARSE_SCAN, *(f"sim.calibrators.cal1.{knob}={value}" for knob, value in knobs.items())]


def calibrate(case: Case) -> dict[str, Any]:
    with bench_rig(settings(case), case.seed or 0, "calibrator") as rig:
        work = Calibrating(rig)
        work.start(type=case.car, method=case.method, **(DIESEL if case.diesel else {}))
        if halted := work.follow():
            raise RuntimeError(f"{case} halted: {halted['hold']}, with the alarms {rig.alarms()}")
        worst_pct, over_dm3 = work.errors()
        breaches = [breach["code"] for breach in work.record()["result"]["breaches"]]
        return {"worst_pct": worst_pct, "over_dm3": over_dm3, "breaches": breaches, "hours": rig.plant.now_s / 3600}


def cases() -> list[Case]:
    """Each car by each method: once with ideal sensors, and with realistic ones in water and in diesel."""
    ways = [(car, method) for car in CARS for method in ("meter", "measures")]
    return [
        Case(*way, diesel, seed)
        for at, way in enumerate(ways)
        for diesel, seed in ((at % 4 in (0, 3), None), (False, 2 * at), (True, 2 * at + 1))
    ]


def _step_once_a_scan() -> None:
    """In the workers only. These slow flows need no finer steps of the plant, which would take most of the time."""
    plant.LONGEST_STEP_S = PLANT_STEP_S


def run() -> dict[str, Any]:
    with ProcessPoolExecutor(initializer=_step_once_a_scan) as pool:
        done = dict(zip(cases(), pool.map(calibrate, cases()), strict=True))
    figures = {
        "calibrations": len(done),
        "with_a_breach": sum(bool(each["breaches"]) for each in done.values()),
        "realistic_worst_pct": max(each["worst_pct"] for case, each in done.items() if case.seed is not None),
        "ideal_worst_dm3_over_0.05%": max(each["over_dm3"] for case, each in done.items() if case.seed is None),
        "longest_h": max(each["hours"] for each in done.values()),
    }
    return figures | {"met": figures["realistic_worst_pct"] <= 0.3 and figures["ideal_worst_dm3_over_0.05%"] <= 2}
