"""The command that takes or checks a simulator's light map."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from analysis.base.errors import InputError
from rig.cli.options import Json, UnitsOption, UnitSystem
from rig.cli.output import print_json, reader, say

USUAL_SPACING = "150 mm"


def light_map(
    file: Annotated[
        Path, Argument(help="The file of the map. If it is new, you are asked for each reading.")
    ],
    width: Annotated[
        str | None, Option(help='The width of the collector, such as "1.1 m" or "43 in".')
    ] = None,
    length: Annotated[
        str | None, Option(help="The length of the collector, with its unit.")
    ] = None,
    spacing: Annotated[
        str | None, Option(help=f"The distance between points. [for a new map: {USUAL_SPACING}]")
    ] = None,
    standard: Annotated[
        str, Option(help="The standard whose limits apply: iso9806 or ashrae93.")
    ] = "iso9806",
    json: Json = False,
    units: UnitsOption = UnitSystem.SI,
) -> None:
    """Record or check the irradiance map of a solar simulator.

    Nothing is switched on or off. Readings are typed in W/m², whatever --units is.
    """
    from analysis.base.toml import validate
    from analysis.data.profile import Profile, limits_of
    from analysis.data.setup.light import Light
    from analysis.data.setup.light_files import read_map
    from analysis.data.setup.sections import Analysis
    from analysis.data.simulator import map_summary
    from analysis.methods.shared.checks import check_light_map

    standard = validate(Analysis, {"standard": standard}, "--standard").standard
    limits = validate(Profile, limits_of(standard, None), standard).simulator
    _complete(file, width, length, spacing or USUAL_SPACING)
    table = read_map(file)
    stated = {"spacing": spacing} if spacing and "spacing" not in table else {}
    mapped = map_summary(validate(Light, {"map": table, **stated}, file))
    assert mapped is not None
    checks = list(check_light_map(mapped, limits))
    if json:
        print_json({**vars(mapped), "conformity": checks})
    else:
        ratio = f", {mapped.factor:.4f} times the pyranometer's reading" if mapped.factor else ""
        lines = [f"Mean irradiance: {mapped.mean:.1f} W/m²" + ratio]
        lines += [f"{c.status}: {c.requirement} ({c.detail})" for c in checks]
        print("\n".join(map(reader.converted, lines)))
    if any(check.status == "breached" for check in checks):
        raise Exit(1)


def _complete(file: Path, width: str | None, length: str | None, spacing: str) -> None:
    from rig import light_mapping

    if file.exists():
        points = light_mapping.begun(file)
        if (width or length) and all(point.readings for point in points):
            raise InputError(f"{file} exists, and is never overwritten. Give another name.")
    elif width and length:
        sizes = {"--width": width, "--length": length, "--spacing": spacing}
        points = light_mapping.planned(*(_metres(*size) for size in sizes.items()))
    else:
        raise InputError(
            f"{file}: there is no such file. For a new map, give --width and --length."
        )
    if all(point.readings for point in points):
        return
    say(
        "At each point, type the probe's reading in W/m². After a space, you may add what the "
        f"test's own pyranometer reads then. Type {light_mapping.BACK} to repeat a point."
    )
    try:
        light_mapping.take(points, file, _ask, say)
    except (EOFError, KeyboardInterrupt):
        say(f"\nThe readings so far are in {file}. Repeat the command to continue.")
        raise Exit(1) from None


def _metres(option: str, text: str) -> float:
    from analysis.base.units import parse_quantity

    try:
        metres = parse_quantity(text, "m")
    except InputError as error:
        raise InputError(f"{option}: {error}") from None
    if metres <= 0:
        raise InputError(f"{option} must be above 0.")
    return metres


def _ask(prompt: str) -> str:
    print(reader.converted(prompt), end="", file=sys.stderr, flush=True)
    return input()
