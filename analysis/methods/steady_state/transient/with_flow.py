"""What a decay with flow gives: the time constant, and heat capacity in two ways."""

import math
from functools import cached_property

import numpy as np
import pandas as pd

from analysis.base.arrays import Floats, floats
from analysis.base.errors import UnsupportedError
from analysis.data.dataset import Dataset
from analysis.methods.steady_state.curves import Curves, as_felt, excess_temperature
from analysis.methods.steady_state.transient.line import (
    CAPACITY_UNIT,
    Decay,
    dead_time,
    fit_decay,
    moment_of_change,
    spikes,
)
from analysis.methods.steady_state.transient.search import LightOff, require_darkness
from analysis.methods.steady_state.zero import AT_AMBIENT
from analysis.physics.capacity import (
    capacity_integral,
    capacity_with_flow,
    first_below,
    fit_time_constant,
)
from analysis.physics.flow_factor import collector_flow_factor, f_prime_ul
from analysis.stats.estimate import Estimate
from analysis.stats.regression import derive

LINE_FROM, LINE_TO = 0.8, 0.2
SETTLED = 0.03  # of the starting excess, for the second steady state
INTEGRAL_REACH = 12  # time constants; beyond them only the sensors' zero would add up
STEADY_BEFORE = 0.05  # range of the rise in the light, as a share of it
LEAST_RISE = 0.5  # K


class FlowDecay:
    """The outlet's excess is taken over the value at which it will settle in the dark.

    With the inlet exactly at ambient that is both To − Ti and To − Ta. Else it spares the result
    the error of a small difference between the two.
    """

    def __init__(self, found: LightOff, data: Dataset, curves: Curves | None) -> None:
        lit, self._dark = (as_felt(rows, curves, found.dark) for rows in (found.lit, found.dark))
        self._curves = curves and curves.in_wind_of(found.dark)
        self._area = data.setup.collector.area
        heat_capacity = data.fluid.heat_capacity(floats(self._dark, "t_mean"))
        self._capacity_rate = float(np.mean(self._dark["mass_flow"] * heat_capacity)) / self._area
        require_darkness(self._dark)
        if curves is None and abs(excess_temperature(lit).mean()) > 2 * AT_AMBIENT:
            raise UnsupportedError(
                "with no curve to give the heat loss, the inlet must be within "
                f"{2 * AT_AMBIENT:g} K of ambient"
            )
        self._dark = self._dark[~spikes(self._excess(self._dark))]
        before = self._excess(lit)
        if before.mean() < LEAST_RISE:
            raise UnsupportedError(f"the temperature rise under irradiance is under {LEAST_RISE} K")
        self._noise = float(np.std(np.diff(before))) / math.sqrt(2) if len(lit) > 2 else 0.0
        thirds = [part.mean() for part in np.array_split(before, min(3, len(lit)))]
        if len(lit) < 2 or np.ptp(thirds) > STEADY_BEFORE * before.mean():
            raise UnsupportedError("the collector was not steady before the light went off")
        self._last_lit = lit[lit["time"] >= lit["time"].iloc[-1] - 60]
        self._initial = float(self._excess(self._last_lit).mean())
        self._share = self._excess(self._dark) / self._initial
        self.start, self._start_u95 = self._moment_of_darkness(data.switches_the_light)
        self._time = floats(self._dark, "time") - self.start
        self.dead_time = dead_time(self._time, self._share)
        self._start_u95 = math.hypot(self._start_u95, self.dead_time)

    @cached_property
    def time_constant(self) -> Estimate:
        excess = self._share * self._initial
        fit = fit_time_constant(self._time, excess, initial=self._initial, noise=self._noise)
        u95 = math.hypot(fit.u95["time_constant"], self._start_u95)
        return Estimate(fit.time_constant, u95, "s")

    @cached_property
    def line(self) -> Decay:
        straight = slice(first_below(self._share, LINE_FROM), first_below(self._share, LINE_TO))
        if straight.stop - straight.start < 4:
            raise UnsupportedError(
                "fewer than 4 readings lie between 80 % and 20 % of the initial temperature "
                "difference"
            )
        shown = self._time <= 3 * self._time[straight.stop]
        excess = self._share * self._initial
        return fit_decay("flow", self.start, self._time[shown], excess[shown], straight)

    def capacity_flow(self) -> Estimate:
        rate, curves = self.line.rate, self._needed_curves()

        def capacity(rate: float, _: float, fr_ul: float) -> Floats:
            loss = f_prime_ul(fr_ul, curves.capacity_rate)
            return capacity_with_flow(rate, loss, self._capacity_rate)

        return derive(capacity, rate, curves.line, unit=CAPACITY_UNIT)

    def capacity_integral(self) -> Estimate:
        time_constant = self.time_constant.value
        rows = self._dark[self._time <= INTEGRAL_REACH * time_constant]
        time = self._time[: len(rows)]
        end = time >= time[-1] - time_constant / 2
        if abs(left := float(self._share[: len(rows)][end].mean())) > SETTLED:
            raise UnsupportedError(
                f"the cooling curve is cut short at {left:.0%} of the initial temperature "
                "difference, before a second steady state"
            )
        # What is left beyond the decay's own tail may be a zero error, which adds up all along.
        unexplained = self._initial * (left - float(np.exp(-time[end] / time_constant).mean()))
        # The state in the light stands twice, so that the moment of darkness can be moved.
        power, t_mean, t_amb = (
            np.r_[[self._last_lit[name].mean()] * 2, rows[name]]
            for name in ("power", "t_mean", "t_amb")
        )

        def capacity(early: float, rise_error: float, _: float, a1: float, a2: float) -> float:
            heat = power / self._area + self._capacity_rate * rise_error
            course = np.r_[-early, 0, time], heat, t_mean, t_amb
            return capacity_integral(*course, a1, a2, settled_from=time[end][0])

        rise_u95 = math.hypot(2 * self._noise / math.sqrt(len(rows)), unexplained)
        errors = Estimate(0, self._start_u95), Estimate(0, rise_u95)
        return derive(capacity, *errors, self._needed_curves().quadratic, unit=CAPACITY_UNIT)

    def _excess(self, rows: pd.DataFrame) -> Floats:
        lost = 0.0
        if self._curves:  # FR·UL/c, carried over to this decay's flow
            loss = f_prime_ul(self._curves.fr_ul, self._curves.capacity_rate)
            lost = (
                float(loss * collector_flow_factor(loss, self._capacity_rate)) / self._capacity_rate
            )
        return floats(rows, "t_rise") + lost * excess_temperature(rows)

    def _moment_of_darkness(self, is_switched: bool) -> tuple[float, float]:
        last_lit, time = float(self._last_lit["time"].iloc[-1]), floats(self._dark, "time")
        if is_switched:
            return last_lit, (float(time[0]) - last_lit) / 2
        return moment_of_change(last_lit, time, self._share)

    def _needed_curves(self) -> Curves:
        if self._curves is None:
            raise UnsupportedError("it needs the heat loss, from an efficiency curve")
        return self._curves
