"""The mass of a consignment for a person."""

from collections.abc import Sequence

from controller.calc.kind import Result
from controller.calc.readable import conclusion, grid, heading

_MASSES = (
    ("Gross, t", "gross_t", ".3f"),
    ("Net, t", "net_t", ".3f"),
    ("Gross ±%", "gross_error_pct", ".3f"),
    ("Net ±%", "net_error_pct", ".3f"),
    ("To waybill, t", "waybill_difference_t", "+.3f"),
    ("", "remark", ""),
)


def describe_cars(result: Result, method: str, readings: Sequence[tuple[str, str, str]]) -> list[str]:
    """The cars and their total. A column that is empty throughout is left out."""
    title = (
        f"Mass of mazut by {result['standard']}: {method}, "
        f"limits ±{result['gross_limit_pct']:g} % gross and ±{result['net_limit_pct']:g} % net"
    )
    columns = [("Car", "car", ""), ("Type", "type", ""), *readings, ("ρ₂₀, kg/m³", "density_20_kg_m3", ".1f"), *_MASSES]
    total = dict.fromkeys(key for _, key, _ in columns) | result["total"] | {"car": "Total"}
    rows = [
        item | {"remark": "OVER THE LIMIT" if item["within_limits"] is False else None}
        for item in (*result["cars"], total)
    ]
    lines = heading(title, result["job"], ("organisation", "direction", "consignment", "date"))
    lines += grid([column for column in columns if any(row[column[1]] is not None for row in rows)], rows)
    if result["provisional"]:
        lines.append(f"PROVISIONAL, awaiting {', '.join(result['awaiting'])}")
    lines += [f"Flag: {flag['message']}" for flag in result["flags"]]
    return lines + conclusion(result)
