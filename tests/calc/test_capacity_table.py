import pytest
from hypothesis import given
from hypothesis import strategies as st

from controller.calc.capacity_tables import read_capacity_table
from controller.errors import InputError
from controller.metrology.capacity_table import CapacityTable, TableError

TABLE = CapacityTable([10, 20, 30, 34], [100, 150, 250, 270])


def test_both_directions_and_the_slope():
    assert [TABLE.volume_dm3(level) for level in (10, 14, 20, 29, 34)] == [100, 120, 150, 240, 270]
    assert [TABLE.level_mm(volume) for volume in (100, 125, 260, 270)] == [10, 15, 32, 34]
    assert [TABLE.slope_dm3_mm(level) for level in (10, 19.9, 20, 34)] == [5, 5, 10, 5]


@pytest.mark.parametrize("level_mm", [9.99, 34.01, float("nan")])
def test_nothing_is_extrapolated(level_mm):
    with pytest.raises(ValueError, match="outside the table's 10…34 mm"):
        TABLE.volume_dm3(level_mm)
    with pytest.raises(ValueError, match="outside the table's 100…270 dm³"):
        TABLE.level_mm(level_mm * 10)


@given(st.lists(st.floats(0.1, 1000), min_size=2, max_size=20), st.floats(0, 1))
def test_a_level_comes_back_from_its_volume(steps_dm3, share):
    count = len(steps_dm3)
    table = CapacityTable([10 * row for row in range(count)], [sum(steps_dm3[:row]) for row in range(count)])
    level_mm = share * 10 * (count - 1)
    assert table.level_mm(table.volume_dm3(level_mm)) == pytest.approx(level_mm, abs=1e-6)


@pytest.mark.parametrize(
    ("levels_mm", "volumes_dm3", "index", "cause"),
    [
        ([0], [0], 0, "at least two rows"),
        ([0, 10], [0], 0, "2 levels and 1 volumes"),
        ([0, 10, 10], [0, 1, 2], 2, "level does not rise"),
        ([0, 10, 20], [0, 2, 2], 2, "volume does not rise"),
        ([0, 10], [0, float("nan")], 1, "zero or more"),
        ([0, 20, 30, 40], [0, 1, 2, 3], 1, "a gap: 20 mm follows 0 mm"),
        ([0, 10, 20, 40], [0, 1, 2, 3], 3, "a gap: 40 mm follows 20 mm"),
        ([0, 10, 20, 25, 35, 45], [0, 1, 2, 3, 4, 5], 3, "an uneven step"),
    ],
)
def test_a_faulty_table_names_its_row(levels_mm, volumes_dm3, index, cause):
    with pytest.raises(TableError, match=cause) as caught:
        CapacityTable(levels_mm, volumes_dm3)
    assert caught.value.index == index


@pytest.mark.parametrize(
    "text",
    [
        "level_cm,volume_dm3\n1,1001\n2,1009\n",
        "Вместимость;72 м³\n\nУровень, см;Объём, л\n1;1001\n2;1009\n",
        "level_mm,volume_m3\n10,1.001\n20,1.009\n",
        "Тип 1\nУровень наполнения, см;Вместимость, м³;Коэффициент вместимости, м³/мм\n1;1,001;0,0008\n2;1,009;—\n",
    ],
)
def test_a_file_in_any_of_the_units(tmp_path, text):
    (tmp_path / "t.csv").write_text(text, encoding="utf-8")
    data, _ = read_capacity_table(tmp_path / "t.csv")
    assert (data.levels_mm, data.volumes_dm3) == ([10, 20], [1001, 1009])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("level_cm,volume_dm3\n0,0\n1,5\n3,9\n", "row 4, column level_cm: a gap"),
        ("level_cm,volume_m3\n0,0\n\n1,5\n2,4\n", "row 5, column volume_m3: the volume does not rise"),
        ("level_cm,volume_dm3\n0,0\n1,\n", "row 3, column volume_dm3: the cell is empty"),
        ("level_cm,volume\n0,0\n1,5\n", "add the unit"),
        ("level_cm,note\n0,0\n1,5\n", "one column for the volume"),
        ("0,0\n1,5\n", "should name the columns level_cm"),
    ],
)
def test_a_faulty_file_names_its_place(tmp_path, text, message):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_capacity_table(tmp_path / "t.csv")
