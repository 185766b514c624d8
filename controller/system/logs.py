"""structlog, written to standard error by a thread of its own, so that a full pipe stops nothing else."""

import atexit
import logging
import os
import queue
import sys
import threading
from collections.abc import Callable
from contextlib import suppress

import structlog

MAX_WAITING_LINES = 1000
"""Past this, new lines are dropped."""


def _to_stderr(line: str) -> None:
    with suppress(OSError):  # not through sys.stderr, whose lock a blocked write would hold at exit
        os.write(2, f"{line}\n".encode(errors="backslashreplace"))


class _QueuedLogger:
    def __init__(self, write: Callable[[str], None]) -> None:
        self._lines: queue.Queue[str | None] = queue.Queue(MAX_WAITING_LINES)
        self._write = write
        self._thread = threading.Thread(target=self._run, name="logs", daemon=True)
        self._thread.start()
        atexit.register(self._finish)

    def msg(self, line: str | None) -> None:
        with suppress(queue.Full):
            self._lines.put_nowait(line)

    debug = info = warning = error = critical = msg

    def _run(self) -> None:
        while (line := self._lines.get()) is not None:
            self._write(line)

    def _finish(self) -> None:
        self.msg(None)
        self._thread.join(1)


def configure(as_json: bool, level: int = logging.INFO, write: Callable[[str], None] = _to_stderr) -> None:
    logger = _QueuedLogger(write)
    console = structlog.dev.ConsoleRenderer(
        colors=write is _to_stderr and sys.stderr.isatty(), exception_formatter=structlog.dev.plain_traceback
    )
    processors: list[structlog.typing.Processor] = [
        structlog.processors.add_log_level,
        structlog.processors.TimeStamper(fmt="iso"),
    ]
    processors += [structlog.processors.format_exc_info, structlog.processors.JSONRenderer()] if as_json else [console]
    structlog.configure(
        processors, wrapper_class=structlog.make_filtering_bound_logger(level), logger_factory=lambda: logger
    )
