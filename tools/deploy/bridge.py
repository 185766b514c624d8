"""A station's bridge to the central broker."""

import re
import ssl
from dataclasses import dataclass, field
from pathlib import Path, PurePath

from controller.errors import InputError
from controller.files.text import decode, read_bytes
from controller.mqtt.topics import Topics
from tools.conventions import FLEET_USER, check_name, link_topic
from tools.deploy import mosquitto
from tools.deploy.files import PRIVATE, SHARED, Files, write_new
from tools.deploy.mosquitto import checked_host, checked_path, checked_port
from tools.deploy.users import Users


@dataclass(frozen=True)
class Centre:
    host: str
    port: int
    ca_file: Path
    password: str = field(repr=False)


def carried(topics: Topics) -> list[str]:
    """What crosses the bridge to the centre."""
    branches = [branch("#") for branch in (topics.state, topics.register, topics.records)]
    return [topics.status, topics.alarms, topics.health, *branches, topics.reply(FLEET_USER)]


def bridge_config(station: str, host: str, password: str, ca_file: PurePath | str, port: int = 8883) -> str:
    """For the end of the station's mosquitto.conf, or a file in its include_dir. It holds the password."""
    topics = Topics(check_name("station", station))
    if not re.fullmatch(r"[!-~]{1,200}", password):
        raise InputError("the bridge's password: should be 1 to 200 ASCII characters, with no spaces")
    outward = "\n".join(f"topic {topic} out {0 if topic == topics.state('#') else 1}" for topic in carried(topics))
    return f"""\
# The bridge from the station {station} to the central broker. It holds a password: let only Mosquitto read it.
connection naliv-{station}
address {checked_host(host)}:{checked_port(port)}
bridge_cafile {checked_path(ca_file)}
remote_clientid {station}
remote_username {station}
remote_password {password}

# Nothing is queued while the link is down. The journal has the records, and the centre asks for those it lacks.
cleansession true
keepalive_interval 15
restart_timeout 1 10
notification_topic {link_topic(station)}

{outward}

# The centre sends commands only as the user {FLEET_USER}, who must be a viewer in the station's config.
topic {FLEET_USER} in 1 {topics.command("")} {topics.command("")}
# No ACL applies to a bridge. So that even a central broker in the wrong hands cannot speak as an operator, anything
# else that it sends for this station is moved to where nobody listens. Keep this line last.
topic {topics.root}/# in 0 unwanted/ ""
"""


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
    return {home / mosquitto.BRIDGE_FILE: (bridge, PRIVATE), home / "centre.crt": (authority, SHARED)}


def add_bridge(config_path: Path, centre: Centre) -> list[Path]:
    """To a station that `naliv init` wrote. Returns the files that were written."""
    users = Users(config_path)
    if users.embedded:
        raise InputError(f"{config_path}: mqtt.broker: the embedded broker cannot bridge; change to Mosquitto first")
    folder = config_path.absolute().parent
    if not (folder / mosquitto.FOLDER / "conf.d").is_dir():
        raise InputError(f"{config_path}: there is no {mosquitto.FOLDER}/conf.d beside it, which `naliv init` makes")
    if users.roles().get(FLEET_USER, "viewer") != "viewer":
        raise InputError(f"{config_path}: users.{FLEET_USER}.role: must be viewer, or the centre could operate")
    station = check_name(f"{config_path}: station.name", str(users.setting("station", "name") or ""))
    files = bridge_files(folder, station, centre)
    write_new(files)
    return [*files, *([] if FLEET_USER in users.roles() else users.add(FLEET_USER, "viewer", None))]
