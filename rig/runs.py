"""Starting and resuming runs, on hardware or on the simulated rig."""

import json
import math
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from analysis.base.errors import InputError
from analysis.data.record.reader import Record, read_record
from analysis.data.record.schema import FILE_NAME
from procedures.bench import Operator, StoppedError
from rig.affinity import on_one_core
from rig.config.job import (
    File,
    Job,
    LoadedRig,
    LoadedTest,
    describe_changes,
    files_now,
    recorded_file,
)
from rig.live.clock import RealClock, VirtualClock
from rig.live.locks import folder_lock
from rig.live.session import NO_TEST, NotReadyError, Outcome, Procedure, Session
from rig.live.switching_off import Actuators, switch_off_heat
from rig.remote.mailbox import Mailbox, SessionOptions
from rig.simulation import (
    NOTICE,
    SimulatedOperator,
    SimulationOptions,
    schedule_faults,
    simulated,
    table_of,
)

_IMPATIENT = "0.25 s"  # a time-out is real time even on a virtual clock
_SIMULATED_BREAK = 3600.0  # s between two sessions; the plant starts cold again
_AT_THE_TERMINAL = SessionOptions()


@dataclass(frozen=True)
class Assignment:
    """What is to be run, and where."""

    job: Job
    folder: Path
    session_options: SessionOptions
    simulation: SimulationOptions | None = None
    earlier: Record | None = None
    warnings: list[str] = field(default_factory=list)
    procedure: Procedure | None = None


def make_safe_first(rigs: Iterable[File], warn: Callable[[str], None]) -> None:
    """Go by the first file that describes the actuators. A mistake in any is reported later."""
    for rig in rigs:
        try:
            actuators = Actuators.of(rig)
        except InputError:
            continue
        if roles := switch_off_heat(actuators):
            warn(f"Found left on, and switched off: the {' and the '.join(roles)}.")
        return
    warn("The rig file does not say how to reach the rig, so nothing has been switched off.")


def start(
    job: Job,
    folder: Path,
    operator: Operator,
    simulation: SimulationOptions | None,
    session_options: SessionOptions = _AT_THE_TERMINAL,
    procedure: Procedure | None = None,
) -> Outcome:
    with folder_lock(folder):
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            can_resume = (folder / FILE_NAME).exists() and not procedure
            hint = f", or go on with `heliorig resume {folder}`" * can_resume
            raise InputError(
                f"{folder} exists, and a run never overwrites. Choose a new folder{hint}."
            )
        task = Assignment(job, folder, session_options, simulation, procedure=procedure)
        return _carry_out(task, operator)


def resume(
    folder: Path,
    operator: Operator,
    rig: Path | None = None,
    accept_changes: bool = False,
    as_recorded: bool = False,
    faults: tuple[str, ...] = (),
    session_options: SessionOptions = _AT_THE_TERMINAL,
    warn: Callable[[str], None] = lambda text: None,
) -> Outcome:
    """Go on from the last finished step. A file that has changed must be accepted, or set aside."""
    with folder_lock(folder):
        record = read_record(folder)
        if any(event.kind == NO_TEST for event in record.events):
            raise InputError(f"{folder} holds a commissioning. Run `heliorig commission` again.")
        if record.finished:
            return Outcome(None, [], was_finished=True)
        snapshot = record.latest
        files = {key: recorded_file(snapshot, key) for key in snapshot.files}
        if not snapshot.simulation:
            make_safe_first(_newest_first(files["rig"], rig, as_recorded), warn)
        now, changed = ({}, {}) if as_recorded else files_now(snapshot, rig)
        if changed and not accept_changes:
            raise InputError(
                f"{describe_changes(changed)} "
                "Add --accept-changes to go on with the change, or --as-recorded to ignore it."
            )
        if set(changed) - {"rig"}:
            test = LoadedTest.of(now.get("test", files["test"]))
        else:
            test = LoadedTest.of(files["test"], snapshot)
        loaded_rig = LoadedRig.of(now.get("rig", files["rig"]))
        job = Job.of(test, loaded_rig, None if changed else snapshot)
        _check_compatible(job, record)
        options = simulation_of(record)
        if (faults or math.isfinite(session_options.speed)) and options is None:
            raise InputError("--fault and --speed are for a run that was started with --sim.")
        warnings = [f"The {key} file was changed part-way through the run." for key in changed]
        simulation = replace(options, faults=faults) if options else None
        task = Assignment(job, folder, session_options, simulation, record, warnings)
        return _carry_out(task, operator)


def simulation_of(record: Record) -> SimulationOptions | None:
    stored = record.latest.simulation
    return SimulationOptions(**{**stored, "faults": ()}) if stored else None


def _newest_first(recorded: File, named: Path | None, as_recorded: bool) -> Iterator[File]:
    if not as_recorded:
        with suppress(InputError):
            yield File.read(named or recorded.path)
    yield recorded


def _check_compatible(job: Job, record: Record) -> None:
    for name, unit in job.rig.layout.raw_units.items():
        if record.units.get(name, unit) != unit:
            raise InputError(
                f"{job.rig.file.path}: {name} was recorded in {record.units[name]}, and would now "
                f"be in {unit}. Start a new run, and analyse the two together."
            )
    was_simulated = "simulation" in recorded_file(record.latest, "rig").document
    if not record.latest.simulation and was_simulated != bool(job.rig.rig.simulation):
        raise InputError(f"{job.rig.file.path}: one run cannot mix a simulated rig and a real one.")


def _carry_out(task: Assignment, terminal: Operator) -> Outcome:
    virtual = task.simulation is not None
    with Mailbox(task.job, task.folder, terminal, task.session_options, virtual) as mailbox:
        return (_on_virtual_clock if virtual else _in_real_time)(task, mailbox)


def _in_real_time(task: Assignment, mailbox: Mailbox) -> Outcome:
    task.job.rig.require_addresses()
    link, earlier, warnings = task.job.rig.rig.simulation, task.earlier, task.warnings
    operator: Operator = mailbox
    utc = None
    if link:
        operator = SimulatedOperator(link.host, link.port, mailbox, task.session_options.window)
        warnings = [NOTICE, *warnings]
        try:
            # It must answer, so that a real rig is never run at a simulation's speed or date.
            utc = json.loads(operator.tell("state"))["utc"]
        except StoppedError as error:
            raise NotReadyError(str(error)) from None
    # The break counts, but time never runs backwards, whatever the PC's clock has done.
    begin = max((utc or time.time()) - earlier.epoch, earlier.last_time + 60) if earlier else 0.0
    clock = RealClock(begin, link.speed if link else 1.0, utc)
    parts = task.job, task.folder, clock, operator, mailbox
    return Session(*parts, earlier, None, warnings, task.procedure).run()


def _on_virtual_clock(task: Assignment, mailbox: Mailbox) -> Outcome:
    job, earlier, options = task.job, task.earlier, task.simulation
    assert options is not None
    session = len(earlier.sessions) + 1 if earlier else 1
    begin = earlier.last_time + _SIMULATED_BREAK if earlier else 0.0
    utc = earlier.epoch + begin if earlier else None
    with (
        on_one_core(),
        simulated(job.rig, job.test, options, session, utc=utc, light=job.light) as (
            laboratory,
            document,
        ),
    ):
        schedule_faults(laboratory, options)
        for role in laboratory.addresses if options.faults else ():
            table_of(role, document)["timeout"] = _IMPATIENT
        utc = utc or laboratory.plant.utc or round(time.time())
        clock = VirtualClock(laboratory.advance, begin, utc - begin, mailbox.pace)
        host, port = str(laboratory.console["host"]), int(laboratory.console["port"])
        operator = SimulatedOperator(host, port, mailbox, task.session_options.window)
        left_out = [
            c.name for c in job.rig.connections if c.role.safe and c.name not in laboratory.devices
        ]
        warnings = [NOTICE, *task.warnings, *(f"The {name} is not simulated." for name in left_out)]
        job = job.on(LoadedRig.of(job.rig.file, document))
        parts = job, task.folder, clock, operator, mailbox
        return Session(*parts, earlier, asdict(options), warnings, task.procedure).run()
