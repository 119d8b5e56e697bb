"""A collector as a year sees it: its heat in each hour, at a given temperature."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from analysis.annual.exposure import NEAR_THE_GROUND, net_long_wave_on, wind_at_the_collector
from analysis.annual.light import Light, Mounting, equivalent_angles
from analysis.annual.year import Year
from analysis.base.arrays import Floats
from analysis.physics.efficiency import a1_in_wind, collector_heat, heat_loss
from analysis.physics.geometry import IncidenceAngles
from analysis.rating.model import Rating
from analysis.rating.modifiers import beam_efficiency, beam_modifier, diffuse_modifier, is_biaxial
from analysis.rating.parameters import CollectorParameters

_NEWTON_STEPS = 6


class Response(NamedTuple):
    """q = gain − first·ΔT − second·ΔT² − fourth·ΔT⁴ in each hour, in W/m², with ΔT = Tm − Ta."""

    gain: Floats
    first: Floats | float = 0.0
    second: Floats | float = 0.0
    half_rise: float = 0.0  # Tm − Ti for each W/m²
    fourth: float = 0.0
    runs_in_the_dark: bool = False  # on heat from air that is warmer than the fluid

    def on(self, day: int) -> "Response":
        gain, first, second = (np.broadcast_to(term, self.gain.shape)[day] for term in self[:3])
        return self._replace(gain=gain, first=first, second=second)

    def heat(self, excess: Floats) -> Floats:
        """Return q with the inlet `excess` above the air; 0 in the dark, or if it would be less.

        Whatever the fitted terms say, a fluid that is warmer than the air gains nothing from it.
        """
        at_inlet = self.at_mean(excess)
        linear = 1 + self.half_rise * (self.first + 2 * self.second * excess)
        root = np.sqrt(linear**2 + 4 * self.second * self.half_rise**2 * np.maximum(at_inlet, 0))
        heat = 2 * np.maximum(at_inlet, 0) / (linear + root)
        for _ in range(_NEWTON_STEPS if self.fourth and self.half_rise else 0):
            mean = excess + self.half_rise * heat
            slope = self.first + 2 * self.second * mean + 4 * self.fourth * mean**3
            heat = heat + (self.at_mean(mean) - heat) / (1 + self.half_rise * slope)
        heat = np.where((at_inlet > 0) & ((self.gain > 0) | self.runs_in_the_dark), heat, 0.0)
        return np.where(excess > 0, np.minimum(heat, np.maximum(self.gain, 0)), heat)

    def at_mean(self, excess: Floats) -> Floats:
        """Return q with the fluid's mean `excess` above the air, even if it is negative."""
        return self.gain - heat_loss(excess, self.first, self.second, a8=self.fourth)


@dataclass(frozen=True)
class Assumptions:
    """How a rated collector is put into a year."""

    tubes: str = "sloping"
    wind_factor: float = NEAR_THE_GROUND
    scenocalc: bool = False


@dataclass(frozen=True)
class CollectorModel:
    name: str
    kind: str
    respond: Callable[[Light, Year], Response]
    rating: Rating | None = None
    assumptions: Assumptions = field(default_factory=Assumptions)
    mounting: Mounting | None = None  # the only one that it can have
    has_usual_price: bool = True  # that of its kind

    def with_parameters(self, parameters: CollectorParameters) -> Self:
        """For a rated collector, to see what each error of its rating does."""
        assert self.rating is not None
        return replace(self, respond=partial(_respond, self.rating, parameters, self.assumptions))


def rated(rating: Rating, assumptions: Assumptions) -> CollectorModel:
    """The curve on the mean temperature is used, at the flow of the test."""
    respond = partial(_respond, rating, rating.parameters, assumptions)
    return CollectorModel(rating.name, rating.kind, respond, rating, assumptions)


def takes_long_wave(rating: Rating, assumptions: Assumptions) -> bool:
    """Behind a cover, a test's a4 and a7 are small and poorly known, so they count on request."""
    is_asked = rating.kind == "unglazed" or rating.is_data_sheet or assumptions.scenocalc
    return rating.parameters.has_long_wave and (is_asked or rating.is_pvt)


def takes_kd(rating: Rating, assumptions: Assumptions) -> bool:
    """Otherwise diffuse light passes as a beam does at an equivalent angle, which suits a cover."""
    is_covered = not (is_biaxial(rating) or rating.kind == "trough")
    return bool(rating.parameters.kd) or assumptions.scenocalc or not is_covered


def passed_light(
    rating: Rating, parameters: CollectorParameters, assumptions: Assumptions, light: Light
) -> Floats:
    """Return the irradiance at normal incidence that would do as much."""
    modifier = partial(beam_modifier, rating, parameters)
    beam = light.beam * modifier(light.angles.for_tubes(assumptions.tubes))
    if rating.kind == "trough":
        return beam
    if takes_kd(rating, assumptions):
        return beam + (diffuse_modifier(rating, parameters) or 1.0) * (light.sky + light.ground)
    sky, ground = (modifier(IncidenceAngles(a, a, a)) for a in equivalent_angles(light.tilt))
    return beam + sky * light.sky + ground * light.ground


def _respond(
    rating: Rating,
    parameters: CollectorParameters,
    assumptions: Assumptions,
    light: Light,
    year: Year,
) -> Response:
    passed, known = passed_light(rating, parameters, assumptions, light), parameters.known
    wind = wind_at_the_collector(year, assumptions.wind_factor)
    sky = net_long_wave_on(light.tilt, year) if takes_long_wave(rating, assumptions) else 0.0
    gain = collector_heat(
        light.total,
        0.0,
        _beam_efficiency(rating, parameters, assumptions),
        parameters.a1,
        kb=np.divide(passed, light.total, out=np.zeros_like(passed), where=light.total > 0),
        wind=wind,
        net_long_wave=sky,
        **{name: known.get(name, 0.0) for name in ("a4", "a6", "a7")},
    )
    gain = np.where(light.total > 0, gain, np.minimum(gain, 0))
    first = a1_in_wind(parameters.a1, parameters.a3 or 0.0, wind)
    half_rise = 1 / (2 * rating.capacity_rate)
    return Response(gain, first, parameters.a2, half_rise, parameters.a8 or 0.0)


def _beam_efficiency(
    rating: Rating, parameters: CollectorParameters, assumptions: Assumptions
) -> float:
    """With neither a Kd nor a measured share of diffuse light, η0 is taken as the beam's."""
    is_as_it_stands = rating.diffuse_share is None and not takes_kd(rating, assumptions)
    if rating.kind == "trough" or is_as_it_stands:
        return parameters.eta0_b or parameters.eta0
    return beam_efficiency(rating, parameters)
