"""The inlet temperature. The bath holds its own, and its set point is trimmed for the pipe."""

import math
from statistics import fmean, linear_regression
from typing import NamedTuple

from analysis.base.phrases import duration
from procedures.bench import Bench, Scan
from procedures.settling import BY_HAND, INLET_TOLERANCE

TRIM_BAND, STILL = 0.2, 0.15  # K from the target; K from one mean to the next
QUIET = 0.06  # K between the highest and the lowest scan of half a mean
FAR = 3.0  # K; more than a bath overshoots
IDLE_MEANS = 3  # in a row with no gain, where the inlet is not far off
NEW_LEVEL = 10.0  # K; the pipe then loses another amount
LONGEST_AVERAGING = 4  # times the rig file's
BATH_MARGIN = 2.0  # K from the set point to where an interlock trips


class _Trial(NamedTuple):
    trim: float
    t_in: float


class InletLoop:
    """It trims in rare steps, on means: a point needs the inlet still, and a bath may cycle.

    An inlet that would need longer than `horizon` seconds to arrive is not gaining.
    """

    def __init__(self, bench: Bench, horizon: float) -> None:
        self.target: float | None = None
        self.shortfall = ""
        self.is_running_away = False  # it is too hot, and still rises
        self.has_arrived = False  # it has been as cool as its target, or nearly
        self.moved_at = -math.inf  # when its set point last changed
        self._bench = bench
        self._equipment = bench.equipment
        self._tuning = bench.equipment.tuning.inlet
        self._horizon = horizon
        self._is_by_hand = "bath" in bench.equipment.manual  # and so is only judged
        self._tolerance = INLET_TOLERANCE * (BY_HAND if self._is_by_hand else 1)
        self._averaging = self._tuning.averaging
        self._gain = 1.0
        self._trim = self._trimmed_for = self._last_step = 0.0
        self._trial: _Trial | None = None  # from before the trims that have had no answer yet
        self._reversals = self._idle = 0
        self._is_new = False  # the inlet has not yet come to rest at this target
        self._scans: list[float] = []
        self._recent: list[float] = []
        self._last_mean, self._now = math.nan, -math.inf

    def aim(self, t_in: float | None) -> None:
        if t_in != self.target:
            if t_in is not None and abs(t_in - self._trimmed_for) > NEW_LEVEL:
                self._trim = 0.0
            self.target, self.moved_at = t_in, self._now
            self.has_arrived, self._is_new = False, True
            self.distrust()
        self._bench.drive("bath", None if t_in is None else self._set_point(self._trim))

    def distrust(self) -> None:
        """Judge afresh, since the target or the load has changed."""
        self._trial, self._last_step = None, 0.0
        self._forget_means()

    def follow(self, scan: Scan) -> None:
        self._now = scan["time"]
        if self.target is None or math.isnan(scan["t_in"]) or not self._bench.is_running("bath"):
            return
        self.has_arrived |= scan["t_in"] < self.target + FAR / 2
        self._scans.append(scan["t_in"])
        size = math.ceil(self._averaging / self._equipment.scan_interval)
        self._recent = [*self._recent, scan["t_in"]][-size // 2 :] if self._is_new else []
        if len(self._scans) >= size:
            mean = fmean(self._scans)
            self._scans.clear()
            change, self._last_mean = mean - self._last_mean, mean
            if not (self._try_trim(mean, change) or math.isnan(change)):
                self._judge(self.target - mean, change, scan["t_in"])
        elif self._is_new and self._is_quiet(size // 2):  # no cycling, so a short mean will do
            mean = fmean(self._recent)
            if abs(self.target - mean) < FAR:  # else the bath may only be slow to begin
                slope = linear_regression(range(len(self._recent)), self._recent).slope
                self._try_trim(mean, size * slope)

    def _is_quiet(self, scans: int) -> bool:
        recent = self._recent
        return len(recent) >= max(4, scans) and max(recent) - min(recent) <= QUIET

    def _try_trim(self, mean: float, change: float) -> bool:
        assert self.target is not None
        error = self.target - mean
        if self._is_by_hand or not abs(change) <= STILL or self._is_gaining(error, change):
            return False
        self._is_new = False
        if is_trimmed := abs(error) > TRIM_BAND and self._trim_for(error, mean):
            self.moved_at = self._now
            self._forget_means()
        return is_trimmed

    def _is_gaining(self, error: float, change: float) -> bool:
        return change * math.copysign(self._horizon / self._averaging, error) >= abs(error)

    def _forget_means(self) -> None:
        self._scans, self._recent = [], []
        self._last_mean, self._idle = math.nan, 0
        self.shortfall, self.is_running_away = "", False

    def _judge(self, error: float, change: float, t_in: float) -> None:
        if abs(error) <= TRIM_BAND:
            self._trial = None
        lately = 2 * (t_in - self._last_mean)  # an overshoot may have turned within the mean
        has_turned = lately * math.copysign(1, error) > INLET_TOLERANCE
        is_gaining = self._is_gaining(error, change) or has_turned
        was_off = (error + change) * math.copysign(1, error) > self._tolerance
        is_idle = abs(error) > self._tolerance and was_off and not is_gaining
        self._idle = self._idle + 1 if is_idle else 0
        is_exhausted = is_idle and (abs(error) > FAR or self._idle >= IDLE_MEANS)
        self.is_running_away = is_exhausted and error < -FAR and min(change, lately) > STILL
        self.shortfall = is_exhausted * (
            f"The {self._equipment.called('bath')} cannot {'heat' if error > 0 else 'cool'} "
            f"the inlet to {self.target:.1f} °C: "
            f"it is at {t_in:.1f} °C, and changes by {60 * change / self._averaging:+z.2f} K/min."
        )

    def _trim_for(self, error: float, mean: float) -> bool:
        """Say whether a trim was made. None is while the last ones have done nothing."""
        assert self.target is not None
        if trial := self._trial:
            tried, answer = self._trim - trial.trim, mean - trial.t_in
            if abs(tried) > INLET_TOLERANCE and answer / tried > 0.25:
                self._gain, self._trial = min(max(answer / tried, 0.4), 1.5), None
            elif tried * error < 0:
                self._trial = None
            elif abs(tried) > FAR / 2:
                return False
        trim = self._trim + error / self._gain
        if abs(self._trim + error) > self._tuning.most_trim + INLET_TOLERANCE:
            return False
        trim = min(max(trim, -self._tuning.most_trim), self._tuning.most_trim)
        if self._set_point(trim) == self._set_point(self._trim):
            return False
        self._notice_hunting(trim - self._trim)
        self._trial = self._trial or _Trial(self._trim, mean)
        self._trim, self._trimmed_for = trim, self.target
        self._bench.drive("bath", self._set_point(trim))
        return True

    def _notice_hunting(self, step: float) -> None:
        self._reversals = self._reversals + 1 if step * self._last_step < 0 else 0
        self._last_step = step
        if self._reversals >= 2 and self._averaging < LONGEST_AVERAGING * self._tuning.averaging:
            self._averaging, self._reversals = 2 * self._averaging, 0
            self._bench.announce(
                f"The inlet was hunting by ±{abs(step):.1f} K. The bath's set point is now "
                f"corrected from averages over {duration(self._averaging)}."
            )

    def _set_point(self, trim: float) -> float:
        assert self.target is not None
        coldest, hottest = self._equipment.fluid_range
        return min(max(self.target + trim, coldest + BATH_MARGIN / 2), hottest - BATH_MARGIN)
