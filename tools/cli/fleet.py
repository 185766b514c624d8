"""`naliv fleet`: the files of a central broker, and of a station's bridge to it."""

from pathlib import Path
from typing import Annotated

import typer

from tools.cli.options import Config
from tools.cli.passwords import ask_password, show_passwords

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Set up a central broker, or a bridge to one.")

CentrePort = Annotated[int, typer.Option(min=1, max=65535, metavar="PORT", help="The central broker's port.")]
CENTRE_HOST = typer.Option(metavar="HOST", help="Bridge to this central broker. The password there is asked for.")
CENTRE_CA = typer.Option(metavar="FILE", help="The central broker's certificate, or its authority's.")
CENTRE_PROMPT = "The station's password at the centre"


@app.command("centre")
def make_centre(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write Mosquitto's files.")],
    host: Annotated[str, typer.Option(help="The name or address by which the stations reach it, for its certificate.")],
    stations: Annotated[list[str], typer.Option("--station", metavar="NAME", help="A station. Repeatable.")],
    consumers: Annotated[
        list[str] | None, typer.Option("--consumer", metavar="NAME", help="A reader besides `fleet`. Repeatable.")
    ] = None,
    port: CentrePort = 8883,
    listen: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Listen only here, not everywhere.")] = None,
) -> None:
    """Write a central broker's files. To change its logins, run it again with all the names that are to be there."""
    from tools.conventions import FLEET_USER
    from tools.deploy.centre import write_centre

    readers = list(dict.fromkeys([FLEET_USER, *(consumers or ())]))
    passwords, dropped = write_centre(folder, host, port, listen, stations, readers)
    print(f"Wrote {folder}. Give each station a copy of {folder / 'broker.crt'}.")
    if dropped:
        print(f"These logins were removed: {', '.join(dropped)}")
    show_passwords(passwords)


@app.command()
def bridge(
    config_path: Config,
    centre: Annotated[str, CENTRE_HOST],
    centre_ca: Annotated[Path, CENTRE_CA],
    centre_port: CentrePort = 8883,
) -> None:
    """Bridge a station's Mosquitto to a centre, and add the viewer `fleet` to its config."""
    from tools.deploy.bridge import Centre, add_bridge

    written = add_bridge(config_path, Centre(centre, centre_port, centre_ca, ask_password(CENTRE_PROMPT)))
    print(f"Wrote {', '.join(map(str, written))}. Restart Mosquitto and naliv, between loads.")
