"""What a faultless test would give, from the specimen's own heat balance.

The formulas repeat the analysis' definitions on purpose: code that both shared could be wrong in
both, and no comparison would show it. All is of the collector alone, with no pipe or sensor.
"""

import math
from collections.abc import Container, Sequence
from dataclasses import dataclass, replace
from itertools import islice, takewhile
from statistics import fmean

import numpy as np
from numpy.typing import NDArray

from sim_hardware.physics.collector import LONGEST_STEP
from sim_hardware.physics.infrared import radiated
from sim_hardware.physics.plant import PlantDesign
from sim_hardware.physics.reference import (
    Conditions,
    State,
    absorbed,
    decay,
    net_long_wave,
    steady_state,
)

Values = dict[str, float]  # by their keys in the result
Floats = NDArray[np.float64]

_ONE_TIME_CONSTANT = 0.368
_LINE_FROM, _LINE_TO = 0.8, 0.2  # of the starting excess, in a decay with flow
_INTEGRAL_REACH = 12  # time constants
_ALL_COOLED = 7200.0  # s, even the covers
_REFERENCE_WIND = 3.0  # m/s, in ISO 9806's equation
_SKIES = 0.0, -50.0  # W/m² of net long-wave irradiance
_BEAM_SHARE = 0.85  # of the light for which it states η0


@dataclass(frozen=True)
class Curves:
    coefficients: Values  # fr_ta, fr_ul, eta0, a1 and a2
    capacity_rate: float  # the mean of their points


def efficiency_curves(
    design: PlantDesign, points: Sequence[Conditions], weights: Floats | None, with_a2: bool
) -> Curves:
    """Fit both on η. A line through a curved characteristic depends on the points."""
    states = [steady_state(design, point) for point in points]
    light, excess = _column(points, "irradiance"), _column(states, "excess")
    efficiency, one = _column(states, "heat") / light, np.ones_like(light)
    x = (_column(points, "t_in") - _column(points, "t_amb")) / light
    terms = {"eta0": one, "a1": -excess / light}
    if with_a2:
        terms["a2"] = -(excess**2) / light
    coefficients = _fitted(efficiency, {"fr_ta": one, "fr_ul": -x}, weights)
    coefficients |= _fitted(efficiency, terms, weights)
    coefficients.setdefault("a2", 0.0)
    return Curves(coefficients, fmean(state.capacity_rate for state in states))


def unglazed_curves(
    design: PlantDesign, points: Sequence[Conditions], fitted: Container[str], wind: float
) -> Curves:
    """Fit ISO 9806's equation, about the given wind. `fitted` says whether it has a2, a3 and a6.

    Each point stands twice, under two skies, so that a4 and a7 are the specimen's own.
    """
    skies = [(at, net) for at in points for net in _SKIES]
    tested = [replace(at, long_wave=radiated(at.t_amb) + net) for at, net in skies]
    states = [steady_state(design, point) for point in tested]
    light, excess = _column(tested, "irradiance"), _column(states, "excess")
    gust, sky = _column(tested, "wind") - wind, np.array([net for _, net in skies])
    terms = {"eta0": light, "a1": -excess, "a4": sky}
    terms |= {"a2": -(excess**2)} if "a2" in fitted else {}
    if "a3" in fitted:
        terms |= {"a3": -gust * excess, "a6": -gust * light, "a7": -gust * sky}
    values = {"a2": 0.0} | _fitted(_column(states, "heat"), terms, light**-2)
    rate = fmean(state.capacity_rate for state in states)
    return Curves(values | _line(values, float(light.mean()), float(excess.max()), rate), rate)


def incidence(design: PlantDesign, points: Sequence[Conditions], curves: Curves | None) -> Values:
    """Where the specimen has no b0 of its own, fit one to its optical efficiencies.

    Each point is set against itself, turned to face the same beam.
    """
    if design.specimen.b0 is not None:
        return {"b0": design.specimen.b0}

    def optical(tested: Sequence[Conditions]) -> Floats:
        states = [steady_state(design, point) for point in tested]
        lost = _loss(curves.coefficients, _column(states, "excess")) if curves else 0.0
        return (_column(states, "heat") + lost) / _column(tested, "irradiance")

    secants = 1 / np.cos(np.radians(_column(points, "incidence")))
    facing = [
        replace(at, incidence=0.0, irradiance=at.diffuse + (at.irradiance - at.diffuse) * secant)
        for at, secant in zip(points, secants.tolist(), strict=True)
    ]
    return _fitted(1 - optical(points) / optical(facing), {"b0": secants - 1})


def modifier(design: PlantDesign, angle: float, plane: str | None) -> float:
    """Return the beam's K. With no plane, the light comes from the side, as a stand turns it."""
    is_along = plane == "longitudinal" if plane else design.level_tubes
    return design.specimen.beam_modifier(math.cos(math.radians(angle)), 0.0 if is_along else 90.0)


def booster(design: PlantDesign, points: Sequence[Conditions], bare: Curves) -> Values:
    """Z is the light absorbed with mirrors over that without, each per m² of its aperture."""
    r, line = design.mirrors.aperture_ratio, bare.coefficients
    z = fmean(absorbed(design, at) / absorbed(design, replace(at, boosters=0)) / r for at in points)
    crossover = line["fr_ta"] * (1 - z) / (line["fr_ul"] * (1 - 1 / r))
    return {"z": z, "reflectivity": design.mirrors.reflectivity, "crossover": crossover}


def decay_with_flow(design: PlantDesign, lit: Conditions, curves: Curves | None) -> Values:
    """Time runs from the moment at which the light goes off. The capacities need `curves`."""
    dark = _dark(lit)
    start, end = steady_state(design, lit), steady_state(design, dark)

    def left(state: State) -> float:
        return (state.t_out - end.t_out) / (start.t_out - end.t_out)

    early = takewhile(lambda state: left(state) > _ONE_TIME_CONSTANT, decay(design, lit, dark))
    steps = len(list(early))
    time, states = _followed(design, lit, dark, _INTEGRAL_REACH * steps * LONGEST_STEP)
    share, crossing = np.array([left(state) for state in states]), [steps, steps - 1]
    time_constant = float(np.interp(_ONE_TIME_CONSTANT, share[crossing], time[crossing]))
    values = {"time_constant": time_constant}
    if curves is None:
        return values
    if loss := _f_prime_ul(curves):  # Simon's eq. 6
        straight, c = (share <= _LINE_FROM) & (share >= _LINE_TO), end.capacity_rate
        k = 1 / -math.expm1(-loss / c) - c / loss
        values["capacity_flow"] = (loss + c / k) / _decay_rate(time[straight], share[straight])
    return values | {"capacity_integral": _integral_capacity(states, curves.coefficients)}


def decay_with_no_flow(
    design: PlantDesign, lit: Conditions, span: tuple[float, float], curves: Curves | None
) -> Values:
    """Simon's eq. 7. Its line bends, so it is fitted over the same `span` of seconds as tested."""
    if curves is None or not (loss := _f_prime_ul(curves)):
        return {}
    time, states = _followed(design, lit, replace(_dark(lit), mass_flow=0.0), span[1])
    excess, straight = _column(states, "t_out") - lit.t_amb, time >= span[0]
    return {"capacity_no_flow": loss / _decay_rate(time[straight], excess[straight])}


def collector_equation(
    design: PlantDesign,
    points: Sequence[Conditions],
    dropped: Container[str],
    rated: Conditions,
    largest_excess: float,
) -> Values:
    """Return the terms of ISO 9806's equation but those `dropped`, and the line that it gives.

    The light of the `points` must be a normal beam, since the specimen's modifiers are known.
    The line and a5 are for the `rated` conditions, and the line reaches to `largest_excess`.
    """
    states = [steady_state(design, point) for point in points]
    light, excess = _column(points, "irradiance"), _column(states, "excess")
    wind = _column(points, "wind") - _REFERENCE_WIND
    terms = {"eta0_b": light, "a1": -excess, "a2": -(excess**2)}
    terms |= {"a3": -wind * excess, "a6": -wind * light}
    sky = np.array([net_long_wave(design, point) for point in points])
    terms |= {"a4": sky, "a7": -wind * sky}
    kept = {name: term for name, term in terms.items() if name not in dropped}
    values = _fitted(_column(states, "heat"), kept)
    if design.specimen.b0 is not None:
        values["b0"] = design.specimen.b0
    values["eta0"] = values["eta0_b"]
    if "kd" not in dropped:
        values["kd"] = design.specimen.kd
        values["eta0"] *= _BEAM_SHARE + (1 - _BEAM_SHARE) * design.specimen.kd

    per_flow = float(np.mean(_column(states, "capacity_rate") / _column(points, "mass_flow")))
    values |= _line(values, rated.irradiance, largest_excess, per_flow * rated.mass_flow)
    _, cooling = _followed(design, rated, _dark(rated), _ALL_COOLED)
    values["a5"] = _integral_capacity(cooling, values)
    return {name: value for name, value in values.items() if name not in dropped}


def _line(curve: Values, irradiance: float, hottest: float, capacity_rate: float) -> Values:
    excess = np.linspace(0, hottest, 21)
    heat = curve["eta0"] * irradiance - _loss(curve, excess)
    inlet_excess = excess - heat / (2 * capacity_rate)
    return _fitted(heat, {"fr_ta": np.full_like(heat, irradiance), "fr_ul": -inlet_excess})


def _loss(curve: Values, excess: Floats) -> Floats:
    return (curve["a1"] + curve.get("a2", 0.0) * excess) * excess


def _f_prime_ul(curves: Curves) -> float | None:
    """A line that is steeper than its flow allows has none."""
    share = curves.coefficients["fr_ul"] / curves.capacity_rate
    return -curves.capacity_rate * math.log1p(-share) if 0 < share < 1 else None


def _dark(lit: Conditions) -> Conditions:
    return replace(lit, irradiance=0.0, diffuse=0.0, long_wave=None)


def _followed(
    design: PlantDesign, lit: Conditions, then: Conditions, seconds: float
) -> tuple[Floats, list[State]]:
    states = list(islice(decay(design, lit, then), round(seconds / LONGEST_STEP) + 1))
    return LONGEST_STEP * np.arange(len(states), dtype=np.float64), states


def _decay_rate(time: Floats, excess: Floats) -> float:
    return _fitted(np.log(excess), {"start": np.ones_like(time), "rate": -time})["rate"]


def _integral_capacity(states: Sequence[State], curve: Values) -> float:
    """ISO 9806's balance: the heat given up after the light goes off, per kelvin that Tm falls."""
    excess = _column(states, "excess")
    given_up = _column(states, "heat") + _loss(curve, excess)
    # A plain sum is the exact integral of the specimen's implicit steps.
    return float(LONGEST_STEP * given_up[1:].sum() / (excess[0] - excess[-1]))


def _column(records: Sequence[Conditions] | Sequence[State], name: str) -> Floats:
    return np.array([getattr(record, name) for record in records], dtype=np.float64)


def _fitted(observed: Floats, terms: dict[str, Floats], weights: Floats | None = None) -> Values:
    scale = np.ones_like(observed) if weights is None else np.sqrt(weights)
    matrix = np.column_stack([scale * term for term in terms.values()])
    return dict(zip(terms, np.linalg.lstsq(matrix, scale * observed)[0].tolist(), strict=True))
