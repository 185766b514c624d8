"""What a train is judged by, read from a record's own `scale` and `settings`, so that a replay needs no config."""

from typing import Any, NamedTuple

from controller.metrology.weighing import in_motion_limit_t


class Papers(NamedTuple):
    e_kg: float
    min_t: float
    max_t: float
    motion_class: float
    min_km_h: float
    max_km_h: float

    @classmethod
    def of(cls, scale: dict[str, Any]) -> "Papers":
        """A scale that has lost its class in motion since a crash has no speed at which it weighs."""
        return cls(*(scale[f"scale_{key}"] or 0 for key in ("e_kg", "min_t", "max_t", "class", "min_km_h", "max_km_h")))

    def limit_kg(self, weight_kg: float) -> float:
        return 1000 * in_motion_limit_t(weight_kg / 1000, self.motion_class, self.max_t)


class Track(NamedTuple):
    length_m: float
    bogie_m: float
    min_weighing_s: float
    max_swing_pct: float

    @classmethod
    def of(cls, settings: dict[str, Any]) -> "Track":
        return cls(*(settings[key] for key in cls._fields))
