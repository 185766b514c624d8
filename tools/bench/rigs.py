"""A template's station on the virtual clock, with a journal that is thrown away."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

from tools.simulation.rig import Rig
from tools.templates import template


@contextmanager
def bench_rig(settings: Sequence[str] = (), seed: int = 0, name: str = "single-post") -> Iterator[Rig]:
    with (
        tempfile.TemporaryDirectory() as data,
        closing(Rig(template(name), Path(data), settings, seed)) as rig,
    ):
        yield rig
