"""Slow work, done beside the window so that it always answers."""

import threading
import traceback
from collections.abc import Callable
from functools import partial
from queue import SimpleQueue
from typing import TypeVar

from PySide6.QtCore import QObject, QTimer

from analysis.base.errors import InputError

LOOK_FOR_RESULTS = 10  # ms

T = TypeVar("T")


class Worker(QObject):
    """Does one job at a time. A newer job supersedes those before it, whose results are dropped."""

    def __init__(self, parent: QObject, failed: Callable[[str], object]) -> None:
        super().__init__(parent)
        self.is_busy = False
        self._failed = failed
        self._next: Callable[[], None] | None = None
        self._is_wanted = True
        # Not a signal: one from a thread can crash Qt once the window has deleted its sender.
        self._endings: SimpleQueue[Callable[[], object]] = SimpleQueue()
        self._timer = QTimer(self, interval=LOOK_FOR_RESULTS)
        self._timer.timeout.connect(self._deliver)

    def do(self, job: Callable[[], T], then: Callable[[T], object]) -> None:
        self._next, self._is_wanted = partial(self._work, job, then), False
        if not self.is_busy:
            self._begin()

    def cancel(self) -> None:
        self._next, self._is_wanted = None, False

    def _begin(self) -> None:
        work, self._next, self._is_wanted, self.is_busy = self._next, None, True, True
        threading.Thread(target=work, name="worker", daemon=True).start()
        self._timer.start()

    def _work(self, job: Callable[[], T], then: Callable[[T], object]) -> None:
        ending: Callable[[], object]
        try:
            ending = partial(then, job())
        except (InputError, OSError) as error:
            ending = partial(self._failed, str(error))
        except Exception as error:  # noqa: BLE001 - the user must hear of a bug too
            traceback.print_exc()
            ending = partial(self._failed, f"heliorig failed: {error!r}")
        self._endings.put(ending)

    def _deliver(self) -> None:
        if self._endings.empty():
            return
        self._timer.stop()
        ending, self.is_busy = self._endings.get(), False
        if self._next:
            self._begin()
        elif self._is_wanted:
            ending()
