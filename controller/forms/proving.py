"""The protocol of a post's proving: MP 1347-14-2021, annex А."""

from collections.abc import Sequence

from controller.calc.kind import Result
from controller.forms import parts, terms
from controller.forms.model import Block, Column, Fields, Form, Line, Paragraph, Row, Signature, Signatures, Table
from controller.forms.verification import Verification
from controller.forms.words import DASH, T, Value, day, joined, maybe, moment, number, term
from controller.journal.chain import Record

_RUN = Column(T("№ изм.", "Run"), "run")
_MASS = Column(T("M_{ki}, кг", "M_{ki}, kg"), "indicated", 2)
_DENSITY = Column(T("ρ_{пi}, кг/м³", "ρ_{pi}, kg/m³"), "density_kg_m3", 1)
_MEASURE = Column(T("V_{мi}, л", "V_{mi}, L"), "measure_l", 2)
_MEASURE_C = Column(T("T_{мi}, °C", "T_{mi}, °C"), "measure_c", 2)
_VOLUME = Column(T("V_{м изм i}, л", "V_{m meas i}, L"), "volume_l", 2)
_MASS_ERROR = (
    Column(T("M_{изм i}, кг", "M_{meas i}, kg"), "reference", 2),
    Column(T("δM_{i}, %", "δM_{i}, %"), "error_pct", 3),
)
_OF_MASS = T(
    "Определение относительной погрешности измерений минимальной массы продукта посредством {}",
    "Relative error of measuring the minimum mass of product, by {}",
)
_TABLES = {
    "mass-scale": (
        parts.caption("1", _OF_MASS.fill(T("поверочной установки с весовым устройством", "a scale"))),
        (
            Column(T("M_{м кон i} − M_{м нач i}, кг", "M_{end i} − M_{start i}, kg"), "net_kg", 2),
            *(_MASS, _DENSITY, Column(T("ρ_{возд}, кг/м³", "ρ_{air}, kg/m³"), "air_density_kg_m3", 3), *_MASS_ERROR),
        ),
    ),
    "mass-measure": (
        parts.caption("2", _OF_MASS.fill(T("мерника, термометра и набора ареометров", "measure and hydrometers"))),
        (_MASS, _MEASURE, _MEASURE_C, _DENSITY, _VOLUME, *_MASS_ERROR),
    ),
    "volume": (
        parts.caption(
            "3",
            T(
                "Определение относительной погрешности измерений минимального объёма продукта",
                "Relative error of measuring the minimum volume of product",
            ),
        ),
        (
            *(_MEASURE, Column(T("V_{ki}, л", "V_{ki}, L"), "indicated", 2), _MEASURE_C),
            Column(T("T_{км}, °C", "T_{cal}, °C"), "measure_reference_c", 1),
            Column(T("β, 1/°C", "β, 1/°C"), "measure_expansion_per_c", 7),
            *(_VOLUME, Column(T("δV_{i}, %", "δV_{i}, %"), "error_pct", 3)),
        ),
    ),
}
_STEPS = {
    "inspection": T("1. Внешний осмотр (п. 6)", "1. Visual inspection (6)"),
    "leak_check": T("2. Подготовка к поверке (п. 7.1)", "2. Preparation (7.1)"),
    "trial": T("3. Опробование (п. 7.2)", "3. Trial (7.2)"),
    "software": T("4. Проверка программного обеспечения (п. 8)", "4. Check of the software (8)"),
}
_NOT_COUNTED = {
    "wetting": T("не учтено: смачивание", "not counted: wetting"),
    "dry_measure": T("не учтено: мерник не смочен", "not counted: the measure was dry"),
    "temperature_gap": T(
        "не учтено: у счётчика {} °C, разность более 2 °C", "not counted: {} °C at the meter, over 2 °C off"
    ),
}
_REVERSE = {
    "l": (
        T("Минимальный объём продукта, л", "Minimum volume of product, L"),
        T("Пределы относительной погрешности измерений объёма, ± %", "Limits of relative error of volume, ± %"),
    ),
    "kg": (
        T("Минимальная масса продукта, кг", "Minimum mass of product, kg"),
        T("Пределы относительной погрешности измерений массы, ± %", "Limits of relative error of mass, ± %"),
    ),
}
_OWN_NAME = T("Пост налива АСН {}", "ASN post {}")
"""What the station calls a post in a proving's job."""
_MISSES = T(
    "погрешность ({}) вне пределов ±{} % в {} из {} учтённых измерений",
    "the error of {} is outside ±{} % in {} of {} counted runs",
)
_SUMMARY = T(
    "Пределы допускаемой погрешности ±{} %. Учтено измерений: {}, из них вне пределов: {}. Коэффициент при поверке {}.",
    "The error limits are ±{} %. Runs counted: {}, of them outside the limits: {}. The coefficient in force is {}.",
)
_CORRECTION = T(
    "К показаниям мерника прибавлена поправка {} л на его действительную вместимость.",
    "A correction of {} L for the measure's actual capacity is added to its readings.",
)
_CORRECTED = T("Измерение {} исправлено ({}, {})", "Run {} was corrected ({}, {})")
_ADVICE = T(
    "Погрешность систематическая. Коэффициент по формуле (9): {}.", "The error is systematic. Formula (9) gives {}."
)


def verification(results: Sequence[Result], record: Record) -> Verification:
    """`record` is empty for a calculation from files, which has one result."""
    job, whole = results[0]["job"], record or results[0]
    own_name = bool(record) and job["instrument"] == _OWN_NAME.fill(record["unit"]).en
    reverse: list[Line] = []
    for result in results:
        minimum, limits = _REVERSE[result["unit"]]
        reverse += [(minimum, _minimum(result)), (limits, number(result["limit_pct"], 2))]
    misses = [
        _MISSES.fill(_quantity(each), each["limit_pct"], each["misses"], each["counted_runs"])
        for each in results
        if each["verdict"] == "fail" and each["misses"]
    ]
    return Verification(
        job=job | {"protocol_number": job["protocol_number"] or record.get("seq")},
        standard=results[0]["standard"],
        verdict=whole["verdict"],
        certificate=whole["certificate"],
        breached=any(result["breaches"] for result in results),
        instrument=_OWN_NAME.fill(record["unit"]) if own_name else job["instrument"],
        model=joined([job["model"], job["manufacturer"]]),
        serial=job["serial"],
        scope=joined(map(_quantity, results)),
        references=record.get("references") or job["references"],
        conditions=parts.conditions(job),
        valid_until=day(record.get("due") or job.get("valid_until")),
        verifiers=[Signature(terms.VERIFIER, job["verifier_position"], job["verifier"])],
        results=reverse,
        reasons=[*parts.failed_steps(results[0]), *misses],
    )


def protocol(results: Sequence[Result], record: Record) -> Form:
    facts = verification(results, record)
    job, steps, notes = facts.job, results[0]["steps"], record.get("notes", {})
    heading: list[Line] = [
        (T("Наименование средства измерений", "Measuring instrument"), facts.instrument),
        (T("Тип, модель, изготовитель", "Type, model, manufacturer"), facts.model),
        (terms.SERIAL, facts.serial),
        (terms.OWNER, job["owner"]),
        (
            T("Наименование и адрес заказчика", "Customer and address"),
            joined([job["customer"], job["customer_address"]]),
        ),
        (terms.METHOD, term(terms.STANDARDS, facts.standard)),
        (
            T("Место проведения поверки", "Place"),
            joined([job["place"], maybe(T("пост {}", "post {}"), record.get("unit"))]),
        ),
        (T("Поверка выполнена с применением", "Reference instruments"), parts.instruments(facts.references)),
        (T("Условия поверки", "Conditions"), facts.conditions),
    ]
    notes = notes | {
        "software": joined([maybe(T("версия {}", "version {}"), job["software_version"]), notes.get("software")])
    }
    done = [
        (label, joined([term(terms.STEP_RESULTS, steps[key]), notes.get(key)], "; ")) for key, label in _STEPS.items()
    ]
    minimums = [(_REVERSE[result["unit"]][0], _minimum(result)) for result in results]
    blocks: list[Block] = [
        Fields(heading),
        Paragraph(T("РЕЗУЛЬТАТЫ ПОВЕРКИ", "RESULTS"), "title"),
        Fields(done),
        Paragraph(
            T("5. Определение (контроль) метрологических характеристик (п. 9)", "5. Metrological characteristics (9)")
        ),
        Fields([(T("Измеряемая среда (продукт)", "Product"), job["product"])]),
        *(block for result in results for block in _runs(result)),
        *(Paragraph(line, "note") for line in _history(record)),
        *parts.findings(*results, given=["protocol_number"] if record else []),
        *facts.conclusion(
            T(
                "система соответствует характеристикам, установленным при утверждении типа",
                "the system meets the characteristics of its approved type",
            ),
            T(
                "система не соответствует характеристикам, установленным при утверждении типа",
                "the system does not meet the characteristics of its approved type",
            ),
        ),
        Fields([*minimums, (T("Дата поверки", "Date of verification"), day(job["date"]))]),
        Signatures(facts.verifiers),
    ]
    title = T("ПРОТОКОЛ ПОВЕРКИ № {}", "VERIFICATION PROTOCOL No. {}").fill(job["protocol_number"] or parts.BLANK)
    return Form(title, blocks, basis=parts.basis(results[0], "А"))


def _runs(result: Result) -> list[Block]:
    job = result["job"]
    caption, columns = _TABLES[result["method"]]
    rows = [job | run | {"remark": _remark(run)} for run in result["runs"]]
    notes = [
        _SUMMARY.fill(result["limit_pct"], result["counted_runs"], result["misses"], number(result["coefficient"], 6)),
        maybe(_CORRECTION, number(job["measure_correction_l"] or None, 3)),
        maybe(T("Осталось выполнить измерений: {}.", "Runs still to make: {}."), result["runs_to_go"] or None),
        maybe(_ADVICE, number(result["new_coefficient"], 6) if result["adjustment_advised"] else None),
    ]
    corrections = [
        parts.correction(_CORRECTED.fill(run["run"], each["user"], moment(each["time"])), each)
        for run in result["runs"]
        for each in run.get("corrections", ())
    ]
    return [
        Table(caption, (_RUN, *columns, Column(terms.REMARK, "remark")), rows, first_number=1),
        Paragraph(joined(notes, " "), "note"),
        *corrections,
    ]


def _remark(run: Row) -> Value:
    if run["reason"] in _NOT_COUNTED:
        return _NOT_COUNTED[run["reason"]].fill(number(run["meter_c"], 2))
    return T("вне пределов", "outside the limits") if run["miss"] else run["reason"] or DASH


def _history(record: Record) -> list[T]:
    """What a live proving did beside its runs."""
    other = T("Налив по записи № {} ({}; {}) измерением не является.", "The load of record {} ({}; {}) is not a run.")
    lines = [
        *(
            other.fill(load["load_seq"], term(terms.STEPS, load["step"]), term(terms.OUTCOMES, load["outcome"]))
            for load in record.get("other_loads", ())
        ),
        maybe(
            T("Для налива по записи № {} эталон не отсчитан.", "The reference was not read for record {}."),
            record.get("unread_load_seq"),
        ),
        maybe(
            T("Поверка прекращена. Причина: {}", "The proving was abandoned. Reason: {}"),
            record.get("abandoned_because"),
        ),
    ]
    return [line for line in lines if line]


def _quantity(result: Result) -> T:
    return terms.QUANTITIES["volume" if result["unit"] == "l" else "mass"]


def _minimum(result: Result) -> Value:
    return number(result["job"][f"minimum_dose_{result['unit']}"])
