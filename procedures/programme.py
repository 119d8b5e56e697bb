"""A test's procedures, in the order that needs least heating and cooling."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import partial
from itertools import product

from analysis.base.errors import InputError
from analysis.base.phrases import count
from analysis.data.profile import Profile
from analysis.data.record.reader import Record
from analysis.data.record.writer import Recorder
from procedures import decays, methods, outdoor_methods, pressure_drop, tubes
from procedures.bench import Bench, Equipment, Operator, Outdoors, Scan, StoppedError, Targets
from procedures.custom import load_procedure
from procedures.engine import MIRROR_REQUESTS, TURN_REQUESTS, Engine
from procedures.executor import Executor
from procedures.fixed_lamps import FixedLampEngine
from procedures.levels import AMBIENT, InletLevel
from procedures.outdoors import OutdoorEngine
from procedures.progress import Progress
from procedures.rehearsal import ROOM, PlannedStep, Rehearsal
from procedures.run import Run, in_plane
from procedures.short import short_test
from procedures.specification import Points, Specification, Tests
from procedures.supervision import Interrupted, OrderSource, Supervisor

USUAL_WIND = 3.0  # m/s, which both standards allow


class Phase(IntEnum):
    """Within a phase the inlet only rises, since a bath heats faster than it cools."""

    COLD_START = 0  # before any light has warmed the covers
    BARE = 1
    COOLING = 2  # on the way down from the hottest level
    OWN = 3
    TURNED = 4  # by hand, for the other plane of tubes
    MIRRORS = 5  # last, so that the operator is needed once


@dataclass(frozen=True)
class Task:
    phase: Phase
    inlet: InletLevel
    procedure: Callable[[Run], None]
    mass_flow: float | None = None


class Programme:
    """`sources` holds the text of each file of the user's own procedures."""

    def __init__(
        self,
        specification: Specification,
        sources: Mapping[str, str],
        equipment: Equipment,
        profile: Profile,
    ) -> None:
        self._specification = specification = _suited_to(equipment, specification)
        self._equipment = equipment
        self._profile = profile
        self._response_time = slow = tubes.response_time(specification.collector)
        self._settling = tubes.slowed(specification.settling, slow, bool(equipment.outdoors))
        _check_place(specification, equipment.outdoors)
        tasks = _tasks(specification, sources, equipment)
        self._tasks = sorted(tasks, key=lambda task: (task.phase, task.inlet.at(ROOM)))
        rehearsal = self._rehearsal([])
        self._perform(rehearsal, {})
        self.steps: list[PlannedStep] = rehearsal.steps
        self.hottest_inlet = rehearsal.hottest_inlet

    def run(
        self,
        bench: Bench,
        recorder: Recorder,
        operator: Operator,
        order_source: OrderSource,
        earlier: Record | None = None,
    ) -> None:
        """Carry out the steps that an `earlier` record has not finished."""
        progress, passed = Progress(self.steps), dict[str, Executor]()

        def take_stock(record: Record, unreached: Collection[str]) -> None:
            done = record.done_steps()
            done.pop(methods.COOL_DOWN, None)  # what is still to do may heat the collector again
            progress.take_stock(done, record.skipped, unreached)
            passed.clear()
            for name in (*record.skipped, *unreached, *done):
                passed[name] = self._rehearsal(done.get(name, []))

        if earlier:
            take_stock(earlier, ())
        events = earlier.events if earlier else []
        # Once mirrors or a turn have been asked for, nobody knows how the collector was left.
        mirrors, turned = (
            None if any(event.text in requests for event in events) else False
            for requests in (MIRROR_REQUESTS, TURN_REQUESTS)
        )
        supervisor = Supervisor(order_source, recorder, progress, bench, take_stock)
        parts = bench, recorder, operator, progress, supervisor, self._profile, self._settling
        indoors = FixedLampEngine if self._equipment.fixed_lamps else Engine
        engine = (
            OutdoorEngine(*parts, turned, self._response_time)
            if self._equipment.outdoors
            else indoors(*parts, mirrors, turned)
        )
        while True:
            try:
                engine.stand_by()
                self._perform(engine, passed)
                break
            except Interrupted:
                supervisor.review()
        if missed := supervisor.reach.steps:
            raise StoppedError(
                f"The test has ended without {count(len(missed), 'step')} that the rig could not "
                f"reach. {' '.join(dict.fromkeys(missed.values()))}"
            )

    def at_rest(self) -> Targets:
        """Return the targets from which manual control starts. The sun calls for flow."""
        outdoors = self._equipment.outdoors is not None
        heat = outdoors and self._equipment.holds_inlet(0)
        return Targets(ROOM, 0.0, self._specification.mass_flow * outdoors, heat=heat)

    def _perform(self, executor: Executor, done: Mapping[str, Executor]) -> None:
        specification, equipment = self._specification, self._equipment
        conditions = specification.conditions
        nominal = Targets(
            ROOM, conditions.irradiance, specification.mass_flow, wind=conditions.wind
        )
        run = Run(executor, equipment, nominal, specification.collector.area, done)
        for task in self._tasks:
            run.set(
                t_in=run.ambient,
                irradiance=nominal.irradiance,
                mass_flow=task.mass_flow or nominal.mass_flow,
                incidence=0,
                wind=nominal.wind,
                boosters=task.phase is Phase.MIRRORS,
            )
            in_plane(run, _plane_of_the_rating(specification))
            task.procedure(run)
        run.set(mass_flow=nominal.mass_flow, incidence=0)
        excess = max(0.0, self._tasks[-1].inlet.at(ROOM) - equipment.touch_temperature)
        methods.cool_down(run, equipment.touch_temperature, excess / equipment.cooling_rate)

    def _rehearsal(self, recorded: Sequence[Scan]) -> Rehearsal:
        area = self._specification.collector.area
        return Rehearsal(self._equipment, self._profile.steadiness, self._settling, area, recorded)


def _plane_of_the_rating(specification: Specification) -> str:
    """Outdoors, tubes are near normal only while the sun is nearly square across them."""
    if specification.collector.kind != "evacuated":
        return ""
    return tubes.as_mounted(tubes.ACROSS, specification.analysis.tubes)


def _suited_to(equipment: Equipment, specification: Specification) -> Specification:
    """What a test leaves unsaid, the rig settles."""
    conditions, tests, own = specification.conditions, specification.tests, {}
    if equipment.fan_frequency and conditions.wind is None:
        own["wind"] = USUAL_WIND
    if (drop := tests.pressure_drop) and equipment.air and "inlet" not in drop.model_fields_set:
        as_drawn_in = drop.model_copy(update={"inlet": AMBIENT})  # few air rigs can cool
        tests = tests.model_copy(update={"pressure_drop": as_drawn_in})
    if tests.pressure_drop and "pressure_drop" not in equipment.channels:
        raise InputError("tests.pressure_drop needs a channel pressure_drop in the rig file.")
    if equipment.fixed_lamps:
        if tests.transient and tests.transient.heat_up and not equipment.has_shutter:
            raise InputError("lamps of fixed output start slowly, so heat_up needs a [shutter].")
        if "irradiance" not in conditions.model_fields_set:
            own["irradiance"] = equipment.fixed_lamps.irradiance
        if tests.flux_independence:
            raise InputError("tests.flux_independence needs lamps that dim; set it to false.")
        if tests.dynamic and ("shutter" in equipment.manual or not equipment.has_shutter):
            raise InputError("under lamps of fixed output, tests.dynamic needs a driven [shutter].")
    if equipment.outdoors and not equipment.fan_frequency:
        tests = _in_natural_winds(tests)
    return specification.model_copy(
        update={"conditions": conditions.model_copy(update=own), "tests": tests}
    )


def _in_natural_winds(tests: Tests) -> Tests:
    """Take as many points as were asked for, in whatever wind there is."""
    changed = {
        name: test.model_copy(update={"winds": None, "points": test.points * len(test.winds)})
        for name, test in tests
        if isinstance(test, Points) and test.winds
    }
    return tests.model_copy(update=changed)


def _check_place(specification: Specification, outdoors: Outdoors | None) -> None:
    tests = specification.tests
    if outdoors is None:
        if tests.quasi_dynamic:
            raise InputError("tests.quasi_dynamic needs an outdoor stand.")
        return
    for name in ("flux_independence", "boosters", "dynamic"):
        if getattr(tests, name):
            raise InputError(f"tests.{name} needs lamps; outdoors, set it to false.")
    if tests.transient and not outdoors.shaded:
        raise InputError('tests.transient needs a [shade] in the rig; model = "manual" will do.')


def _tasks(
    specification: Specification, sources: Mapping[str, str], equipment: Equipment
) -> Iterator[Task]:
    outdoors = equipment.outdoors
    tests, levels = specification.tests, partial(_levels, specification, outdoors)
    if tests.zero_check:
        yield Task(Phase.COLD_START, AMBIENT, methods.zero_check)
    yield from _incidence_tasks(specification, outdoors)
    if tests.transient and tests.transient.with_flow:
        yield Task(Phase.BARE, AMBIENT, decays.decay_with_flow)
    if tests.transient and tests.transient.heat_up:
        light = specification.conditions.irradiance
        yield Task(Phase.BARE, AMBIENT, partial(decays.heat_up, irradiance=light))
    if tests.transient and tests.transient.no_flow:
        inlet = tests.transient.no_flow_inlet
        yield Task(Phase.COOLING, inlet, partial(decays.decay_with_no_flow, inlet=inlet))
    yield from _pressure_tasks(specification, outdoors)
    yield from _dynamic_tasks(specification, equipment)
    yield from levels("flux", tests.flux_independence)
    yield from levels("steady state", tests.steady_state)
    for level in tests.flow_effect.flows if tests.flow_effect else ():
        flow = specification.mass_flow_at(level)
        yield from levels(f"flow {flow:.3g} kg/s", tests.flow_effect, flow=flow)
    yield from levels("mirrors", tests.boosters, Phase.MIRRORS)
    for custom in specification.procedures:
        yield Task(Phase.OWN, AMBIENT, load_procedure(custom, sources[custom.file]))


def _pressure_tasks(specification: Specification, outdoors: Outdoors | None) -> Iterator[Task]:
    if test := specification.tests.pressure_drop:
        usual = [share * specification.mass_flow for share in pressure_drop.SHARES]
        procedure = partial(
            pressure_drop.pressure_drop,
            flows=list(map(specification.mass_flow_at, test.flows or ())) or usual,
            inlet=test.inlet,
            may_stop=outdoors is None or outdoors.shaded,
        )
        yield Task(Phase.COLD_START, test.inlet, procedure)


def _incidence_tasks(specification: Specification, outdoors: Outdoors | None) -> Iterator[Task]:
    if (angles := specification.tests.incidence) and specification.collector.kind == "evacuated":
        for sweep in tubes.sweeps(angles, specification.analysis.tubes, outdoors):
            yield Task(Phase.TURNED if sweep.turned else Phase.BARE, angles.inlet, sweep)
    elif angles:
        procedure = partial(
            methods.incidence_angle, angles=angles.angles, points=angles.points, inlet=angles.inlet
        )
        if outdoors and not outdoors.stow:
            procedure = partial(
                outdoor_methods.angles_by_the_sun, angles=angles.angles, inlet=angles.inlet
            )
        yield Task(Phase.BARE, angles.inlet, procedure)


def _dynamic_tasks(specification: Specification, equipment: Equipment) -> Iterator[Task]:
    outdoors = equipment.outdoors
    tests, irradiance = specification.tests, specification.conditions.irradiance
    if tests.dynamic:
        short = partial(
            short_test,
            test=tests.dynamic,
            irradiance=irradiance,
            equipment=equipment,
            has_table=specification.tabulates_modifier,
        )
        yield Task(Phase.COOLING, AMBIENT, short)
    if tests.quasi_dynamic and outdoors:
        procedure = partial(
            outdoor_methods.quasi_dynamic,
            test=tests.quasi_dynamic,
            tracks=bool(outdoors.stow),
            timeout=specification.settling.weather_timeout,
        )
        yield Task(Phase.COOLING, AMBIENT, procedure)


def _levels(
    specification: Specification,
    outdoors: Outdoors | None,
    title: str,
    test: Points | None,
    phase: Phase = Phase.BARE,
    flow: float | None = None,
) -> Iterator[Task]:
    if test is None:
        return
    irradiances: Sequence[float | None] = test.irradiance or [specification.conditions.irradiance]
    if outdoors:  # one point for each that is asked for, in whatever the sun gives
        irradiances = [None] * len(irradiances)
    winds: Sequence[float | None] = [None] if test.winds is None else test.winds
    for inlet, wind in product(test.inlet, winds):
        name = title if wind is None else f"{title}, wind {wind:.3g} m/s"
        procedure = partial(
            methods.steady_points,
            title=name,
            inlet=inlet,
            irradiances=irradiances,
            points=test.points,
        )
        if outdoors and not outdoors.stow:
            points = len(irradiances) * test.points
            procedure = partial(
                outdoor_methods.paired_points, title=name, inlet=inlet, points=points
            )
        yield Task(phase, inlet, partial(methods.in_wind, wind=wind, procedure=procedure), flow)
