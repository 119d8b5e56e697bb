"""The report's sections on each test, and on other forms of the result."""

from collections.abc import Iterator, Mapping

from analysis.base.display_units import Units
from analysis.base.notices import Notice
from analysis.findings import Findings, data_of, rating_in
from analysis.rating.conventions import (
    about_the_modifier,
    conventions_for,
    on_gross_area,
    srcc,
)
from analysis.rating.conversions import on_area
from analysis.rating.model import Rating
from analysis.rating.modifiers import about_the_light
from analysis.rating.parameters import UNITS, WEATHER_TERMS
from analysis.report import incidence, tables, unsteady
from analysis.report.air import air_blocks
from analysis.report.annual import annual_blocks
from analysis.report.blocks import Block, Image, Table, Text
from analysis.report.editions import edition_blocks
from analysis.report.overview import level_blocks
from analysis.report.power import sky_blocks
from analysis.report.prediction import comparison_blocks
from analysis.report.wording import Wording

_CURVES = tables.LABELS["steady_state"]


def tests(result: Findings, units: Units, svgs: Mapping[str, str]) -> Iterator[Block]:
    if thermal := list(_thermal(result, units, svgs)):
        yield from (Text("heading", "Thermal performance"), *thermal)
    if result.flux_independence:
        yield Text("heading", "Effect of the irradiance")
        yield Image(svgs["flux"], f"{tables.flux_sentence(result, units)}.")
    if tables.flow_effects(result):
        yield Text("heading", "Effect of the flow")
        yield Image(
            svgs["flow"],
            "The bars show the uncertainty. Most of it is common to all the flows, so their "
            "differences are known better than the bars suggest.",
        )
        yield tables.flows(result, units)
        yield Text(
            "note",
            f"FR·UL and F′UL are in {units.label('W/(m²K)')}. The predicted values are calculated "
            "from the result at the nominal flow.",
        )
    if result.incidence:
        yield from incidence.blocks(result, units, svgs["incidence"])
    if "transient" in svgs:
        yield Text("heading", "Time constant and heat capacity")
        yield Image(
            svgs["transient"],
            "The collector cools after the irradiance is removed. The heat capacity by integration "
            "is the heat that it then releases, divided by the fall of Tm. A heat capacity from "
            "cooling comes from the slope of the line in this logarithmic plot. The methods give "
            "different values, because the parts of a collector do not all cool at the same rate.",
        )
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
        yield Image(svgs["booster"], _booster_caption(result))
        yield Table(
            [
                f"(Ti − Ta)/G, {x.label}",
                "Heat with mirrors / without",
                "Cost per kWh with mirrors / without",
            ],
            rows,
            "rrr",
        )


def _booster_caption(result: Findings) -> str:
    said = "The collector with mirrors, compared with the bare one."
    if mirrors := data_of(result).setup.booster:
        said += (
            f" With mirrors, the aperture is {mirrors.aperture_ratio:.3g} times as large, and the"
            " efficiency is based on that larger area."
        )
        if mirrors.cost_share is not None:
            said += f" The mirrors are assumed to add {100 * mirrors.cost_share:.0f} % to the cost."
    return said


def _thermal(result: Findings, units: Units, svgs: Mapping[str, str]) -> Iterator[Block]:
    """What the first page has no room for."""
    if result.steady_state:
        yield from level_blocks(result, units, svgs)
        yield from air_blocks(result, units, svgs)
    elif "efficiency" in svgs and "air-flows" not in svgs:
        yield Image(svgs["efficiency"], "The efficiency of each point.")
    yield from _quality_of_fit(result, svgs)
    yield from unsteady.sections(result, units, svgs)
    if result.power_table:
        yield Text("subheading", tables.power_title(units, whole=False))
        yield tables.power(result.power_table, units, whole=False)
        yield Text("note", f"This is the {result.collector.area_basis} area. {tables.POWER_MARKS}")
    if result.sky_power_table and (rating := rating_in(result)):
        yield from sky_blocks(rating, result.sky_power_table, units)


def _quality_of_fit(result: Findings, svgs: Mapping[str, str]) -> Iterator[Block]:
    if not (found := result.diagnostics):
        return
    normality = ""
    if found.normality_p is not None:
        normality = f" A test for a normal distribution gives p = {found.normality_p:.2g}."
    outliers = "Outliers are circled, and remain in the fit."
    yield Text("subheading", "Quality of the fit")
    yield Image(
        svgs["residuals"],
        f"The residuals of the efficiency curve are {found.rms:.4f} rms, and r² is "
        f"{found.r_squared:.5f}.{normality} "
        f"{outliers if found.outliers else 'There is no outlier.'} The straight line differs from "
        f"the measured efficiency by up to {found.line_misfit:.4f}.",
    )


def prediction(result: Findings, units: Units, svgs: Mapping[str, str]) -> Iterator[Block]:
    if result.prediction:
        yield Text("heading", "Comparison with the design calculation")
        yield from comparison_blocks(result.prediction, units, svgs)


def annual(result: Findings, units: Units, svgs: Mapping[str, str]) -> Iterator[Block]:
    if result.annual:
        yield Text("heading", "Annual output")
        yield from annual_blocks(result.annual, units, svgs["yield"])
        yield Text(
            "note",
            "These values are calculated. The ± comes from the test alone, and does not cover "
            "how the weather varies from year to year.",
        )


def conversions(result: Findings, units: Units) -> Iterator[Block]:
    if not (rating := rating_in(result)):
        return
    say, notes = Wording(result, units), list[Notice]()
    gross = on_gross_area(rating, notes)
    yield Text("heading", "Coefficients in other conventions")
    yield from (Text("paragraph", note) for note in say.findings(notes))
    if len(rating.areas) > 1:
        curves = {n: label for n, label in _CURVES.items() if n not in WEATHER_TERMS}
        header = ["Area", *(f"{label} {units.label(UNITS[n])}" for n, label in curves.items())]
        rows = [
            [basis, *(units.interval(on_area(rating, basis)[name]) for name in curves)]
            for basis in rating.areas
        ]
        yield Text("subheading", "Based on each area")
        yield Table(header, rows, "lrrrrr")
    yield from edition_blocks(gross, units, even_if_equal=True)
    yield Text("note", say(about_the_light(gross)))
    if "srcc" in conventions_for(rating):
        yield from _on_the_inlet(gross, units)
        if gross.modifier_tables:
            yield from (Text("note", n) for n in say.findings(about_the_modifier(gross, "srcc")))


def _on_the_inlet(rating: Rating, units: Units) -> Iterator[Block]:
    form = srcc(rating)
    first, second = (units.display(UNITS[a]).of(form[c]) for a, c in (("a1", "c1"), ("a2", "c2")))
    law = f"η = {form['c0']:.3f} {first:+.4f}·(Ti − Ta)/G {second:+z.5f}·(Ti − Ta)²/G"
    if "b0" in form:
        law += f";  K = 1 {form['b0']:+.3f}·(1/cos θ − 1)"
        law += f" {form['b1']:+.3f}·(1/cos θ − 1)²" if "b1" in form else ""
    yield Text("subheading", "Based on the inlet temperature, as on an SRCC data sheet")
    yield Text("paragraph", law.replace(" -", " − ").replace(" +", " + "))
    yield Text("note", f"Temperatures are in {units.label('°C')}, and G in {units.label('W/m²')}.")
