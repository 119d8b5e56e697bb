"""The same collector on another area, at another flow, or against another temperature."""

from dataclasses import replace

from analysis.base.errors import InputError, UnsupportedError
from analysis.physics.efficiency import to_inlet_basis
from analysis.physics.flow_factor import flow_correction
from analysis.rating.model import Rating
from analysis.rating.parameters import WEATHER_TERMS, CollectorParameters

_PER_AREA: tuple[str, ...] = (
    "fr_ta",
    "fr_ul",
    "eta0",
    "eta0_b",
    "a1",
    "a2",
    "a5",
    "a8",
    *WEATHER_TERMS,
)
_PER_AREA += ("electrical_efficiency",)
BEAM_SHARE = 0.85  # of the sky under which ISO 9806 takes a steady-state test to be made


def on_area(rating: Rating, basis: str) -> Rating:
    """Each area is taken to be known as well, in proportion, as that of the test."""
    if basis not in rating.areas:
        raise InputError(f"{rating.name}: the {basis} area is not known; state {basis}_area.")
    ratio = rating.parameters.area / rating.areas[basis]

    def scaled(old: CollectorParameters) -> CollectorParameters:
        per_area = {name: value * ratio for name, value in old.known.items() if name in _PER_AREA}
        return replace(old, area=old.area / ratio, **per_area)

    others = [on_area(other, basis) for other in rating.other_flows]
    return replace(rating.mapped(scaled), area_basis=basis, other_flows=others)


def at_flow(rating: Rating, mass_flow: float) -> Rating:
    """Scale the line by FR at constant F′UL. The curve on the mean temperature hardly changes."""
    if rating.heats_air:
        return _at_a_tested_flow(rating, mass_flow)
    changed = replace(rating, mass_flow=mass_flow)
    tested, used = rating.capacity_rate, changed.capacity_rate

    def scaled(old: CollectorParameters) -> CollectorParameters:
        ratio = float(flow_correction(old.fr_ul, tested, used))
        return replace(old, fr_ta=old.fr_ta * ratio, fr_ul=old.fr_ul * ratio)

    try:
        return changed.mapped(scaled)
    except UnsupportedError as reason:
        raise InputError(f"{rating.name} cannot be converted to another flow: {reason}.") from None


def _at_a_tested_flow(rating: Rating, mass_flow: float) -> Rating:
    tested = sorted([rating, *rating.other_flows], key=lambda one: abs(one.mass_flow - mass_flow))
    if tested[0].holds_at(mass_flow):
        return tested[0]
    flows = ", ".join(f"{flow:.3g}" for flow in sorted(one.mass_flow for one in tested))
    raise InputError(
        f"{rating.name} is an air heater, whose F′ changes with the flow, so it cannot be "
        f"converted to another. It has a rating at {flows} kg/s."
    )


def inlet_basis(rating: Rating, degree: int) -> tuple[float, ...]:
    curve = rating.parameters.eta0, rating.parameters.a1, rating.parameters.a2
    tested = rating.capacity_rate, rating.irradiance, rating.tested_to
    return to_inlet_basis(*curve, *tested, degree, a8=rating.parameters.a8 or 0.0)


def hemispherical_share(kd: float) -> float:
    """Return η0,hem over η0,b."""
    return BEAM_SHARE + (1 - BEAM_SHARE) * kd
