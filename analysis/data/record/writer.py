"""Writing a record as the test goes."""

import json
import sqlite3
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from time import sleep

from analysis.base.notices import Notice, to_lines
from analysis.data.record.schema import (
    APPLICATION_ID,
    FORMAT,
    GOOD,
    SCAN_KEYS,
    TABLES,
    Snapshot,
    quality_column,
    quoted,
)

_FOLDING_TRIES = 30  # in a second


class RecordError(Exception):
    """The record cannot be written, most often for want of disk space."""


class Recorder:
    """Adds one session to a record. What it is given is on disk once `sync` returns.

    A write-ahead log lets others read while it writes. `close` folds the log back in, so that a
    record at rest is a single file.
    """

    def __init__(self, path: Path, snapshot: Snapshot, units: Mapping[str, str], utc: float):
        self.path = path
        self._channels = list(units)
        self._open_steps: list[int] = []
        self._lock = threading.RLock()
        self._db: sqlite3.Connection
        columns = [*SCAN_KEYS, *units, *map(quality_column, units)]
        self._insert_scan = (
            f"INSERT INTO scans ({', '.join(map(quoted, columns))}) "
            f"VALUES ({', '.join('?' * len(columns))})"
        )
        with self._writing():
            if path.exists():
                self._begin_session(path, snapshot, units, utc)
            else:  # made under another name, so that no crash leaves half a record
                draft = path.with_suffix(".new")
                draft.unlink(missing_ok=True)
                self._begin_session(draft, snapshot, units, utc)
                draft.replace(path)
            self._db = sqlite3.connect(path, timeout=30, check_same_thread=False)
            self._db.execute("PRAGMA journal_mode = WAL")
            self._db.execute("PRAGMA synchronous = FULL")

    def add_scan(self, time: float, utc: float, readings: Mapping[str, tuple[float, str]]) -> None:
        """Store each channel's value and quality; the value only if the quality is good."""
        ordered = [readings[name] for name in self._channels]
        values = (value if quality == GOOD else None for value, quality in ordered)
        qualities = (str(quality) for _, quality in ordered)
        with self._writing():
            step = self._open_steps[-1] if self._open_steps else None
            self._db.execute(
                self._insert_scan, (time, utc, self._session, step, *values, *qualities)
            )

    def begin_step(self, time: float, name: str) -> None:
        with self._writing():
            self._open_steps.append(self._add("steps", None, name, time, None))

    def end_step(self, time: float, finished: bool) -> None:
        with self._writing():
            step = self._open_steps.pop()
            if finished:
                self._db.execute("UPDATE steps SET finish = ? WHERE id = ?", (time, step))

    def add_point(self, first: float, last: float, means: Mapping[str, float]) -> None:
        with self._writing():
            self._add("points", self._open_steps[-1], first, last, _json(dict(means)))

    def add_event(self, time: float, kind: str, text: str) -> None:
        with self._writing():
            self._add("events", time, kind, to_lines(text) if isinstance(text, Notice) else text)

    def sync(self) -> None:
        with self._writing():
            self._db.commit()

    def checkpoint(self) -> None:
        """Copy the log into the main file, for whoever copies that file alone after a crash."""
        with self._writing():
            self._db.commit()
            self._db.execute("PRAGMA wal_checkpoint(PASSIVE)")

    def close(self) -> None:
        with self._lock:
            try:
                self.sync()
            finally:
                self._fold_log()
                self._db.close()

    def _fold_log(self) -> None:
        """A window's readings are brief. With a lasting one or a full disk, the log stays."""
        for _ in range(_FOLDING_TRIES):
            with suppress(sqlite3.Error):
                self._db.execute("PRAGMA busy_timeout = 0")
                self._db.execute("PRAGMA journal_mode = DELETE")
                return
            sleep(1 / _FOLDING_TRIES)

    def _begin_session(
        self, path: Path, snapshot: Snapshot, units: Mapping[str, str], utc: float
    ) -> None:
        with closing(sqlite3.connect(path, timeout=30)) as self._db:
            self._db.execute("BEGIN")
            self._lay_out(units)
            self._session = self._add("sittings", None, utc, _json(asdict(snapshot)))
            self._db.commit()

    def _lay_out(self, units: Mapping[str, str]) -> None:
        if not self._db.execute("PRAGMA user_version").fetchone()[0]:
            self._execute(TABLES.split(";"))
            self._execute(
                [f"PRAGMA application_id = {APPLICATION_ID}", f"PRAGMA user_version = {FORMAT}"]
            )
        known = {name for (name,) in self._db.execute("SELECT name FROM channels")}
        for name, unit in units.items():
            if name not in known:
                self._add("channels", name, unit)
                columns = f"{quoted(name)} REAL", f"{quoted(quality_column(name))} TEXT"
                self._execute(f"ALTER TABLE scans ADD COLUMN {column}" for column in columns)

    def _execute(self, statements: Iterable[str]) -> None:
        for statement in statements:
            self._db.execute(statement)

    def _add(self, table: str, *row: object) -> int:
        marks = ", ".join("?" * len(row))
        return self._db.execute(f"INSERT INTO {table} VALUES ({marks})", row).lastrowid or 0

    @contextmanager
    def _writing(self) -> Iterator[None]:
        with self._lock:
            try:
                yield
            except (sqlite3.OperationalError, OSError) as error:
                raise RecordError(f"{self.path} cannot be written: {error}") from error


def _json(document: object) -> str:
    return json.dumps(document, ensure_ascii=False, default=str)  # str for TOML's dates
