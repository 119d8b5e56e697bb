"""The incidence angle modifier, for the report and for a terminal."""

from collections.abc import Iterator, Mapping, Sequence

from analysis.base.display_units import Units
from analysis.findings import Findings, rating_in
from analysis.rating.conventions import modifier_rows
from analysis.rating.fits import Incidence, ModifierEntry, ModifierRow
from analysis.report.blocks import Block, Image, Table, Text
from analysis.report.wording import Wording
from analysis.stats.estimate import Estimate

_NEAR = 2.0  # degrees beyond a tested angle that still count as tested
_SHORT = {"longitudinal": "KL", "transversal": "KT"}
_SYMBOLS = {None: "K", "longitudinal": "KL, along the tubes", "transversal": "KT, across the tubes"}


def measured_modifiers(result: Findings) -> list[tuple[str, float, Estimate]]:
    """Return each K that the test gave, with its symbol and its angle."""
    rows: Sequence[ModifierRow | ModifierEntry] = []
    if fit := result.unsteady:
        rows = fit.modifier_table
    elif result.incidence:
        rows = result.incidence.table[1:]
    return [(_SHORT.get(str(r.plane).removeprefix("incidence_"), "Kb"), r.angle, r.k) for r in rows]


def sheet_blocks(result: Findings) -> Iterator[Block]:
    """K at every 10°, as a data sheet has it."""
    rating, measured = rating_in(result), measured_modifiers(result)
    if not (rating and measured and (rows := modifier_rows(rating))):
        return
    header, *rows = rows
    for row in rows:
        own = [angle for symbol, angle, _ in measured if row[0] in (symbol, "Kb")]
        reach = max(own, default=0) + _NEAR
        row[1:] = [k + "*" * (10 * step > reach) for step, k in enumerate(row[1:], start=1)]
        if plane := next((p for p, short in _SHORT.items() if short == row[0]), None):
            row[0] = _SYMBOLS[plane]
    yield Text("subheading", "Incidence angle modifier")
    yield Table(["Incidence angle θ", *header[1:]], rows, "l" + "r" * (len(header) - 1))
    yield Text("note", "A star (*) marks values beyond the tested angles, which are extrapolated.")


def blocks(result: Findings, units: Units, svg: str) -> Iterator[Block]:
    found = result.incidence
    assert found is not None
    yield Text("heading", "Incidence angle modifier")
    yield Image(svg, "")
    for plane, symbol in _SYMBOLS.items():
        rows = [
            [f"{row.angle:.1f}°", units.interval(row.k), str(row.points)]
            for row in found.table[1:]
            if row.plane == plane
        ]
        if rows:
            yield Table(
                [f"{(plane or 'incidence').capitalize()} angle", symbol, "Points"], rows, "rrr"
            )
    if found.kd_basis:
        yield Text("note", Wording(result, units)(found.kd_basis))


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
