import pytest

from controller.config.checks.whole import warnings
from controller.config.load import load_config
from controller.errors import InputError
from tools.templates import template

REFERENCE = template("single-post")


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("posts.asn1.dosing.low_strat_l=20", ["posts.asn1.dosing.low_strat_l", "low_start_l"]),
        ("station.scan_ms=0", ["station.scan_ms", "0"]),
        ("posts.asn1.meter.pulses_per_l=nan", ["pulses_per_l"]),
        ("posts.asn1.meter.pulses_per_l=true", ["pulses_per_l"]),
        ("devices.io.watchdog.timeout_ms=5000", ["watchdog.timeout_ms", "1000"]),
        ("posts.asn1.high_valve.open.address=1", ["high_valve.open", "two outputs on one coil", "low_valve.open"]),
        ("posts.asn1.temperature_c.address=1", ["temperature_c", "meter.counter"]),
        ("posts.asn1.permissives.arm.address=1", ["permissives.arm", "permissives.ground"]),
        ("posts.asn1.permissives.arm.device=oi", ["permissives.arm.device", "'oi'"]),
        ("posts.asn1.pump=pump2", ["posts.asn1.pump", "pump2"]),
        ("posts.asn1.dosing.max_preset_l=50", ["min_preset_l", "max_preset_l"]),
        ("posts.asn1.meter.volume_coefficient=1.05", ["volume_coefficient", "max_coefficient"]),
        ("devices.io.host=192.168.001.020", ["devices.io.host", "leading zeros"]),
        ("devices.io.host=192.168.1", ["devices.io.host", "four numbers"]),
        ("devices.io.host=192.168.1.2O", ["devices.io.host", "four numbers"]),
        ("devices.io.host=192.0.2.1:502", ["devices.io.host", "no port"]),
        ('devices.io.host="192.0.2.1 "', ["devices.io.host", "'192.0.2.1 '"]),
        ("devices.io.host=io..example", ["devices.io.host", "host name"]),
        ('devices.io={protocol="modbus-rtu",serial="/dev/ttyS0 "}', ["devices.io", "serial ends in a space"]),
        ('devices.io.settings=[{address=0,value=1,why="x"}]', ["devices.io", "holding 0", "watchdog", "setting"]),
        ("posts.asn1.temperature_c.status={address=9,good=70000}", ["temperature_c.status", "never reads 70000"]),
        ("mqtt.host=broker.example", ["mqtt.username", "login"]),
        ("mqtt.host=127.0.0.1:1883", ["mqtt.host", "no port"]),
        ("mqtt.key_file=a.key", ["mqtt.cert_file: key_file needs one"]),
        ("sparkplug.mqtt.key_file=a.key", ["sparkplug.mqtt.cert_file: key_file needs one"]),
        ("station.name=АСН", ["station.name", "Latin letters"]),
        ("users.operator.role=boss", ["users.operator.role", "metrologist"]),
    ],
)
def test_a_fault_names_the_file_the_key_and_the_cause(setting, words):
    with pytest.raises(InputError) as caught:
        load_config(REFERENCE, [setting])
    assert all(word in str(caught.value) for word in [str(REFERENCE), *words])


@pytest.mark.parametrize("host", ["192.0.2.10", "::1", "io_1", "3rd-io.depot.example.", "модуль.example"])
def test_any_address_or_name_of_a_host_is_taken(host):
    assert load_config(REFERENCE, [f"devices.io.host={host}"]).devices["io"].host == host


def test_a_forgotten_permissive_is_an_error(tmp_path):
    path = tmp_path / "station.toml"
    path.write_text(REFERENCE.read_text().replace("ground =", "# ground ="))
    with pytest.raises(InputError, match="ground is not wired"):
        load_config(path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1251"])
def test_a_file_saved_on_windows(tmp_path, encoding):
    path = tmp_path / "station.toml"
    text = REFERENCE.read_text().replace("[products.fuel]", '[products.fuel]\nname = "Дизельное топливо"')
    path.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert load_config(path) == load_config(REFERENCE, ["products.fuel.name=Дизельное топливо"])


@pytest.mark.parametrize("name", ["site", "site-shared-pump"])
def test_site_templates_relax_nothing(name):
    config = load_config(template(name), ["mqtt.broker=outside", "mqtt.port=1883"])
    for post in config.posts.values():
        assert not (post.proving.allow_unproved or post.proving.allow_overdue or post.dosing.resume_after_overfill)
        assert post.dosing.hold_timeout_s > 0 and post.dosing.low_start_l >= 200
        assert config.pumps[post.pump].restart_delay_s > 0 and config.products[post.product].group != "auto"


def test_wiring_is_config(make_rig):
    rig = make_rig(
        'posts.asn1.temperature_c={device="io",table="holding",address=9,type="i16",scale=0.01,offset=-20}',
        "posts.asn1.density_kg_m3.order=CDAB",
        "posts.asn1.meter.counter.order=DCBA",
        "posts.asn1.permissives.overfill.invert=true",
    )
    record = rig.dispense("asn1", volume_l=100)
    assert (record["temperature_c"], record["density_kg_m3"]) == pytest.approx((12, 847.13), abs=0.011)
    assert rig.plant.modules["io"].read("holding", 9, 1) == [3200]
    assert rig.plant.modules["io"].read("discrete", 2, 1) == [0]


def test_an_address_as_a_manual_numbers_it_is_pointed_out():
    def pointed(address):
        config = load_config(REFERENCE, [f"posts.asn1.temperature_c.address={address}"])
        return [each for each in warnings(config) if "on the wire" in each]

    assert pointed(30003) == [
        "posts.asn1.temperature_c.address: addresses are as on the wire, from 0: a manual's 30003 is 2"
    ]
    assert pointed(30000) == []
