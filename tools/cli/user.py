"""`naliv user`."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from controller.errors import InputError
from tools.cli.options import Config, JsonLines
from tools.cli.passwords import ask_password, show_passwords

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Add, remove or list users, or change a password.")

Name = Annotated[str, typer.Argument(metavar="NAME", help="The user's name, which is also the login.")]
Generate = Annotated[bool, typer.Option("--generate", help="Make a password and show it, instead of asking for one.")]
Logins = Annotated[
    Path | None,
    typer.Option(
        "--passwords", metavar="FILE", help="Mosquitto's password file, if not mosquitto/passwords beside the config."
    ),
]

_ELSEWHERE = "the broker's password file is not known: give --passwords FILE, or see to the login at the broker"


@app.command()
def add(
    config_path: Config,
    name: Name,
    role: Annotated[str, typer.Option(help="viewer, operator, metrologist or admin.", show_default=False)],
    generate: Generate = False,
    logins: Logins = None,
) -> None:
    """Add a user. The password is asked for, or read from a pipe."""
    from tools.deploy.users import Users

    users = Users(config_path, logins)
    users.check_new(name, role)
    password = _password(generate) if users.keeps_passwords() else None
    _report(users.add(name, role, password), users.keeps_passwords())
    show_passwords({name: password} if generate and password else {})


@app.command()
def remove(config_path: Config, name: Name, logins: Logins = None) -> None:
    """Remove a user. Its records stay."""
    from tools.deploy.users import Users

    users = Users(config_path, logins)
    _report(users.remove(name), users.keeps_passwords())


@app.command()
def passwd(config_path: Config, name: Name, generate: Generate = False, logins: Logins = None) -> None:
    """Change a user's password. It is asked for, or read from a pipe."""
    from tools.deploy.users import Users

    users = Users(config_path, logins)
    users.check_known(name)
    if not users.keeps_passwords():
        raise InputError(f"{config_path}: {_ELSEWHERE}")
    password = _password(generate)
    _report(users.set_password(name, password), True)
    show_passwords({name: password} if generate else {})


@app.command("list")
def list_users(config_path: Config, logins: Logins = None, as_json: JsonLines = False) -> None:
    """List the users and their roles."""
    from tools.deploy.users import Users

    users = Users(config_path, logins)
    for name, role in users.roles().items():
        has_password = users.has_password(name)
        line = f"{name:<20} {role}{'  (no password)' if has_password is False else ''}"
        print(json.dumps({"user": name, "role": role, "has_password": has_password}) if as_json else line)


def _password(generate: bool) -> str:
    from controller.config.passwords import new_password

    return new_password() if generate else ask_password()


def _report(written: list[Path], with_login: bool) -> None:
    print(f"Wrote {' and '.join(map(str, written))}.")
    print("This takes effect once naliv is restarted, between loads, and Mosquitto, if it is used, is reloaded.")
    if not with_login:
        print(f"warning: {_ELSEWHERE}", file=sys.stderr)
