"""What the registers of references and of tables have in common: named entries, each valid until a day."""

from typing import Any

from controller.agents.agent import Request
from controller.agents.context import Context
from controller.clock import today
from controller.core.unit import Refusal


class Certified:
    """A `Register` but for its actions. Its view lists the entries under `plural`."""

    def __init__(self, context: Context, plural: str, most: int) -> None:
        self.revision = 0
        self._context = context
        self._plural = plural
        self._most = most
        self._entries: dict[str, dict[str, Any]] = {}

    def view(self) -> dict[str, Any]:
        return {self._plural: list(self._entries.values())}

    def snapshot(self) -> dict[str, Any]:
        return dict(self._entries)

    def restore(self, saved: dict[str, Any]) -> None:
        self._entries = dict(saved)

    def _place_for(self, key: str) -> dict[str, Any] | None:
        """The entry that a new one would replace, or None if there is room for one more."""
        if key not in self._entries and len(self._entries) >= self._most:
            raise Refusal("register_full", f"The register holds {self._most} {self._plural}")
        return self._entries.get(key)

    def _has_passed(self, valid_until: str) -> bool:
        return valid_until < today(self._context.clock).isoformat()

    def _require_ahead(self, valid_until: str) -> None:
        if self._has_passed(valid_until):
            raise Refusal("out_of_range", f"valid_until: {valid_until} is in the past")

    def _record(self, request: Request, kind: str, facts: dict[str, Any]) -> int:
        record = self._context.books.record(kind, None, {**request.signed(), **facts})
        request.reply["seq"] = record["seq"]
        return int(record["seq"])

    def _keep(self, key: str, entry: dict[str, Any]) -> None:
        self._entries[key] = entry
        self.revision += 1
