"""Commands that set up, check and simulate a rig."""

import json as json_text
import math
import signal
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from analysis.base.errors import InputError, suggest
from rig.cli.options import Json, UnitsOption, UnitSystem
from rig.cli.output import not_made_safe, print_json, reader, say, say_error, warn
from rig.cli.simulating import (
    Faults,
    Ideal,
    Rough,
    Seed,
    Sky,
    SpecimenOption,
    Start,
    simulation_options,
)
from rig.cli.tracing import Trace, traced
from rig.config.examples import LABORATORIES, write_example

FASTEST = 1000.0  # times real time; the physics cannot keep up with much more


def init(
    folder: Annotated[Path, Argument(help="The folder for rig.toml and test.toml.")],
    outdoor: Annotated[
        bool, Option("--outdoor", help="Write the files for an outdoor stand.")
    ] = False,
    like: Annotated[
        str | None, Option(help=f"Copy an example laboratory: {', '.join(LABORATORIES)}.")
    ] = None,
) -> None:
    """Write an example rig file and test file for you to edit."""
    if like is not None:
        if outdoor:
            raise InputError("Give either --like or --outdoor.")
        if like.casefold() not in LABORATORIES:
            raise InputError(f"--like: '{like}' is not known; {suggest(like, LABORATORIES)}")
    rig, test = write_example(folder, like and like.casefold(), outdoor)
    print(f"Wrote {rig} and {test}. Give each instrument its address, then:")
    print(f"  heliorig check {rig}")
    print(f"  heliorig run {test} --rig {rig} --sim --out rehearsal")


def check(
    rig: Annotated[Path, Argument(help="The rig file.")],
    json: Json = False,
    trace: Trace = None,
    units: UnitsOption = UnitSystem.SI,
) -> None:
    """Show each instrument's identity, readings and faults. Nothing is switched on."""
    from analysis.base.display_units import Units
    from analysis.data.channel_units import shown_unit
    from analysis.report.text import aligned
    from rig.config.job import File, LoadedRig
    from rig.live.preflight import look_at, overdue_calibrations

    loaded = LoadedRig.of(File.read(rig))
    with traced(trace):
        found, recorded = look_at(loaded), loaded.layout.units
    instruments = {
        s.name: {
            "model": s.connection.model,
            "identity": s.identity,
            "error": s.trouble or None,
            "faults": list(s.faults),
        }
        for s in found.stations
    }
    readings = {
        name: {"value": found.values[name], "unit": recorded[name], "quality": str(reading.quality)}
        for name, reading in found.readings.items()
    }
    if json:
        findings = {"problems": found.problems, "warnings": found.warnings}
        print_json({"instruments": instruments, "readings": readings, **findings})
    else:
        stations = [
            (s.name, s.connection.link.place, s.identity or "NOT FOUND") for s in found.stations
        ]
        is_air = loaded.rig.blower is not None
        shown = {n: shown_unit(n, recorded[n], Units(units), is_air) for n in found.readings}
        values = [
            (
                name,
                f"{shown[name].of(found.values[name]):z.6g} {shown[name].label}"
                if quality == "good"
                else quality.upper(),
            )
            for name, (_, quality) in found.readings.items()
        ]
        print("\n".join([*aligned(stations), "", *aligned(values)]), flush=True)
    for warning in (*overdue_calibrations(loaded.rig), *found.warnings):
        warn(warning)
    for problem in found.problems:
        say_error(f"{problem}.")
    if found.problems:
        raise Exit(1)
    say("The rig is ready.")


def off(
    rig: Annotated[Path, Argument(help="The rig file.")],
    pump: Annotated[
        bool,
        Option("--pump", "--blower", help="Also stop the pump or blower, after everything else."),
    ] = False,
    json: Json = False,
    trace: Trace = None,
    units: UnitsOption = UnitSystem.SI,
) -> None:
    """Put the rig into its safe state, and confirm this on each instrument."""
    from analysis.report.text import aligned
    from rig.config.job import File
    from rig.live.switching_off import Actuators, switch_off

    try:
        actuators = Actuators.of(File.read(rig))
    except InputError as error:
        raise InputError(f"{error}\nNothing has been switched off.") from None
    with traced(trace):
        report = switch_off(actuators, pump)
    if json:
        print_json({"instruments": report.states, "not_safe": report.not_safe})
    else:
        states = [(name, reader.converted(state)) for name, state in report.states.items()]
        print("\n".join(aligned(states)), flush=True)
    description = reader.converted(report.description)
    for line in filter(None, [description, *map(not_made_safe, report.not_safe)]):
        say(line)
    if report.not_safe:
        raise Exit(1)


def sim(
    speed: Annotated[float, Option(help="How many times faster than real time to run.")] = 1.0,
    rig: Annotated[
        Path | None, Option(help="Simulate the instruments and wiring of this rig file.")
    ] = None,
    test: Annotated[
        Path | None, Option(help="A test file that gives the collector's size and fluid.")
    ] = None,
    serial: Annotated[
        bool, Option("--serial", help="Use virtual serial ports (pseudo-terminals).")
    ] = False,
    seed: Seed = None,
    ideal: Ideal = False,
    rough: Rough = False,
    specimen: SpecimenOption = None,
    sky: Sky = None,
    start: Start = None,
    fault: Faults = None,
    json: Annotated[bool, Option("--json", hidden=True)] = False,  # it prints nothing else anyway
) -> None:
    """Run simulated instruments on local ports of this PC, until you stop them."""
    import tomli_w

    from rig.config.job import File, LoadedRig, LoadedTest
    from rig.simulated_air import AIR
    from rig.simulated_specimen import demo_files, usual_rig, usual_specimen
    from rig.simulation import schedule_faults, simulated, table_of

    if math.isnan(speed) or not 0 < speed <= FASTEST:
        raise InputError(
            f"--speed must be above 0 and at most {FASTEST:.0f}; `run --sim` is faster."
        )
    real = LoadedRig.of(File.read(rig)) if rig else None
    is_air = real.rig.blower is not None if real else specimen == AIR
    subject = LoadedTest.of(File.read(test) if test else demo_files(None, False, AIR * is_air)[0])
    real, specimen = real or LoadedRig.of(usual_rig(subject)), specimen or usual_specimen(subject)
    options = simulation_options(seed, ideal, rough, specimen, sky, start, fault)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with (
        suppress(KeyboardInterrupt),
        simulated(real, subject, options, serial=serial) as (laboratory, document),
        tempfile.TemporaryDirectory(prefix="heliorig-") as folder,
    ):
        schedule_faults(laboratory, options)
        document["simulation"] = {"speed": speed, **laboratory.console}
        path = Path(folder) / "rig.toml"
        path.write_text(tomli_w.dumps(document), encoding="utf-8")
        instruments = {
            role: {
                key: value
                for key, value in table_of(role, document).items()
                if key in ("model", *address, "unit")
            }
            for role, address in laboratory.addresses.items()
        }
        laboratory.run_freely(speed)
        print(
            json_text.dumps(
                {"rig": str(path), "instruments": instruments, "console": laboratory.console}
            ),
            flush=True,
        )
        say("The simulated instruments are running. Press Ctrl-C to stop them.")
        while True:
            time.sleep(0.2)
