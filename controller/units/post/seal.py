"""What is under the seal: the coefficients in force, and the config keys that change what the post indicates."""

from typing import Any

from pydantic import BaseModel

from controller.agents.context import Context
from controller.core.flow.tally import MASS, VOLUME
from controller.core.post.post import Post
from controller.core.unit import Refusal
from controller.journal.chain import Record

ALARMS = {"seal_broken": "A sealed key of the config has changed: put it back, or have a metrologist accept it"}

SEALED_KEYS = (
    *("meter.kind", "meter.counter", "meter.pulses_per_l", "meter.pulses_per_kg", "meter.total_kg", "meter.total_l"),
    *("meter.volume_coefficient", "meter.mass_coefficient", "temperature_c", "density_kg_m3", "seal_open"),
    *("proving.min_coefficient", "proving.max_coefficient", "proving.interval_days"),
)
"""Under the post's table. Its product's `group` and `density_15_kg_m3` are sealed too."""

Setting = dict[str, Any]
"""A coefficient as records hold it: its `value`, and its `curve` of points, which may be empty."""


def setting_of(value: float, curve: list[dict[str, float]] | None = None) -> Setting:
    return {"value": value, "curve": curve or []}


class Seal:
    """The first start takes the config as it finds it. From then on, every change is a record and an event.

    The coefficients are read back from the newest `adjustment` record, so the hash chain covers them.
    """

    def __init__(self, post: Post, context: Context) -> None:
        self.configured = _sealed_config(post.name, context)
        self.accepted = self.configured
        self.settings: dict[str, Setting] = {}
        self.seqs: dict[str, int | None] = {VOLUME: None, MASS: None}  # the adjustment behind each; None is the config
        self.event_count = 0
        self._reported: dict[str, Any] = {}
        self._post = post
        self._context = context

    def changes(self) -> dict[str, dict[str, Any]]:
        """A key that a later release adds to the seal is taken as it is first found."""
        keys = [key for key in self.configured if self.accepted.get(key, self.configured[key]) != self.configured[key]]
        return {key: {"old": self.accepted[key], "new": self.configured[key]} for key in keys}

    def check_whole(self) -> None:
        if changes := self.changes():
            raise Refusal("seal_broken", f"{ALARMS['seal_broken']} ({', '.join(changes)})")

    def conditions(self) -> dict[str, str]:
        return {"seal_broken": ", ".join(self.changes())} if self.changes() else {}

    def notes(self) -> dict[str, Any]:
        """What other records say of it."""
        return {"coefficient_seqs": dict(self.seqs), "seal_events": self.event_count}

    def change(self, settings: dict[str, Setting], fields: dict[str, Any]) -> Record:
        """Put these coefficients in force, and accept the config as it stands."""
        seqs = self.seqs | dict.fromkeys(settings, self._context.books.last_seq + 1)
        in_force = {
            "coefficients": self.settings | settings,
            "coefficient_seqs": seqs,
            "sealed_config": self.configured,
        }
        record = self._event("adjustment", fields | in_force)
        self._adopt(record)
        self._reported = {}
        return record

    def snapshot(self) -> dict[str, Any]:
        return {"accepted": self.accepted, "reported": self._reported}

    def restore(self, saved: dict[str, Any]) -> None:
        journal, name = self._context.journal, self._post.name
        adjusted = journal.latest("adjustment", name)
        events = [record for record in (adjusted, journal.latest("sealed_change", name)) if record]
        self._count(max((record["seal_events"] for record in events), default=0))
        accepted = self.configured | saved.get("accepted", {})
        first = {quantity: setting_of(accepted[f"meter.{quantity}_coefficient"]) for quantity in self.seqs}
        self._adopt(adjusted or {"coefficients": first, "coefficient_seqs": self.seqs, "sealed_config": {}})
        self.accepted = accepted | self.accepted
        self._reported, changes = saved.get("reported", {}), self.changes()
        if changes != self._reported:
            self._event(
                "sealed_change", {"event": "changed" if changes else "put_back", "changes": changes or self._reported}
            )
            self._reported = changes

    def _event(self, kind: str, fields: dict[str, Any]) -> Record:
        self._count(self.event_count + 1)
        return self._context.books.record(kind, self._post.name, fields | {"seal_events": self.event_count})

    def _count(self, event_count: int) -> None:
        status = self._context.status
        status["seal_events"] = status.get("seal_events", 0) + event_count - self.event_count
        self.event_count = event_count

    def _adopt(self, record: Record) -> None:
        self.settings, self.seqs, self.accepted = (
            record["coefficients"],
            record["coefficient_seqs"],
            record["sealed_config"],
        )
        coefficients = {
            quantity: [each["value"], [[point["flow_m3_h"], point["coefficient"]] for point in each["curve"]]]
            for quantity, each in self.settings.items()
        }
        self._context.tell(self._post.name, {"action": "set_coefficients", "coefficients": coefficients})


def _sealed_config(name: str, context: Context) -> dict[str, Any]:
    post = context.config.posts[name]
    product = context.config.products[post.product]
    sealed: dict[str, Any] = {
        "product.group": product.group,
        "product.density_15_kg_m3": None if post.density_kg_m3 else product.density_15_kg_m3,
    }
    for key in SEALED_KEYS:
        value: Any = post
        for part in key.split("."):
            value = getattr(value, part)
        sealed[key] = value.model_dump(exclude_defaults=True) if isinstance(value, BaseModel) else value
    return sealed
