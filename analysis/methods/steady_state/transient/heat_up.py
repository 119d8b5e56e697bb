"""ISO 9806's time constant and heat capacity, from the outlet's rise once the light has come."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.base.arrays import Floats, floats
from analysis.base.errors import UnsupportedError
from analysis.data.dataset import Dataset
from analysis.methods.steady_state.curves import Curves
from analysis.methods.steady_state.transient.line import CAPACITY_UNIT, dead_time, moment_of_change
from analysis.methods.steady_state.transient.search import Uncovering
from analysis.methods.steady_state.transient.with_flow import LEAST_RISE, STEADY_BEFORE
from analysis.physics.capacity import ONE_TIME_CONSTANT, first_below, fit_time_constant
from analysis.physics.efficiency import heat_loss
from analysis.stats.estimate import Estimate
from analysis.stats.regression import clear_drift, derive

_SETTLED_AFTER, REACH = 5, 12  # time constants
_MOST_DELAY = 0.3  # of the time constant, by which the light may lag its own start
_WHOLE_DELAY = 1.5  # times the dead time that the tangent shows, which misses a sensor's lag
_MOST_CREEP = 0.05  # of the rise, over the rows that stand for the steady state in the light


@dataclass(frozen=True)
class Span:
    """The steady state in the light is the mean from `settled_from` to `settled_to`.

    Those are seconds after `start`, which is a time of the log.
    """

    start: float
    settled_from: float
    settled_to: float


class HeatUp:
    """`time_constant` is the time in which the outlet covers 63.2 % of its rise.

    The outlet is taken over the inlet, which with a steady inlet rises just as To − Ta does.
    """

    def __init__(self, found: Uncovering, data: Dataset) -> None:
        self._area = data.setup.collector.area
        rows, before = pd.concat([found.coming, found.lit]), floats(found.covered, "t_rise")
        last_dark = float(found.covered["time"].iloc[-1])
        time, rise, start = floats(rows, "time"), floats(rows, "t_rise"), _at_the_end(before)
        if (whole := _at_the_end(rise) - start) < LEAST_RISE:
            raise UnsupportedError(f"the temperature rise under irradiance is under {LEAST_RISE} K")
        if before.size < 2 or abs(before.mean() - start) > STEADY_BEFORE * whole / 2:
            raise UnsupportedError("the collector was not steady before the cover came off")
        roughly = time[first_below(1 - (rise - start) / whole, ONE_TIME_CONSTANT)] - last_dark
        reached = time - last_dark <= REACH * roughly
        rows, time, rise = rows[reached], time[reached], rise[reached]
        self._settled = settled = time - last_dark >= _SETTLED_AFTER * roughly
        if settled.sum() < 2:
            raise UnsupportedError(
                f"the irradiance did not stay constant for {_SETTLED_AFTER} time constants"
            )

        # The sun moves on, so the rise is set against the light that has brought it about.
        self._light = floats(rows, "irradiance") / rows["irradiance"][settled].mean()
        felt = _lagged(time, self._light, roughly, since=len(found.coming))
        gained = (rise - start) / felt
        whole = float(gained[settled].mean())
        creep = clear_drift(time[settled], gained[settled]) * float(np.ptp(time[settled])) / whole
        if creep > _MOST_CREEP and not found.is_declared:
            raise UnsupportedError("the collector did not become steady in the light")
        left = whole - gained
        moment, self._moment_u95 = self._moment_of_light(found, data, time, left / whole)
        noise = float(np.std(gained[settled]))
        fit = fit_time_constant(time - moment, left, initial=whole, noise=noise)
        if len(found.coming) > 1 and moment - last_dark > _MOST_DELAY * fit.time_constant:
            raise UnsupportedError(
                "the light came on too slowly for a collector that responds so quickly"
            )
        self.dead_time = dead_time((time - moment)[time > moment], left[time > moment] / whole)
        self._moment_u95 = math.hypot(self._moment_u95, _WHOLE_DELAY * self.dead_time)
        # The end state is itself uncertain, and the crossing moves by 1.7 times its share.
        of_the_end = 1.7 * fit.time_constant * 2 * noise / whole
        u95 = math.hypot(fit.u95["time_constant"], self._moment_u95, of_the_end)
        self.time_constant = Estimate(fit.time_constant, u95, "s")
        self.span = Span(moment, *(float(time[settled][end] - moment) for end in (0, -1)))
        self._rows, self._growing, self._last_dark = rows, len(found.coming), last_dark
        self._dark = found.covered.iloc[-max(1, before.size // 4) :]
        # The noise of the steady state's mean, and a part of the creep, add up all along.
        flicker = float(np.std(np.diff(gained[settled]))) / math.sqrt(2 * settled.sum()) / whole
        self._end_u95 = math.hypot(2 * flicker, creep / 4)

    def capacity(self, curves: Curves | None) -> Estimate:
        """C = ∫(η0·G − q − a1·ΔT − a2·ΔT²) dt / (Tm2 − Tm1).

        η0·G is what balances the two steady states. The curve's own η0 would not do: an error
        of 1 % in it adds up to a fifth of the capacity. A sensor's zero cancels too.
        """
        if curves is None:
            raise UnsupportedError("it needs the heat loss, from an efficiency curve")
        rows, dark, settled = self._rows, self._dark, self._settled
        time = np.r_[self._last_dark, floats(rows, "time")]
        warming = float(rows["t_mean"][settled].mean() - dark["t_mean"].mean())

        # While the light grows, the collector stores heat even in its steady state.
        since = time[1:][settled] - self.span.start
        growth = float(np.polyfit(since, self._light[settled], 1)[0])
        warming *= 1 - growth * float(since.mean())

        def so_far(values: Floats) -> float:
            """Integrate from the last dark row, and average that over the steady state."""
            course = np.r_[0.0, values]
            return float(np.cumsum(np.diff(time) * (course[1:] + course[:-1]) / 2)[settled].mean())

        def capacity(late: float, end_error: float, _: float, a1: float, a2: float) -> float:
            def given_up(rows: pd.DataFrame) -> Floats:
                excess = floats(rows, "t_mean") - floats(rows, "t_amb")
                return floats(rows, "power") / self._area + heat_loss(excess, a1, a2)

            out = given_up(rows) - given_up(dark).mean()
            absorbed = float(out[settled].mean()) * (1 + end_error)
            # The light is a step at `start`, with the changes that were read once it had come.
            changes = np.where(np.arange(out.size) < self._growing, 0.0, self._light - 1)
            lit_for = float(since.mean()) - late + so_far(changes)
            # Up to the first row in the light, the heat rose only from `start` on.
            early = out[0] * min(self.span.start - time[0], time[1] - time[0]) / 2
            return float(absorbed * lit_for - so_far(out) + early * (not self._growing)) / warming

        errors = Estimate(0, self._moment_u95), Estimate(0, self._end_u95)
        found = derive(capacity, *errors, curves.quadratic, unit=CAPACITY_UNIT)
        if found.value <= 0:
            raise UnsupportedError("the heat balance during heating up gives no stored heat")
        return found

    def _moment_of_light(
        self, found: Uncovering, data: Dataset, time: Floats, left: Floats
    ) -> tuple[float, float]:
        """Return when a step would have brought the same light, and the u95 of that."""
        last_dark = float(found.covered["time"].iloc[-1])
        interval, growing = float(time[0]) - last_dark, len(found.coming)
        is_switched = data.switches_the_light and not found.is_declared
        if is_switched and (not growing or "shutter_open" in data.measured):
            return last_dark, interval / 2
        if not growing:
            return moment_of_change(last_dark, time, left)
        lacking = 1 - np.r_[0.0, self._light[: growing + 1] / self._light[growing]]
        delay = float(np.trapezoid(lacking, np.r_[last_dark, time[: growing + 1]]))
        # Unless it is known that lamps came up, the delay may all be the pyranometer's.
        return last_dark + delay, max(interval / 2, delay / 2 if is_switched else delay)


def _lagged(time: Floats, light: Floats, lag: float, since: int) -> Floats:
    """Return the mean of the light from row `since` on, as a collector with that lag weighs it."""
    felt = np.full_like(light, light[since])
    kept = np.exp(-np.diff(time, prepend=time[0]) / lag)
    total = weight = 0.0
    for row in range(since, light.size):
        total, weight = kept[row] * total + light[row], kept[row] * weight + 1
        felt[row] = total / weight
    return felt


def _at_the_end(values: Floats) -> float:
    return float(values[-max(1, values.size // 4) :].mean())
