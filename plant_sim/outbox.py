"""Bytes on a serial line: when they arrive, and what a wrong speed makes of them."""

import math
from collections import deque

_MOST_PIECES = 500  # while nobody listens, the oldest are lost


class Outbox:
    """What a device has yet to send. A line keeps order: nothing overtakes a piece that is held back."""

    def __init__(self) -> None:
        self._pieces: deque[tuple[float, bytes]] = deque(maxlen=_MOST_PIECES)

    def put(self, due_s: float, data: bytes, cuts: int = 1, spacing_s: float = 0.0) -> None:
        """Send `data` from `due_s` on, in so many pieces."""
        size = math.ceil(len(data) / cuts) or 1
        for index, at in enumerate(range(0, len(data), size)):
            self._pieces.append((due_s + index * spacing_s, data[at : at + size]))

    def take(self, now_s: float) -> bytes:
        data = b""
        while self._pieces and self._pieces[0][0] <= now_s:
            data += self._pieces.popleft()[1]
        return data

    def due_s(self) -> float:
        return self._pieces[0][0] if self._pieces else math.inf


def misheard(data: bytes, sent_baud: int, heard_baud: int) -> bytes:
    """What a UART at one speed makes of bytes that were sent at another."""
    if sent_baud == heard_baud:
        return data
    levels = [level for byte in data for level in (0, *(byte >> bit & 1 for bit in range(8)), 1)]
    bit_width = sent_baud / heard_baud
    heard, at = bytearray(), 0.0
    while at < len(levels):
        if levels[int(at)]:
            at = int(at) + 1
            continue
        looks = [int(at + (bit + 1.5) * bit_width) for bit in range(8)]
        heard.append(sum((levels[look] if look < len(levels) else 1) << bit for bit, look in enumerate(looks)))
        at += 9.5 * bit_width
    return bytes(heard)
