"""Starting the edge node's process, if the config asks for one."""

from pathlib import Path

import structlog

from controller.config.general import is_loopback
from controller.errors import InputError
from controller.mqtt.embedded import EmbeddedBroker
from controller.mqtt.endpoint import outside_endpoint
from controller.station.station import Station
from controller.system.supervised import Supervised

log = structlog.get_logger()


def start_sparkplug(station: Station, config_path: Path, broker: EmbeddedBroker | None) -> Supervised | None:
    config, sparkplug = station.config, station.config.sparkplug
    if not sparkplug.enabled:
        return None
    if sparkplug.mqtt:
        try:
            outside_endpoint(sparkplug.mqtt, config_path)  # a wrong path is found now
        except InputError as error:
            raise InputError(f"sparkplug.{str(error).removeprefix(f'{config_path}: ')}") from error
        if not sparkplug.mqtt.tls and not is_loopback(sparkplug.mqtt.host):
            log.warning("sparkplug.mqtt.tls: the password and the values cross the network unencrypted")
    mqtt = config.mqtt.model_dump()
    if broker:
        mqtt |= {key: getattr(broker.sparkplug_endpoint, key) for key in ("host", "port", "username", "password")}
    process = Supervised("controller.sparkplug.process", "the Sparkplug process")
    process.start(
        {
            "sparkplug": sparkplug.model_dump(),
            "mqtt": mqtt,
            "station": config.station.name,
            "units": list(station.units),
            "config_path": str(config_path),
            "data_dir": str(station.journal.path.parent),
        }
    )
    return process
