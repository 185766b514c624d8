import csv
import io
import zipfile
from datetime import date, datetime
from typing import Annotated, Literal

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import Field

from controller.errors import InputError
from controller.files.columns import Header
from controller.files.grid import MAX_ROWS, MAX_TABLE_BYTES, MAX_UNPACKED_BYTES
from controller.files.table import read_table
from controller.schema import Strict


class Car(Strict):
    car: Annotated[str, Header("Номер вагона")]
    mass_kg: Annotated[float, Field(gt=0), Header("Масса")]
    temp_c: Annotated[float, Header("Температура")]
    axles: Annotated[int | None, Header("Оси")] = None
    sealed: Annotated[bool, Header("Пломба")] = False
    day: Annotated[date | None, Header("Дата")] = None
    side: Literal["left", "right"] | None = None
    water_pct: float | None = None


CARS = [Car(car="050", mass_kg=2000.5, temp_c=-7.25), Car(car="051", mass_kg=1999, temp_c=3)]
HEAD = "car,mass_kg,temp_c"


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "cars.dat"

    def read(content):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, Car)

    return read


def workbook(*sheets, change=lambda book: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    change(book)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def archive(name, content):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as file:
        file.writestr(name, content)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        f"{HEAD}\n050,2000.5,-7.25\n051,1999,3",
        f'{HEAD}\n"050" , "2000,5" ,"-7,25",\n  \n051,1999,3\n-,-,-\n,,\n',
        "sep=;\nВагоны, масса и температура\n\nНомер вагона;Масса, кг;ТЕМПЕРАТУРА, °С\n050;2 000,5;−7,25\n051;1999;3\n",
        "Temp (°C)\tNote\tMass (kg)\tCar\n-7,25\ta, b; c\t2000,5\t050\n3\t\t1999\t051\n",
        'car;"Масса,\nкг";temp_c;note\n050;2000.5 кг;-7.25 °C;"two\nlines"\n051;1999;3\n',
        "no;car;mass;temp\n;;kg;°C\n1;2;3;4\n1;050;2000,5;-7,25\n2;051;1999;3\n3;;;\n",
        "car;mass_kg;temp_c;axles;day\n050;2000,5;-7,25;—;\n051;1999;3;-;\n",
        f"from,{HEAD},note\nСреднеуральск,050,2000.5,-7.25,всего две\nSumy,051,1999,3,mean\nИтого,,,,\n",
    ],
)
def test_each_form_gives_the_clean_rows(read, text):
    assert read(text).rows == CARS


def test_types_notes_and_row_numbers(read):
    table = read(f"Title\n\n{HEAD},Оси,Пломба,Дата,side,Note\n\n7,1,2,4.0,Да,21.12.2026,LEFT,x")
    assert table.rows == [Car(car="7", mass_kg=1, temp_c=2, axles=4, sealed=True, day=date(2026, 12, 21), side="left")]
    assert table.row_numbers == [5]
    assert table.notes[0].endswith("columns not used: 'Note'")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty"),
        ("1,2,3", "no header.*car, mass_kg, temp_c"),
        (HEAD, "no rows under the header"),
        ("car,mass_kg\n1,2", "row 1: the header has no column temp_c"),
        (f"{HEAD},Масса\n1,2,3,4", "row 1, column 'Масса': a second column for mass_kg"),
        ("car;Масса, т;temp_c\n1;2;3", "mass_kg must be in kg"),
        (f"{HEAD}\n,t,°C\n1,2,3", "row 2, column mass_kg: must be in kg"),
        (f"{HEAD}\n1,2 t,3", "row 2, column mass_kg: '2 t' is not a number in kg"),
        (f"{HEAD},seald\n1,2,3,true", "did you mean sealed"),
        (f"{HEAD}\n1,2,3\n\n1,,3", "row 4, column mass_kg: the cell is empty"),
        ("car;Масса;temp_c\n1;-2;3", r"row 2, column 'Масса' \(mass_kg\): should be greater than 0"),
        (f"{HEAD}\n1,2,3-", "column temp_c: '3-' is not a number"),
        (f"{HEAD},axles\n1,2,3,4.5", "column axles: '4.5' is not a whole number"),
        (f"{HEAD},side\n1,2,3,up", "column side: should be 'left' or 'right'"),
        (f"{HEAD},day\n1,2,3,03/04/2026", "column day: .*day or the month"),
        (f"{HEAD}\n1,2000,5,3", "row 2: 4 cells under 3 .*decimal point"),
        (f"{HEAD},water_pct\nA,2000,5,3,", "row 2: 5 cells under 4 .*decimal point"),
        (f"{HEAD},\nA,2000,5,3", "row 2: 4 cells under 3 .*decimal point"),
        ("car;mass_kg;temp_c\n1;2;3;4", "row 2: 4 cells under 3"),
        (f"{HEAD}\n1,2", "row 2, column temp_c: .*ends before"),
        (f'{HEAD}\n1,"2,000",3', "row 2, column mass_kg: .*decimals or thousands"),
        ("car;mass_kg;temp_c\n1;2.000;3,5", "row 2, column mass_kg: .*decimals or thousands"),
        (f'{HEAD},note\n1,2,3,"open\n2,2,3,x', "row 2: a quote is opened"),
        (f'"Title\n{HEAD}\n1,2,3', "row 1: a quote is opened"),
        (f'{HEAD},note\n1,2,3,"\n2,2,3,"', "row 2: a stray quote"),
        *(
            (f"№,{HEAD}\n1,1,2,3\n{label},1,2,3", f"row 3: '{label}' marks a total or a mean")
            for label in ("ИТОГО:", "Среднее значение", "Ср. знач.", "Mean", "Grand total")
        ),
        (f"{HEAD}\n1,\x1b[2J,3", r"'\\x1b\[2J' is not a number"),
    ],
)
def test_faults_name_their_place(read, text, message):
    with pytest.raises(InputError, match=rf"cars\.dat: .*{message}"):
        read(text)


def test_three_decimals_after_a_comma_are_decimals_where_nothing_says_otherwise(read):
    assert read("car;mass_kg;temp_c\n1;1,061;16").rows[0].mass_kg == 1.061


def test_faults_are_listed_together_and_bounded(read):
    with pytest.raises(InputError) as caught:
        read(HEAD + "\n1,x,3" * 1000)
    assert len(str(caught.value).splitlines()) == 21


def test_workbook(read):
    def as_percent(book):
        book.worksheets[1]["E4"].number_format = "0.00%"

    head = ["Номер вагона", "Масса, кг", "temp_c", "day", "water_pct", "sealed", "sum"]
    rows = [["Title"], [], head, [50123454, "2 000,5", -7.25, datetime(2026, 1, 2), 0.0044, True, "=1+1"]]
    assert read(workbook([["Cover"]], rows, change=as_percent)).rows == [
        Car(car="50123454", mass_kg=2000.5, temp_c=-7.25, day=date(2026, 1, 2), water_pct=0.44, sealed=True)
    ]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [("=1+1", "no saved result"), ("#DIV/0!", "error #DIV/0!"), (date(2026, 1, 18), "for a date"), (True, "not a n")],
)
def test_workbook_cells_with_no_number(read, cell, cause):
    with pytest.raises(InputError, match=f"sheet 'Sheet': row 2, column water_pct: .*{cause}"):
        read(workbook([[*HEAD.split(","), "water_pct"], ["1", 2, 3, cell]]))


def test_a_merged_cell_is_not_taken_for_an_empty_one(read):
    def merged(*ranges):
        rows = [[*HEAD.split(","), "water_pct", "note"], [], ["A", 2, 3, 0.5, "x"], [], ["B", 2, 3]]
        return workbook(rows, change=lambda book: [book.active.merge_cells(cells) for cells in ranges])

    assert [row.water_pct for row in read(merged("D1:D2", "D3:D4", "E3:E5")).rows] == [0.5, None]
    with pytest.raises(InputError, match="row 5, column water_pct: the cell is merged with that of row 3"):
        read(merged("D1:D2", "D3:D5"))


def test_zeros_that_a_cells_format_adds_are_kept(read):
    def zero_filled(book):
        for cell in book.active[2]:
            cell.number_format = "000"

    rows = read(workbook([HEAD.split(","), [50, 2, -3]], change=zero_filled)).rows
    assert rows == [Car(car="050", mass_kg=2, temp_c=-3)]


def test_a_comma_that_nothing_shows_to_be_decimal_is_noted(read):
    table = read("car;mass_kg;temp_c\n1;2,000;3")
    assert table.rows[0].mass_kg == 2
    assert "row 2, column mass_kg: the comma in '2,000' is taken as a decimal one" in table.notes[0]
    assert read("car;mass_kg;temp_c\n1;2,000;3,5").notes == []


def test_two_sheets_are_ambiguous_unless_one_is_hidden(read):
    first, second = ([HEAD.split(","), [car, 2, 3]] for car in "AB")
    with pytest.raises(InputError, match="each hold such a table"):
        read(workbook(first, second))
    hidden = workbook(first, second, change=lambda book: setattr(book.worksheets[1], "sheet_state", "hidden"))
    assert read(hidden).rows[0].car == "A"


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"1" * (MAX_TABLE_BYTES + 1), "limit of 16 MiB"),
        (lambda: HEAD + "\n1,2,3" * (MAX_ROWS + 1), "limit of 200,000 rows"),
        (lambda: HEAD + ",x" * 1000 + "\n1,2,3", "wider than the limit"),
        (lambda: archive("xl/worksheets/sheet1.xml", bytes(MAX_UNPACKED_BYTES + 1)), "limit of 64 MiB"),
        (lambda: archive("content.xml", "<a/>"), "not an XLSX workbook"),
        (lambda: workbook([["car"]])[:-100], "damaged"),
        (lambda: b"\xd0\xcf\x11\xe0" + bytes(100), "old XLS"),
    ],
)
def test_files_that_are_refused_whole(read, make, cause):
    with pytest.raises(InputError, match=cause):
        read(make())


def test_ten_thousand_rows(read):
    table = read(HEAD + "".join(f"\n{number},{number}.5,1" for number in range(10_000)))
    assert [row.mass_kg for row in table.rows] == [number + 0.5 for number in range(10_000)]


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(
    values=st.lists(st.tuples(st.integers(1, 10**9), st.integers(-99_999, 99_999), st.booleans()), min_size=1),
    order=st.permutations(range(5)),
    delimiter=st.sampled_from(",;\t"),
    mark=st.sampled_from(".,"),
    space=st.sampled_from(["", " ", "\u00a0"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1251", "cp866"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    case=st.sampled_from([str.upper, str.lower]),
)
def test_any_mix_of_habits_reads_back(read, values, order, delimiter, mark, space, encoding, line_end, case):
    def number(value):
        return f"{value / 1000:_.3f}".replace("_", space).replace(".", "." if delimiter == "," else mark)

    rows = [list(map(case, ["Номер вагона", "Масса, кг", "temp_c", "Пломба", "Примечание"]))]
    rows += [["7", number(a), f" {number(b)} ", case("да" if c else "нет"), 'a;"b",c'] for a, b, c in values]
    writer = csv.writer(text := io.StringIO(newline=""), delimiter=delimiter, lineterminator=line_end)
    writer.writerows([["Ведомость"], [], *([row[at] for at in order] for row in rows)])
    expected = [Car(car="7", mass_kg=a / 1000, temp_c=b / 1000, sealed=c) for a, b, c in values]
    assert read(text.getvalue().encode(encoding)).rows == expected


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(
    original=st.sampled_from([f"{HEAD},day\n050,2000.5,-7,1.2.26\n".encode(), workbook([HEAD.split(","), [1, 2, 3]])]),
    place=st.floats(0, 1),
    damage=st.binary(max_size=6) | st.text('",;\n\t-.e9 ', max_size=6).map(str.encode),
)
def test_damage_gives_rows_or_a_message(read, original, place, damage):
    at = int(place * len(original))
    try:
        assert read(original[:at] + damage + original[at + len(damage) :]).rows
    except InputError as error:
        assert "cars.dat" in str(error)
