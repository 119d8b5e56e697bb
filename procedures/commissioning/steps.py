"""The steps of commissioning. Each asks first, and then moves one actuator."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from analysis.data.record.writer import Recorder
from analysis.physics.heat import DARK
from procedures.bench import Bench, Operator, Status, StoppedError
from procedures.commissioning import flow, proofs
from procedures.commissioning.controls import Controls
from procedures.commissioning.diagnosis import diagnose
from procedures.commissioning.dialogue import Answer, Question, Respondent
from procedures.commissioning.findings import Findings
from procedures.commissioning.light import Light
from procedures.commissioning.observations import Observations, Subject, Trace
from procedures.commissioning.optics import STEEPEST
from procedures.commissioning.proofs import Drill, Method, Proof
from procedures.commissioning.temperatures import LEAST_STEP, WINDOW

LOOK = 60.0  # s, for a reading that answers in seconds
PUMP_STEP = 0.1  # of its full speed
FAN_SHARES, WINDS = (0.4, 0.6), (2.0, 3.0)  # of its full speed; m/s, if it is set by hand
BATH_STEP, BATH_MARGIN = 10.0, 4.0  # K; K from where an interlock trips
ROOM = 5.0, 40.0  # °C; the bath starts within these, whatever the air's sensor says
NEAR_AIR = 1.5  # K
STILL = 0.15  # K from one mean to the next
SLOWEST_COLLECTOR, LONGEST = 720.0, 2400.0  # s until its outlet has surely answered; of a wait
GIVE_UP = 600.0  # s, on a bath that does not move
BRIGHT, DIMMED, GLOW = 0.9, 0.85, 0.3  # of the lamps' voltage
MOST_WARMING = 40.0  # K in the light
NUDGE, TURN, LEAST_TURN = 10.0, 30.0, 15.0  # degrees
_SENSES = {  # of a falling angle, and of a rising one
    "stand": ("the way that you count as negative", "the way that you count as positive"),
    "turn": ("anticlockwise, seen from above", "clockwise, seen from above"),
    "tilt": ("towards the horizontal", "towards the vertical"),
}


class Step(NamedTuple):
    name: str
    minutes: float
    plan: str
    perform: Callable[[], None]
    hindrance: Callable[[], str]  # why it cannot be done, if so


@dataclass
class StepResult:
    name: str
    state: str = "not reached"  # or done, skipped, left out, stopped
    reason: str = ""


class Commissioning:
    """It keeps what it has seen, so that a stop at any moment still leaves a protocol."""

    def __init__(self, subject: Subject) -> None:
        self.subject = subject
        self.seen = Observations()
        self.proofs: list[Proof] = []
        self._equipment = subject.equipment
        self._steps = self._plan()
        self.results = [StepResult(step.name) for step in self._steps]

    @property
    def findings(self) -> Findings:
        return diagnose(self.seen, self.subject)

    def run(
        self,
        bench: Bench,
        recorder: Recorder,
        operator: Operator,
        respondent: Respondent,
        drill: Drill,
    ) -> None:
        self._drill = drill
        self._controls = controls = Controls(
            bench, recorder, operator, respondent, self.subject, self.seen
        )
        self._light = Light(controls, self._equipment)
        self._show_step("first look", 0)
        controls.watch(self.seen.at_rest, "a first look at the readings", LOOK / 2)
        for done, (step, result) in enumerate(zip(self._steps, self.results, strict=True)):
            self._show_step(step.name, done)
            if hindrance := step.hindrance():
                result.state, result.reason = "left out", hindrance
                bench.announce(f"The step '{step.name}' is left out. {hindrance}")
            elif controls.ask(Question(self._proposal(step))) is Answer.SKIP:
                result.state = "skipped"
            else:
                result.state = "stopped"
                recorder.begin_step(controls.now, step.name)
                step.perform()
                recorder.end_step(controls.now, True)
                result.state = "done"

    def _show_step(self, name: str, done: int) -> None:
        left = 60 * sum(step.minutes for step in self._steps[done:])
        self._controls.progress = Status(name, done, len(self._steps), "", left, {})

    def _plan(self) -> list[Step]:
        equipment, place = self._equipment, self._equipment.outdoors
        axes = list(place.limits) if place else ["stand"] * bool(equipment.stand)
        pump = "Start and stop the pump, with no heat and no light, to see that the flow follows."
        pump += " Switch the bath off first." * ("bath" in equipment.manual)
        fan = "Run the fan at two speeds, to see that the wind follows."
        lighting = 15 + (equipment.fixed_lamps.warm_up / 60 if equipment.fixed_lamps else 0)
        zero = "Hold the bath at the air's temperature, in the dark, to compare the sensors."
        bath = f"Raise the bath by up to {BATH_STEP:.0f} K, to see which sensors follow it."
        move = f"Move the {{}} to its start, by {NUDGE:.0f}° and back. Keep clear, and watch it."
        light = "Uncover the collector" if place else "Put light on the collector"
        if equipment.stand and "stand" not in equipment.manual:
            light += f", and turn the stand by up to {TURN:.0f}° each way. Keep clear"
        cooling = "Set the bath back, to see that it cools."
        trip = (
            "Show the interlocks false readings, with the bath on and any dimmable lamps at low "
            "output."
        )
        return [
            Step("pump", 6, pump, self._prove_flow, str),
            *[Step("fan", 3, fan, self._blow, str)] * bool(equipment.fan_frequency),
            Step("zero", 8, zero, self._level, self._lacks_flow),
            Step("bath", 16, bath, self._heat, self._cannot_heat),
            *(Step(a, 2, move.format(a), partial(self._nudge, a), self._is_windy) for a in axes),
            Step("light", lighting, f"{light}.", self._illuminate, self._cannot_light),
            Step("cooling", 6, cooling, self._cool, self._has_not_heated),
            Step("interlocks", 1, trip, self._prove_interlocks, self._lacks_flow),
        ]

    def _proposal(self, step: Step) -> str:
        return f"Next, '{step.name}', about {step.minutes:.0f} min: {step.plan} Go on?"

    def _lacks_flow(self) -> str:
        return "" if self._controls.flow_is_proven else "No flow has been proven."

    def _cannot_heat(self) -> str:
        is_narrow = self._warm - self._base < 2 * LEAST_STEP
        return self._lacks_flow() or "The fluid is too near its temperature limit." * is_narrow

    def _has_not_heated(self) -> str:
        return "" if self.seen.heating else "The bath has not been raised."

    def _is_windy(self) -> str:
        place = self._equipment.outdoors
        if (
            place
            and place.stow_wind
            and not self.seen.everything.mean("wind", LOOK) < place.stow_wind
        ):
            return "The wind is over the speed at which the mount stows, or cannot be read."
        return ""

    def _cannot_light(self) -> str:
        if hindrance := self._lacks_flow():
            return hindrance
        if self._is_unguarded():
            return "A sensor that guards against overheating does not follow the fluid."
        if self._equipment.outdoors and not self._controls.latest["incidence"] <= STEEPEST:
            return f"The sun is not within {STEEPEST:.0f}° of the collector's normal."
        return ""

    def _is_unguarded(self) -> bool:
        """Sensors that are swapped within the loop still guard it."""
        return any(
            {"t_in", "t_out"} & set(fault.parts)
            and (fault.code != "swapped" or "t_amb" in fault.parts)
            for fault in self.findings.faults
            if fault.code != "zero"
        )

    def _prove_flow(self) -> None:
        controls, seen, subject = self._controls, self.seen, self.subject

        def has_stopped(trace: Trace) -> bool:
            return trace.mean("mass_flow", last=1) < self._equipment.least_flow

        self._light.off()
        controls.start_auxiliaries()
        is_by_hand = "pump" in self._equipment.manual
        setting = (
            subject.mass_flow if is_by_hand and not subject.is_in_the_sun else self._step_pump()
        )
        if not (setting and subject.is_in_the_sun):
            controls.pump(None)
            controls.watch(seen.pump_stopped, "the flow to stop", 2 * LOOK, has_stopped)
        if setting:
            controls.pump(setting)
            controls.watch(seen.flowing, "the flow", LOOK, setting=setting)
        if flow.is_proven(seen, subject):
            controls.flow_is_proven = True
            controls.bench.expect_flow(seen.flowing.settled("mass_flow"))
            controls.start_auxiliaries("pump")

    def _step_pump(self) -> float | None:
        """Raise it until the flow has twice risen with it. Return a setting to go on with."""
        equipment, steps = self._equipment, self.seen.pump_steps
        first = min(equipment.tuning.flow.start, 1 - 2 * PUMP_STEP)
        shares = np.arange(first, 1 + PUMP_STEP / 2, PUMP_STEP).clip(max=1).tolist()
        settings = [share * equipment.pump_frequency for share in shares]
        if "pump" in equipment.manual:
            settings = [(1 - 2 * PUMP_STEP) * self.subject.mass_flow, self.subject.mass_flow]
        for setting in settings:
            self._controls.pump(setting)
            steps.append(Trace())
            self._controls.watch(steps[-1], "the flow to follow the pump", LOOK, setting=setting)
            if flow.rises(steps, equipment.least_flow) >= 2:
                break
        self.seen.has_tried_pump = True
        if not flow.follows_pump(self.seen, self.subject):
            return None
        # A brisk flow keeps the rise small, even if the flowmeter overstates it.
        is_ample = steps[-2].settled("mass_flow") >= self.subject.mass_flow
        return steps[-2 if is_ample else -1].setting

    def _blow(self) -> None:
        controls, equipment, steps = self._controls, self._equipment, self.seen.fan_steps
        speeds = [share * equipment.fan_frequency for share in FAN_SHARES]
        for setting in (0.0, *(WINDS if "fan" in equipment.manual else speeds)):
            controls.fan(setting or None)
            steps.append(Trace())
            controls.watch(steps[-1], "the wind to follow the fan", LOOK, setting=setting)
        self._have_wind_confirmed(steps[-1])
        controls.fan(None)

    def _have_wind_confirmed(self, trace: Trace) -> None:
        if math.isfinite(wind := trace.mean("wind", LOOK / 2)):
            low, high = max(0.6 * wind - 0.3, 0), 1.4 * wind + 0.3
            text = f"wind reads {wind:z.1f} m/s. Is it between {low:.1f} and {high:z.1f} m/s?"
            self._controls.ask(Question(text, "wind", low, high))

    @property
    def _base(self) -> float:
        """A loop that is nearly as warm as the air is left so, which saves waiting."""
        at_rest, (coldest, hottest) = self.seen.at_rest, self._equipment.fluid_range
        air, fluid = at_rest.mean("t_amb"), at_rest.mean("t_bath")
        base = fluid if abs(fluid - air) < NEAR_AIR or math.isnan(air) else air
        low, high = max(ROOM[0], coldest + BATH_MARGIN), min(ROOM[1], hottest - BATH_MARGIN)
        return round(min(max(low, base), high), 1)

    @property
    def _warm(self) -> float:
        return min(self._base + BATH_STEP, self._equipment.fluid_range[1] - BATH_MARGIN)

    def _level(self) -> None:
        controls = self._controls
        self._hold_base()
        air = self.seen.level.mean("t_amb", LOOK)
        text = f"t_amb reads {air:.1f} °C. Is the air within 2 K of that?"
        controls.ask(Question(text, "t_amb", air - 2, air + 2))
        if not self._equipment.fan_frequency:
            self._have_wind_confirmed(self.seen.level)

    def _hold_base(self) -> None:
        if self.seen.level:
            return
        self._controls.bath(self._base)
        self._controls.start_auxiliaries("pump", "bath")
        is_still = partial(_is_still, within=STILL / 2)
        self._controls.watch(self.seen.level, "steady temperatures", LONGEST, is_still, self._base)

    def _heat(self) -> None:
        def has_ended(heating: Trace) -> bool:
            return heating.duration >= SLOWEST_COLLECTOR and _is_still(heating, STILL)

        self._hold_base()
        self._controls.bath(self._warm)
        what = f"the loop to settle at {self._warm:.1f} °C"
        self._controls.watch(self.seen.heating, what, LONGEST, has_ended, self._warm)

    def _nudge(self, axis: str) -> None:
        controls, place, stand = self._controls, self._equipment.outdoors, self._equipment.stand
        start = place.stow[axis] if place else stand.normal_at if stand else 0.0
        low, high = place.limits[axis] if place else self._equipment.stand_limits
        end = min(start + NUDGE, high) if high - start >= start - low else max(start - NUDGE, low)
        if not controls.move(axis, start) or axis in self._equipment.manual:
            return
        if controls.move(axis, end):
            sense = _SENSES[axis][end > start]
            text = f"Has the collector turned by about {abs(end - start):.0f}°, {sense}?"
            slack = abs(end - start) / 3
            controls.ask(Question(text, f"{axis}_angle", end - slack, end + slack))
            controls.move(axis, start)

    def _illuminate(self) -> None:
        controls, seen, volts = self._controls, self.seen, self._equipment.lamp_voltage
        self._hold_base()
        self._light.prepare()
        controls.watch(seen.dark, "the readings in the dark", WINDOW / 2)
        self._light.on(BRIGHT)
        what, longest = "the outlet to settle", LONGEST / 2 + self.subject.unshuttered_warm_up
        controls.watch(seen.lit, what, longest, self._has_seen_enough, BRIGHT * volts)
        seen.was_too_hot = self._is_hot()
        if seen.lit.mean("irradiance", LOOK) >= DARK:
            self._turn_in_light()
            if volts and not self._is_hot():
                self._light.on(DIMMED)
                controls.watch(seen.dimmed, "less light", 2 * LOOK, self._is_hot, DIMMED * volts)
        self._light.off()
        controls.watch(seen.dark_again, "the light to go", LOOK)
        if areas := self.findings.areas:
            text = (
                "The heat would suit a collector of {:.2g} to {:.2g} m². Is this one of that size?"
            )
            controls.ask(Question(text.format(*areas), "area", *areas))

    def _has_seen_enough(self, lit: Trace) -> bool:
        if self._is_hot() or (lit.duration >= LOOK and math.isnan(lit.mean("irradiance", LOOK))):
            return True
        rise = lit.mean("t_rise", WINDOW / 2) - self.seen.dark.mean("t_rise")
        is_still = abs(lit.drift("t_rise", WINDOW / 2)) < max(abs(rise) / 40, STILL / 3)
        return lit.duration >= 2 * WINDOW + self.subject.unshuttered_warm_up and is_still

    def _is_hot(self, _: object = None) -> bool:
        """Any sensor counts, since it is not yet known which is where."""
        latest, hottest = self._controls.latest, self._equipment.fluid_range[1] - BATH_MARGIN / 2
        limits = dict(self._drill.temperature_limits) | {"t_in": hottest, "t_out": hottest}
        return any(
            latest[name]
            > min(self.seen.dark.mean(name) + MOST_WARMING, limits.get(name, math.inf) - 1)
            for name in {*self.subject.temperatures, "t_out"}
        )

    def _turn_in_light(self) -> None:
        controls, stand, (low, high) = (
            self._controls,
            self._equipment.stand,
            self._equipment.stand_limits,
        )
        if not stand or "stand" not in self.seen.moves or self.findings.suspects("stand"):
            return
        normal = stand.normal_at
        angles = [max(normal - TURN, low), min(normal + TURN, high)]
        for angle in angles if min(abs(angle - normal) for angle in angles) >= LEAST_TURN else ():
            if self._is_hot() or not controls.move("stand", angle):
                break
            self.seen.turned.append(Trace())
            controls.watch(self.seen.turned[-1], f"the irradiance at {angle:.0f}°", 1.5 * LOOK)
        if not self.findings.suspects("stand"):
            controls.move("stand", normal)

    def _cool(self) -> None:
        name = "t_bath" if "t_bath" in self.subject.channels else "t_in"

        def has_cooled(cooling: Trace) -> bool:
            return cooling.mean(name, last=1) < self._base + NEAR_AIR

        self._controls.bath(self._base)
        self._controls.watch(self.seen.cooling, "the bath to cool", GIVE_UP, has_cooled, self._base)

    def _prove_interlocks(self) -> None:
        """The real trip comes last, since nothing can be switched on after it."""
        controls, drill, found = self._controls, self._drill, self.findings
        controls.bath(self._base)
        if self._equipment.lamp_voltage and not self._is_unguarded():
            self._light.on(GLOW)
        controls.watch(Trace(), "heat and light to be on", LOOK / 2)
        flow_now = self.seen.flowing.settled("mass_flow")
        self.proofs = [
            proofs.rehearsed(case, controls.latest, drill, found)
            for case in proofs.cases(self.subject, drill, flow_now)
        ]
        false = {"t_out": drill.temperature_limits["t_out"] + proofs.BEYOND}
        is_on = [role for role in ("lamps", "bath") if controls.is_driven(role)]
        if not is_on:
            return
        controls.note("note", f"The interlocks are shown a false t_out of {false['t_out']:g} °C.")
        drill.falsify(false)
        try:
            controls.watch(Trace(), "the interlock to trip", LOOK)
        except StoppedError:
            if not drill.has_tripped:
                raise
            text = f"A false t_out of {false['t_out']:g} °C stopped the rig. On before: the "
            self.proofs.append(
                Proof(proofs.SAFE_STATE, Method.TRIPPED, f"{text}{' and the '.join(is_on)}.")
            )
        else:
            raise StoppedError("A false over-temperature did not trip the interlocks.")


def _is_still(trace: Trace, within: float) -> bool:
    drifts = (trace.drift(name, WINDOW) for name in ("t_in", "t_out"))
    return trace.duration >= 2 * WINDOW and not any(abs(drift) > within for drift in drifts)
