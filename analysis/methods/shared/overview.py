"""What any data shows, with no model: its heat over its light, in all and at each level."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.base.arrays import Flags, Floats, floats
from analysis.data.dataset import Dataset
from analysis.data.sampling import earlier, period_of, row_durations
from analysis.methods.shared.points import aperture_of
from analysis.methods.shared.sensor_errors import stated_sources
from analysis.stats.budget import Contribution, budget
from analysis.stats.estimate import Estimate, Part, combined
from analysis.stats.groups import SAME_LEVEL, at_flow, flow_groups, gatherings, levels
from analysis.stats.jackknife import BLOCKS

_CONDITIONS = ("t_in", "t_amb", "irradiance", "mass_flow")
_HELD_FOR, _HELD_WITHIN = 600.0, 3.0  # s and K, for an inlet that is not on its way to a level
_LEAST_SHARE = 0.02  # of a log's time, for a level to be listed
_FEW = 4  # points, which cannot show their own scatter
_STEP = 1e-3  # standard uncertainties


@dataclass(frozen=True)
class Level:
    """Means at one inlet level and flow. Unless it is `steady`, stored heat is part of them."""

    t_in: float
    t_amb: float
    irradiance: float
    mass_flow: float
    efficiency: Estimate
    steady: bool

    def is_like(self, other: "Level") -> bool:
        is_same_flow = at_flow(np.array(self.mass_flow), other.mass_flow)
        return bool(is_same_flow) and abs(self.t_in - other.t_in) < SAME_LEVEL


@dataclass(frozen=True)
class Overview:
    efficiency: Estimate
    budget: list[Contribution]
    levels: list[Level]


def overview_of(
    data: Dataset, points: pd.DataFrame, are_steady: bool, is_rated: bool
) -> Overview | None:
    """`points` are those of the steady-state method, each with its `defect` and `oblique`.

    A log's other rows give levels too, unless the points alone have given a rating.
    """
    is_sound = np.asarray(points.get("defect", ()), dtype=object) == ""
    sound = points[is_sound]
    sound = sound[np.isfinite(floats(sound, "efficiency"))] if len(sound) else sound
    if data.is_log:
        tally = _Tally.of_rows(data, ~_within(points[~is_sound], data.rows))
    else:
        tally = _Tally(sound, data)
    if tally.table.empty:
        return None
    chosen = (
        _within(group, tally.table) if data.is_log else sound.index.isin(group.index)
        for group in _by_level(sound, data)
    )
    found = [tally.level(one, are_steady) for one in chosen if one.any()]
    if data.is_log and not (found and (is_rated or data.has_chosen_periods)):
        found += [new for new in _levels_of_rows(tally, data) if not any(map(new.is_like, found))]
    return Overview(*tally.efficiency(), sorted(found, key=lambda level: level.t_in))


class _Tally:
    """The efficiency of any choice of a log's rows, or of points."""

    def __init__(self, table: pd.DataFrame, data: Dataset, seconds: Floats | None = None) -> None:
        self.table, self._is_log = table, seconds is not None
        self.weights = np.ones(len(table)) if seconds is None else seconds
        self._heat, self._light = self._energies(table, data)
        self._data = data
        self._shifted = {
            source.label: self._energies(
                source.readings(table, data, _STEP), source.constants(data, _STEP)
            )
            for source in stated_sources(data, angles=False)
        }

    @classmethod
    def of_rows(cls, data: Dataset, chosen: Flags) -> "_Tally":
        seconds = row_durations(floats(data.rows, "time"))
        seconds = seconds if seconds.any() else np.ones_like(seconds)
        chosen = chosen & data.working & np.isfinite(aperture_of(data.rows, data))
        return cls(data.rows[chosen], data, seconds[chosen])

    def efficiency(
        self, chosen: Flags | slice = slice(None)
    ) -> tuple[Estimate, list[Contribution]]:
        value = float(self._heat[chosen].sum() / self._light[chosen].sum())
        effects = {
            name: float(heat[chosen].sum() / light[chosen].sum() - value) / _STEP
            for name, (heat, light) in self._shifted.items()
        }
        scatter = self._scatter(chosen)
        return combined(value, [scatter, *map(Part, effects.values())]), budget(scatter, effects)

    def level(self, chosen: Flags, steady: bool) -> Level:
        weights = self.weights[chosen]
        means = (np.average(floats(self.table, n)[chosen], weights=weights) for n in _CONDITIONS)
        t_in, t_amb, irradiance, mass_flow = map(float, means)
        return Level(t_in, t_amb, irradiance, mass_flow, self.efficiency(chosen)[0], steady)

    def _energies(self, table: pd.DataFrame, data: Dataset) -> tuple[Floats, Floats]:
        light = floats(table, "irradiance") * aperture_of(table, data)
        return self.weights * floats(table, "power"), self.weights * light

    def _scatter(self, chosen: Flags | slice) -> Part:
        """It is what light and temperature do not explain. A log's rows count in blocks."""
        light = self._light[chosen]
        residuals, freedom = self._residuals(chosen if light.size > _FEW else self._peers(chosen))
        if freedom < 1:
            return Part(0.0)
        if self._is_log and light.size > BLOCKS:
            sums = np.array([block.sum() for block in np.array_split(residuals, BLOCKS)])
            residuals, freedom, count = sums, BLOCKS - 2, BLOCKS
        else:
            count = light.size
        return Part(math.sqrt(count * (residuals @ residuals) / freedom) / light.sum(), freedom)

    def _peers(self, chosen: Flags | slice) -> Flags | slice:
        """A few points borrow the scatter of others. An angle or another flow would pass for it."""
        if isinstance(chosen, slice):
            return chosen
        flows = floats(self.table, "mass_flow")
        peers = chosen | _plainest(self.table, self._data) & at_flow(flows, flows[chosen].mean())
        return peers if peers.sum() > 1 else slice(None)

    def _residuals(self, chosen: Flags | slice) -> tuple[Floats, int]:
        heat, weights = self._heat[chosen], self.weights[chosen]
        excess = (floats(self.table, "t_in") - floats(self.table, "t_amb"))[chosen]
        is_warm, is_spread = np.abs(excess).max() > SAME_LEVEL, np.ptp(excess) > 4 * SAME_LEVEL
        losses = min(int(is_warm) + int(is_spread), heat.size // 3)
        terms = np.array([self._light[chosen], *(weights * excess**n for n in (1, 2)[:losses])])
        terms /= np.linalg.norm(terms, axis=1, keepdims=True)
        fitted = np.linalg.lstsq(terms @ terms.T, terms @ heat)[0] @ terms
        return heat - fitted, heat.size - len(terms)


def _within(points: pd.DataFrame, rows: pd.DataFrame) -> Flags:
    spans = points.reindex(columns=["start", "end"]).to_numpy().tolist()
    return period_of(floats(rows, "time"), spans) >= 0


def _by_level(points: pd.DataFrame, data: Dataset) -> Iterator[pd.DataFrame]:
    if len(points):
        points = points[_plainest(points, data)]
        for group in (points[one] for one in _by_flow(floats(points, "mass_flow"))):
            yield from (level for _, level in group.groupby(levels(floats(group, "t_in"))))


def _levels_of_rows(tally: _Tally, data: Dataset) -> Iterator[Level]:
    """The levels are where the log spends its time."""
    rows, time = tally.table, floats(tally.table, "time")
    inlet, plain = floats(rows, "t_in"), _plainest(rows, data)
    held = plain & (np.abs(inlet - earlier(time, inlet, _HELD_FOR)) < _HELD_WITHIN)
    chosen = held if held.sum() > plain.sum() / 4 else plain
    least = _LEAST_SHARE * tally.weights[chosen].sum()
    groups = (
        at_one_level
        for at_one_flow in _by_flow(np.where(chosen, floats(rows, "mass_flow"), np.nan))
        if tally.weights[at_one_flow].sum() >= least
        for at_one_level in gatherings(np.where(at_one_flow, inlet, np.nan), SAME_LEVEL)
    )
    for group in groups:
        if tally.weights[group].sum() >= least:
            yield tally.level(group, steady=False)


def _plainest(table: pd.DataFrame, data: Dataset) -> Flags:
    """Mark what is near normal and has no mirrors, as far as a good part of the data is so."""
    chosen = np.isfinite(aperture_of(table, data))
    steepest = data.profile.conditions.most_incidence
    for name, most in (("boosters", 0), ("oblique", 0), ("incidence", steepest)):
        plain = chosen & (np.abs(floats(table, name)) <= most) if name in table else chosen
        chosen = plain if plain.sum() > chosen.sum() / 4 else chosen
    return chosen


def _by_flow(flows: Floats) -> Iterator[Flags]:
    left = np.isfinite(flows)
    for flow in flow_groups(flows[left][:: 1 + left.sum() // 2000]):
        yield (group := left & at_flow(flows, flow))
        left = left & ~group
