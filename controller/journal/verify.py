"""Checking that a journal is as it was written."""

import json
from dataclasses import dataclass, field
from typing import Any

from controller.journal import chain
from controller.journal.reader import JournalError, JournalReader, Row

HEAD_KEY = "last_seq"
"""The saved state notes the newest seq, which shows a tail that was cut off carelessly."""

_MOST_FAULTS = 50


@dataclass
class Verification:
    records: int = 0
    last_seq: int = 0
    last_hash: str = chain.GENESIS
    faults: list[str] = field(default_factory=list)


def verify(reader: JournalReader, published_hash: str | None = None) -> Verification:
    """Walk the chain. Anyone who can write the file can rebuild a whole chain: only `published_hash` shows that."""
    result = Verification()
    wanted = published_hash.strip().lower() if published_hash is not None else None
    try:
        state = reader.state()
        result.faults += reader.integrity_faults()
        for row in reader.each_row(from_seq=-(2**63)):
            if len(result.faults) < _MOST_FAULTS:
                result.faults += _row_faults(row, result.last_seq, result.last_hash)
            result.records += 1
            result.last_seq, result.last_hash = row[0], str(row[4])
            if row[4] == wanted:
                wanted = None
    except JournalError as error:
        result.faults.append(str(error))
        return result
    if fault := cut_tail(state, result.last_seq):
        result.faults.append(fault)
    if wanted is not None:
        result.faults.append(f"no record has the hash {wanted}: the tail was cut off, or the chain was rebuilt")
    return result


def cut_tail(state: dict[str, Any], last_seq: int) -> str | None:
    noted_seq = state.get(HEAD_KEY, 0)
    if isinstance(noted_seq, int) and noted_seq <= last_seq:
        return None
    return f"the journal ends at record {last_seq}, but it once held {noted_seq}"


def _row_faults(row: Row, last_seq: int, last_hash: str) -> list[str]:
    seq, *_, body = row
    faults = []
    if seq != last_seq + 1:
        missing = f"record {seq - 1} is" if seq == last_seq + 2 else f"records {last_seq + 1} to {seq - 1} are"
        faults.append(f"{missing} missing" if seq > last_seq else f"record {seq} has an impossible number")
    try:
        record = json.loads(body)
        intact = chain.digest(record) == record["hash"] and chain.encode(record) == body
        listed = tuple(record[key] for key in ("seq", "kind", "unit", "time", "hash"))
        follows = record["prev_hash"] == last_hash
    except (ValueError, TypeError, KeyError, IndexError, RecursionError):
        return [*faults, f"record {seq} was edited: it is no longer a record"]
    if not intact:
        faults.append(f"record {seq} was edited: it does not match its hash")
    elif listed[0] != seq:
        faults.append(f"record {listed[0]} is out of order: it stands in the place of {seq}")
    elif listed != row[:5]:
        faults.append(f"record {seq} was edited: its index columns differ from its text")
    elif not follows and not faults:
        faults.append(f"record {seq} does not follow from the record before it")
    return faults
