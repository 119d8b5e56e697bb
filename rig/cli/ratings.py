"""Commands that work on a collector's coefficients."""

from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from analysis.base.errors import InputError
from analysis.base.notices import Notice
from rig.cli.options import Json, UnitsOption, UnitSystem, quantity
from rig.cli.output import print_json, say, warn

if TYPE_CHECKING:
    from analysis.rating.model import Rating

_RATING = "A run, a result.json or its folder, or a .toml file of coefficients."
_SCATTER_ONLY = "The intervals cover scatter only. They leave out the errors of the sensors."


class AreaBasis(StrEnum):
    GROSS = "gross"
    APERTURE = "aperture"
    ABSORBER = "absorber"


class Convention(StrEnum):
    ISO9806 = "iso9806"
    SRCC = "srcc"
    SAM = "sam"
    ENERGYPLUS = "energyplus"


def convert(
    collector: Annotated[Path, Argument(help=_RATING)],
    area: Annotated[
        AreaBasis | None,
        Option(case_sensitive=False, help="Give the coefficients for this reference area."),
    ] = None,
    flow: Annotated[
        str | None,
        Option(help='Convert to this mass flow, such as "0.01 kg/(s*m^2)" or "250 lb/h".'),
    ] = None,
    to: Annotated[
        Convention | None,
        Option(
            case_sensitive=False,
            help="Print the coefficients in the form that this standard or program needs.",
        ),
    ] = None,
    json: Json = False,
    units: UnitsOption = UnitSystem.SI,
    edition: Annotated[
        str | None,
        Option(
            help="The edition of ISO 9806: 2013, 2017 or 2025. It applies to --to iso9806, and to "
            "the power under blue, hazy and grey skies."
        ),
    ] = None,
    excess: Annotated[
        list[str] | None,
        Option(
            metavar="DIFFERENCE",
            help="A mean fluid temperature above ambient (Tm − Ta) for the power tables, such as "
            "30K or 54F. A number with no unit is in K. Repeat the option for more.",
        ),
    ] = None,
) -> None:
    """Convert a result to another reference area, flow or program."""
    from analysis.base.display_units import Units
    from analysis.collectors import load_rating
    from analysis.rating import conventions
    from analysis.rating.editions import EDITIONS, HELD, year_of_edition
    from analysis.report.ratings import rating_document, rating_lines

    year = year_of_edition(edition or HELD)
    excesses = sorted({quantity("--excess", one, "delta_degC") for one in excess or ()})
    if not all(-100 <= one <= 600 for one in excesses):
        raise InputError("--excess must be from -100 to 600 K.")
    if edition and to not in (None, Convention.ISO9806):
        raise InputError(f"--edition applies to ISO 9806, and cannot be used with --to {to}.")
    rating = load_rating(collector)
    if to:
        conventions.require_convention(rating, to)
    warnings: list[Notice] = []
    rating = _referred(rating, area, flow, warnings if to else None)
    warnings = [*rating.notices, *warnings]
    rating = replace(rating, edition=year) if edition else rating
    if rating.errors and not rating.calibrated:
        warnings.append(Notice("scatter-only", _SCATTER_ONLY))
    warnings += conventions.about_the_modifier(rating, to) if to else ()
    for written in [year] if to is Convention.ISO9806 else EDITIONS if json and not to else ():
        warnings += conventions.lost_in_edition(rating, written)
    warnings, document = list(dict.fromkeys(warnings)), {}
    if to is Convention.ISO9806:
        document[to.value] = conventions.iso9806(rating, year)
        text = conventions.iso9806_text(rating, year)
    elif to:
        _, listing, as_text = conventions.CONVENTIONS[to]
        document[to.value], text = listing(rating), as_text(rating)
    else:
        text = "\n".join(rating_lines(rating, Units(units), excesses))
    if json:
        named = {"iso9806_edition": str(EDITIONS[year])} if to is Convention.ISO9806 else {}
        print_json({**rating_document(rating, excesses), **document, **named, "warnings": warnings})
    else:
        print(text)
    for warning in warnings:
        warn(warning)


def _referred(
    rating: "Rating", area: str | None, flow: str | None, of_a_convention: list[Notice] | None
) -> "Rating":
    """A convention is on the gross area unless another is asked for, and adds its warnings."""
    from analysis.base.quantities import parse_flow
    from analysis.rating.conventions import on_gross_area
    from analysis.rating.conversions import at_flow, on_area

    if area:
        rating = on_area(rating, area)
    elif of_a_convention is not None:
        rating = on_gross_area(rating, of_a_convention)
    if not flow:
        return rating
    try:
        mass_flow = parse_flow(flow).mass_flow(rating.parameters.area)
    except InputError as error:
        raise InputError(f"--flow: {error}.") from None
    return at_flow(rating, mass_flow)


def compare(
    collectors: Annotated[list[Path], Argument(help=f"Two or more collectors. {_RATING}")],
    same_sensors: Annotated[
        bool,
        Option(
            "--same-sensors",
            help="The tests used the same sensors and calibrations, so those errors cancel.",
        ),
    ] = False,
    out: Annotated[
        Path, Option(help="The folder for the plot. No earlier plot is overwritten.")
    ] = Path(),
    json: Json = False,
    units: UnitsOption = UnitSystem.SI,
) -> None:
    """Compare the efficiency curves of two or more collectors.

    It says whether each differs from the first by more than the 95 % uncertainty.
    """
    from analysis.base.display_units import Units
    from analysis.collectors import compare as compare_collectors
    from analysis.report.ratings import comparison_lines, write_overlay

    found = compare_collectors(*collectors, same_sensors=same_sensors)
    plot = write_overlay(found, out, Units(units))
    if json:
        print_json({**found.to_dict(), "plot": str(plot)})
    else:
        print("\n".join(comparison_lines(found, Units(units))), flush=True)
    for warning in found.warnings:
        warn(warning)
    say(f"Wrote {plot}")
