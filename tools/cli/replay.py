"""`naliv replay`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from controller.errors import InputError
from tools.cli.journal import opened
from tools.cli.options import Data, JsonLines


def replay(
    seq: Annotated[int, typer.Argument(help="The record of a load, a weighing or a fill.")],
    data: Data,
    plot: Annotated[Path | None, typer.Option(metavar="F.svg", help="Draw its flow, valves and states here.")] = None,
    as_json: JsonLines = False,
) -> None:
    """Run a record's inputs through the core again. The exit status is 1 if an output or the record differs."""
    from controller.replay import player
    from tools.plot import svg

    if plot and plot.suffix.lower() != ".svg":
        raise InputError(f"{plot}: the plot is an SVG file; end its name in .svg")
    with opened(data) as journal:
        result = player.replay(journal, seq)
    points = result.pop("plot")
    if plot:
        try:
            plot.write_text(svg(points), encoding="utf-8")
        except OSError as error:
            raise InputError(f"{plot}: cannot be written: {error.strerror}") from error
    verdict = "the outputs and the record are the same" if result["same"] else "IT DIFFERS"
    lines = [f"#{result['seq']} {result['kind']} at {result['unit']}, {result['scans']} scans: {verdict}"]
    if first := result["first_difference"]:
        lines.append(f"First at scan {first['scan']}, {first['time_s']} s into the tape:")
        lines += [f"  {side}: {json.dumps(first[side])}" for side in ("recorded", "replayed")]
    for key, sides in result["record_differences"].items():
        lines.append(
            f"{key}: recorded {json.dumps(sides['recorded']):.300}, replayed {json.dumps(sides['replayed']):.300}"
        )
    print(json.dumps(result) if as_json else "\n".join(lines))
    raise typer.Exit(0 if result["same"] else 1)
