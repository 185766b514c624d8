"""Dosing accuracy against the simulator's true litres, over the range of plants that the defaults must suit."""

import itertools
import random
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from typing import Any

from tools.bench.rigs import bench_rig

RANGES = {
    "posts.asn1.low_flow_m3_h": (6.0, 14.0),
    "posts.asn1.full_flow_m3_h": (50.0, 110.0),
    "posts.asn1.low_valve.travel_s": (0.1, 0.6),
    "posts.asn1.high_valve.travel_s": (0.4, 1.5),
}
VALVES = ((0.0, 1.0), (0.9, 1.0), (0.1, 0.5), (0.1, 2.0))
"""Dead share and curve: a linear stroke, a delay and a snap, quick-opening, and slow-opening."""


@dataclass(frozen=True)
class Outcome:
    preset_l: float
    error_l: float
    slow_finish_s: float
    recorded_after_s: float
    completed: bool


def plant_settings(corner: tuple[float, ...], valve: tuple[float, float], chance: random.Random) -> list[str]:
    knobs = dict(zip(RANGES, corner, strict=True))
    for name in ("low_valve", "high_valve"):
        knobs |= {f"posts.asn1.{name}.dead_share": valve[0], f"posts.asn1.{name}.curve": valve[1]}
    knobs |= {"posts.asn1.drift_pct": 8, "pumps.pump1.spin_up_s": chance.uniform(0.2, 2)}
    knobs |= {"pumps.pump1.run_down_s": chance.uniform(0.5, 3), "pumps.pump1.droop": chance.choice((0, 0.3))}
    return [f"sim.{key}={value}" for key, value in knobs.items()]


def dose(settings: list[str], presets_l: list[float], seed: int) -> list[Outcome]:
    """Loads on a new post that has learned nothing."""
    outcomes = []
    with bench_rig([*settings, "station.replay_mb=0"], seed) as rig:
        for preset_l in presets_l:
            before_l = rig.plant.truth("posts.asn1")["true_l"]
            began_s = rig.plant.now_s
            record = rig.dispense("asn1", volume_l=preset_l)
            truth = rig.plant.truth("posts.asn1")
            # A load that never opened its high-flow valve was slow from its start.
            slowed_s = max(began_s, rig.plant.truth("posts.asn1.high_valve")["ordered_shut_s"] or 0)
            ended_s = truth["last_flow_s"]
            error_l = truth["true_l"] - before_l - preset_l
            completed = record["outcome"] == "completed"
            outcomes.append(Outcome(preset_l, error_l, ended_s - slowed_s, rig.plant.now_s - ended_s, completed))
    return outcomes


def run() -> dict[str, Any]:
    chance = random.Random(1)
    corners = list(itertools.product(*RANGES.values()))
    plants = [(corner, valve) for valve in VALVES for corner in corners]
    plants += [(tuple(chance.uniform(*span) for span in RANGES.values()), chance.choice(VALVES)) for _ in range(32)]
    settings = [plant_settings(*plant, chance) for plant in plants]
    presets = [[float(chance.choice((100, 100, 130, 250, 600))) for _ in range(8)] for _ in plants]
    for index in range(0, len(plants), 17):
        presets[index][0 if index % 2 else 3] = 60_000.0
    with ProcessPoolExecutor() as pool:
        series = list(pool.map(dose, settings, presets, itertools.count()))
    every = [outcome for loads in series for outcome in loads]
    learned = [outcome for loads in series for outcome in loads[3:]]
    figures = {
        "plants": len(plants),
        "loads": len(every),
        "loads_of_60000_l": sum(outcome.preset_l == 60_000 for outcome in every),
        "not_completed": sum(not outcome.completed for outcome in every),
        "first_load_worst_l": max(abs(loads[0].error_l) for loads in series),
        "from_fourth_worst_l": max(abs(outcome.error_l) for outcome in learned),
        "slow_finish_worst_s": max(outcome.slow_finish_s for outcome in learned),
        "recorded_after_worst_s": max(outcome.recorded_after_s for outcome in every),
    }
    met = figures["first_load_worst_l"] <= 2 and figures["from_fourth_worst_l"] <= 0.2 and not figures["not_completed"]
    return figures | {"met": met and figures["slow_finish_worst_s"] < 10 and figures["recorded_after_worst_s"] <= 5}
