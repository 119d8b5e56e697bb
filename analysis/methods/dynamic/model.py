"""A collector between two pipes and their sensors.

The collector is a chain of segments, each with a fluid node, a plate node and maybe a cover. With y
the heat that passes from plate to fluid, T the fluid's temperature and Tu that upstream, each of
the N segments obeys, for each m²:

    y = Cf·dT/dt + N·c·(T − Tu)                     the fluid
    p = Cp·dT/dt + τ·dy/dt                          what the plate stores
    τc·dz/dt + z = s·p                              what the cover stores: a share s of it, late
    y + p + z = gain − a1·ΔT − a2·(ΔT + r·gain)²

These are the usual heat balances, multiplied by F′ and with the solids' temperatures taken out. So
the steady state is the collector equation's own, whatever the capacities and lags are. Only r is
beyond it: a lit plate is r·gain hotter than its fluid, and so radiates more than a dark one.

A hot collector also stores a little more per kelvin than a cold one, since more of its heat reaches
the cover. That is taken off the gain.

Nothing flows upstream, so each segment's whole history is one banded linear system.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from scipy.linalg.blas import dtbsv

from analysis.base.arrays import Flags, Floats, floats
from analysis.data.dataset import Dataset
from analysis.data.derived import heat_capacity_in
from analysis.methods.dynamic.parts import plate_resistance
from analysis.methods.dynamic.pyranometer import pyranometer_lag
from analysis.methods.dynamic.timeline import Timeline, applied
from analysis.methods.shared.modifiers import Modifier
from analysis.methods.shared.terms import Exposure
from analysis.physics.efficiency import heat_loss
from analysis.stats.propagation import Values

_AFTER_THE_COLLECTOR = ("outlet_delay", "outlet_lag", "wall_share", "wall_lag")
_SOLIDS_LAG = 400.0  # s, of what stores more heat per kelvin as the collector gets hotter
_SLOWEST = 0.3  # of the usual flow; at less, the fluid comes to the wall's own temperature


@dataclass(frozen=True)
class Rig:
    """What the model takes as known."""

    modifier: Modifier
    usual_flow: float  # kg/s, at which the delays are stated
    usual_air: float  # °C, in which a1 is stated
    usual_light: float  # W/m², likewise
    pyranometer_lag: float

    @classmethod
    def of(cls, rows: pd.DataFrame, counted: Flags, modifier: Modifier, data: Dataset) -> Self:
        flow, air = (float(rows[name][counted].mean()) for name in ("mass_flow", "t_amb"))
        light = floats(rows, "irradiance")[counted].clip(0)
        weighted = float(light @ light / max(light.sum(), 1.0))
        return cls(modifier, flow, air, weighted, pyranometer_lag(rows, data))


class Model:
    """Of the measured outlet it takes only the start of each stretch, and the fluid's cp."""

    def __init__(self, rows: pd.DataFrame, rig: Rig, data: Dataset) -> None:
        self.timeline, self._usual_air = Timeline(rows, rig.usual_flow), rig.usual_air
        self._exposure, self._segments = Exposure(rows, rig.modifier), data.setup.analysis.segments
        self._t_in, self._t_amb = floats(rows, "t_in"), floats(rows, "t_amb")
        self._first_rise = floats(rows, "t_rise")[self.timeline.starts]
        carried = floats(rows, "mass_flow") * heat_capacity_in(rows, data.fluid)
        self._carried = self._segments * carried / data.setup.collector.area
        self._solved: dict[tuple[tuple[str, float], ...], Floats] = {}

    def outlet(self, values: Values) -> Floats:
        """Return what the outlet sensor reads."""
        timeline, temperature = self.timeline, self._leaving(values)
        if share := values.get("wall_share"):
            wall = timeline.lagged(temperature, values["wall_lag"])
            temperature = temperature + share * (wall - temperature) / timeline.flow.clip(_SLOWEST)
        if "outlet_delay" not in values:
            return temperature
        temperature = timeline.delayed(temperature, values["outlet_delay"])
        temperature = timeline.lagged(temperature, values["pipe_lag"])
        return timeline.lagged(temperature, values["outlet_lag"])

    def _leaving(self, values: Values) -> Floats:
        """A slope by a value that acts downstream needs the collector's outlet again."""
        key = tuple(item for item in values.items() if item[0] not in _AFTER_THE_COLLECTOR)
        if key not in self._solved:
            if len(self._solved) > len(values):
                self._solved.clear()
            self._solved[key] = self._through_the_collector(self._entering(values), values)
        return self._solved[key]

    def _entering(self, values: Values) -> Floats:
        if "inlet_delay" not in values:
            return self._t_in
        temperature = self.timeline.unlagged(self._t_in, values["inlet_lag"])
        temperature = self.timeline.delayed(temperature, values["inlet_delay"])
        return self.timeline.lagged(temperature, values["pipe_lag"])

    def _through_the_collector(self, temperature: Floats, values: Values) -> Floats:
        gain, a1 = self._exposure.heat(values, excess=0.0), self._exposure.a1(values)
        if slope := values.get("a1_slope"):
            a1 = a1 + slope * (self._t_amb - self._usual_air)
        a2, a8, air = values.get("a2", 0.0), values.get("a8", 0.0), self._t_amb
        superheat = plate_resistance(values) * self.timeline.lagged(gain, values["plate_lag"])
        gain, a1 = gain - a2 * superheat**2, a1 + 2 * a2 * superheat
        if share := values.get("cover_screen"):  # of the air's swings, which the cover delays
            air = air + share * (self.timeline.lagged(air, values["cover_lag"]) - air)
        plate = temperature + superheat
        solids = self.timeline.lagged(plate, _SOLIDS_LAG)
        gain = gain - values["capacity_growth"] * (solids - air) * (plate - solids) / _SOLIDS_LAG
        on_gain, on_flow, system = _operators(values, self.timeline)
        on_gain, on_flow = (
            np.ascontiguousarray(on_gain),
            np.ascontiguousarray(on_flow * self._carried),
        )
        system[: len(on_flow)] += on_flow
        starts, fixed = self.timeline.starts, np.ascontiguousarray(system[: len(on_gain)])
        for segment in range(1, self._segments + 1):
            # The loss is at the segment's middle, and is linearised about its inlet.
            excess = temperature - air
            half_slope = a1 / 2 + a2 * excess + (2 * a8 * excess**3 if a8 else 0.0)
            net = gain - heat_loss(excess, a1, a2, a8=a8) + half_slope * temperature
            known = applied(on_gain, net) + applied(on_flow, temperature)
            for band, (own, of_the_loss) in enumerate(zip(fixed, on_gain, strict=True)):
                system[band] = own + of_the_loss * half_slope
            system[0, starts] = 1.0
            known[starts] = self._t_in[starts] + self._first_rise * segment / self._segments
            temperature = dtbsv(len(system) - 1, system, known, lower=1, overwrite_x=True)
        return temperature


def _operators(values: Values, timeline: Timeline) -> tuple[Floats, Floats, Floats]:
    """Return the bands of A, B and C in: A·(gain − loss) = B·N·c·(T − Tu) + C·T."""
    cover = np.array([1.0, values["cover_lag"]] if "cover_lag" in values else [1.0])
    solids = np.append(0.0, cover)  # these are polynomials in d/dt
    solids[1] += values.get("cover_share", 0.0)
    on_flow = np.append(cover, 0.0) + values["plate_lag"] * solids
    on_fluid = values["capacity_fluid"] * np.append(0.0, on_flow)
    on_fluid += values["capacity_plate"] * np.append(solids, 0.0)
    return timeline.operator(cover), timeline.operator(on_flow), timeline.operator(on_fluid)
