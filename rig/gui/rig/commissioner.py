"""Commissioning for the window, in a process of its own, as `heliorig commission` does it.

It writes one line of JSON for each thing that the window should show, and reads one for each
answer. The end of its input is a stop, so the rig is made safe even if the window dies.
"""

import json
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from pathlib import Path

from analysis.base.errors import InputError
from analysis.base.phrases import duration
from analysis.data.record.writer import RecordError
from procedures.bench import Request, Status, StoppedError
from procedures.commissioning.dialogue import Answer, Question
from rig import commissioning, runs
from rig.config.job import File
from rig.remote.client import open_mailboxes
from rig.remote.mailbox import ROUND, STOPPED
from rig.simulation import SimulationOptions

DONE = "done"  # the answer to a request


class PipedOperator:
    def __init__(self, folder: Path) -> None:
        self._folder = str(folder.resolve())
        self._numbers = count(1)
        self._answers: dict[int, str] = {}  # by number, so that a late one starts no other step
        self._is_stopping = threading.Event()
        self._is_deserted = False
        self._shown_at, self._step, self._told = 0.0, "", 0
        for task in (self._listen, self._stop_when_told):
            threading.Thread(target=task, daemon=True).start()

    def show(self, status: Status) -> None:
        for notice in status.notices[self._told :]:
            tell(notice=notice)
        self._told = len(status.notices)
        if status.steps and (status.step != self._step or time.monotonic() > self._shown_at + 1):
            self._shown_at, self._step = time.monotonic(), status.step
            step = f"Step {min(status.steps_done + 1, status.steps)} of {status.steps}"
            waiting = f" Waiting for {status.waiting_for}." * bool(status.waiting_for)
            left = f"About {duration(status.time_left)} left."
            tell(progress=f"{step}: {status.step}.{waiting} {left}")

    def ask(self, request: Request) -> Callable[[], bool]:
        number = next(self._numbers)
        tell(question=request.text, number=number, answers=[DONE], is_alarm=request.is_alarm)

        def is_done() -> bool:
            if self._is_deserted:
                raise StoppedError(STOPPED)
            return number in self._answers

        return is_done

    def question(self, question: Question) -> Callable[[], Answer | None]:
        number = next(self._numbers)
        tell(question=question.text, number=number, answers=question.answers, is_alarm=False)

        def answer() -> Answer | None:
            # The wait also slows a simulation's clock.
            if self._is_stopping.wait(0 if number in self._answers else ROUND):
                return Answer.STOP
            return Answer(self._answers[number]) if number in self._answers else None

        return answer

    def _listen(self) -> None:
        # Unbuffered, since a thread that holds a buffer's lock would block the exit.
        with suppress(OSError, ValueError), open(0, "rb", buffering=0, closefd=False) as lines:
            for number, answer in map(json.loads, lines):
                if answer == Answer.STOP:
                    self._is_stopping.set()
                else:
                    self._answers[number] = answer
        self._is_deserted = True
        self._is_stopping.set()

    def _stop_when_told(self) -> None:
        """Go the way of every STOP, round the procedure, so that no step can hold it up."""
        self._is_stopping.wait()
        while True:
            with suppress(OSError):
                for remote in open_mailboxes():
                    if (state := remote.run_state()) and state.folder == self._folder:
                        remote.stop()
                        return
            time.sleep(ROUND)


def tell(**news: object) -> None:
    with suppress(OSError):  # a window that is gone must not keep the rig from its safe state
        print(json.dumps(news), flush=True)


def main(rig: str, test: str, folder: str, source: str) -> None:
    operator = PipedOperator(Path(folder))
    simulation = None if source == "real" else SimulationOptions()
    try:
        rig_file = File.read(Path(rig))
        if not simulation:
            runs.make_safe_first([rig_file], lambda text: tell(notice=text))
        test_file = File.read(Path(test)) if test else None
        protocol = commissioning.commission(
            rig_file, test_file, Path(folder), operator, operator, simulation
        )
    except (InputError, RecordError) as error:
        tell(error=str(error))
        return
    tell(
        protocol=protocol.markdown(),
        settings=protocol.settings,
        not_safe=protocol.not_safe,
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
