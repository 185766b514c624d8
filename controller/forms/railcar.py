"""The forms of a rail car's calibration: PMG 65-2003, 11.2 and annexes Б, Е and Ж."""

from functools import partial

from controller.calc.kind import Result
from controller.forms import base_height, calibration, parts, sketch, terms
from controller.forms.model import Block, Column, Fields, Form, Line, Makers, Paragraph, Table
from controller.forms.verification import Verification
from controller.forms.words import DASH, T, joined, number, term
from controller.metrology.railcar_types import DOMED

_THICKNESS, _HEIGHT = T("Толщина", "Thickness"), T("Высота", "Height")
_DOSE = Column(T("№ дозы", "Dose"), "dose")
_COEFFICIENT = Column(T("Коэффициент вместимости, м³/мм", "Capacity coefficient, m³/mm"), "coefficient_m3_mm", 4)
_CAR = (
    Column(terms.TYPE, "type", group=terms.CAR),
    Column(terms.NUMBER, "car", group=terms.CAR),
    Column(T("С колпаком (горловиной)", "Dome or neck"), "top", group=terms.CAR),
    Column(T("Схема выполнения котла", "Shell's design"), "bottom", group=terms.CAR),
    Column(T("Погрешность градуировочной таблицы, ± %", "Table's error, ± %"), "limit_pct", 2, terms.CAR),
)
_SIZES = (
    Column(T("Внутренний диаметр D", "Inner diameter D"), "diameter_mm"),
    Column(T("Длина цилиндрической части L", "Cylinder's length L"), "length_mm"),
    Column("δ", "wall_mm", group=_THICKNESS),
    Column(T("δ_{в}", "δ_{sump}"), "sump_mm", group=_THICKNESS),
    Column("f", "slope_depth_mm", group=_HEIGHT),
    Column(T("h_{к}", "h_{dome}"), "dome_height_mm", 1, _HEIGHT),
)
_LIQUID = (
    Column(T("Наименование поверочной жидкости", "Liquid"), "liquid"),
    Column(T("в цистерне (T_{ц})_{0}", "in the car"), "car_c", 1, terms.TEMPERATURE_C),
    Column(T("в мерниках (T_{м})_{0}", "in the measures"), "measures", 1, terms.TEMPERATURE_C),
    Column(T("в счётчике жидкости (T_{т})_{0}", "in the meter"), "meter", 1, terms.TEMPERATURE_C),
    Column(T("Коэффициент сжимаемости γ, 1/МПа", "Compressibility γ, 1/MPa"), "compressibility_per_mpa", 5),
    Column(T("Плотность ρ_{0}, кг/м³", "Density ρ_{0}, kg/m³"), "density_kg_m3", 1),
)
_AMOUNTS = {
    "dose_dm3": T("Объём дозы ΔV_{j}, дм³", "Dose ΔV_{j}, dm³"),
    "counter_dm3": T("Показание счётчика q_{j}, дм³", "Meter's reading q_{j}, dm³"),
    "pulses": T("Показание счётчика N_{j}, имп.", "Meter's reading N_{j}, pulses"),
}
_FACTORS = (
    Column(T("K_{0}, имп./дм³", "K_{0}, pulses/dm³"), "pulses_per_dm3"),
    Column(T("A, имп.·с/дм⁶", "A, pulses·s/dm⁶"), "pulse_slope_s_dm6"),
)
_DOSES = (
    Column(calibration.LEVEL.title, "level_cm", 1),
    Column(T("Объём дозы, м³", "Dose, m³"), "dose_m3", 4),
    Column(T("Дозовая вместимость, м³", "Capacity at the dose, m³"), "capacity_m3", 4),
)
_LIQUIDS = {
    "water": T("вода", "water"),
    "petroleum": T("нефтепродукт", "petroleum product"),
    "diesel": T("дизельное топливо", "diesel fuel"),
    "gasoline": T("бензин", "gasoline"),
}
_PLAIN, _SLOPED = T("без ванночки и выштамповки", "plain"), T("с выштамповкой уклона", "with a drain slope")
_BOTTOMS = {"A.3": _PLAIN, "A.4": T("с ванночкой", "with a sump"), "A.5": _SLOPED, "A.6": _PLAIN, "A.7": _SLOPED}
_CORRECTED = T("Доза {} исправлена (запись № {})", "Dose {} was corrected (record no. {})")
_ACROSS = 10


def makers(result: Result) -> Makers:
    """In the order of 11.2. After a negative step there is no table, and nothing that goes with one."""
    job = result["job"]
    facts = calibration.verification(result, T("железнодорожная цистерна", "rail tank car"), job["type"], job["car"])
    protocol: Makers = {"calibration_protocol": partial(_protocol, result, facts)}
    if result["verdict"] != "pass":
        return protocol | facts.makers()
    return {
        "calibration_table": partial(_table, result, facts),
        **protocol,
        "car_sketch": partial(sketch.of_car, result),
        "processing_journal": partial(_journal, result),
        "base_height_act": partial(base_height.act_of_calibration, result),
        **facts.makers(),
    }


def _table(result: Result, facts: Verification) -> list[Form]:
    lines: list[Line] = [
        (T("Тип цистерны", "Car's type"), facts.model),
        (terms.CAR_NUMBER, facts.serial),
        (terms.ORGANISATION, result["job"]["owner"]),
        (T("Погрешность градуировочной таблицы δ_{г}, ± %", "Table's error, ± %"), number(result["limit_pct"], 2)),
        (T("Базовая высота цистерны H_{б}, мм", "Base height H_{b}, mm"), number(result["base_height_mm"], 1)),
        (
            T(
                "Программа расчёта градуировочной таблицы на ПЭВМ утверждена (кем, когда)",
                "The program that computed the table was approved (by whom, when)",
            ),
            None,
        ),
    ]
    subtitle = T("железнодорожной цистерны", "of a rail tank car")
    return [
        calibration.title_page(facts, subtitle, parts.basis(result, "Ж"), lines, []),
        calibration.table_pages(facts, terms.CAR, [_centimetres(None, result["table"][1:])]),
    ]


def _centimetres(caption: T | None, rows: list[Result]) -> Table:
    columns = (calibration.LEVEL, calibration.CAPACITY, _COEFFICIENT)
    return Table(caption, columns, [parts.dashed(row) for row in rows], across=2)


def _protocol(result: Result, facts: Verification) -> Form:
    job, scheme = result["job"], result["dimensions"]["scheme"]
    top = T("с колпаком", "dome") if scheme in DOMED else T("с горловиной", "neck")
    registered = Column(T("Регистрационный номер", "Registration number"), "protocol_number")
    heights = [
        (T("первая", "first"), job["base_height_mm"]),
        (T("противоположная", "opposite"), job["base_height_opposite_mm"]),
    ]
    sizes = result["dimensions"] | {"dome_height_mm": result["dome_height_mm"] if scheme in (*DOMED, None) else DASH}
    blocks: list[Block] = [
        *calibration.general(result, _CAR, {"top": scheme and top, "bottom": term(_BOTTOMS, scheme)}, [registered]),
        calibration.readings(
            parts.caption("Б.3", calibration.BASE_HEIGHT), T("Точка горловины", "Hatch's point"), heights
        ),
        Table(
            parts.caption("Б.4", T("Геометрические параметры цистерны, мм", "Car's dimensions, mm")),
            _SIZES,
            [sizes],
            first_number=1,
        ),
        *(_liquid(result) if result["doses"] else ()),
        *(parts.correction(_CORRECTED.fill(each["dose"], each["seq"]), each) for each in result.get("corrections", ())),
        *calibration.ending(result, facts),
    ]
    subtitle = T("поверки цистерны", "of a tank car's verification")
    return Form(T("ПРОТОКОЛ", "PROTOCOL"), blocks, subtitle, parts.basis(result, "Б"), sheets=True)


def _liquid(result: Result) -> list[Block]:
    """Tables Б.5 to Б.7."""
    job, doses = result["job"], result["doses"]
    first = {"measures": None, "meter": None, result["method"]: doses[0]["dose_c"], "car_c": doses[0]["car_c"]}
    first |= {"compressibility_per_mpa": result["compressibility_per_mpa"], "density_kg_m3": job["density_kg_m3"]}
    first["liquid"] = joined([term(_LIQUIDS, job["liquid"]), job["product"]])
    amount = next(key for key in _AMOUNTS if key in doses[0])
    where = (
        T("в счётчике жидкости", "in the meter") if result["method"] == "meter" else T("в мерниках", "in the measures")
    )
    columns = [
        _DOSE,
        Column(T("Уровень жидкости H_{j}, мм", "Level H_{j}, mm"), "level_mm"),
        Column(_AMOUNTS[amount], amount),
        Column(where, "dose_c", 1, terms.TEMPERATURE_C),
        Column(T("в цистерне", "in the car"), "tank_c", 1, terms.TEMPERATURE_C),
        Column(T("Давление в счётчике жидкости p_{j}, МПа", "Pressure in the meter p_{j}, MPa"), "pressure_mpa", 2),
    ]
    if any(dose.get("factor") for dose in doses):
        columns.append(Column(T("K, имп./дм³", "K, pulses/dm³"), "factor"))
    start = {"dose": T("начало", "start"), "counter_dm3": job["counter_start_dm3"], "pulses": job["pulses_start"]}
    rows = [*([start] if result["method"] == "meter" else []), *({"pressure_mpa": DASH} | dose for dose in doses)]
    factors = {column.key: number(job[column.key]) for column in _FACTORS}
    return [
        Table(
            parts.caption("Б.5", T("Параметры (начальные) поверочной жидкости", "Liquid at the start")),
            _LIQUID,
            [parts.dashed(first)],
            first_number=1,
        ),
        Table(parts.caption("Б.6", T("Параметры (текущие) поверочной жидкости", "Liquid at each dose")), columns, rows),
        Table(
            parts.caption("Б.7", T("Коэффициенты преобразования счётчика жидкости", "Meter's factors")),
            _FACTORS,
            [parts.dashed(factors)],
        ),
    ]


def _journal(result: Result) -> Form:
    doses = result["doses"]
    columns = [_DOSE, *(Column(f"+{at}", str(at), 2) for at in range(_ACROSS))]
    temperatures = [
        {"dose": start + 1, **{str(at): dose["car_c"] for at, dose in enumerate(doses[start : start + _ACROSS])}}
        for start in range(0, len(doses), _ACROSS)
    ]
    capacities = [dose | {"level_cm": dose["level_mm"] / 10} for dose in doses]
    unknown = T("не определён; таблица кончается на последнем уровне", "unknown; the table ends at the last level")
    blocks: list[Block] = [
        Fields([(terms.CAR_NUMBER, result["job"]["car"])]),
        Paragraph(T("Е.1 Вычисление базовой высоты цистерны", "Е.1 Base height"), "heading"),
        Fields([(T("H_{б}, мм", "H_{b}, mm"), number(result["base_height_mm"], 1))]),
        Paragraph(
            T("Е.2 Вычисление температур жидкости в цистерне", "Е.2 Liquid's temperatures in the car"), "heading"
        ),
        Table(parts.caption("Е.1", terms.TEMPERATURE_C), columns, temperatures),
        Paragraph(T("Е.3 Вычисление предельного уровня поверки", "Е.3 Limit level"), "heading"),
        Fields([(calibration.LIMIT_LEVEL, number(result["limit_level_mm"], 1) or unknown)]),
        Paragraph(T("Е.4 Вычисление дозовой вместимости", "Е.4 Capacity at each dose"), "heading"),
        Table(T("Таблица Е.2", "Table Е.2"), _DOSES, capacities, across=2),
        Paragraph(T("Е.5 Составление градуировочной таблицы", "Е.5 The calibration table"), "heading"),
        _centimetres(T("Таблица Е.3", "Table Е.3"), result["table"]),
    ]
    return calibration.journal(result, blocks, parts.basis(result, "Е"))
