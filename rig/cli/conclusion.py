"""What the commands that run tests show: the plan before, and the results after."""

import sys
from collections.abc import Callable, Iterator
from contextlib import redirect_stdout
from dataclasses import asdict
from pathlib import Path
from typing import Any

import typer

from analysis.base.display_units import Units
from analysis.base.errors import InputError
from analysis.base.files import replacing
from analysis.base.phrases import count, duration
from analysis.data.record.schema import FILE_NAME
from analysis.data.record.writer import RecordError
from procedures.bench import Operator
from procedures.rehearsal import PlannedStep
from rig.cli.operator import TerminalOperator
from rig.cli.output import not_made_safe, print_json, publish, reader, say, say_error, warn
from rig.config.job import LoadedRig, LoadedTest, recorded_file
from rig.live.session import NotReadyError, Outcome
from rig.runs import simulation_of
from rig.simulation import plant_design
from sim_hardware.physics.designed import DesignedSpecimen


def show_plan(steps: list[PlannedStep], json: bool) -> None:
    seconds, points = sum(step.seconds for step in steps), sum(step.points for step in steps)
    if json:
        print_json(
            {"steps": [asdict(step) for step in steps], "points": points, "hours": seconds / 3600}
        )
        return
    start = 0.0
    for number, step in enumerate(steps, start=1):
        operator = "  (needs the operator)" * step.needs_operator
        timing = f"at {start / 3600:5.1f} h  {duration(step.seconds):>11}"
        print(f"{number:3}  {timing}  {reader.converted(step.name)}{operator}")
        start += step.seconds
    print(
        f"{count(len(steps), 'step')}, {count(points, 'point')}, about {seconds / 3600:.1f} hours."
    )


def attended(sit: Callable[[Operator], Outcome], folder: Path, json: bool, units: str) -> None:
    """Run a session with progress on the terminal, then analyse whatever it has recorded."""
    try:
        # What a user's procedure prints must not spoil the JSON.
        with redirect_stdout(sys.stderr), TerminalOperator(Units(units)) as operator:
            outcome = sit(operator)
    except (NotReadyError, RecordError) as error:
        say_error(error)
        raise typer.Exit(1) from None
    for line in (ending := list(_ending(outcome, folder))):
        say(line)
    try:
        _conclude(folder, outcome, json, Units(units))
    finally:
        for line in ending:  # again, since the results have pushed it off the screen
            say(line)
    if outcome.cause or outcome.still_on:
        raise typer.Exit(1)


def _ending(outcome: Outcome, folder: Path) -> Iterator[str]:
    state = reader.converted(outcome.state)
    if outcome.cause:
        yield f"error: {reader.converted(outcome.cause).rstrip('.')}."
        quoted = f'"{folder}"' if " " in str(folder) else folder
        yield f"{state} To continue, type: heliorig resume {quoted}".strip()
    elif state:
        yield state
    yield from map(not_made_safe, outcome.still_on)


def _conclude(folder: Path, outcome: Outcome, json: bool, units: Units) -> None:
    from analysis.base.jsonable import to_json
    from analysis.data.record.reader import read_record
    from analysis.pipeline import analyse_dataset, load, with_prediction
    from analysis.report.folder import write_result
    from rig.truth import specimen_truth

    written: list[Path] = []
    extra: dict[str, Any] = {}
    try:
        data = load([folder], None)
    except InputError as error:  # a disk so full that SQLite cannot even open its index
        warn(str(error))
        raise typer.Exit(1) from None
    result = analyse_dataset(data)
    record = read_record(folder)
    if options := simulation_of(record):
        test = LoadedTest.of(recorded_file(record.latest, "test"), record.latest)
        design = plant_design(LoadedRig.of(recorded_file(record.latest, "rig")), test, options)
        extra["truth"] = specimen_truth(design, data, result)
        if isinstance(design.specimen, DesignedSpecimen):
            result = with_prediction(result, design.specimen.design, [])
    if outcome.cause:
        extra["stopped"] = outcome.cause
    if outcome.was_finished and _is_up_to_date(folder):
        say("The run had already finished. Nothing was run, and its files are left as they are.")
        publish(result, json, units, written, extra)
        return
    try:
        written = write_result(result, folder, units)
        if "truth" in extra:
            with replacing(folder / "truth.json") as draft:
                draft.write_text(to_json(extra["truth"]) + "\n", encoding="utf-8")
    except InputError as error:
        warn(f"{error} No data is lost. Run `heliorig analyse {folder}` later.")
    publish(result, json, units, written, extra)


def _is_up_to_date(folder: Path) -> bool:
    """A result that is newer than the record may have been corrected, and signed."""
    from analysis.report.folder import RESULT

    record, result = folder / FILE_NAME, folder / RESULT
    return result.exists() and result.stat().st_mtime >= record.stat().st_mtime
