"""The forms of a vertical tank's calibration: MP 0074-2023, annexes Б and В."""

from collections.abc import Sequence
from functools import partial

from controller.calc.kind import Result
from controller.calc.tank_table.models import roman_numeral
from controller.forms import calibration, parts, terms
from controller.forms.model import Block, Column, Fields, Form, Line, Makers, Paragraph, Row, Table
from controller.forms.verification import Verification
from controller.forms.words import DASH, T, Value, maybe, number, term

_BELT = Column(T("Номер пояса", "Belt"), "belt")
_SECTION = Column(T("Сечение", "Section"), "section")
_SECTIONS = {"lower": T("н", "lower"), "upper": T("в", "upper")}
_GENERATRIX = T("Номер образующей", "Generatrix")
_LIMIT = T("Погрешность определения вместимости, ± %", "Error of the capacity, ± %")
_TANK = (
    Column(terms.TYPE, "tank", group=terms.TANK),
    Column(terms.NUMBER, "serial", group=terms.TANK),
    Column(_LIMIT, "limit_pct", 2, terms.TANK),
)
_SPAN = T("Высота от точки измерений уровня, мм", "Height above the dip point, mm")
_BOUNDS = (
    Column(T("нижняя граница", "from"), "from_mm", 0, _SPAN),
    Column(T("верхняя граница", "to"), "to_mm", 0, _SPAN),
)
_INTERNALS = (
    Column(T("Деталь", "Part"), "name"),
    Column(T("Диаметр, мм", "Diameter, mm"), "diameter_mm"),
    *_BOUNDS,
    Column(T("Расстояние от стенки первого пояса, мм", "From the first belt's wall, mm"), "wall_distance_mm"),
    Column(T("Поправка к вместимости, м³", "Added to the capacity, m³"), "volume_m3", 3),
)
_FITS = (
    _BELT,
    _SECTION,
    Column(T("Точек", "Points"), "points"),
    Column(T("Смещение a, мм", "Offset a, mm"), "centre_x_mm", 1),
    Column(T("Смещение b, мм", "Offset b, mm"), "centre_y_mm", 1),
    Column(T("Радиус R, мм", "Radius R, mm"), "radius_mm", 1),
    Column(T("СКО точек, мм", "Scatter, mm"), "deviation_mm", 1),
)
_BELTS = (
    _BELT,
    Column(T("Внутренний диаметр, мм", "Inner diameter, mm"), "diameter_mm", 1),
    Column(T("Высота пояса, мм", "Belt's height, mm"), "height_mm", 1),
    *_BOUNDS,
    Column(T("Вместимость до верха пояса, м³", "Capacity to its top, m³"), "top_m3", 3),
)
_BY_ANALOGY = T(
    "Методика МП 0074-2023 и её погрешность относятся к одному резервуару РВС-400. Здесь она применена по аналогии.",
    "MP 0074-2023 and its error limit cover one RVS-400 tank. Here the method is applied by analogy.",
)
_DISTANCES_ACROSS, _ANGLES_ACROSS, _SEAMS_ACROSS = 13, 7, 12


def makers(result: Result) -> Makers:
    job = result["job"]
    name = T("резервуар стальной вертикальный цилиндрический", "vertical cylindrical steel tank")
    facts = calibration.verification(result, name, job["tank"], job["serial"], _analogy(result))
    protocol: Makers = {"calibration_protocol": partial(_protocol, result, facts)}
    if result["verdict"] != "pass":
        return protocol | facts.makers()
    table: Makers = {"calibration_table": partial(_table, result, facts)}
    return table | protocol | {"processing_journal": partial(_journal, result)} | facts.makers()


def _analogy(result: Result) -> list[Block]:
    return [Paragraph(_BY_ANALOGY)] if result["by_analogy"] else []


def _table(result: Result, facts: Verification) -> list[Form]:
    lines: list[Line] = [
        (T("Тип резервуара", "Tank's type"), facts.model),
        (T("Резервуар №", "Tank no."), facts.serial),
        (terms.ORGANISATION, result["job"]["owner"]),
        (_LIMIT, number(result["limit_pct"], 2)),
    ]
    subtitle = T("на {}", "of a {}").fill(facts.instrument)
    if not result["by_analogy"]:
        subtitle = T("{} теплоизолированный", "{}, insulated").fill(subtitle)
    dead, pair = result["dead_space_table"], (calibration.LEVEL, calibration.CAPACITY)
    caption = parts.caption("В.1", T("Посантиметровая вместимость резервуара", "Capacity by the centimetre"))
    tables = [
        Table(caption, pair, result["table"][max(len(dead) - 1, 0) :], across=2),
        Table(
            T("Посантиметровая вместимость «мёртвой» полости", "The dead space by the centimetre"), pair, dead, across=2
        ),
        _millimetres(result["belts"]),
    ]
    return [
        calibration.title_page(facts, subtitle, parts.basis(result, "В"), lines, _analogy(result)),
        calibration.table_pages(facts, terms.TANK, [table for table in tables if table.rows]),
    ]


def _millimetres(belts: Sequence[Result]) -> Table:
    columns = [_BELT, Column(T("Уровни пояса, мм", "Its levels, mm"), "span")]
    for run in "012":
        columns.append(Column(terms.LEVEL_MM, f"level_mm{run}"))
        columns.append(Column(calibration.CAPACITY.title, f"volume_m3{run}", 3))
    rows = [
        {
            **(
                {}
                if line
                else {"belt": roman_numeral(belt["belt"]), "span": f"{belt['from_mm']:.0f}–{belt['to_mm']:.0f}"}
            ),
            **{f"{key}{run}": each[key] for run, each in enumerate(belt["millimetre_table"][line::3]) for key in each},
        }
        for belt in belts
        for line in range(3)
    ]
    title = T(
        "Средняя вместимость в пределах пояса, приходящаяся на 1–9 мм высоты наполнения",
        "Mean capacity within each belt, for 1 to 9 mm of level",
    )
    return Table(parts.caption("В.2", title), columns, rows)


def _protocol(result: Result, facts: Verification) -> Form:
    job = result["job"]
    heights = [
        (T("Риска измерительного люка", "Gauging hatch's mark"), job["base_height_mm"]),
        (T("Верхний срез измерительного люка", "Gauging hatch's top"), job["base_height_top_mm"]),
    ]
    dip_point = [
        (T("Угол φ₀", "Angle φ₀"), [_angle(each) for each in job["dip_azimuth_deg"] or ()]),
        (T("Высота превышения h₀, мм", "Height h₀, mm"), job["dip_height_mm"]),
    ]
    point = T("Координата точки измерений уровня жидкости и базовой высоты", "The dip point")
    internals = [parts.dashed(each) for each in result["internals"]]
    blocks: list[Block] = [
        *calibration.general(result, _TANK, {}),
        calibration.readings(parts.caption("Б.3", calibration.BASE_HEIGHT), T("Точка измерения", "Point"), heights),
        *_survey(result["sections"]),
        *_wall_and_bottom(result),
        calibration.readings(parts.caption("Б.8", point), T("Параметр", "Parameter"), dip_point),
        Table(parts.caption("Б.9", T("Внутренние детали", "Internal parts")), _INTERNALS, internals),
        *_analogy(result),
        *calibration.ending(result, facts),
    ]
    title = T("ПРОТОКОЛ № {}", "PROTOCOL No. {}").fill(job["protocol_number"] or parts.BLANK)
    subtitle = T("поверки резервуара геометрическим методом", "of a tank's verification by the geometric method")
    return Form(title, blocks, subtitle, parts.basis(result, "Б"), sheets=True)


def _survey(sections: Sequence[Result]) -> list[Block]:
    """Tables Б.4 and Б.4.1. Every shot has angles of its own, and one given as x and y has none."""
    distances: list[tuple[Row, Sequence[Value]]] = []
    angles: list[tuple[Row, Sequence[Value]]] = []
    for section in sections:
        place, shots = _place(section), section["shots"]
        distances.append((place, [shot["distance_mm"] or DASH for shot in shots]))
        polar = all(shot[key] is not None for shot in shots for key in ("distance_mm", "azimuth_deg", "zenith_deg"))
        if polar:
            angles += [
                (place | {"what": what}, [_angle(shot[key]) for shot in shots])
                for what, key in (("φ", "azimuth_deg"), ("V", "zenith_deg"))
            ]
        else:
            names = ((T("x, мм", "x, mm"), "x_mm"), (T("y, мм", "y, mm"), "y_mm"))
            angles += [(place | {"what": what}, [number(shot[key], 1) for shot in shots]) for what, key in names]
    radii = T("Измерение внутренних радиусов поясов: наклонное расстояние, мм", "The belts' radii: slope distances, mm")
    side = (_BELT, _SECTION, Column(T("Параметр", "Parameter"), "what"))
    return [
        *_wide("Б.4", radii, side[:2], _GENERATRIX, distances, _DISTANCES_ACROSS),
        *_wide("Б.4.1", T("Параметры образующих", "The generatrices"), side, _GENERATRIX, angles, _ANGLES_ACROSS),
    ]


def _wall_and_bottom(result: Result) -> list[Block]:
    """Tables Б.5 to Б.7."""
    job = result["job"]
    seams = [({"side": at}, side) for at, side in enumerate(job["seam_heights_mm"], 1)]
    radii = [({"side": at}, radius) for at, radius in enumerate(job["bottom_mm"], 1)]
    height = T("Высота «мёртвой» полости, мм", "Height of the dead space, mm")
    if job["dead_space_from_top_mm"]:
        height = T("Расстояние от риски люка до «мёртвой» полости, мм", "From the hatch's mark to the dead space, mm")
    dead = [
        {"reading": at, "height_mm": value, "volume_m3": result["dead_space_m3"] if job["bottom_reused"] else DASH}
        for at, value in enumerate(job["dead_space_mm"] or job["dead_space_from_top_mm"] or [None, None], 1)
    ]
    return [
        *_wide(
            "Б.5",
            T("Высота превышения поясов, мм", "Heights of the belts' tops, mm"),
            [Column(T("Образующая", "Side"), "side")],
            T("Пояс", "Belt"),
            seams,
            _SEAMS_ACROSS,
            roman=True,
        ),
        *_wide(
            "Б.6",
            T("Измерение неровностей дна, мм", "The bottom's unevenness, mm"),
            [Column(T("№ радиуса", "Radius"), "side")],
            T("Высота превышения на концентрической окружности", "Height on the ring"),
            radii,
            _SEAMS_ACROSS,
            roman=True,
        ),
        Fields(
            [(T("Высота превышения в центре днища, мм", "Height at the bottom's centre, mm"), job["bottom_centre_mm"])]
        ),
        Table(
            parts.caption("Б.7", T("Параметры «мёртвой» полости", "The dead space")),
            (Column(terms.READING, "reading"), Column(height, "height_mm"), calibration.CAPACITY),
            dead,
            first_number=1,
        ),
    ]


def _wide(
    name: str,
    title: T,
    side: Sequence[Column],
    group: T,
    series: Sequence[tuple[Row, Sequence[Value]]],
    across: int,
    roman: bool = False,
) -> list[Table]:
    """Rows of any length, in as many tables as it takes. Columns count from 0, or from I."""
    count = max((len(values) for _, values in series), default=0)
    tables = []
    for start in range(0, count, across):
        places = range(start, min(start + across, count))
        columns = [Column(roman_numeral(at + 1) if roman else at, str(at), group=group) for at in places]
        rows = [
            {**row, **{str(at): values[at] for at in places if at < len(values)}}
            for row, values in series
            if len(values) > start
        ]
        continued = T("Продолжение таблицы {}", "Table {}, continued").fill(name)
        tables.append(Table(continued if start else parts.caption(name, title), [*side, *columns], rows))
    return tables


def _journal(result: Result) -> Form:
    """The standard prescribes no such form. It shows the working of annex Г."""
    figures = [
        (calibration.BASE_HEIGHT, "base_height_mm", 1),
        (T("Изменение базовой высоты, %", "Change of the base height, %"), "base_height_change_pct", 3),
        (T("Точка измерений уровня над низом стенки, мм", "Dip point above the wall's foot, mm"), "dip_point_mm", 1),
        (T("Объём неровностей днища, м³", "Volume of the bottom's unevenness, m³"), "bottom_unevenness_m3", 3),
        (T("Высота «мёртвой» полости, мм", "Height of the dead space, mm"), "dead_space_mm", 1),
        (T("Вместимость «мёртвой» полости, м³", "Capacity of the dead space, m³"), "dead_space_m3", 3),
        (T("Степень наклона", "Tilt"), "tilt", 5),
        (calibration.LIMIT_LEVEL, "limit_level_mm", 1),
    ]
    lines: list[Line] = [(terms.TANK, maybe(T("№ {}", "no. {}"), result["job"]["serial"]))]
    lines += [(label, number(result[key], decimals) or DASH) for label, key, decimals in figures]
    blocks: list[Block] = [
        Fields(lines),
        Table(
            T("Окружности сечений", "The sections' circles"),
            _FITS,
            [each | _place(each) for each in result["sections"]],
        ),
        Table(T("Пояса", "Belts"), _BELTS, [each | {"belt": roman_numeral(each["belt"])} for each in result["belts"]]),
    ]
    return calibration.journal(result, blocks, parts.basis(result, "Г"))


def _place(section: Result) -> Result:
    return {"belt": roman_numeral(section["belt"]), "section": term(_SECTIONS, section["section"])}


def _angle(degrees: float) -> str:
    minutes, seconds = divmod(round(abs(degrees) * 3600), 60)
    return f"{'-' * (degrees < 0)}{minutes // 60}°{minutes % 60:02d}′{seconds:02d}″"
