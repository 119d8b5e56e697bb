"""A collector as segments along the flow, each with a fluid node, a plate node and maybe a cover.

With y the heat that passes from plate to fluid, T the fluid's temperature and Tu that upstream,
each of the N segments obeys, for each m²:

    y = Cf·dT/dt + N·c·(T − Tu)                     the fluid
    p = Cp·dT/dt + τ·dy/dt                          what the plate stores
    τc·dz/dt + z = s·p                              what the cover stores: a share s of it, late
    y + p + z = gain − a1·ΔT − a2·ΔT²

These are the usual heat balances, multiplied by F′ and with the solids' temperatures taken out. So
the steady state is the collector equation's own, whatever the capacities and lags are.

Nothing flows upstream, so each segment's whole history is one banded linear system.
"""

import numpy as np
import pandas as pd
from numpy.polynomial import Polynomial

from analysis.base.arrays import Flags, Floats, floats
from analysis.data.dataset import Dataset
from analysis.data.derived import heat_capacity_in
from analysis.methods.shared.modifiers import Modifier
from analysis.methods.shared.terms import Exposure
from analysis.physics.efficiency import heat_loss
from analysis.rating.parameters import WEATHER_TERMS
from analysis.stats.propagation import Values

# Ordinary values, and the bounds of each.
NODES = {"capacity_fluid": 4000.0, "capacity_plate": 4000.0, "plate_lag": 60.0}
COVER = {"cover_share": 0.3, "cover_lag": 600.0}
BOUNDS = dict.fromkeys(NODES | COVER, (0.0, np.inf)) | {
    "cover_lag": (120.0, 3600.0)  # a quicker one is part of the plate, and a slower one a loss
}
_ORDER = 3  # of the highest derivative, once y, p and z are eliminated


class Model:
    """Of the measured outlet it takes only the start of each stretch, and the fluid's cp."""

    def __init__(self, rows: pd.DataFrame, modifier: Modifier, data: Dataset) -> None:
        self._exposure, self._segments = Exposure(rows, modifier), data.setup.analysis.segments
        self._t_in, self._t_amb = floats(rows, "t_in"), floats(rows, "t_amb")
        is_start = np.diff(rows["stretch"], prepend=-1) > 0
        self._starts = np.flatnonzero(is_start)
        self._first_rise = floats(rows, "t_rise")[self._starts]
        carried = floats(rows, "mass_flow") * heat_capacity_in(rows, data.fluid)
        self._carried = self._segments * carried / data.setup.collector.area
        self._derivatives = _derivatives(floats(rows, "time"), is_start)

    def outlet(self, values: Values) -> Floats:
        from scipy.linalg.blas import dtbmv, dtbsv

        gain, a1 = self._exposure.heat(values, excess=0.0), self._exposure.a1(values)
        a2, a8 = values.get("a2", 0.0), values.get("a8", 0.0)
        on_gain, on_flow, on_fluid = map(self._operator, _polynomials(values))
        fixed, below = on_fluid + on_flow * self._carried, len(on_fluid) - 1
        temperature = self._t_in
        for segment in range(1, self._segments + 1):
            # The loss is at the segment's middle, and is linearised about its inlet.
            excess = temperature - self._t_amb
            half_slope = a1 / 2 + a2 * excess + (2 * a8 * excess**3 if a8 else 0.0)
            net = gain - heat_loss(excess, a1, a2, a8=a8) + half_slope * temperature
            known = dtbmv(below, on_gain, net, lower=1)
            known += dtbmv(below, on_flow, self._carried * temperature, lower=1)
            system = fixed + on_gain * half_slope
            system[0, self._starts] = 1.0
            known[self._starts] = (
                self._t_in[self._starts] + self._first_rise * segment / self._segments
            )
            temperature = dtbsv(below, system, known, lower=1)
        return temperature

    def _operator(self, coefficients: Floats) -> Floats:
        """Return the bands of a polynomial in d/dt."""
        powers = self._derivatives[: coefficients.size]
        return np.asfortranarray(np.tensordot(coefficients, powers, 1))


def _polynomials(values: Values) -> list[Floats]:
    """Return A, B and C, in powers of d/dt, of: A·(gain − loss) = B·N·c·(T − Tu) + C·T."""
    rate = Polynomial([0.0, 1.0])
    cover = 1 + values.get("cover_lag", 0.0) * rate
    solids = rate * (cover + values.get("cover_share", 0.0))
    on_flow = cover + values["plate_lag"] * solids
    on_fluid = values["capacity_fluid"] * rate * on_flow + values["capacity_plate"] * solids
    return [np.asarray(p.coef, dtype=np.float64) for p in (cover, on_flow, on_fluid)]


def _derivatives(time: Floats, is_start: Flags) -> Floats:
    """Return the lower bands of each power of d/dt, by second-order backward differences (BDF2).

    They are stable however far apart the rows are. Each stretch starts from rest.
    """
    from scipy import sparse

    step = np.where(is_start, np.inf, np.diff(time, prepend=time[0]))
    ratio = np.where(is_start, 0.0, step) / np.roll(step, 1)
    own = (1 + 2 * ratio) / (1 + ratio) / step
    older = ratio**2 / (1 + ratio) / step
    weights: Floats = np.array([own, np.roll(-own - older, -1), np.roll(older, -2)])
    rate = sparse.dia_array((weights, -np.arange(3)), shape=(time.size, time.size)).tocsr()
    powers = (sparse.linalg.matrix_power(rate, order) for order in range(_ORDER + 1))
    bands = range(2 * _ORDER + 1)
    return np.array([[np.pad(p.diagonal(-k), (0, k)) for k in bands] for p in powers])


def as_one_node(segments: int, capacity_rate: float, values: Values) -> Values:
    """Return the coefficients on the mean of inlet and outlet, as the standards have them.

    The fluid warms along a curve, whose own mean lies a little higher. `capacity` is the heat
    stored per kelvin when the inlet changes. a5 is that when the light does, as ISO 9806 measures
    it, and is more: light warms the plate beyond the fluid.
    """
    half = values["a1"] / (2 * capacity_rate)
    factor = float(np.tanh(half) / half)
    scaled = {
        n: factor * values[n] for n in ("eta0_b", "a1", "a2", "a8", *WEATHER_TERMS) if n in values
    }
    solids = 1 + values.get("cover_share", 0.0)
    capacity = values["capacity_fluid"] + solids * values["capacity_plate"]
    # Each node is at its segment's outlet, and y = 2c·(Tm − Ti).
    a5 = capacity * (1 + 1 / segments) + 2 * capacity_rate * solids * values["plate_lag"]
    return {**scaled, "capacity": capacity, "a5": a5}
