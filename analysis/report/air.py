"""An air heater's rating at each flow, for the terminal and the report."""

from collections.abc import Iterator, Mapping

from analysis.base.display_units import Units
from analysis.findings import Findings
from analysis.methods.steady_state.air import FlowRating
from analysis.rating.fits import COEFFICIENTS
from analysis.report import tables
from analysis.report.blocks import Block, Image, Table, Text
from analysis.stats.estimate import Estimate

_ROWS = {
    "efficiency": "Efficiency, inlet at ambient",
    **{n: tables.LABELS["steady_state"][n] for names in COEFFICIENTS.values() for n in names},
    "leak": "Air leakage, inwards",
    "leak_share": "Air leakage / inlet flow",
}
_FLOWS_ABREAST = 4


def flow_ratings(result: Findings) -> list[FlowRating]:
    return [one for one in result.flow_effect or () if isinstance(one, FlowRating)]


def rated_quantities(rating: FlowRating) -> Iterator[tuple[str, Estimate]]:
    return ((label, found) for key, label in _ROWS.items() if (found := getattr(rating, key)))


def air_blocks(
    result: Findings,
    units: Units,
    svgs: Mapping[str, str],
    truth: Mapping[str, Mapping[str, float]] | None = None,
) -> Iterator[Block]:
    if not (ratings := flow_ratings(result)):
        return
    yield Text("subheading", "Rating at each flow")
    truths = [(truth or {}).get(f"flow_effect.{number}", {}) for number in range(len(ratings))]
    for first in range(0, len(ratings), _FLOWS_ABREAST):
        shown = slice(first, first + _FLOWS_ABREAST)
        yield _table(ratings[shown], truths[shown], units)
    note = "The flows are of moist air. Each rating is valid only at its own flow."
    if doubts := tables.doubts(result, tables.OVERALL):
        note += f" Cautions: {doubts}."
    yield Text("note", note)
    if "air-flows" in svgs:
        yield Image(svgs["air-flows"], "")


def _table(ratings: list[FlowRating], truths: list[Mapping[str, float]], units: Units) -> Table:
    def cell(estimate: Estimate | None, true: float | None) -> str:
        if estimate is None:
            return "–"
        beside = "" if true is None else f" (true {units.rounded_like(estimate, true)})"
        return units.interval(estimate) + beside

    rows = [["Points", *(str(rating.points) for rating in ratings), ""]]
    for key, label in _ROWS.items():
        estimates: list[Estimate | None] = [getattr(rating, key) for rating in ratings]
        if known := next(filter(None, estimates), None):
            cells = map(cell, estimates, (true.get(key) for true in truths))
            rows.append([label, *cells, units.label(known.unit)])
    rises = [f"{units.display('K').of(r.t_rise):.1f}" if r.t_rise else "–" for r in ratings]
    rows.append(["Temperature rise, inlet at ambient", *rises, units.label("K")])
    flows = [units.text(rating.mass_flow, "kg/s", ".4g") for rating in ratings]
    return Table(["Mass flow", *flows, ""], rows, f"l{'r' * len(ratings)}l")
