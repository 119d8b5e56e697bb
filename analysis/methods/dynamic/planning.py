"""What the readings so far give, and what further ones would add, for a test that adapts."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from analysis.base.arrays import Floats, floats
from analysis.base.errors import UnsupportedError
from analysis.data.dataset import Dataset
from analysis.methods.dynamic.comparison import Comparison, after_warm_up, least_noise
from analysis.methods.dynamic.fit import model_rows
from analysis.methods.dynamic.model import Rig
from analysis.methods.dynamic.parts import COVER, NODES, as_one_node, capacity_rate_of, rig_priors
from analysis.methods.shared.modifiers import Modifier, Secant, Tables
from analysis.physics.efficiency import collector_heat
from analysis.stats.estimate import coverage_factor
from analysis.stats.jackknife import BLOCKS
from analysis.stats.priors import Prior, slopes_of, solve_with_priors
from analysis.stats.propagation import Values

# Wide enough for any collector. They only let the first minutes be planned.
_CURVE = {"eta0_b": Prior(0.65, 0.3), "a1": Prior(4.0, 6.0), "a2": Prior(0.01, 0.03)}
_MODIFIER_WITHIN = 0.3
_JACKKNIFE_SWING = 2.0
_LEAST_ROWS = 2 * BLOCKS
_PLANNED_SPACING = 10.0  # s; closer rows would only slow the planning

# u95 of "efficiency", of "a5" as a share of it, and of each parameter of the "modifier"
Precision = Mapping[str, Floats]


class Move(NamedTuple):
    t_in: float  # towards which the bath heats or cools
    irradiance: float  # normal to the beam
    incidence: float
    seconds: float


class Aim(NamedTuple):
    """Where the results must hold."""

    irradiance: float
    hottest: float  # K of the inlet over the air
    angles: Sequence[float]  # one, for b0; several, for a table of K


class Outlook:
    """The calibrations are left out, since no length of test makes them smaller."""

    def __init__(self, data: Dataset, aim: Aim, start: Values) -> None:
        rows = model_rows(data, np.full(len(data.rows), True), [])
        counted = after_warm_up(rows)
        if counted.sum() < _LEAST_ROWS:
            raise UnsupportedError("there are too few readings")
        self._data, self._aim, self._rows = data, aim, rows
        self._rig = rig = Rig.of(rows, counted, _modifier_for(aim.angles), data)
        self._capacity_rate = capacity_rate_of(rows[counted], data)
        angles = {name: Prior(k, _MODIFIER_WITHIN) for name, k in rig.modifier.start.items()}
        self._priors = {**_CURVE, **angles, **NODES, **COVER, **rig_priors(rows, data)}
        misfit = Comparison(rig, counted, rows, data)
        self._solution = solve_with_priors(misfit, self._priors, start, least_noise(rows[counted]))
        self.values = self._solution.values
        self._gradients = slopes_of(self._results, self._priors, self.values)

    def precision(self, moves: Sequence[Move], rates: Sequence[float]) -> Precision:
        """As `after`, unless the jackknife is far wider. That swings from one fit to the next."""
        smooth = self.after(moves, rates)
        swinging = self._precision(self._solution.spread / _JACKKNIFE_SWING)
        return {name: np.maximum(u95, swinging[name]) for name, u95 in smooth.items()}

    @property
    def response_time(self) -> float:
        """About the seconds in which the outlet answers a change of light."""
        a5 = self._one_node(self.values)["a5"]
        return a5 / (2 * self._capacity_rate)

    def after(self, moves: Sequence[Move], rates: Sequence[float]) -> Precision:
        """Return the precision that these moves would bring. `rates` heat and cool, in K/s."""
        past = self._rows[self._rows["stretch"] == self._rows["stretch"].iloc[-1]]
        spacing = float(np.median(np.diff(self._rows["time"])))
        every = max(1, round(_PLANNED_SPACING / spacing))
        past = past.iloc[::-every].iloc[::-1]
        rows = pd.concat([past, _future(past, moves, rates, every * spacing)], ignore_index=True)
        is_new = np.arange(len(rows)) >= len(past)
        misfit = Comparison(self._rig, is_new, rows, self._data, is_fine=False)
        new = slopes_of(misfit, self._priors, self.values) * np.sqrt(every)
        solution = self._solution
        assert solution.anchors is not None
        slopes = np.vstack([solution.jacobian, solution.anchors[0], new])
        lengths = np.linalg.norm(slopes, axis=0)
        triangle = np.linalg.qr(slopes / lengths, mode="r")
        return self._precision(np.linalg.inv(triangle) / lengths[:, None] * solution.noise)

    def _one_node(self, values: Values) -> Values:
        segments = self._data.setup.analysis.segments
        return as_one_node(segments, self._aim.irradiance, self._capacity_rate, values)

    def _precision(self, spread: Floats) -> Precision:
        u95 = coverage_factor(BLOCKS - 1) * np.linalg.norm(self._gradients @ spread, axis=1)
        a5, curve, modifiers = np.split(u95, [1, u95.size - len(self._rig.modifier.start)])
        found = {"efficiency": curve.max(keepdims=True), "a5": a5}
        return found | ({"modifier": modifiers} if self._aim.angles else {})

    def _results(self, values: Values) -> Floats:
        one_node = self._one_node(values)
        light, curve = self._aim.irradiance, (one_node[name] for name in _CURVE)
        heat = collector_heat(light, np.linspace(0, self._aim.hottest, 5), *curve)
        modifiers = [values[name] for name in self._rig.modifier.start]
        return np.concatenate([[np.log(one_node["a5"])], heat / light, modifiers])


def _modifier_for(angles: Sequence[float]) -> Modifier:
    if len(angles) == 1:
        return Secant()
    return Tables({"incidence": sorted(map(round, angles))} if angles else {})


def _future(
    past: pd.DataFrame, moves: Sequence[Move], rates: Sequence[float], spacing: float
) -> pd.DataFrame:
    """The air and the flow stay as they are."""
    last = past.iloc[-1]
    rows = [max(1, round(move.seconds / spacing)) for move in moves]
    targets, beam, angle, _ = np.repeat(np.array(moves), rows, axis=0).T
    inlet, (heating, cooling) = [last["t_in"]], rates
    for target in targets.tolist():
        inlet.append(min(max(target, inlet[-1] - cooling * spacing), inlet[-1] + heating * spacing))
    t_in, light = np.array(inlet[1:]), beam * np.cos(np.radians(angle))
    planned = {"time": floats(past, "time")[-1] + spacing * np.arange(1, t_in.size + 1)}
    planned |= {"t_in": t_in, "t_mean": t_in, "incidence": angle, "irradiance": light}
    planned |= {"beam": light, "diffuse": 0 * light}
    return pd.DataFrame({name: planned.get(name, last[name]) for name in past.columns})
