"""One session of a test, from the first look at the instruments to the safe state."""

import math
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any, Protocol

from analysis.base.errors import InputError
from analysis.data.record.reader import Record
from analysis.data.record.schema import FILE_NAME, Snapshot
from analysis.data.record.writer import Recorder, RecordError
from procedures.bench import Bench, Equipment, Operator, Scan, StoppedError
from rig.config.job import Job
from rig.config.limits import Limits
from rig.live.acquisition import Acquisition, patience
from rig.live.background import BackgroundBench
from rig.live.clock import Clock
from rig.live.converter import Converter
from rig.live.cool_down import watch_cool_down
from rig.live.guardian import Guardian
from rig.live.interlocks import Interlocks
from rig.live.lamp_alarm import call_for_lamps_off
from rig.live.locks import rig_lock
from rig.live.poller import Poller, ThreadedPoller
from rig.live.preflight import connect_all, survey
from rig.live.safe_state import SafeState
from rig.live.securing import secure_once
from rig.live.signals import stopping_on_signals
from rig.live.station import Station
from rig.live.synced_folders import sync_warning
from rig.remote.mailbox import Mailbox
from rig.roles import Safe

NO_TEST = "no test"  # the kind of event that marks a record which cannot be resumed


class NotReadyError(Exception):
    """The rig failed its check. Nothing was switched on, and nothing was recorded."""

    def __init__(self, text: str, problems: Sequence[str] = (), readings: Scan | None = None):
        super().__init__(text)
        self.problems = problems or [text.rstrip(".")]
        self.readings = readings or {}


class Procedure(Protocol):
    """What a session runs in place of its job's tests."""

    def interlocks(
        self, limits: Limits, equipment: Equipment, stations: Mapping[str, Station]
    ) -> Interlocks: ...

    def run(self, bench: Bench, recorder: Recorder, operator: Operator) -> None:
        """Return only if it has ended as planned, which may be with a trip of its own making."""


@dataclass(frozen=True)
class Outcome:
    cause: str | None  # of a stop; None if the test finished
    still_on: list[str]  # what could not be switched off, and why
    state: str = ""  # how the rig is left, where the user must be told
    was_finished: bool = False  # before this session, which so did nothing


@dataclass(frozen=True)
class Session:
    job: Job
    folder: Path
    clock: Clock
    operator: Operator
    mailbox: Mailbox
    earlier: Record | None = None
    simulation: dict[str, Any] | None = None
    warnings: list[str] = field(default_factory=list)  # for every analysis of this record
    procedure: Procedure | None = None

    def run(self) -> Outcome:
        rig, test = self.job.rig, self.job.test
        area, real_time = test.specification.collector.area, math.isfinite(self.clock.speed)
        equipment = self.job.equipment
        converter = Converter(rig, self.job.fluid, area)
        with ExitStack() as stack:
            guardian = None
            if real_time:  # else the rig lives and dies with this process
                stack.enter_context(rig_lock(rig.connections))
                stack.enter_context(_awake())
            poller = stack.enter_context((ThreadedPoller if real_time else Poller)(rig.connections))
            safe_state = SafeState(equipment.outdoors, poller.stations, equipment.manual)
            self._make_ready(poller, safe_state, converter)
            recorder = self._open_record(poller)
            stack.callback(_close_quietly, recorder)
            if real_time:
                guardian = Guardian(safe_state.demands, rig.rig.limits.hang_for, self.folder)
                stack.push(guardian)
            make = self.procedure.interlocks if self.procedure else Interlocks
            interlocks = make(rig.rig.limits, equipment, poller.stations)
            heartbeat = guardian.beat if guardian else lambda: None
            acquisition = Acquisition(
                equipment, poller, converter, interlocks, recorder, self.clock, heartbeat
            )
            self.mailbox.connect(acquisition.request_stop, partial(self._note, recorder))
            stack.callback(self.mailbox.disconnect)
            signalled = threading.Event()

            def on_signal(cause: str) -> None:
                signalled.set()
                acquisition.request_stop(cause)

            def is_watched() -> bool:
                return self.mailbox.is_watched and not signalled.is_set()

            def is_unheeded() -> bool:
                return not (signalled.is_set() or self.mailbox.is_dismissed)

            stack.enter_context(stopping_on_signals(on_signal))
            try:
                is_as_planned = self._perform(acquisition, recorder, real_time)
            finally:
                call_for_lamps_off(acquisition, recorder, self.operator, is_unheeded)
            outcome = _wind_up(acquisition, is_as_planned)
            if guardian and acquisition.needs_guardian:
                guardian.hand_over(acquisition.holds_mount)
            elif guardian:
                guardian.release()
            if outcome.cause and not acquisition.needs_guardian and is_watched():
                watch_cool_down(acquisition, recorder, self.operator, self.clock.now(), is_watched)
            return outcome

    def _make_ready(self, poller: Poller, safe_state: SafeState, converter: Converter) -> None:
        """Switch off whatever the last user left on, and then check the rig."""
        rig = self.job.rig
        demands = {s: value for s, value in safe_state.demands.items() if not s.role.moves}
        connect_all(poller)
        reached = {s: value for s, value in demands.items() if s.connected}
        secure_once(reached, poller.complete)
        problems = [
            f"{station.connection} cannot be switched off: {station.hindrance}. Switch it off by "
            "hand"
            for station in secure_once(reached, poller.complete)
        ]
        poller.complete(Station.connect, [station for station in reached if not station.connected])
        wait = patience(rig.rig.scan_interval, self.clock.speed)
        found = survey(poller, converter, rig.layout, wait)
        if problems := [*problems, *found.problems]:
            problems += [
                f"DANGER: no connection to the {station.name}, which may still be on"
                for station in demands
                if station not in reached
            ]
            listed = "".join(f"\n  {problem}." for problem in problems)
            text = f"The rig is not ready, and nothing was switched on:{listed}"
            raise NotReadyError(text, problems, found.values)
        for station in reached:
            station.is_secure = False

    def _perform(self, acquisition: Acquisition, recorder: Recorder, real_time: bool) -> bool:
        """Say whether a procedure ended as it meant to, which may be by a trip of its own."""
        is_as_planned = False
        with ExitStack() as stack:
            stack.callback(acquisition.make_safe)
            try:
                if warning := sync_warning(self.folder):
                    acquisition.announce(warning)
                for name in self.job.rig.layout.declared:
                    acquisition.declare(name, math.nan)
                for connection in self.job.rig.connections:
                    if connection.role.safe is Safe.OFF:
                        acquisition.drive(connection.name, None)
                bench: Bench = acquisition
                if real_time:
                    bench = stack.enter_context(BackgroundBench(acquisition))
                if self.procedure:
                    self.procedure.run(bench, recorder, self.operator)
                    is_as_planned = True
                else:
                    programme = self.job.programme
                    programme.run(bench, recorder, self.operator, self.mailbox, self.earlier)
            except (StoppedError, RecordError, InputError) as error:
                acquisition.request_stop(str(error))
            except BaseException as error:
                acquisition.request_stop(f"heliorig failed: {error!r}")
                raise
        return is_as_planned

    def _note(self, recorder: Recorder, text: str) -> None:
        with suppress(RecordError):  # the next scan fails too, and stops the run
            recorder.add_event(self.clock.now(), "operator", text)

    def _open_record(self, poller: Poller) -> Recorder:
        job = self.job
        snapshot = Snapshot(
            software=f"heliorig {version('heliorig')}",
            files={key: file.stored() for key, file in job.files.items()},
            setup=job.setup,
            measurement=job.rig.measurement,
            profile=job.test.profile,
            fluid=job.test.fluid.to_document(),
            identities={name: station.identity or "" for name, station in poller.stations.items()},
            simulation=self.simulation,
        )
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{self.folder} cannot be made: {error.strerror}.") from None
        now = self.clock.now()
        recorder = Recorder(
            self.folder / FILE_NAME, snapshot, job.rig.layout.raw_units, self.clock.utc() - now
        )
        recorder.add_event(now, "started", "Resumed." if self.earlier else "")
        if self.procedure:
            recorder.add_event(now, NO_TEST, "The rig is being commissioned.")
        for warning in [*self.warnings, *job.warnings, *self._swapped(snapshot)]:
            recorder.add_event(now, "warning", warning)
        recorder.sync()
        return recorder

    def _swapped(self, snapshot: Snapshot) -> Iterator[str]:
        before = self.earlier.latest.identities if self.earlier else {}
        for name, identity in snapshot.identities.items():
            if before.get(name, identity) != identity:
                yield f"The {name} changed during the run: '{before[name]}' became '{identity}'."


def _wind_up(acquisition: Acquisition, is_as_planned: bool) -> Outcome:
    cause, is_all_off = acquisition.cause, False
    if acquisition.is_finished or is_as_planned:
        cause, is_all_off = None, acquisition.stop_pump()
    state = "" if is_as_planned and is_all_off else acquisition.state_left
    return Outcome(cause or acquisition.unrecorded, acquisition.still_on or [], state)


def _close_quietly(recorder: Recorder) -> None:
    with suppress(RecordError):  # already reported as the cause of the stop
        recorder.close()


@contextmanager
def _awake() -> Iterator[None]:
    from wakepy import keep

    with keep.running(on_fail="pass"):  # a server has no power manager to ask
        yield
