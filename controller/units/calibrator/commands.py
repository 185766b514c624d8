"""The fields of the calibration's commands."""

from typing import Annotated, Literal

from pydantic import Field

from controller.calc.calibration import AirC, HeightMm, Person
from controller.calc.railcar_table.models import CarFacts, LiquidC, Positive
from controller.config.wiring import Name
from controller.files.values import Day
from controller.registers.references.commands import ReferenceIds
from controller.schema import Reason, Strict, Text

Readings = Annotated[list[HeightMm], Field(min_length=2, max_length=10)]


class Start(CarFacts):
    references: ReferenceIds = Field(default_factory=list)
    mode: Literal["dynamic", "static"] = "dynamic"
    """For a meter, between the first and the last twentieth of the car."""
    track_slope: float = Field(ge=-1, le=1)
    air_c: AirC
    accept_breaches: bool = False
    previous_base_height_mm: HeightMm | None = None
    gas_mg_m3: Annotated[float, Field(ge=0, le=1e6)] | None = None
    gas_limit_mg_m3: Annotated[float, Field(gt=0, le=1e6)] | None = None
    protocol_number: Text | None = None
    verification: Literal["initial", "periodic"] | None = None
    owner: Text | None = None
    valid_until: Day | None = None
    verifiers: list[Person] = Field(default_factory=list, max_length=20)


class Step(Strict):
    step: Literal["inspection", "leak_test"]
    ok: bool
    note: Text | None = None


class Dome(Strict):
    dome_height_mm: list[Annotated[float, Field(ge=10, le=2000)]] = Field(min_length=2, max_length=10)


class Fill(Strict):
    reference: Name
    count: int = Field(1, ge=1, le=100)
    temperature_c: LiquidC


class Pour(Strict):
    fills: list[Fill] = Field(min_length=1, max_length=20)
    duration_s: Positive | None = None


class Sample(Strict):
    tank_c: LiquidC


class Correction(Strict):
    dose: int = Field(ge=1, le=10_000)
    tank_c: LiquidC | None = None
    dose_c: LiquidC | None = None
    dose_dm3: Positive | None = None
    reason: Reason


class BaseHeight(Strict):
    base_height_mm: Readings
    base_height_opposite_mm: Readings
    max_level_mm: Annotated[list[HeightMm], Field(min_length=2, max_length=2)] | None = None


class Reasoned(Strict):
    reason: Reason
