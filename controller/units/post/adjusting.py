"""The commands that change what is under the seal. A refused attempt is a record too."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from controller.agents.agent import METROLOGISTS, Action, Request
from controller.agents.context import Context
from controller.config.units.proving import ProvingConfig
from controller.core.post.post import Post
from controller.core.unit import Refusal
from controller.journal.chain import Record
from controller.schema import Reason, Seq, Strict
from controller.units.post.seal import Seal, Setting, setting_of
from controller.units.post.standing import Standing

DIGITS = 6
"""A proposed coefficient is rounded to this many decimals: 0.002 L in 2,000."""

_RUN_KEYS = ("run", "load_seq", "indicated", "reference", "error_pct")


class CurvePoint(Strict):
    flow_m3_h: float = Field(gt=0, le=3000)
    coefficient: float


class Adjust(Strict):
    """With neither `coefficient` nor `curve`, it applies what the latest proving proposed."""

    quantity: Literal["volume", "mass"] = "volume"
    coefficient: float | None = None
    curve: list[CurvePoint] | None = Field(None, min_length=2, max_length=4)
    reason: Reason

    @model_validator(mode="after")
    def _one_setting(self) -> Self:
        if self.curve and self.coefficient is not None:
            raise ValueError("give either coefficient or curve")
        if any(first.flow_m3_h >= second.flow_m3_h for first, second in pairwise(self.curve or ())):
            raise ValueError("curve: the flows must rise")
        return self


class RollBack(Strict):
    seq: Seq
    reason: Reason


class AcceptConfig(Strict):
    reason: Reason


class Adjusting:
    def __init__(
        self,
        post: Post,
        config: ProvingConfig,
        context: Context,
        seal: Seal,
        standing: Standing,
        idle: Callable[[], bool],
    ) -> None:
        self.actions = {
            name: Action(fields, METROLOGISTS, handle, on_refusal=partial(self._refused, name))
            for name, fields, handle in (
                ("adjust", Adjust, self._adjust),
                ("roll_back", RollBack, self._roll_back),
                ("accept_config", AcceptConfig, self._accept_config),
            )
        }
        self._post = post
        self._config = config
        self._context = context
        self._seal = seal
        self._standing = standing
        self._idle = idle

    def _adjust(self, request: Request, fields: Adjust) -> None:
        self._check_access()
        self._seal.check_whole()
        quantity, old = fields.quantity, self._seal.settings[fields.quantity]
        proving = self._latest_proving(quantity)
        result = proving["results"][quantity] if proving else {"runs": [], "new_coefficient": None}
        if fields.curve:
            new = setting_of(fields.curve[-1].coefficient, [point.model_dump() for point in fields.curve])
        elif fields.coefficient is not None:
            new = setting_of(fields.coefficient)
        elif result["new_coefficient"]:
            new = _scaled(old, result["new_coefficient"] / old["value"])
        else:
            raise Refusal(
                "no_proposal", f"No proving of {quantity} with three counted runs has followed the last change"
            )
        facts = {
            "proving_seq": proving["seq"] if proving else None,
            "proposed": result["new_coefficient"],
            "runs": [{key: run[key] for key in _RUN_KEYS} for run in result["runs"] if run["counted"]],
        }
        self._change(request, "adjust", fields.reason, {quantity: new}, facts)

    def _roll_back(self, request: Request, fields: RollBack) -> None:
        self._check_access()
        self._seal.check_whole()
        undone = self._context.record(fields.seq) if fields.seq in self._seal.seqs.values() else None
        if undone is None or any(self._seal.seqs[quantity] != fields.seq for quantity in undone["old"]):
            in_force = ", ".join(str(seq) for seq in dict.fromkeys(self._seal.seqs.values()) if seq) or "none"
            raise Refusal("not_in_force", f"seq: only an adjustment in force can be rolled back: {in_force}")
        self._change(request, "roll_back", fields.reason, undone["old"], {"rolls_back_seq": fields.seq})

    def _accept_config(self, request: Request, fields: AcceptConfig) -> None:
        self._check_access()
        changes = self._seal.changes()
        if not changes:
            raise Refusal("no_change", "No sealed key of the config has changed")
        keys = {quantity: f"meter.{quantity}_coefficient" for quantity in self._seal.settings}
        new = {quantity: setting_of(changes[key]["new"]) for quantity, key in keys.items() if key in changes}
        self._change(request, "accept_config", fields.reason, new, {"changes": changes})

    def _check_access(self) -> None:
        switch = self._post.ports.seal_open
        with self._context.scan.hold() as now_ms:
            if switch is None or not switch.proves(now_ms):
                raise Refusal("seal_closed", "The seal switch is not open" if switch else "The post has no seal switch")
        if not self._idle():
            raise Refusal("busy", "A load or a proving is under way")

    def _change(
        self, request: Request, action: str, reason: str, new: dict[str, Setting], facts: dict[str, Any]
    ) -> None:
        least, most = self._config.min_coefficient, self._config.max_coefficient
        for setting in new.values():
            for value in (setting["value"], *(point["coefficient"] for point in setting["curve"])):
                if not least <= value <= most:
                    raise Refusal("out_of_range", f"coefficient: should be from {least:g} to {most:g}, got {value:g}")
        old = {quantity: self._seal.settings[quantity] for quantity in new}
        if new == old and action != "accept_config":
            raise Refusal("no_change", "That coefficient is already in force")
        fields = {
            **request.signed(),
            "event": action,
            "reason": reason,
            "old": old,
            "new": new,
        }
        request.reply |= {"seq": self._seal.change(new, fields | facts)["seq"], "new": new}
        self._standing.changed(self._seal.settings if action == "accept_config" else new)

    def _latest_proving(self, quantity: str) -> Record | None:
        """The newest proving of this quantity, if it was made with the coefficient and the config now in force."""
        seq = self._standing.latest_seqs.get(quantity)
        return self._context.record(seq) if seq else None

    def _refused(self, action: str, request: Request, reason: str, message: str) -> None:
        fields = {**request.signed(), "role": request.role, "action": action}
        self._context.books.record(
            "adjustment_refused", self._post.name, fields | {"reason": reason, "message": message}
        )


def _scaled(setting: Setting, factor: float) -> Setting:
    """A proving corrects the whole of a curve by one factor."""
    curve = [point | {"coefficient": round(point["coefficient"] * factor, DIGITS)} for point in setting["curve"]]
    return setting_of(round(setting["value"] * factor, DIGITS), curve)
