"""The report's sections on a quasi-dynamic or dynamic fit."""

from collections.abc import Iterator, Mapping

from analysis.base.display_units import Units
from analysis.findings import Findings
from analysis.rating.fits import Dynamic, UnsteadyFit
from analysis.report import tables
from analysis.report.blocks import Block, Image, Text

_TERMS = {
    "a1": " − a1·ΔT",
    "a2": " − a2·ΔT²",
    "a3": " − a3·u′·ΔT",
    "a4": " + a4·(EL − σTa⁴)",
    "a5": " − a5·dTm/dt",
    "a6": " − a6·u′·G",
    "a7": " − a7·u′·(EL − σTa⁴)",
    "a8": " − a8·ΔT⁴",
}
_MODIFIERS = {
    "b0": "Kb = 1 − b0·(1/cos θ − 1)",
    "tangent": "Kb = 1 − tan(θ/2)^κ, and b0 matches it at 50°",
    "table": "Kb is tabulated below, and any b0 matches it at 50°",
    "biaxial": "Kb = KL·KT, tabulated below",
}


def equation(fit: UnsteadyFit) -> str:
    """Write out the terms that were fitted."""
    light = "Kb·G" if "kd" in fit.dropped else "(Kb·Gb + Kd·Gd)"
    terms = "".join(
        term for name, term in _TERMS.items() if getattr(fit, name) and name not in fit.dropped
    )
    wind = " and u′ = u − 3 m/s" * fit.has_wind
    modifier = _MODIFIERS[fit.modifier] if fit.modifier_table else "Kb = 1"
    return f"q = η0,b·{light}{terms}, with ΔT = Tm − Ta{wind};  {modifier}"


def reference_weather(fit: UnsteadyFit) -> str:
    """Say what the power table takes for each condition that the fit depends on."""
    return (
        ", with 15 % of the light diffuse" * ("kd" not in fit.dropped)
        + ", in a wind of 3 m/s" * fit.has_wind
        + ", with no net long-wave irradiance" * (not fit.dropped.keys() >= {"a4", "a7"})
    )


def sections(result: Findings, units: Units, svgs: Mapping[str, str]) -> Iterator[Block]:
    if not (fit := result.unsteady):
        return
    yield Text("heading", "The fit")
    if isinstance(fit, Dynamic):
        yield Image(svgs["outlet"], tables.fit_sentence(fit, units))
        yield Text("paragraph", _nodes(fit, units))
        yield from (Text("paragraph", sentence) for sentence in model_checks(fit, units))
    else:
        yield Image(svgs["regression"], tables.fit_sentence(fit, units))
    yield Text("heading", "Coverage of the conditions")
    yield Image(
        svgs["coverage"],
        "The coefficients hold where there is data.",
    )
    if fit.modifier_table:
        yield Text("subheading", "Incidence angle modifier of the beam")
        yield from tables.modifiers(fit)


def _nodes(fit: Dynamic, units: Units) -> str:
    nodes = "fluid, a plate and a cover" if fit.cover_lag else "fluid and a plate"
    return (
        f"The model has a {nodes} node in each of {fit.segments} segments, and is "
        "no standard's. Its heat capacity is what the collector stores per kelvin of the inlet. "
        "a5 is what it stores per kelvin of Tm when the light changes, at this flow: the plate "
        f"then warms beyond the fluid, with a lag of {units.interval(fit.plate_lag)} s."
    )


def model_checks(fit: Dynamic, units: Units) -> Iterator[str]:
    """Say what lay between the collector and its sensors, and how well the model fits."""
    if fit.inlet_delay and fit.outlet_delay:
        yield (
            f"The pipes delay the fluid by {units.interval(fit.inlet_delay)} s before the "
            f"collector and {units.interval(fit.outlet_delay)} s after it. The collector's heat "
            "capacities leave them out."
        )
    if test := fit.residual_test:
        noise, misfit = (units.text(kelvin, "K", ".3f") for kelvin in (test.noise, test.misfit))
        verdict = "passed" if test.passed else "failed, so the intervals are widened"
        yield f"Test of the residuals: {verdict}. Noise {noise} rms, misfit {misfit} rms."
    if point := fit.held_back_point:
        yield (
            f"Held-back steady point, with the inlet at {units.text(point.t_in, '°C', '.1f')}: the "
            f"efficiency is {point.measured:.4f}, and the model gives {point.predicted:.4f}. The "
            f"difference is {point.difference.value:+z.4f} ± {point.difference.u95:.4f}."
        )
