"""Commands that run tests."""

import math
import sys
from contextlib import redirect_stdout
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from analysis.base.errors import InputError
from rig.cli.options import Json, UnitsOption, UnitSystem
from rig.cli.output import warn
from rig.cli.simulating import (
    Faults,
    Ideal,
    Rough,
    Seed,
    Sky,
    SpecimenOption,
    Speed,
    Start,
    simulation_options,
)
from rig.cli.tracing import Trace, check_outside, traced

if TYPE_CHECKING:
    from rig.remote.mailbox import SessionOptions

Window = Annotated[
    bool, Option("--window", help="Wait for answers from `heliorig gui`, and not the keyboard.")
]


def demo(
    out: Annotated[Path | None, Option(help="A new folder. [default: heliorig-demo]")] = None,
    outdoor: Annotated[
        bool, Option("--outdoor", help="Test on a tracker, under passing clouds.")
    ] = False,
    seed: Seed = None,
    ideal: Ideal = False,
    rough: Rough = False,
    specimen: SpecimenOption = None,
    sky: Sky = None,
    start: Start = None,
    fault: Faults = None,
    speed: Speed = None,
    json: Json = False,
    units: UnitsOption = UnitSystem.SI,
) -> None:
    """Run Simon's whole programme on the simulated rig, and set the results beside the truth.

    A design as the specimen is tested at its own levels, and set beside its prediction too.
    """
    from rig import runs
    from rig.cli.conclusion import attended
    from rig.config.job import Job, LoadedRig, LoadedTest
    from rig.simulated_specimen import demo_files

    names = (Path("heliorig-demo" + f"-{number}" * (number > 1)) for number in count(1))
    folder = out or next(name for name in names if not name.exists())
    options = simulation_options(seed, ideal, rough, specimen, sky, start, fault)
    test, rig = demo_files(options.design_file, outdoor, options.specimen)
    job, pace = (
        Job.of(LoadedTest.of(test), LoadedRig.of(rig)),
        _session_options(speed, False, False),
    )
    attended(lambda operator: runs.start(job, folder, operator, options, pace), folder, json, units)


def run(
    test: Annotated[Path, Argument(help="The test file.")],
    rig: Annotated[Path | None, Option(help="The rig file; optional with --sim.")] = None,
    out: Annotated[Path | None, Option(help="A new folder for the record and results.")] = None,
    sim: Annotated[bool, Option("--sim", help="Run on a simulation of the rig.")] = False,
    dry_run: Annotated[bool, Option("--dry-run", help="Only list the steps and hours.")] = False,
    seed: Seed = None,
    ideal: Ideal = False,
    rough: Rough = False,
    specimen: SpecimenOption = None,
    sky: Sky = None,
    start: Start = None,
    fault: Faults = None,
    speed: Speed = None,
    window: Window = False,
    manual: Annotated[
        bool, Option("--manual", help="Begin under manual control from `heliorig gui`.")
    ] = False,
    json: Json = False,
    units: UnitsOption = UnitSystem.SI,
    trace: Trace = None,
) -> None:
    """Run a test."""
    from rig import runs
    from rig.cli.conclusion import attended, show_plan
    from rig.config.job import File, Job, LoadedRig, LoadedTest
    from rig.live.preflight import overdue_calibrations
    from rig.simulated_specimen import usual_rig, usual_specimen

    if not sim and (seed is not None or ideal or rough or specimen or sky or start or fault):
        raise InputError(
            "--seed, --ideal, --rough, --specimen, --sky, --start and --fault need --sim."
        )
    if speed is not None and not sim:
        raise InputError("--speed needs --sim.")
    if rig is None and not (sim or dry_run):
        raise InputError("Name the rig file with --rig, or add --sim.")
    if rig and not (sim or dry_run):
        with traced(trace):
            runs.make_safe_first([File.read(rig)], warn)
    with redirect_stdout(sys.stderr):  # a user's procedure may print in its rehearsal
        subject = LoadedTest.of(File.read(test))
        job = Job.of(subject, LoadedRig.of(File.read(rig) if rig else usual_rig(subject)))
    for warning in (*overdue_calibrations(job.rig.rig), *job.warnings):
        warn(warning)
    if dry_run:
        show_plan(job.programme.steps, json)
        return
    if out is None:
        raise InputError("Name a new folder for the run with --out.")
    check_outside(trace, out)
    specimen = specimen or usual_specimen(subject)
    options = simulation_options(seed, ideal, rough, specimen, sky, start, fault) if sim else None
    session_options = _session_options(speed, window, manual)
    with traced(trace):
        attended(
            lambda operator: runs.start(job, out, operator, options, session_options),
            out,
            json,
            units,
        )


def resume(
    folder: Annotated[Path, Argument(help="The run's folder.")],
    rig: Annotated[Path | None, Option(help="Another rig file than the run began with.")] = None,
    accept_changes: Annotated[
        bool, Option("--accept-changes", help="Go on with files that have changed.")
    ] = False,
    as_recorded: Annotated[
        bool, Option("--as-recorded", help="Go on with the files as the record holds them.")
    ] = False,
    fault: Faults = None,
    speed: Speed = None,
    window: Window = False,
    json: Json = False,
    units: UnitsOption = UnitSystem.SI,
    trace: Trace = None,
) -> None:
    """Go on after a stop, a crash or a power cut, from the last finished step."""
    from rig import runs
    from rig.cli.conclusion import attended

    if as_recorded and (accept_changes or rig):
        raise InputError("--as-recorded goes with neither --accept-changes nor --rig.")
    folder = folder.parent if folder.is_file() else folder
    session_options = _session_options(speed, window, False)
    how = rig, accept_changes, as_recorded, tuple(fault or ()), session_options, warn
    with traced(trace):
        attended(lambda operator: runs.resume(folder, operator, *how), folder, json, units)


def _session_options(speed: float | None, window: bool, manual: bool) -> "SessionOptions":
    from rig.remote.mailbox import SessionOptions

    if speed is not None and not speed > 0:
        raise InputError("--speed must be above 0.")
    return SessionOptions(speed or math.inf, window or manual, manual)
