"""Blocks that the forms of several standards share."""

from collections.abc import Mapping, Sequence
from typing import Any

from controller.calc.kind import Result
from controller.forms import missing, terms
from controller.forms.alarms import ALARMS
from controller.forms.breaches import translated
from controller.forms.model import Block, Column, Line, Paragraph, Table
from controller.forms.words import DASH, T, Value, day, joined, maybe, term

BLANK = "________"

_LIMITS = {
    "error_limit_pct": T("±{} %", "±{} %"),
    "error_limit_c": T("±{} °C", "±{} °C"),
    "error_limit_kg_m3": T("±{} кг/м³", "±{} kg/m³"),
    "error_limit_mm": T("±{} мм", "±{} mm"),
}
_CONDITIONS = {
    "air_c": T("температура воздуха {} °C", "air temperature {} °C"),
    "pressure_kpa": T("давление {} кПа", "pressure {} kPa"),
    "pressure_mmhg": T("давление {} мм рт. ст.", "pressure {} mmHg"),
    "humidity_pct": T("влажность {} %", "humidity {} %"),
    "gas_mg_m3": T("загазованность {} мг/м³", "vapour {} mg/m³"),
}
_READINGS = {
    "measure_l": T("объём в мернике", "measure's volume"),
    "measure_c": T("температура в мернике", "measure's temperature"),
    "density_kg_m3": T("плотность", "density"),
    "tare_kg": T("масса до налива", "tare"),
    "gross_kg": T("масса после налива", "gross weight"),
    "air_c": T("температура воздуха", "air temperature"),
    "tank_c": T("температура в цистерне", "temperature in the car"),
    "dose_c": T("температура дозы", "dose's temperature"),
    "dose_dm3": T("объём дозы", "dose's volume"),
}
_BREACHES = (Column(T("Пункт", "Clause"), "clause"), Column(T("Нарушение", "Breach"), "message"))


def basis(result: Result, annex: str) -> T:
    return T("{}, приложение {}", "{}, annex {}").fill(term(terms.STANDARDS, result["standard"]), annex)


def caption(number: str, title: T) -> T:
    return T("Таблица {} — {}", "Table {} — {}").fill(number, title)


def dashed(row: Mapping[str, Any]) -> dict[str, Any]:
    """For figures that do not apply or cannot be known. A field that was not given stays blank, to be written in."""
    return {key: DASH if value is None else value for key, value in row.items()}


def alarms(record: Mapping[str, Any]) -> Line:
    return terms.ALARMS, joined(term(ALARMS, code) for code in record["alarms"]) or terms.NONE


def instrument(item: Mapping[str, Any]) -> Value:
    """A reference in one line, with all that is known of it."""
    name = [term(terms.INSTRUMENTS, item["kind"]), item.get("name") or item.get("reference")]
    return joined(
        [
            joined([*name, maybe(T("№ {}", "no. {}"), item.get("serial"))], " "),
            *(maybe(words, item.get(key)) for key, words in _LIMITS.items()),
            maybe(T("свидетельство {}", "certificate {}"), item.get("certificate")),
            maybe(T("поверка до {}", "valid until {}"), day(item.get("valid_until"))),
        ]
    )


def instruments(items: Sequence[Mapping[str, Any]]) -> Value:
    return joined(map(instrument, items), "; ")


def conditions(readings: Mapping[str, Any]) -> Value:
    return joined(maybe(words, readings.get(key)) for key, words in _CONDITIONS.items())


def findings(*results: Result, given: Sequence[str] = ()) -> list[Block]:
    """The breaches, the remarks, and the fields that were left out. What several results say is said once."""
    breaches = dict.fromkeys((each["clause"], translated(each)) for result in results for each in result["breaches"])
    rows = [{"clause": clause, "message": message} for clause, message in breaches]
    blocks: list[Block] = [Table(T("Нарушенные условия", "Conditions breached"), _BREACHES, rows)] if rows else []
    for result in results:
        blocks += remarks([*result.get("warnings", ()), *result.get("flags", ())])
    if absent := missing.named([key for result in results for key in result["missing"] if key not in given]):
        blocks.append(Paragraph(T("Не указано: {}.", "Not given: {}.").fill(absent), "note"))
    return blocks


def remarks(flags: Sequence[Mapping[str, str]]) -> list[Block]:
    return [Paragraph(T("Внимание: {}.", "Note: {}.").fill(translated(each))) for each in flags]


def correction(what: T, made: Mapping[str, Any]) -> Paragraph:
    """A reading that was typed again is never passed over in silence."""
    change = T("{} с {} на {}", "{} from {} to {}")
    changes = joined(change.fill(term(_READINGS, key), old, made["new"][key]) for key, old in made["old"].items())
    return Paragraph(T("{}: {}. Причина: {}", "{}: {}. Reason: {}").fill(what, changes, made["reason"]), "note")


def failed_steps(result: Result) -> list[T]:
    return [T("{}: результат отрицательный", "{}: negative").fill(term(terms.STEPS, s)) for s in result["failed_steps"]]
