"""The tables that the terminal and the report both show."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import attrgetter

from analysis.base.display_units import Units
from analysis.base.phrases import duration
from analysis.data.channels import UNFOCUSED
from analysis.findings import Findings, data_of, estimates_in
from analysis.methods.steady_state.air import FlowRating
from analysis.methods.steady_state.flow import FlowEffect
from analysis.rating.fits import Dynamic, QuasiDynamic, UnsteadyFit
from analysis.rating.parameters import WEATHER_TERMS
from analysis.rating.power import Power, SkyPower
from analysis.report.blocks import Table
from analysis.report.wording import capitalised, name_of
from analysis.stats.estimate import Estimate

_UNSTEADY = {
    "eta0_b": "η0,b",
    "b0": "b0",
    "kappa": "κ",
    "kd": "Kd",
    **{name: name for name in ("a1", "a2", "a3", "a4", "a5", "a6", "a7", "a8")},
    "eta0": "η0",
    "fr_ta": "FR(τα)",
    "fr_ul": "FR·UL",
}
POWER_MARKS = "A star (*) marks values outside the tested temperatures. A dash means no heat gain."
OVERALL = "overall_efficiency"
_CURVES = {"fr_ta": "FR(τα)", "fr_ul": "FR·UL", "eta0": "η0", "a1": "a1", "a2": "a2"}
_CURVES |= {name: name for name in WEATHER_TERMS}
LABELS = {
    "indicative": {name: f"indicative {label}" for name, label in _CURVES.items()},
    "quasi_dynamic": _UNSTEADY,
    "dynamic": {
        **_UNSTEADY,
        "capacity": "total heat capacity",
        "pipe_capacity": "heat capacity of the pipes",
    },
    "steady_state": _CURVES,
    "incidence": {
        "b0": "b0",
        "k50": "K at 50°",
        "k50_longitudinal": "KL at 50°",
        "kd": "Kd, calculated",
    },
    "transient": {
        "time_constant": "time constant",
        "time_constant_heat_up": "time constant, heating up",
        "capacity_flow": "heat capacity, cooling with flow",
        "capacity_no_flow": "heat capacity, cooling without flow",
        "capacity_integral": "heat capacity, by integration",
        "capacity_heat_up": "heat capacity, heating up",
    },
    "electrical": {
        "efficiency": "electrical efficiency",
        "temperature_coefficient": "temperature coefficient",
    },
    "pressure_drop": {"a": "pressure drop, a", "b": "pressure drop, b"},
    "stagnation": {"measured": "stagnation, measured", "estimated": "stagnation, estimated"},
    "booster": {
        "z": "mirror factor Z",
        "reflectivity": "mirror reflectivity",
        "crossover": "mirrors raise the efficiency above (Ti − Ta)/G of",
    },
    "zero_check": {"offset": "outlet sensor offset"},
}
# What each label stands for, by its path or else by its key.
_FULL_NAMES = {
    "eta0": "peak efficiency {}",
    "eta0_b": "peak efficiency for beam {}",
    "a1": "heat loss coefficient {}",
    "a2": "quadratic loss coefficient {}",
    "a3": "wind effect on heat loss {}",
    "a4": "long-wave coefficient {}",
    "a6": "wind effect on peak efficiency {}",
    "a7": "wind effect on long-wave {}",
    "a8": "radiation loss coefficient {}",
    "fr_ta": "intercept {}",
    "fr_ul": "slope {}",
    "b0": "incidence angle coefficient {}",
    "kappa": "incidence angle exponent {}",
    "kd": "diffuse modifier {}",
    "k50": "incidence angle modifier {}",
    "k50_longitudinal": "incidence angle modifier {}",
    "quasi_dynamic.a5": "heat capacity {}, quasi-dynamic fit",
    "dynamic.a5": "heat capacity {}, dynamic fit",
    "transient.capacity_integral": "heat capacity a5, by integration",
    "temperature_coefficient": "cell temperature coefficient",
    "pressure_drop.a": "pressure drop, linear coefficient a",
    "pressure_drop.b": "pressure drop, quadratic coefficient b",
    "stagnation.measured": "measured stagnation temperature",
    "stagnation.estimated": "estimated stagnation temperature",
}
_FLUX_VERDICTS = {
    "independent": "It does not measurably depend on the irradiance",
    "negligible": "It depends on the irradiance, but too little to matter",
    "dependent": "It depends on the irradiance",
    "inconclusive": "The data cannot show whether it depends on the irradiance",
}


def full_name(path: str, label: str) -> str:
    """Return a result's name in words, with its symbol."""
    form = _FULL_NAMES.get(path) or _FULL_NAMES.get(path.rpartition(".")[2], "{}")
    symbol = label.removeprefix("indicative ")
    return capitalised("indicative " * (symbol != label) + form.format(symbol))


def net_heat(kwh: float, units: Units) -> str:
    return units.text(kwh, "kWh", ",.0f" if abs(units.display("kWh").of(kwh)) >= 1000 else ".2f")


def subject(result: Findings, units: Units) -> str:
    collector = result.collector
    area = units.text(collector.area, "m²")
    return f"{collector.name}: {area} {collector.area_basis}, {result.fluid}"


def headline_estimates(result: Findings) -> Iterator[tuple[str, str, Estimate]]:
    """Yield the path, such as "incidence.b0", the label and the estimate."""
    labels = {f"{s}.{key}": label for s, own in LABELS.items() for key, label in own.items()}
    if result.incidence and any(row.plane == "transversal" for row in result.incidence.table):
        labels["incidence.k50"] = "KT at 50°"
    found = dict(estimates_in(result))
    for path, label in ({OVERALL: "overall efficiency"} | labels).items():
        if path in found:
            yield path, label, found[path]


def doubts(result: Findings, path: str) -> str:
    return "; ".join(result.doubts.get(path, ()))


def largest_source(result: Findings, path: str) -> str:
    if not (
        result.uncertainty and result.uncertainty.stated and path in result.uncertainty.budgets
    ):
        return ""
    largest = result.uncertainty.budgets[path][0]
    return f"{name_of(largest.source)} {100 * largest.share:.0f} %" if largest.share else ""


def power_title(units: Units, whole: bool) -> str:
    what = "Power of one collector" if whole else "Power per unit area"
    unit = units.label("W" if whole else "W/m²")
    return f"{what} ({unit}) at mean fluid temperature above ambient"


def power(entries: Sequence[Power], units: Units, whole: bool) -> Table:
    kelvin, shown = units.display("K"), units.display("W" if whole else "W/m²")

    def cell(entry: Power) -> str:
        estimate = entry.per_collector if whole else entry.per_area
        interval = f" ± {shown.of(estimate.u95):.0f}" if shown.of(estimate.u95) >= 0.5 else ""
        return f"{shown.of(estimate.value):.0f}{interval}" if estimate.value >= 0 else "–"

    columns = {
        f"{kelvin.of(e.excess):.0f} {kelvin.label}{'*' * e.extrapolated}": 0 for e in entries
    }
    rows = [[light, *map(cell, row)] for light, row in groupby(entries, lambda e: _light(e, units))]
    return Table(["Tm − Ta", *columns], rows, "l" + "r" * len(columns))


def efficiency_at_each_flow(ratings: Sequence[FlowRating], units: Units) -> Table:
    flows = [units.text(rating.mass_flow, "kg/s", ".3g") for rating in ratings]
    peaks = [rating.efficiency or rating.fr_ta for rating in ratings]
    row = ["Efficiency, inlet at ambient", *(units.interval(one) if one else "–" for one in peaks)]
    return Table(["Mass flow of air", *flows], [row], "l" + "r" * len(flows))


def flow_effects(result: Findings) -> list[FlowEffect]:
    """Those of a liquid. An air heater has a rating at each flow in their place."""
    return [one for one in result.flow_effect or () if isinstance(one, FlowEffect)]


def _light(entry: Power, units: Units) -> str:
    if not isinstance(entry, SkyPower):
        return f"G = {units.text(entry.irradiance, 'W/m²', '.0f')}"
    beam, diffuse = units.display("W/m²").of(entry.beam), units.text(entry.diffuse, "W/m²", ".0f")
    return f"{entry.sky} sky, {beam:.0f} + {diffuse}"


def flows(result: Findings, units: Units) -> Table:
    rows = [
        [
            units.text(effect.mass_flow, "kg/s", ".3g"),
            units.interval(effect.fr_ta),
            units.rounded_like(effect.fr_ta, effect.predicted_fr_ta.value),
            units.interval(effect.fr_ul),
            units.rounded_like(effect.fr_ul, effect.predicted_fr_ul.value),
            units.interval(effect.f_prime_ul),
            units.interval(effect.flow_factor),
        ]
        for effect in flow_effects(result)
    ]
    return Table(
        ["Mass flow", "FR(τα)", "predicted", "FR·UL", "predicted", "F′UL", "FR/F′"], rows, "wrrrrrr"
    )


def flux_sentence(result: Findings, units: Units) -> str:
    assert result.flux_independence is not None
    flux = result.flux_independence
    low, high = units.display("W/m²").of(flux.low), units.text(flux.high, "W/m²", ".0f")
    return (
        f"From an irradiance of {low:.0f} to {high}, the efficiency changes by "
        f"{units.interval(flux.change)} (p = {flux.p_value:.2g}). {_FLUX_VERDICTS[flux.verdict]}"
    )


def modifiers(fit: UnsteadyFit) -> Iterator[Table]:
    """One table for each plane that has a modifier."""
    for plane, entries in groupby(fit.modifier_table, attrgetter("plane")):
        angles, values = zip(*((f"{e.angle:.0f}°", e.k) for e in entries), strict=True)
        rows = [
            ["Kb", *(f"{k.value:.3f}" for k in values)],
            ["±", *(f"{k.u95:.3f}" for k in values)],
        ]
        yield Table(
            [f"{plane.removeprefix('incidence_').capitalize()} angle", *angles],
            rows,
            "l" + "r" * len(angles),
        )


def fit_sentence(fit: QuasiDynamic | Dynamic, units: Units) -> str:
    if isinstance(fit, QuasiDynamic):
        return (
            f"Quasi-dynamic fit to means over {duration(fit.averaging)}. The measured power "
            f"differs from the fitted power by {units.text(fit.rms, 'W/m²', '.1f')} rms."
        )
    return (
        f"Dynamic fit: the outlet temperature is predicted within "
        f"{units.text(fit.rms, 'K', '.3f')} rms, on {duration(fit.predicted_time)} of data that "
        f"was kept out of the fit ({fit.validation})."
    )


def conformity_tally(result: Findings) -> str:
    tally = Counter(check.status for check in result.conformity)
    listed = ", ".join(f"{number} {status}" for status, number in tally.items())
    return f"Checked against the profile {result.profile}: {listed}"


def beam_sentence(result: Findings) -> str:
    measured = data_of(result).measured
    light = measured.keys() & {"irradiance", "beam", "diffuse"}
    on_beam = UNFOCUSED in result.points or light == {"beam"}
    return "G is the beam irradiance alone, since a trough cannot focus diffuse light." * on_beam
