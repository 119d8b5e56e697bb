"""A table of K in one plane: where its entries lie, and how K runs between and beyond them."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from analysis.base.arrays import Floats, as_floats
from analysis.methods.shared.modifiers import STEP
from analysis.physics.iam import GLASS_B0, GLASS_SPREAD, TAIL_SPREAD, iam_b0, secant_excess
from analysis.stats.groups import SAME_ANGLE, levels

_KINKS = 1.5  # times a smooth curve's bulge: K turns sharply where tubes begin to shade each other
_SHEET = np.arange(STEP, 90.0, STEP)  # a data sheet's angles


@dataclass(frozen=True)
class ModifierTable:
    plane: str | None
    angles: Floats  # rising, and above 0
    points: list[int]  # behind each entry
    is_swept: bool = False  # points lie between the entries too

    @classmethod
    def for_points(cls, plane: str | None, angles: Floats, in_plane: bool) -> Self:
        """Give each tested angle an entry. The sun tests them all, and gets one every 10°."""
        groups = levels(angles, SAME_ANGLE)
        if in_plane or len(set(groups)) <= _SHEET.size:
            counts = np.bincount(groups)
            return cls(plane, np.bincount(groups, angles) / counts, counts.tolist())
        nearest = STEP * np.floor(angles / STEP + 0.5)
        near = {mark: angles[nearest == mark] for mark in np.unique(nearest)}
        entries = [np.clip(mark, own.min(), own.max()) for mark, own in near.items()]
        sizes = [own.size for own in near.values()]
        is_swept = bool(np.diff(np.sort(angles)).max() <= STEP)
        return cls(plane, np.r_[entries[:-1], angles.max()], sizes, is_swept)

    @property
    def is_of_glass(self) -> bool:
        """Along the tubes the light meets only their glass, which acts as a flat cover does."""
        return self.plane == "longitudinal"

    @property
    def filled_angles(self) -> Floats:
        """Its own angles, and those of a data sheet that it lacks."""
        apart = np.abs(_SHEET[:, None] - self.angles).min(axis=1)
        return np.sort(np.r_[self.angles, _SHEET[apart > SAME_ANGLE]])

    def at(self, angle: ArrayLike, k: Floats, between: float = 0.0, beyond: float = 0.0) -> Floats:
        """Return K, given its entries `k`. Beyond the last, K falls as the law of b0 has it.

        `between` and `beyond` move what was not measured, by so many standard uncertainties.
        """
        angle, last = as_floats(angle), self.angles[-1]
        angles, entries = np.r_[0, self.angles], np.r_[1, k]
        if self.is_of_glass:
            inside = np.interp(secant_excess(angle), secant_excess(angles), entries)
            b0 = (1 - k[-1]) / secant_excess(last) + beyond * GLASS_SPREAD / 2
        else:
            inside = np.interp(angle, angles, entries)
            if between and not self.is_swept:
                inside = inside + between * _bulge(angle, angles, entries)
            b0 = GLASS_B0 + beyond * TAIL_SPREAD
        further = np.maximum(secant_excess(np.minimum(angle, 89.9)) - secant_excess(last), 0)
        fall = b0 * further * (1.0 if self.is_of_glass else k[-1])
        return as_floats(np.maximum(inside - fall, 0))

    def of_usual_glass(self) -> tuple[Floats, Floats]:
        """Return the entries that a tube's glass would have, and their standard uncertainties."""
        return iam_b0(self.angles, GLASS_B0), GLASS_SPREAD * secant_excess(self.angles)


def _bulge(angle: Floats, angles: Floats, entries: Floats) -> Floats:
    """Return how far K would leave a straight line, if it bent as much as it does anywhere.

    Entries as close as a data sheet's are joined by straight lines by definition.
    """
    gaps = np.diff(angles)
    slopes = np.diff(entries) / gaps
    spans = np.maximum(gaps + np.r_[gaps[0], gaps[:-1]], 2 * STEP)
    bend = np.abs(np.diff(np.r_[-slopes[0], slopes]) / spans).max()  # K is even about 0°
    gap = np.clip(np.searchsorted(angles, angle) - 1, 0, gaps.size - 1)
    within = np.maximum((angle - angles[gap]) * (angles[gap + 1] - angle), 0)
    return as_floats(_KINKS * bend * within * (gaps[gap] > STEP + SAME_ANGLE))
