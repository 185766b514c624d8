"""The weighing ticket, of one car or of a train."""

from controller.forms import parts, terms
from controller.forms.model import Block, Column, Fields, Form, Line, Paragraph, Row, Signature, Signatures, Table
from controller.forms.words import DASH, T, Value, joined, maybe, moment, number, term
from controller.journal.chain import Record

SIDES = {"empty": T("порожняя", "empty"), "loaded": T("гружёная", "loaded")}
SIDE = T("Цистерна взвешена", "Weighed")
MASS = Column(T("Масса, т", "Mass, t"), "mass_t", 3)
CARGO = T("Масса груза, т", "Cargo, t")
MODE = T("Способ взвешивания", "Mode")
MODES = {
    "static": T("в статике", "at rest"),
    "in-motion": T("в движении, повагонно", "in motion, car by car"),
    "train": T("в движении, состав в целом", "in motion, as a whole train"),
}
FAULTS = {
    "overspeed": T("скорость выше допустимой", "too fast"),
    "too_slow": T("скорость ниже допустимой", "too slow"),
    "stop": T("остановка или рывок на весах", "a stop or a jerk on the bridge"),
    "roll_back": T("откат на весах", "a roll-back on the bridge"),
    "sensor_lost": T("сбой счёта осей", "the axle count was lost"),
    "scale_stale": T("нет показаний весов", "no weight from the scale"),
    "overload": T("перегрузка весов", "the scale was overloaded"),
    "under_minimum": T("масса меньше наименьшей нагрузки", "under the scale's minimum"),
    "not_zeroed": T("весы не на нуле до прохода", "not at zero before the train"),
    "zero_shift": T("весы не вернулись к нулю", "not at zero after the train"),
    "zero_unchecked": T("нуль после прохода не проверен", "zero not checked after the train"),
    "unsteady": T("сильные колебания показаний", "the weight swung too much"),
    "too_short": T("мало времени на платформе", "too short a time on the platform"),
    "unrecognised": T("вагон не распознан по осям", "the axles fit no car"),
    "interrupted": T("взвешивание прервано", "the weighing was interrupted"),
    "rejected": T("результат отклонён весовым прибором", "rejected by the indicator"),
    "missed": T("результат не получен от весового прибора", "not read from the indicator in time"),
}

_TITLE = T("ВЕСОВАЯ КВИТАНЦИЯ № {}", "WEIGHING TICKET No. {}")
_SIGNATURES = Signatures([Signature(T("Весовщик", "Weigher"))])
_SPEED = T("Скорость, км/ч", "Speed, km/h")
_BY_HAND = T("введено вручную", "entered by hand")
_MATCH = (Column(SIDE, "side"), Column(terms.RECORD, "seq"), Column(terms.TIME, "time"), Column(MODE, "mode"), MASS)
_CARS = (
    Column(T("№ по ходу", "Place"), "position"),
    Column(terms.CAR_NUMBER, "car"),
    Column(terms.RECORD, "seq"),
    Column(T("Осей", "Axles"), "axles"),
    Column(_SPEED, "speed_km_h", 1),
    MASS,
    Column(terms.REMARK, "remark"),
)
_AS_SHOWN = T(
    "Массы приведены по показаниям весов, без поправки на выталкивающую силу воздуха.",
    "Masses are as the scale shows them, with no correction for the buoyancy of air.",
)


def car_ticket(record: Record) -> Form:
    in_train = record["train_seq"] and T("{}; запись № {}", "{}; record no. {}").fill(
        record["position"], record["train_seq"]
    )
    corrects = maybe(T("запись № {}", "record no. {}"), record["corrects"])
    optional: list[Line] = [
        (T("Место в составе", "Place in the train"), in_train),
        (_SPEED, number(record["speed_km_h"], 1)),
        (T("Грузоподъёмность, т", "Capacity, t"), record["capacity_t"]),
        (T("Исправляет", "Corrects"), corrects),
        (T("Причина", "Reason"), record["reason"]),
        (T("Пользователь", "User"), record.get("user")),
    ]
    lines: list[Line] = [
        *_scale(record),
        (terms.TIME, moment(record["weighed_at"])),
        (MODE, _mode(record)),
        (terms.CAR_NUMBER, record["car"]),
        (SIDE, term(SIDES, record["side"])),
        (MASS.title, number(record["mass_t"], 3) or DASH),
        *(line for line in optional if line[1] is not None),
    ]
    remark = remark_on(record)
    blocks: list[Block] = [Fields(lines), *_overdue(record)]
    if record["void"] or record["mass_t"] is None:
        blocks.append(
            Paragraph(T("Результат недействителен: {}.", "The result is not valid: {}.").fill(remark), "strong")
        )
    if match := record["match"]:
        rows = [
            match[side] | {"side": name, "time": moment(match[side]["time"]), "mode": _mode(match[side])}
            for side, name in SIDES.items()
        ]
        cargo = {"side": T("Груз", "Cargo"), "mass_t": match["cargo_t"] or DASH}
        blocks.append(Table(T("Оба взвешивания цистерны", "Both weighings of the car"), _MATCH, rows, cargo))
    blocks += [*parts.remarks(record["flags"]), Paragraph(_AS_SHOWN, "note"), _SIGNATURES]
    return Form(_TITLE.fill(record["seq"]), blocks)


def train_ticket(record: Record) -> Form:
    lines: list[Line] = [*_scale(record), (terms.TIME, moment(record["time"])), (MODE, term(MODES, record["mode"]))]
    rows = [parts.dashed(car) | {"car": car["car"], "remark": remark_on(car)} for car in record["cars"]]
    total = {"position": terms.TOTAL, "mass_t": record["total_t"] or DASH}
    blocks: list[Block] = [Fields(lines), *_overdue(record), Table(None, _CARS, rows, total)]
    if record["faults"]:
        words = T("Состав мог быть взвешен не весь: {}.", "The train may not be whole: {}.")
        blocks.append(Paragraph(words.fill(_faults(record)), "strong"))
    blocks += parts.remarks([flag for flag in record["flags"] if flag["code"] not in (*FAULTS, "invalid_car")])
    return Form(
        _TITLE.fill(record["seq"]), [*blocks, Paragraph(_AS_SHOWN, "note"), _SIGNATURES], T("на состав", "for a train")
    )


def remark_on(weighing: Row) -> Value:
    marks = {
        T("аннулировано", "void"): weighing.get("void"),
        _BY_HAND: weighing.get("by_hand"),
        T("исправляет запись № {}", "corrects record {}").fill(weighing.get("corrects")): weighing.get("corrects"),
    }
    return joined([*(words for words, due in marks.items() if due), _faults(weighing)], "; ") or DASH


def _faults(item: Row) -> Value:
    return joined((term(FAULTS, code) for code in item.get("faults", ())), "; ")


def _mode(weighing: Row) -> Value:
    return joined([term(MODES, weighing["mode"]), _BY_HAND if weighing["by_hand"] else None], "; ")


def _scale(record: Record) -> list[Line]:
    scale = record["scale"]
    rating = [
        maybe(T("e = {} кг", "e = {} kg"), scale.get("scale_e_kg")),
        maybe(T("Max {} т", "Max {} t"), scale.get("scale_max_t")),
        maybe(T("класс {} в статике", "class {} at rest"), scale.get("scale_static_class")),
        maybe(T("класс {} в движении", "class {} in motion"), scale.get("scale_class")),
    ]
    return [
        (terms.STATION, joined([record["station"], record["unit"]])),
        (T("Средство измерений", "Instrument"), parts.instruments(scale.get("instruments", ()))),
        (T("Характеристики весов", "Scale's rating"), joined(rating, "; ")),
    ]


def _overdue(record: Record) -> list[Block]:
    words = T("На день взвешивания срок поверки весов истёк.", "On that day the scale's verification had run out.")
    return [Paragraph(words, "strong")] if record.get("scale_in_date") is False else []
