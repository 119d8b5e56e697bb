"""Least squares, and the estimates that it gives."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.base.arrays import Floats
from analysis.stats.estimate import Estimate, Part, combined, part_of


@dataclass(frozen=True)
class Fit:
    coefficients: Floats
    covariance: Floats
    residuals: Floats
    degrees_of_freedom: int

    @property
    def scatter(self) -> float:
        """The standard deviation of one observation about the fit."""
        return math.sqrt(self.residuals @ self.residuals / self.degrees_of_freedom)

    def estimate(self, index: int, unit: str = "") -> Estimate:
        part = Part(math.sqrt(self.covariance[index, index]), self.degrees_of_freedom)
        return combined(self.coefficients[index], [part], unit)

    def u95_of(self, *names: str) -> dict[str, float]:
        """Name the intervals of the first coefficients."""
        return {name: self.estimate(index).u95 for index, name in enumerate(names)}

    def of(self, indices: Sequence[int]) -> "Fit":
        """Return some of the coefficients, with their covariance."""
        covariance = self.covariance[np.ix_(indices, indices)]
        return replace(self, coefficients=self.coefficients[list(indices)], covariance=covariance)

    def mapped(self, function: Callable[..., Sequence[float]]) -> "Fit":
        """Return what `function` makes of the coefficients, with its covariance to first order."""
        centre = np.array(function(*self.coefficients))
        steps = 1e-6 * np.maximum(np.abs(self.coefficients), 1e-3)
        moved = np.array([function(*(self.coefficients + step)) for step in np.diag(steps)])
        slopes = (moved - centre).T / steps
        return replace(self, coefficients=centre, covariance=slopes @ self.covariance @ slopes.T)

    def with_zero_term(self) -> "Fit":
        """Append a coefficient that was held at zero."""
        padded = np.append(self.coefficients, 0), np.pad(self.covariance, (0, 1))
        return Fit(*padded, self.residuals, self.degrees_of_freedom)


def least_squares(observed: Floats, *regressors: Floats, weights: Floats | None = None) -> Fit:
    """Fit observed = Σ coefficient·regressor. There must be more observations than regressors.

    Only the ratios of the `weights` matter. The residuals are those of a mean weight of one.
    """
    from statsmodels.regression.linear_model import WLS

    relative = 1.0 if weights is None else weights / weights.mean()
    fit = WLS(observed, np.column_stack(regressors), relative).fit()
    return Fit(fit.params, fit.cov_params(), fit.wresid, int(fit.df_resid))


def mean_of(values: Floats, unit: str = "") -> Estimate:
    """Return the mean of two or more independent values."""
    return least_squares(values, np.ones_like(values)).estimate(0, unit)


def clear_drift(time: Floats, values: Floats) -> float:
    """Return how fast the values change beyond what their noise could explain, with no sign."""
    if time.size < 3:
        return 0.0
    drift = least_squares(values, time - time.mean(), np.ones_like(time)).estimate(0)
    return max(0.0, abs(drift.value) - drift.u95)


def pooled(estimates: Sequence[Estimate]) -> Estimate:
    """Average repeats. The interval is the mean of theirs, or their spread if that is wider.

    Their own intervals do not shrink with their number, since repeats share one heat loss.
    """
    if len(estimates) == 1:
        return estimates[0]
    mean = mean_of(np.array([estimate.value for estimate in estimates]), estimates[0].unit)
    own = sum(estimate.u95 for estimate in estimates) / len(estimates)
    # With the few degrees of freedom of the spread, a calibration would narrow the interval.
    return Estimate(mean.value, max(mean.u95, own), mean.unit)


def derive(
    function: Callable[..., float | Floats], *sources: Fit | Estimate, unit: str = ""
) -> Estimate:
    """Carry independent intervals through `function`, to first order.

    It is called with each source's value, or all its coefficients, in order.
    """
    values: list[float] = []
    blocks = []
    for source in sources:
        own = len(values)
        if isinstance(source, Fit):
            values += source.coefficients.tolist()
            blocks.append((own, source.covariance, float(source.degrees_of_freedom)))
        else:
            values.append(source.value)
            deviation, freedom = part_of(source)
            blocks.append((own, np.array([[deviation**2]]), freedom))
    centre = float(function(*values))
    steps = 1e-6 * np.maximum(np.abs(values), 1e-3)
    gradient = np.array([function(*(values + step)) - centre for step in np.diag(steps)]) / steps
    parts = []
    for own, covariance, freedom in blocks:
        slopes = gradient[own : own + len(covariance)]
        parts.append(Part(math.sqrt(max(0.0, slopes @ covariance @ slopes)), freedom))
    return combined(centre, parts, unit)
