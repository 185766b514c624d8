"""The one reader of tables: a CSV, TSV or XLSX file in, rows of a typed model out."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Generic, TypeVar

from pydantic import BaseModel, ValidationError

from controller.errors import InputError
from controller.files.cells import CellReader
from controller.files.columns import UNITS, Layout, columns_of, count_known, is_unit, lay_out
from controller.files.delimited import check_shape, text_grids
from controller.files.grid import MAX_TABLE_BYTES, Grid, Line, Unreadable
from controller.files.text import decode, read_bytes
from controller.files.values import quote
from controller.schema import explain

HEADER_WITHIN_ROWS = 100
MAX_FAULTS = 20

_SUMMARY = re.compile(
    r"(итог[ои]?|всего|сумма|(в )?средн(ее|ем|яя|и[ей])|ср|(sub|grand )?totals?|sum|mean|average|avg)\b", re.IGNORECASE
)

Row = TypeVar("Row", bound=BaseModel)


@dataclass
class Table(Generic[Row]):
    """The rows, with what it takes to point at one of them in its file."""

    source: str
    titles: dict[str, str]
    rows: list[Row] = field(default_factory=list)
    row_numbers: list[int] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """What was passed over or assumed, for the user to see."""

    def place(self, row_number: int, column: str = "") -> str:
        title = self.titles.get(column, column)
        named = column if title == column else f"{quote(title)} ({column})"
        return f"{self.source}: row {row_number}" + (f", column {named}" if column else "")


def read_table(path: Path, model: type[Row]) -> Table[Row]:
    """Read a table whose columns are the model's fields. Raises InputError with the file, row, column and cause."""
    grid, (header_number, header) = _find_header(_grids(path), model, path)
    source = f"{path}, sheet {quote(grid.sheet)}" if grid.sheet else str(path)
    layout = lay_out(model, header)
    faults = [f"{source}: row {header_number}, {fault}" for fault in layout.faults[:MAX_FAULTS]]
    faults += [f"{source}: row {header_number}: the header has no column {column.name}" for column in layout.missing]
    if faults:
        raise InputError("\n".join(faults))
    table: Table[Row] = Table(source, {column.name: str(header[at]) for at, column in layout.columns.items()})
    if layout.ignored:
        table.notes.append(f"{source}: columns not used: {', '.join(map(quote, layout.ignored[:MAX_FAULTS]))}")
    faults = _fill(table, model, layout, _body(grid, header_number, header, layout, table), grid.delimiter == ",")
    if faults:
        raise InputError("\n".join(faults))
    if not table.rows:
        raise InputError(f"{source}: there are no rows under the header in row {header_number}")
    return table


def _grids(path: Path) -> list[Grid]:
    data = read_bytes(path, MAX_TABLE_BYTES)
    if data.startswith(b"PK\x03\x04"):
        from controller.files.workbook import sheet_grids  # openpyxl is slow to import

        return sheet_grids(data, path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: an old XLS workbook, or one with a password; save it as plain XLSX or CSV")
    text = decode(data, path)
    if not text.strip():
        raise InputError(f"{path}: the file is empty")
    return text_grids(text, path)


def _find_header(grids: list[Grid], model: type[Row], path: Path) -> tuple[Grid, Line]:
    """The first row that names every required column, or else the nearest; and its sheet or delimiter."""
    found = []
    for grid in grids:
        head = [(count_known(model, line[1]), line) for line in islice(grid.lines(), HEADER_WITHIN_ROWS)]
        nearest = max(head, key=lambda entry: entry[0], default=(0, (0, [])))
        least = 2 if nearest[0] > 1 else 1  # a line of the title may hold one column's name
        whole = (entry for entry in head if entry[0] >= least and not lay_out(model, entry[1][1]).missing)
        first_whole = next(whole, None)
        known, line = first_whole or nearest
        if known:
            found.append((first_whole is not None, known, grid, line))
    if not found:
        for number, cells in islice(grids[0].lines(), HEADER_WITHIN_ROWS) if grids and grids[0].delimiter else ():
            if isinstance(cells[0], Unreadable):
                raise InputError(f"{path}: row {number}: {cells[0].cause}")
        names = ", ".join(column.name for column in columns_of(model) if column.needs_column)
        names = names or ", ".join(model.model_fields)
        raise InputError(
            f"{path}: no header in the first {HEADER_WITHIN_ROWS} rows; "
            f"it should name the columns {names}, with commas, semicolons or tabs between them"
        )
    sheets = [quote(grid.sheet) for is_whole, _, grid, _ in found if is_whole and grid.sheet]
    if len(sheets) > 1:
        raise InputError(f"{path}: the sheets {', '.join(sheets)} each hold such a table; delete or hide all but one")
    return max(found, key=lambda entry: entry[:2])[2:]


def _body(grid: Grid, header_number: int, header: list[object], layout: Layout, table: Table[Row]) -> Iterator[Line]:
    """The rows of data: not the captions under the header, nor rows that are empty in every column that is used."""
    started = False
    for number, cells in grid.lines():
        if number <= header_number:
            continue
        if grid.delimiter:
            check_shape(cells, header, grid.delimiter, table.place(number))
        if all(cells[at] in ("", "-", "–", "—") for at in layout.columns if at < len(cells)):
            continue
        if not started and _is_caption(number, cells, layout, table):
            table.notes.append(f"{table.place(number)}: taken as part of the header")
            continue
        _check_row(grid, number, cells, layout, table)
        started = True
        yield number, cells


def _check_row(grid: Grid, number: int, cells: list[object], layout: Layout, table: Table[Row]) -> None:
    """Refuse a row that would pass for readings and is not: a summary, or one that lacks cells of its own."""
    label = next(cell for cell in cells if cell != "")
    if isinstance(label, str) and _SUMMARY.match(label):
        cause = f"{quote(label)} marks a total or a mean; delete the row or, if it is a reading, reword that cell"
        raise InputError(f"{table.place(number)}: {cause}")
    beyond = [column for at, column in layout.columns.items() if at >= len(cells)]
    if grid.delimiter and any(column.needs_column for column in beyond):
        raise InputError(f"{table.place(number, beyond[0].name)}: the row {quote(cells[0])}… ends before this column")
    for at, column in layout.columns.items() if grid.merges else ():
        if first := grid.merged_from(number, at):
            cause = f"the cell is merged with that of row {first}; unmerge them, and give each row its own value"
            raise InputError(f"{table.place(number, column.name)}: {cause}")


def _is_caption(number: int, cells: list[object], layout: Layout, table: Table[Row]) -> bool:
    """A row of units, or the columns' numbers 1, 2, 3, 4… as printed forms have them."""
    filled = [str(cell) for cell in cells if cell != ""]
    if len(filled) > 3 and filled == [str(count) for count in range(1, len(filled) + 1)]:
        return True
    used = [(column, str(cells[at])) for at, column in layout.columns.items() if at < len(cells)]
    units = [(column, text) for column, text in used if column.unit and text not in ("", "-")]
    figures = any(char.isdecimal() for _, text in used if not is_unit(text) for char in text)
    if figures or not any(is_unit(text) for _, text in units):
        return False
    for column, text in units:
        if not column.has_unit(text):
            raise InputError(
                f"{table.place(number, column.name)}: must be in {UNITS[column.unit][0]}, not {quote(text)}"
            )
    return True


def _fill(table: Table[Row], model: type[Row], layout: Layout, body: Iterator[Line], commas: bool) -> list[str]:
    """Add the rows to the table, and return the first faults."""
    reader = CellReader(commas)
    faults: list[str] = []
    for number, cells in body:
        values, before = {}, len(faults)
        for at, column in layout.columns.items():
            try:
                value = reader.read(cells[at] if at < len(cells) else "", column, number)
            except ValueError as error:
                faults.append(f"{table.place(number, column.name)}: {error}")
                continue
            if value is not None:
                values[column.name] = value
            elif column.needs_value:
                faults.append(f"{table.place(number, column.name)}: the cell is empty")
        if len(faults) == before:
            try:
                table.rows.append(model.model_validate(values))
                table.row_numbers.append(number)
            except ValidationError as error:
                faults += [_locate(table, number, fault, model) for fault in explain(model, error)]
        if len(faults) >= MAX_FAULTS:
            faults.append(f"{table.source}: the rows after row {number} were not checked")
            break
    table.notes += [f"{table.place(row, name)}: {cause}" for row, name, cause in reader.guesses()]
    return [f"{table.place(row, name)}: {cause}" for row, name, cause in reader.ambiguities()] + faults


def _locate(table: Table[Row], number: int, fault: str, model: type[Row]) -> str:
    name, _, cause = fault.partition(": ")
    return f"{table.place(number, name)}: {cause}" if name in model.model_fields else f"{table.place(number)}: {fault}"
