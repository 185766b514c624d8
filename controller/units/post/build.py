"""From a post's config to its ports, its machine and its agent."""

from controller.agents.context import Context
from controller.config.units.post import PERMISSIVE_ALARMS, LowValveConfig, MeterConfig, PostConfig
from controller.config.wiring import Register
from controller.core.flow.meter import Meter
from controller.core.flow.product import Product
from controller.core.post.ports import PostPorts
from controller.core.post.post import Post
from controller.core.post.settings import Dosing, Limits
from controller.field.hardware import Hardware
from controller.units.post.agent import PostAgent
from hal.ports import Counter, Valve


def build(name: str, context: Context) -> PostAgent:
    config, hardware = context.config.posts[name], context.hardware
    dosing, limits = Dosing(**dict(config.dosing)), Limits(**dict(config.limits))
    wired = {alarm: getattr(config.permissives, key) for key, alarm in PERMISSIVE_ALARMS.items()}
    ports = PostPorts(
        valve_of(config.low_valve, hardware),
        valve_of(config.high_valve, hardware),
        hardware.input(config.permissives.emergency_stop),
        {alarm: hardware.input(switch) for alarm, switch in wired.items() if switch},
        _meter(config, limits, context),
        context.core.pumps[config.pump],
        hardware.optional(config.seal_open),
    )
    post = Post(name, ports, dosing, limits, context.config.station.scan_ms, context.core.events)
    context.core.add_unit(post)
    return PostAgent(post, config, context)


def valve_of(config: LowValveConfig, hardware: Hardware) -> Valve:
    return Valve(
        hardware.output(config.open), hardware.optional(config.feedback), round(config.travel_timeout_s * 1000)
    )


def _meter(post: PostConfig, limits: Limits, context: Context) -> Meter:
    config, hardware = post.meter, context.hardware
    declared = context.config.products[post.product]
    sensors = hardware.input(post.temperature_c), hardware.optional(post.density_kg_m3)
    return Meter(
        [counter_of(register, config, hardware) for register in config.registers()],
        hardware.optional(config.healthy),
        config.measures(),
        config.counts_per_unit(),
        max(config.update_ms, 2 * context.config.station.scan_ms),
        Product(*sensors, declared.group, declared.density_15_kg_m3, limits),
        limits,
    )


def counter_of(register: Register, config: MeterConfig, hardware: Hardware) -> Counter:
    return hardware.counter(register, config.counts_per_unit(), config.retentive or config.kind == "coriolis")
