"""The fields of a weighbridge's records."""

from typing import Any

from controller.agents.context import Context
from controller.clock import stamp, today
from controller.config.units.weighbridge import WeighbridgeConfig
from controller.journal.chain import Record
from controller.metrology.rounding import exact, exact_sum, half_up
from controller.registers.cars.register import Cars
from controller.units.weighbridge.terms import Papers, Track
from controller.units.weighbridge.trains import FAULTS, Car, Reading, Stream, Train, from_indicator

UNASKED = {"command_id": None, "user": None}
_SENSORS = {"a_outer", "a_inner", "b_outer", "b_inner"}


class Recorder:
    def __init__(self, name: str, config: WeighbridgeConfig, context: Context) -> None:
        self._name = name
        self._config = config
        self._context = context
        self._cars = context.register(Cars)

    def scale_facts(self) -> dict[str, Any]:
        """`scale` holds only keys of a weighing job."""
        papers = self._config.certificate
        instrument = {"kind": "scale", "name": papers.name, "serial": papers.serial, "certificate": papers.number}
        scale = {
            "scale_e_kg": papers.e_kg,
            "scale_static_class": papers.static_class,
            "scale_class": papers.motion_class,
            "scale_min_t": papers.min_t,
            "scale_max_t": papers.max_t,
            "scale_min_km_h": papers.min_km_h if papers.motion_class else None,
            "scale_max_km_h": papers.max_km_h if papers.motion_class else None,
            "train_limit_pct": papers.train_limit_pct,
            "instruments": [instrument | {"valid_until": papers.valid_until.isoformat()}],
        }
        return {
            "scale": scale,
            "scale_verified_on": papers.verified_on.isoformat(),
            "scale_in_date": self.is_in_date(),
        }

    def is_in_date(self) -> bool:
        return today(self._context.clock) <= self._config.certificate.valid_until

    def note(self, kind: str, fields: dict[str, Any]) -> Record:
        return self._context.books.record(kind, self._name, fields | self.scale_facts())

    def at_rest(self, reading: Reading, said: dict[str, Any]) -> Record:
        return self.weighing(at_rest(reading, self.scale_facts()["scale"]) | said)

    def weighing(self, given: dict[str, Any]) -> Record:
        return self._cars.enter(self._name, self._completed(given))

    def train(self, reading: Reading, expected: dict[str, Any] | None) -> Record:
        """The train's record, and behind it one weighing for each of its cars."""
        settings = self._config.wheels.model_dump(exclude=_SENSORS) if self._config.wheels else None
        train, measured = in_motion(reading, settings, self.scale_facts()["scale"])
        listed, flags = _numbers(train, expected)
        order = {key: expected[key] for key in UNASKED} if expected else UNASKED
        mode = "train" if expected and expected["as_train"] else "in-motion"
        seq = self._context.books.last_seq + 1
        cars = measured["cars"]
        fields = measured | {
            "mode": mode,
            "cars": [
                {"seq": seq + car["position"], "car": said.get("car")} | car
                for car, said in zip(cars, listed, strict=True)
            ],
            "flags": flags + [_invalid(car, said) for car, said in zip(cars, listed, strict=True) if car["faults"]],
            "expected": expected and expected["cars"],
            "settings": settings,
        }
        record = self.note("train", order | fields)
        weighings = []
        for car, found, said in zip(cars, train.cars, listed, strict=True):
            raw = {"weight_kg": found.weight_kg, "parts": found.parts} if car["valid"] else None
            weighings.append(self._completed(order | car | said | {"mode": mode, "train_seq": seq, "reading": raw}))
        self._cars.enter_all(self._name, weighings)
        return record

    def _completed(self, given: dict[str, Any]) -> dict[str, Any]:
        fields: dict[str, Any] = {"car": None, "side": None, "mass_t": None, "mode": "static", "by_hand": False}
        fields |= {"faults": []} | given
        if fields["side"] is None and fields["mass_t"] is not None:
            light = fields["mass_t"] < self._config.empty_below_t * (fields.get("axles") or 4) / 4
            fields["side"] = "empty" if light else "loaded"
        fields |= {"valid": fields["mass_t"] is not None, "weighed_at": stamp(self._context.clock)}
        return fields | self.scale_facts()


def at_rest(reading: Reading, scale: dict[str, Any]) -> dict[str, Any]:
    """The measured fields of a static weighing. A replay calls this too."""
    return {"mass_t": _mass_t(reading["weight_kg"], scale["scale_e_kg"]), "reading": reading}


def in_motion(reading: Reading, settings: dict[str, Any] | None, scale: dict[str, Any]) -> tuple[Train, dict[str, Any]]:
    """The train, and the measured fields of its record. A replay calls this too."""
    papers = Papers.of(scale)
    if "indicated" in reading:
        train = from_indicator(reading, papers)
    elif settings is None:  # the config has changed since a crash
        train = Train([], 0, ["interrupted"])
    else:
        train = Stream(reading, Track.of(settings), papers).train()
    cars = [_car(car, position, papers.e_kg) for position, car in enumerate(train.cars, 1)]
    valid = bool(cars) and not train.faults and all(car["valid"] for car in cars)
    return train, {
        "direction": reading.get("direction"),
        "complete": not train.faults,
        "faults": train.faults,
        "valid": valid,
        "total_t": float(exact_sum(car["mass_t"] for car in cars)) if valid else None,
        "locomotives": train.locomotives,
        "cars": cars,
        "reading": reading,
    }


def _car(car: Car, position: int, e_kg: float) -> dict[str, Any]:
    mass_t = None if car.faults or car.weight_kg is None else _mass_t(car.weight_kg, e_kg)
    facts = {"position": position, "axles": car.axles, "speed_km_h": car.speed_km_h}
    return facts | {"mass_t": mass_t, "valid": mass_t is not None, "faults": car.faults}


def _mass_t(weight_kg: float, e_kg: float) -> float:
    return float(exact(half_up(weight_kg / e_kg, 0)) * exact(e_kg) / 1000)


def _numbers(train: Train, expected: dict[str, Any] | None) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """What was said of each car, and flags. A list that may be out of step with the train numbers none of it."""
    flags = [{"code": fault, "message": f"The train may not be whole: {FAULTS[fault]}"} for fault in train.faults]
    unnumbered = [{"side": expected["side"]} if expected else {}] * len(train.cars)
    if not expected or not expected["cars"]:
        return unnumbered, flags
    if not train.faults and len(expected["cars"]) == len(train.cars):
        return expected["cars"], flags
    counts = f"{len(expected['cars'])} cars were expected and {len(train.cars)} found"
    return unnumbered, [*flags, {"code": "numbers_not_applied", "message": f"{counts}: give them with number_cars"}]


def _invalid(car: dict[str, Any], said: dict[str, Any]) -> dict[str, Any]:
    name = f"car {said['car']}" if said.get("car") else f"the car at position {car['position']}"
    return {"code": "invalid_car", "message": f"{name} has no weight: {'; '.join(FAULTS[f] for f in car['faults'])}"}
