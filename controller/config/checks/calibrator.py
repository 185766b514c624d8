"""The checks of a calibrator against the rest of the station's config."""

from collections.abc import Iterator

from controller.config.checks.flow import pump_faults
from controller.config.model import StationConfig
from controller.metrology.railcar_dosing import MAX_LEVEL_RATE_MM_S, NECK_DM3_MM


def faults(config: StationConfig) -> Iterator[str]:
    for name, calibrator in config.calibrators.items():
        key, meter = f"calibrators.{name}", calibrator.meter
        if meter is None:
            continue
        yield from pump_faults(config, key, calibrator.pump)
        for valve, flow_dm3_s in calibrator.flows_dm3_s().items():
            if not meter.min_flow_dm3_s <= flow_dm3_s <= meter.max_flow_dm3_s:
                yield f"{key}.valves.{valve}.flow_dm3_s: it is outside the range that the meter is verified for"
            if flow_dm3_s * meter.counts_per_dm3() < 1:
                yield f"{key}.valves.{valve}.flow_dm3_s: the meter counts less than once a second at this flow"
        if meter.counter.type in ("u16", "i16") and meter.max_flow_dm3_s * meter.counts_per_dm3() > 5000:
            yield f"{key}.meter.counter: a 16-bit counter can wrap unseen at over 5,000 counts a second"


def warnings(config: StationConfig) -> Iterator[str]:
    most_dm3_s = NECK_DM3_MM * MAX_LEVEL_RATE_MM_S
    for name, calibrator in config.calibrators.items():
        if min(calibrator.flows_dm3_s().values(), default=0) > most_dm3_s:
            cause = f"with no flow under {most_dm3_s:g} dm³/s, the level may rise too fast in a sump, a neck or a dome"
            yield f"calibrators.{name}.valves: {cause}"
        if any(post.pump == calibrator.pump for post in config.posts.values()):
            yield f"calibrators.{name}.pump: a load on the same pump will change the flow, and halt a calibration"
