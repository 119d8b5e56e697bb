"""The two efficiency curves, fitted to steady points by least squares on the efficiency."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from analysis.base.arrays import Floats, as_columns
from analysis.base.errors import UnsupportedError
from analysis.base.notices import Notice, warn
from analysis.base.phrases import count
from analysis.physics.heat import DARK, reduced_temperature
from analysis.stats.groups import SAME_LEVEL, level_count
from analysis.stats.regression import Fit, least_squares

LEAST_SPAN = 10.0  # K between the coldest inlet and the hottest; less is one level that wanders


@dataclass(frozen=True)
class LineFit:
    """`u95` gives the half-width of each coefficient's 95 % interval, from the scatter alone."""

    fr_ta: float
    fr_ul: float
    u95: dict[str, float]
    regression: Fit = field(repr=False)


@dataclass(frozen=True)
class CurveFit:
    """`u95` gives the half-width of each coefficient's 95 % interval, from the scatter alone."""

    eta0: float
    a1: float
    a2: float
    u95: dict[str, float]
    regression: Fit = field(repr=False)


def fit_hottel_whillier(
    t_in: ArrayLike,
    t_amb: ArrayLike,
    irradiance: ArrayLike,
    efficiency: ArrayLike,
    *,
    weights: ArrayLike | None = None,
    warnings: list[Notice] | None = None,
) -> LineFit:
    """Fit `fr_ta`, and `fr_ul` in W/(m²K), to steady points at one flow.

        η = FR(τα) − FR·UL·(Ti − Ta)/G

    It needs 3 points in at least 50 W/m², inlets 10 K apart, and a Ti − Ta that changes by 5 K.
    Otherwise it raises InputError.

    Parameters
    ----------
    t_in : Ti, in °C.
    t_amb : Ta, in °C.
    irradiance : G in the collector's plane, in W/m².
    efficiency : η, as a share.
    weights : in any unit, since only their ratios count. By default all points count alike.
    warnings : a list that takes any warning, in place of Python's `warnings.warn`.

    References
    ----------
    Duffie and Beckman, Solar Engineering of Thermal Processes, chapter 6; ASHRAE 93.

    Examples
    --------
    >>> line = fit_hottel_whillier(
    ...     t_in=[20, 40, 60, 80], t_amb=20, irradiance=900, efficiency=[0.72, 0.63, 0.53, 0.44]
    ... )
    >>> print(f"{line.fr_ta:.3f} {line.fr_ul:.2f} ± {line.u95['fr_ul']:.2f}")
    0.721 4.23 ± 0.27
    """
    t_in, t_amb, irradiance, efficiency, weights = checked_points(
        t_in=t_in, t_amb=t_amb, irradiance=irradiance, efficiency=efficiency, weights=weights
    )
    terms = regressors(t_in, t_amb, irradiance, degree=1)
    if np.ptp(t_in) < LEAST_SPAN or np.ptp(terms[1]) < 1e-6:
        raise UnsupportedError(
            f"all {t_in.size} points are at one inlet level; a curve needs levels at least "
            f"{LEAST_SPAN:.0f} K apart"
        )
    require_change(t_in - t_amb, "inlet", "Ti")
    fit = least_squares(efficiency, *terms, weights=weights)
    fr_ta, fr_ul = fit.coefficients.tolist()
    if not _is_a_collector(fr_ta, fr_ul):
        text = f"FR(τα) {fr_ta:.3g} with FR·UL {fr_ul:.3g} is not physically possible."
        warn(Notice("impossible-line", text, advice=_REMEDY), warnings)
    return LineFit(fr_ta, fr_ul, fit.u95_of("fr_ta", "fr_ul"), fit)


def fit_iso_curve(
    t_mean: ArrayLike,
    t_amb: ArrayLike,
    irradiance: ArrayLike,
    efficiency: ArrayLike,
    *,
    weights: ArrayLike | None = None,
    levels: int | None = None,
    warnings: list[Notice] | None = None,
) -> CurveFit:
    """Fit `eta0`, `a1` in W/(m²K), and `a2` in W/(m²K²), to steady points.

        η = η0 − a1·ΔT/G − a2·ΔT²/G, with ΔT = Tm − Ta

    It needs 3 points in at least 50 W/m², and a ΔT that changes by 5 K. Otherwise it raises
    InputError. a2 needs 4 points at 3 levels. Without them, or if it comes out negative, a2 is 0
    with a warning, and the rest is fitted again.

    Parameters
    ----------
    t_mean : Tm, the mean of inlet and outlet, in °C.
    t_amb : Ta, in °C.
    irradiance : G in the collector's plane, in W/m².
    efficiency : η, as a share.
    weights : in any unit, since only their ratios count. By default all points count alike.
    levels : how many inlet levels there were. By default, the groups of Tm that are 5 K wide.
    warnings : a list that takes any warning, in place of Python's `warnings.warn`.

    References
    ----------
    ISO 9806.

    Examples
    --------
    >>> curve = fit_iso_curve(
    ...     t_mean=[25, 45, 65, 85, 105], t_amb=25, irradiance=1000,
    ...     efficiency=[0.750, 0.674, 0.586, 0.486, 0.374],
    ... )
    >>> print(f"{curve.eta0:.3f} {curve.a1:.2f} {curve.a2:.4f}")
    0.750 3.50 0.0150
    """
    t_mean, t_amb, irradiance, efficiency, weights = checked_points(
        t_mean=t_mean, t_amb=t_amb, irradiance=irradiance, efficiency=efficiency, weights=weights
    )
    require_change(t_mean - t_amb, "fluid", "Tm")
    terms, fit = regressors(t_mean, t_amb, irradiance, degree=2), None
    if (levels or level_count(t_mean)) < 3 or t_mean.size < 4:
        text = "a2 is set to 0: a second-order curve needs 3 inlet levels and 4 points."
        warn(Notice("too-few-levels-for-a2", text), warnings)
    elif (a2 := (fit := least_squares(efficiency, *terms, weights=weights)).coefficients[2]) < 0:
        text, fit = (
            f"a2 came out negative ({a2:.2g} W/(m²K²)), so the curve was fitted again without it.",
            None,
        )
        warn(Notice("negative-a2", text), warnings)
    fit = fit or least_squares(efficiency, *terms[:2], weights=weights).with_zero_term()
    eta0, a1, a2 = fit.coefficients.tolist()
    if not _is_a_collector(eta0, a1 + a2 * float(np.max(t_mean - t_amb))):
        text = f"η0 {eta0:.3g} with a1 {a1:.3g} is not physically possible."
        warn(Notice("impossible-curve", text, advice=_REMEDY), warnings)
    return CurveFit(eta0, a1, a2, fit.u95_of("eta0", "a1", "a2"), fit)


def regressors(t_fluid: Floats, t_amb: Floats, irradiance: Floats, degree: int) -> list[Floats]:
    """Return what each coefficient of a curve is multiplied by."""
    x = reduced_temperature(t_fluid, t_amb, irradiance)
    return [np.ones_like(x), -x, -x * (t_fluid - t_amb)][: degree + 1]


_REMEDY = "Check the units and the area, and that inlet and outlet are not swapped."


def _is_a_collector(intercept: float, loss_coefficient: float) -> bool:
    return 0.05 < intercept <= 1 and loss_coefficient > 0


def checked_points(weights: ArrayLike | None, **readings: ArrayLike) -> list[Floats]:
    columns = as_columns(**readings, weights=1.0 if weights is None else weights)
    irradiance, weights = columns[list(readings).index("irradiance")], columns[-1]
    if irradiance.size < 3:
        raise UnsupportedError(
            f"there are too few points ({count(irradiance.size, 'usable point')}; 3 needed)"
        )
    if irradiance.min() < DARK:
        raise UnsupportedError(
            f"the irradiance is {irradiance.min():.3g} W/m² at one point, and an efficiency needs "
            f"at least {DARK:.0f} W/m²",
            advice="Check its unit, or leave that point out.",
        )
    if weights.min() <= 0:
        raise UnsupportedError("weights must be above zero")
    return columns


def require_change(excess: Floats, where: str, symbol: str) -> None:
    if np.ptp(excess) < SAME_LEVEL:
        raise UnsupportedError(
            f"the {where} followed the air temperature; a curve needs {symbol} − Ta to change by "
            f"at least {SAME_LEVEL:.0f} K"
        )
