"""The central broker's folder: its config, its ACL and its logins."""

from collections.abc import Sequence
from pathlib import Path, PurePath

from controller.config.passwords import new_password
from controller.errors import InputError
from controller.mqtt.topics import Topics
from tools.conventions import FLEET_USER, MAX_PACKET_BYTES, check_name, link_topic
from tools.deploy import mosquitto, units
from tools.deploy.bridge import carried
from tools.deploy.certificate import certificate_files
from tools.deploy.files import PRIVATE, SHARED, rewrite, write_new
from tools.deploy.logins import logins_text, mosquitto_hash, read_logins
from tools.deploy.mosquitto import checked_host, checked_path, checked_port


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


def central_config(folder: PurePath | str, port: int = 8883, host: str | None = None) -> str:
    """`folder` holds `passwords`, `acl`, `broker.crt` and `broker.key`. With no `host` it listens on every address."""
    base = checked_path(folder)
    return f"""\
# The central broker of a naliv fleet.
allow_anonymous false
password_file {base}/passwords
acl_file {base}/acl
set_tcp_nodelay true
max_packet_size {MAX_PACKET_BYTES}
max_queued_messages 10000

listener {checked_port(port)}{f" {checked_host(host)}" if host else ""}
certfile {base}/broker.crt
keyfile {base}/broker.key
# One connection for each login, so that nobody can drop another's connection by taking its client id.
use_username_as_clientid true
"""


def central_acl(stations: Sequence[str], consumers: Sequence[str] = (FLEET_USER,)) -> str:
    """A station logs in under its own name. A consumer reads every station, and may ask each for a resend."""
    logins = [check_name("login", name) for name in (*stations, *consumers)]
    if twice := sorted({name for name in logins if logins.count(name) > 1}):
        raise InputError(f"each station and consumer needs a login of its own: {', '.join(twice)} is given twice")
    blocks = ["# A station writes only its own topics. A consumer reads them all, and can command only as a viewer."]
    for name in stations:
        topics = Topics(name)
        blocks.append(_block(name, read=[topics.command(FLEET_USER)], write=[*carried(topics), link_topic(name)]))
    every = Topics("+")
    blocks += [_block(name, [*carried(every), link_topic("+")], [every.command(FLEET_USER)]) for name in consumers]
    return "\n\n".join(blocks) + "\n"


def _block(login: str, read: Sequence[str], write: Sequence[str]) -> str:
    return "\n".join([f"user {login}", *(f"topic read {x}" for x in read), *(f"topic write {x}" for x in write)])
