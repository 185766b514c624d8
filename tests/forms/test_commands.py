import json

import openpyxl
import pytest
from typer.testing import CliRunner

from controller.calc.jobs import write_example
from controller.errors import InputError
from tests.forms import reading
from tools.cli.main import app


def naliv(*arguments):
    return CliRunner().invoke(app, [str(each) for each in arguments], catch_exceptions=False).stdout


@pytest.fixture
def work(tmp_path, monkeypatch):
    folder = tmp_path / "work"
    write_example("dip", folder)
    monkeypatch.chdir(folder)
    return folder


def test_calc_writes_both_forms_and_replaces_its_own(work):
    naliv("calc", "dip", "dip.toml", "--pdf", "a.pdf", "--xlsx", "a.xlsx")
    assert "ПАСПОРТ ПАРТИИ" in reading.text((work / "a.pdf").read_bytes())
    options = ("--lang", "en", "--form", "batch_passport", "--json")
    assert json.loads(naliv("calc", "dip", "dip.toml", "--pdf", "a.pdf", "--xlsx", "a.xlsx", *options))["kind"] == "dip"
    assert reading.book((work / "a.xlsx").read_bytes()).sheetnames == ["Batch's passport"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--pdf dip.toml", "also uses"),
        ("--xlsx dip.csv", "also uses"),
        ("--pdf made-up-table.csv", "also uses"),
        ("--pdf link", "also uses"),
        ("--pdf a --xlsx a", "also uses"),
        ("--pdf a.pdf --csv a.csv", "dip makes none"),
        ("--pdf journal.sqlite-wal", "also uses"),
        ("--xlsx readings.xlsx", "not an earlier form"),
        ("--pdf readings.xlsx", "not an earlier form"),
        ("--pdf .", "not an earlier form"),
        ("--pdf a.pdf --xlsx nowhere/a.xlsx", "nowhere/a.xlsx: cannot be written"),
        ("--pdf dip.csv/a.pdf", "cannot be written"),
        ("--pdf " + "x" * 300, "cannot be written"),
        ("--pdf a.pdf --form ticket", "it has dip_journal"),
        ("--form dip_journal", "give one of them"),
        ("--lang de", "ru or en"),
    ],
)
def test_a_refused_command_changes_no_file(work, options, words):
    openpyxl.Workbook().save("readings.xlsx")
    (work / "link").symlink_to("dip.csv")
    before = {path: path.read_bytes() for path in work.iterdir()}
    with pytest.raises(InputError, match=words):
        naliv("calc", "dip", "dip.toml", *options.split())
    assert {path: path.read_bytes() for path in work.iterdir()} == before


def test_a_form_and_an_exported_table_cannot_share_a_file(work):
    job = next(path for path in write_example("tank-table", work / "tank") if path.suffix == ".toml")
    with pytest.raises(InputError, match="also uses"):
        naliv("calc", "tank-table", job, "--pdf", "a", "--csv", "a")
    assert not (work / "a").exists()


def test_report_beside_a_running_station(rig, work):
    load = rig.dispense("asn1", volume_l=100)
    data = ("--data", rig.station.journal.reader.path.parent)
    assert naliv("report", load["seq"], *data).split() == ["loading_ticket", "Квитанция", "налива"]
    naliv("report", load["seq"], *data, "--pdf", "ticket.pdf")
    assert load["hash"] in reading.text((work / "ticket.pdf").read_bytes())
    period = ("--since", "2026-01-14", "--until", "2026-01-17")
    assert json.loads(naliv("report", "shift", *data, *period))["total"]["volume_l"] == load["volume_l"]
    naliv("report", "shift", *data, *period, "--xlsx", "shift.xlsx", "--lang", "en")
    assert reading.after((work / "shift.xlsx").read_bytes(), "Total")[:2] == [1, round(load["volume_l"], 2)]
    for wrong, words in ((["shift"], "needs --since"), (["x"], "SEQ"), ([99], "no record"), ([1, *period], "go with")):
        with pytest.raises(InputError, match=words):
            naliv("report", *wrong, *data)
