import json
import tomllib
from concurrent.futures import ThreadPoolExecutor

import pytest

from controller.config.passwords import hash_password, matches
from tools.deploy.logins import read_logins
from tools.deploy.users import Users

SECRET = 'пароль: #1 "quoted"'
LAYOUTS = {
    "inline": '[users]  # note 1\n# note 2\nann = { role = "operator", password_hash = "H" }  # note 3\n',
    "tables": '# note 1\n[users.ann]  # note 2\nrole = "operator"  # note 3\npassword_hash = "H"\n',
    "dotted": '[users]  # note 1\nann.role = "operator"  # note 2\nann.password_hash = "H"  # note 3\n',
    "windows": '[users]  # note 1\r\n# note 2\r\nann = { role = "operator", password_hash = "H" }  # note 3\r\n',
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_users_come_and_go_and_the_comments_stay(cli, tmp_path, layout):
    path = tmp_path / "station.toml"
    users = LAYOUTS[layout].replace('"H"', f'"{hash_password("the old one")}"')
    path.write_bytes(f'{users}\n# note 4\n[mqtt]\nbroker = "embedded"  # note 5\n'.encode())
    path.chmod(0o644)
    said = [cli("user", "add", path, "bob", "--role", "viewer", typed=SECRET)]
    generated = cli("user", "passwd", path, "ann", "--generate").shown["ann"]
    said.append(cli("user", "list", path, "--json"))
    users = tomllib.loads(path.read_text())["users"]
    assert matches(users["bob"]["password_hash"], SECRET)
    assert matches(users["ann"]["password_hash"], generated)
    assert {"user": "bob", "role": "viewer", "has_password": True} in map(json.loads, said[-1].out.splitlines())
    assert not [each for each in said if "пароль" in each.out + each.err or "argon2" in each.out + each.err]
    cli("user", "remove", path, "bob")
    assert tomllib.loads(path.read_text())["users"] == {"ann": users["ann"]}
    assert [number for number in range(1, 6) if f"# note {number}" not in path.read_text()] == []
    assert (path.stat().st_mode & 0o777, list(tmp_path.iterdir())) == (0o640, [path])


@pytest.mark.parametrize(
    ("arguments", "typed", "cause"),
    [
        (["add", "ann", "--role", "viewer"], "hunter2-long", "such a user already"),
        (["add", "naliv", "--role", "viewer"], "hunter2-long", "login of the controller"),
        (["add", "a/#", "--role", "viewer"], "hunter2-long", "Latin letters"),
        (["add", "bob", "--role", "boss"], "hunter2-long", "--role: should be one of"),
        (["add", "bob", "--role", "viewer"], "", "at least 8 characters"),
        (["passwd", "ann"], "hunter2", "at least 8 characters"),
        (["passwd", "ann"], "hunter2\tlong", "printable"),
        (["passwd", "bob"], "hunter2-long", "there is no 'bob'"),
        (["remove", "ann"], "", "the last one"),
    ],
)
def test_a_refused_change_writes_nothing_and_shows_no_password(cli, tmp_path, arguments, typed, cause):
    files = {tmp_path / "station.toml": '[users]\nann = { role = "operator" }\n', tmp_path / "logins": "naliv:$7$x\n"}
    for path, text in files.items():
        path.write_text(text)
    config, logins = files
    said = cli("user", arguments[0], config, *arguments[1:], "--passwords", logins, typed=typed, status=2)
    assert cause in said.err
    assert "hunter2" not in said.out + said.err
    assert {path: path.read_text() for path in tmp_path.iterdir()} == files


def test_at_someone_elses_broker_only_the_role_is_kept(cli, tmp_path):
    path = tmp_path / "station.toml"
    path.write_text('[users]\nann = { role = "operator" }\n')
    assert "see to the login at the broker" in cli("user", "add", path, "bob", "--role", "admin").err
    assert tomllib.loads(path.read_text())["users"]["bob"] == {"role": "admin"}
    cli("user", "passwd", path, "bob", typed=SECRET, status=2)


@pytest.mark.parametrize(
    "lines",
    [
        'password = "hunter2',
        "password = hunter2",
        'password = ["hunter2"]',
        'pasword = "hunter2"',
        'password = "hunter2"',
    ],
)
def test_a_faulty_config_does_not_show_its_password(cli, tmp_path, lines):
    path = tmp_path / "station.toml"
    cli("init", tmp_path, "--template", "single-post")
    path.write_text(path.read_text().replace("[mqtt]\n", f"[mqtt]\n{lines}\n"))
    assert "hunter2" not in cli("check", path, status=2).err


def test_changes_made_at_the_same_time_undo_none_of_each_other(tmp_path):
    config, logins = tmp_path / "station.toml", tmp_path / "logins"
    config.write_text('[users]\nann = { role = "operator" }\nbob = { role = "operator" }\n')
    logins.write_text("ann:$7$x\nbob:$7$x\n")
    typing = Users(config, logins)
    Users(config, logins).remove("bob")
    typing.set_password("ann", SECRET)
    assert list(read_logins(logins)) == ["ann"]
    editors = {f"user{number}": Users(config, logins) for number in range(8)}
    with ThreadPoolExecutor(len(editors)) as pool:
        list(pool.map(lambda name: editors[name].add(name, "viewer", SECRET), editors))
    assert set(read_logins(logins)) == set(Users(config).roles()) == {"ann", *editors}


def test_the_centre_cannot_be_given_a_role_that_operates(cli, tmp_path):
    path, bridge = tmp_path / "station.toml", tmp_path / "mosquitto/conf.d/bridge.conf"
    path.write_text('[users]\nann = { role = "operator" }\n')
    bridge.parent.mkdir(parents=True)
    bridge.touch()
    assert "must be a viewer" in cli("user", "add", path, "fleet", "--role", "operator", status=2).err
    cli("user", "add", path, "fleet", "--role", "viewer")
