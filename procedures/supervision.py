"""Changing a test's course: the operator's orders, and steps that must be given up or repeated."""

from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import Literal, NoReturn, Protocol

from analysis.base.errors import InputError
from analysis.data.record.reader import Record, is_within, read_record
from analysis.data.record.schema import (
    DISCARDED,
    MANUAL,
    PAUSED,
    REPEATED,
    RESUMED,
    SKIPPED,
    UNREACHED,
)
from analysis.data.record.writer import Recorder
from procedures.bench import Bench, Mode, StoppedError, Targets
from procedures.methods import COOL_DOWN
from procedures.progress import Progress
from procedures.reach import Reach, Shortfall
from procedures.targets import check_targets

MOST_REPEATS = 2  # of a step that faults spoil


@dataclass(frozen=True)
class Order:
    """It names its step, so that one that comes late cannot hit the next."""

    verb: Literal["pause", "resume", "skip", "repeat", "manual"]
    step: str = ""
    targets: Targets | None = None


class OrderSource(Protocol):
    @property
    def is_watching(self) -> bool:
        """Whether to judge every criterion at every scan, which slows a simulation."""

    def next_order(self) -> Order | None: ...

    def refuse(self, why: str) -> None: ...


class Interrupted(BaseException):
    """Unwinds the procedure, which then starts again and passes through what is done.

    It is no Exception, so that a user's procedure does not catch it by mistake.
    """


class Supervisor:
    """Skips and repeats go into the record and are read back from it, just as on resuming."""

    def __init__(
        self,
        order_source: OrderSource,
        recorder: Recorder,
        progress: Progress,
        bench: Bench,
        take_stock: Callable[[Record, Collection[str]], None],
    ) -> None:
        self.order_source = order_source
        self.mode = Mode.RUNNING
        self.by_hand: Targets | None = None  # under manual control
        self.reach = Reach()  # of this session: a resumed run tries every level again
        self._repeats: Counter[str] = Counter()
        self._recorder = recorder
        self._progress = progress
        self._bench = bench
        self._take_stock = take_stock

    def take_orders(self, now: float) -> None:
        while order := self.order_source.next_order():
            try:
                self._obey(order, now)
            except InputError as refusal:
                self.order_source.refuse(f"{str(refusal).rstrip('.')}.")

    def review(self) -> None:
        self._recorder.sync()
        self._take_stock(read_record(self._recorder.path), self.reach.steps)

    def give_up(self, shortfall: Shortfall, now: float) -> NoReturn:
        """Mark the running step, and go on to the next."""
        step = self._progress.step
        if self.mode is not Mode.RUNNING or step in ("", COOL_DOWN):
            raise StoppedError(shortfall.reason)
        self._recorder.add_event(now, UNREACHED, step)
        if self.reach.add(step, shortfall):
            self._bench.announce(f"{shortfall.reason} The test goes on without this level.")
        raise Interrupted

    def repeat_spoilt(self, fault: str, now: float) -> None:
        step = self._progress.step
        self._repeats[step] += 1
        if self._repeats[step] > MOST_REPEATS:
            self._bench.announce(
                f"The step '{step}' was disturbed again, and is not repeated: {fault}."
            )
            return
        self._recorder.add_event(now, DISCARDED, step)
        self._bench.announce(f"The step '{step}' is repeated, because {fault}.")
        raise Interrupted

    def _obey(self, order: Order, now: float) -> None:
        if order.verb == "pause" and self.mode is Mode.RUNNING:
            self.mode = Mode.PAUSED
            self._recorder.add_event(now, PAUSED, "")
        elif order.verb == "resume" and self.mode is not Mode.RUNNING:
            was, self.mode, self.by_hand = self.mode, Mode.RUNNING, None
            self._recorder.add_event(now, RESUMED, "")
            if was is Mode.MANUAL:
                raise Interrupted
        elif order.verb == "skip":
            self._skip(order.step, now)
        elif order.verb == "repeat":
            self._repeat(order.step, now)
        elif order.verb == "manual" and order.targets:
            self._take_over(replace(order.targets, boosters=None, turned=None), now)

    def _skip(self, step: str, now: float) -> None:
        if step == COOL_DOWN:
            raise InputError("Cooling down cannot be skipped. A stop leaves the pump running")
        if self._progress.state_of(step) not in ("running", "waiting"):
            raise InputError(f"The step '{step}' is not left to do, so it cannot be skipped")
        self._recorder.add_event(now, SKIPPED, step)
        if is_within(self._progress.step, step):
            raise Interrupted
        self.review()

    def _repeat(self, step: str, now: float) -> None:
        if self._progress.state_of(step) in ("waiting", None):
            raise InputError(f"The step '{step}' has not begun, so it cannot be repeated")
        self._recorder.add_event(now, REPEATED, step)
        self.reach.try_again(step)
        raise Interrupted

    def _take_over(self, targets: Targets, now: float) -> None:
        try:
            check_targets(targets, self._bench.equipment)
            if targets.heat and not targets.mass_flow:
                raise InputError("the bath cannot be on with the pump off")
        except InputError as error:
            raise InputError(f"Nothing was changed: {error}") from None
        self.mode, self.by_hand = Mode.MANUAL, targets
        self._recorder.add_event(now, MANUAL, _described(targets))
        raise Interrupted


def _described(targets: Targets) -> str:
    light = f"{targets.irradiance:.0f} W/m²" if targets.irradiance else "off"
    bath = f"for {targets.t_in:.1f} °C" if targets.heat else "off"
    pump = f"at {targets.mass_flow:.3g} kg/s" if targets.mass_flow else "off"
    return f"Light {light}, incidence {targets.incidence:g}°, bath {bath}, pump {pump}."
