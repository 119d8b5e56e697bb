"""What the results rest on: remarks, instruments, changes after the test, events and files."""

import hashlib
import re
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path

from analysis.base.display_units import Units
from analysis.base.notices import Audience
from analysis.base.phrases import count
from analysis.data.calibration import Calibration
from analysis.data.record import schema
from analysis.data.record.corrections import Correction, Stamp
from analysis.findings import Findings, data_of
from analysis.report.blocks import Block, Items, Table, Text
from analysis.report.method import OTHER_DEVIATIONS
from analysis.report.points import MOST_ROWS
from analysis.report.wording import NOT_STATED, Wording, capitalised, listed, name_of

_AMONG_THE_DEVIATIONS = ("breach", "quasi-dynamic-breach", "uneven-light", *OTHER_DEVIATIONS)
_ROLES = {
    "scanner": "data logger",
    "bath": "temperature bath",
    "stand": "turntable",
    "turn": "tracker, turning drive",
    "tilt": "tracker, tilting drive",
}
# Any other kind of event is for the operator.
_EVENTS = {
    "started": "The test started. {}",
    "finished": "The test finished.",
    "stopped": "The test stopped: {}",
    "warning": "{}",
    "clock": "{}",
    "request": "The operator was asked: {}",
    "answer": "The operator confirmed this.",
    schema.PAUSED: "The operator paused the test.",
    schema.RESUMED: "The operator resumed the test.",
    schema.MANUAL: "The operator took manual control: {}",
    schema.SKIPPED: "The operator skipped this step: {}",
    schema.REPEATED: "The operator repeated this step: {}",
    schema.UNREACHED: "The rig could not reach the conditions of this step: {}",
    schema.DISCARDED: "The readings of this step were discarded: {}",
}


def remarks(result: Findings, say: Wording) -> Iterator[Block]:
    others = (one for one in result.warnings if one.code not in _AMONG_THE_DEVIATIONS)
    if said := say.findings(others):
        yield Text("heading", "Remarks on the results")
        yield Items("list", said)


def provenance(result: Findings, units: Units) -> Iterator[Block]:
    say, files = Wording(result, units), data_of(result).provenance.files
    yield from _instruments(result, say)
    yield from _changes(result, say)
    yield from _events(result, say)
    if files:
        yield Text("heading", "Data files")
        yield Text("lead", "The results come from these files. Each has its SHA-256 checksum.")
        yield Text("code", "\n".join(f"{_checksum(path)}  {path.name}" for path in files))


def _instruments(result: Findings, say: Wording) -> Iterator[Block]:
    origin, stated = data_of(result).provenance, data_of(result).setup.report.instruments
    yield Text("heading", "Instruments and traceability")
    if origin.instruments:
        rows = [
            [capitalised(_ROLES.get(role, name_of(role))), say.without_the_pc(identity) or "–"]
            for role, identity in origin.instruments
        ]
        yield Table(["Instrument", "Identification, as read from the instrument"], rows, "lw")
    if origin.calibrations:
        rows = [
            [
                capitalised(name_of(name)),
                _calibration(one),
                one.certificate or NOT_STATED,
                str(one.due or NOT_STATED),
            ]
            for name, one in origin.calibrations.items()
        ]
        yield Table(["Quantity", "Calibration applied", "Certificate", "Next due"], rows, "lwwl")
    if stated:
        yield Text("lead", "The laboratory states these instruments and calibrations:")
        yield Items("list", stated)
        return
    absent = ["instruments"] * (not origin.instruments)
    absent += ["calibration certificates"] * (not origin.calibrations)
    if absent:
        yield Text("paragraph", f"{capitalised(listed(absent))}: {NOT_STATED}.")


def _corrections(result: Findings) -> list[Correction]:
    return [one for trail in data_of(result).provenance.trails for one in trail.corrections]


def _changes(result: Findings, say: Wording) -> Iterator[Block]:
    def stamped(stamp: Stamp | None) -> str:
        return f"{stamp.at:%Y-%m-%d %H:%M}" if stamp else "–"

    if not (corrections := _corrections(result)):
        return
    yield Text("heading", "Changes after the test")
    rows = [
        [
            str(one.number),
            capitalised(_change(one) if one.key.startswith("exclude.") else say(_change(one))),
            stamped(one.made),
            f"{stamped(one.withdrawn)} {say(one.withdrawn.note) if one.withdrawn else ''}".strip(),
        ]
        for one in corrections
        if one.bears_on_results
    ]
    if rows:
        yield Table(["No.", "Change", "Made, UTC", "Withdrawn, UTC"], rows, "rwlw")
    if entries := [one for one in corrections if not one.bears_on_results]:
        names = dict.fromkeys(name_of(one.key.rpartition(".")[2]) for one in entries)
        yield Text(
            "paragraph",
            f"These entries were filled in or changed after the test, last on "
            f"{max(one.made.at for one in entries):%Y-%m-%d}: {listed(names)}. They do not affect "
            "any result.",
        )


def _change(correction: Correction) -> str:
    section, _, key = correction.key.partition(".")
    match section, correction.value:
        case "exclude", reason:
            return f"point {key} excluded: {reason}"
        case "calibration", {"polynomial": [0, factor]}:
            return f"calibration of the {name_of(key)} × {factor}"
        case "calibration" | "uncertainty", value:
            return f"{section} of the {name_of(key)} set to {_in_words(value)}"
    what = f"{name_of(section)} {key.replace('_', ' ')}".strip()
    return f"{what} set to {_in_words(correction.value)}"


def _in_words(value: object) -> str:
    match value:
        case {"file": name}:  # whose numbers are in the correction too
            return _in_words(name)
        case dict():
            return ", ".join(f"{name_of(key)} {_in_words(one)}" for key, one in value.items())
        case list():
            return ", ".join(map(_in_words, value)) if len(value) <= 8 else f"{len(value)} values"
        case bool():
            return "yes" if value else "no"
    return re.sub(r"^.*[\\/](?=[^\\/]+\.[a-z]{3,4}$)", "", str(value)).replace("^2", "²")


def _events(result: Findings, say: Wording) -> Iterator[Block]:
    events = [
        (time, _EVENTS[kind].format(say(text)).strip())
        for time, kind, text in sorted(data_of(result).provenance.events, key=lambda e: e[0])
        if kind in _EVENTS and getattr(text, "audience", None) is not Audience.OPERATOR
    ]
    if not events:
        return
    rows = [[f"{datetime.fromtimestamp(t, UTC):%Y-%m-%d %H:%M:%S}", text] for t, text in events]
    yield Text("heading", "Test log")
    yield Table(["Time, UTC", "Event"], rows[:MOST_ROWS], "lw")
    if more := len(rows[MOST_ROWS:]):
        yield Text("note", f"The laboratory holds {count(more, 'more event')}.")


def _calibration(calibration: Calibration) -> str:
    steps = [str(calibration.thermometer or ""), _adjustment(calibration)]
    return "; then ".join(filter(None, steps)) or "no correction"


def _adjustment(calibration: Calibration) -> str:
    if calibration.polynomial:
        terms = ", ".join(f"{term:g}" for term in calibration.polynomial)
        unit = f" in {calibration.unit}" * bool(calibration.unit)
        return f"polynomial {terms}{unit} (constant term first)"
    if calibration.k_factor:
        return f"K-factor of {calibration.k_factor / 1000:.6g} pulses per litre"
    if calibration.k_curve:
        pairs = count(len(calibration.k_curve.table), "pair")
        return f"K-factor against frequency divided by viscosity, {pairs}"
    return f"table of {count(len(calibration.table), 'pair')}" if calibration.table else ""


def _checksum(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        return f"({error.strerror})"
