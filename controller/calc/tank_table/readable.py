"""A tank's calibration for a person."""

from controller.calc.kind import Result
from controller.calc.readable import calibration_ending, figures, grid, heading

_SECTIONS = (
    ("Belt", "belt", "d"),
    ("Section", "section", ""),
    ("Radius, mm", "radius_mm", ".1f"),
    ("s, mm", "deviation_mm", ".1f"),
    ("Residuals, mm (* stray)", "residuals", ""),
)
_BELTS = (
    ("Belt", "belt", "d"),
    ("Diameter, mm", "diameter_mm", ".1f"),
    ("Height, mm", "height_mm", ".1f"),
    ("Up to, mm", "to_mm", ".1f"),
    ("m³/mm", "coefficient_m3_mm", ".6f"),
    ("m³ in 1 to 9 mm", "millimetres", ""),
)
_FIGURES = (
    ("Base height", "base_height_mm", "{:.1f} mm"),
    ("Change of the base height", "base_height_change_pct", "{:+.3f} %"),
    ("Tilt", "tilt", "{:.5f}"),
    ("Azimuth of the tilt", "tilt_azimuth_deg", "{:.0f}°"),
    ("Dip point above the wall's foot", "dip_point_mm", "{:.1f} mm"),
    ("Bottom unevenness", "bottom_unevenness_m3", "{:.3f} m³"),
    ("Dead space's height", "dead_space_mm", "{:.1f} mm"),
    ("Dead space's capacity", "dead_space_m3", "{:.3f} m³"),
    ("Limit level", "limit_level_mm", "{:.1f} mm"),
    ("Capacity at the last row", "capacity_m3", "{:.3f} m³"),
)


def describe(result: Result) -> list[str]:
    analogy = ", applied by analogy" if result["by_analogy"] else ""
    title = f"Tank calibration by {result['standard']}{analogy}, limit ±{result['limit_pct']:.2f} %"
    lines = heading(title, result["job"], ("tank", "serial", "date"))
    lines += grid(_SECTIONS, [section | {"residuals": _residuals(section)} for section in result["sections"]])
    lines += grid(_BELTS, [belt | {"millimetres": _millimetres(belt)} for belt in result["belts"]])
    return lines + figures(result, _FIGURES) + calibration_ending(result)


def _residuals(section: Result) -> str:
    return "".join(f"{shot['residual_mm']:+z5.1f}{'*' if shot['stray'] else ' '}" for shot in section["shots"])


def _millimetres(belt: Result) -> str:
    return " ".join(f"{row['volume_m3']:.3f}" for row in belt["millimetre_table"])
