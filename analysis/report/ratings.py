"""A rating, and a comparison of several, as they are shown."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from analysis.base.display_units import Units
from analysis.rating.comparison import Comparison, Difference, ModifierDifference, SkyDifference
from analysis.rating.conventions import about_the_rows, iso9806, modifier_rows
from analysis.rating.editions import EDITIONS, HELD
from analysis.rating.fits import ModifierEntry
from analysis.rating.model import Rating
from analysis.rating.modifiers import about_the_light, with_beam_and_diffuse
from analysis.rating.parameters import FURTHER
from analysis.rating.power import IRRADIANCES, power_table, sky_power_table
from analysis.report import tables
from analysis.report.blocks import Text
from analysis.report.editions import edition_blocks
from analysis.report.power import sky_blocks, sky_weather
from analysis.report.text import aligned, as_text, lines_of
from analysis.stats.estimate import Estimate

_LABELS = {
    **tables.LABELS["steady_state"],
    "b0": "b0",
    **{name: name for name in ("a3", "a4", "a5", "a6", "a7", "a8")},
    "eta0_b": "η0,b",
    "kd": "Kd",
    "electrical_efficiency": "electrical efficiency",
    "temperature_coefficient": "temperature coefficient",
    **{f"pressure_drop_{name}": f"pressure drop, {name}" for name in "ab"},
    **{f"stagnation_{how}": f"stagnation, {how}" for how in ("measured", "estimated")},
}


def _estimates(rating: Rating) -> dict[str, Estimate]:
    split = with_beam_and_diffuse(rating)
    shown = split if split.parameters.kd else rating
    return {name: shown[name] for name in _LABELS if name in shown.parameters.known}


def _by_path(rating: Rating) -> dict[str, Any]:
    """The results of further tests are in sections, as in a result."""
    document: dict[str, Any] = _estimates(rating)
    for path, name in FURTHER.items():
        if name in document:
            section, key = path.split(".")
            document.setdefault(section, {})[key] = document.pop(name)
    if (drop := rating.parameters.pressure_drop(rating.mass_flow)) is not None:
        document["pressure_drop"]["at_mass_flow"] = drop
    if rating.other_flows:
        document["other_flows"] = [other.mass_flow for other in rating.other_flows]
    return document


def rating_document(rating: Rating, excesses: Sequence[float] = ()) -> dict[str, Any]:
    planes = rating.modifier_tables.items()
    return {
        "name": rating.name,
        "kind": rating.kind,
        "area": rating.parameters.area,
        "area_basis": rating.area_basis,
        "mass_flow": rating.mass_flow,
        "edition": str(EDITIONS[HELD]),
        **_by_path(rating),
        "notes": rating.notes,
        "kd_source": about_the_light(rating),
        "modifier_table": [
            ModifierEntry(plane, angle, k) for plane, table in planes for angle, k in table
        ],
        "editions": {str(year): iso9806(rating, year) for year in EDITIONS},
        "power_table": power_table(rating, excesses),
        "sky_power_table": sky_power_table(rating, excesses),
        "sky_edition": str(EDITIONS[rating.edition]),
    }


def rating_lines(rating: Rating, units: Units, excesses: Sequence[float] = ()) -> Iterator[str]:
    area, flow = (
        units.text(rating.parameters.area, "m²"),
        units.text(rating.mass_flow, "kg/s", ".3g"),
    )
    yield f"{rating.name}: {area} {rating.area_basis}, {flow} of {rating.fluid}\n"
    yield from aligned(
        [
            (_LABELS[n], units.interval(e), units.label(e.unit))
            for n, e in _estimates(rating).items()
        ]
    )
    if (drop := rating.parameters.pressure_drop(rating.mass_flow)) is not None:
        yield f"The pressure drop at this flow is {units.text(drop, 'Pa')}."
    yield from map(units.converted, rating.notes)
    if others := [units.text(other.mass_flow, "kg/s", ".3g") for other in rating.other_flows]:
        yield f"It was also rated at {', '.join(others)}: see --flow."
    if rating.parameters.b0 is None and (rows := modifier_rows(rating)):
        yield from ("", *aligned(rows), about_the_rows(rating))
    yield from as_text(edition_blocks(rating, units))
    for whole in (False, True):
        yield from ("", tables.power_title(units, whole))
        yield from lines_of(tables.power(power_table(rating, excesses), units, whole))
    yield "* outside the tested temperatures"
    yield from map(units.converted, rating.remarks)
    yield from as_text(sky_blocks(rating, sky_power_table(rating, excesses), units))


def comparison_lines(comparison: Comparison, units: Units) -> Iterator[str]:
    sensors = "the same sensors" if comparison.same_sensors else "independent calibrations"
    flux, first = units.text(IRRADIANCES[0], "W/m²", ".0f"), comparison.ratings[0]
    yield f"On the {comparison.area_basis} area, for {sensors}. Power is at {flux}, by Tm − Ta."
    yield f"The coefficients are those of {comparison.edition}."
    for pair, other in zip(comparison.others, comparison.ratings[1:], strict=True):
        yield f"\nA: {comparison.first}\nB: {pair.name}"
        yield from _difference_lines([*pair.differences, *pair.modifiers], units)
        verdict = "differs by more than" if pair.differs else "agrees within"
        yield f"The power {verdict} its uncertainty."
        if not pair.differs and any(one.significant for one in pair.modifiers):
            yield "That is at normal incidence. At an angle, K differs."
        yield f"\nUnder the three skies of {EDITIONS[first.edition]}:"
        yield from _difference_lines(pair.sky_power_table, units)
        notes = [sky_weather((first, other), units)]
        notes += [f"A: {about_the_light(first)}", f"B: {about_the_light(other)}"]
        yield from as_text(Text("note", note) for note in notes if note)


def _difference_lines(differences: Sequence[Difference], units: Units) -> Iterator[str]:
    rows = [
        (
            _label(one, units),
            *map(units.interval, (one.first, one.other, one.difference)),
            units.label(one.difference.unit),
            "DIFFERS" * one.significant,
        )
        for one in differences
    ]
    return aligned([("", "A", "B", "B − A", "", ""), *rows])


def _label(difference: Difference, units: Units) -> str:
    if isinstance(difference, ModifierDifference):
        return f"K, {difference.plane} {difference.angle:.0f}°"
    if difference.excess is None:
        return _LABELS[difference.quantity]
    name = f"{difference.sky} sky" if isinstance(difference, SkyDifference) else "power"
    return f"{name}, {units.text(difference.excess, 'K', '.0f')}"


def write_overlay(comparison: Comparison, folder: Path, units: Units) -> Path:
    from analysis.report.figures.comparison import overlay
    from analysis.report.figures.style import write_new_picture

    return write_new_picture(folder, "comparison", partial(overlay, comparison, units), 3.2)
