"""The yearly check of a car's base height (PMG 65-2003, 9.3.2). It uses nothing of the stand."""

from controller.agents.agent import METROLOGISTS, Action, Request
from controller.agents.context import Context
from controller.calc.railcar_table import BaseHeightCheck, check_base_height
from controller.clock import today
from controller.registers.tables.register import Tables

_REPLIED = ("verdict", "base_height_mm", "base_height_change_pct", "recalibration_needed", "breaches")


class YearlyCheck(BaseHeightCheck):
    """`naliv send` learns which keys take text from the models outside `calc`, so the command has its own."""


def actions(unit: str, context: Context) -> dict[str, Action]:
    def check(request: Request, fields: YearlyCheck) -> None:
        tables = context.register(Tables)
        found = (tables.find(name) for name in (fields.car, fields.type) if name)
        used = next((each for each in found if each and each.vessel != "tank"), None)
        dated = fields.model_copy(update={"date": fields.date or today(context.clock)})
        result = check_base_height(dated, used.table if used else None)
        facts = {**request.signed(), "car": fields.car, "verdict": result["verdict"]}
        record = context.books.record(
            "car_base_height", unit, facts | {"table": used and used.notes(), "result": result}
        )
        request.reply |= {"seq": record["seq"], **{key: result[key] for key in _REPLIED}}

    return {"check_base_height": Action(YearlyCheck, METROLOGISTS, check)}
