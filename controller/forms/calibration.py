"""What the forms of a car's and of a tank's calibration share."""

from collections.abc import Sequence

from controller.calc.kind import Result
from controller.forms import parts, terms
from controller.forms.model import (
    Approval,
    Block,
    Column,
    Fields,
    Form,
    Line,
    Paragraph,
    Row,
    Signature,
    Signatures,
    Table,
)
from controller.forms.verification import Verification
from controller.forms.words import T, Value, day, number, term

TABLE_TITLE = T("ГРАДУИРОВОЧНАЯ ТАБЛИЦА", "CALIBRATION TABLE")
BASE_HEIGHT = T("Базовая высота, мм", "Base height, mm")
LEVEL = Column(T("Уровень наполнения, см", "Level, cm"), "level_cm")
CAPACITY = Column(T("Вместимость, м³", "Capacity, m³"), "volume_m3", 3)
LIMIT_LEVEL = T("Предельный уровень H_{пр}, мм", "Limit level H_{lim}, mm")

_BREACHED = T("УСЛОВИЯ МЕТОДИКИ НАРУШЕНЫ", "THE METHOD'S CONDITIONS WERE BREACHED")
_GENERAL = (
    Column(T("число", "day"), "day", group=terms.DATE),
    Column(T("месяц", "month"), "month", group=terms.DATE),
    Column(T("год", "year"), "year", group=terms.DATE),
    Column(T("Основание для проведения поверки", "Ground for the verification"), "verification"),
)
_MEANS = (Column(T("Место проведения поверки", "Place"), "place"), Column(terms.REFERENCES, "references"))
_AIR = (Column(terms.AIR_C, "air_c", 1), Column(T("Загазованность, мг/м³", "Vapour in the air, mg/m³"), "gas_mg_m3"))


def verification(
    result: Result, instrument: T, model: Value, serial: Value, caveats: Sequence[Block] = ()
) -> Verification:
    job = result["job"]
    people = [Signature(terms.VERIFIER, each["position"], each["name"]) for each in job["verifiers"]]
    return Verification(
        job=job,
        standard=result["standard"],
        verdict=result["verdict"],
        certificate=result["certificate"],
        breached=bool(result["breaches"]),
        instrument=instrument,
        model=model,
        serial=serial,
        scope=T("вместимость и градуировка", "capacity and calibration"),
        references=job["references"],
        conditions=parts.conditions(job),
        valid_until=day(job["valid_until"]),
        verifiers=people or [Signature(terms.VERIFIER)] * 2,
        results=[
            (
                T("Вместимость на предельном уровне, м³", "Capacity at the limit level, m³"),
                number(result["capacity_m3"], 3),
            ),
            (BASE_HEIGHT, number(result["base_height_mm"], 1)),
            (T("Пределы погрешности таблицы, ± %", "Table's error limits, ± %"), number(result["limit_pct"], 2)),
        ],
        reasons=parts.failed_steps(result),
        caveats=caveats,
    )


def general(result: Result, vessel: Sequence[Column], row: Row, first: Sequence[Column] = ()) -> list[Block]:
    """Tables Б.1 and Б.2."""
    job, date = result["job"], day(result["job"]["date"])
    facts = {
        **job,
        **({"day": date.day, "month": date.month, "year": date.year} if date else {}),
        "verification": term(terms.VERIFICATIONS, job["verification"]),
        "references": parts.instruments(job["references"]),
        "limit_pct": result["limit_pct"],
        **row,
    }
    return [
        Table(parts.caption("Б.1", T("Общие данные", "General data")), (*first, *_GENERAL), [facts]),
        Table(T("Продолжение таблицы Б.1", "Table Б.1, continued"), _MEANS, [facts]),
        Table(T("Окончание таблицы Б.1", "Table Б.1, concluded"), vessel, [facts]),
        Table(parts.caption("Б.2", T("Условия проведения измерений", "Conditions")), _AIR, [facts]),
    ]


def readings(caption: T, what: T, series: Sequence[tuple[Value, Sequence[Value] | None]]) -> Table:
    """A row for each thing measured, with as many columns as it was read, and at least two."""
    count = max(2, *(len(values or ()) for _, values in series))
    columns = [Column(index + 1, str(index), group=terms.READING) for index in range(count)]
    rows = [{"what": name, **{str(at): value for at, value in enumerate(values or ())}} for name, values in series]
    return Table(caption, [Column(what, "what"), *columns], rows)


def ending(result: Result, facts: Verification) -> list[Block]:
    fit, unfit = (
        T("результат поверки {}", "the result is {}").fill(terms.STEP_RESULTS[each]) for each in (True, False)
    )
    return [*parts.findings(result), *facts.conclusion(fit, unfit), Signatures(facts.verifiers)]


def title_page(facts: Verification, subtitle: T, basis: T, lines: Sequence[Line], more: Sequence[Block]) -> Form:
    due = (T("Срок очередной поверки", "Next verification due"), facts.valid_until)
    blocks: list[Block] = [Fields([*lines, due]), *more]
    if facts.breached:
        blocks.append(Paragraph(T("{}; см. протокол.", "{}; see the protocol.").fill(_BREACHED), "strong"))
    blocks.append(Signatures(facts.verifiers))
    return Form(TABLE_TITLE, blocks, subtitle, basis, [Approval(terms.APPROVED)], cover=True, sheets=True)


def table_pages(facts: Verification, vessel: T, blocks: Sequence[Block]) -> Form:
    """Every page says whose table it is, and the last is signed."""
    owner, serial = facts.job["owner"] or parts.BLANK * 3, facts.serial or parts.BLANK
    running = T("Организация: {}. {} № {}", "Organisation: {}. {} no. {}").fill(owner, vessel, serial)
    if facts.breached:
        running = T("{}. {}", "{}. {}").fill(running, _BREACHED)
    return Form(TABLE_TITLE, [*blocks, Signatures(facts.verifiers)], running=running, sheets=True)


def journal(result: Result, blocks: Sequence[Block], basis: Value) -> Form:
    foot: list[Block] = [
        Fields([(terms.DATE, day(result["job"]["date"]))]),
        Signatures([Signature(terms.COMPUTED_BY)]),
    ]
    subtitle = T("обработки результатов измерений", "of the processing of measurements")
    return Form(T("ЖУРНАЛ", "JOURNAL"), [*blocks, *foot], subtitle, basis, sheets=True)
