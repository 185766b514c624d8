"""Modbus RTU for the simulated modules, written from the protocol. Its frames take as long as on a real line."""

from collections.abc import Callable

from plant_sim.modbus_pdu import answer
from plant_sim.module import Module
from plant_sim.outbox import Outbox, misheard


def sealed(frame: bytes) -> bytes:
    """The frame with its CRC-16."""
    register = 0xFFFF
    for byte in frame:
        for bit in range(8):
            register = register >> 1 ^ 0xA001 * ((register ^ byte >> bit) & 1)
    return frame + register.to_bytes(2, "little")


class RtuBus:
    """The modules on one line. Each answers its own requests in order."""

    def __init__(self, modules: list[Module], baud: int, byte_s: float, now_s: Callable[[], float]) -> None:
        self.host_baud = baud
        self._baud = baud
        self._byte_s = byte_s
        self._now_s = now_s
        self._drops = {module.device_id: (module, Outbox()) for module in modules}
        self._heard = b""

    def hear(self, data: bytes) -> None:
        heard = self._heard + misheard(data, self.host_baud, self._baud)
        at = 0
        while len(heard) - at >= 8:
            size = 9 + heard[at + 6] if heard[at + 1] in (15, 16) else 8
            frame = heard[at : at + size]
            if len(frame) == size and frame == sealed(frame[:-2]):
                self._serve(frame)
                heard, at = heard[at + size :], 0
            else:
                at += 1
        self._heard = heard[-64:]

    def speak(self) -> bytes:
        return b"".join(outbox.take(self._now_s()) for _, outbox in self._drops.values())

    def due_in_s(self) -> float:
        return min(outbox.due_s() for _, outbox in self._drops.values()) - self._now_s()

    def is_down(self) -> bool:
        return all(module.knobs.link == "down" for module, _ in self._drops.values())

    def _serve(self, frame: bytes) -> None:
        if frame[0] not in self._drops:
            return
        module, outbox = self._drops[frame[0]]
        knobs = module.knobs
        if knobs.link in ("down", "deaf"):
            return
        reply = sealed(frame[:1] + answer(module, frame[1:-2]))
        if knobs.link == "mute":
            return
        due_s = self._now_s() + (len(frame) + 3.5 + len(reply)) * self._byte_s
        if knobs.late_reply_s:
            due_s, knobs.late_reply_s = due_s + knobs.late_reply_s, 0
        if knobs.link == "garbage":
            reply = misheard(reply, 2 * self._baud, self._baud)
        outbox.put(due_s, reply, len(reply) if knobs.split_replies else 1, 0.002)
