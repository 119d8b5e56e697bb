"""Reading a record: finished, cut off, or still being written."""

import json
import math
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from analysis.base.errors import InputError
from analysis.base.notices import from_lines
from analysis.data.record.schema import (
    AFTER_STOP,
    APPLICATION_ID,
    DISCARDED,
    FILE_NAME,
    FORMAT,
    GOOD,
    MANUAL,
    REPEATED,
    RESUMED,
    SCAN_KEYS,
    SKIPPED,
    UNREACHED,
    Snapshot,
    quality_column,
    quoted,
)

_CHUNK = 5000  # scans; bounds the Python objects that are alive at once


class Step(NamedTuple):
    name: str
    start: float
    finish: float | None


class Point(NamedTuple):
    step: int
    first: float
    last: float
    means: dict[str, float]


class Event(NamedTuple):
    time: float
    kind: str
    text: str  # a Notice, where the kind is "warning"


@dataclass(frozen=True)
class Record:
    """All that a record holds but its scans. Times are seconds since the run began."""

    path: Path
    epoch: float  # the Unix time at which the run began
    last_time: float
    sessions: dict[int, Snapshot]
    units: dict[str, str]  # of the raw readings
    steps: dict[int, Step]
    points: list[Point]
    events: list[Event]

    @property
    def latest(self) -> Snapshot:
        return self.sessions[max(self.sessions)]

    @property
    def finished(self) -> bool:
        ends = [event.kind for event in self.events if event.kind in ("started", "finished")]
        return ends[-1:] == ["finished"]

    @property
    def periods(self) -> list[tuple[float, float]]:
        return [(point.first, point.last) for point in self.points]

    @property
    def skipped(self) -> list[str]:
        """The names of the steps that the operator skipped, and did not ask for again."""
        names: list[str] = []
        for _, kind, step in self.events:
            if kind == SKIPPED:
                names.append(step)
            elif kind == REPEATED:
                names = [name for name in names if not _overlap(name, step)]
        return names

    @property
    def unreached(self) -> list[str]:
        """The names of the steps whose level could not be reached, then or since."""
        over = {*self.done_steps(), *self.skipped}
        names = (step for _, kind, step in self.events if kind == UNREACHED)
        return [name for name in dict.fromkeys(names) if name not in over]

    @property
    def repeated(self) -> set[int]:
        """The steps that the operator had repeated."""
        return self._begun_before(REPEATED, is_within)

    @property
    def set_aside(self) -> set[int]:
        """The steps whose readings enter no fit."""
        watched = {number for number, step in self.steps.items() if step.name == AFTER_STOP}
        return self.repeated | self._begun_before(DISCARDED, is_within) | watched

    @property
    def manual_spans(self) -> list[tuple[float, float]]:
        spans, since = [], None
        for time, kind, _ in self.events:
            if kind == MANUAL and since is None:
                since = time
            elif kind in (RESUMED, "started", "stopped") and since is not None:
                spans.append((since, time))
                since = None
        return spans if since is None else [*spans, (since, self.last_time)]

    def done_steps(self) -> dict[str, list[dict[str, float]]]:
        """Return the means of the points of each step that need not be run again."""
        undone = self._begun_before(REPEATED, _overlap)
        return {
            step.name: [point.means for point in self.points if point.step == number]
            for number, step in self.steps.items()
            if step.finish is not None and number not in undone
        }

    def raw_scans(self, after: float = -math.inf, most: int = -1) -> pd.DataFrame:
        """Return time, utc, session, step and each channel, with NaN for a bad reading."""
        columns = [*SCAN_KEYS, *self.units]
        query = (
            f"SELECT {', '.join(map(quoted, columns))} FROM scans "
            "WHERE time > ? AND time <= ? ORDER BY time LIMIT ?"
        )
        chunks = [np.empty((0, len(columns)))]
        with _reading(self.path) as db:
            cursor = db.execute(query, (after, self.last_time, most))
            while rows := cursor.fetchmany(_CHUNK):
                chunks.append(np.array(rows, dtype=np.float64))
        return pd.DataFrame(np.concatenate(chunks), columns=columns, copy=False)

    def last_qualities(self) -> dict[str, str]:
        columns = ", ".join(quoted(quality_column(name)) for name in self.units)
        with _reading(self.path) as db:
            query = f"SELECT {columns} FROM scans WHERE time = ?"
            row = db.execute(query, (self.last_time,)).fetchone() or ()
        return {name: quality for name, quality in zip(self.units, row, strict=False) if quality}

    def bad_readings(self) -> pd.DataFrame:
        """Return the time, channel and quality of each reading that is not good."""
        found = []
        with _reading(self.path) as db:
            for name in self.units:
                quality = quoted(quality_column(name))
                query = f"SELECT time, ?, {quality} FROM scans WHERE {quality} != ? AND time <= ?"
                found += db.execute(query, (name, GOOD, self.last_time)).fetchall()
        return pd.DataFrame(found, columns=["time", "channel", "quality"])

    def _begun_before(self, event: str, concerns: Callable[[str, str], bool]) -> set[int]:
        return {
            number
            for time, kind, name in self.events
            if kind == event
            for number, step in self.steps.items()
            if step.start < time and concerns(step.name, name)
        }


def is_within(step: str, other: str) -> bool:
    """Say whether a step is the other, or is nested in it."""
    return step == other or step.startswith(f"{other} / ")


def _overlap(step: str, other: str) -> bool:
    return is_within(step, other) or is_within(other, step)


def is_run(path: Path) -> bool:
    return (path / FILE_NAME).exists() or path.suffix == Path(FILE_NAME).suffix


def read_record(run: Path) -> Record:
    """Read a run's folder, or its record file."""
    path = run / FILE_NAME if run.is_dir() else run
    if not path.is_file():
        cause = f"holds no {FILE_NAME}, so it is not a run" if run.is_dir() else "does not exist"
        raise InputError(f"{run} {cause}.")
    with _reading(path) as db:
        db.execute("BEGIN")  # one moment of a running test
        _check_format(db, path)
        sessions = db.execute("SELECT id, utc, snapshot FROM sittings ORDER BY id").fetchall()
        steps = db.execute("SELECT id, name, start, finish FROM steps ORDER BY id")
        points = db.execute("SELECT step, first, last, means FROM points ORDER BY first")
        events = db.execute("SELECT time, kind, text FROM events ORDER BY rowid")
        return Record(
            path,
            epoch=sessions[0][1],
            last_time=db.execute("SELECT max(time) FROM scans").fetchone()[0] or 0.0,
            sessions={number: Snapshot(**json.loads(text)) for number, _, text in sessions},
            units=dict(db.execute("SELECT name, unit FROM channels ORDER BY rowid")),
            steps={number: Step(*step) for number, *step in steps},
            points=[Point(step, first, last, json.loads(m)) for step, first, last, m in points],
            events=[
                Event(time, kind, from_lines("recorded", text) if kind == "warning" else text)
                for time, kind, text in events
            ],
        )


def _check_format(db: sqlite3.Connection, path: Path) -> None:
    application = db.execute("PRAGMA application_id").fetchone()[0]
    version = db.execute("PRAGMA user_version").fetchone()[0]
    if application != APPLICATION_ID:
        raise InputError(f"{path} is empty, or not a heliorig record.")
    if version > FORMAT:
        raise InputError(
            f"{path} has format {version}, and this heliorig reads up to {FORMAT}. Upgrade it."
        )


@contextmanager
def _reading(path: Path) -> Iterator[sqlite3.Connection]:
    try:
        # Writable where possible, so that SQLite can roll back what a crash left half done.
        with closing(sqlite3.connect(path, timeout=30)) as db:
            db.execute("PRAGMA query_only = ON")
            yield db
    except sqlite3.DatabaseError as error:
        raise InputError(f"{path} cannot be read as a record: {error}.") from None
