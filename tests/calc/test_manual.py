"""The manual names every key of a job, and every header that it offers works."""

import re
from pathlib import Path

import pytest

from controller.calc import dip, measure, proving, railcar_table, tank_table, weighing
from controller.calc.capacity_tables import TableRow
from controller.files.columns import columns_of, lay_out

ROWS = {
    "calc": [proving.VolumeRun, proving.MassMeasureRun, proving.MassScaleRun, measure.Weighing, measure.Transfer],
    "mazut": [dip.LaboratoryCar, dip.PortableCar, weighing.WeighedCar, weighing.TrainCar, TableRow],
    "calibration": [railcar_table.MeasuresDose, railcar_table.CounterDose, railcar_table.PulseDose, tank_table.Shot],
}
JOBS = {
    "calc": [proving.ProvingJob, measure.MeasureJob],
    "mazut": [dip.DipJob, weighing.WeighingJob],
    "calibration": [railcar_table.RailcarJob, railcar_table.BaseHeightCheck, tank_table.TankJob, tank_table.Internal],
}


def manual(page):
    return (Path(__file__).parents[2] / "docs" / f"{page}.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(("page", "model"), [(page, model) for page in ROWS for model in ROWS[page]])
def test_each_column_has_a_line_whose_headers_all_work(page, model):
    lines = re.findall(r"^\| ([^|]+) \| ([^|]+) \|", manual(page), re.MULTILINE)
    named = set()
    for keys, headers in lines:
        found = {getattr(lay_out(model, [each]).columns.get(0), "name", "none") for each in headers.split("; ")}
        if found <= set(re.findall(r"`(\w+)`", keys)):
            named |= found
    assert named == {column.name for column in columns_of(model)}


@pytest.mark.parametrize(("page", "model"), [(page, model) for page in JOBS for model in JOBS[page]])
def test_every_key_is_named(page, model):
    named = set(re.findall(r"`\[*(\w+)\]*`", manual(page))) | {"rows"}
    assert set(model.model_fields) <= named
