"""Options that several commands share."""

import os
from enum import StrEnum
from typing import Annotated

from typer import Option

from analysis.base.errors import InputError
from rig.cli.output import reader, say, warn

UNITS_VARIABLE = "HELIORIG_UNITS"
_NOTED = {"degC": "°C", "delta_degC": "K"}  # an angle is in degrees in either system


class UnitSystem(StrEnum):
    SI = "si"
    US = "us"


def check_units_variable() -> None:
    """A slip in the environment must not keep `off` from making a rig safe."""
    if (stated := os.environ.get(UNITS_VARIABLE, "")).casefold() not in ("", *UnitSystem):
        warn(f"{UNITS_VARIABLE} is '{stated}', but it must be si or us. It is ignored.")
        del os.environ[UNITS_VARIABLE]


def _choose(units: UnitSystem) -> UnitSystem:
    reader.units = units
    return units


Json = Annotated[bool, Option("--json", help="Print the result as one JSON object.")]
UnitsOption = Annotated[
    UnitSystem,
    Option(
        "--units",
        case_sensitive=False,
        envvar=UNITS_VARIABLE,
        callback=_choose,
        help="Show SI or US units. The values in JSON are always SI.",
    ),
]


def quantity(option: str, text: str, unit: str) -> float:
    """Return an option's value in `unit`, which is also the unit of a bare number."""
    from analysis.base.units import is_bare, number_in

    try:
        value = number_in(text, unit)
    except InputError as error:
        raise InputError(f"{option}: {error}.") from None
    if reader.units == UnitSystem.US and unit in _NOTED and is_bare(text):
        taken = f"{value:g} {_NOTED[unit]}"
        kind = "a difference of " * (unit == "delta_degC")
        say(
            f"note: {option} {text} has no unit, so it is taken as {kind}{taken}, which is "
            f"{reader.converted(taken)}. If you mean °F, write {option} {value:g}F."
        )
    return value
