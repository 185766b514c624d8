"""The commands that direct a load or a fill once it is under way."""

from contextlib import suppress

from controller.agents.agent import OPERATORS, Action, NoFields, Request
from controller.agents.context import Context
from controller.core.unit import Refusal


def directing(unit: str, context: Context) -> dict[str, Action]:
    """Stop, pause and resume. A resume that the journal cannot take is refused, and the work is paused again."""

    def halting(action: str) -> Action:
        return Action(NoFields, OPERATORS, lambda *_: context.tell(unit, {"action": action}), needs_journal=False)

    def pause_again() -> None:
        with suppress(Refusal):  # the work has ended meanwhile
            context.tell(unit, {"action": "pause"})

    def resume(request: Request, _: NoFields) -> None:
        context.tell(unit, {"action": "resume"})
        request.on_failure = pause_again

    return {"stop": halting("stop"), "pause": halting("pause"), "resume": Action(NoFields, OPERATORS, resume)}
