"""A test, as a procedure sees it."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

from analysis.base.errors import InputError
from analysis.base.units import number_in
from analysis.data.dataset import Dataset
from procedures.bench import Equipment, Request, Scan, Targets
from procedures.executor import Executor
from procedures.targets import check_targets, coldest_inlet


class Run:
    """All values are in SI, with °C and degrees.

    A procedure is called twice or more. First it is rehearsed with no hardware, which checks its
    targets and lists its steps. On a resumed run, the steps that are already done are passed
    through without waiting, and their points return what was recorded.
    """

    def __init__(
        self,
        executor: Executor,
        equipment: Equipment,
        targets: Targets,
        area: float,
        done: Mapping[str, Executor] | None = None,
    ) -> None:
        self.area = area
        self._executors = [executor]
        self._equipment = equipment
        self._targets = targets
        self._done = {} if done is None else done
        self._open_steps: list[str] = []
        self._seen: Counter[str] = Counter()

    @property
    def ambient(self) -> float:
        """The air temperature."""
        return self._executors[0].ambient

    @property
    def latest(self) -> Scan:
        """The last scan, by channel name. A bad reading is NaN."""
        return self._executors[-1].latest

    def set(
        self,
        *,
        t_in: float | str | None = None,
        irradiance: float | str | None = None,
        mass_flow: float | str | None = None,
        incidence: float | str | None = None,
        boosters: bool | None = None,
        wind: float | str | None = None,
    ) -> None:
        """Change targets, from the next wait on. `irradiance` is normal to the beam; 0 is off.

        Outdoors, 0 is the shade, and any other irradiance is the sun. A target may also be text
        with a unit, such as "120 degF".
        """
        t_in = None if t_in is None else number_in(t_in, "degC")
        old = self._targets
        self._targets = replace(
            old,
            t_in=old.t_in if t_in is None else t_in,
            heat=old.heat if t_in is None else self._equipment.holds_inlet(t_in - self.ambient),
            over_air=old.over_air if t_in is None else None,
            irradiance=old.irradiance if irradiance is None else number_in(irradiance, "W/m^2"),
            mass_flow=old.mass_flow if mass_flow is None else number_in(mass_flow, "kg/s"),
            incidence=old.incidence if incidence is None else number_in(incidence, "deg"),
            boosters=old.boosters if boosters is None else boosters,
            wind=old.wind if wind is None else number_in(wind, "m/s"),
        )

    @contextmanager
    def step(self, name: str) -> Iterator[None]:
        """Mark a checkpoint. It is known by its name, which should hold nothing measured."""
        name = f"{self._open_steps[-1]} / {name}" if self._open_steps else name
        self._seen[name] += 1
        name += f" ({self._seen[name]})" if self._seen[name] > 1 else ""
        executor = self._done.get(name, self._executors[-1])
        executor.begin_step(name)
        self._executors.append(executor)
        self._open_steps.append(name)
        finished = False
        try:
            yield
            finished = True
        finally:
            self._open_steps.pop()
            self._executors.pop().end_step(finished)

    def measure_steady_point(self) -> Scan:
        """Wait until the profile's criteria hold, record the point, and return its means."""
        return self._flowing().settle(record=True)

    def settle(self) -> Scan:
        """The same, but the point is not recorded, and enters no fit."""
        return self._flowing().settle(record=False)

    def hold(self, seconds: float) -> None:
        self._ready().hold(seconds)

    def wait_until(
        self,
        done: Callable[[Scan], object],
        what: object,
        timeout: float | None = None,
        expected: float = 600.0,
    ) -> None:
        """Wait until `done(scan)` is true. `expected` seconds serve the estimate of time left."""
        self._ready().wait_until(done, what, timeout, expected)

    def ask(self, text: str) -> None:
        """Switch the lamps off, and wait until the operator has done what `text` says."""
        self._in_step().ask(Request(text))

    def note(self, text: str) -> None:
        """Add a line to the record's events."""
        self._executors[-1].note(text)

    def _flowing(self) -> Executor:
        executor = self._ready()
        if not self._targets.mass_flow:
            raise InputError(f"step '{self._open_steps[-1]}': a steady point needs flow.")
        return executor

    def _ready(self) -> Executor:
        executor = self._in_step()
        try:
            check_targets(self._targets, self._equipment)
        except InputError as error:
            raise InputError(f"step '{self._open_steps[-1]}': {error}.") from None
        executor.apply(self._targets)
        return executor

    def _in_step(self) -> Executor:
        if not self._open_steps:
            raise InputError('a wait or a point must be inside `with run.step("name"):`.')
        return self._executors[-1]


def recorded_so_far(run: Run) -> Dataset | None:
    """For a procedure that fits as it goes. None in a rehearsal, and in a step that is done."""
    return run._executors[-1].dataset()


def record_point(run: Run, seconds: float) -> None:
    """Record the last `seconds` as a point, for a procedure that judges steadiness by itself."""
    run._flowing().record_point(seconds)


def follow_air(run: Run, excess: float) -> None:
    """Set the inlet this far above the air. Outdoors it keeps up with it, over a wait of days.

    It does not follow the air into a frost.
    """
    over_air = excess if run._equipment.outdoors else None
    t_in = max(run.ambient + excess, coldest_inlet(run._equipment) if excess >= 0 else -math.inf)
    heat = run._equipment.holds_inlet(excess)
    run._targets = replace(run._targets, t_in=t_in, over_air=over_air, heat=heat)


def hold_inlet(run: Run, measured: float) -> None:
    """Outdoors, keep the inlet where it is, and let it follow the air no longer."""
    if run._targets.over_air is not None:
        run.set(t_in=max(measured, coldest_inlet(run._equipment)))


def repeat_step(run: Run, fault: str) -> None:
    """Begin the step again. This returns only if it has been repeated too often."""
    run._executors[-1].repeat_step(fault)


def discard_step(run: Run, warning: str) -> None:
    """Keep the step's readings out of every fit."""
    run._executors[-1].discard_step(warning)


def scan_interval(run: Run) -> float:
    return run._equipment.scan_interval


def leave_mirrors(run: Run) -> None:
    """For a step that does not care whether they are fitted, nor how the collector lies."""
    run._targets = replace(run._targets, boosters=None, turned=None)


def in_plane(run: Run, plane: str, turned: bool = False) -> None:
    """Let the incidence be that in one plane of the tubes, or with "" in any."""
    run._targets = replace(run._targets, plane=plane, turned=turned)


def at_time_of_day(run: Run, side: str) -> None:
    """Let points wait for one side of solar noon, or for neither."""
    run._targets = replace(run._targets, side=side)
