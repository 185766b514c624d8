"""From a calibrator's config to its ports, its machine and its agent."""

from controller.agents.context import Context
from controller.config.units.calibrator import CalibratorConfig
from controller.config.wiring import signals_of
from controller.core.calibrator.calibrator import Calibrator
from controller.core.calibrator.gauge import Gauge
from controller.core.calibrator.line import Line
from controller.core.calibrator.meter import Meter
from controller.core.signals import Steady
from controller.metrology.railcar import LIQUID_RANGE_C, PRESSURE_RANGE_MPA
from controller.units.calibrator.agent import CalibratorAgent
from controller.units.calibrator.pilot import Pilot
from controller.units.flow.build import valve_of
from hal.ports import LevelSensor, Source


def build(name: str, context: Context) -> CalibratorAgent:
    config, hardware = context.config.calibrators[name], context.hardware
    # The work goes on without the car's thermometer: its samples are then typed in.
    wired = {"own": config.model_copy(update={"tank_c": None}), "pump": context.config.pumps.get(config.pump or "")}
    devices = sorted({signal.device for _, signal in signals_of(wired)})
    sources = [hardware.devices[device].source for device in devices]
    gauge = Gauge(LevelSensor(hardware.input(config.level_mm), hardware.optional(config.level_healthy)))
    line, settle_ms = _line(config, sources, context), round(config.settle_s * 1000)
    unit = Calibrator(name, gauge, line, sources, settle_ms, config.still_mm, context.core.events)
    context.core.add_unit(unit)
    return CalibratorAgent(Pilot(unit, hardware.optional(config.tank_c), config, context), config, context)


def _line(config: CalibratorConfig, sources: list[Source], context: Context) -> Line | None:
    hardware, wired, permissives = context.hardware, config.meter, config.permissives
    if not (wired and permissives and config.valves and config.pump and config.temperature_c and config.pressure_mpa):
        return None
    meter = Meter(
        hardware.counter(wired.counter, wired.counts_per_dm3(), wired.retentive),
        wired.counts_per_dm3(),
        wired.max_flow_dm3_s,
        hardware.optional(wired.healthy),
        Steady(hardware.input(config.temperature_c), *LIQUID_RANGE_C, max_step=0.5),
        Steady(hardware.input(config.pressure_mpa), -0.02, PRESSURE_RANGE_MPA[1], max_step=0.1),
    )
    valves = {name: valve_of(each, hardware) for name, each in config.valves.items()}
    switches = {"overfill": permissives.overfill, "ground_lost": permissives.ground}
    inputs = {alarm: hardware.input(switch) for alarm, switch in switches.items() if switch}
    pump = context.core.pumps[config.pump]
    return Line(valves, hardware.input(permissives.emergency_stop), inputs, meter, pump, sources)
