"""Parts of a result as plain lines. There is no markup, so a user's text stays text."""

import textwrap
from collections.abc import Sequence
from typing import Any

from controller.calc.kind import Result


def grid(columns: Sequence[tuple[str, str, str]], rows: Sequence[dict[str, Any]]) -> list[str]:
    """Rows under their titles. A column is a title, a key and a format; with no format it is text."""
    if not rows:
        return []
    cells = [[title for title, _, _ in columns]]
    cells += [["" if row[key] is None else format(row[key], spec) for _, key, spec in columns] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    aligns = [">" if spec else "<" for _, _, spec in columns]
    lines = (zip(line, aligns, widths, strict=True) for line in cells)
    return ["  ".join(f"{cell:{align}{width}}" for cell, align, width in line).rstrip() for line in lines] + [""]


def heading(title: str, job: dict[str, Any], keys: Sequence[str]) -> list[str]:
    given = [str(job[key]) for key in keys if job[key]]
    return [title, *([", ".join(given)] if given else []), ""]


def conclusion(result: Result) -> list[str]:
    lines = [f"Negative step: {step.replace('_', ' ')}" for step in result.get("failed_steps", ())]
    lines += [f"Breach of {breach['clause']}: {breach['message']}" for breach in result["breaches"]]
    if result["missing"]:
        lines += textwrap.wrap("Not given: " + ", ".join(result["missing"]), 100, subsequent_indent="  ")
    withheld = "no, because of the breaches" if result["verdict"] == "pass" else "no"
    return [
        *lines,
        "",
        f"Verdict: {result['verdict'].upper()}",
        f"Certificate: {'may be issued' if result['certificate'] else withheld}",
    ]


def figures(result: Result, shown: Sequence[tuple[str, str, str]]) -> list[str]:
    """A line for each figure that is known, from its title, key and format with the unit."""
    return [f"{title}: {form.format(result[key])}" for title, key, form in shown if result[key] is not None]


def calibration_ending(result: Result) -> list[str]:
    warnings = [f"Warning: {warning['message']}" for warning in result["warnings"]]
    return _table_lines(result["table"]) + warnings + conclusion(result)


def _table_lines(table: Sequence[Result]) -> list[str]:
    """The table with ten centimetres to a line, as strapping tables are printed."""
    if not table:
        return []
    cells = [f"{row['volume_m3']:.3f}" for row in table]
    width = len(cells[-1]) + 2
    lines = ["", "Capacity at 20 °C, m³", "  cm" + "".join(f"+{unit}".rjust(width) for unit in range(10))]
    for start in range(0, len(cells), 10):
        lines.append(f"{start:4d}" + "".join(cell.rjust(width) for cell in cells[start : start + 10]))
    return [*lines, ""]
