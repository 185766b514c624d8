"""From a weighbridge's config to its ports, its machine and its agent."""

from controller.agents.context import Context
from controller.config.units.weighbridge import WeighbridgeConfig
from controller.config.wiring import signals_of
from controller.core.weighbridge.bridge import Bridge
from controller.core.weighbridge.followers import Follower, IndicatorFollower, WheelFollower
from controller.core.weighbridge.platform import Platform
from controller.core.weighbridge.settings import BridgeSettings, MotionSettings
from controller.core.weighbridge.wheels import WheelCounter
from controller.field.hardware import Hardware
from controller.units.weighbridge.agent import BridgeAgent

_LONGEST_BODY_M = 12.0  # between the bogies of any car that is likely to come
_EMPTY_BELOW_KG = 4000.0  # less than any axle


def build(name: str, context: Context) -> BridgeAgent:
    config, hardware = context.config.weighbridges[name], context.hardware
    papers, static = config.certificate, config.static
    settings = BridgeSettings(
        mode=config.mode or config.modes()[0],
        modes=config.modes(),
        automatic=static.automatic,
        e_kg=papers.e_kg,
        min_kg=papers.min_t * 1000,
        max_kg=papers.max_t * 1000,
        empty_kg=min(papers.min_t * 1000, _EMPTY_BELOW_KG),
        stable_ms=round(static.stable_s * 1000),
        stable_band_kg=static.stable_band_e * papers.e_kg,
        zero_range_kg=config.zero.range_pct * papers.max_t * 10,
        auto_zero_kg=config.zero.automatic_e * papers.e_kg,
    )
    platform = Platform(hardware.scale(config.scale), settings)
    ends = [hardware.input(signal) for signal in (static.clear_a, static.clear_b) if signal]
    bridge = Bridge(name, settings, platform, ends, _follower(config, platform, hardware), context.core.events)
    context.core.add_unit(bridge)
    return BridgeAgent(bridge, config, context)


def _follower(config: WeighbridgeConfig, platform: Platform, hardware: Hardware) -> Follower | None:
    if config.indicator:
        ports = {key: hardware.input(signal) for key, signal in signals_of(config.indicator)}
        return IndicatorFollower(ports.pop("passing"), ports.pop("count"), ports)
    wheels = config.wheels
    if wheels is None:
        return None
    ms_per_m = 3600 / config.certificate.min_km_h
    end_ms = round(wheels.end_s * 1000 + max(0.0, _LONGEST_BODY_M - wheels.length_m) * ms_per_m)
    settings = MotionSettings(
        settle_ms=round(wheels.settle_s * 1000), end_ms=end_ms, stop_ms=round(_LONGEST_BODY_M * ms_per_m)
    )
    heads = ((wheels.a_outer, wheels.a_inner), (wheels.b_outer, wheels.b_inner))
    ends = [WheelCounter(hardware.input(outer), hardware.input(inner)) for outer, inner in heads]
    return WheelFollower(ends, platform, settings, config.certificate.e_kg)
