"""A rail car's calibration for a person."""

from controller.calc.kind import Result
from controller.calc.readable import calibration_ending, figures, heading

_FIGURES = (
    ("Base height", "base_height_mm", "{:.1f} mm"),
    ("Change of the base height", "base_height_change_pct", "{:+.3f} %"),
    ("Dome height", "dome_height_mm", "{:.1f} mm"),
    ("Limit level", "limit_level_mm", "{:.1f} mm"),
    ("Capacity at the last row", "capacity_m3", "{:.3f} m³"),
)


def describe(result: Result) -> list[str]:
    title = f"Rail car calibration by {result['standard']}: {result['method']}, limit ±{result['limit_pct']:.2f} %"
    lines = heading(title, result["job"], ("type", "car", "liquid", "date"))
    if doses := result["doses"]:
        lines.append(f"Doses: {len(doses)}, up to {doses[-1]['level_mm']:g} mm")
        if result["limit_level_mm"] is None:
            lines.append("The limit level is unknown, so the table ends at the last dose")
    return lines + figures(result, _FIGURES) + calibration_ending(result)
