"""Measures, scales, thermometers and the like, each with its certificate or its verification."""

from collections.abc import Sequence
from typing import Any

from controller.agents.agent import METROLOGISTS, Action, Request
from controller.agents.context import Context
from controller.calc.jobs import calculate_data
from controller.calc.references import Reference
from controller.clock import today
from controller.core.unit import Refusal
from controller.registers.certified import Certified
from controller.registers.references.commands import AddReference, VerifyMeasure, WithdrawReference

MAX_REFERENCES = 500

Entry = dict[str, Any]
"""The fields of `AddReference`, and the `seq` of the record that they come from. It is replaced, never changed."""


def for_job(entry: Entry) -> dict[str, Any]:
    """An entry as a calculation's job lists it."""
    return {key: entry[key] for key in Reference.model_fields if entry.get(key) is not None}


class References(Certified):
    def __init__(self, context: Context) -> None:
        super().__init__(context, "references", MAX_REFERENCES)
        self.actions = {
            "add_reference": Action(AddReference, METROLOGISTS, self._add),
            "withdraw_reference": Action(WithdrawReference, METROLOGISTS, self._withdraw),
            "verify_measure": Action(VerifyMeasure, METROLOGISTS, self._verify),
        }

    def take(self, ids: Sequence[str]) -> list[Entry]:
        """These references, if every one may be used today."""
        entries = [self._find(each) for each in dict.fromkeys(ids)]
        for entry in entries:
            if not entry["fit"]:
                raise Refusal("reference_unfit", f"{entry['reference']} may not be used: see record {entry['seq']}")
            if self._has_passed(entry["valid_until"]):
                raise Refusal("reference_expired", f"{entry['reference']} was valid until {entry['valid_until']}")
        return entries

    def _add(self, request: Request, fields: AddReference) -> None:
        self._enter(request, "reference", {"event": "added"}, fields.model_dump(mode="json", exclude_none=True))

    def _withdraw(self, request: Request, fields: WithdrawReference) -> None:
        entry = {key: value for key, value in self._find(fields.reference).items() if key != "seq"}
        self._enter(request, "reference", {"event": "withdrawn", "reason": fields.reason}, entry | {"fit": False})

    def _verify(self, request: Request, fields: VerifyMeasure) -> None:
        if fields.reference in fields.references:
            raise Refusal("invalid_field", "references: a measure cannot be verified against itself")
        self._require_ahead(fields.valid_until.isoformat())
        used = self.take(fields.references)
        job = {"date": today(self._context.clock).isoformat(), **fields.job}
        if used:
            job["references"] = [for_job(entry) for entry in used]
        standards = [entry for entry in used if entry["kind"] == "measure"]
        if job.get("rank") == 2 and standards:
            job |= _standard_capacity(standards, job, fields.rows)
        result = calculate_data("measure", job, fields.rows)
        entry = {
            "reference": fields.reference,
            "kind": "measure",
            "name": fields.name or result["job"]["model"],
            "serial": result["job"]["serial"],
            "certificate": fields.certificate,
            "valid_until": fields.valid_until.isoformat(),
            "fit": result["certificate"],
            "error_limit_pct": fields.error_limit_pct or result["limit_pct"],
            "rank": result["rank"],
            "nominal_l": result["nominal_dm3"],
            "actual_l": result["capacity_dm3"],
            "material": result["job"]["material"],
        }
        facts = {"verdict": result["verdict"], "references": used, "rows": fields.rows, "result": result}
        self._enter(request, "measure_verification", facts, entry)
        request.reply |= {key: result[key] for key in ("verdict", "capacity_dm3", "certificate", "breaches")}

    def _enter(self, request: Request, kind: str, facts: dict[str, Any], entry: Entry) -> None:
        reference = entry["reference"]
        earlier = self._place_for(reference)
        if earlier and earlier["kind"] != entry["kind"]:
            raise Refusal("invalid_field", f"reference: {reference} is already a {earlier['kind']}")
        seq = self._record(request, kind, {"reference": reference, **facts, "entry": entry})
        self._keep(reference, entry | {"seq": seq})

    def _find(self, reference: str) -> Entry:
        if reference not in self._entries:
            raise Refusal("unknown_reference", f"{reference} is not in the register")
        return self._entries[reference]


def _standard_capacity(standards: list[Entry], job: dict[str, Any], rows: list[dict[str, Any]]) -> dict[str, Any]:
    """The capacities that a rank 2 verification uses must be the register's. With one standard, it is filled in."""
    for entry in standards:
        if entry.get("rank") != 1:
            raise Refusal("reference_unsuitable", f"{entry['reference']} is not a rank 1 measure")
    for typed in (each["reference_dm3"] for each in (job, *rows) if isinstance(each.get("reference_dm3"), int | float)):
        if not any(entry["actual_l"] - 0.001 <= typed <= entry["actual_l"] + 0.001 for entry in standards):
            raise Refusal("invalid_field", f"reference_dm3: {typed} is not the actual capacity of a listed measure")
    if len(standards) > 1:
        return {}
    return {"reference_dm3": standards[0]["actual_l"], "reference_material": standards[0]["material"]}
