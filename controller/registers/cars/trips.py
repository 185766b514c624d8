"""Which of a car's weighings belong together, and what is wrong with the pair."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import Any

from controller.metrology.rounding import exact
from controller.metrology.weighing import require_cargo

SIDES = ("empty", "loaded")
MATCH_WITHIN = timedelta(days=45)
"""An older weighing is taken to be left over from an earlier trip."""
REWEIGH_WITHIN = timedelta(hours=12)
"""So soon after a trip's second weighing, another on the same side replaces it."""

Weighing = dict[str, Any]
Trip = dict[str, Any]
"""`trip`, the `first_seq` of the weighing that began it, and the `empty` and the `loaded` weighing, or None."""


def current_trip(history: Iterable[Weighing]) -> Trip:
    """The last trip in a car's weighings, which come in the order in which they were made."""
    trip: Trip = {"trip": None, "empty": None, "loaded": None}
    last = None
    for weighing in history:
        if last is None or not _continues(trip, last, weighing):
            trip = {"trip": weighing["first_seq"], "empty": None, "loaded": None}
        trip[weighing["side"]] = last = weighing
    return trip


def _continues(trip: Trip, last: Weighing, weighing: Weighing) -> bool:
    if weighing["new_trip"] is not None:
        return not weighing["new_trip"]
    apart = datetime.fromisoformat(weighing["time"]) - datetime.fromisoformat(last["time"])
    if weighing["side"] == last["side"]:
        return apart <= REWEIGH_WITHIN
    return trip[weighing["side"]] is None and apart <= MATCH_WITHIN


def judge(car: str, trip: Trip, capacity_t: float | None) -> dict[str, Any]:
    """`cargo_t`, the plain difference with no buoyancy, and `flags`."""
    if not (trip["empty"] and trip["loaded"]):
        return {"cargo_t": None, "flags": []}
    empty_t, loaded_t = trip["empty"]["mass_t"], trip["loaded"]["mass_t"]
    try:
        require_cargo(loaded_t, empty_t)
    except ValueError as error:
        return {"cargo_t": None, "flags": [{"code": "loaded_not_heavier", "message": f"car {car}: {error}"}]}
    cargo_t = float(exact(loaded_t) - exact(empty_t))
    flags = []
    if capacity_t is not None and cargo_t > capacity_t:
        message = f"car {car}: its cargo, {cargo_t:g} t, is over its capacity, {capacity_t:g} t"
        flags.append({"code": "over_capacity", "message": message})
    return {"cargo_t": cargo_t, "flags": flags}
