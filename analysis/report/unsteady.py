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
    "table": "Kb is given by the table, and any b0 matches it at 50°",
    "biaxial": "Kb = KL·KT, from the table",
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
        ", with 15 % diffuse irradiance" * ("kd" not in fit.dropped)
        + ", in a wind of 3 m/s" * fit.has_wind
        + ", with no net long-wave irradiance" * (not fit.dropped.keys() >= {"a4", "a7"})
    )


def sections(result: Findings, units: Units, svgs: Mapping[str, str]) -> Iterator[Block]:
    if not (fit := result.unsteady):
        return
    yield Text("subheading", "Quality of the fit")
    if isinstance(fit, Dynamic):
        yield Image(svgs["outlet"], tables.fit_sentence(fit, units))
        yield Text("paragraph", _nodes(fit, units))
        yield from (Text("paragraph", sentence) for sentence in model_checks(fit, units))
    else:
        yield Image(svgs["regression"], tables.fit_sentence(fit, units))
    yield Text("subheading", "Conditions that the test covered")
    yield Image(
        svgs["coverage"],
        "The coefficients are valid for the conditions that these dots cover.",
    )
    if fit.modifier_table:
        yield Text("subheading", "Incidence angle modifier for beam irradiance")
        yield from tables.modifiers(fit)


def _nodes(fit: Dynamic, units: Units) -> str:
    nodes = "fluid, the absorber and the cover" if fit.cover_lag else "fluid and the absorber"
    return (
        f"The model divides the collector into {fit.segments} segments along the flow. Each has a "
        f"temperature for the {nodes}. The total heat capacity is the heat stored per degree when "
        "the inlet temperature rises. a5 is the heat stored per degree of Tm when the irradiance "
        "rises, at the flow of this test. The two differ because the absorber then warms more than "
        f"the fluid, with a lag of {units.interval(fit.plate_lag)} s."
    )


def model_checks(fit: Dynamic, units: Units) -> Iterator[str]:
    """Say what lay between the collector and its sensors, and how well the model fits."""
    if fit.inlet_delay and fit.outlet_delay:
        yield (
            f"The pipes delay the fluid by {units.interval(fit.inlet_delay)} s before the "
            f"collector and {units.interval(fit.outlet_delay)} s after it. The heat capacities "
            "of the collector do not include the pipes."
        )
    if test := fit.residual_test:
        noise, misfit = (units.text(kelvin, "K", ".3f") for kelvin in (test.noise, test.misfit))
        verdict = "passed" if test.passed else "failed, so the uncertainties are increased"
        yield (
            f"Check that the residuals are only noise: {verdict}. The noise is {noise} rms, and "
            f"the error of the model {misfit} rms."
        )
    if point := fit.held_back_point:
        yield (
            "One steady point was kept out of the fit as a check. With the inlet at "
            f"{units.text(point.t_in, '°C', '.1f')}, the measured "
            f"efficiency is {point.measured:.4f}, and the model gives {point.predicted:.4f}. The "
            f"difference is {point.difference.value:+z.4f} ± {point.difference.u95:.4f}."
        )
