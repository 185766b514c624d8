"""No record is lost or doubled, and no command acts twice. The journal's file is read here, not by the controller."""

import hashlib
import json
import sqlite3
from collections import Counter
from collections.abc import Collection
from contextlib import closing
from pathlib import Path

from tools.invariants.history import STARTS, History, Payload


def audit_journal(path: Path, history: History) -> None:
    with closing(sqlite3.connect(path)) as journal:
        kept = [json.loads(body) for (body,) in journal.execute("SELECT body FROM records ORDER BY seq")]
    previous = "0" * 64
    for seq, record in enumerate(kept, 1):
        if (record["seq"], record["prev_hash"], record["hash"]) != (seq, previous, _digest(record)):
            history.violate("records", "journal", f"the chain is broken at record {seq}")
        previous = record["hash"]
    for record in history.records:
        if kept[record["seq"] - 1 : record["seq"]] != [record]:
            history.violate("records", "journal", f"record {record['seq']} was published, and is now gone or changed")


def audit_orders(history: History, at_rest: Collection[str]) -> None:
    """`at_rest` are the units that owe no record."""
    works = [record for record in history.records if record["kind"] in STARTS]
    made = Counter(record["command_id"] for record in works)
    for record in works:
        order, place = history.orders.get(record["command_id"]), record["unit"]
        if made[record["command_id"]] > 1:
            history.violate("commands", place, f"record {record['seq']} and another are of one command")
        elif order is None or not (order.may_have_acted() or order.reply["reason"] == "journal_fault"):
            history.violate("commands", place, f"record {record['seq']} is of no accepted command")
    for command_id, order in history.orders.items():
        action, unit, reply = order.command["action"], order.command.get("unit", "station"), order.reply
        if reply["accepted"] and action in STARTS and unit in at_rest and not made[command_id]:
            history.violate("records", unit, f"an accepted {action} has no record")
        if reply["accepted"] and action == "weigh":
            if [each["seq"] for each in history.records if each.get("command_id") == command_id] != [reply["seq"]]:
                history.violate("records", unit, f"the weighing that was given as record {reply['seq']} is not that")


def _digest(record: Payload) -> str:
    fields = {key: value for key, value in record.items() if key != "hash"}
    text = json.dumps(fields, sort_keys=True, separators=(",", ":"), ensure_ascii=False)
    return hashlib.sha256(text.encode()).hexdigest()
