"""The command that guides the first hour on a new rig."""

from itertools import count
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from analysis.base.errors import InputError
from rig.cli.options import Json, UnitsOption, UnitSystem
from rig.cli.output import not_made_safe, print_json, reader, say, say_error, warn
from rig.cli.simulating import Faults, Ideal, Rough, Seed, SpecimenOption, simulation_options
from rig.cli.tracing import Trace, check_outside, traced


def commission(
    rig: Annotated[Path, Argument(help="The rig file. It is never changed.")],
    test: Annotated[
        Path | None, Option(help="A test file that gives the collector's area, fluid and flow.")
    ] = None,
    out: Annotated[
        Path | None, Option(help="A new folder for the protocol. [default: commissioning]")
    ] = None,
    yes: Annotated[bool, Option("--yes", help="Do every step, and ask no questions.")] = False,
    sim: Annotated[bool, Option("--sim", help="Practise on a simulation of the rig.")] = False,
    seed: Seed = None,
    ideal: Ideal = False,
    rough: Rough = False,
    specimen: SpecimenOption = None,
    fault: Faults = None,
    json: Json = False,
    trace: Trace = None,
    units: UnitsOption = UnitSystem.SI,
) -> None:
    """Check a new rig step by step: its wiring, its loops and its interlocks."""
    from analysis.base.display_units import Units
    from analysis.base.jsonable import plain
    from analysis.data.record.writer import RecordError
    from rig import commissioning, runs
    from rig.cli.questions import QuestioningTerminal
    from rig.config.job import File

    if not sim and (seed is not None or ideal or rough or specimen or fault):
        raise InputError("--seed, --ideal, --rough, --specimen and --fault need --sim.")
    rig_file = File.read(rig)
    if not sim:
        with traced(trace):
            runs.make_safe_first([rig_file], warn)
    options = simulation_options(seed, ideal, rough, specimen, None, None, fault) if sim else None
    names = (Path("commissioning" + f"-{number}" * (number > 1)) for number in count(1))
    folder = out or next(name for name in names if not name.exists())
    test_file = File.read(test) if test else None
    check_outside(trace, folder)
    try:
        with traced(trace), QuestioningTerminal(yes, Units(units)) as terminal:
            protocol = commissioning.commission(
                rig_file, test_file, folder, terminal, terminal, options, Units(units)
            )
    except RecordError as error:
        say_error(error)
        raise Exit(1) from None
    if json:
        print_json({**plain(protocol), "folder": str(folder)})
    else:
        print(protocol.markdown(Units(units)), flush=True)
    say(f"Wrote {commissioning.PROTOCOL} and {commissioning.SETTINGS} in {folder}")
    for cause in filter(None, [protocol.stopped, *(found.text for found in protocol.faults)]):
        say_error(cause)
    left_as = reader.converted(protocol.left_as)
    for line in filter(None, [left_as, *map(not_made_safe, protocol.not_safe)]):
        say(line)
    if not protocol.has_passed:
        raise Exit(1)
