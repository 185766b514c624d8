"""The checks of a weighbridge against the rest of the station's config."""

from collections.abc import Iterator

from controller.config.model import StationConfig
from controller.config.wiring import signals_of
from controller.metrology.weighing import REQUIRED_CLASS

_MOST_TRAVEL_M = 0.06  # in one scan: more, and a car's bogie cannot be told from a locomotive's


def faults(config: StationConfig) -> Iterator[str]:
    for name, bridge in config.weighbridges.items():
        for key, section in (("wheels", bridge.wheels), ("indicator", bridge.indicator)):
            if len({signal.device for _, signal in signals_of(section)}) > 1:
                yield f"weighbridges.{name}.{key}: these must all be on one device, to be read together"
        most_ms = int(_MOST_TRAVEL_M * 3600 / bridge.certificate.max_km_h)
        if bridge.wheels and config.station.scan_ms > most_ms:
            yield f"weighbridges.{name}.wheels: at certificate.max_km_h they need a scan_ms of at most {most_ms}"


def warnings(config: StationConfig) -> Iterator[str]:
    for name, bridge in config.weighbridges.items():
        key, papers = f"weighbridges.{name}", bridge.certificate
        if papers.static_class and not (bridge.static.clear_a and bridge.static.clear_b):
            yield f"{key}.static: without both position sensors, only the operator can see that a car is wholly on"
        if papers.static_class == "IIII" or (papers.motion_class or 0) > REQUIRED_CLASS:
            yield f"{key}.certificate: GOST R 8.787 asks for class III at rest and {REQUIRED_CLASS:g} in motion"
