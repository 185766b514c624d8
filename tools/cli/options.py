"""Arguments that several commands take."""

from pathlib import Path
from typing import Annotated

import typer

Config = Annotated[Path, typer.Argument(metavar="STATION.toml", help="The station's config.", show_default=False)]
Settings = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Override a dotted config key. Repeatable.")
]
Data = Annotated[Path, typer.Option(metavar="DIR", help="The journal's folder.", show_default=False)]
Jobs = Annotated[int | None, typer.Option(min=1, max=61, help="How many at once. Without it: enough for every core.")]
JsonLines = Annotated[bool, typer.Option("--json", help="Print one JSON object a line.")]
