"""The window's hold on one run: its mailbox while it lives, and its record always."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from analysis.base.errors import InputError
from analysis.data.record.load import load_points
from analysis.data.record.reader import Record
from analysis.data.record.schema import FILE_NAME
from analysis.data.record.tail import News, Tail
from analysis.pipeline import analyse, analyse_dataset
from analysis.result import Result
from procedures.bench import ListedStep, Request, Status
from rig.config.job import Job, LoadedRig, LoadedTest, recorded_file
from rig.gui.launcher import Launch
from rig.gui.strips import CHANNELS
from rig.gui.traces import Traces
from rig.gui.worker import Worker
from rig.remote.client import Remote, open_mailboxes
from rig.remote.messages import Message, RunState

POLL = 200  # ms
SILENCE = 5.0  # s with no new bulletin, after which the readings cannot be trusted


class Attachment(QObject):
    changed = Signal()
    refitted = Signal()
    troubled = Signal(str)
    not_started = Signal(str)

    def __init__(self, parent: QObject, folder: Path, launch: Launch | None = None) -> None:
        super().__init__(parent)
        self.folder = folder.resolve()
        self.traces = Traces(CHANNELS)
        self.record: Record | None = None
        self.latest: dict[str, float] = {}
        self.qualities: dict[str, str] = {}
        self.run_state: RunState | None = None
        self.status: Status | None = None
        self.plan: Sequence[ListedStep] = ()  # it outlasts the test's process
        self.result: Result | None = None  # from the points so far
        self.is_final = False  # it is from the whole record, as its intervals need
        self.last_heard: float | None = None  # Unix time
        self.is_current = False  # the record has been read to its end
        self.is_stopping = False
        self._launch = launch
        self._remote: Remote | None = None
        self._heard = time.monotonic()
        self._fitted: object = None
        self._tail = Tail(self.folder)
        self._reader = Worker(self, self._unreadable)
        self._fitter = Worker(self, self.troubled.emit)
        self._planner = Worker(self, self.troubled.emit)
        self._is_read_out = self._is_read_since_stop = False
        self._timer = QTimer(self, interval=POLL)
        self._timer.timeout.connect(self._poll)
        self._timer.start()
        self._find_mailbox()

    @property
    def is_starting(self) -> bool:
        return self._launch is not None and self.status is None

    @property
    def is_cooling(self) -> bool:
        """The test has stopped, and its process still reads the rig and takes notes."""
        return bool(self._remote and self.run_state and self.run_state.has_stopped)

    @property
    def is_live(self) -> bool:
        return self._has_process and not self.is_cooling

    @property
    def request(self) -> Request | None:
        """What the operator must still do. Only an alarm outlasts a stop."""
        request = self.run_state and self.run_state.status and self.run_state.status.request
        is_asked = self.is_live and not self.is_stopping
        return request if request and self._remote and (is_asked or request.is_alarm) else None

    @property
    def is_over(self) -> bool:
        """Nothing runs, and the record has been read since that was so."""
        return not self._has_process and self._is_read_out

    @property
    def has_ended(self) -> bool:
        """The record says how the test ended, if it ever will."""
        return self.is_over or (self.is_cooling and self._is_read_since_stop)

    @property
    def _has_process(self) -> bool:
        return self._remote is not None or self.is_starting

    @property
    def is_silent(self) -> bool:
        return self._remote is not None and time.monotonic() - self._heard > SILENCE

    def send(self, message: Message) -> None:
        try:
            if self._remote:
                self._remote.send(message)
        except OSError as error:
            self.troubled.emit(f"The command could not be sent to the test: {error}.")

    def stop(self) -> None:
        """A run that is still starting is told as soon as it can be."""
        self.is_stopping = True
        if self._remote:
            self._remote.stop()

    def end_cool_down(self) -> None:
        if self._remote:
            self._remote.dismiss()

    def release(self) -> None:
        if self._remote:
            self._remote.look_away()
        self._timer.stop()
        self._reader.cancel()
        self._fitter.cancel()
        self._planner.cancel()
        self.deleteLater()

    def _poll(self) -> None:
        if self._remote is None and self.is_starting:
            self._find_mailbox()
        if self._remote and self._remote.is_alive():
            self._remote.watch()
            self._hear(self._remote.run_state())
        else:
            self._remote = None
        if self._launch and not self._launch.is_running:
            launch, self._launch = self._launch, None
            if (complaint := launch.complaint()) and not (self.status or self.is_stopping):
                self.not_started.emit(complaint)
        # Until a run reports, it may be setting its record up, and a reader would be in the way.
        if not (self._reader.is_busy or self.is_over) and (self.status or not self._has_process):
            self._read()
        self.changed.emit()

    def _find_mailbox(self) -> None:
        mailboxes = running_tests(with_stopped=self._launch is None)  # a resumption has a new one
        self._remote = next((r for r, b in mailboxes if Path(b.folder) == self.folder), None)
        self._heard = time.monotonic()
        if self._remote:
            self._remote.watch()
        self.send(Message())
        if self.is_stopping:
            self.stop()

    def _hear(self, run_state: RunState | None) -> None:
        if run_state is None or (self.run_state and run_state.issue == self.run_state.issue):
            return
        if self.run_state and run_state.refusals > self.run_state.refusals:
            self.troubled.emit(run_state.refusal)
        self.run_state, self.status = run_state, run_state.status or self.status
        self.plan = (self.status and self.status.plan) or self.plan
        self.is_stopping |= run_state.stopping
        self._heard, self.last_heard = time.monotonic(), time.time()

    def _read(self) -> None:
        if (self.folder / FILE_NAME).exists() or self.record:
            self._reader.do(self._tail.news, self._taker())
        else:
            self._is_read_out = not self._has_process

    def _taker(self) -> Callable[[News], None]:
        is_last, had_stopped = not self._has_process, self.is_cooling

        def take(news: News) -> None:
            record = self.record = news.record
            if len(news.scans):
                self.traces.extend(news.scans, record.epoch)
                self.latest = {str(name): value for name, value in news.scans.iloc[-1].items()}
            self.qualities, self.is_current = news.qualities, not news.has_more
            if news.has_more:
                self._read()
                return
            self._is_read_out, self._is_read_since_stop = is_last, had_stopped
            if (state := (len(record.points), record.set_aside, is_last)) != self._fitted:
                self._fitted = state
                self._refit(record, is_last)
                if not (self.is_live or self.plan or record.finished):
                    self._planner.do(lambda: _plan_of(record), self._take_plan)
            self.changed.emit()

        return take

    def _refit(self, record: Record, is_final: bool) -> None:
        def fit() -> Result:
            return analyse(self.folder) if is_final else analyse_dataset(load_points(record))

        def take(result: Result) -> None:
            self.result, self.is_final = result, is_final
            self.refitted.emit()

        if record.points:
            self._fitter.do(fit, take)

    def _take_plan(self, plan: Sequence[ListedStep]) -> None:
        self.plan = self.plan or plan
        self.changed.emit()

    def _unreadable(self, why: str) -> None:
        self.is_current, self._is_read_out = False, not self._has_process
        self.troubled.emit(why)


def _plan_of(record: Record) -> list[ListedStep]:
    """Rehearse the recorded test, unless it has procedures: to look at a run must run no code."""
    snapshot = record.latest
    with suppress(InputError, KeyError):  # such as a record from another version
        test = LoadedTest.of(recorded_file(snapshot, "test"), snapshot)
        if not test.specification.procedures:
            job = Job.of(test, LoadedRig.of(recorded_file(snapshot, "rig")), snapshot)
            steps = job.programme.steps
            return [ListedStep(s.name, s.seconds, s.needs_operator, "waiting") for s in steps]
    return []


def running_tests(with_stopped: bool = False) -> list[tuple[Remote, RunState]]:
    with suppress(OSError):  # with no place for mailboxes there are none
        mailboxes = [
            (remote, found) for remote in open_mailboxes() if (found := remote.run_state())
        ]
        return [
            (remote, found) for remote, found in mailboxes if with_stopped or not found.has_stopped
        ]
    return []
