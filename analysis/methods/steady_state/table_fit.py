"""The modifier as tables, which follow no law: KL(θL)·KT(θT) for tubes, or else one K(θ).

The sun is seldom in one plane, and diffuse light brings in Kd, which is the tables' own integral.
So all entries are fitted together, by least squares on the heat:

    η + loss/G = η0,b·[(1 − d)·KL·KT + d·Kd],  where d is the diffuse share

Each inlet level and flow that has a point at normal incidence has its own η0,b, so that errors of
the level cancel. Any other takes it from the curve.
"""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from analysis.base.arrays import Flags, Floats, as_floats, floats
from analysis.base.errors import UnsupportedError
from analysis.methods.steady_state.curves import Curves, loss_share
from analysis.methods.steady_state.modifier_table import ModifierTable
from analysis.methods.steady_state.optical import (
    alike,
    can_take_out_diffuse,
    comparable,
    diffuse_share,
    optical_efficiency,
    scatter_elsewhere,
)
from analysis.methods.steady_state.planes import SQUARE, has_planes, projections
from analysis.methods.steady_state.selection import Selection
from analysis.physics.iam import iam_diffuse_table
from analysis.rating.fits import ModifierRow
from analysis.stats.estimate import Estimate, Part, with_assumption
from analysis.stats.groups import SAME_ANGLE

_STEP = 1e-6
_LEAST_SCATTER = 0.01  # W/m²; exact data still leaves the usual glass a say where it has none
_OWN_EVIDENCE = 0.5  # of the usual glass's uncertainty; an entry known better was measured
_MANY = 25  # directions of the light
_REACH = 10.0  # degrees; K across the tubes is interpolated this far from an entry


class _Given(NamedTuple):
    """What the fit takes as known. The last three are in standard uncertainties."""

    eta0: float
    a1: float
    a2: float
    between: float = 0.0
    beyond_across: float = 0.0
    beyond_along: float = 0.0


class _Light(NamedTuple):
    """Of each point. Where the planes are not known, all of the incidence counts as `across`."""

    along: Floats
    across: Floats
    diffuse: Floats


class TableFit:
    def __init__(self, selection: Selection, curves: Curves | None) -> None:
        self._curves = curves
        points, usable = selection.points, comparable(selection, curves)
        self.is_biaxial = has_planes(points[usable])
        along, across = self._angles_of(points)
        usable &= np.isfinite(along)
        self._choose(selection, usable, along, across)
        self._points, rated = points[self.used], points[selection.candidates & usable]
        rated = rated if self.unmatched else rated[:0]
        self.is_of_the_beam = can_take_out_diffuse(self._points) and can_take_out_diffuse(rated)
        self._light, self._rated = self._light_of(self._points), self._light_of(rated)
        self._lay_out_tables()
        eta0, a1, a2 = curves.quadratic.coefficients.tolist() if curves else (1.0, 0.0, 0.0)
        self._given = _Given(eta0, a1, a2)
        self._solve(float(optical_efficiency(self._points, a1, a2).mean()))

    @property
    def rows(self) -> list[ModifierRow]:
        """The entries that rest on points. The others are in `filled_rows` only."""
        return [
            self._row(table, angle, points)
            for table in self._tables
            for angle, points in zip(table.angles, table.points, strict=True)
            if not (table is self._along and self.assumes_glass)
        ]

    @property
    def filled_rows(self) -> list[ModifierRow]:
        """The tables whose integral is `kd`."""
        return [self._row(t, angle, 0) for t in self._tables for angle in t.filled_angles]

    @property
    def kd(self) -> Estimate | None:
        """Nothing can stand in for the table across the tubes."""
        return self._estimate(self._kd) if self._across else None

    @property
    def assumes_glass(self) -> bool:
        """Say whether the table along the tubes rests more on the usual glass than on points."""
        if self._along is None or not self._leaning.any():
            return False
        deviations = np.sqrt(np.diag(self._covariance))[: self._leaning.size]
        is_own = deviations < _OWN_EVIDENCE * self._along.of_usual_glass()[1]
        return not (is_own | ~self._leaning).any()

    @property
    def has_scatter(self) -> bool:
        return math.isfinite(self._scatter.freedom)

    def k50(self, along: bool = False) -> Estimate | None:
        """Give it only where the points reach that far."""
        table = self._along if along else self._across
        if table is None or table.angles[-1] < 50 - SAME_ANGLE or (along and self.assumes_glass):
            return None
        return self._row(table, 50.0, 0).k

    def stays_near_one(self, points: pd.DataFrame, tolerance: float) -> Flags:
        """Mark the points up to whose angles K never leaves 1 by more than the tolerance."""
        angles, near = self._angles_of(points), np.full(len(points), True)
        product = np.ones(len(points))
        for table, angle in zip((self._along, self._across), angles, strict=True):
            if table is None:
                near &= angle <= SQUARE
                continue
            entries = self._k(table, table.angles, self._fitted, self._given)
            first_off = np.min(table.angles[np.abs(entries - 1) > tolerance], initial=np.inf)
            near &= (angle < first_off) & (angle <= table.angles[-1] + SAME_ANGLE)
            k = self._k(table, np.nan_to_num(angle), self._fitted, self._given)
            # A far entry says too little about the first degrees to shut a reference out.
            is_untold = (angle <= SQUARE + SAME_ANGLE) & (table.angles[0] > _REACH + SAME_ANGLE)
            product *= np.where(is_untold, 1, k)
        return np.asarray(near & (np.abs(product - 1) <= tolerance))

    def _angles_of(self, points: pd.DataFrame) -> tuple[Floats, Floats]:
        if self.is_biaxial:
            return projections(points)
        return np.zeros(len(points)), floats(points, "incidence")

    def _light_of(self, points: pd.DataFrame) -> _Light:
        diffuse = diffuse_share(points) if self.is_of_the_beam else np.zeros(len(points))
        return _Light(*self._angles_of(points), diffuse)

    def _choose(self, selection: Selection, usable: Flags, along: Floats, across: Floats) -> None:
        """Settle which points are `used`, which are references, and which share an η0,b."""
        points, normal = selection.points, usable & selection.normal
        squarest = max(SQUARE, np.min(across[normal], initial=np.inf) + SAME_ANGLE)
        references = normal & (across <= squarest)
        oblique = usable & ((along > SQUARE) | (~references & (across > SQUARE)))
        levels, left = [], usable.copy()
        for reference in np.flatnonzero(references):
            if left[reference]:
                level = left.copy()
                level[left] = alike(points[left], points.iloc[[int(reference)]])[:, 0]
                levels += [level] * bool((level & oblique).any())
                left &= ~level
        unmatched = left & oblique & selection.nominal & (self._curves is not None)
        self.used: Flags = np.any([unmatched, *levels], axis=0)
        if not self.used.any():
            raise UnsupportedError("no point can be compared with one at normal incidence")
        self.unmatched = int(unmatched.sum())
        self._levels = np.reshape(levels, (len(levels), len(points)))[:, self.used].astype(float)
        self._is_reference = references[self.used]

    def _lay_out_tables(self) -> None:
        """Few points cannot fix an entry for each of their two angles.

        Each then makes one for its larger angle, and across the tubes where no other is near.
        """
        along, across, _ = self._light
        in_plane = bool((np.minimum(along, across) <= SQUARE).all())
        is_along, is_across = along > SQUARE, (across > SQUARE) & ~self._is_reference
        if len(np.unique(np.rint([along, across]), axis=1).T) < _MANY:
            is_along &= along > across
            apart = np.abs(across[:, None] - across[is_across & ~is_along])
            is_across &= ~is_along | (np.min(apart, axis=1, initial=np.inf) > _REACH)
        self._along = self._across = None
        self._leaning = np.full(0, False)  # entries along the tubes that points may not fix
        if is_across.any():
            plane = "transversal" if self.is_biaxial else None
            self._across = ModifierTable.for_points(plane, across[is_across], in_plane)
        if is_along.any():
            self._along = ModifierTable.for_points("longitudinal", along[is_along], in_plane)
            has_square = (np.maximum(along, across) <= SQUARE).any() or not self._levels.size
            direct = along[is_along & (across <= SQUARE) & has_square]
            apart = np.abs(self._along.angles[:, None] - direct)
            self._leaning = np.min(apart, axis=1, initial=np.inf) > SAME_ANGLE
        elif self.is_biaxial:
            self._along = ModifierTable("longitudinal", np.array([50.0]), [0])
            self._leaning = np.full(1, True)

    @cached_property
    def _tables(self) -> list[ModifierTable]:
        return [table for table in (self._along, self._across) if table]

    def _k(self, table: ModifierTable, angle: Floats, fitted: Floats, given: _Given) -> Floats:
        """`fitted` holds the entries along the tubes, those across them, and each η0,b."""
        if table is self._along:
            return table.at(angle, fitted[: table.angles.size], beyond=given.beyond_along)
        entries = fitted[self._leaning.size :][: table.angles.size]
        return table.at(angle, entries, given.between, given.beyond_across)

    def _kd(self, fitted: Floats, given: _Given) -> float:
        def columns() -> Iterator[Floats]:
            for table in self._tables:
                yield table.filled_angles
                yield self._k(table, table.filled_angles, fitted, given)

        return iam_diffuse_table(*columns())

    def _modifier(self, light: _Light, kd: float, fitted: Floats, given: _Given) -> Floats:
        """Return that of all the light."""
        beam = np.ones_like(light.diffuse)
        for table, angle in ((self._along, light.along), (self._across, light.across)):
            beam *= self._k(table, angle, fitted, given) if table else 1.0
        return as_floats((1 - light.diffuse) * beam + light.diffuse * kd)

    def _misses(self, fitted: Floats, given: _Given) -> Floats:
        """Return W/m² of heat for each point."""
        points = self._points
        kd = self._kd(fitted, given) if self.is_of_the_beam else 0.0
        peak = fitted[fitted.size - len(self._levels) :] @ self._levels
        if self.unmatched:
            of_curve = given.eta0 / self._modifier(self._rated, kd, fitted, given).mean()
            peak = np.where(self._levels.any(axis=0), peak, of_curve)
        optical = self._optical_terms @ (1, given.a1, given.a2)
        modelled = peak * self._modifier(self._light, kd, fitted, given)
        return as_floats((modelled - optical) * floats(points, "irradiance"))

    @cached_property
    def _optical_terms(self) -> Floats:
        """The optical efficiency is linear in a1 and a2."""
        weather = loss_share(self._points, 0, 0)
        slopes = (loss_share(self._points, *unit) - weather for unit in np.eye(2))
        return np.column_stack([floats(self._points, "efficiency") + weather, *slopes])

    def _residuals(self, fitted: Floats, given: _Given) -> Floats:
        """The usual glass counts as one more point at each entry that leans on it."""
        misses = self._misses(fitted, given)
        if self._along is None:
            return misses
        usual, spread = self._along.of_usual_glass()
        strays = (fitted[: usual.size] - usual) / spread
        return np.append(misses, self._scatter.deviation * strays[self._leaning])

    def _solve(self, peak: float) -> None:
        """By Gauss and Newton. The weight of the usual glass follows the scatter that is found."""
        entries = sum(table.angles.size for table in self._tables)
        fitted, count = np.r_[np.ones(entries), np.full(len(self._levels), peak)], len(self._points)
        elsewhere = scatter_elsewhere(self._curves, self._points["irradiance"].max())
        self._scatter = Part(max(elsewhere.deviation, _LEAST_SCATTER), elsewhere.freedom)
        for _ in range(50):
            slopes = _slopes(lambda values: self._residuals(values, self._given), fitted)
            inverse = np.linalg.pinv(slopes)
            step = inverse @ self._residuals(fitted, self._given)
            fitted = fitted - step
            freedom = count - float(np.trace(slopes[:count] @ inverse[:, :count]))
            if freedom > 0.99:
                scatter = np.linalg.norm(self._misses(fitted, self._given)) / math.sqrt(freedom)
                self._scatter = Part(max(float(scatter), _LEAST_SCATTER), freedom)
            if np.abs(step).max() < 1e-9:
                break
        if np.linalg.matrix_rank(slopes, rtol=1e-7) < fitted.size or np.abs(step).max() > 1e-3:
            raise UnsupportedError(
                "the measured angles are too few to determine each value in the table of K"
            )
        self._fitted = fitted
        self._by_residual = self._scatter.deviation * inverse
        self._covariance = self._by_residual @ self._by_residual.T
        by_given = _slopes(lambda c: self._residuals(fitted, _Given(*c)), np.array(self._given))
        self._by_given = -inverse @ by_given

    def _row(self, table: ModifierTable, angle: float, points: int) -> ModifierRow:
        k = self._estimate(lambda *state: float(self._k(table, np.array(angle), *state)))
        return ModifierRow(float(angle), k, points, table.plane)

    def _estimate(self, function: Callable[[Floats, _Given], float]) -> Estimate:
        """Its interval is from scatter, from the curve, and from what no point has measured."""
        fitted, given, count = self._fitted, self._given, len(self._points)
        (slopes,) = _slopes(lambda values: function(values, given), fitted)
        (direct,) = _slopes(lambda values: function(fitted, _Given(*values)), np.array(given))
        of_points, of_glass = np.split(slopes @ self._by_residual, [count])
        of_curve, of_shape = np.split(direct + slopes @ self._by_given, [3])
        parts = [Part(math.hypot(*of_points), self._scatter.freedom)]
        if self._curves:
            curve = self._curves.quadratic
            variance = max(0.0, of_curve @ curve.covariance @ of_curve)
            parts.append(Part(math.sqrt(variance), curve.degrees_of_freedom))
        return with_assumption(function(fitted, given), parts, math.hypot(*of_glass, *of_shape))


def _slopes(function: Callable[[Floats], Floats | float], at: Floats) -> Floats:
    centre = np.atleast_1d(function(at))
    return np.column_stack([(function(at + s) - centre) / _STEP for s in _STEP * np.eye(at.size)])
