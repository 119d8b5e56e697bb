"""The modifier of a flat cover, K = 1 − b0·(1/cos θ − 1), with b0 positive."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from analysis.base.arrays import Flags, Floats, floats
from analysis.base.errors import UnsupportedError
from analysis.methods.steady_state.curves import Curves
from analysis.methods.steady_state.optical import (
    alike,
    can_take_out_diffuse,
    diffuse_share,
    optical_efficiency,
    scatter_elsewhere,
)
from analysis.methods.steady_state.planes import IN_A_PLANE
from analysis.physics.iam import LAW_BEYOND_70, STEEPEST, fit_b0, iam_b0, iam_diffuse, secant_excess
from analysis.rating.fits import ModifierRow
from analysis.stats.estimate import Estimate, Part, combined, part_of, with_assumption
from analysis.stats.groups import SAME_ANGLE, levels
from analysis.stats.regression import derive

_CLEARLY_OFF = 0.05  # of K; real covers stray from the law by about half of this


class LawFit:
    """Oblique points set against their references at normal incidence.

    K = (η + loss/G) over the same at normal incidence, like inlet and like flow. Where no such
    point was measured, η0 stands in, which holds for the light of the `rated` points. The loss is
    the quadratic's. On a straight characteristic that equals [η + FR·UL·(Ti − Ta)/G]/FR(τα); on a
    curved one the line's error would grow as 1/cos θ, and pass for a part of b0.
    """

    def __init__(
        self,
        oblique: pd.DataFrame,
        normal: pd.DataFrame,
        rated: pd.DataFrame,
        curves: Curves | None,
    ) -> None:
        self._oblique, self._normal, self._curves = oblique, normal, curves
        self._angles = floats(oblique, "incidence")
        self._groups = list(_groups(oblique))
        like = alike(oblique, normal)
        self.matched = like.any(axis=1)
        self._averaging = like / np.maximum(1, like.sum(axis=1, keepdims=True))
        rated = rated[:0] if self.matched.all() else rated
        self.is_of_the_beam = all(map(can_take_out_diffuse, (oblique, normal, rated)))
        self._diffuse, self._normal_diffuse, of_rated = (
            diffuse_share(points) if self.is_of_the_beam else np.zeros(len(points))
            for points in (oblique, normal, rated)
        )
        self._rated_diffuse = float(of_rated.mean()) if of_rated.size else 0.0
        self._beam = floats(oblique, "irradiance") * (1 - self._diffuse)
        self._s = secant_excess(self._angles)
        self._fitted = self._angles <= STEEPEST
        s = np.where(self._fitted, self._s, 0)
        self._b0_weights = s / (s @ s)
        curve = curves.quadratic.coefficients if curves else (math.nan, 0.0, 0.0)
        self._b0, self._k, self._at_normal = self._solve(*curve)

    @property
    def b0(self) -> Estimate:
        return self._estimate(self._b0_weights, self._b0)

    @property
    def rows(self) -> list[ModifierRow]:
        return [
            ModifierRow(float(self._angles[own].mean()), self._mean(own), int(own.sum()), plane)
            for plane, own in self._groups
        ]

    @property
    def measured_k50(self) -> Estimate | None:
        """The points close to 50°, carried there along the law."""
        if not (close := np.abs(self._angles - 50) <= SAME_ANGLE).any():
            return None
        step = float(self._s[close].mean() - secant_excess(50))
        weights = close / close.sum() - step * self._b0_weights
        return self._estimate(weights, float(self._k[close].mean()) + step * self._b0)

    @property
    def k50(self) -> Estimate:
        return self.measured_k50 or derive(lambda b0: iam_b0(50, b0), self.b0)

    @property
    def kd(self) -> Estimate:
        kd = derive(_kd, self.b0)
        return with_assumption(kd.value, [part_of(kd)], LAW_BEYOND_70 * abs(1 - kd.value))

    @property
    def has_scatter(self) -> bool:
        return math.isfinite(self._scatter(about_the_law=True).freedom)

    def holds(self) -> bool:
        """It does not across tubes, nor where K is clearly above 1 or off the law."""
        allowed = _CLEARLY_OFF + 3 * self._scatter(about_the_law=False).deviation / self._beam.min()
        misses = np.where(self._fitted, self._k - (1 - self._b0 * self._s), 0)
        return not any(
            plane == "transversal"
            or max(self._k[own].mean() - 1, abs(misses[own].mean())) > allowed
            for plane, own in self._groups
        )

    def _mean(self, group: Flags) -> Estimate:
        return self._estimate(group / group.sum(), float(self._k[group].mean()))

    def _estimate(self, weights: Floats, value: float) -> Estimate:
        """Give `value` the interval of the weighted sum of K: from scatter, and from the curve."""
        direct = weights / self._beam
        of_all_light = self._k + _kd(self._b0) * self._diffuse / (1 - self._diffuse)
        shared = (weights * of_all_light) @ self._averaging / floats(self._normal, "irradiance")
        one_point, freedom = self._scatter(about_the_law=True)
        parts = [Part(one_point * math.sqrt(direct @ direct + shared @ shared), freedom)]
        if self._curves:
            curve = self._curves.quadratic
            parts.append(part_of(derive(lambda *c: float(weights @ self._solve(*c)[1]), curve)))
        return combined(value, parts)

    def _solve(self, eta0: float, a1: float, a2: float) -> tuple[float, Floats, Floats]:
        """Return b0, each oblique point's K, and each reference's optical efficiency at 0°."""
        oblique, normal = (optical_efficiency(p, a1, a2) for p in (self._oblique, self._normal))
        if eta0 <= 0:
            raise UnsupportedError("the points give no positive optical efficiency")
        off_normal, diffuse = floats(self._normal, "incidence"), self._normal_diffuse
        b0 = 0.0
        # Kd, and the K of a reference a few degrees off normal, follow from b0 in their turn.
        for _ in range(40 if self.is_of_the_beam else 10):
            kd = _kd(b0)
            at_normal = normal / ((1 - diffuse) * iam_b0(off_normal, b0) + diffuse * kd)
            intercept = eta0 / (1 - self._rated_diffuse * (1 - kd))
            of_all_light = oblique / np.where(self.matched, self._averaging @ at_normal, intercept)
            k = (of_all_light - self._diffuse * kd) / (1 - self._diffuse)
            b0, before = fit_b0(self._angles, k).b0, b0
            if b0 == before:
                break
        return b0, k, at_normal

    def _scatter(self, about_the_law: bool) -> Part:
        """Return one point's scatter in K·G. Heat scatters alike in any light, and K does not."""
        peers = alike(self._normal, self._normal)
        sizes = peers.sum(axis=1)
        # The references scatter about their own mean as the other points do about the law.
        of_references = self._at_normal / (peers @ self._at_normal / sizes) - 1
        expected, counted, fitted = 1 - self._b0 * self._s, self._fitted, 1
        if not about_the_law:
            expected = np.sum([self._k[own].mean() * own for _, own in self._groups], axis=0)
            counted, fitted = np.full(self._k.size, True), len(self._groups)
        residuals = np.r_[
            ((self._k - expected) * self._beam)[counted],
            of_references * floats(self._normal, "irradiance"),
        ]
        if (freedom := residuals.size - fitted - float((1 / sizes).sum())) > 0.5:
            return Part(math.sqrt(residuals @ residuals / freedom), freedom)
        heat, freedom = scatter_elsewhere(self._curves, self._oblique["irradiance"].max())
        eta0 = self._curves.quadratic.coefficients[0] if self._curves else self._at_normal.mean()
        return Part(float(heat / eta0), freedom)


def _kd(b0: float) -> float:
    """Noise may give a b0 under 0. Far under it, the law is dropped whatever Kd is."""
    return float(iam_diffuse(max(b0, -0.3)))


def _groups(points: pd.DataFrame) -> Iterator[tuple[str | None, Flags]]:
    """Yield the points at each angle, with their plane if they lie in one of the two."""
    angle, left = floats(points, "incidence"), np.full(len(points), True)
    for plane in ("longitudinal", "transversal", None):
        projection = points.get(f"incidence_{plane}", np.nan) if plane else angle
        in_plane = left & (np.abs(angle - np.asarray(projection)) <= IN_A_PLANE)
        numbers = np.full(len(points), -1)
        numbers[in_plane] = levels(angle[in_plane], SAME_ANGLE)
        yield from ((plane, numbers == number) for number in range(numbers.max() + 1))
        left = left & ~in_plane
