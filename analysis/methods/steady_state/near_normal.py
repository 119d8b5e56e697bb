"""Near normal means a modifier near 1. Across tubes, that may not hold even at 10°."""

import math
from dataclasses import replace

import numpy as np

from analysis.base.arrays import Flags, floats
from analysis.base.errors import UnsupportedError
from analysis.base.notices import Notice
from analysis.data.dataset import Dataset
from analysis.methods.steady_state.curves import Curves, fit_curves, loss_share
from analysis.methods.steady_state.optical import alike
from analysis.methods.steady_state.planes import SQUARE, projections
from analysis.methods.steady_state.selection import Selection
from analysis.methods.steady_state.table_fit import TableFit
from analysis.stats.groups import SAME_ANGLE, levels

FOR_TUBES, _FOR_OTHERS = 0.02, 0.05  # of K; the first is the standards'
_MOST_ALONG = 40.0  # degrees along the tubes, up to which a point can stand in for a square one


def near_normal(selection: Selection, data: Dataset, warnings: list[Notice]) -> Flags:
    """Put the points' own K in the place of the profile's angle."""
    kind = data.setup.collector.kind
    if kind == "evacuated" or (kind is None and "incidence_transversal" in selection.points):
        return _of_tubes(selection, data, warnings)
    return _narrowed(selection)


def _of_tubes(selection: Selection, data: Dataset, warnings: list[Notice]) -> Flags:
    points, angle = selection.points, floats(selection.points, "incidence")
    plain, square = selection.lit & selection.bare, angle <= SQUARE
    if not (plain & ~square).any():
        return selection.normal
    along, across = projections(points)
    first = replace(selection, normal=square)
    for most_across in (
        SQUARE,
        2 * SQUARE,
    ):  # a first curve, from the squarest points that give one
        if _curves(first) is None:
            first.normal = square | ((across <= most_across) & (along <= _MOST_ALONG))
    try:
        near = TableFit(first, _curves(first)).stays_near_one(points, FOR_TUBES)
    except UnsupportedError:
        if (aslant := selection.candidates & ~square).any():
            text = (
                f"The rating takes points at up to {angle[aslant].max():.0f}°, where the incidence "
                "angle modifier of tubes may be far from 1. Too few points lie within "
                f"{SQUARE:.0f}° to check it."
            )
            warnings.append(Notice("modifier-unchecked", text))
        return selection.normal
    # Even 1 % of K would move a low a1 by a tenth, so a full level takes no oblique points.
    best = plain & selection.in_conditions & square & near
    is_spare = np.full(len(points), False)
    is_spare[plain] = (
        alike(points[plain], points[best]).sum(axis=1) >= data.profile.plan.points_per_level
    )
    return np.asarray(near & (square | ~is_spare))


def _curves(selection: Selection) -> Curves | None:
    try:
        return fit_curves(selection.points[selection.candidates], selection.collector, [])
    except UnsupportedError:
        return None


def _narrowed(selection: Selection) -> Flags:
    """Any other collector keeps the profile's angle, unless K is clearly far from 1 within it."""
    points, angle = selection.points, floats(selection.points, "incidence")
    aslant = selection.candidates & (angle > SQUARE)
    square = replace(selection, normal=selection.normal & ~aslant)
    if not aslant.any() or (curves := _curves(square)) is None:
        return selection.normal
    curve = curves.quadratic
    eta0, a1, a2 = curve.coefficients
    k = (floats(points, "efficiency") + loss_share(points, a1, a2))[aslant] / eta0
    groups = levels(angle[aslant], SAME_ANGLE)
    for group in (groups == number for number in np.unique(groups)):
        noise = 3 * curve.scatter / eta0 * math.sqrt(1 / group.sum() + 3 / square.candidates.sum())
        if abs(k[group].mean() - 1) - noise > _FOR_OTHERS:
            return selection.normal & (angle < float(angle[aslant][group].min()))
    return selection.normal
