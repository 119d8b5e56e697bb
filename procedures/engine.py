"""The engine: brings a bench to its targets in a safe order, holds them there, and waits."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

from analysis.base.phrases import duration
from analysis.data.channels import TURNED
from analysis.data.dataset import Dataset
from analysis.data.profile import Profile
from analysis.data.record.load import load_runs
from analysis.data.record.schema import DISCARDED
from analysis.data.record.writer import Recorder
from analysis.methods.steady_state import creep
from analysis.methods.steady_state.steadiness import Criterion, in_last, known_mean, valid_rows
from analysis.physics.heat import DARK
from procedures.bands import BandWatch
from procedures.bench import Bench, Mode, Operator, Request, Scan, Status, StoppedError, Targets
from procedures.control.loops import Loops
from procedures.history import History
from procedures.progress import Progress
from procedures.reach import Shortfall
from procedures.settling import Settling, Stopwatch, on_target, point_criteria
from procedures.supervision import Supervisor
from procedures.targets import coldest_inlet

SWITCHING_TIMEOUT = 600.0  # s for a bath to start, a stand to arrive, or the light to go
FLOW_SCANS = 60  # more, for a pump's gain to be learnt
ENOUGH_FLOW = 0.6  # of what an operator was asked to set
STAND_TOLERANCE = 0.1  # degrees
SAME_SETTING = 1.0  # K; an operator is not called for less
MIRROR_REQUESTS = ("Take the mirrors off.", "Fit the mirrors.")
TURN_REQUESTS = (
    "Mount the collector as it was at the start of the test, with its tubes the same way.",
    "Mount the collector turned by 90° in its own plane, against the start of the test. Keep its "
    "face and the pyranometer in the same plane as before.",
)

Unmet = Callable[[], Iterable[object]]  # gives what is still wanting; nothing, once all is well


class Engine:
    """`mirrors` and `turned` say how the collector stands: None if not known, as on resuming."""

    def __init__(
        self,
        bench: Bench,
        recorder: Recorder,
        operator: Operator,
        progress: Progress,
        supervisor: Supervisor,
        profile: Profile,
        settling: Settling,
        mirrors: bool | None = False,
        turned: bool | None = False,
    ) -> None:
        self._bench = bench
        self._equipment = bench.equipment
        self._recorder = recorder
        self._operator = operator
        self._progress = progress
        self._supervisor = supervisor
        self._limits = limits = profile.steadiness
        self._bands = BandWatch(profile, bench)
        self._settling = settling
        self._loops = Loops(bench, settling.timeout)
        remembered = max(limits.span, creep.WINDOW)
        self._history = History(math.ceil(remembered / self._equipment.scan_interval) + 3)
        self._targets: Targets | None = None
        mounted = {"boosters": mirrors, TURNED: turned}
        self._by_hand: dict[str, float] = {k: v for k, v in mounted.items() if v is not None}
        self._stand_target: float | None = None
        self._last_point = self._since = -math.inf
        self._paused_for = 0.0
        self._request: Request | None = None
        self._last_status: Status | None = None
        self._stopwatch: Stopwatch | None = None  # while a point is awaited
        bench.declare("boosters", self._by_hand.get("boosters", math.nan))
        if self._equipment.stand or self._equipment.outdoors:
            bench.declare(TURNED, self._by_hand.get(TURNED, math.nan))
        self.latest: Scan = bench.scan()
        self.ambient = self.latest["t_amb"]

    def stand_by(self) -> None:
        """Return once the programme may begin, or go on after an interruption."""
        self._request = self._stopwatch = None
        if self._targets:  # what was seen before the interruption must enter no point
            self._judge_afresh()
        self._wait_for(
            "a reading of the ambient temperature (t_amb)",
            lambda: math.isfinite(self.ambient),
            SWITCHING_TIMEOUT,
        )
        self._heed()
        if targets := self._supervisor.by_hand:
            self.apply(targets)
            self._wait_for("manual control to end", lambda: False, self._settling.operator_timeout)

    def begin_step(self, name: str) -> None:
        self._recorder.begin_step(self._now, name)
        self._progress.begin(name, self._now)

    def end_step(self, finished: bool) -> None:
        self._recorder.end_step(self._now, finished)
        self._progress.end(self._now, finished)

    def note(self, text: str) -> None:
        self._recorder.add_event(self._now, "note", text)

    def repeat_step(self, fault: str) -> None:
        self._supervisor.repeat_spoilt(fault, self._now)

    def discard_step(self, warning: str) -> None:
        self._recorder.add_event(self._now, DISCARDED, self._progress.step)
        self._recorder.add_event(self._now, "warning", warning)

    def dataset(self) -> Dataset:
        self._recorder.sync()
        return load_runs([self._recorder.path])

    def apply(self, targets: Targets) -> None:
        """Light and heat go off before the flow does, and come on after it."""
        if targets == self._targets:
            return
        if targets.irradiance:
            self._refuse_known(targets)
        self._targets = None  # until all is done, since an order may interrupt
        if not targets.irradiance:
            self._light(0)
        for topic, wanted, texts in (
            (TURNED, targets.turned, TURN_REQUESTS),
            ("boosters", targets.boosters, MIRROR_REQUESTS),
        ):
            if wanted is not None and wanted != self._by_hand.get(topic):
                self._have_handled(Request(texts[wanted], topic, wanted), targets)
        self._switch_auxiliaries(targets, is_flow_set=False)
        if not targets.heat:
            self._stop_heat()
        if not targets.mass_flow:
            self._stop_flow()
        else:
            self._start_flow(targets)
            if targets.heat:
                self._set_inlet(self._inlet_for(targets))
        self._switch_auxiliaries(targets, is_flow_set=True)
        self._set_wind(targets.wind)
        self._turn_stand(targets)
        self._light(targets.irradiance)
        self._targets, self._since = targets, self._now
        self._loops.inlet.distrust()
        self._history.clear()

    def settle(self, record: bool) -> Scan:
        targets, limits, interval = self._targets, self._limits, self._equipment.scan_interval
        assert targets is not None
        self._refuse_known(targets)
        self._bands.begin(is_first=self._last_point == -math.inf)

        def unmet() -> Iterable[Criterion]:
            if shortfall := self._loops.shortfall(targets, self.latest):
                self._give_up(shortfall)
            self._watch_bands(targets)
            overlap = self._last_point + limits.period - interval / 2 - self._now
            if overlap > 0 and self._last_point > self._since:
                return [Criterion("the next measuring period", overlap, 0, "s", "period")]
            return (criterion for criterion in self._criteria(targets) if not criterion.met)

        self._tick()
        self._stopwatch = Stopwatch()
        self._wait_for_point(unmet, self._settling.soak + limits.span + self._settling.timeout)
        self._stopwatch = None
        return self._means(limits.period, record)

    def record_point(self, seconds: float) -> None:
        self._means(seconds, record=True)

    def _means(self, seconds: float, record: bool) -> Scan:
        rows = self._history.columns()
        period = in_last(seconds, rows["time"], self._equipment.scan_interval)
        first, valid = float(rows["time"][period][0]), period & valid_rows(rows)
        means = {name: known_mean(values, valid) for name, values in rows.items()}
        if record:
            self._recorder.add_point(first, self._now, means)
            self._last_point = self._now
        return means

    def hold(self, seconds: float) -> None:
        end = self._now + seconds
        self._wait(lambda: [f"{duration(end - self._now)} to pass"] * (self._now < end), math.inf)

    def wait_until(
        self, done: Callable[[Scan], object], what: object, timeout: float | None, expected: float
    ) -> None:
        self._tick()  # the last scan was taken under the old targets
        self._wait_for(what, lambda: done(self.latest), timeout or self._settling.timeout)

    def ask(self, request: Request) -> None:
        self._darken()
        self._put(request)

    def _put(self, request: Request) -> None:
        self._recorder.add_event(self._now, "request", request.text)
        self._request, answered = request, self._operator.ask(request)
        self._wait_for(f"the operator: {request.text}", answered, self._settling.operator_timeout)
        self._request = None
        self._recorder.add_event(self._now, "answer", "done")

    @property
    def _now(self) -> float:
        return self.latest["time"]

    @property
    def _worked(self) -> float:
        """The clock of the time-outs, which stands still in a pause."""
        return self._now - self._paused_for

    def _tick(self) -> None:
        scan = self.latest = self._bench.scan()
        is_turning = self._stand_target is not None and not self._stand_miss() <= STAND_TOLERANCE
        if is_turning and self._stand_miss() > STAND_TOLERANCE:
            self._history.clear()  # it was knocked, or is finding its home again
        self._history.add(scan)
        if math.isfinite(scan["t_amb"]):
            self.ambient = scan["t_amb"]
        self._loops.follow(scan, is_turning)
        self._follow()
        if self._last_status and len(self._bench.notices) > len(self._last_status.notices):
            self._show(self._last_status.waiting_for)  # no other wait may follow
        if self._targets and (runaway := self._loops.runaway(self._targets)):
            self._give_up(runaway)

    def _refuse_known(self, targets: Targets) -> None:
        supervisor = self._supervisor
        if supervisor.mode is Mode.RUNNING and (known := supervisor.reach.known_shortfall(targets)):
            self._give_up(known)

    def _give_up(self, shortfall: Shortfall) -> None:
        self._cut_light()
        self._targets = None
        self._by_hand.pop(shortfall.role, None)  # so that the operator is asked again
        self._supervisor.give_up(shortfall, self._now)

    def _watch_bands(self, targets: Targets) -> None:
        if self._bands.is_due(self._now):
            rows, aimed = self._history.columns(), self._aimed(targets)
            disturbed = max(self._since, self._loops.inlet.moved_at)
            has_arrived = all(c.met for c in on_target(rows, aimed, self._limits, self._equipment))
            self._bands.look(rows, has_arrived, disturbed)
            held_for, settling = self._now - self._since, self._settling
            is_late = held_for > max(settling.patience, settling.soak, self._limits.span)
            if has_arrived and is_late and not self._equipment.outdoors:
                self._bands.look_late((c for c in self._criteria(targets) if not c.met), held_for)

    def _aimed(self, targets: Targets) -> Targets:
        """Return what the loops really aim for."""
        return replace(targets, mass_flow=self._loops.flow.nearest or targets.mass_flow)

    def _follow(self) -> None:
        """Act on the latest scan, beyond the loops."""

    def _light(self, irradiance: float) -> None:
        self._loops.lamps.aim(irradiance)

    def _cut_light(self) -> None:
        """Do what needs no waiting and no operator."""
        self._loops.lamps.aim(0)

    def _inlet_for(self, targets: Targets) -> float:
        return targets.t_in

    def _criteria(self, targets: Targets) -> Iterable[Criterion]:
        rows, held_for = self._history.columns(), self._now - self._since
        untrimmed_for = self._now - self._loops.inlet.moved_at
        return point_criteria(
            rows,
            self._aimed(targets),
            self._limits,
            self._settling,
            self._equipment,
            held_for,
            untrimmed_for,
        )

    def _wait_for_point(self, unmet: Unmet, timeout: float) -> None:
        self._wait(unmet, timeout)

    def _wait(self, unmet: Unmet, timeout: float) -> None:
        began = self._worked
        while (wanting := next(iter(unmet()), None)) is not None:
            if self._worked - began >= timeout:
                raise self._timed_out(timeout, unmet())
            self._await_scan(str(wanting))

    def _await_scan(self, waiting_for: str) -> None:
        self._show(waiting_for)
        self._tick()
        self._heed()

    def _show(self, waiting_for: str) -> None:
        self._last_status = self._status(waiting_for)
        self._operator.show(self._last_status)

    def _heed(self) -> None:
        """Take the operator's orders, and sit out a pause."""
        supervisor, began, timeout = self._supervisor, self._now, self._settling.operator_timeout
        supervisor.take_orders(self._now)
        while supervisor.mode is Mode.PAUSED:
            if self._now - began >= timeout:
                raise StoppedError(f"The test was left paused for {duration(timeout)}.")
            self._show("the pause to end")
            self._tick()
            supervisor.take_orders(self._now)
        if self._now > began:
            self._paused_for += self._now - began
            self._judge_afresh()

    def _judge_afresh(self) -> None:
        self._history.clear()
        self._since = self._now
        self._stopwatch = self._stopwatch and Stopwatch()
        self._tick()

    def _status(self, waiting_for: str) -> Status:
        supervisor, targets = self._supervisor, self._targets
        is_at_manual_targets = targets is not None and targets == supervisor.by_hand
        status = replace(
            self._progress.status(waiting_for, self.latest),
            mode=supervisor.mode,
            awaits_order=supervisor.mode is Mode.PAUSED or is_at_manual_targets,
            targets=supervisor.by_hand or targets,
            request=self._request,
            notices=tuple(self._bench.notices),
        )
        judging = supervisor.mode is Mode.RUNNING and supervisor.order_source.is_watching
        if not (judging and targets and self._stopwatch):
            return status
        return replace(status, criteria=self._stopwatch.read(self._criteria(targets), self._now))

    def _timed_out(self, timeout: float, wanting: Iterable[object]) -> StoppedError:
        what = f"Step '{self._progress.step}'" if self._progress.step else "The run"
        wanting = list(wanting)
        channels = {one.channel for one in wanting if isinstance(one, Criterion)} - {""}
        advice = f" Look at the readings of {', '.join(sorted(channels))}." * bool(channels)
        return StoppedError(
            f"{what} timed out after {duration(timeout)}, "
            f"still waiting for {'; '.join(map(str, wanting))}.{advice}"
        )

    def _wait_for(self, what: object, done: Callable[[], object], timeout: float) -> None:
        self._wait(lambda: [] if done() else [what], timeout)

    def _darken(self) -> None:
        self._loops.lamps.aim(0)
        self._targets = None  # so that the next wait lights them again
        off = 0.02 * self._equipment.lamp_voltage
        self._wait_for(
            "the lamps to be off",
            lambda: self.latest["lamp_voltage"] < off and not self.latest["irradiance"] >= DARK,
            SWITCHING_TIMEOUT,
        )

    def _start_flow(self, targets: Targets) -> None:
        mass_flow, equipment, loop = targets.mass_flow, self._equipment, self._loops.flow
        if "pump" in equipment.manual:
            self._have_flow_set(mass_flow)
            return

        def is_delivering() -> bool:
            if loop.shortfall and not loop.is_delivering:
                self._give_up(Shortfall("pump", targets, loop.shortfall))
            flows = self.latest["mass_flow"] >= 1.1 * equipment.least_flow
            return loop.is_delivering and flows

        loop.aim(mass_flow, self.latest)
        timeout = SWITCHING_TIMEOUT + FLOW_SCANS * max(equipment.scan_interval, loop.averaging)
        self._wait_for(f"a flow of {mass_flow:.3g} kg/s", is_delivering, timeout)

    def _have_flow_set(self, mass_flow: float) -> None:
        if mass_flow != self._by_hand.get("pump"):
            self._bench.expect_flow(None)
        text = f"Set the flow to {mass_flow:.3g} kg/s ({3600 * mass_flow:.1f} kg/h)."
        self._have_set(Request(text, "pump", mass_flow))
        enough = max(1.1 * self._equipment.least_flow, ENOUGH_FLOW * mass_flow)
        what = f"a flow of at least {enough:.3g} kg/s"
        self._wait_for(what, lambda: self.latest["mass_flow"] >= enough, SWITCHING_TIMEOUT)
        self._bench.expect_flow(mass_flow)

    def _stop_flow(self) -> None:
        self._darken()
        self._stop_heat()
        air, least_flow = self._equipment.air, self._equipment.least_flow
        if air and not self.latest["mass_flow"] < least_flow:  # a lost reading counts as flow
            self.hold(air.run_on)
        if "pump" in self._equipment.manual:
            self._bench.expect_flow(0.0)
            text = "Stop the blower." if air else "Stop the pump, and any heater in the line."
            self._have_set(Request(text, "pump", 0))
        else:
            self._loops.flow.aim(0, self.latest)

    def _stop_heat(self) -> None:
        self._loops.inlet.aim(None)
        if self._equipment.air and "bath" in self._equipment.manual:
            self._have_set(Request("Switch the heater off.", "heater", 0))
            self._by_hand.pop("bath", None)

    def _set_inlet(self, t_in: float) -> None:
        if "bath" in self._equipment.manual:
            self._by_hand.pop("heater", None)
            bath = self._equipment.called("bath")
            text = f"Set the {bath} so that the inlet comes to {t_in:.1f} °C."
            self._have_set(Request(text, "bath", t_in), within=SAME_SETTING)
            self._loops.inlet.aim(self._by_hand["bath"])
        else:
            self._loops.inlet.aim(t_in)
            self._await_running("bath")

    def _set_wind(self, wind: float | None) -> None:
        if wind is not None and "fan" in self._equipment.manual:
            text = f"Set the fan so that the wind is {wind:.1f} m/s." if wind else "Stop the fan."
            self._have_set(Request(text, "fan", wind))
        elif wind is not None:
            self._loops.wind.aim(wind)

    def _switch_auxiliaries(self, targets: Targets, is_flow_set: bool) -> None:
        """Each stops before the pump or bath that it needs, and starts after it."""
        idle = {"pump": not targets.mass_flow, "bath": not (targets.mass_flow and targets.heat)}
        for role, auxiliary in self._equipment.auxiliaries.items():
            on = not any(map(idle.get, auxiliary.needs))
            if is_flow_set == bool(on and auxiliary.needs):
                self._switch(role, on)

    def _switch(self, role: str, on: bool) -> None:
        setting, unit, _, channel = self._equipment.auxiliaries[role]
        if role in self._equipment.manual:
            text = f"Set the {role} to {setting:g} {unit}".strip() if on else f"Stop the {role}"
            self._have_set(Request(f"{text}.", role, setting * on))
            if channel:
                self._bench.declare(channel, setting * on)
        else:
            self._bench.drive(role, setting if on else None)
            if on:
                self._await_running(role)

    def _await_running(self, role: str) -> None:
        is_running = partial(self._bench.is_running, role)
        what = f"the {self._equipment.called(role)} to confirm that it runs"
        self._wait_for(what, is_running, SWITCHING_TIMEOUT)

    def _turn_stand(self, targets: Targets) -> None:
        if self._equipment.stand is None:
            return
        angle = self._stand_target = self._equipment.stand.angle_for(targets.incidence)
        if "stand" in self._equipment.manual:
            self._have_set(Request(f"Turn the stand to {angle:.1f}°.", "stand", angle))
            self._bench.declare("stand_angle", angle)
        else:
            self._bench.drive("stand", angle)
        if not self._stand_miss() <= STAND_TOLERANCE:
            self._tick()
        what = f"the stand to reach {angle:.1f}°"
        self._wait_for(what, lambda: self._stand_miss() <= STAND_TOLERANCE, SWITCHING_TIMEOUT)

    def _stand_miss(self) -> float:
        return abs(self.latest["stand_angle"] - (self._stand_target or 0.0))

    def _have_handled(self, request: Request, targets: Targets) -> None:
        """The operator is called only once the collector is dark, and cool enough to touch."""
        self._darken()
        safe = self._equipment.touch_temperature
        if not self.latest["t_out"] <= safe:
            mass_flow = targets.mass_flow or 4 * self._equipment.least_flow
            self._start_flow(replace(targets, mass_flow=mass_flow))
            if self._equipment.holds_inlet(0):
                self._set_inlet(max(self.ambient, coldest_inlet(self._equipment)))
            else:
                self._stop_heat()
            what = f"the collector to cool to {safe:.0f} °C"
            self._wait_for(what, lambda: self.latest["t_out"] <= safe, self._settling.timeout)
        self._bench.declare(request.topic, math.nan)
        self._have_set(request)
        self._bench.declare(request.topic, request.value)

    def _have_set(self, request: Request, within: float = 0.0) -> None:
        if not abs(self._by_hand.get(request.topic, math.nan) - request.value) <= within:
            self._by_hand.pop(request.topic, None)  # an interruption would leave it unknown
            self.ask(request)
            self._by_hand[request.topic] = request.value
