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
    bool,
    Option(
        "--window",
        help="Answer the test's requests in the window (heliorig gui), instead of at the keyboard.",
    ),
]


def demo(
    out: Annotated[
        Path | None,
        Option(help="A new folder for the record and results. [default: heliorig-demo]"),
    ] = None,
    outdoor: Annotated[
        bool,
        Option("--outdoor", help="Simulate an outdoor test on a tracker, under passing clouds."),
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
    """Run a complete test on a simulated rig. No hardware is needed.

    The test follows Simon's programme, and its results are compared with the true values of the
    simulated collector. If --specimen is a design, it is tested at the inlet temperatures of that
    design, and also compared with its prediction.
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
    rig: Annotated[
        Path | None, Option(help="The rig file. With --sim or --dry-run, it may be left out.")
    ] = None,
    out: Annotated[Path | None, Option(help="A new folder for the record and results.")] = None,
    sim: Annotated[bool, Option("--sim", help="Run on a simulation of the rig.")] = False,
    dry_run: Annotated[
        bool, Option("--dry-run", help="List the steps and their durations, and run nothing.")
    ] = False,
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
    """Run the test that a test file describes, and write its report."""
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
    rig: Annotated[
        Path | None, Option(help="Use this rig file instead of the one that the run began with.")
    ] = None,
    accept_changes: Annotated[
        bool, Option("--accept-changes", help="Continue although the rig or test file has changed.")
    ] = False,
    as_recorded: Annotated[
        bool,
        Option(
            "--as-recorded",
            help="Continue with the copies of the rig and test files that are in the record.",
        ),
    ] = False,
    fault: Faults = None,
    speed: Speed = None,
    window: Window = False,
    json: Json = False,
    units: UnitsOption = UnitSystem.SI,
    trace: Trace = None,
) -> None:
    """Continue a run after a stop, a crash or a power cut."""
    from rig import runs
    from rig.cli.conclusion import attended

    if as_recorded and (accept_changes or rig):
        raise InputError("--as-recorded cannot be used with --accept-changes or --rig.")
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
