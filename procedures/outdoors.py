"""The engine under the sky: it follows the sun, and waits out night, cloud and wind."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

from analysis.base.phrases import duration
from analysis.data.profile import Profile
from analysis.data.record.writer import Recorder
from analysis.methods.steady_state.steadiness import Criterion
from analysis.methods.steady_state.transient.search import AT_AMBIENT
from analysis.physics.heat import DARK
from procedures.bench import Bench, Operator, Request, Status, StoppedError, Targets
from procedures.engine import SWITCHING_TIMEOUT, Engine, Unmet
from procedures.progress import Progress
from procedures.settling import Settling, after_trim
from procedures.slow_response import SlowResponse
from procedures.sunlight import SOAK, outdoor_criteria, sky_obstacles
from procedures.supervision import Supervisor
from procedures.targets import coldest_inlet
from procedures.tracking import Tracker

NIGHT_INLET = 20.0  # °C: spares the heater, and keeps frost out
AIR_BANDS = {True: 2.5, False: 1.0}  # K by which the air may leave the inlet, in light and shade
# The pyranometer then tells the very moment, which the operator's answer would not.
SHADE_REQUESTS = tuple(
    f"{verb} the collector and its pyranometer." for verb in ("Cover", "Uncover")
)


class OutdoorEngine(Engine):
    def __init__(
        self,
        bench: Bench,
        recorder: Recorder,
        operator: Operator,
        progress: Progress,
        supervisor: Supervisor,
        profile: Profile,
        settling: Settling,
        turned: bool | None = False,
        response_time: float | None = None,
    ) -> None:
        assert bench.equipment.outdoors is not None
        self._place = bench.equipment.outdoors
        self._conditions = profile.conditions
        self._tracker = Tracker(bench, self._place, profile.conditions.most_incidence)
        self._slow = None
        if response_time:
            period, tracks = profile.steadiness.period, bool(self._place.stow)
            self._slow = SlowResponse(response_time, period, tracks)
        self._exposed = self._step_was_lit = False
        self._air = math.nan  # what an inlet that follows the air goes by
        self._halt = ""  # why the mount is stowed
        super().__init__(
            bench, recorder, operator, progress, supervisor, profile, settling, turned=turned
        )

    def begin_step(self, name: str) -> None:
        super().begin_step(name)
        self._step_was_lit = False

    def ask(self, request: Request) -> None:
        self._put(request)

    def _light(self, irradiance: float) -> None:
        self._exposed = bool(irradiance)
        if "shade" in self._equipment.manual:
            self._have_set(Request(SHADE_REQUESTS[self._exposed], "shade", self._exposed))
            self._bench.declare("shade_open", self._exposed)
        self._drive_shade()

    def _darken(self) -> None:
        self._light(0)
        self._targets = None
        self._wait_for("the shade", lambda: self.latest["irradiance"] < DARK, SWITCHING_TIMEOUT)

    def _turn_stand(self, targets: Targets) -> None:
        self._tracker.aim(targets, self.latest)

    def _inlet_for(self, targets: Targets) -> float:
        if targets.over_air is None:
            return targets.t_in
        # A decay is watched at the inlet that it began with.
        free = targets.irradiance or not self._step_was_lit
        band = AIR_BANDS[bool(targets.irradiance)]
        if targets.irradiance and self._now - self._last_point < 2 * self._limits.period:
            band = AT_AMBIENT  # points that follow one another share an inlet, if they can
        if self._slow and self._slow.holds_inlet(targets, self.latest):
            band = math.inf
        if free and not abs(self.ambient - self._air) <= band:
            self._air = self.ambient
        return max(self._air + targets.over_air, coldest_inlet(self._equipment))

    def _follow(self) -> None:
        targets = self._targets
        if self._slow:
            self._slow.follow(self.latest)
        halt = self._tracker.follow(self.latest)
        if halt != self._halt:
            self._halt = halt
            self.note(
                f"The mount is stowed for the {halt}."
                if halt
                else "The mount is following the sun."
            )
            self._drive_shade()
        if targets is None or not targets.mass_flow:
            return
        self._step_was_lit |= self._exposed
        if targets.heat and "bath" not in self._equipment.manual:
            resting = halt == "night" and self._exposed
            self._loops.inlet.aim(NIGHT_INLET if resting else self._inlet_for(targets))

    def _drive_shade(self) -> None:
        self._bench.drive("shade", 1.0 if self._exposed and not self._halt else None)

    def _aimed(self, targets: Targets) -> Targets:
        t_in = self._by_hand.get("bath", self._inlet_for(targets))
        return replace(super()._aimed(targets), t_in=t_in, irradiance=0)

    def _criteria(self, targets: Targets) -> Iterable[Criterion]:
        yield from outdoor_criteria(
            self._history.columns(),
            targets,
            self._aimed(targets),
            self._limits,
            self._settling,
            self._equipment,
            self._now - self._since,
        )
        yield after_trim(self._now - self._loops.inlet.moved_at)

    def _wait_for_point(self, unmet: Unmet, timeout: float) -> None:
        """Only unbroken good weather counts towards the time-out."""
        began = fine_since = self._worked
        timeout += SOAK
        while True:
            obstacles = list(self._obstacles())
            if obstacles:
                fine_since = self._worked
            wanting = obstacles or [str(reason) for reason in unmet()]
            if not wanting:
                return
            if self._worked - fine_since >= timeout:
                raise self._timed_out(timeout, wanting)
            if self._worked - began >= self._settling.weather_timeout:
                raise StoppedError(
                    f"Step '{self._progress.step}' has had no suitable weather for "
                    f"{duration(self._worked - began)}. It still needs {'; '.join(wanting)}."
                )
            self._await_scan("; ".join(wanting[:3]))

    def _status(self, waiting_for: str) -> Status:
        status = super()._status(waiting_for)
        to_do = [step.name for step in status.plan if step.state == "waiting"]
        return replace(status, stowed_for=self._halt, to_do=to_do)

    def _obstacles(self) -> Iterator[str]:
        targets = self._targets
        assert targets is not None
        if not targets.irradiance:
            if not self.latest["irradiance"] < DARK:
                yield "darkness"
        elif self._halt:
            yield "the sun to rise" if self._halt == "night" else "the wind to drop"
        else:
            rows, interval = self._history.columns(), self._equipment.scan_interval
            has_two_axes = self._place.mount.tracking == "two-axis"
            yield from sky_obstacles(
                rows, targets, self._conditions, self._limits, interval, has_two_axes
            )
            yield from self._slow.obstacles(rows, interval) if self._slow else ()
