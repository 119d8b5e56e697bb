"""A report's first page."""

import textwrap
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime

from analysis.base.display_units import Units
from analysis.base.phrases import count, some
from analysis.findings import Findings, data_of
from analysis.report import further, tables, unglazed, unsteady
from analysis.report.air import air_blocks, flow_ratings
from analysis.report.blocks import Block, Image, Items, Table, Text, facts
from analysis.report.overview import Footnotes, level_blocks
from analysis.report.text import net_heat

_LONGEST_NOTICE = 330  # characters; the warnings on the next page are whole


def data_sheet(result: Findings, units: Units, svgs: Mapping[str, str]) -> Iterator[Block]:
    yield facts(_facts(result, units))
    if notice := " ".join(_notices(result)):
        yield Text("notice", textwrap.shorten(notice, _LONGEST_NOTICE, placeholder=" …"))
    yield from _coefficients(result, units)
    if result.rating_conditions:
        yield from (Image(svgs[name], "") for name in ("efficiency", "performance") if name in svgs)
    elif flow_ratings(result):
        yield from air_blocks(result, units, svgs)
    else:
        yield from level_blocks(result, units, svgs)
    if result.power_table:
        yield Text("subheading", "Power of one collector")
        yield tables.power(result.power_table, units, whole=True)
        weather = unsteady.reference_weather(result.unsteady) if result.unsteady else ""
        weather += unglazed.reference_weather(result, units)
        yield Text("note", f"Steady, at normal incidence{weather}. {tables.POWER_MARKS}")
    if result.conformity and (result.rating_conditions or flow_ratings(result)):
        yield Text("subheading", "Conformity")
        yield Text("paragraph", _verdict(result))
    yield Items("signatures", ["Tested by", "Approved by", "Date"])


def _facts(result: Findings, units: Units) -> Iterator[tuple[str, str]]:
    data, collector = data_of(result), result.collector
    areas = (f"{units.text(area, 'm²')} {basis}" for basis, area in collector.areas.items())
    yield "Reference", data.setup.report.reference
    yield "Client", data.setup.report.client
    yield "Area", ", ".join(areas)
    yield "Fluid", result.fluid
    if data.epoch is not None and len(data.rows):
        times = [time for time, _, _ in data.provenance.events] or data.epoch + data.rows["time"]
        days = (f"{datetime.fromtimestamp(end(times), UTC):%Y-%m-%d}" for end in (min, max))
        yield "Tested", " to ".join(dict.fromkeys(days))
    if result.light and result.light.factor != 1:
        yield "Irradiance", f"corrected for the lamps, × {result.light.factor:.3f}"
    if conditions := result.rating_conditions:
        weighted = f", weighted by {conditions.weighting}" * (conditions.weighting != "none")
        yield "Flow", units.text(conditions.mass_flow, "kg/s", ".3g")
        fitted = f"{conditions.points} of {count(len(result.points), 'point')}{weighted}"
        yield "Method", data.setup.analysis.method * bool(result.unsteady)
        yield "Rating", count(conditions.points, "row") if result.dynamic else fitted
        yield "Tm − Ta", f"up to {units.text(conditions.largest_excess, 'K', '.0f')}"
    elif result.energy_kwh is not None:
        yield "Net heat", net_heat(result.energy_kwh, units)


def _notices(result: Findings) -> Iterator[str]:
    """What nobody should sign without knowing."""
    if result.indicative:
        yield "This data gives no rating. The indicative curve is from data outside the profile."
    elif result.rating_conditions is None and not (
        flow_ratings(result) or data_of(result).lack_for_heat
    ):
        yield "This data gives no efficiency curve."
    if result.dynamic:
        yield "Dynamic identification is not the method of any standard."
    if result.uncertainty and not result.uncertainty.stated:
        yield "The intervals cover scatter only: no calibration uncertainty was stated."
    if result.diagnostics and result.diagnostics.outliers:
        yield f"Outlier, kept in the fit: point {some(result.diagnostics.outliers)}."
    if excluded := sorted({one.point for one in data_of(result).setup.exclude}):
        yield f"Excluded by the laboratory: point {some(excluded)}."
    yield from data_of(result).provenance.notices


def _coefficients(result: Findings, units: Units) -> Iterator[Block]:
    listed = [one for one in tables.headline_estimates(result) if one[0] != "zero_check.offset"]
    notes = Footnotes(result, (path for path, _, _ in listed))
    cells = [
        [label, units.interval(estimate), f"{units.label(estimate.unit)}{notes.mark(path)}".strip()]
        for path, label, estimate in listed
    ]
    if not cells:
        return
    half = -(-len(cells) // 2)
    pairs = zip(cells[:half], [*cells[half:], [""] * 3], strict=False)
    yield Text(
        "subheading", f"Results on the {result.collector.area_basis} area, with 95 % intervals"
    )
    yield Table([], [left + right for left, right in pairs], "lrwlrw")
    laws = ["η = FR(τα) − FR·UL·(Ti − Ta)/G", "η = η0 − a1·(Tm − Ta)/G − a2·(Tm − Ta)²/G"]
    laws *= bool(result.steady_state or result.indicative)
    laws += unglazed.weather_law(result)
    laws += ["K = 1 − b0·(1/cos θ − 1)"] * bool(result.incidence and result.incidence.b0)
    laws += [unsteady.equation(result.unsteady)] if result.unsteady else []
    left_out = (
        result.uncertainty.not_stated if result.uncertainty and result.uncertainty.stated else []
    )
    omitted = f" The intervals leave out the uncertainty of {', '.join(left_out)}." * bool(left_out)
    light = f" {tables.beam_sentence(result)}{unglazed.weather_sentence(result, units)}".rstrip()
    # Beside a curve the page has no room for these, and their sections have them.
    said = () if result.rating_conditions else further.sentences(result, units)
    others = "".join(f" {sentence}" for sentence in said)
    yield Text("note", f"{';  '.join(laws)}{'.' * bool(laws)}{light}{others}{omitted}".strip())
    if notes.key:
        yield Text("paragraph", notes.key)


def _verdict(result: Findings) -> str:
    breached = [check.requirement for check in result.conformity if check.status == "breached"]
    return (
        f"{tables.conformity_tally(result)}. "
        + f"Breached: {'; '.join(breached)}. " * bool(breached)
        + "This is no certification. "
        + f"See the {count(len(result.warnings), 'warning')} below." * bool(result.warnings)
    )
