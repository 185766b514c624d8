"""The act on a rail car's base height: PMG 65-2003, annex И."""

from controller.calc.kind import Result
from controller.forms import parts, terms
from controller.forms.model import Approval, Block, Column, Fields, Form, Line, Paragraph, Signature, Signatures, Table
from controller.forms.words import T, day, joined, maybe
from controller.metrology.base_height import has_changed

_HEIGHT = T("Базовая высота цистерны", "Car's base height")
_COLUMNS = (
    Column(
        T("Среднее из двух измерений (H_{б})_{кон.п}, мм", "Mean of the readings, mm"), "base_height_mm", 1, _HEIGHT
    ),
    Column(T("Предыдущее значение (H_{б})_{пред.п}, мм", "Previous value, mm"), "previous_base_height_mm", 1, _HEIGHT),
    Column(T("Относительное изменение δ_{б}, %", "Relative change δ_{b}, %"), "base_height_change_pct", 3, _HEIGHT),
    Column(T("Уровень наполнения цистерны, мм", "Level in the car, mm"), "level_mm"),
)
_APPROVALS = (
    Approval(
        T("СОГЛАСОВАНО", "AGREED"),
        T(
            "Руководитель органа Государственной метрологической службы или аккредитованной метрологической службы",
            "Head of the state metrological body, or of an accredited metrological service",
        ),
    ),
    Approval(
        terms.APPROVED,
        T(
            "Руководитель предприятия — владельца цистерны (директор, главный инженер)",
            "Head of the car's owner (director or chief engineer)",
        ),
    ),
)
_CONCLUSIONS = {
    True: T("требуется внеочередная поверка цистерны", "the car must be verified out of turn"),
    False: T("внеочередная поверка цистерны не требуется", "the car need not be verified out of turn"),
    None: T(
        "требуется (не требуется) внеочередная поверка цистерны", "the car must (need not) be verified out of turn"
    ),
}


def act_of_calibration(result: Result) -> Form:
    """With no previous height the conclusion is left open. The commission is the owner's, so it is left blank."""
    job, now_mm = result["job"], result["base_height_mm"]
    before_mm = job["previous_base_height_mm"]
    return act(
        result
        | {
            "job": job | {"level_mm": job["base_height_level_mm"], "order": None, "commission": []},
            "nominal_m3": result["dimensions"]["nominal_m3"],
            "recalibration_needed": has_changed(now_mm, before_mm) if now_mm and before_mm else None,
            "breaches": [each for each in result["breaches"] if each["code"].startswith("base_height")],
            "missing": [],
            "warnings": [],
        }
    )


def act(result: Result) -> Form:
    job = result["job"]
    people = job["commission"] or [{"name": None, "position": None}] * 3
    roles = [T("Председатель комиссии", "Chair"), *[T("Член комиссии", "Member")] * (len(people) - 1)]
    lines: list[Line] = [
        (terms.DATE, day(job["date"])),
        (T("Комиссия назначена приказом", "Commission appointed by order"), job["order"]),
        (T("Предприятие — владелец цистерны", "Car's owner"), job["owner"]),
        (T("Председатель", "Chair"), people[0]["name"]),
        (T("Члены комиссии", "Members"), joined(each["name"] for each in people[1:])),
        (
            T("Тип и номинальная вместимость", "Type and nominal capacity"),
            joined([job["type"], maybe(T("{} м³", "{} m³"), result["nominal_m3"])]),
        ),
        (terms.CAR_NUMBER, job["car"]),
        (terms.AIR_C, job["air_c"]),
    ]
    done = T(
        "Комиссия провела контрольные измерения базовой высоты цистерны в соответствии с ПМГ 65-2003.",
        "The commission has measured the car's base height as PMG 65-2003 prescribes.",
    )
    blocks: list[Block] = [
        Fields(lines),
        Paragraph(done),
        Table(T("Результаты измерений", "Results"), _COLUMNS, [job | result]),
        *parts.findings(result),
        Paragraph(T("Вывод: {}.", "Conclusion: {}.").fill(_CONCLUSIONS[result["recalibration_needed"]]), "strong"),
        Signatures([Signature(role, each["position"], each["name"]) for role, each in zip(roles, people, strict=True)]),
    ]
    subtitle = T("об измерениях базовой высоты цистерны", "on the measurement of a tank car's base height")
    return Form(T("АКТ", "ACT"), blocks, subtitle, parts.basis(result, "И"), _APPROVALS, sheets=True)
