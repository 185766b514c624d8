"""A post's connections to the plant."""

from controller.core.flow.meter import Meter
from controller.core.flow.pump import SharedPump
from controller.core.links import sources_of
from hal.ports import Input, Valve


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
        inputs = [emergency_stop, low_valve.feedback, high_valve.feedback, pump.port.running] + meter.inputs()
        outputs = [low_valve.output, high_valve.output, pump.port.output]
        self.sources = sources_of(outputs, inputs, list(permissives.values()))
        """Every device without which the post must not run."""
