"""Takes commands in the order they come, and decides each one once. It never waits for a write to disk."""

from collections.abc import Callable
from typing import Any

import structlog
from pydantic import ValidationError

from controller.agents.agent import Action, Agent, NoFields, Request
from controller.agents.books import MAX_WAITING, Answer
from controller.agents.context import Context
from controller.core.unit import Refusal
from controller.errors import InputError
from controller.journal.reader import JournalError
from controller.schema import explain
from controller.station.envelope import Envelope, open_envelope

ALWAYS_HONOURED = "stop"

_BOUND_FAULTS = {"greater_than", "greater_than_equal", "less_than", "less_than_equal"}

log = structlog.get_logger()


class Desk:
    def __init__(self, context: Context, agents: dict[str | None, Agent]) -> None:
        self.on_reply: Callable[[str, dict[str, Any]], None] = lambda user, reply: None
        self._context = context
        self._books = context.books
        self._agents = agents

    def receive(self, user: str, payload: bytes, retained: bool = False) -> None:
        """`user` is the name that the broker vouches for. `retained` says that the message was waiting there."""
        if not payload:
            return  # how MQTT clears a retained message
        envelope = open_envelope(payload)
        account = self._context.config.users.get(user)
        if account is None:
            self.on_reply(user, _refused(envelope, Refusal("unknown_user", "The station's config has no such user")))
            return
        with self._books.lock:
            request = Request(envelope.id, user, account.role, {})
            stops = envelope.action == ALWAYS_HONOURED
            try:
                if self._repeat(user, envelope.key()):
                    if stops:
                        self._stop_under_used_id(request, envelope)
                    return
                if len(self._books.answers) >= MAX_WAITING:
                    raise JournalError("Too many commands are waiting for the journal")
            except JournalError as error:
                # The id can be neither looked up nor remembered, so only a stop may act.
                refusal = Refusal("journal_fault", str(error))
                self.on_reply(
                    user, self._decide(request, envelope, retained)[0] if stops else _refused(envelope, refusal)
                )
                return
            reply, awaits_commit = self._decide(request, envelope, retained)
            self._books.answer(Answer(request, envelope.key(), reply, awaits_commit))
            if stops:
                self._note_stop(request, envelope, reply)

    def _stop_under_used_id(self, request: Request, envelope: Envelope) -> None:
        """Only a repeat of the same stop is passed over: one sent under the id of its load must still end that load."""
        key = _stop_key(envelope)
        if not self._books.waiting_answer(key) and self._context.journal.reply(key) is None:
            self._note_stop(request, envelope, self._decide(request, envelope, retained=False)[0])

    def _note_stop(self, request: Request, envelope: Envelope, reply: dict[str, Any]) -> None:
        if reply["accepted"] and envelope.id is not None:
            plain = Request(request.id, request.user, request.role, {})
            self._books.answer(Answer(plain, _stop_key(envelope), reply, awaits_commit=False, sent=True))

    def _repeat(self, user: str, key: str | None) -> bool:
        """Give an id that has been seen its first reply again."""
        if key is None:
            return False
        if waiting := self._books.waiting_answer(key):
            if waiting.sent:
                self.on_reply(user, waiting.reply)
            elif waiting.repeats.count(user) < 3:
                waiting.repeats.append(user)
            return True
        first = self._context.journal.reply(key)
        if first is not None:
            self.on_reply(user, first)
        return first is not None

    def _decide(self, request: Request, envelope: Envelope, retained: bool) -> tuple[dict[str, Any], bool]:
        action: Action | None = None
        stops = envelope.action == ALWAYS_HONOURED
        try:
            if not stops:
                self._check_envelope(envelope, retained)
            action = self._find(envelope)
            if request.role not in action.roles:
                raise Refusal("forbidden", f"The role {request.role} may not {envelope.action}")
            fields = NoFields() if stops else _check_fields(action, envelope)
            if action.needs_journal and self._books.problem:
                raise Refusal("journal_fault", self._books.problem)
            if action.needs_journal and self._books.closing:
                raise Refusal("shutting_down", "The station is shutting down")
            _carry_out(action, request, fields)
        except Refusal as refusal:
            log.info("command refused", user=request.user, id=request.id, reason=refusal.reason)
            if action and action.on_refusal and not self._books.problem:
                action.on_refusal(request, refusal.reason, refusal.message)
            return _refused(envelope, refusal), False
        log.info("command accepted", user=request.user, id=request.id, action=envelope.action, unit=envelope.unit)
        return {"id": envelope.id, "accepted": True, **request.reply}, action.needs_journal

    def _check_envelope(self, envelope: Envelope, retained: bool) -> None:
        if envelope.flaw:
            raise envelope.flaw
        if retained:
            raise Refusal("retained", "The command was waiting at the broker as a retained message")
        envelope.check_live(self._context.clock.wall())

    def _find(self, envelope: Envelope) -> Action:
        unit, name = envelope.unit, envelope.action
        if not isinstance(name, str):
            raise Refusal("malformed", "action: should be text")
        if not isinstance(unit, str | None) or unit not in self._agents:
            raise Refusal("unknown_unit", f"unit: should be one of {', '.join(filter(None, self._agents))}")
        actions = self._agents[unit].actions
        if name in actions:
            return actions[name]
        if unit is None and any(name in agent.actions for agent in self._agents.values()):
            raise Refusal("unknown_unit", "unit: this action needs one")
        raise Refusal("unknown_action", f"action: should be one of {', '.join(actions)}")


def _stop_key(envelope: Envelope) -> str:
    """No command can have this id, since an id is printable."""
    return f"{envelope.key()}\n{ALWAYS_HONOURED} {envelope.unit!a}"


def _carry_out(action: Action, request: Request, fields: object) -> None:
    """A calculation's complaint about its input, or a record that cannot be read, is a refusal like any other."""
    try:
        action.handle(request, fields)
    except JournalError as error:
        raise Refusal("journal_fault", str(error)) from error
    except InputError as error:
        raise Refusal("invalid_field", str(error)[:1000]) from error


def _check_fields(action: Action, envelope: Envelope) -> object:
    try:
        return action.fields.model_validate(envelope.fields)
    except ValidationError as error:
        reason = "out_of_range" if all(fault["type"] in _BOUND_FAULTS for fault in error.errors()) else "invalid_field"
        raise Refusal(reason, "; ".join(explain(action.fields, error))[:1000]) from error


def _refused(envelope: Envelope, refusal: Refusal) -> dict[str, Any]:
    return {"id": envelope.id, "accepted": False, "reason": refusal.reason, "message": refusal.message}
