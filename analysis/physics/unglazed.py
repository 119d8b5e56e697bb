"""The efficiency curve of a collector that feels the wind and the sky, fitted to steady points."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from analysis.base.arrays import Floats
from analysis.physics.efficiency import REFERENCE_WIND
from analysis.physics.efficiency_fits import checked_points, require_change
from analysis.stats.groups import level_count
from analysis.stats.regression import Fit, least_squares

TERMS = ("eta0", "a1", "a2", "a3", "a4", "a6", "a7")
USUAL_RATIO, USUAL_RATIO_DEVIATION = 0.85, 0.1  # ε/α, and the standard uncertainty of that guess
SAME_LEVEL = 2.5  # K; an unglazed collector's levels lie close together
SAME_WIND = 0.5  # m/s
WIDE_WINDS = 1.5  # m/s; over such a range the wind's terms are given even if they are not resolved
LEAST_LONG_WAVE = 30.0  # W/m² of range
_OWN_SHARE = 0.2  # of those least ranges, that the other conditions must leave unexplained
_NOTABLE_BEND = 0.5  # W/m², that a2 takes off at the hottest point
_SURELY = 0.01  # the chance below which a term that is usually absent is believed
_PLAINLY = 2.0  # times less scatter
_ROUNDING = 2e-5  # of efficiency: the least scatter that any table is credited with


@dataclass(frozen=True)
class UnglazedFit:
    """`u95` gives the half-width of each coefficient's 95 % interval, from the scatter, and from
    any doubt about the form of a7.

    `fitted` names the terms that the points determine. Otherwise a4 follows from ε/α, a7 from
    a6·ε/α or is zero, and any other term is zero.
    """

    eta0: float
    a1: float
    a2: float
    a3: float
    a4: float
    a6: float
    a7: float
    u95: dict[str, float]
    fitted: tuple[str, ...]
    regression: Fit = field(repr=False)  # in the order of TERMS
    design: Floats = field(repr=False)  # a column for each fitted term


def fit_unglazed_curve(
    t_mean: ArrayLike,
    t_amb: ArrayLike,
    irradiance: ArrayLike,
    efficiency: ArrayLike,
    wind: ArrayLike = REFERENCE_WIND,
    net_long_wave: ArrayLike = 0.0,
    *,
    emittance_ratio: float = USUAL_RATIO,
    weights: ArrayLike | None = None,
) -> UnglazedFit:
    """Fit `eta0` and `a1` to `a7`, in the units of `collector_heat`, to steady points.

        η·G = η0·G − a1·ΔT − a2·ΔT² − a3·u′·ΔT − a6·u′·G + (a4 − a7·u′)·E, with u′ = u − 3 m/s

    It needs 3 points in at least 50 W/m², and a ΔT that changes by 5 K. Otherwise it raises
    InputError. The other terms are fitted where the points determine them:

    - a3 and a6 need winds 0.5 m/s apart. Without them, η0 and a1 hold at the points' own wind.
    - a4 needs an E that varies by 30 W/m². Otherwise it is η0·ε/α.
    - a7 is a6·ε/α, as for a collector that follows G″ = G + E·ε/α, unless the points deny that.
    - a2 is 0, unless it is clearly above that.

    Parameters
    ----------
    t_mean : Tm, the mean of inlet and outlet, in °C.
    t_amb : Ta, in °C.
    irradiance : G in the collector's plane, in W/m².
    efficiency : η, as a share of G and not of G″.
    wind : u, in m/s.
    net_long_wave : E, in W/m², as the function `net_long_wave` gives it.
    emittance_ratio : ε/α, the absorber's long-wave emittance over its solar absorptance.
    weights : in any unit, since only their ratios count. By default all points count alike.

    References
    ----------
    ISO 9806:2017; for G″, ISO 9806:2013.

    Examples
    --------
    >>> curve = fit_unglazed_curve(
    ...     t_mean=[20, 30, 40, 20, 30, 40], t_amb=20, irradiance=1000, wind=[1, 1, 1, 3, 3, 3],
    ...     efficiency=[0.87, 0.75, 0.63, 0.81, 0.65, 0.49],
    ... )
    >>> print(f"{curve.eta0:.3f} {curve.a1:.1f} {curve.a3:.1f} {curve.a6:.3f} {curve.a4:.2f}")
    0.810 16.0 2.0 0.030 0.69
    """
    t_mean, t_amb, irradiance, wind, sky, efficiency, weights = checked_points(
        t_mean=t_mean,
        t_amb=t_amb,
        irradiance=irradiance,
        wind=wind,
        net_long_wave=net_long_wave,
        efficiency=efficiency,
        weights=weights,
    )
    require_change(t_mean - t_amb, "fluid", "Tm")
    points = _Points(t_mean - t_amb, irradiance, wind, sky, efficiency, weights, emittance_ratio)
    form = _Form(("eta0", "a1"))
    for choose in (_with_wind, _with_a4, _with_a7, _with_a2):
        form = choose(form, points)
    fit, design = points.solve(form)
    if {"a4", "a6"} <= set(form.free) and "a7" not in form.free:
        fit = _beside_its_rival(fit, points.solve(replace(form, implies_a7=not form.implies_a7))[0])
    values = dict(zip(TERMS, fit.coefficients.tolist(), strict=True))
    fitted = tuple(name for name in TERMS if name in form.free)
    return UnglazedFit(
        **values, u95=fit.u95_of(*TERMS), fitted=fitted, regression=fit, design=design
    )


@dataclass(frozen=True)
class _Form:
    free: tuple[str, ...]
    implies_a7: bool = True  # as a6·ε/α, if it is not free

    def plus(self, *names: str) -> "_Form":
        return replace(self, free=(*self.free, *names))


@dataclass(frozen=True)
class _Points:
    excess: Floats
    irradiance: Floats
    wind: Floats
    sky: Floats
    efficiency: Floats
    weights: Floats
    ratio: float

    @property
    def terms(self) -> Floats:
        """What each of TERMS is multiplied by, in a column."""
        gust, excess, light, sky = (
            self.wind - REFERENCE_WIND,
            self.excess,
            self.irradiance,
            self.sky,
        )
        heats = light, -excess, -(excess**2), -gust * excess, sky, -gust * light, -gust * sky
        return np.column_stack(heats) / light[:, None]

    def solve(self, form: _Form) -> tuple[Fit, Floats]:
        """Return all of TERMS, and the regressors of the free ones."""
        ratio = self.ratio
        for _ in range(20):  # a fitted a4 gives the ε/α that a7 follows
            spread = _spread(form, ratio)
            design = self.terms @ spread
            fit = least_squares(self.efficiency, *design.T, weights=self.weights)
            values = spread @ fit.coefficients
            if not values[0] > 0 or abs(ratio - (ratio := values[4] / values[0])) < 1e-9:
                break
        covariance = spread @ fit.covariance @ spread.T
        return replace(fit, coefficients=values, covariance=covariance), design

    def can_add(self, form: _Form, name: str, least: float) -> bool:
        """Say whether its regressor has a range of `least` that the others do not share."""
        others = self.terms @ _spread(form, self.ratio)
        own = self.terms[:, TERMS.index(name)]
        unexplained = own - others @ np.linalg.lstsq(others, own)[0]
        return own.size > len(form.free) + 1 and bool(np.ptp(unexplained) >= least)


def _spread(form: _Form, ratio: float) -> Floats:
    """Return the matrix that takes the free terms to all of them."""
    follows = {"a4": "eta0", **({"a7": "a6"} if form.implies_a7 else {})}
    leader = {name: led_by for name, led_by in follows.items() if name not in form.free}
    return np.array(
        [[(name == one) + ratio * (leader.get(name) == one) for one in form.free] for name in TERMS]
    )


def _with_wind(form: _Form, points: _Points) -> _Form:
    span, least = float(np.ptp(points.wind)), _OWN_SHARE * SAME_WIND
    x_span = float(np.ptp(points.excess / points.irradiance))
    if not (
        span >= SAME_WIND
        and points.can_add(form, "a6", least)
        and points.can_add(form.plus("a6"), "a3", least * x_span)
    ):
        return form
    windy = form.plus("a3", "a6")
    is_resolved = _is_better(points.solve(windy)[0], points.solve(form)[0], 0.05)
    return windy if span >= WIDE_WINDS or is_resolved else form


def _with_a4(form: _Form, points: _Points) -> _Form:
    """The points must tell ε/α better than a guess does.

    The sky changes with the time of day, as stored heat and diffuse light do. So over a narrow
    range a4 would take up their effects, and is fitted only if the guess plainly fails.
    """
    least = LEAST_LONG_WAVE / points.irradiance.mean()
    if np.ptp(points.sky) < LEAST_LONG_WAVE or not points.can_add(form, "a4", _OWN_SHARE * least):
        return form
    fit, guessed = (points.solve(_with_a2(one, points))[0] for one in (form.plus("a4"), form))
    is_known = fit.estimate(4).u95 < 2 * USUAL_RATIO_DEVIATION * fit.coefficients[0]
    is_wide = points.can_add(form, "a4", least)
    return form.plus("a4") if is_known and (is_wide or _is_plainly_better(fit, guessed)) else form


def _with_a7(form: _Form, points: _Points) -> _Form:
    """It is a6·ε/α, or else zero, unless the points clearly ask for another value."""
    if "a6" not in form.free or not points.can_add(form, "a7", 1e-3):
        return form
    beside: tuple[str, ...] = ("a2",) * ("a2" in _with_a2(form.plus("a7"), points).free)
    if "a4" not in form.free and points.can_add(form.plus(*beside), "a4", 1e-3):
        beside += ("a4",)  # lest the error of the guess hide the difference
    without, free = replace(form, implies_a7=False), form.plus("a7")
    fits = {one: points.solve(one.plus(*beside))[0] for one in (form, without)}
    if "a4" not in form.free:  # a free a7 would only take up the error of the guess
        return without if _is_plainly_better(fits[without], fits[form]) else form
    fits[free] = points.solve(free.plus(*beside))[0]
    if not _is_better(fits[free], fits[form], 0.05):
        return form
    nearer = min(form, without, key=lambda one: fits[one].scatter)
    return free if _is_better(fits[free], fits[nearer], _SURELY) else nearer


def _with_a2(form: _Form, points: _Points) -> _Form:
    if level_count(points.excess, 2 * SAME_LEVEL) < 3 or not points.can_add(form, "a2", 1e-3):
        return form
    bent = points.solve(form.plus("a2"))[0]
    _, a1, a2 = bent.coefficients[:3]
    matters = a1 > 0 and a2 * points.excess.max() ** 2 > _NOTABLE_BEND
    return form.plus("a2") if matters and _is_better(bent, points.solve(form)[0], _SURELY) else form


def _beside_its_rival(fit: Fit, rival: Fit) -> Fit:
    """Widen the intervals by the difference to the other form of a7, as far as that is likely."""
    from scipy.special import expit

    worse_by = rival.residuals @ rival.residuals - fit.residuals @ fit.residuals
    chance = expit(-worse_by / (2 * max(fit.scatter**2, 1e-30)))
    apart = rival.coefficients - fit.coefficients
    return replace(fit, covariance=fit.covariance + chance * np.outer(apart, apart))


def _is_plainly_better(fit: Fit, other: Fit) -> bool:
    return other.scatter > _PLAINLY * max(fit.scatter, _ROUNDING)


def _is_better(fuller: Fit, plainer: Fit, chance: float) -> bool:
    """Fisher's test of the terms that one fit has beyond the other."""
    from scipy.special import fdtrc

    added = plainer.degrees_of_freedom - fuller.degrees_of_freedom
    gain = plainer.residuals @ plainer.residuals - fuller.residuals @ fuller.residuals
    if added < 1 or gain <= 0:
        return False
    ratio = gain / added / max(fuller.scatter, _ROUNDING) ** 2
    return bool(fdtrc(added, fuller.degrees_of_freedom, ratio) < chance)
