"""From gross masses to a result: net mass, the standard's limits, the waybill, and the batch's passport."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from controller.calc.findings import Findings
from controller.calc.kind import Result, RowError
from controller.calc.mazut.models import Car, MazutJob
from controller.calc.mazut.samples import Sample, sample_columns
from controller.errors import InputError
from controller.metrology import mazut
from controller.metrology.limits import exceeds
from controller.metrology.rounding import exact, exact_sum

STANDARD = "GOST R 8.787-2012"


@contextmanager
def blame(index: int, row: Car, column: str) -> Iterator[None]:
    """Turn a formula's refusal into an error that names the car."""
    try:
        yield
    except ValueError as error:
        raise RowError(index, column, f"car {row.car}: {error}") from error


def require_distinct(rows: Sequence[Car], model: type[Car]) -> None:
    if not rows:
        raise InputError("there are no cars")
    seen: dict[str, int] = {}
    for index, row in enumerate(rows):
        if not isinstance(row, model):
            raise RowError(index, "", f"car {row.car}: its readings are not of the job's method")
        first = seen.setdefault(row.car.casefold(), index)
        if first != index:
            raise RowError(index, "car", f"car {row.car}: it is listed twice, in places {first + 1} and {index + 1}")


class Accounts:
    """Judges the masses of one job by one method."""

    def __init__(self, job: MazutJob, method: str, net_error_pct: Callable[[float, float], float]) -> None:
        self.job = job
        self.gross_limit_pct, self.net_limit_pct = mazut.LIMITS_PCT[method]
        self._net_error_pct = net_error_pct
        self._water_error_pct = self._fraction_error_pct("water")
        self._impurities_error_pct = self._fraction_error_pct("impurities")

    def masses(self, gross_t: float | None, error_pct: float | None, waybill_t: float | None) -> Result:
        """The figures of a car or of the total. What cannot be known, or not yet, is None."""
        water_pct, impurities_pct = self.job.water_pct, self.job.impurities_pct
        net_t = ballast_t = net_pct = within_limits = None
        if gross_t is not None and water_pct is not None and impurities_pct is not None:
            net_t = mazut.net_t(gross_t, water_pct, impurities_pct)
            ballast_t = float(exact(gross_t) - exact(net_t))
            if error_pct is not None:
                errors_pct = self._water_error_pct, self._impurities_error_pct
                ballast_pct = mazut.ballast_error_pct(water_pct, impurities_pct, *errors_pct)
                net_pct = self._net_error_pct(error_pct, ballast_pct)
                within_limits = not exceeds(net_pct, self.net_limit_pct)
        if error_pct is not None and exceeds(error_pct, self.gross_limit_pct):
            within_limits = False
        return {
            "gross_t": gross_t,
            "ballast_t": ballast_t,
            "net_t": net_t,
            "gross_error_pct": error_pct,
            "net_error_pct": net_pct,
            "within_limits": within_limits,
            **_against_waybill(gross_t, error_pct, waybill_t),
        }

    def total(self, rows: Sequence[Car], gross_t: float, error_pct: float | None) -> Result:
        waybills_t = [row.waybill_t for row in rows if row.waybill_t is not None]
        summed_t = float(exact_sum(waybills_t)) if len(waybills_t) == len(rows) else None
        return {"cars": len(rows), **self.masses(gross_t, error_pct, self.job.waybill_total_t or summed_t)}

    def result(
        self, cars: list[Result], total: Result, group: Sample | None, judged: list[Result], findings: Findings
    ) -> Result:
        """The keys that both kinds have. `judged` holds the figures that the verdict rests on."""
        job = self.job
        awaiting = ["density_kg_m3"] if any(car["density_source"] == "declared" for car in cars) else []
        awaiting += [key for key in ("water_pct", "impurities_pct") if getattr(job, key) is None]
        failed = any(item["within_limits"] is False for item in judged)
        verdict = "fail" if failed else "incomplete" if awaiting else "pass"
        return {
            "standard": STANDARD,
            "job": job.model_dump(mode="json", exclude={"rows", "tables", "table_data"}),
            "provisional": bool(awaiting),
            "awaiting": awaiting,
            **sample_columns(group),
            "water_pct": job.water_pct,
            "impurities_pct": job.impurities_pct,
            "water_error_pct": self._water_error_pct,
            "impurities_error_pct": self._impurities_error_pct,
            "gross_limit_pct": self.gross_limit_pct,
            "net_limit_pct": self.net_limit_pct,
            "cars": cars,
            "total": total,
            "passport": {
                "number": job.passport_number,
                "source_tanks": list(job.source_tanks),
                "cars": [car["car"] for car in cars],
                "sampled_cars": [car["car"] for car in cars if car["sampled"]],
            },
            "flags": [flag for item in (*cars, total) for flag in _flags(item)],
            "within_limits": {"pass": True, "fail": False}.get(verdict),
            **findings.with_verdict(verdict),
        }

    def _fraction_error_pct(self, name: str) -> float:
        own = getattr(self.job, f"{name}_precision")
        between_pct, within_pct = (own.reproducibility_pct, own.repeatability_pct) if own else mazut.PRECISION_PCT[name]
        return mazut.fraction_error_pct(between_pct, within_pct, self.job.laboratory.tests)


def car_columns(row: Car, sample: Sample, cargo_t: float | None) -> Result:
    """A car's readings as they were given, with its density and its load against its capacity."""
    readings = row.model_dump(mode="json")
    overload_t = None
    if cargo_t is not None and row.capacity_t is not None:
        overload_t = max(0.0, float(exact(cargo_t) - exact(row.capacity_t)))
    return {
        **readings,
        "sampled": True if readings.get("density_kg_m3") else row.sampled,
        **sample_columns(sample),
        "overload_t": overload_t,
    }


def _against_waybill(gross_t: float | None, error_pct: float | None, waybill_t: float | None) -> Result:
    difference_t = shortage = surplus = None
    limit_t = None if gross_t is None or error_pct is None else gross_t * error_pct / 100
    if gross_t is not None and waybill_t is not None:
        difference_t = float(exact(gross_t) - exact(waybill_t))
        if limit_t is not None:
            shortage, surplus = exceeds(-difference_t, limit_t), exceeds(difference_t, limit_t)
    return {
        "gross_error_t": limit_t,
        "waybill_t": waybill_t,
        "waybill_difference_t": difference_t,
        "shortage": shortage,
        "surplus": surplus,
    }


def _flags(item: Result) -> list[Result]:
    """What the accountant must see, though no condition of the standard is breached."""
    found = {}
    for code in ("shortage", "surplus"):
        if item[code]:
            found[code] = (
                f"a {code} of {abs(item['waybill_difference_t']):.3f} t against the waybill, "
                f"beyond the error limit of {item['gross_error_t']:.3f} t"
            )
    if item.get("overload_t"):
        found["overload"] = f"{item['overload_t']:.3f} t over its capacity of {item['capacity_t']:g} t"
    if by_hand := [side for side in ("empty", "loaded") if item.get(f"{side}_by_hand")]:
        found["by_hand"] = f"entered by hand: the {' and the '.join(by_hand)} weight"
    name = f"car {item['car']}" if "car" in item else "the consignment"
    return [{"code": code, "car": item.get("car"), "message": f"{name}: {text}"} for code, text in found.items()]
