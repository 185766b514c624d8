"""A post's connections to the plant."""

from controller.core.flow.meter import Meter
from controller.core.flow.pump import SharedPump
from hal.ports import Input, Source, Valve


class PostPorts:
    """`permissives` maps the alarm that each one raises to its input, which reads 1 while loading is permitted."""

    def __init__(
        self,
        low_valve: Valve,
        high_valve: Valve,
        emergency_stop: Input,
        permissives: dict[str, Input],
        meter: Meter,
        pump: SharedPump,
        seal_open: Input | None = None,
    ) -> None:
        self.low_valve = low_valve
        self.high_valve = high_valve
        self.emergency_stop = emergency_stop
        self.permissives = permissives
        self.meter = meter
        self.pump = pump
        self.seal_open = seal_open

    def sources(self) -> list[Source]:
        """Every device without which the post must not run."""
        meter = self.meter
        densitometer = meter.product.densitometer
        inputs = [self.emergency_stop, self.low_valve.feedback, self.high_valve.feedback, self.pump.port.running]
        inputs += [meter.healthy, meter.product.thermometer.port, densitometer.port if densitometer else None]
        inputs += list(self.permissives.values()) + [tracker.port.total for tracker in meter.trackers]
        sources = [self.low_valve.output.source, self.high_valve.output.source, self.pump.port.output.source]
        sources += [each.source for each in inputs if each]
        return [source for index, source in enumerate(sources) if source not in sources[:index]]
