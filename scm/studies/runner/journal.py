"""The finished blocks of an unfinished sweep or posterior.

A NetCDF file that is killed in mid-write may be lost whole. SQLite survives that, and locks out a
second study with the same output. It does not notice lost or changed bytes within a row, as after
a copy that was cut short, so each block has a checksum.
"""

import json
import logging
import sqlite3
import time
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from scm.errors import InputError, RunError

log = logging.getLogger("scm")
_COMMIT_SECONDS = 0.5
_CANNOT_WRITE = tuple(
    f"SQLITE_{word}" for word in ("FULL", "IOERR", "CANTOPEN", "READONLY", "PERM")
)

_CANNOT_READ = ("SQLITE_IOERR_READ", "SQLITE_IOERR_SHORT_READ", "SQLITE_IOERR_CORRUPTFS")


class Block(NamedTuple):
    number: int
    records: bytes
    notes: list[Any]  # whatever JSON can hold


def journal_path(output: Path) -> Path:
    return output.with_name(f"{output.name}.partial")


class Journal:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database, self._committed = database, 0.0

    def numbers(self) -> set[int]:
        return {number for (number,) in self._database.execute("SELECT number FROM blocks")}

    def add(self, block: Block) -> None:
        row = (block.number, json.dumps(block.notes).encode(), block.records)
        self._database.execute("REPLACE INTO blocks VALUES (?, ?, ?, ?)", (*row, _checksum(*row)))
        if time.monotonic() - self._committed > _COMMIT_SECONDS:
            self._database.commit()
            self._committed = time.monotonic()

    def records(self, numbers: range) -> bytes:
        return b"".join(self._select("records", numbers))

    def notes(self, numbers: range) -> Iterator[Any]:
        for notes in self._select("notes", numbers):
            yield from json.loads(notes)

    def _select(self, what: str, numbers: range) -> Iterator[Any]:
        query = f"SELECT {what} FROM blocks WHERE number >= ? AND number < ? ORDER BY number"
        return (value for (value,) in self._database.execute(query, (numbers.start, numbers.stop)))


@contextmanager
def open_journal(path: Path, fingerprint: str) -> Iterator[Journal]:
    """The journal at `path`, emptied if it is another study's. The caller deletes it."""
    try:
        with closing(sqlite3.connect(path, timeout=0)) as database:
            _prepare(database, path, fingerprint)
            try:
                yield Journal(database)
            finally:
                with suppress(sqlite3.Error):
                    database.commit()
    except sqlite3.Error as error:
        name = getattr(error, "sqlite_errorname", "")
        if name.startswith("SQLITE_BUSY"):
            raise InputError(
                f"another study is writing {path}. Wait for it, or give another name with -o."
            ) from None
        if name in _CANNOT_READ or not name.startswith(_CANNOT_WRITE):
            raise _damaged(path) from None
        raise RunError(
            f"cannot write {path}: {error}. The disk may be full: free some space and run the "
            "command again, and it will resume."
        ) from None


def _prepare(database: sqlite3.Connection, path: Path, fingerprint: str) -> None:
    database.executescript(
        """
        PRAGMA page_size = 32768;
        PRAGMA locking_mode = EXCLUSIVE;
        PRAGMA secure_delete = OFF;
        BEGIN EXCLUSIVE;
        CREATE TABLE IF NOT EXISTS sweep (fingerprint TEXT);
        """
    )
    earlier = database.execute("SELECT CAST(fingerprint AS BLOB) FROM sweep").fetchone()
    if earlier == (fingerprint.encode(),):
        _drop_damaged(database, path)
    else:
        if earlier:
            log.info("%s is from other input or another release; starting afresh.", path)
        database.execute("DROP TABLE IF EXISTS blocks")
        database.execute("CREATE TABLE blocks (number INTEGER PRIMARY KEY, notes, records, sum)")
        database.execute("DELETE FROM sweep")
        database.execute("INSERT INTO sweep VALUES (?)", (fingerprint,))
    database.commit()


def _drop_damaged(database: sqlite3.Connection, path: Path) -> None:
    if database.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
        raise _damaged(path)
    query = "SELECT number, CAST(notes AS BLOB), CAST(records AS BLOB), sum FROM blocks"
    damaged = [(row[0],) for *row, total in database.execute(query) if _checksum(*row) != total]
    if damaged:
        log.warning("Part of %s is damaged. That part is run again.", path)
        database.executemany("DELETE FROM blocks WHERE number = ?", damaged)


def _checksum(number: int, notes: bytes | None, records: bytes | None) -> int:
    return zlib.crc32(records or b"", zlib.crc32(b"%d %b" % (number, notes or b"")))


def _damaged(path: Path) -> InputError:
    return InputError(
        f"{path} is damaged, or is not from a study. Delete or move it to start afresh."
    )
