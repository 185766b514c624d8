"""Modbus TCP for the simulated modules, written from the protocol so that it shares no code with the client."""

import asyncio
import time
from collections.abc import Callable

from plant_sim.modbus_pdu import answer
from plant_sim.module import Module
from plant_sim.port import Connection, Port

_READS = (1, 2, 3, 4)
_SAMPLE_S = 0.002  # reads this close together see one moment of the plant, which saves most of its work


class Listener(Port):
    """One TCP port, with one module or several told apart by device id. `catch_up` brings the plant to the present."""

    def __init__(self, host: str, modules: list[Module], catch_up: Callable[[], None]) -> None:
        super().__init__(host)
        self._modules = {module.device_id: module for module in modules}
        self._catch_up = catch_up
        self._restarts = 0
        self._sampled_s = 0.0

    def is_down(self) -> bool:
        return all(module.knobs.link == "down" for module in self._modules.values())

    async def follow_knobs(self) -> None:
        restarts = sum(module.restarts for module in self._modules.values())
        if restarts != self._restarts:
            self._restarts = restarts
            self.drop_connections()
        await super().follow_knobs()

    def receive(self, connection: Connection, data: bytes) -> None:
        data = connection.unread + data
        while len(data) >= 8:
            length = int.from_bytes(data[4:6])
            if data[2:4] != b"\0\0" or not 2 <= length <= 254:
                connection.transport.abort()
                return
            if len(data) < 6 + length:
                break
            frame, data = data[: 6 + length], data[6 + length :]
            self._serve(frame, connection.send)
        connection.unread = data

    def _serve(self, frame: bytes, send: Callable[[bytes], None]) -> None:
        module = self._modules.get(frame[6])
        if module is None or module.knobs.link in ("down", "deaf"):
            return
        if frame[7] not in _READS or time.monotonic() - self._sampled_s >= _SAMPLE_S:
            self._sampled_s = time.monotonic()
            self._catch_up()
        body = answer(module, frame[7:])
        reply = frame[:4] + (len(body) + 1).to_bytes(2) + frame[6:7] + body
        knobs = module.knobs
        if knobs.link == "garbage":
            send(bytes(byte ^ 0x5A for byte in reply))
        elif knobs.link == "up" and knobs.late_reply_s:
            asyncio.get_running_loop().call_later(knobs.late_reply_s, send, reply)
            knobs.late_reply_s = 0
        elif knobs.link == "up":
            for piece in [bytes([byte]) for byte in reply] if knobs.split_replies else [reply]:
                send(piece)
