"""The incidence angle modifier, for the report and for a terminal."""

from collections.abc import Iterator, Mapping

from analysis.base.display_units import Units
from analysis.rating.fits import Incidence, ModifierRow
from analysis.report.blocks import Block, Image, Table, Text

_SYMBOLS = {None: "K", "longitudinal": "KL, along the tubes", "transversal": "KT, across the tubes"}


def blocks(found: Incidence, units: Units, svg: str) -> Iterator[Block]:
    yield Text("heading", "Incidence angle")
    yield Image(svg, "")
    for plane, symbol in _SYMBOLS.items():
        rows = [
            [f"{row.angle:.1f}°", units.interval(row.k), str(row.points)]
            for row in found.table[1:]
            if row.plane == plane
        ]
        if rows:
            yield Table([plane or "incidence", symbol, "points"], rows, "rrr")
    if found.kd_basis:
        yield Text("note", found.kd_basis)


def lines(found: Incidence, truth: Mapping[str, float]) -> Iterator[str]:
    def entry(number: int, row: ModifierRow) -> str:
        true = truth.get(f"table.{number}")
        return f"{row.k.value:.3f} at {row.angle:.1f}°" + (f" (true {true:.3f})" if true else "")

    for plane, symbol in _SYMBOLS.items():
        if listed := [
            entry(n, row) for n, row in enumerate(found.table) if n and row.plane == plane
        ]:
            yield f"{symbol}: {', '.join(listed)}"
    if found.kd_basis:
        yield found.kd_basis
