"""Lines on standard output from a program that keeps running."""

import json
import os
from contextlib import suppress
from typing import Any


def print_line(text: str) -> None:
    """Straight to the descriptor, so that a reader who has gone, or is slow, holds no lock that the exit needs."""
    data = f"{text}\n".encode(errors="backslashreplace")
    with suppress(OSError):
        while data:
            data = data[os.write(1, data) :]


def print_event(event: str, **fields: Any) -> None:
    print_line(json.dumps({"event": event, **fields}))
