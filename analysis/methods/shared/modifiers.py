"""The forms of the beam's incidence angle modifier, Kb."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
import pandas as pd

from analysis.base.arrays import Floats, floats
from analysis.data.channels import PLANES
from analysis.physics.iam import GLASS_B0, iam_b0, iam_table, iam_tangent
from analysis.stats.propagation import Values

STEP = 10  # degrees between the entries of a table
_LEAST_SPREAD = 2.0  # degrees of θL at any one θT, as a standard deviation
_TURNING = 0.05  # degrees a second: a stand on its way, and not the sun
_LEAST_SHARE = 0.01  # of the rows with beam, for an entry of its own

Angles = Mapping[str, Floats]  # degrees, by channel


class Modifier(Protocol):
    @property
    def start(self) -> dict[str, float]:
        """The parameters, each with an ordinary value."""

    def __call__(self, values: Values, angles: Angles) -> Floats: ...


class Secant:
    start = {"b0": 0.1}

    def __call__(self, values: Values, angles: Angles) -> Floats:
        return iam_b0(np.minimum(angles["incidence"], 89.0), values["b0"])


class Tangent:
    start = {"kappa": 3.5}

    def __call__(self, values: Values, angles: Angles) -> Floats:
        return iam_tangent(angles["incidence"], values["kappa"])


@dataclass(frozen=True)
class Tables:
    """The product of a table for each channel: linear between 1 at 0°, its entries and 0 at 90°.

    With no channel, K is 1.
    """

    entries: dict[str, list[int]] = field(default_factory=dict)
    assumes_glass: bool = False  # along the tubes, in the place of a table

    @property
    def start(self) -> dict[str, float]:
        return {f"{name} {at}": 1.0 for name, angles in self.entries.items() for at in angles}

    def __call__(self, values: Values, angles: Angles) -> Floats:
        product = np.ones_like(angles["incidence"])
        if self.assumes_glass:
            product *= iam_b0(np.minimum(angles[PLANES[0]], 89.0), GLASS_B0)
        for name, entries in self.entries.items():
            at, k = [0, *entries], [1, *(values[f"{name} {angle}"] for angle in entries)]
            # The last entry's rows reach half a step beyond it, and the last slope serves them.
            beyond = k[-1] + (k[-1] - k[-2]) / (at[-1] - at[-2]) * STEP / 2
            product *= iam_table(angles[name], [*at, at[-1] + STEP / 2], [*k, beyond])
        return product


def modifier_for(form: str, lit: pd.DataFrame) -> Modifier:
    """A table gets entries where the rows with beam, `lit`, can fill them."""
    if form in ("b0", "tangent"):
        return Secant() if form == "b0" else Tangent()
    is_turning = (lit["incidence"].diff().abs() / lit["time"].diff()) > _TURNING
    lit = lit[~is_turning]
    channels = PLANES if form == "biaxial" else ("incidence",)
    entries = {name: _entries(floats(lit, name)) for name in channels}
    entries = {name: angles for name, angles in entries.items() if angles}
    if len(entries) == len(PLANES) and _move_together(*(floats(lit, name) for name in PLANES)):
        return Tables({PLANES[1]: entries[PLANES[1]]}, assumes_glass=True)
    return Tables(entries)


def _move_together(along: Floats, across: Floats) -> bool:
    """On a fixed mount in one season, θT fixes θL, so no fit can tell KL from KT."""
    knots = np.arange(0, 90 + STEP, STEP)
    hats = np.column_stack([np.interp(across, knots, one) for one in np.eye(knots.size)])
    return bool(np.std(along - hats @ np.linalg.lstsq(hats, along)[0]) < _LEAST_SPREAD)


def _entries(angles: Floats) -> list[int]:
    nearest, rows = np.unique(np.rint(angles / STEP).astype(int) * STEP, return_counts=True)
    # The lowest gets none: those rows fix η0,b, on the line from K = 1 to the first entry.
    filled: list[int] = nearest[(rows >= _LEAST_SHARE * angles.size) & (nearest < 90)].tolist()
    return filled[1:]
