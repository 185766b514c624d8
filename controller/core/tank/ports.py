"""A line's connections to the plant."""

from controller.core.flow.meter import Meter
from controller.core.flow.pump import SharedPump
from controller.core.links import distinct, sources_of
from controller.core.tank.tank import Tank
from controller.core.tank.throttle import Throttle
from hal.ports import Input


class LinePorts:
    def __init__(
        self, throttle: Throttle, emergency_stop: Input, meter: Meter, pump: SharedPump, tanks: list[Tank]
    ) -> None:
        self.throttle = throttle
        self.emergency_stop = emergency_stop
        self.meter = meter
        self.pump = pump
        self.tanks = {tank.name: tank for tank in tanks}
        inputs = [emergency_stop, pump.port.running] + meter.inputs()
        wired = sources_of(inputs, throttle.inputs, throttle.outputs + [pump.port.output])
        self.sources = distinct(wired + throttle.sources)
        """The devices without which the line must not run. A tank's own cost only that tank."""

    def online(self, now_ms: int) -> bool:
        return all(source.fresh(now_ms) for source in self.sources)
