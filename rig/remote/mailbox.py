"""The run's side of its mailbox."""

import math
import os
import shutil
import tempfile
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from filelock import FileLock

from analysis.base.errors import InputError
from procedures.bench import Mode, Operator, Request, Status, StoppedError
from procedures.supervision import Order
from rig.config.job import Job
from rig.remote import messages
from rig.remote.client import open_mailboxes
from rig.remote.messages import Message, RunState

ROUND = 0.1  # s between two looks at the mailbox
IDLE_SPEED = 60.0  # the most for a simulation that waits for a person, lest it fill the disk
ABSENT = 10.0  # s with no sign of a window, after which none is looking
STOPPED = "Stopped by the operator, in the window."


@dataclass(frozen=True)
class SessionOptions:
    """How a session is attended, which is no part of its record."""

    speed: float = math.inf  # the most, for a simulation
    window: bool = False  # requests are answered there, and not at the keyboard
    manual: bool = False  # begin under manual control


class Mailbox:
    """Stands between the engine and the `terminal`. Nothing that fails here can fail the run."""

    def __init__(
        self,
        job: Job,
        folder: Path,
        terminal: Operator,
        session_options: SessionOptions,
        virtual: bool,
    ) -> None:
        self.has_window = session_options.window
        self._job = job
        self._folder = folder.resolve()
        self._terminal = terminal
        self._speed = session_options.speed if virtual else None
        self._status: Status | None = None
        self._orders = deque(
            [Order("manual", targets=job.programme.at_rest())] * session_options.manual
        )
        self._notes: deque[str] = deque()
        self._question = self._answered = self._issue = 0
        self._refusals: list[str] = []
        self._is_stopping = False
        self._stop: Callable[[str], None] | None = None
        self._note: Callable[[str], None] | None = None
        self._keyboard_answers = not session_options.window
        self._visiting = threading.Lock()

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            try:
                open_mailboxes()  # which clears away those of runs that died
                self._place = Path(tempfile.mkdtemp(dir=messages.mailboxes_folder()))
                stack.callback(shutil.rmtree, self._place, ignore_errors=True)
                stack.enter_context(FileLock(self._place / messages.LOCK))
            except OSError as error:
                if self.has_window:
                    raise InputError(f"No window could reach the run: {error}.") from None
            else:
                closing = threading.Event()
                server = threading.Thread(target=self._serve, args=[closing], name="mailbox")
                server.start()
                stack.callback(server.join)
                stack.callback(closing.set)
            self._resources = stack.pop_all()
        return self

    def __exit__(self, *exception: object) -> None:
        self._resources.close()

    def connect(self, stop: Callable[[str], None], note: Callable[[str], None]) -> None:
        """A stop and a note go round the engine, so that no procedure can hold them up."""
        with self._visiting:
            self._stop, self._note = stop, note
            self._pass_on()

    def disconnect(self) -> None:
        """Take the last notes while the record is still open."""
        with self._visiting:
            with suppress(OSError, AttributeError):  # the latter where there is no mailbox
                self._collect()
            self._pass_on()
            self._stop = self._note = None

    @property
    def is_watching(self) -> bool:
        return self.has_window or self._speed != math.inf

    @property
    def is_watched(self) -> bool:
        """A window shows the run, and nobody else has asked for the rig."""
        with suppress(OSError, AttributeError):  # the latter where there is no mailbox
            age = time.time() - (self._place / messages.WATCHED).stat().st_mtime
            return age < ABSENT and not self.is_dismissed
        return False

    @property
    def is_dismissed(self) -> bool:
        with suppress(OSError, AttributeError):
            return (self._place / messages.DISMISSED).exists()
        return False

    def pace(self) -> float:
        """Return the speed for a virtual clock."""
        status, speed = self._status, self._speed or math.inf
        is_asking = status and status.request and not self._keyboard_answers
        is_idle = is_asking or (status and status.mode is not Mode.RUNNING)
        return min(speed, IDLE_SPEED) if is_idle else speed

    def show(self, status: Status) -> None:
        self._status = status
        self._terminal.show(status)

    def ask(self, request: Request) -> Callable[[], bool]:
        self._status = None  # it may still show the last request, which this number is not for
        self._question += 1
        question = self._question
        typed = self._terminal.ask(request) if self._keyboard_answers else lambda: False

        def answered() -> bool:
            try:
                return self._answered == question or typed()
            except StoppedError:  # nobody is at the keyboard
                if self.has_window:
                    return False
                raise

        return answered

    def next_order(self) -> Order | None:
        return self._orders.popleft() if self._orders else None

    def refuse(self, why: str) -> None:
        self._refusals.append(why)

    def _serve(self, closing: threading.Event) -> None:
        while True:
            with self._visiting:
                with suppress(OSError):
                    self._collect()
                self._pass_on()
            with suppress(OSError):  # on Windows, while a window reads the last one
                messages.post(self._run_state(), self._place / messages.RUN_STATE)
            if closing.wait(ROUND):
                return

    def _collect(self) -> None:
        self._is_stopping |= (self._place / messages.STOP).exists()
        for path in sorted(self._place.glob(f"*{messages.MESSAGE}")):
            try:
                message = messages.read(Message, path)
            except ValueError:
                message = Message()
                self.refuse("The run did not understand the window. Are they the same version?")
            path.unlink()
            self._receive(message)

    def _receive(self, message: Message) -> None:
        self.has_window = True
        self._answered = max(self._answered, message.answer * (message.answer <= self._question))
        if message.order:
            self._orders.append(message.order)
        if message.note:
            self._notes.append(message.note)
        if message.speed > 0 and self._speed:
            self._speed = message.speed

    def _pass_on(self) -> None:
        if self._is_stopping and self._stop:
            self._stop(STOPPED)
        while self._notes and self._note:
            self._note(self._notes.popleft())

    def _run_state(self) -> RunState:
        rig = self._job.rig.rig
        movable = {"light": rig.lamps or rig.shade, "stand": rig.stand or rig.tilt or rig.turn}
        question = self._question  # before the status, so that it is never the newer of the two
        self._issue += 1
        return RunState(
            folder=str(self._folder),
            process=os.getpid(),
            issue=self._issue,
            speed=self._speed,
            movable=tuple(name for name, table in movable.items() if table),
            outdoors=rig.outdoors is not None,
            nominal_flow=self._job.test.specification.mass_flow,
            question=question,
            refusals=len(self._refusals),
            refusal="".join(self._refusals[-1:]),
            stopping=self._is_stopping,
            status=self._status,
            has_blower=rig.blower is not None,
        )
