"""The two calibrations through their files: tables as surveyors write them, and the export."""

import pytest
from pytest import approx
from typer.testing import CliRunner

from controller.calc.capacity_tables import read_capacity_table
from controller.calc.jobs import calculate_files, write_example
from controller.calc.table_export import write_table_csv
from controller.errors import InputError
from controller.files.angles import parse_dms
from tools.cli.main import app


def example(folder, kind):
    write_example(kind, folder)
    return folder / f"{kind}.toml", folder / f"{kind}.csv"


@pytest.mark.parametrize("kind", ["railcar-table", "tank-table"])
def test_the_exported_table_is_one_that_a_dip_reads(tmp_path, kind):
    job, _ = example(tmp_path, kind)
    assert CliRunner().invoke(app, ["calc", kind, str(job), "--csv", str(tmp_path / "out.csv")]).exit_code == 0
    rows = calculate_files(kind, job)[0]["table"]
    table, notes = read_capacity_table(tmp_path / "out.csv")
    assert (table.levels_mm, notes) == ([10 * row["level_cm"] for row in rows], [])
    assert table.volumes_dm3 == approx([1000 * row["volume_m3"] for row in rows])


def test_the_export_replaces_only_an_earlier_one(tmp_path):
    job, readings = example(tmp_path, "tank-table")
    result, before = calculate_files("tank-table", job)[0], readings.read_bytes()
    (tmp_path / "out.csv").write_bytes(b"level_cm,volume_dm3\n0,0\n")
    write_table_csv(result, tmp_path / "out.csv")
    assert len((tmp_path / "out.csv").read_text().splitlines()) == len(result["table"]) + 1
    for changed, path, cause in (
        (result, readings, "is not an exported table"),
        (result, tmp_path / "no" / "out.csv", "cannot be written"),
        (result | {"verdict": "fail"}, tmp_path / "out.csv", "negative step"),
        ({"kind": "proving"}, tmp_path / "out.csv", "proving makes none"),
    ):
        with pytest.raises(InputError, match=cause):
            write_table_csv(changed, path)
    assert readings.read_bytes() == before


@pytest.mark.parametrize("form", ["{}°{:02}'{:05.2f}\"", "{}° {}′ {:.2f}″", "{} {} {:.2f}", "{}-{:02}-{:05.2f}"])
def test_a_russian_survey_in_degrees_minutes_and_seconds(tmp_path, form):
    job, readings = example(tmp_path, "tank-table")
    clean = calculate_files("tank-table", job)[0]
    lines = ["Пояс;Сечение;Горизонтальный угол;Вертикальный угол;Наклонное расстояние, м"]
    for line in readings.read_text().splitlines()[1:]:
        belt, section, *angles, distance = line.split(",")
        seconds = [round(float(angle) * 3600, 2) for angle in angles]
        cells = [("I", "II", "III", "IV", "V")[int(belt) - 1], "в" if section == "upper" else "Н"]
        cells += [form.format(int(total // 3600), int(total % 3600 // 60), total % 60) for total in seconds]
        lines.append(";".join([*cells, str(float(distance) / 1000)]).replace(".", ","))
    readings.write_text("\n".join(lines), encoding="utf-8")
    assert calculate_files("tank-table", job)[0]["table"] == clean["table"]


@pytest.mark.parametrize("text", ["97°60'00\"", "97 10 60"])
def test_sixty_minutes_or_seconds_are_refused(text):
    with pytest.raises(ValueError, match="under 60"):
        parse_dms(text)


def test_a_level_that_falls_is_placed_in_its_file(tmp_path):
    job, readings = example(tmp_path, "railcar-table")
    lines = readings.read_text().splitlines()
    lines[5], lines[6] = lines[6], lines[5]
    readings.write_text("\n".join(lines))
    with pytest.raises(InputError, match="row 7, column level_mm: dose 6: the level does not rise"):
        calculate_files("railcar-table", job)
