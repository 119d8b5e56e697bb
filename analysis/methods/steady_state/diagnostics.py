"""What the rating's residuals say. An outlier is named, and stays in the fit."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.base.arrays import Flags, Floats, floats
from analysis.base.notices import Notice
from analysis.base.phrases import some
from analysis.data.channels import in_words
from analysis.methods.steady_state.curves import Curves, terms_of
from analysis.methods.steady_state.selection import Selection
from analysis.methods.steady_state.weather import in_reference_weather
from analysis.stats.estimate import two_sided_p
from analysis.stats.regression import least_squares

# Of efficiency: a smaller residual is not worth a word, however clear. Outdoors, the wind and the
# diffuse light move sound points by more, as a fan does those of an unglazed collector.
NOTABLE, NOTABLE_OUTDOORS = 0.003, 0.008
WIDE = 0.03  # of efficiency, as a root mean square
FALSE_ALARMS = 0.05  # in a test with no outlier, or with no trend
MOST_OUTLIERS = 0.2  # of the points
TRENDS = ("wind", "irradiance", "t_amb", "mass_flow", "order")


@dataclass(frozen=True)
class Trend:
    """`change` is what the residuals gain across the range of `against`."""

    against: str
    change: float
    p_value: float


@dataclass(frozen=True)
class Diagnostics:
    """Of the quadratic, but for `line_misfit`: the line's largest residual."""

    rms: float
    r_squared: float
    line_misfit: float
    normality_p: float | None  # by Shapiro and Wilk
    trends: list[Trend]
    outliers: list[int]  # point numbers, from 1


def diagnose(
    selection: Selection, curves: Curves, outdoors: bool, warnings: list[Notice]
) -> Diagnostics:
    """Also give the selection's points their `residual` and `outlier`."""
    as_measured = selection.points[selection.rating]
    points = in_reference_weather(as_measured)
    efficiency, coefficients = floats(points, "efficiency"), curves.quadratic.coefficients
    residuals = efficiency - coefficients @ terms_of(points, "t_mean", 2)
    of_line = efficiency - curves.line.coefficients @ terms_of(points, "t_in", 1)
    design = np.column_stack(terms_of(points, "t_mean", 2 if coefficients[2] else 1))
    if curves.weather:  # whose terms were fitted too
        design = curves.weather.fit.design
    scale = np.sqrt(floats(points, "weight")) if "weight" in points else np.ones(len(points))
    notable = NOTABLE_OUTDOORS if outdoors or curves.weather else NOTABLE
    outlying = _outliers(floats(as_measured, "efficiency"), design, scale, notable)
    selection.points = selection.points.assign(
        residual=pd.Series(residuals, points.index),
        outlier=selection.points.index.isin(points.index[outlying]),
    )
    numbers = (points.index[outlying] + 1).tolist()
    if numbers:
        furthest = np.abs(residuals[outlying]).max()
        warnings.append(
            Notice(
                "outlier",
                f"Outlier: point {some(numbers)} is up to {furthest:.3f} in efficiency off the "
                "curve. It is still in the fit.",
                advice="To leave it out, give a reason in [[exclude]].",
            )
        )
    if (rms := math.sqrt(np.mean(residuals**2))) > WIDE:
        warnings.append(
            Notice(
                "wide-scatter",
                f"The points scatter by {rms:.3f} in efficiency about the curve, which is far "
                "more than usual.",
                advice=(
                    "If the angle or the mirrors changed, map the channels incidence and boosters."
                ),
            )
        )
    trends = _trends(as_measured[~outlying], design[~outlying])
    for trend in trends:
        if trend.p_value < FALSE_ALARMS / len(trends) and abs(trend.change) > 2 * notable:
            against = in_words(trend.against).replace("order", "order of the points")
            warnings.append(
                Notice(
                    "residual-trend",
                    f"The residuals follow the {against}: across its range, the efficiency "
                    f"changes by {trend.change:+.3f}. The curve does not describe this effect.",
                )
            )
    return Diagnostics(
        rms=rms,
        r_squared=float(1 - residuals.var() / (efficiency.var() or 1.0)),
        line_misfit=float(np.abs(of_line).max()),
        normality_p=_normality(residuals * scale),
        trends=trends,
        outliers=numbers,
    )


def _outliers(observed: Floats, design: Floats, scale: Floats, least: float) -> Flags:
    """Rosner's way, so that two cannot mask each other: take out the worst point several times,
    and flag all up to the last that its studentised residual condemns, after Bonferroni.
    """
    kept, flagged = np.ones(len(observed), dtype=bool), np.zeros(len(observed), dtype=bool)
    for _ in range(min(max(1, int(MOST_OUTLIERS * len(observed))), 20)):
        freedom = int(kept.sum()) - design.shape[1] - 1
        if freedom < 2:
            break
        basis, _ = np.linalg.qr(design[kept] * scale[kept, None])
        weighted = (observed * scale)[kept]
        residuals = weighted - basis @ (basis.T @ weighted)
        room = np.maximum(1 - (basis**2).sum(axis=1), 1e-9)  # one less the leverage
        worst = int(np.argmax(residuals**2 / room))
        own = residuals[worst] ** 2 / room[worst]
        t = math.sqrt(own * freedom / max(residuals @ residuals - own, 1e-24))
        index = np.flatnonzero(kept)[worst]
        kept[index] = False
        notable = abs(residuals[worst]) / room[worst] / scale[index] > least
        # Later tries are made on what has been trimmed, and so are judged more strictly.
        tries = math.comb(len(observed), int((~kept).sum()))
        if notable and two_sided_p(t, freedom) * tries < FALSE_ALARMS:
            flagged = ~kept
    return flagged


def _trends(points: pd.DataFrame, design: Floats) -> list[Trend]:
    trends = []
    for name in TRENDS:
        if name != "order" and name not in points:
            continue
        values = np.arange(float(len(points))) if name == "order" else floats(points, name)
        if not np.ptp(values) > 0 or len(points) < design.shape[1] + 4:
            continue
        across = (values - values.mean()) / np.ptp(values)
        if np.linalg.matrix_rank(np.column_stack([across, design])) <= design.shape[1]:
            continue
        fit = least_squares(floats(points, "efficiency"), across, *design.T)
        t = abs(fit.coefficients[0]) / max(math.sqrt(fit.covariance[0, 0]), 1e-9)
        p_value = two_sided_p(t, fit.degrees_of_freedom)
        # The curve itself takes up whatever goes with the temperature.
        unexplained = least_squares(across, *design.T).residuals
        trends.append(Trend(name, float(fit.coefficients[0] * np.ptp(unexplained)), p_value))
    return trends


def _normality(residuals: Floats) -> float | None:
    from scipy.stats import shapiro

    testable = 8 <= residuals.size <= 5000 and np.ptp(residuals) > 1e-9
    return float(shapiro(residuals).pvalue) if testable else None
