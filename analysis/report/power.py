"""The power under three skies, as the terminal and the report both show it."""

from collections.abc import Iterator, Sequence

from analysis.base.display_units import Units
from analysis.rating.editions import EDITIONS
from analysis.rating.model import Rating
from analysis.rating.modifiers import about_the_light
from analysis.rating.power import SkyPower
from analysis.report import tables
from analysis.report.blocks import Block, Text


def sky_blocks(rating: Rating, entries: Sequence[SkyPower], units: Units) -> Iterator[Block]:
    unit, edition = units.label("W"), EDITIONS[rating.edition]
    title = f"Power of one collector ({unit}) under the three skies of {edition}"
    yield Text("subheading", title)
    yield tables.power(entries, units, whole=True)
    sentences = (
        "Each row gives the beam + diffuse irradiance of a reference sky, at normal incidence.",
        "A negative power is given as 0.",
        sky_weather([rating], units),
        units.converted(about_the_light(rating)),
    )
    yield Text("note", " ".join(filter(None, sentences)))


def sky_weather(ratings: Sequence[Rating], units: Units) -> str:
    """Give the weather of the first rating's edition, as far as it bears on any of them."""
    edition, sentences = EDITIONS[ratings[0].edition], []
    if any(one.parameters.a3 or one.parameters.a6 or one.parameters.a7 for one in ratings):
        sentences.append(f"The wind is {units.text(edition.wind, 'm/s', '.2g')}.")
    if any(one.parameters.has_long_wave for one in ratings):
        flux = units.display("W/m²")
        each = ", ".join(f"{flux.of(sky.net_long_wave):.0f}" for sky in edition.skies)
        sentences.append(f"The net long-wave irradiance is {each} {flux.label}, in that order.")
    for uncovered in (one.parameters for one in ratings if one.kind == "unglazed"):
        if not uncovered.has_wind:
            sentences.append("With no wind terms, the power is for the wind of the test.")
        if not uncovered.has_long_wave:
            sentences.append("With no a4, the power under a clear sky may be too high.")
    return " ".join(dict.fromkeys(sentences))
