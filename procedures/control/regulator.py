"""Holding a reading by steps: each is sized by the plant's gain, which the last ones have shown."""

import math
from collections import deque
from typing import NamedTuple

from analysis.base.phrases import duration
from procedures.bench import Bench
from procedures.control.response import Response
from procedures.tuning import StepTuning

DEAD_BAND = 0.001  # share of the target; a smaller error is left, to keep the plant still
TOLERANCE = 0.02  # share of the target, within which a point can be taken
CLEAR = 0.08  # share of an effect; a smaller change says too little about the gain
NO_ANSWER = 0.1  # of the effect that a step should have had
GAIN_RANGE = 10  # times the first gain, up or down
DEEPEST_CUT = 0.6  # share of an effect, in one step: a pump that is cut too far gives nothing
URGENCY, MOST_URGENCY = 4, 16  # times the last step, after one that had no answer
HUNTING, SWINGS, MOST_CALMING = 0.015, 3, 3  # share of the target; in a row; times


class OperatingPoint(NamedTuple):
    output: float
    effect: float


class Regulator:
    """The `output` runs from 0 to `ceiling`. Its effect, the reading to the power `exponent`,
    should be about linear in it; `gain` is the slope.
    """

    def __init__(self, tuning: StepTuning, interval: float, exponent: float, widest: float) -> None:
        """`widest` is the most by which it may settle off target, where it can get no nearer."""
        self.target = self.output = 0.0
        self.ceiling = 1.0
        self.gain = self._first_gain = math.nan
        self.dead_band = DEAD_BAND
        self._widest = widest
        self.response = Response(tuning.averaging, interval)
        self.reading = math.nan  # the last settled mean
        self._hunted_by = 0.0  # share of the target, until it has been told
        self._exponent = exponent
        self._patience, self._correction = tuning.patience, tuning.correction
        self._stepped_from: OperatingPoint | None = None
        self._urgency, self._calmed = 1, 0
        self._peaks: deque[float] = deque(maxlen=SWINGS)
        self._pinned: tuple[float, float] | None = None  # since when, and the error then
        self._pinned_for = 0.0

    @property
    def error(self) -> float:
        return self.reading / self.target - 1 if self.target else math.nan

    @property
    def here(self) -> OperatingPoint:
        return OperatingPoint(self.output, math.pow(max(self.reading, 0.0), self._exponent))

    @property
    def is_at_limit(self) -> bool:
        """The output can go no further, and the reading is off its target."""
        at_top = self.output >= self.ceiling and self.error < -TOLERANCE
        return at_top or (self.output <= 0 and self.error > TOLERANCE)

    @property
    def is_exhausted(self) -> bool:
        """It has been at its limit, and not gaining, for as long as its patience lasts."""
        return self._pinned_for >= self._patience

    @property
    def awaits_answer(self) -> bool:
        answer = self._answer()
        return answer is not None and answer < NO_ANSWER and not self.response.has_waited

    def aim(self, target: float) -> None:
        self.target = target
        self._peaks.clear()
        self._urgency, self.dead_band = 1, DEAD_BAND
        self.distrust()

    def assume(self, gain: float) -> None:
        self.gain = self._first_gain = gain

    def distrust(self) -> None:
        """Forget what was read, since something other than a step has moved it."""
        self.response.restart()
        self.reading, self._stepped_from, self._pinned, self._pinned_for = math.nan, None, None, 0

    def take(self, reading: float) -> bool:
        """Say whether there is a new settled mean."""
        is_new = math.isfinite(reading) and self.response.add(reading, self.target)
        if is_new:
            self.reading = self.response.mean
        return is_new

    def correct(self, now: float) -> None:
        self._time_the_limit(now)
        if self.awaits_answer:
            return
        self._learn()
        if not self._is_near:
            self._notice_hunting()  # which may widen the dead band
        if self._is_near:
            return
        here = self.here
        wanted = max(math.pow(self.target, self._exponent), (1 - DEEPEST_CUT) * here.effect)
        step = self._urgency * self._correction * (wanted - here.effect) / self.gain
        if self.move_to(here.output + step):
            self._stepped_from = here

    def move_to(self, output: float) -> bool:
        before, self.output = self.output, min(max(output, 0.0), self.ceiling)
        if self.output != before:
            self.response.restart()
        return self.output != before

    def tell_of_hunting(self, bench: Bench, loop: str) -> None:
        if self._hunted_by:
            bench.announce(
                f"The {loop} was hunting by ±{self._hunted_by:.0%}. Its loop now averages over "
                f"{duration(self.response.averaging)} and corrects {self._correction:.0%} of an "
                f"error. To start with these values, set them in [loops.{loop}] of the rig file."
            )
            self._hunted_by = 0.0

    def is_clear(self, change: float, *effects: float) -> bool:
        share = max(CLEAR, 6 * self._exponent * self.response.noise)
        return abs(change) > share * max(effects)

    @property
    def _is_near(self) -> bool:
        return abs(self.error) <= max(self.dead_band, self.response.doubt)

    def _learn(self) -> None:
        answer, before, self._stepped_from = self._answer(), self._stepped_from, None
        if answer is not None and answer < NO_ANSWER:  # a dead zone, or a deaf sensor
            self._urgency = min(URGENCY * self._urgency, MOST_URGENCY)
            return
        self._urgency = 1
        if answer is not None and before:
            least = 1 / 3 if before.effect and self.here.effect else 1  # a dead zone hides gain
            learnt = self.gain * min(max(answer, least), 3)
            # Else a drive's coarse counts, each crossed by a tiny step, would raise it for ever.
            self.gain = min(
                max(learnt, self._first_gain / GAIN_RANGE), self._first_gain * GAIN_RANGE
            )

    def _answer(self) -> float | None:
        """Return the last step's effect over what was expected, if it was large enough to tell."""
        before, here = self._stepped_from, self.here
        if before is None:
            return None
        expected, seen = self.gain * (here.output - before.output), here.effect - before.effect
        size = max(abs(expected), min(abs(seen), 4 * abs(expected)))  # more is a disturbance
        return seen / expected if self.is_clear(size, before.effect) else None

    def _time_the_limit(self, now: float) -> None:
        if not self.is_at_limit:
            self._pinned = None
        elif self._pinned is None or abs(self.error) < 0.8 * self._pinned[1]:
            self._pinned = now, abs(self.error)
        self._pinned_for = now - self._pinned[0] if self._pinned else 0.0

    def _notice_hunting(self) -> None:
        """Keep the peak of each swing about the target. It hunts if they do not die away."""
        peaks, error = self._peaks, self.error
        if peaks and peaks[-1] * error > 0:
            peaks[-1] = max(peaks[-1], error, key=abs)
        else:
            peaks.append(error)
        if len(peaks) < SWINGS:
            return
        sizes, doubt = [abs(peak) for peak in peaks], self.response.doubt
        nearest = 1.2 * min(sizes) + doubt
        if abs(sizes[0] - sizes[-1]) <= doubt + sizes[0] / 10 and nearest <= self._widest:
            self.dead_band = max(self.dead_band, nearest)  # it toggles between two counts
            peaks.clear()
            return
        least = max(HUNTING, 3 * self.response.noise, sizes[0] / 3)
        if min(sizes) > least and self._calmed < MOST_CALMING:
            self._hunted_by = min(sizes[-2:])
            self.response.averaging *= 2
            self._correction *= 0.75
            self._calmed += 1
            peaks.clear()
