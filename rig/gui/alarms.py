"""What an operator must not miss about a run."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from typing import NamedTuple

from analysis.data.record.reader import Event, Record
from analysis.data.record.schema import GOOD, NOTICE
from drivers.readings import Quality
from rig.gui.attachment import Attachment
from rig.live.guardian import LOG_NAME

_ON_PURPOSE = "Stopped by "  # format 1 has no other mark of a stop that a person asked for


class Alarm(NamedTuple):
    key: str  # the same for as long as it is the same alarm
    text: str
    latches: bool = True  # it stays until it is acknowledged, and does not go with its cause


def alarms_of(run: Attachment) -> Iterator[Alarm]:
    """Each names its run, since the window may have gone on to another."""
    return (alarm._replace(text=f"{run.folder.name}: {alarm.text}") for alarm in _alarms(run))


def _alarms(run: Attachment) -> Iterator[Alarm]:
    if run.is_silent:
        text = "The test does not answer, so the readings are old. Check the rig yourself."
        yield Alarm(f"{run.folder} silent {run.last_heard}", text, latches=False)
    if run.record is None:
        return
    session = f"{run.folder} {run.record.epoch} {len(run.record.sessions)}"
    if run.is_live and (bad := bad_readings(run.qualities)):
        listed = ", ".join(f"{name} ({quality})" for name, quality in bad.items())
        yield Alarm(f"{session} {list(bad)}", f"Bad readings: {listed}.", latches=False)
    for number, (_, kind, text) in enumerate(last_session(run.record)):
        if kind == "alarm":
            yield Alarm(f"{session} {number}", f"DANGER. {text} Make the rig safe by hand now.")
        elif kind == NOTICE:
            yield Alarm(f"{session} {number}", text)
        elif kind == "stopped" and not text.startswith(_ON_PURPOSE):
            yield Alarm(f"{session} stopped", f"The test has stopped. {text}")
    if run.is_over and ending(run.record) is None:
        said = _guardian_said(run) or "Check that the lamps and the heat are off."
        if "lamps_on" in run.record.units and "lamps" not in run.record.latest.identities:
            said = f"SWITCH THE LAMPS OFF BY HAND NOW. {said}"
        yield Alarm(
            f"{session} broke off",
            f"The test ended unexpectedly: its process is no longer running. {said}",
        )


def bad_readings(qualities: dict[str, str]) -> dict[str, str]:
    return {name: q for name, q in qualities.items() if q not in (GOOD, Quality.UNKNOWN)}


def last_session(record: Record) -> list[Event]:
    starts = [number for number, event in enumerate(record.events) if event.kind == "started"]
    return record.events[max(starts, default=0) :]


def ending(record: Record) -> Event | None:
    return next((e for e in last_session(record) if e.kind in ("stopped", "finished")), None)


def _guardian_said(run: Attachment) -> str:
    """Only what it wrote since the run was last known to live, and not after an earlier death."""
    since = (run.last_heard or run.latest.get("utc", 0.0)) - 2
    with suppress(OSError, ValueError):
        lines = (run.folder / LOG_NAME).read_text(encoding="utf-8").splitlines()
        entries = (line.split(" ", 1) for line in lines)
        recent = [t for when, t in entries if datetime.fromisoformat(when).timestamp() >= since]
        return " ".join(["The guardian:"] * bool(recent) + [t.split(": ", 1)[-1] for t in recent])
    return ""
