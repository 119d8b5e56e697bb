"""A report's first page."""

import textwrap
from collections.abc import Iterator, Mapping

from analysis.base.display_units import Units
from analysis.base.phrases import count, some
from analysis.findings import Findings, data_of, rating_in
from analysis.report import further, incidence, tables, unglazed, unsteady
from analysis.report.air import air_blocks, flow_ratings
from analysis.report.blocks import Block, Image, Items, Table, Text, facts
from analysis.report.method import deviations, method_name
from analysis.report.overview import Footnotes, level_blocks
from analysis.report.particulars import particulars
from analysis.report.wording import Wording, capitalised, listed, name_of
from analysis.stats.estimate import Estimate

# The later pages have each text whole.
_LONGEST_NOTICE, _LONGEST_FACT, _LONGEST_DEVIATIONS = 420, 110, 300
_FACTS = (
    *("collector.manufacturer", "report.reference", "collector.model", "report.client"),
    *("collector.serial_number", "report.test_dates", "kind", "report.place", "areas"),
)
# Of each of these, the sheet has the first that the result holds.
_ALTERNATIVES = (
    (
        *("quasi_dynamic.a5", "dynamic.a5", "dynamic.capacity"),
        *(f"transient.capacity_{way}" for way in ("integral", "heat_up", "flow", "no_flow")),
    ),
    ("transient.time_constant", "transient.time_constant_heat_up"),
    ("stagnation.measured", "stagnation.estimated"),
)
_ON_LATER_PAGES = (
    *("zero_check.", "pressure_drop.", "incidence.k50", "dynamic.pipe_capacity", "booster."),
)


def data_sheet(result: Findings, units: Units, svgs: Mapping[str, str]) -> Iterator[Block]:
    say, entries = Wording(result, units), particulars(result, units)
    shown = [*(entries[key].shown for key in _FACTS), ("Method", method_name(result))]
    shown += _conditions(result, units)
    yield facts((label, _cut(value, _LONGEST_FACT)) for label, value in shown)
    if notice := " ".join(_notices(result, say)):
        yield Text("notice", _cut(notice, _LONGEST_NOTICE))
    estimates = _chosen_estimates(result)
    paths = [path for path, _, _ in estimates]
    notes = Footnotes(result, [*paths, *["pressure_drop.a"] * bool(result.pressure_drop)])
    yield from _coefficients(result, units, estimates, notes)
    if result.rating_conditions:
        yield from (Image(svgs[name], "") for name in ("efficiency", "performance") if name in svgs)
    elif flow_ratings(result):
        yield from air_blocks(result, units, svgs)
    else:
        yield from level_blocks(result, units, svgs)
    yield from _power(result, units)
    yield from incidence.sheet_blocks(result)
    if result.pressure_drop:
        yield from further.pressure_table(
            result.pressure_drop, units, notes.mark("pressure_drop.a")
        )
    if result.rating_conditions and (ratings := flow_ratings(result))[1:]:
        yield Text("subheading", "Efficiency at each tested flow")
        yield tables.efficiency_at_each_flow(ratings, units)
    closing = [say(notes.key), _not_determined(result), _deviations(result, say)]
    yield from (Text("paragraph", text) for text in closing if text)
    yield Text(
        "note",
        "The results relate only to the item tested. This sheet is not a certificate. Each ± is "
        "an expanded uncertainty with 95 % coverage probability. The last section defines the "
        "symbols.",
    )
    signed = (entries[key].shown for key in ("report.tested_by", "report.authorised_by", "issued"))
    yield Items("signatures", [f"{label}: {value}" for label, value in signed])


def _cut(text: str, longest: int) -> str:
    return textwrap.shorten(text, longest, placeholder=" …") if len(text) > longest else text


def _conditions(result: Findings, units: Units) -> Iterator[tuple[str, str]]:
    if conditions := result.rating_conditions:
        yield "Fluid", f"{result.fluid}, at {units.text(conditions.mass_flow, 'kg/s', '.3g')}"
        hottest = units.text(conditions.largest_excess, "K", ".0f")
        yield "Tested up to", f"{hottest} mean fluid temperature above ambient"
    else:
        yield "Fluid", result.fluid
        if result.energy_kwh is not None:
            yield "Net heat gained", tables.net_heat(result.energy_kwh, units)
    if result.light and result.light.factor != 1:
        yield "Irradiance", f"corrected for the lamps, × {result.light.factor:.3f}"


def _notices(result: Findings, say: Wording) -> Iterator[str]:
    """What nobody should sign without knowing."""
    if result.indicative:
        yield (
            "This data gives no rating. The indicative curve is from data that does not meet the "
            "requirements of the method."
        )
    elif result.rating_conditions is None and not (
        flow_ratings(result) or data_of(result).lack_for_heat
    ):
        yield "This data gives no efficiency curve."
    if result.uncertainty and not result.uncertainty.stated:
        yield "The ± values cover scatter only, because no calibration uncertainty was stated."
    if result.diagnostics and result.diagnostics.outliers:
        yield f"Outlier, kept in the fit: point {some(result.diagnostics.outliers)}."
    if excluded := sorted({one.point for one in data_of(result).setup.exclude}):
        yield f"Excluded by the laboratory: point {some(excluded)}."
    yield from say.findings(result.notices)


def _chosen_estimates(result: Findings) -> list[tuple[str, str, Estimate]]:
    found = {one[0]: one for one in tables.headline_estimates(result)}
    left_out = [path for group in _ALTERNATIVES for path in [p for p in group if p in found][1:]]
    left_out += [tables.OVERALL] * bool(result.rating_conditions)
    return [
        one
        for path, one in found.items()
        if path not in left_out and not path.startswith(_ON_LATER_PAGES)
    ]


def _coefficients(
    result: Findings, units: Units, estimates: list[tuple[str, str, Estimate]], notes: Footnotes
) -> Iterator[Block]:
    cells = [
        [
            f"{tables.full_name(path, label)}{notes.mark(path)}",
            units.interval(estimate),
            units.label(estimate.unit),
        ]
        for path, label, estimate in estimates
    ]
    if not cells:
        return
    half = -(-len(cells) // 2)
    pairs = zip(cells[:half], [*cells[half:], [""] * 3], strict=False)
    yield Text("subheading", f"Results, based on the {result.collector.area_basis} area")
    yield Table([], [left + right for left, right in pairs], "wrlwrl")
    if explanation := " ".join(filter(None, _explanation(result, units))):
        yield Text("note", explanation)


def _explanation(result: Findings, units: Units) -> Iterator[str]:
    laws = ["η = η0 − a1·(Tm − Ta)/G − a2·(Tm − Ta)²/G", "η = FR(τα) − FR·UL·(Ti − Ta)/G"]
    laws *= bool(result.steady_state or result.indicative)
    laws += unglazed.weather_law(result)
    laws += [unsteady.equation(result.unsteady)] if result.unsteady else []
    yield units.converted(f"Equations: {';  '.join(laws)}.") * bool(laws)
    if result.unsteady and "kd" not in result.unsteady.dropped:
        yield "η0 is for 15 % diffuse irradiance."
    yield tables.beam_sentence(result)
    yield unglazed.weather_sentence(result, units)
    if result.rating_conditions:
        yield from further.reference_conditions(result, units)
    else:  # there is room for the whole of it
        yield from further.sentences(result, units)
    if (budgets := result.uncertainty) and budgets.stated and budgets.not_stated:
        left_out = listed(map(name_of, budgets.not_stated))
        yield f"The ± values leave out the uncertainty of {left_out}."


def _power(result: Findings, units: Units) -> Iterator[Block]:
    if not result.power_table:
        return
    weather = unsteady.reference_weather(result.unsteady) if result.unsteady else ""
    weather = units.converted(weather) + unglazed.reference_weather(result, units)
    yield Text("subheading", tables.power_title(units, whole=True))
    yield tables.power(result.power_table, units, whole=True)
    yield Text("note", f"For steady conditions at normal incidence{weather}. {tables.POWER_MARKS}")


def _not_determined(result: Findings) -> str:
    if rating_in(result) is None:
        return ""
    fit = result.unsteady
    has = {
        "incidence angle modifier": result.incidence or (fit and fit.modifier_table),
        "heat capacity": any(p in _ALTERNATIVES[0] for p, _, _ in _chosen_estimates(result)),
        "pressure drop": result.pressure_drop,
        "stagnation temperature": result.stagnation,
    }
    absent = [name for name, found in has.items() if not found]
    return f"Not determined in this test: {listed(absent)}." if absent else ""


def _deviations(result: Findings, say: Wording) -> str:
    found = [capitalised(one).rstrip(". ") + "." for one in deviations(result, say, briefly=True)]
    said = "Deviations from the method: none stated, and none found."
    if found:
        lead = f"{count(len(found), 'deviation')} from the method (see section 4)"
        said = f"{lead}: {_cut(' '.join(found), _LONGEST_DEVIATIONS)}"
    unchecked = sum(check.status == "not checked" for check in result.conformity)
    lacking = (
        f" The data needed to check {count(unchecked, 'requirement')} of the method is missing."
    )
    return said + lacking * bool(unchecked)
