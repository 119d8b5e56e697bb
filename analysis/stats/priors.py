"""Least squares on a time series, for a model with parts that the data may not be able to show.

Each such part has a prior: a usual value, and how far a real one may lie from it. Where the data is
silent, the fit keeps to the usual value, and the prior's width passes into the intervals.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from analysis.base.arrays import Floats
from analysis.base.errors import UnsupportedError
from analysis.stats import progress
from analysis.stats.jackknife import Misfit, Solution, require_distinct
from analysis.stats.propagation import Values

_STEP = 1e-4
_MOST_STEPS = 40
_SETTLED, _SETTLED_SHARE = 0.3, 0.01  # of χ²; a step that gains less is well within the intervals
_MOST_TRIES = 8
_LEAST_DAMPING = 1e-3
_LONGEST_SHARE = 0.6  # of a value that must stay positive, in one step
_LONGEST_STEP = 2.0  # of any other, on its prior's scale
_PROBE = 0.2  # of a step


@dataclass(frozen=True)
class Prior:
    """A normal distribution. With no `width`, the usual value only sets the scale."""

    usual: float
    width: float = math.inf

    def value(self, place: float) -> float:
        return self.usual + place * self._unit

    def place(self, value: float) -> float:
        return (value - self.usual) / self._unit

    def slope(self, place: float) -> float:
        return self._unit

    @property
    def stiffness(self) -> float:
        return self._unit / self.width

    @property
    def _unit(self) -> float:
        return self.width if math.isfinite(self.width) else abs(self.usual)


class Factor(Prior):
    """Of what is always positive: `width` is a factor, by which it may be more or less."""

    def value(self, place: float) -> float:
        return self.usual * math.exp(place)

    def place(self, value: float) -> float:
        return math.log(value / self.usual)

    def slope(self, place: float) -> float:
        return self.value(place)

    @property
    def stiffness(self) -> float:
        return 1 / math.log(self.width)


Priors = Mapping[str, Prior]


def long_run_deviation(residuals: Floats) -> float:
    """Return the deviation of independent residuals that would make a mean just as uncertain.

    The autocorrelations are summed in pairs until one is negative, after Geyer.
    """
    spectrum = np.abs(np.fft.rfft(residuals, 2 * residuals.size)) ** 2
    covariances = np.fft.irfft(spectrum)[: residuals.size // 2 * 2] / residuals.size
    pairs = covariances.reshape(-1, 2).sum(axis=1)
    summed = 2 * pairs[np.minimum.accumulate(pairs) > 0].sum() - covariances[0]
    return math.sqrt(max(summed, covariances[0]))


def slopes_of(misfit: Misfit, priors: Priors, values: Values) -> Floats:
    """Return a column for each value."""
    centre, columns = misfit(values), []
    for name, prior in priors.items():
        moved = prior.value(prior.place(values[name]) + _STEP)
        columns.append((misfit({**values, name: moved}) - centre) / (moved - values[name]))
    return np.array(columns).T


def solve_with_priors(
    misfit: Misfit,
    priors: Priors,
    start: Values,
    least_noise: float,
) -> Solution:
    """Levenberg and Marquardt's method. The priors' weight follows the residuals as they shrink."""
    problem = _Problem(misfit, priors, least_noise)
    places = np.array([prior.place(start.get(n, prior.usual)) for n, prior in priors.items()])
    residuals, damping = problem.residuals(places), _LEAST_DAMPING
    for _ in range(_MOST_STEPS):
        progress.report()
        jacobian = slopes_of(misfit, priors, problem.values(places))
        if not np.isfinite(jacobian).all():
            break
        here = _Linearised(problem, places, residuals, jacobian)
        slight = min(_SETTLED, _SETTLED_SHARE * here.cost(places, residuals))
        if here.promise < slight:
            return here.solution()
        for _ in range(_MOST_TRIES):
            with np.errstate(all="ignore"):
                moved = here.moved(damping)
                tried = problem.residuals(moved)
                gain = here.cost(places, residuals) - here.cost(moved, tried)
            if gain > 0:
                places, residuals, damping = moved, tried, max(damping / 5, _LEAST_DAMPING)
                break
            damping = max(8 * damping, 1.0)
        if not gain > slight:
            return _Linearised(problem, places, residuals, jacobian).solution()
    raise UnsupportedError("the fit does not converge")


class _Problem:
    """A place is a value on its prior's own scale, on which the usual value is 0."""

    def __init__(self, misfit: Misfit, priors: Priors, least_noise: float) -> None:
        self.misfit, self.priors, self.least_noise = misfit, priors, least_noise
        self.stiffness = np.array([prior.stiffness for prior in priors.values()])
        self.is_factor = np.array([isinstance(prior, Factor) for prior in priors.values()])

    def values(self, places: Floats) -> dict[str, float]:
        pairs = zip(self.priors.items(), places.tolist(), strict=True)
        return {name: prior.value(place) for (name, prior), place in pairs}

    def residuals(self, places: Floats) -> Floats:
        return self.misfit(self.values(places))

    def shifted(self, places: Floats, step: Floats) -> Floats:
        """Move the values in a straight line, along which lags and capacities trade."""
        return np.asarray(places + np.where(self.is_factor, np.log1p(step.clip(-0.99)), step))


class _Linearised:
    def __init__(
        self, problem: _Problem, places: Floats, residuals: Floats, jacobian: Floats
    ) -> None:
        self._problem, self._places = problem, places
        self._residuals, self._jacobian = residuals, jacobian
        self._noise = math.hypot(long_run_deviation(residuals), problem.least_noise)
        self._pull = problem.stiffness**2
        self._units = np.array(list(map(_slope, problem.priors.values(), places)))
        self._slopes = jacobian * self._units / self._noise
        self._curvature = self._slopes.T @ self._slopes + np.diag(self._pull)
        self._gradient = self._slopes.T @ residuals / self._noise + self._pull * places

    @property
    def promise(self) -> float:
        """By how much a full step would lower χ²."""
        return float(self._gradient @ self._solved(self._gradient, _LEAST_DAMPING))

    def cost(self, places: Floats, residuals: Floats) -> float:
        return float(residuals @ residuals / self._noise**2 + self._pull @ places**2)

    def moved(self, damping: float) -> Floats:
        """The step bends along the valley, after Transtrum and Sethna's geodesic acceleration."""
        problem, step = self._problem, -self._solved(self._gradient, damping)
        longest = np.where(problem.is_factor, _LONGEST_SHARE, _LONGEST_STEP + np.abs(self._places))
        step /= max(1.0, np.abs(step / longest).max())
        probed = problem.residuals(problem.shifted(self._places, _PROBE * step))
        bend = ((probed - self._residuals) / self._noise / _PROBE - self._slopes @ step) / _PROBE
        correction = -self._solved(self._slopes.T @ bend, damping)
        is_slight = np.linalg.norm(correction) < np.linalg.norm(step) / 2
        return problem.shifted(self._places, step + correction if is_slight else step)

    def solution(self) -> Solution:
        held = self._noise * self._problem.stiffness
        require_distinct(
            list(self._problem.priors), np.vstack([self._jacobian * self._units, np.diag(held)])
        )
        anchors = np.diag(held / self._units), held * self._places
        values = self._problem.values(self._places)
        return Solution(values, self._residuals, self._jacobian, anchors, self._noise)

    def _solved(self, vector: Floats, damping: float) -> Floats:
        return np.asarray(np.linalg.solve(self._curvature + damping * np.eye(vector.size), vector))


def _slope(prior: Prior, place: float) -> float:
    return prior.slope(place)
