"""The files that join stations to a centre: a station's bridge, and the central broker's folder."""

import ssl
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from controller.config.passwords import new_password
from controller.errors import InputError
from controller.files.text import decode, read_bytes
from tools.deploy import mosquitto, units
from tools.deploy.certificate import certificate_files
from tools.deploy.files import PRIVATE, SHARED, Files, rewrite, write_new
from tools.deploy.logins import logins_text, mosquitto_hash, read_logins
from tools.deploy.users import Users
from tools.fleet.mosquitto import bridge_config, central_acl, central_config, checked_host
from tools.fleet.names import FLEET_USER, check_name


@dataclass(frozen=True)
class Centre:
    host: str
    port: int
    ca_file: Path
    password: str = field(repr=False)


def bridge_files(folder: Path, station: str, centre: Centre) -> Files:
    """`folder` is the station's, and absolute. The centre's certificate is copied to where Mosquitto can read it."""
    authority = decode(read_bytes(centre.ca_file, 2**20), centre.ca_file)
    try:
        ssl.create_default_context(cadata=authority)
    except (ssl.SSLError, TypeError, ValueError):
        authority = ""
    if not authority:
        raise InputError(f"{centre.ca_file}: should be a certificate in PEM, such as the centre's broker.crt")
    home = folder / mosquitto.FOLDER
    bridge = bridge_config(station, centre.host, centre.password, home / "centre.crt", centre.port)
    return {home / "conf.d" / "bridge.conf": (bridge, PRIVATE), home / "centre.crt": (authority, SHARED)}


def add_bridge(config_path: Path, centre: Centre) -> list[Path]:
    """To a station that `naliv init` wrote. Returns the files that were written."""
    users = Users(config_path)
    if users.embedded:
        raise InputError(f"{config_path}: mqtt.broker: the embedded broker cannot bridge; change to Mosquitto first")
    if users.roles().get(FLEET_USER, "viewer") != "viewer":
        raise InputError(f"{config_path}: users.{FLEET_USER}.role: must be viewer, or the centre could operate")
    station = check_name(f"{config_path}: station.name", str(users.setting("station", "name") or ""))
    files = bridge_files(config_path.absolute().parent, station, centre)
    write_new(files)
    return [*files, *([] if FLEET_USER in users.roles() else users.add(FLEET_USER, "viewer", None))]


def write_centre(
    folder: Path, host: str, port: int, listen: str | None, stations: Sequence[str], consumers: Sequence[str]
) -> tuple[dict[str, str], list[str]]:
    """In a centre's folder it changes only the logins. Returns the new ones' passwords, and those that were dropped."""
    folder = folder.absolute()
    acl, passwords_path = central_acl(stations, consumers), folder / "passwords"
    before = read_logins(passwords_path) if passwords_path.exists() else None
    logins, kept = [*stations, *consumers], before or {}
    passwords = {login: new_password() for login in logins if login not in kept}
    hashes = logins_text({login: kept.get(login) or mosquitto_hash(passwords[login]) for login in logins})
    if before is None:
        settings = mosquitto.own_user() + central_config(folder, port, listen)
        files = {folder / "mosquitto.conf": (settings, SHARED), folder / "acl": (acl, PRIVATE)}
        files[passwords_path] = hashes, PRIVATE
        files[folder / units.BROKER_UNIT] = units.broker_unit(folder / "mosquitto.conf"), SHARED
        write_new(files | certificate_files(folder, [checked_host(host)]))
    elif (folder / "conf.d").exists():
        raise InputError(f"{folder}: this is a station's broker, not a centre's")
    else:
        rewrite({folder / "acl": acl, passwords_path: hashes})
    return passwords, [login for login in kept if login not in logins]
