"""Changing a station's users: their roles and hashes in its config, and their logins at its Mosquitto."""

import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, get_args

import tomlkit
from tomlkit.exceptions import TOMLKitError

from controller.config.general import Role
from controller.config.passwords import hash_password
from controller.errors import InputError
from controller.files.text import decode, read_bytes
from controller.files.toml import MAX_TOML_BYTES, read_toml
from tools.conventions import FLEET_USER, check_name
from tools.deploy import mosquitto
from tools.deploy.files import editing, rewrite
from tools.deploy.logins import logins_text, mosquitto_hash, read_logins


def put_user(document: Any, name: str, fields: Mapping[str, str]) -> None:
    """Set these keys. A new user is written on one line, as in the templates."""
    users = document["users"]
    if name in users:
        for key, value in fields.items():
            users[name][key] = value
    else:
        pairs = ", ".join(f"{key} = {tomlkit.string(value).as_string()}" for key, value in fields.items())
        users[name] = tomlkit.value(f"{{ {pairs} }}")


class Users:
    """Only the users are looked at, so that a fault elsewhere in the config does not keep a password from changing.

    Each change returns the files that it wrote. `logins_path` is Mosquitto's password file; by default the one that
    `naliv init` wrote, if it is there.
    """

    def __init__(self, config_path: Path, logins_path: Path | None = None) -> None:
        self._path = config_path
        beside = config_path.parent / mosquitto.FOLDER / "passwords"
        self._logins_path = logins_path or (beside if beside.exists() else None)
        self._read()

    def _read(self) -> None:
        self._data = read_toml(self._path)
        users = self._data.get("users")
        if not isinstance(users, dict) or not all(isinstance(each, dict) for each in users.values()):
            raise InputError(f'{self._path}: users: should be a table, such as operator = {{ role = "operator" }}')
        self._users: dict[str, dict[str, Any]] = users
        self.embedded = self.setting("mqtt", "broker") == "embedded"
        self._logins = read_logins(self._logins_path) if self._logins_path else {}

    def setting(self, table: str, key: str) -> object:
        keys = self._data.get(table)
        return keys.get(key) if isinstance(keys, dict) else None

    def roles(self) -> dict[str, str]:
        return {name: str(user.get("role")) for name, user in self._users.items()}

    def keeps_passwords(self) -> bool:
        return self.embedded or self._logins_path is not None

    def has_password(self, name: str) -> bool | None:
        """At the broker in use. None if that broker's logins are not in our hands."""
        if self.embedded:
            return bool(self._users[name].get("password_hash"))
        return name in self._logins if self._logins_path else None

    def check_new(self, name: str, role: str) -> None:
        check_name("the user's name", name)
        if name in self._users:
            raise InputError(f"{self._path}: users.{name}: there is such a user already")
        if name == self.setting("mqtt", "username") or name in self._logins:
            raise InputError(f"{self._path}: {name} is a login of the controller or of another program")
        if role not in get_args(Role):
            raise InputError(f"--role: should be one of {', '.join(get_args(Role))}")
        bridged = (self._path.parent / mosquitto.FOLDER / mosquitto.BRIDGE_FILE).exists()
        if bridged and name == FLEET_USER and role != "viewer":
            raise InputError(f"--role: {FLEET_USER} must be a viewer, or the centre could operate over the bridge")

    def check_known(self, name: str) -> None:
        if name not in self._users:
            raise InputError(f"{self._path}: users: there is no {name[:40]!r}; there are {', '.join(self._users)}")

    def add(self, name: str, role: str, password: str | None) -> list[Path]:
        with self._afresh():
            self.check_new(name, role)
            return self._save(name, {"role": role}, password)

    def set_password(self, name: str, password: str) -> list[Path]:
        with self._afresh():
            self.check_known(name)
            return self._save(name, {}, password)

    def remove(self, name: str) -> list[Path]:
        with self._afresh():
            self.check_known(name)
            if len(self._users) == 1:
                raise InputError(f"{self._path}: users: {name} is the last one, and a station needs a user")
            return self._save(name, None, None)

    @contextmanager
    def _afresh(self) -> Iterator[None]:
        """The files may have changed while a password was typed. To write the old logins back would undo that."""
        with editing(self._path):
            self._read()
            yield

    def _save(self, name: str, fields: dict[str, str] | None, password: str | None) -> list[Path]:
        """With no fields the user goes. Both brokers' passwords are kept in step, so either can be used."""
        logins = dict(self._logins)
        if fields is None:
            logins.pop(name, None)
        elif password is not None:
            logins[name] = mosquitto_hash(password)
            if self.embedded or any("password_hash" in user for user in self._users.values()):
                fields = fields | {"password_hash": hash_password(password)}
        texts = {} if fields == {} else {self._path: self._edited(name, fields)}
        if self._logins_path and logins != self._logins:
            texts[self._logins_path] = logins_text(logins)
        rewrite(dict(reversed(texts.items())))  # the config last: it holds the lock
        return list(texts)

    def _edited(self, name: str, fields: dict[str, str] | None) -> str:
        """The new text is read back, and must differ from the old in this user alone."""
        wanted = {other: user for other, user in self._users.items() if other != name}
        try:
            document: Any = tomlkit.parse(decode(read_bytes(self._path, MAX_TOML_BYTES), self._path))
            if fields is None:
                del document["users"][name]
            else:
                wanted[name] = self._users.get(name, {}) | fields
                put_user(document, name, fields)
            text = tomlkit.dumps(document)
            if tomllib.loads(text) == self._data | {"users": wanted}:
                return text
        except (TOMLKitError, ValueError, KeyError):
            pass
        raise InputError(f"{self._path}: users: cannot be edited as it is laid out; gather the users under [users]")
