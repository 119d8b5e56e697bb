"""The report's sections on each test, on uncertainty, and on other forms of the result."""

from collections.abc import Iterator, Mapping

import numpy as np

from analysis.base.display_units import Units
from analysis.base.notices import Notice
from analysis.findings import Findings, rating_in
from analysis.rating.conventions import (
    CONVENTIONS,
    about_the_modifier,
    conventions_for,
    on_gross_area,
)
from analysis.rating.conversions import on_area
from analysis.rating.parameters import UNITS, WEATHER_TERMS
from analysis.report import incidence, tables, unsteady
from analysis.report.air import air_blocks
from analysis.report.annual import annual_blocks
from analysis.report.blocks import Block, Image, Table, Text
from analysis.report.editions import edition_blocks
from analysis.report.power import sky_blocks
from analysis.report.prediction import comparison_blocks
from analysis.stats.budget import SCATTER_ONLY, Contribution

_CURVES = tables.LABELS["steady_state"]
_SMALL_SHARE = 0.005


def tests(result: Findings, units: Units, svgs: Mapping[str, str]) -> Iterator[Block]:
    if "efficiency" in svgs and result.rating_conditions is None and "air-flows" not in svgs:
        yield Text("heading", "The points")
        yield Image(svgs["efficiency"], "")
    yield from _rating(result, units, svgs)
    yield from unsteady.sections(result, units, svgs)
    if result.power_table:
        yield Text("subheading", f"Power on the {result.collector.area_basis} area")
        yield tables.power(result.power_table, units, whole=False)
        yield Text("note", tables.POWER_MARKS)
    if result.sky_power_table and (rating := rating_in(result)):
        yield from sky_blocks(rating, result.sky_power_table, units)
    if result.flux_independence:
        yield Text("heading", "Flux independence")
        yield Image(svgs["flux"], f"{tables.flux_sentence(result, units)}.")
    if result.rating_conditions:  # else the first page has them
        yield from air_blocks(result, units, svgs)
    if tables.flow_effects(result):
        yield Text("heading", "Flow")
        yield Image(svgs["flow"], "Bars are 95 % intervals, which the flows largely share.")
        yield tables.flows(result, units)
        yield Text("note", f"FR·UL and F′UL are in {units.label('W/(m²K)')}.")
    if result.incidence:
        yield from incidence.blocks(result.incidence, units, svgs["incidence"])
    if "transient" in svgs:
        yield Text("heading", "Transients")
        caption = "Each method gives another heat capacity, because a collector is not one lump."
        yield Image(svgs["transient"], caption)
    if booster := result.booster:
        x = units.display("m²K/W")
        costs = [units.interval(row.cost_ratio) for row in booster.cost or ()] or ["–"] * len(
            booster.gain
        )
        rows = [
            [f"{x.of(row.x):.3g}", units.interval(row.gain), cost]
            for row, cost in zip(booster.gain, costs, strict=True)
        ]
        yield Text("heading", "Mirror boosters")
        yield Image(svgs["booster"], "")
        yield Table([f"(Ti − Ta)/G, {x.label}", "energy gain", "relative cost"], rows, "rrr")


def _rating(result: Findings, units: Units, svgs: Mapping[str, str]) -> Iterator[Block]:
    if not (found := result.diagnostics):
        return
    normality = "" if found.normality_p is None else f"; normality p = {found.normality_p:.2g}"
    outliers = "Outliers are ringed, and are still in the fit." if found.outliers else "No outlier."
    yield Text("heading", "Residuals of the rating")
    yield Image(
        svgs["residuals"],
        f"Root mean square {found.rms:.4f}; r² {found.r_squared:.5f}{normality}. {outliers} "
        f"The line misses a point by up to {found.line_misfit:.4f}.",
    )


def uncertainty(result: Findings, units: Units) -> Iterator[Block]:
    if not (budgets := result.uncertainty):
        return
    yield Text("heading", "Uncertainty")
    stated = ", ".join(f"{name} {text}" for name, text in budgets.stated.items())
    method = (
        f"Stated standard uncertainties (k = 1): {stated}. Each is shared by all points, and was "
        "carried through the whole analysis. Sources are taken as independent, and combined after "
        "the GUM."
    )
    left_out = f" Not stated, and so left out: {', '.join(budgets.not_stated)}."
    yield Text("lead", method + left_out * bool(budgets.not_stated) if stated else SCATTER_ONLY)
    rows = []
    for path, label, estimate in tables.headline_estimates(result):
        size, entries = units.display(estimate.unit).size, budgets.budgets.get(path, [])
        sources = [_contribution(e, size) for e in entries if e.share >= _SMALL_SHARE]
        if entries:
            figures = units.interval(estimate), units.label(estimate.unit)
            rows.append([label, *figures, ", ".join(sources)])
    header = ["result", "value ± u95", "unit", "standard uncertainty by source (share of variance)"]
    yield Table(header, rows, "lrlw")
    if budgets.correlation:
        pairs = (
            f"{' and '.join(_CURVES[name] for name in pair.split(','))} {value:z.2f}"
            for pair, value in budgets.correlation.items()
        )
        yield Text("note", f"Correlations: {'; '.join(pairs)}.")


def _contribution(entry: Contribution, size: float) -> str:
    deviation = np.format_float_positional(abs(entry.effect) / size, 2, fractional=False, trim="-")
    return f"{entry.source} {deviation} ({100 * entry.share:.0f} %)".replace(" ", "\xa0")


def prediction(result: Findings, units: Units, svgs: Mapping[str, str]) -> Iterator[Block]:
    if result.prediction:
        yield Text("heading", "Beside its design")
        yield from comparison_blocks(result.prediction, units, svgs)


def annual(result: Findings, units: Units, svgs: Mapping[str, str]) -> Iterator[Block]:
    if result.annual:
        yield Text("heading", "Annual output")
        yield from annual_blocks(result.annual, units, svgs["yield"])
        yield Text("note", "This is calculated. An interval is the test's, and not the weather's.")


def conversions(result: Findings, units: Units) -> Iterator[Block]:
    if not (rating := rating_in(result)):
        return
    yield Text("heading", "In other forms")
    if len(rating.areas) > 1:
        curves = {n: label for n, label in _CURVES.items() if n not in WEATHER_TERMS}
        header = ["area", *(f"{label} {units.label(UNITS[n])}" for n, label in curves.items())]
        rows = [
            [basis, *(units.interval(on_area(rating, basis)[name]) for name in curves)]
            for basis in rating.areas
        ]
        yield Table(header, rows, "lrrrrr")
    notes: list[Notice] = []
    gross = on_gross_area(rating, notes)
    yield from (Text("paragraph", note) for note in notes)
    yield from edition_blocks(gross, units)
    for name in conventions_for(rating):
        title, _, as_text = CONVENTIONS[name]
        yield Text("subheading", title)
        yield Text("code", as_text(gross).expandtabs(9))
        if gross.modifier_tables:
            yield from (Text("note", note) for note in about_the_modifier(gross, name))
