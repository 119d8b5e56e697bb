"""What side mirrors give, from points with them and without.

Here r is the aperture ratio and x = (Ti − Ta)/G. With mirrors, efficiency is on the aperture r·A.
"""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from analysis.base.arrays import Floats, floats
from analysis.base.errors import NotMeasuredError, UnsupportedError
from analysis.base.notices import Notice
from analysis.data.setup.sections import Booster
from analysis.methods.steady_state.curves import (
    LOSS_UNIT,
    Curves,
    excess_temperature,
    fit_line,
    loss_share,
)
from analysis.methods.steady_state.selection import Selection
from analysis.physics.booster import (
    booster_crossover,
    booster_gain,
    mirror_factor,
    mirror_reflectivity,
    reflected_angle,
)
from analysis.physics.efficiency_fits import LEAST_SPAN
from analysis.physics.iam import STEEPEST, iam_b0
from analysis.rating.fits import Incidence
from analysis.stats.estimate import Estimate, Part, combined, part_of
from analysis.stats.regression import derive, least_squares

X_UNIT = "m²K/W"
TABLE_REACH = 0.9  # of the bare collector's stagnation, towards which the gain grows without end


@dataclass(frozen=True)
class Line:
    intercept: Estimate
    slope: Estimate


@dataclass(frozen=True)
class Gain:
    x: float
    gain: Estimate


@dataclass(frozen=True)
class Cost:
    x: float
    cost_ratio: Estimate


@dataclass(frozen=True)
class BoosterResult:
    z: Estimate
    reflectivity: Estimate | None
    crossover: Estimate
    predicted: Line  # eq. 8 from the bare line
    predicted_from_maker: Line | None  # the same with the mirrors' stated reflectivity
    measured: Line | None
    gain: list[Gain]
    cost: list[Cost] | None


def fit_booster(
    selection: Selection,
    curves: Curves | None,
    incidence: Incidence | None,
    mirrors: Booster | None,
    warnings: list[Notice],
) -> BoosterResult:
    boosted = selection.lit & (floats(selection.points, "boosters") == 1)
    if not boosted.any():
        raise NotMeasuredError("no point with mirrors")
    if mirrors is None:
        raise UnsupportedError(
            "the size and angle of the mirrors are not stated",
            advice="Add [booster] with aperture_ratio and mirror_angle.",
        )
    if curves is None or not (curves.line.coefficients > 0).all():
        raise UnsupportedError("there is no curve of the collector without mirrors to compare with")
    boosted &= selection.normal & selection.nominal
    if not boosted.any():
        raise UnsupportedError("no point with mirrors is at normal incidence and the nominal flow")
    selection.fits["booster"] = boosted
    points, r, line = selection.points[boosted], mirrors.aperture_ratio, curves.line
    z = _measure_z(points, curves, r)
    if not 1 / r < z.value <= 1:
        warnings.append(
            Notice(
                "impossible-z",
                f"The mirror factor Z is {z.value:.2f}, which cannot be right: these mirrors give "
                f"from {1 / r:.2f} to 1.",
                advice="Check aperture_ratio, and that the pyranometer sees no reflected light.",
            )
        )

    slope = derive(lambda _, fr_ul: fr_ul / r, line, unit=LOSS_UNIT)
    reflectivity, from_maker, measured = _reflectivity(z, incidence, mirrors, warnings), None, None
    if reflectivity and incidence and incidence.b0 and (stated := mirrors.reflectivity):
        ideal = derive(lambda b0: mirror_factor(stated, b0, r, mirrors.mirror_angle), incidence.b0)
        from_maker = Line(derive(lambda fr_ta, _, z: fr_ta * z, line, ideal), slope)
    with suppress(UnsupportedError):  # Z needs no line of its own
        with_mirrors = fit_line(points, selection.collector)
        measured = Line(with_mirrors.estimate(0), with_mirrors.estimate(1, LOSS_UNIT))

    fr_ta, fr_ul = line.coefficients
    steps = _round_steps(TABLE_REACH * fr_ta / fr_ul).tolist()
    gains = [Gain(x, derive(partial(booster_gain, x, aperture_ratio=r), line, z)) for x in steps]
    costs = None
    if (share := mirrors.cost_share) is not None:
        costs = [Cost(row.x, derive(lambda gain: (1 + share) / gain, row.gain)) for row in gains]
    return BoosterResult(
        z,
        reflectivity,
        derive(partial(booster_crossover, aperture_ratio=r), line, z, unit=X_UNIT),
        Line(derive(lambda fr_ta, _, z: fr_ta * z, line, z), slope),
        from_maker,
        measured,
        gains,
        costs,
    )


def _reflectivity(
    z: Estimate, incidence: Incidence | None, mirrors: Booster, warnings: list[Notice]
) -> Estimate | None:
    if incidence is None or incidence.b0 is None:
        warnings.append(
            Notice(
                "no-reflectivity",
                "No mirror reflectivity is given: it needs b0, from an incidence angle test.",
            )
        )
        return None
    reflected = reflected_angle(mirrors.mirror_angle)
    if reflected > STEEPEST or iam_b0(reflected, incidence.b0.value) <= 0:
        warnings.append(
            Notice(
                "no-reflectivity",
                f"No mirror reflectivity is given: reflected rays arrive at {reflected:.0f}°, "
                "where the b0 equation for the incidence angle modifier does not hold.",
            )
        )
        return None
    shape = mirrors.aperture_ratio, mirrors.mirror_angle
    reflectivity = derive(lambda z, b0: mirror_reflectivity(z, b0, *shape), z, incidence.b0)
    if not 0 < reflectivity.value <= 1:
        warnings.append(
            Notice(
                "impossible-reflectivity",
                f"A reflectivity of {reflectivity.value:.2f} cannot be right.",
                advice="Check [booster], and that the pyranometer sees no reflected light.",
            )
        )
    return reflectivity


def _measure_z(points: pd.DataFrame, curves: Curves, r: float) -> Estimate:
    """Z = (η + loss/(r·G))/η0, with the bare collector's loss at each point's mean temperature.

    That compares like conditions. The line would not: its intercept is biased by curvature.
    Under mirrors the plate is hotter at the same Tm, which costs more as the loss grows. So where
    there are levels enough, Z is carried back to Tm = Ta, and is purely optical.
    """
    efficiency, excess = floats(points, "efficiency"), excess_temperature(points, "t_mean")
    sloped = len(points) >= 4 and np.ptp(excess) > max(LEAST_SPAN, excess.min())
    regressors = [np.ones_like(excess), *[excess] * bool(sloped)]
    weights = np.linalg.pinv(np.column_stack(regressors))[0]

    def each(eta0: float, a1: float, a2: float) -> Floats:
        return (efficiency + loss_share(points, a1, a2) / r) / eta0

    bare = curves.quadratic
    z = derive(lambda *coefficients: weights @ each(*coefficients), bare)
    if len(points) > 2:
        scatter = part_of(least_squares(each(*bare.coefficients), *regressors).estimate(0))
    else:  # too few to show their own scatter: take the bare points'
        deviation = bare.scatter / bare.coefficients[0] / math.sqrt(len(points))
        scatter = Part(deviation, bare.degrees_of_freedom)
    return combined(z.value, [part_of(z), scatter])


def _round_steps(end: float) -> Floats:
    decade = 10 ** math.floor(math.log10(end / 6))
    step = max(m * decade for m in (1, 2, 5) if m * decade <= end / 6)
    return np.arange(0, end, step).round(12)
