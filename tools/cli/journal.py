"""`naliv journal`: the records. All but `restore` only read, and are safe beside a running controller."""

import json
import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing
from dataclasses import asdict
from datetime import UTC, datetime
from itertools import takewhile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from controller.errors import InputError
from controller.journal.chain import Record
from tools.cli.options import Data, JsonLines

if TYPE_CHECKING:
    from controller.journal.reader import JournalReader

app = typer.Typer(
    no_args_is_help=True, rich_markup_mode=None, help="List, show, verify, export, back up or restore the records."
)

Kind = Annotated[str | None, typer.Option(help="Only this kind, such as dispense.")]
Unit = Annotated[str | None, typer.Option(help="Only this unit's.")]
PublishedHash = Annotated[
    str | None,
    typer.Option("--hash", metavar="HASH", help="A hash that the station published. It must be in the chain."),
]
FromSeq = Annotated[int, typer.Option(metavar="SEQ", help="Begin with this record.")]


def opened(data: Path) -> "closing[JournalReader]":
    from controller.journal.reader import JournalReader

    return closing(JournalReader(data))


@app.command("list")
def list_records(
    data: Data, kind: Kind = None, unit: Unit = None, from_seq: FromSeq = 1, as_json: JsonLines = False
) -> None:
    """List the records, oldest first."""
    from tools.summary import summarise

    with opened(data) as journal:
        for record in journal.records(from_seq, kind, unit):
            print(json.dumps(record) if as_json else summarise(record))


@app.command()
def show(
    data: Data,
    seq: Annotated[int | None, typer.Argument(metavar="[SEQ]", help="Without it: the newest.")] = None,
    as_json: JsonLines = False,
) -> None:
    """Print one whole record."""
    with opened(data) as journal:
        seq = journal.head()[0] if seq is None else seq
        record = journal.record(seq)
        if record is None:
            raise InputError(f"{journal.path}: there is no record {seq}; the newest is {journal.head()[0]}")
    print(json.dumps(record) if as_json else json.dumps(record, indent=2, ensure_ascii=False))


@app.command()
def verify(
    data: Data,
    published_hash: PublishedHash = None,
    as_json: JsonLines = False,
) -> None:
    """Check that no record was edited, dropped or reordered. The exit status is 1 if one was."""
    from controller.journal.reader import JournalError
    from controller.journal.verify import Verification
    from controller.journal.verify import verify as walk

    try:
        with opened(data) as journal:
            result = walk(journal, published_hash)
    except JournalError as error:
        result = Verification(faults=[str(error)])
    if as_json:
        print(json.dumps({"ok": not result.faults, **asdict(result)}))
    else:
        print("\n".join(result.faults) or f"{result.records} records, intact. The last hash is {result.last_hash}")
    raise typer.Exit(1 if result.faults else 0)


@app.command()
def export(
    data: Data,
    target: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="A new file. Without it: standard output.")
    ] = None,
    kind: Kind = None,
    unit: Unit = None,
    from_seq: FromSeq = 1,
    as_json: JsonLines = False,
) -> None:
    """Write the records as CSV for a spreadsheet, or with --json as they are stored."""
    from controller.journal.export import write_csv, write_json_lines

    write = write_json_lines if as_json else write_csv
    with opened(data) as journal:
        last_seq = journal.head()[0]

        def records() -> Iterator[Record]:
            return takewhile(lambda record: record["seq"] <= last_seq, journal.records(from_seq, kind, unit))

        if target is None:
            write(records, sys.stdout)
            return
        try:
            with ExitStack() as unfinished:
                encoding = "utf-8" if as_json else "utf-8-sig"
                with target.open("x", encoding=encoding, errors="backslashreplace", newline="") as file:
                    unfinished.callback(target.unlink)  # half an export would pass for a whole one
                    write(records, file)
                unfinished.pop_all()
        except OSError as error:
            raise InputError(f"{target}: not written: {error.strerror}") from error


@app.command()
def backup(
    data: Data,
    target: Annotated[
        Path | None,
        typer.Argument(metavar="[DIR]", help="A folder for the copy. Without it: backups/<time> in the journal's."),
    ] = None,
    as_json: JsonLines = False,
) -> None:
    """Make a consistent copy of the journal. Its folder can serve as --data.

    The copy is verified. If it has a fault, it is kept, and the exit status is 1.
    """
    from controller.journal.backup import back_up

    target = target or data / "backups" / f"{datetime.now(UTC):%Y%m%dT%H%M%S.%fZ}"
    with opened(data) as journal:
        copy, result = target / journal.path.name, back_up(journal, target)
    if as_json:
        print(json.dumps({"path": str(copy), "ok": not result.faults, **asdict(result)}))
    elif result.faults:
        print(f"{copy}: written, but it fails verification, and cannot be restored:", *result.faults, sep="\n")
    else:
        print(f"{copy}: {result.last_seq} records")
    raise typer.Exit(1 if result.faults else 0)


@app.command()
def restore(
    source: Annotated[Path, typer.Argument(metavar="BACKUP", help="The backup's folder.", show_default=False)],
    data: Data,
    replace: Annotated[
        bool, typer.Option("--replace", help="Even if the journal in --data holds what the backup lacks.")
    ] = False,
    published_hash: PublishedHash = None,
    as_json: JsonLines = False,
) -> None:
    """Verify a backup, and put it in the journal's place. The controller must be stopped. Nothing is deleted."""
    from controller.journal.restore import restore as put_back
    from controller.journal.schema import FILE_NAME

    result = put_back(source.parent if source.name == FILE_NAME else source, data, replace, published_hash)
    aside = f" What was there is now in {result.set_aside}" if result.set_aside else ""
    print(json.dumps(asdict(result), default=str) if as_json else f"{data}: {result.last_seq} records, intact.{aside}")
