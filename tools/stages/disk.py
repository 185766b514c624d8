"""A full disk, for one journal alone."""

import sqlite3
from contextlib import closing
from pathlib import Path


def fill_disk(journal: Path, full: bool) -> None:
    """Make SQLite fail every write, in whatever process, and also after a restart; or let it write again."""
    with closing(sqlite3.connect(journal, timeout=10, isolation_level=None)) as connection:
        connection.execute("PRAGMA synchronous = OFF")
        for table in ("records", "replies", "state"):
            failing = f"AFTER INSERT ON {table} BEGIN SELECT RAISE(FAIL, 'database or disk is full'); END"
            name = f"full_{table}"
            connection.execute(
                f"CREATE TRIGGER IF NOT EXISTS {name} {failing}" if full else f"DROP TRIGGER IF EXISTS {name}"
            )
