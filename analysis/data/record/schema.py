"""The record's tables, and what a session stores about itself. docs/record.md describes them."""

import re
from dataclasses import dataclass, field
from typing import Any

from analysis.base.toml import Document

FILE_NAME = "record.sqlite"
FORMAT = 1
APPLICATION_ID = int.from_bytes(b"HELI")
GOOD = "good"  # the quality of the only readings that are stored as numbers
# Kinds of event by which the operator steers a run. The text of the last two is a step's name.
PAUSED, RESUMED, MANUAL, SKIPPED, REPEATED = "paused", "resumed", "manual", "skipped", "repeated"
# Kinds by which the run itself gives a step up, or sets its readings aside. The text is its name.
UNREACHED, DISCARDED = "unreached", "discarded"
NOTICE = "notice"  # for the operator, of what did not stop the test
AFTER_STOP = "after the stop"  # the step in which a stopped rig is watched as it cools

# Format 1 calls a session a sitting.
TABLES = """
CREATE TABLE sittings (id INTEGER PRIMARY KEY, utc REAL NOT NULL, snapshot TEXT NOT NULL);
CREATE TABLE channels (name TEXT PRIMARY KEY, unit TEXT NOT NULL);
CREATE TABLE scans (
    time REAL PRIMARY KEY, utc REAL NOT NULL, sitting INTEGER NOT NULL, step INTEGER
) WITHOUT ROWID;
CREATE TABLE steps (
    id INTEGER PRIMARY KEY, name TEXT NOT NULL, start REAL NOT NULL, finish REAL
);
CREATE TABLE points (
    step INTEGER NOT NULL, first REAL NOT NULL, last REAL NOT NULL, means TEXT NOT NULL
);
CREATE TABLE events (time REAL NOT NULL, kind TEXT NOT NULL, text TEXT NOT NULL);
"""
HEAT_UP = "heat-up"  # the name of that step, and of the column that marks its rows
SCAN_KEYS = ("time", "utc", "sitting", "step")
_ADDRESS = re.compile(r"""\b(?:host|serial_port|visa)\s*=\s*["']([^"'\n]+)""")


def quality_column(channel: str) -> str:
    return f"{channel}_quality"


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


@dataclass(frozen=True)
class Snapshot:
    """Every setting of one session: a run, or one resumption of it."""

    software: str
    files: dict[str, dict[str, str]]  # the test, the rig and others, each with `path` and `text`
    setup: Document
    measurement: Document
    profile: Document
    fluid: Document
    identities: dict[str, str] = field(default_factory=dict)
    simulation: dict[str, Any] | None = None

    @property
    def addresses(self) -> list[str]:
        """The hosts and ports that its files name."""
        return [found for file in self.files.values() for found in _ADDRESS.findall(file["text"])]
