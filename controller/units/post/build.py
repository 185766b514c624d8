"""From a post's config to its ports, its machine and its agent."""

from controller.agents.context import Context
from controller.config.units.post import PERMISSIVE_ALARMS
from controller.core.post.ports import PostPorts
from controller.core.post.post import Post
from controller.core.post.settings import Dosing, Limits
from controller.units.flow.build import meter_of, valve_of
from controller.units.post.agent import PostAgent


def build(name: str, context: Context) -> PostAgent:
    config, hardware = context.config.posts[name], context.hardware
    dosing, limits = Dosing(**dict(config.dosing)), Limits(**dict(config.limits))
    wired = {alarm: getattr(config.permissives, key) for key, alarm in PERMISSIVE_ALARMS.items()}
    ports = PostPorts(
        valve_of(config.low_valve, hardware),
        valve_of(config.high_valve, hardware),
        hardware.input(config.permissives.emergency_stop),
        {alarm: hardware.input(switch) for alarm, switch in wired.items() if switch},
        meter_of(config, limits, context),
        context.core.pumps[config.pump],
        hardware.optional(config.seal_open),
    )
    post = Post(name, ports, dosing, limits, context.config.station.scan_ms, context.core.events)
    context.core.add_unit(post)
    return PostAgent(post, config, context)
