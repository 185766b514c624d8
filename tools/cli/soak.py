"""`naliv soak`."""

import json
import os
import signal
import sys
import textwrap
import time
from pathlib import Path
from typing import Annotated, Any

import typer

from controller.errors import InputError
from tools.cli.options import Jobs, JsonLines

_STATIONS_A_CORE = 2  # on real processes, which mostly wait


def soak(
    runs: Annotated[
        int | None,
        typer.Option(min=1, max=10**7, metavar="N", help="How many runs on the virtual clock. Default: 100."),
    ] = None,
    seed: Annotated[
        int, typer.Option(min=0, max=10**15, metavar="N", help="The first run's seed; the next has the next.")
    ] = 0,
    kills: Annotated[
        int | None, typer.Option(min=1, max=10**5, metavar="N", help="Instead: kill real controllers this many times.")
    ] = None,
    jobs: Jobs = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where a failed run's scenario is written.")] = Path(),
    as_json: JsonLines = False,
) -> None:
    """Play random commands and faults against a simulated plant. The exit status is 1 if an invariant is broken."""
    from tools.soak import campaign
    from tools.summary import printable

    if runs and kills:
        raise InputError("give either --runs or --kills")
    if out.exists() and not out.is_dir():
        raise InputError(f"{out}: --out should be a folder")
    plan = campaign.share_kills(kills) if kills else [0] * (runs or 100)
    jobs = jobs or (os.cpu_count() or 1) * (_STATIONS_A_CORE if kills else 1)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the workers are ended too
    totals, progress = campaign.Totals(), _Progress(len(plan))
    for run in campaign.play_seeds(seed, plan, min(jobs, len(plan))):
        totals.add(run)
        if run.failure is not None:
            where = _keep(out / run.file_name, run.text)
            event = {"event": "violation", "seed": run.seed, "scenario": where, "message": run.failure}
            lines = [f"FAIL seed {run.seed}: {where}", *(f"     {line}" for line in run.failure.splitlines())]
            print(json.dumps(event) if as_json else "\n".join(map(printable, lines)), flush=True)
        progress.show(totals.runs, len(totals.failed_seeds))
    summary = totals.view() | {"seed": seed, "wall_s": round(progress.elapsed_s(), 1)}
    print(json.dumps(summary) if as_json else _in_words(summary))
    raise typer.Exit(bool(totals.failed_seeds))


def _keep(path: Path, text: str) -> str:
    """A campaign goes on without the file: the seed gives it again."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
    except OSError as error:
        return f"{path} cannot be written: {error.strerror}"
    return str(path)


def _in_words(summary: dict[str, Any]) -> str:
    lines = [
        textwrap.fill(
            f"{group}: " + ", ".join(f"{name}={n}" for name, n in counts.items()), 110, subsequent_indent="  "
        )
        for group, counts in summary.items()
        if isinstance(counts, dict)
    ]
    return "\n".join([*lines, f"{summary['runs']} runs, {summary['violations']} violations"])


class _Progress:
    """On standard error: one line that changes on a terminal, and a line every ten seconds in a log."""

    def __init__(self, total: int) -> None:
        self._total = total
        self._began_s = time.monotonic()
        self._shown_s = 0.0
        self._live = sys.stderr.isatty()

    def elapsed_s(self) -> float:
        return time.monotonic() - self._began_s

    def show(self, done: int, failed: int) -> None:
        elapsed_s, last = self.elapsed_s(), done == self._total
        if last or done == 1 or elapsed_s - self._shown_s >= (0.2 if self._live else 10):
            self._shown_s = elapsed_s
            line = f"{done}/{self._total} runs, {failed} violations, {elapsed_s * (self._total / done - 1):.0f} s left"
            print(f"{line:<60}", end="\r" if self._live and not last else "\n", file=sys.stderr, flush=True)
