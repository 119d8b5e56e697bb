"""The flow, by the pump's frequency.

The square of the flow is linear in the square of the speed for a centrifugal pump, whatever its
static head, and nearly so for a gear pump. So the regulator works in squares.
"""

import math

from procedures.bench import Bench, Scan, StoppedError
from procedures.control.regulator import DEEPEST_CUT, TOLERANCE, OperatingPoint, Regulator

SEARCH_STEP = 1.15  # times the output
HIGHEST_START = 0.75  # of the output, which leaves room for two steps
COARSEST = 0.07  # share of the target; the analysis takes flows within 10 % as one
NEAR = 0.1  # share of the target
UNANSWERED = 1.25  # times the output; a flow that has not followed this much is deaf
DEAF_AFTER = 9  # times the averaging


class FlowLoop:
    """At its first start the pump is stepped up until the flow has twice risen with it.

    That gives the gain, and shows that the flowmeter reads a flow, before anything is heated.
    """

    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        self._equipment = equipment = bench.equipment
        self._regulator = Regulator(equipment.tuning.flow, equipment.scan_interval, 2, COARSEST)
        self._pump = equipment.called("pump")
        self._rises = 0
        self._is_searching = True
        self._answered: OperatingPoint | None = None  # where the flow was last seen to follow
        self._answered_at = -math.inf
        self._speed = self._answered_speed = math.nan  # Hz that the drive gives, now and then
        self._held_at: float | None = None  # the output that last gave this target

    @property
    def averaging(self) -> float:
        return self._regulator.response.averaging

    @property
    def nearest(self) -> float | None:
        """The flow that it holds, where the drive's counts are too coarse for the target."""
        regulator = self._regulator
        return (
            regulator.reading
            if TOLERANCE / 2 < abs(regulator.error) <= regulator.dead_band
            else None
        )

    @property
    def is_delivering(self) -> bool:
        """The flow is near its target, or is all that the pump gives: it may gain as it warms."""
        regulator = self._regulator
        if self._is_searching:
            return False
        enough = max(1.1 * self._equipment.least_flow, regulator.target / 3)
        return self._was_held or (regulator.is_at_limit and regulator.reading >= enough)

    @property
    def has_fallen(self) -> bool:
        """Something has changed in the loop, since the pump could give this flow before."""
        return self._was_held and self._regulator.is_exhausted and self._regulator.error < -NEAR

    @property
    def shortfall(self) -> str:
        regulator = self._regulator
        if not regulator.is_exhausted:
            return ""
        return (
            f"The flow is {regulator.reading:.3g} kg/s with the {self._pump} at its limit of "
            f"{self._speed:.0f} Hz, and {regulator.target:.3g} kg/s is needed."
        )

    def aim(self, mass_flow: float, scan: Scan) -> None:
        regulator = self._regulator
        if mass_flow != regulator.target:
            regulator.aim(mass_flow)
            self._held_at = None
            self._bench.expect_flow(None if mass_flow else 0.0)
            if mass_flow:
                regulator.move_to(self._first_output(scan))
                self._answered_at = scan["time"]
        self._bench.drive("pump", self._frequency if mass_flow else None)

    def follow(self, scan: Scan) -> None:
        regulator = self._regulator
        if not regulator.target:
            return
        if not self._bench.is_running("pump"):
            regulator.distrust()
        elif regulator.take(scan["mass_flow"]):
            self._speed = scan["pump_frequency"]
            if self._is_searching:
                self._search()
            if not self._is_searching:
                self._check_answer(scan["time"])
                regulator.correct(scan["time"])
            self._bench.drive("pump", self._frequency)
            regulator.tell_of_hunting(self._bench, "flow")

    @property
    def _was_held(self) -> bool:
        return self._held_at is not None

    @property
    def _frequency(self) -> float:
        return self._equipment.pump_frequency * math.sqrt(self._regulator.output)

    def _first_output(self, scan: Scan) -> float:
        regulator, known = self._regulator, self._answered
        if known and not self._is_searching:
            wanted = max(regulator.target**2, (1 - DEEPEST_CUT) * known.effect)
            return known.output + (wanted - known.effect) / regulator.gain
        self._answered, self._rises = None, 0
        # A pump that is running may be cooling a collector in the sun, and must not be slowed.
        speed = scan["pump_frequency"] / self._equipment.pump_frequency
        return min(
            (speed if speed > 0.05 else self._equipment.tuning.flow.start) ** 2, HIGHEST_START
        )

    def _search(self) -> None:
        regulator, before = self._regulator, self._answered
        here = regulator.here
        if before is None:
            self._answered = here
        elif self._has_moved(before, here):
            if self._rises and not regulator.response.has_waited:
                return  # the gain is taken from this step, and so from all of its answer
            self._rises = self._rises + 1 if here.effect > before.effect else 0
            regulator.assume((here.effect - before.effect) / (here.output - before.output))
            self._answered = here
        if self._rises >= 2 or (self._rises and here.output >= regulator.ceiling):
            self._is_searching = False
        elif not regulator.move_to(SEARCH_STEP * here.output):
            raise self._deaf()

    def _check_answer(self, now: float) -> None:
        regulator, before = self._regulator, self._answered
        assert before is not None
        here = regulator.here
        is_on_target = abs(regulator.error) <= max(TOLERANCE, regulator.dead_band)
        if is_on_target or (abs(regulator.error) <= NEAR and not self._was_held):
            self._held_at = here.output
            self._bench.expect_flow(regulator.target)
        if is_on_target or self._has_moved(before, here) or math.isnan(self._answered_speed):
            self._answered, self._answered_at, self._answered_speed = here, now, self._speed
        elif now - self._answered_at >= DEAF_AFTER * self.averaging and not regulator.awaits_answer:
            # By the drive's own speed, since it may have limits of its own.
            low, high = sorted((self._answered_speed**2, self._speed**2))
            # Under the output that once gave the flow, it may only be in the pump's dead zone.
            should_flow = here.output > UNANSWERED * (self._held_at or math.inf)
            if high > UNANSWERED * low and (should_flow or regulator.is_at_limit):
                raise self._deaf()

    def _has_moved(self, before: OperatingPoint, here: OperatingPoint) -> bool:
        floor = self._equipment.least_flow**2
        change = here.effect - before.effect
        return self._regulator.is_clear(change, before.effect, here.effect, floor)

    def _deaf(self) -> StoppedError:
        return StoppedError(
            f"The flow does not follow the {self._pump}: it stays at "
            f"{self._regulator.reading:z.3g} kg/s with the {self._pump} at {self._speed:.0f} Hz. "
            f"Check the {self._pump}, the valves and the flowmeter."
        )
