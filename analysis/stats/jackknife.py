"""Least squares on a time series, whose residuals are not independent.

The scatter comes from a jackknife over blocks: each block of consecutive observations is left out
in turn, and the spread of those fits is the uncertainty, whatever the correlation inside a block.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analysis.base.arrays import Floats, Indices
from analysis.base.errors import UnsupportedError
from analysis.stats.propagation import Values

BLOCKS = 12  # few, so that each outlasts the residuals' memory; Student's t pays for that
_COLLINEAR = 1e-6  # the least singular value of a Jacobian whose columns have length one
_CLOSE_ENOUGH = 1e-7  # share by which a step still lowers the sum of squares
_MOST_STEPS = 100
_STEP = 1e-4  # of an ordinary value; with SciPy's own, a weak term's slope is lost in rounding

Misfit = Callable[[Values], Floats]  # measured less modelled
Bounds = Mapping[str, tuple[float, float]]


@dataclass(frozen=True)
class Solution:
    values: dict[str, float]
    residuals: Floats
    jacobian: Floats  # of the residuals, with a column for each value
    anchors: tuple[Floats, Floats] | None = None  # the jacobian and residuals of any priors
    noise: float | None = None  # of one residual, as if they were independent; else their own rms

    @property
    def blocks(self) -> list[Indices]:
        return np.array_split(np.arange(self.residuals.size), BLOCKS)

    def response(self, change: Floats) -> dict[str, float]:
        """Return how the values move when the residuals change by so much, to first order."""
        return self._named(-self._inverse[:, : change.size] @ change)

    def without(self, observations: Indices) -> dict[str, float]:
        """Return the values as the others alone give them, by one Gauss-Newton step."""
        return self._named(np.array(list(self.values.values())) + self._move(observations))

    @property
    def each_block_unseen(self) -> Floats:
        """Each block's residuals under the values that the other blocks give, to first order."""
        pairs = zip(self.blocks, self._moves, strict=True)
        return np.concatenate([self.residuals[b] + self.jacobian[b] @ move for b, move in pairs])

    @cached_property
    def spread(self) -> Floats:
        """A root of the covariance: each column is an independent error of all the values.

        It is the jackknife's, but in no direction less than for independent residuals.
        """
        freedom = self.residuals.size - len(self.values)
        variance = self.noise**2 if self.noise else self.residuals @ self.residuals / freedom
        root = np.linalg.cholesky(self._inverse @ self._inverse.T)
        moves = np.linalg.solve(root, self._moves.T)
        variances, directions = np.linalg.eigh(moves @ moves.T * (BLOCKS - 1) / BLOCKS)
        return np.asarray(root @ directions * np.sqrt(np.maximum(variances, variance)))

    def t_ratio(self, name: str) -> float:
        error = math.hypot(*self.spread[list(self.values).index(name)])
        return self.values[name] / (error or math.ulp(1.0))

    @cached_property
    def _all(self) -> tuple[Floats, Floats]:
        """The jacobian and the residuals, with the priors as further observations."""
        if self.anchors is None:
            return self.jacobian, self.residuals
        return np.vstack([self.jacobian, self.anchors[0]]), np.append(
            self.residuals, self.anchors[1]
        )

    @cached_property
    def _lengths(self) -> Floats:
        return np.asarray(np.linalg.norm(self._all[0], axis=0))

    @cached_property
    def _inverse(self) -> Floats:
        return np.asarray(np.linalg.pinv(self._all[0] / self._lengths) / self._lengths[:, None])

    @cached_property
    def _moves(self) -> Floats:
        return np.array([self._move(block) for block in self.blocks])

    def _move(self, left_out: Indices) -> Floats:
        slopes, residuals = (np.delete(each, left_out, axis=0) for each in self._all)
        move = np.linalg.lstsq(slopes / self._lengths, -residuals, _COLLINEAR)[0]
        return np.asarray(move / self._lengths)

    def _named(self, numbers: Floats) -> dict[str, float]:
        return dict(zip(self.values, numbers.tolist(), strict=True))


Solver = Callable[[Misfit, Values, Bounds], Solution]


def solve(misfit: Misfit, ordinary: Values, bounds: Bounds) -> Solution:
    """Minimise the squared misfit, starting from `ordinary` values, which also set the scales."""
    from scipy.optimize import least_squares

    names, scales = list(ordinary), np.array(list(ordinary.values()))

    def values_at(scaled: Floats) -> dict[str, float]:
        return dict(zip(names, (scaled * scales).tolist(), strict=True))

    def residuals(scaled: Floats, /) -> Floats:
        return misfit(values_at(scaled))

    def slopes(scaled: Floats, /) -> Floats:
        centre = residuals(scaled)
        moved = [residuals(scaled + step) for step in _STEP * np.eye(len(names))]
        return np.asarray((np.array(moved) - centre).T / _STEP)

    lowest, highest = np.transpose([bounds.get(name, (-np.inf, np.inf)) for name in names]) / scales
    found = least_squares(
        residuals,
        np.ones(len(names)),
        slopes,
        bounds=(lowest, highest),
        ftol=_CLOSE_ENOUGH,
        max_nfev=_MOST_STEPS,
    )
    if not found.success:
        raise UnsupportedError("the fit does not converge")
    jacobian = np.asarray(found.jac)
    require_distinct(names, jacobian)
    return Solution(values_at(found.x), found.fun, jacobian / scales)


def require_distinct(names: list[str], jacobian: Floats) -> None:
    lengths = np.linalg.norm(jacobian, axis=0)
    _, sizes, directions = np.linalg.svd(jacobian / np.where(lengths, lengths, 1), False)
    if sizes[-1] < _COLLINEAR:
        tangled = [n for n, part in zip(names, directions[-1], strict=True) if abs(part) > 0.1]
        raise UnsupportedError(f"the conditions vary too little to determine {', '.join(tangled)}")
