"""Records, read into a dataset through the calibration that each session had."""

import math
import textwrap
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import pandas as pd

from analysis.base.arrays import Floats, floats
from analysis.base.errors import InputError
from analysis.base.notices import Notice, hint
from analysis.base.phrases import count, some
from analysis.base.toml import Document, validate
from analysis.data.channels import CHANNELS, can_name_a_channel, in_words
from analysis.data.dataset import Dataset, Provenance, fluid_at_the_site, tabulate
from analysis.data.declared import as_declared
from analysis.data.measurement import Measurement
from analysis.data.profile import limits_of, profile_from
from analysis.data.record.corrections import KEY_BY_KEY, Trail
from analysis.data.record.joining import joined
from analysis.data.record.reader import Record, read_record
from analysis.data.record.schema import HEAT_UP, SCAN_KEYS
from analysis.data.sampling import period_of
from analysis.data.setup.fluid import load_fluid
from analysis.data.setup.sections import RawSetup, Setup, SetupSource
from analysis.data.setup.uncertainty import restated
from analysis.data.simulator import under_the_lamps
from analysis.physics.fluids import Fluid


def load_runs(
    paths: Sequence[Path],
    setup: SetupSource | None = None,
    withdrawn: Collection[int] = (),
    reason: str = "",
) -> Dataset:
    """Read runs on one collector, each with its corrections, less any that are `withdrawn`.

    A setup's sections replace those that were recorded.
    """
    correction = RawSetup({}, Path(), []) if setup is None else RawSetup.read(setup)
    if "channels" in correction.document:
        raise InputError(f"{correction.path}: a run knows its own channels; remove [channels].")
    # A copy of a run is the same run. Of two copies, the one that went on for longer counts.
    by_length = sorted(enumerate(map(read_record, paths)), key=lambda pair: pair[1].last_time)
    longest = {(r.epoch, repr(r.sessions[1])): (place, r) for place, r in by_length}
    records = [record for _, record in sorted(longest.values(), key=lambda pair: pair[0])]
    if len(records) > 1:
        data = _load_together(records, correction)
    else:
        trail = Trail.of(records[0].path.parent).without(withdrawn, reason)
        data = _load(records[0], trail.corrected_by(correction), correction)
    if len(records) < len(paths):
        data.warnings.append(
            hint("run-named-twice", "A run that was named twice, or as a copy, counts once.")
        )
    return data


def _load_together(records: list[Record], correction: RawSetup) -> Dataset:
    """The setup's exclusions go by the points of all the runs together."""
    if "period" in correction.document:
        raise InputError(
            f"{correction.path}: give [[period]] to each run by itself, and then join."
        )
    shared = correction._replace(
        document={key: value for key, value in correction.document.items() if key != "exclude"}
    )
    runs = [_load(r, Trail.of(r.path.parent).corrected_by(shared), shared) for r in records]
    listed = {**records[0].latest.setup, "exclude": correction.document.get("exclude", [])}
    exclusions = validate(Setup, listed, correction.path).exclude
    return joined(runs, some(record.path.parent for record in records), exclusions)


def physical_scans(
    record: Record,
    raw: pd.DataFrame,
    fluid: Fluid,
    warnings: list[Notice],
    calibration: Document | None = None,
    tubes: str = "sloping",
    in_its_own_units: bool = True,
) -> pd.DataFrame:
    """Return `raw` scans with every channel calibrated, and with mass flow and power."""
    parts = []
    for number, snapshot in record.sessions.items():
        document = snapshot.measurement
        corrected = {**document.get("calibration", {}), **(calibration or {})}
        measurement = validate(Measurement, {**document, "calibration": corrected}, record.path)
        in_session = floats(raw, "sitting") == number
        readings = {
            name: floats(raw, name)[in_session] for name in (*SCAN_KEYS, *measurement.units)
        }
        warnings += _calibration_warnings(record, measurement, readings, fluid)
        values = measurement.physical(readings, fluid, tubes)
        rows = tabulate(measurement.for_analysis(values), fluid, measurement.meter_at, warnings)
        own = {name: values[name] for name in measurement.in_other_units if in_its_own_units}
        parts.append(rows.assign(**own) if own else rows)
    return pd.concat(parts, ignore_index=True) if len(parts) > 1 else parts[0]


def load_points(record: Record) -> Dataset:
    """Read only the scans of a run's points, which stays quick however long the run is."""
    periods = (
        replace(record, last_time=last).raw_scans(after=math.nextafter(first, -math.inf))
        for first, last in record.periods
    )
    return _load(record, Trail(record.path, [], []), None, pd.concat(periods, ignore_index=True))


def corrected_setup(record: Record, trail: Trail, source: Path) -> tuple[Setup, Fluid]:
    snapshot, changes = record.latest, trail.document
    document = {**snapshot.setup, **changes}
    for name in KEY_BY_KEY:
        if isinstance(changes.get(name), dict):
            document[name] = restated(snapshot.setup.get(name, {}), changes[name])
    setup = validate(Setup, document, source)
    fluid = load_fluid(setup.fluid) if "fluid" in changes else Fluid.from_document(snapshot.fluid)
    return setup, fluid


def _load(
    record: Record, trail: Trail, latest: RawSetup | None, raw: pd.DataFrame | None = None
) -> Dataset:
    """The `latest` setup is already in the trail."""
    snapshot, changes = record.latest, trail.document
    source = latest.path if latest and latest.document else trail.path if changes else record.path
    setup, fluid = corrected_setup(record, trail, source)
    profile = recorded = profile_from(snapshot.profile, setup)
    if {"standard", "profile"} & set(changes.get("analysis", {})):
        named = changes["analysis"].get("profile")
        own_limits = (Path(named), trail.limits or {}) if named else None
        profile = profile_from(limits_of(setup.analysis.standard, own_limits, setup), setup)

    notices = list(_history_warnings(record))
    changed = [c for c in trail.in_force if c.bears_on_results and not c.key.startswith("exclude.")]
    if changed:
        listed = "; ".join(
            textwrap.shorten(one.for_the_reader, 80, placeholder=" …") for one in changed
        )
        notices.append(Notice("corrected", f"Corrected after the test: {listed}."))
    warnings = list(notices)
    if raw is None:
        raw = record.raw_scans()
        warnings += _bad_reading_warnings(record)
    measurement = validate(Measurement, snapshot.measurement, record.path)
    fluid = fluid_at_the_site(fluid, setup, measured := measurement.channels, warnings)
    corrected, tubes = changes.get("calibration"), setup.analysis.tubes
    rows = physical_scans(record, raw, fluid, warnings, corrected, tubes, in_its_own_units=False)
    del raw
    by_hand = period_of(floats(rows, "time"), record.manual_spans) >= 0
    if (left_out := by_hand | rows["step"].isin(record.set_aside)).any():
        rows = rows.assign(exclude=left_out.astype(float))
    # Other limits than the run's own need another search.
    periods = record.periods if profile.steadiness == recorded.steadiness else None
    kept = dict.fromkeys(["time", *CHANNELS, "power", *filter(can_name_a_channel, measured)])
    if measurement.mount and setup.collector.is_unglazed:  # for its view of the sky
        rows, kept["tilt_angle"] = rows.assign(tilt_angle=measurement.mount.slope(rows)), None
    heating = rows["step"].isin([n for n, step in record.steps.items() if step.name == HEAT_UP])
    rows = rows[[name for name in kept if name in rows]]
    if heating.any():
        rows = rows.assign(**{HEAT_UP: heating.astype(float)})
    log = record.path.with_name(f"{record.path.name}-wal")
    provenance = Provenance(
        [record.path, *[log] * log.exists(), *(latest.files if latest else ())],
        list(
            dict.fromkeys(pair for s in record.sessions.values() for pair in s.identities.items())
        ),
        measurement.with_coefficients(measurement.calibration | setup.calibration),
        [(record.epoch + time, kind, text) for time, kind, text in record.events],
        notices,
        [trail],
        next((one.tilt for one in (measurement.mount, measurement.stand) if one), None),
        [address for session in record.sessions.values() for address in session.addresses],
    )
    data = Dataset(
        rows, setup, fluid, profile, record.epoch, periods, warnings, measured, provenance
    )
    return as_declared(under_the_lamps(data))


def _history_warnings(record: Record) -> Iterator[Notice]:
    if not record.finished:
        ends = [event for event in record.events if event.kind in ("started", "stopped")]
        if ends and ends[-1].kind == "stopped":
            text = "The run is not finished: it was stopped before the end of the test."
            yield Notice("unfinished", text, advice=f"{ends[-1].text.rstrip('.')}.")
        else:
            yield Notice("unfinished", "The run is not finished: it is running or was cut off.")
    yield from (event.text for event in record.events if isinstance(event.text, Notice))
    if record.skipped:
        yield Notice("steps-skipped", f"The operator skipped {_named(record.skipped)}.")
    if record.unreached:
        yield Notice(
            "level-not-reached",
            f"The rig could not reach the level of {_named(record.unreached)}.",
        )
    if repeated := dict.fromkeys(record.steps[number].name for number in sorted(record.repeated)):
        yield Notice(
            "steps-repeated",
            f"The operator had {_named(repeated)} repeated. The earlier readings are not used in "
            "the results.",
        )
    if record.manual_spans:
        yield Notice(
            "manual-control",
            "The rig was under manual control for a time. Those readings are not used in the "
            "results.",
        )


def _named(steps: Iterable[str]) -> str:
    return some(f"'{name}'" for name in steps)


def _bad_reading_warnings(record: Record) -> Iterator[Notice]:
    bad = record.bad_readings().query("quality != 'unknown'")
    if len(bad):
        tally = bad.groupby(["channel", "quality"]).size().reset_index().to_numpy()
        listed = some(f"{in_words(name)} {quality} ({number})" for name, quality, number in tally)
        yield Notice(
            "bad-readings",
            f"The analysis has left out {count(len(bad), 'bad reading')}: {listed}.",
            advice=f"Check the sensors and wiring of {some(bad['channel'].unique())}.",
        )


def _calibration_warnings(
    record: Record, measurement: Measurement, readings: dict[str, Floats], fluid: Fluid
) -> Iterator[Notice]:
    if not readings["utc"].size:
        return
    day = datetime.fromtimestamp(readings["utc"][-1], UTC).date()
    for name, calibration in measurement.calibration.items():
        if calibration.due and calibration.due < day:
            yield Notice(
                "calibration-overdue",
                f"The calibration of the {in_words(name)} sensor was due on {calibration.due}, "
                "before this run ended.",
                advice=f"Have {name} calibrated.",
            )
    in_points = period_of(readings["time"], record.periods) >= 0
    for name, beyond in measurement.beyond_calibration(readings, fluid).items():
        if affected := int((beyond & in_points).sum()):
            yield Notice(
                "beyond-calibration",
                f"The {in_words(name)} is outside its calibration table in "
                f"{count(affected, 'scan')} within the test points.",
                advice=f"Extend the table of {name}.",
            )
