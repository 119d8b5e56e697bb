"""A rating in each edition of ISO 9806, as the terminal and the report both show it."""

from collections.abc import Iterator

from analysis.base.display_units import Units
from analysis.rating.conventions import described, iso9806, lost_in_edition
from analysis.rating.editions import EDITIONS, NAMES_OF_2013
from analysis.rating.model import Rating
from analysis.report.blocks import Block, Table, Text
from analysis.stats.estimate import Estimate

_ROWS = (
    "eta0_hem",
    "eta0_b",
    "kd",
    *NAMES_OF_2013,
    "a7",
    "a8",
    "bu",
    "b1",
    "b2",
    "emittance_ratio",
)


def edition_blocks(rating: Rating, units: Units, even_if_equal: bool = False) -> Iterator[Block]:
    rated = rating.parameters
    if not (rated.a3 or rated.a6 or rated.a7 or rated.a8):
        yield from _one_edition(rating, units) if even_if_equal else ()
        yield Text("note", "These parameters are the same in ISO 9806:2013, 2017 and 2025.")
        return
    listings, rows = [iso9806(rating, year) for year in EDITIONS], []
    for name in _ROWS:
        (symbol, unit), old_name = described(name), NAMES_OF_2013.get(name)
        values = [listing.get(name, listing.get(old_name or name)) for listing in listings]
        if any(value is not None for value in values):
            cells = ["–" if v is None else units.interval(Estimate(v, 0.0, unit)) for v in values]
            rows.append(
                [f"{symbol}, {old_name}" if old_name else symbol, *cells, units.label(unit)]
            )
    yield Text("subheading", "In each edition of ISO 9806")
    yield Table(["", *map(str, EDITIONS), ""], rows, "lrrrl")
    origin = units.text(EDITIONS[2017].wind_origin, "m/s", ".2g")
    notes = [f"The reference wind speed is {origin} in the 2017 edition, and 0 in the other two."]
    notes += dict.fromkeys(lost for year in EDITIONS for lost in lost_in_edition(rating, year))
    yield from (Text("note", units.converted(note)) for note in notes)


def _one_edition(rating: Rating, units: Units) -> Iterator[Block]:
    listing = iso9806(rating)
    given = [(*described(name), listing[name]) for name in _ROWS if name in listing]
    header = [f"{symbol}\n{units.label(unit)}".strip() for symbol, unit, _ in given]
    row = [units.interval(Estimate(value, 0.0, unit)) for _, unit, value in given]
    yield Text("subheading", f"ISO 9806 parameters, based on the {rating.area_basis} area")
    yield Table(header, [row], "r" * len(row))
