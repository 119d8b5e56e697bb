"""What carries out a procedure's wishes: the bench itself, or a rehearsal."""

from collections.abc import Callable
from typing import Protocol

from analysis.data.dataset import Dataset
from procedures.bench import Request, Scan, Targets


class Executor(Protocol):
    @property
    def ambient(self) -> float: ...

    @property
    def latest(self) -> Scan: ...

    def begin_step(self, name: str) -> None: ...

    def end_step(self, finished: bool) -> None: ...

    def apply(self, targets: Targets) -> None: ...

    def settle(self, record: bool) -> Scan:
        """Wait for a steady period, and return its means."""

    def record_point(self, seconds: float) -> None: ...

    def hold(self, seconds: float) -> None: ...

    def wait_until(
        self, done: Callable[[Scan], object], what: object, timeout: float | None, expected: float
    ) -> None: ...

    def ask(self, request: Request) -> None: ...

    def note(self, text: str) -> None: ...

    def repeat_step(self, fault: str) -> None: ...

    def discard_step(self, warning: str) -> None: ...

    def dataset(self) -> Dataset | None:
        """Return all that is on record so far; None where nothing is really measured."""
