"""What ends every verification: a draft certificate or notice of unfitness, and the data for the federal register."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from controller.forms import parts, terms
from controller.forms.model import Block, Column, Fields, Form, Line, Makers, Paragraph, Signature, Signatures, Table
from controller.forms.words import DASH, T, Value, day, joined, number, term

_DRAFT = T(
    "ПРОЕКТ. Не имеет силы, пока его не оформит и не подпишет аккредитованное на поверку лицо.",
    "DRAFT. It has no force until an accredited verifier issues and signs it.",
)
_BODY = T("Аккредитованное лицо", "Accredited body")
_REGISTER_NUMBER = T("Регистрационный номер типа", "Type's number in the register")
_KIND = T("Вид поверки", "Kind of verification")
_DATE = T("Дата поверки", "Date of verification")
_VALID_UNTIL = T("Действительно до", "Valid until")
_REASONS = T("Причины непригодности", "Reasons for unfitness")
_CONDITIONS = T("Условия поверки", "Conditions")
_PROTOCOL = T("Протокол поверки №", "Protocol no.")
_WITHHELD = T(
    "Условия методики нарушены, поэтому свидетельство о поверке не оформляется.",
    "The method's conditions were breached, so no certificate is issued.",
)
_UNTRACED = T(
    "Указаны не все средства поверки, поэтому свидетельство о поверке не оформляется.",
    "Not all the reference instruments are on record, so no certificate is issued.",
)
_REFERENCES = (
    Column(T("Вид", "Kind"), "kind"),
    Column(T("Наименование", "Name"), "name"),
    Column(terms.SERIAL, "serial"),
    Column(T("Свидетельство", "Certificate"), "certificate"),
    Column(_VALID_UNTIL, "valid_until"),
)


@dataclass(frozen=True)
class Verification:
    job: Mapping[str, Any]
    standard: str
    verdict: str
    certificate: bool
    breached: bool
    instrument: Value
    model: Value
    serial: Value
    scope: Value
    references: Sequence[Mapping[str, Any]]
    conditions: Value
    valid_until: date | None
    verifiers: Sequence[Signature]
    results: Sequence[Line]
    """What the standard puts on the certificate's reverse."""
    reasons: Sequence[Value]
    """Why it is unfit."""
    caveats: Sequence[Block] = ()

    def makers(self) -> Makers:
        """One that is unfinished, or passed with a breach, has no result to certify or to report."""
        if self.certificate:
            return {"certificate": self._certificate, "register_data": self._register_data}
        if self.verdict == "fail":
            return {"unfitness_notice": self._notice, "register_data": self._register_data}
        return {}

    def conclusion(self, fit: T, unfit: T) -> list[Block]:
        """For the protocol."""
        words = {"pass": fit, "fail": unfit}.get(self.verdict, T("поверка не завершена", "the work is not complete"))
        blocks: list[Block] = [Paragraph(T("Заключение: {}.", "Conclusion: {}.").fill(words), "strong")]
        if self.verdict == "fail":
            blocks.append(Paragraph(T("Причины: {}.", "Reasons: {}.").fill(joined(self.reasons, "; "))))
        elif self.verdict == "pass" and not self.certificate:
            blocks.append(Paragraph(_WITHHELD if self.breached else _UNTRACED, "strong"))
        return blocks

    def _subject(self) -> list[Line]:
        return [
            (T("Средство измерений", "Measuring instrument"), self.instrument),
            (T("Тип, модификация", "Type and model"), self.model),
            (_REGISTER_NUMBER, self.job.get("register_number")),
            (terms.SERIAL, self.serial),
            (terms.OWNER, self.job["owner"]),
            (_KIND, term(terms.VERIFICATIONS, self.job.get("verification"))),
            (T("Поверяемые величины", "Quantities verified"), self.scope),
            (terms.METHOD, term(terms.STANDARDS, self.standard)),
            (_CONDITIONS, self.conditions),
            (_PROTOCOL, self.job["protocol_number"]),
            (_DATE, day(self.job["date"])),
        ]

    def _draft(self, title: T, finding: T, lines: Sequence[Line], more: Sequence[Block]) -> Form:
        body: list[Line] = [(_BODY, None), (T("Номер записи об аккредитации", "Accreditation number"), None)]
        entry = (T("Номер записи в федеральном фонде", "Entry in the federal register"), None)
        head = Signature(T("Руководитель", "Head of the body"))
        blocks: list[Block] = [
            Paragraph(_DRAFT, "centre"),
            Fields([*body, *self._subject(), (terms.REFERENCES, parts.instruments(self.references))]),
            *self.caveats,
            Paragraph(finding, "strong"),
            Fields([*lines, entry]),
            Signatures([*self.verifiers, head]),
            *more,
        ]
        return Form(title.fill(parts.BLANK), blocks, basis=T("Проект", "Draft"))

    def _certificate(self) -> Form:
        return self._draft(
            T("СВИДЕТЕЛЬСТВО О ПОВЕРКЕ № {}", "VERIFICATION CERTIFICATE No. {}"),
            T("По результатам поверки признано пригодным к применению.", "Verified, and found fit for use."),
            [(_VALID_UNTIL, self.valid_until), (T("Знак поверки", "Verification mark"), None)],
            [Paragraph(T("Оборотная сторона", "Reverse"), "next page"), Fields(self.results)],
        )

    def _notice(self) -> Form:
        doubt = T("При поверке нарушены условия методики: см. протокол.", "Conditions were breached: see the protocol.")
        return self._draft(
            T("ИЗВЕЩЕНИЕ О НЕПРИГОДНОСТИ К ПРИМЕНЕНИЮ № {}", "NOTICE OF UNFITNESS FOR USE No. {}"),
            T("По результатам поверки признано непригодным к применению.", "Verified, and found unfit for use."),
            [(_REASONS, joined(self.reasons, "; "))],
            [Paragraph(doubt, "strong")] if self.breached else [],
        )

    def _register_data(self) -> Form:
        fit = self.certificate
        lines = [
            (_BODY, None),
            *self._subject(),
            (T("Результат поверки", "Result"), terms.VERDICTS[self.verdict]),
            (_VALID_UNTIL, self.valid_until if fit else DASH),
            (_REASONS, DASH if fit else joined(self.reasons, "; ")),
            (terms.VERIFIER, joined(each.name for each in self.verifiers)),
            *(self.results if fit else ()),
        ]
        references = [
            {
                **item,
                "kind": term(terms.INSTRUMENTS, item["kind"]),
                "name": item.get("name") or item.get("reference"),
                "valid_until": day(item.get("valid_until")),
            }
            for item in self.references
        ]
        columns = (Column(T("Сведение", "Item"), "item"), Column(T("Значение", "Value"), "value"))
        return Form(
            T("СВЕДЕНИЯ О РЕЗУЛЬТАТАХ ПОВЕРКИ", "DATA ON THE RESULT OF A VERIFICATION"),
            [
                Table(None, columns, [{"item": item, "value": number(value)} for item, value in lines]),
                Table(terms.REFERENCES, _REFERENCES, references),
                *self.caveats,
            ],
            T(
                "для передачи в Федеральный информационный фонд по обеспечению единства измерений",
                "for the Federal Information Fund for Ensuring the Uniformity of Measurements",
            ),
            basis=T("Проект", "Draft"),
        )
