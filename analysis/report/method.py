"""How the collector was tested: the method, its conditions, and the deviations from it."""

import re
from collections.abc import Iterator

import pandas as pd

from analysis.base.display_units import Units
from analysis.base.phrases import count, duration
from analysis.data.channels import CHANNELS
from analysis.data.profile import Steadiness
from analysis.findings import Findings, data_of
from analysis.report import tables
from analysis.report.blocks import Block, Items, Table, Text
from analysis.report.wording import Wording, capitalised, name_of

STATUS = {"met": "Met", "breached": "NOT MET", "not checked": "Not checked"}
# Warnings that tell of a deviation which no row of the conformity table has.
OTHER_DEVIATIONS = (
    *("few-pressure-flows", "pressure-at-other-temperature", "stagnation-irradiance"),
    *("stagnation-wind", "decay-at-other-flow", "steps-skipped", "level-not-reached"),
)
_ALWAYS = ("irradiance", "t_amb", "wind", "mass_flow", "t_in")
_RANGES = {
    "irradiance": ".0f",
    "diffuse": ".0f",
    "long_wave": ".0f",
    "t_amb": ".1f",
    "wind": ".1f",
    "mass_flow": ".3g",
    "t_in": ".1f",
    "t_out": ".1f",
    "incidence": ".0f",
}
_PRINCIPLE = (
    "The fluid flowed through the collector while it was irradiated. The thermal power is the mass "
    "flow times the specific heat of the fluid times its temperature rise from inlet to outlet. "
    "The efficiency is this power divided by the irradiance and by the {basis} area."
)
_FURTHER = {
    "zero_check": "The offset between the inlet and outlet sensors was measured in the dark (zero "
    "check), and was subtracted from each temperature rise.",
    "incidence": "The incidence angle modifier was measured with the irradiance arriving at an "
    "angle, and is the efficiency at that angle relative to the efficiency at normal incidence.",
    "flow_effect": "The efficiency was also measured at other flows.",
    "flux_independence": "Points at different irradiances show whether the curve depends on it.",
    "transient": "The time constant and the heat capacity come from the response of the outlet "
    "temperature to a sudden change of the irradiance.",
    "electrical": "The electrical power of the cells was measured together with the thermal power.",
    "pressure_drop": "The pressure drop was measured between the inlet and the outlet.",
    "booster": "Some points were measured with plane mirrors that add irradiance (boosters).",
}


def method_name(result: Findings) -> str:
    data = data_of(result)
    if data.lack_for_heat:
        return "No thermal efficiency test"
    if data.setup.analysis.method == "dynamic":
        return "Dynamic identification (not a standard method)"
    standard = re.sub(", (steady state|quasi-dynamic|air|unglazed)\\b", "", result.profile)
    return f"{data.setup.analysis.method.capitalize()} test, based on {standard}"


def description(result: Findings, units: Units) -> Iterator[Block]:
    yield Text("heading", "Test method")
    yield Text("paragraph", f"{method_name(result)}.")
    if not data_of(result).lack_for_heat:
        principle = _PRINCIPLE.format(basis=result.collector.area_basis)
        yield Text("paragraph", f"{principle} {tables.beam_sentence(result)}".strip())
        yield Text("paragraph", " ".join(_procedure(result, units)))
    if further := [words for name, words in _FURTHER.items() if getattr(result, name)]:
        yield Text("paragraph", " ".join(further))


def _procedure(result: Findings, units: Units) -> Iterator[str]:
    data, fitted = data_of(result), result.rating_conditions
    if data.setup.analysis.method == "dynamic":
        yield (
            "The test did not wait for steady conditions. A model of the collector, which includes "
            "its heat capacity, was fitted so that it reproduces the measured outlet temperature. "
            "The model was then checked against readings that were kept out of the fit."
        )
    elif data.setup.analysis.method == "quasi-dynamic":
        yield (
            "The irradiance and the weather were allowed to vary. The readings were averaged over "
            "short intervals, and each interval is one point. The collector equation was fitted to "
            "the points by least squares."
        )
    elif data.is_log:
        yield (
            "A point is the mean of the readings over a period in which the conditions were steady."
        )
        yield _steadiness(data.profile.steadiness, units)
    else:
        yield "The data is a table of points. Each is taken as a mean under steady conditions."
    if fitted and result.dynamic:
        yield f"The fit used {count(fitted.points, 'set')} of readings."
    elif fitted:
        weighted = {"heat": "thermal power", "sensors": "sensor uncertainty"}.get(fitted.weighting)
        yield (
            f"The coefficients were fitted to {fitted.points} of the "
            f"{count(len(result.points), 'point')}{f', weighted by {weighted}' * bool(weighted)}."
        )
        if fitted.points < len(result.points):
            yield "The table of points says how each of the others was used, or why it was not."


def _steadiness(limits: Steadiness, units: Units) -> str:
    bands = []
    for name, band in limits.bands.items():
        unit = CHANNELS[name].symbol.replace("°C", "K")
        widths = [f"±{units.text(band.within, unit, '.3g')}"] * bool(band.within)
        widths += [f"±{100 * band.or_share:.3g} %"] * bool(band.or_share)
        bands.append(
            f"{name_of(name)} {' or '.join(widths)}" + ", whichever is larger" * (len(widths) > 1)
        )
    if limits.outlet_drift:
        drift = units.text(60 * limits.outlet_drift, "K/min", ".3g")
        bands.append(f"drift of the outlet temperature under {drift}")
    return (
        f"Steady means that the averages over {duration(limits.averaging)} stay within these "
        f"limits: {'; '.join(bands)}."
    )


def fitted_rows(result: Findings) -> pd.DataFrame:
    """The readings behind the main results. With no fit, all that have flow and irradiance."""
    data, points = data_of(result), result.points
    if result.dynamic:
        return result.dynamic.course[result.dynamic.course["used"]]
    if result.steady_state:
        return points[["steady_state" in fits for fits in points["fits"]]]
    if result.quasi_dynamic:
        return points[points["used"]]
    return data.rows if data.lack_for_heat else data.rows[data.working]


def condition_ranges(result: Findings) -> Iterator[tuple[str, list[float]]]:
    """Yield each channel with its least, mean and greatest value, if it has any."""
    rows, data = fitted_rows(result), data_of(result)
    for name in _RANGES:
        is_known = name in rows and name in data.rows and rows[name].notna().any()
        if is_known or name in _ALWAYS:
            yield name, rows[name].agg(["min", "mean", "max"]).tolist() if is_known else []


def conditions(result: Findings, units: Units) -> Iterator[Block]:
    rows = []
    for name, values in condition_ranges(result):
        unit = units.display(CHANNELS[name].symbol)
        cells = [f"{unit.of(value):z{_RANGES[name]}}" for value in values] or ["–"] * 3
        remark = "a stated value, not measured" * (name in data_of(result).constants)
        remark = remark if values else "not measured"
        rows.append([capitalised(name_of(name)), *cells, unit.label, remark])
    scope = "all readings" + " with flow and irradiance" * (not data_of(result).lack_for_heat)
    if result.rating_conditions:
        scope = "the data to which the coefficients were fitted"
    yield Text("heading", "Test conditions")
    yield Text("lead", f"The table covers {scope}.")
    yield Table(["Quantity", "Minimum", "Mean", "Maximum", "Unit", ""], rows, "lrrrlw")


def deviations(result: Findings, say: Wording, briefly: bool = False) -> list[str]:
    """Those that the laboratory states, and then each that the data shows."""
    setup = data_of(result).setup
    found = [one for one in setup.report.deviations if one.strip()]
    if setup.analysis.method == "dynamic":
        found.append("Dynamic identification is not the method of any standard.")
    found += [
        f"Requirement not met: {say(one.requirement)}."
        + f" Found: {say(one.detail)}." * (not briefly)
        for one in result.conformity
        if one.status == "breached"
    ]
    found += say.findings(one for one in result.warnings if one.code in OTHER_DEVIATIONS)
    missed = result.indicative.missed if result.indicative else ()
    found += [f"Requirement not met by the indicative curve: {say(str(one))}." for one in missed]
    found += [f"The laboratory excluded point {one.point}: {one.reason}" for one in setup.exclude]
    return found


def conformity(result: Findings, say: Wording) -> Iterator[Block]:
    yield Text("heading", "Deviations from the method")
    if found := deviations(result, say):
        yield Items("list", found)
    else:
        yield Text("paragraph", "The laboratory states no deviation, and the checks found none.")
    if unchecked := [say(c.requirement) for c in result.conformity if c.status == "not checked"]:
        yield Text("paragraph", f"These requirements could not be checked: {'; '.join(unchecked)}.")
    if result.conformity:
        yield Text("subheading", f"Requirements on the test ({result.profile})")
        yield Table(["Requirement", "Result", "Found"], conformity_rows(result, say), "wlw")
        yield Text(
            "note",
            "These requirements concern the test, and are no judgement of the collector. Their "
            "limits have not been checked against the text of the standard.",
        )


def conformity_rows(result: Findings, say: Wording) -> list[list[str]]:
    return [
        [capitalised(say(check.requirement)), STATUS[check.status], say(check.detail)]
        for check in result.conformity
    ]
