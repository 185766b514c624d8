"""Reaching into a running plant, whether it is in this process or in its own."""

import threading
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from controller.errors import InputError
from controller.system.child import Child
from plant_sim.plant import Plant

Message = dict[str, Any]


def obey(plant: Plant, message: Message) -> Message:
    """Turn a knob (`set`, `value` and perhaps `after`), or tell a part's `truth`."""
    try:
        if "truth" in message:
            return plant.truth(message["truth"]) | {"now_s": plant.now_s}
        if message.get("after"):
            plant.set_after(message["set"], message["value"], *message["after"])
        else:
            plant.set(message["set"], message["value"])
    except ValidationError as error:
        return {"error": f"{message['set']}: {error.errors()[0]['msg']}"}
    except ValueError as error:
        return {"error": str(error)}
    return {"now_s": plant.now_s}


class PlantControl:
    def __init__(self, call: Callable[[Message], Message]) -> None:
        self._call = call

    def set(self, key: str, value: object, after: tuple[str, float] | None = None) -> float:
        """Turn a knob now, or `after` a figure of its part has risen by so much. Returns the plant's time."""
        return float(self._checked({"set": key, "value": value, "after": after})["now_s"])

    def truth(self, part: str) -> Message:
        return self._checked({"truth": part})

    def _checked(self, message: Message) -> Message:
        answer = self._call(message)
        if "error" in answer:
            raise ValueError(answer["error"])
        return answer


class PlantProcess(PlantControl):
    """The plant in real time in a process of its own, on pseudo-terminals and free ports of the loopback address."""

    def __init__(self, config_path: Path, overrides: Sequence[str] = (), seed: int = 0) -> None:
        super().__init__(self._ask)
        self._lock = threading.Lock()
        self._child = Child("tools.simulation.child")
        started = self._ask({"config": str(config_path), "overrides": list(overrides), "seed": seed})
        if "error" in started:
            self.close()
            raise InputError(f"the simulator did not start: {started['error']}")
        self.ports: dict[str, Any] = started["ports"]  # a TCP port, or the path of a pseudo-terminal

    def overrides(self) -> list[str]:
        """The settings that point a controller at this plant."""
        return [
            f"devices.{name}.{setting}"
            for name, port in self.ports.items()
            for setting in ([f"serial={port}"] if isinstance(port, str) else ["host=127.0.0.1", f"port={port}"])
        ]

    def close(self) -> None:
        with self._lock:
            self._child.close()

    def _ask(self, message: Message) -> Message:
        with self._lock:
            self._child.send(message)
            return self._child.receive()
