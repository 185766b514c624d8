"""Where a consignment stands: what each car has and lacks, and the calculation once nothing is lacking."""

from typing import Any

from controller.calc.jobs import calculate_data
from controller.core.unit import Refusal
from controller.registers.cars.trips import SIDES
from controller.registers.consignments.consignment import Consignment
from controller.registers.consignments.dips import READINGS, Dips
from controller.registers.consignments.drafts import Keys, job_needs
from controller.registers.consignments.weights import weighed_job, weighed_row, weight_problem

_MOST_NAMED = 8
_WEIGHTS = ("empty_t", "loaded_t")


class Review:
    """It remembers each car's view for as long as the car's row and what it has taken are the same."""

    def __init__(self, consignment: Consignment, dips: Dips) -> None:
        self.consignment = consignment
        self._dips = dips
        self._seen: dict[str, tuple[Keys, Keys | None, Keys]] = {}

    def view(self) -> dict[str, Any]:
        consignment = self.consignment
        cars, current = self.cars(), consignment.result_is_current()
        needs = self._needs()
        return consignment.heading() | {
            "job": self._job(),
            "needs": needs,
            "ready": not needs and not any(car["needs"] or car["problem"] for car in cars),
            "result_is_current": current,
            "cars": [car | {"result": consignment.car_results[car["car"]] if current else None} for car in cars],
        }

    def cars(self) -> list[Keys]:
        seen = {}
        for car, row in self.consignment.rows.items():
            taken, earlier = self.consignment.taken.get(car), self._seen.get(car)
            same = earlier and earlier[0] is row and earlier[1] is taken
            seen[car] = earlier if earlier and same else (row, taken, self._car(row, taken or {}))
        self._seen = seen
        return [view for _, _, view in seen.values()]

    def problems(self) -> list[Keys]:
        return [{"car": car["car"], "message": car["problem"]} for car in self.cars() if car["problem"]]

    def account(self, user: str, today: str) -> dict[str, Any]:
        """The fields of a result's record. Raises Refusal, or InputError from the calculation."""
        consignment = self.consignment
        self._require_ready()
        if consignment.method == "dip":
            job, rows = self._dips.inputs(consignment)
        else:
            rows = [weighed_row(row, consignment.taken.get(car, {})) for car, row in consignment.rows.items()]
            days = [row[f"{side}_date"] for row in rows for side in SIDES if f"{side}_date" in row]
            job = {"date": max(days, default=today)} | weighed_job(consignment)
        job = {"operator": user, "computed_by": user} | job | {"consignment": consignment.number}
        result = calculate_data(consignment.method, job, rows)
        cars = self.cars()
        return {
            "status": "provisional" if result["provisional"] else "final",
            "verdict": result["verdict"],
            "direction": job.get("direction"),
            "gross_t": result["total"]["gross_t"],
            "net_t": result["total"]["net_t"],
            "provisional_seq": consignment.provisional_seq,
            "replaces_seq": consignment.final_seq,
            "entry_seqs": list(consignment.seqs),
            "weighings": {car["car"]: car["weighings"] for car in cars if "weighings" in car},
            "tables": list({car["table"]["seq"]: car["table"] for car in cars if "table" in car}.values()),
            "job": job,
            "rows": rows,
            "result": result,
        }

    def _job(self) -> Keys:
        return weighed_job(self.consignment) if self.consignment.method == "weighing" else self.consignment.job

    def _needs(self) -> list[str]:
        job, rows = self._job(), self.consignment.rows.values()
        needs = job_needs(self.consignment.method, job)
        own = (any if job.get("density_method") == "portable" else all)("density_kg_m3" in row for row in rows)
        if not (rows and own) and not job.keys() & {"density_kg_m3", "declared_density_kg_m3"}:
            needs.append("declared_density_kg_m3")
        return needs if rows else [*needs, "rows"]

    def _car(self, row: Keys, taken: Keys) -> Keys:
        needed: tuple[str, ...]
        if self.consignment.method == "dip":
            problem, needed, source = self._dips.problem(row, taken), READINGS, {"table": taken.get("table")}
        else:
            seqs = {side: None if f"{side}_t" in row else (taken.get(side) or {}).get("seq") for side in SIDES}
            row = weighed_row(row, taken)
            source = {"weighings": seqs, "newer_trip": taken.get("newer_trip")}
            problem, needed = weight_problem(row, taken), _WEIGHTS
        needs = [key for key in needed if key not in row]
        return row | source | {"needs": needs, "problem": problem and f"car {row['car']}: {problem}"}

    def _require_ready(self) -> None:
        if problems := [each["message"] for each in self.problems()]:
            raise Refusal("car_problem", _listed(problems))
        lacks = [f"car {car['car']}: it lacks {', '.join(car['needs'])}" for car in self.cars() if car["needs"]]
        if needs := self._needs():
            lacks.insert(0, f"the consignment lacks {', '.join(needs)}")
        if lacks:
            raise Refusal("incomplete", _listed(lacks))


def _listed(lines: list[str]) -> str:
    more = [f"and {len(lines) - _MOST_NAMED} more"] * (len(lines) > _MOST_NAMED)
    return "; ".join(lines[:_MOST_NAMED] + more)
