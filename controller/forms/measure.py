"""The protocol of a measure's verification: GOST 8.400-2013, annex Б."""

from controller.calc.kind import Result
from controller.forms import parts, terms
from controller.forms.model import Block, Column, Fields, Form, Line, Paragraph, Signature, Signatures, Table
from controller.forms.verification import Verification
from controller.forms.words import DASH, T, Value, day, joined, number, term
from controller.journal.chain import Record

_ACTUAL = T("Действительная вместимость при 20 °C, дм³", "Actual capacity at 20 °C, dm³")
_NOMINAL = T("Номинальная вместимость, дм³", "Nominal capacity, dm³")
_DIVISION = T("Цена деления шкалы, дм³", "A division of the scale, dm³")
_METHODS = {
    "weighing": T("взвешивание воды", "by weighing water"),
    "filling": T("объёмный метод, налив", "by volume, filling"),
    "draining": T("объёмный метод, слив", "by volume, draining"),
}
_MATERIALS = {
    "steel": T("сталь", "steel"),
    "brass": T("латунь", "brass"),
    "copper": T("медь", "copper"),
    "aluminium": T("алюминий", "aluminium"),
}
_OUTSIDE = T("погрешность {} % вне пределов ±{} %", "the error, {} %, is outside ±{} %")
_APART = T(
    "два измерения расходятся на {} дм³, допускается {} дм³", "the two measurements differ by {} dm³; {} dm³ is allowed"
)


def verification(result: Result, record: Record) -> Verification:
    job, entry, places = result["job"], record.get("entry", {}), _places(result)
    reasons: list[Value] = [*parts.failed_steps(result)]
    if result["within_limits"] is False:
        reasons.append(_OUTSIDE.fill(number(result["error_pct"], 4), result["limit_pct"]))
    if result["repeatable"] is False:
        reasons.append(_APART.fill(*(number(result[f"{key}difference_dm3"], places) for key in ("", "allowed_"))))
    reverse: list[Line] = [
        (_NOMINAL, result["nominal_dm3"]),
        (_ACTUAL, number(result["capacity_dm3"], places)),
        (
            T("Пределы относительной погрешности, ± %", "Limits of relative error, ± %"),
            entry.get("error_limit_pct", result["limit_pct"]),
        ),
    ]
    if result["neck"]:
        reverse.append((_DIVISION, number(result["neck"]["division_dm3"], places)))
    return Verification(
        job=job | {"protocol_number": job["protocol_number"] or record.get("seq")},
        standard=result["standard"],
        verdict=result["verdict"],
        certificate=result["certificate"],
        breached=bool(result["breaches"]),
        instrument=joined(
            [
                T("мерник эталонный {}-го разряда", "reference measure of rank {}").fill(result["rank"]),
                record.get("reference"),
            ]
        ),
        model=joined([job["model"] or entry.get("name"), job["manufacturer"]]),
        serial=job["serial"],
        scope=T("вместимость: {}", "capacity, {}").fill(term(_METHODS, result["method"])),
        references=record.get("references") or job["references"],
        conditions=parts.conditions(job | next(iter(result["determinations"]), {})),
        valid_until=day(entry.get("valid_until") or job.get("valid_until")),
        verifiers=[Signature(terms.VERIFIER, name=job["verifier"])],
        results=reverse,
        reasons=reasons,
    )


def protocol(result: Result, record: Record) -> Form:
    facts = verification(result, record)
    job = facts.job
    shared = {"date": day(job["date"]), "model": job["model"], "serial": job["serial"], "mass_kg": DASH}
    shared |= {"nominal_dm3": result["nominal_dm3"], "error_pct": DASH}
    rows = [shared | each for each in result["determinations"]]
    mean = {"determination": T("среднее", "mean"), **{key: result[key] for key in ("capacity_dm3", "error_pct")}}
    heading: list[Line] = [
        (
            T("Средство измерений", "Measuring instrument"),
            joined([facts.instrument, term(_MATERIALS, job["material"])]),
        ),
        (terms.OWNER, job["owner"]),
        (terms.REFERENCES, parts.instruments(facts.references)),
        (terms.HUMIDITY, job["humidity_pct"]),
        (T("Внешний осмотр", "Visual inspection"), term(terms.STEP_RESULTS, result["steps"]["inspection"])),
        (T("Опробование", "Trial"), term(terms.STEP_RESULTS, result["steps"]["trial"])),
    ]
    blocks: list[Block] = [
        Fields(heading),
        Table(None, _columns(_places(result)), rows, mean if len(rows) == 2 else None),
        *_working(result),
        *parts.findings(result),
        *facts.conclusion(
            T("мерник пригоден к применению", "the measure is fit for use"),
            T("мерник непригоден к применению", "the measure is unfit for use"),
        ),
        Signatures(facts.verifiers),
    ]
    title = T("ПРОТОКОЛ ПОВЕРКИ МЕРНИКА № {}", "PROTOCOL OF A MEASURE'S VERIFICATION No. {}")
    return Form(
        title.fill(job["protocol_number"] or parts.BLANK), blocks, basis=parts.basis(result, "Б"), landscape=True
    )


def _places(result: Result) -> int:
    """Enough to show a hundredth of the error limit."""
    return 5 if result["nominal_dm3"] < 50 else 4 if result["nominal_dm3"] < 500 else 3


def _columns(places: int) -> tuple[Column, ...]:
    return (
        Column(terms.DATE, "date"),
        Column(T("воздуха", "air"), "air_c", 1, terms.TEMPERATURE_C),
        Column(T("воды", "water"), "supply_c", 2, terms.TEMPERATURE_C),
        Column(T("Атмосферное давление, мм рт. ст.", "Air pressure, mmHg"), "pressure_mmhg", 1),
        Column(T("Тип мерника", "Measure's type"), "model"),
        Column(terms.SERIAL, "serial"),
        Column(_NOMINAL, "nominal_dm3"),
        Column(terms.READING, "determination"),
        Column(T("в мернике", "in the measure"), "water_c", 2, terms.WATER_C),
        Column(T("во вспомога\u00adтельной ёмкости", "in the auxiliary vessel"), "vessel_c", 2, terms.WATER_C),
        Column(T("Масса M_{г}, кг", "Mass M, kg"), "mass_kg", places),
        Column(T("Вместимость V_{t}, дм³", "Capacity V_{t}, dm³"), "volume_dm3", places),
        Column(
            T("Действи\u00adтельная вместимость V_{20(1,2)}, дм³", "Actual capacity V_{20(1,2)}, dm³"),
            "capacity_dm3",
            places,
        ),
        Column(T("Относи\u00adтельная погрешность δ, %", "Relative error δ, %"), "error_pct", 4),
    )


def _working(result: Result) -> list[Block]:
    """What annex Б has no cell for, and a verifier needs to work the result out again."""
    places, neck = _places(result), result["neck"]
    weighed = T(
        "Измерение {}: плотность воды {} кг/м³, воздуха {} кг/м³, коэффициент приведения к 20 °C {}.",
        "Measurement {}: the water's density is {} kg/m³, the air's {} kg/m³, and the factor to 20 °C {}.",
    )
    poured = T(
        "Измерение {}: переливаний {}, всего {} дм³, долито {} дм³, коэффициент приведения к 20 °C {}.",
        "Measurement {}: {} transfers of {} dm³ in all, {} dm³ added, and the factor to 20 °C is {}.",
    )
    words, shown = (weighed, {"water_density_kg_m3": 3, "air_density_kg_m3": 4})
    if result["rank"] == 2:
        words, shown = poured, {"fills": 0, "transferred_dm3": places, "added_dm3": places}
    shown = {"determination": 0, **shown, "factor_to_20": 6}
    lines = [words.fill(*(number(each[key], shown[key]) for key in shown)) for each in result["determinations"]]
    if result["difference_dm3"] is not None:
        agree = T(
            "Расхождение измерений {} дм³, допускается {} дм³. Пределы погрешности ±{} %.",
            "The measurements differ by {} dm³, and {} dm³ is allowed. The error limits are ±{} %.",
        )
        differences = (number(result[key], places) for key in ("difference_dm3", "allowed_difference_dm3"))
        lines.append(agree.fill(*differences, result["limit_pct"]))
    if neck:
        scale = T(
            "Шкала горловины: делений {}, цена деления {} дм³, нижняя отметка {} дм³, верхняя {} дм³.",
            "The neck's scale has {} divisions of {} dm³, from {} dm³ to {} dm³.",
        )
        marks = (number(neck[key], places) for key in ("division_dm3", "bottom_mark_dm3", "top_mark_dm3"))
        lines.append(scale.fill(neck["divisions"], *marks))
    return [Paragraph(joined(lines, " "), "note")] if lines else []
