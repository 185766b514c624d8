"""The simulated side of a calibrator: its line, and a car of known shape."""

import random
from functools import partial

from controller.config.units.calibrator import CalibratorConfig
from plant_sim.car_stand import Stand, StandKnobs
from plant_sim.meter import Meter, MeterKnobs
from plant_sim.pump import Pump
from plant_sim.valve import Valve, ValveKnobs
from tools.simulation.wiring import Wiring


def add_calibrators(wiring: Wiring, pumps: dict[str, Pump]) -> None:
    for name, config in wiring.config.calibrators.items():
        part, parts = f"calibrators.{name}", wiring.plant.parts
        chance = random.Random(wiring.plant.random.random())  # its noise must not change the other units' runs
        flows = {}
        for key, wired in (config.valves or {}).items():
            knobs = wiring.knobs(ValveKnobs, f"{part}.valves.{key}")
            valve = parts[f"{part}.valves.{key}"] = Valve(knobs, wiring.coil(wired.open), chance)
            wiring.switch(wired.feedback, valve.is_open)
            flows[valve] = wired.flow_dm3_s
        meter = _meter(wiring, f"{part}.meter", config)
        stand = parts[part] = Stand(wiring.knobs(StandKnobs, part), chance, pumps.get(config.pump or ""), meter, flows)
        if meter:
            parts[f"{part}.meter"] = meter
        wiring.number(config.level_mm, stand.read_level_mm)
        wiring.switch(config.level_healthy, lambda: True)
        wiring.number(config.tank_c, stand.read_tank_c)
        wiring.number(config.temperature_c, stand.read_line_c)
        wiring.number(config.pressure_mpa, stand.read_pressure_mpa)
        if permissives := config.permissives:
            wiring.switch(permissives.emergency_stop, partial(getattr, stand.knobs, "estop_healthy"))
            wiring.switch(permissives.ground, partial(getattr, stand.knobs, "grounded"))
            wiring.switch(permissives.overfill, stand.probe_is_dry)


def _meter(wiring: Wiring, part: str, config: CalibratorConfig) -> Meter | None:
    wired = config.meter
    if wired is None:
        return None
    meter = Meter(wiring.knobs(MeterKnobs, part), False, wired.pulses_per_dm3)
    wiring.number(wired.counter, meter.channel_a if wired.pulses_per_dm3 else meter.total)
    wiring.switch(wired.healthy, meter.is_healthy)
    if not wired.retentive:
        wiring.plant.modules[wired.counter.device].on_restart.append(meter.clear_counters)
    return meter
