"""From what a station sent to values that can be relied on. Whatever the bytes are, the only error is `Unusable`."""

import json
import re
from typing import Any

from controller.journal import chain
from controller.journal.chain import Record
from controller.schema import MAX_SEQ
from tools.conventions import MAX_PACKET_BYTES

_MAX_DEPTH = 50
_HASH = re.compile("[0-9a-f]{64}")


class Unusable(Exception):
    """The message says why."""


def read_object(payload: bytes) -> dict[str, Any]:
    if len(payload) > MAX_PACKET_BYTES:
        raise Unusable(f"it has more than {MAX_PACKET_BYTES} bytes")
    try:
        body = json.loads(payload.decode())
    except (ValueError, RecursionError) as error:
        raise Unusable("it is not JSON in UTF-8") from error
    if not isinstance(body, dict):
        raise Unusable("it is not a JSON object")
    return body


def read_head(payload: bytes) -> tuple[int, str] | None:
    """The seq and hash of the newest record, from a `status`. None while the station is offline."""
    status = read_object(payload)
    if status.get("online") is False:
        return None
    if not (_is_seq(status.get("last_seq"), 0) and _is_hash(status.get("last_hash"))):
        raise Unusable("it lacks a proper last_seq or last_hash")
    return status["last_seq"], status["last_hash"]


def read_record(payload: bytes, station: str) -> Record:
    """A record of this station that matches its own hash."""
    record = read_object(payload)
    if not _is_seq(record.get("seq"), 1):
        raise Unusable("it has no proper seq")
    named = all(isinstance(record.get(key), str) for key in ("kind", "time"))
    hashed = all(_is_hash(record.get(key)) for key in ("hash", "prev_hash"))
    if not (named and hashed and isinstance(record.get("unit", 0), str | None)):
        raise Unusable(f"record {record['seq']} lacks a proper kind, unit, time, hash or prev_hash")
    if record.get("station") != station:
        raise Unusable(f"record {record['seq']} names another station")
    try:
        intact = _shallow(record, _MAX_DEPTH) and chain.digest(record) == record["hash"]
    except ValueError:  # NaN, or half of a surrogate pair: no journal holds either
        intact = False
    if not intact:
        raise Unusable(f"record {record['seq']} does not match its hash")
    return record


def _is_seq(value: object, least: int) -> bool:
    return type(value) is int and least <= value <= MAX_SEQ


def _is_hash(value: object) -> bool:
    return isinstance(value, str) and _HASH.fullmatch(value) is not None


def _shallow(value: object, levels: int) -> bool:
    if not isinstance(value, dict | list):
        return True
    parts = value.values() if isinstance(value, dict) else value
    return levels > 0 and all(_shallow(part, levels - 1) for part in parts)
