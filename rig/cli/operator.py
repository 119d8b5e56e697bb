"""The operator at a terminal: progress on standard error, and answers from the keyboard."""

import math
import queue
import re
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Self

from rich.console import Console
from rich.live import Live
from rich.text import Text

from analysis.base.display_units import Units
from analysis.base.phrases import duration
from procedures.bench import Mode, Request, Status, StoppedError
from rig.cli.output import say

REDRAW = 0.2  # s between two looks at the status
LOG_EVERY = 300.0  # s between lines within one step, when there is no terminal
RING_EVERY = 2.0  # s, at the most
MOST_LISTED = 4
ANSWER = "done"  # a word, so that an idle press of Enter confirms nothing
_CONFIRM = f"Then type '{ANSWER}' and press Enter."
_READINGS = (
    ("inlet", "t_in", "°C", ".2f"),
    ("outlet", "t_out", "°C", ".2f"),
    ("irradiance", "irradiance", "W/m²", ".0f"),
    ("flow", "mass_flow", "kg/s", ".4g"),
)


class TerminalOperator:
    def __init__(self, units: Units) -> None:
        self._units = units
        units.prepare()
        console = Console(stderr=True)
        live = Live(console=console, auto_refresh=False, transient=True, redirect_stdout=False)
        self._live = live if console.is_terminal else None
        self._news, self._drawn_at = ("", "", Mode.RUNNING), 0.0
        self._told = 0  # of the notices
        self._typed: queue.SimpleQueue[str | None] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._clear()

    def show(self, status: Status) -> None:
        for notice in map(self._units.converted, status.notices[self._told :]):
            self._clear()
            say(f"\a{notice}" if self._live else notice)
        self._told = len(status.notices)
        if status.request and status.request.is_alarm:
            self._ring(status.request)
        elif status.mode is Mode.STOPPED:
            if self._news[2] is not Mode.STOPPED:
                say(
                    "The window shows the rig cooling down. Press Ctrl-C to end the readings and "
                    "get the results."
                )
            self._news = "", "", status.mode
        else:
            self._show_progress(status)

    def _ring(self, request: Request) -> None:
        if (now := time.monotonic()) - self._drawn_at >= (RING_EVERY if self._live else LOG_EVERY):
            self._drawn_at = now
            self._clear()
            self._prompt("DANGER:", request.text, _CONFIRM)

    def _prompt(self, mark: str, text: str, how_to_answer: str) -> None:
        """A bath's own display may be in °C, so a request in US units is given in SI as well."""
        shown = self._units.converted(text)
        say(f"\a{mark} {shown} {how_to_answer}" + f"\n    In SI units: {text}" * (shown != text))

    def _show_progress(self, status: Status) -> None:
        now, news = time.monotonic(), (status.step, status.stowed_for, status.mode)
        if news == self._news and now - self._drawn_at < (REDRAW if self._live else LOG_EVERY):
            return
        self._news, self._drawn_at = news, now
        head = f"[{min(status.steps_done + 1, status.steps)}/{status.steps}] {status.step}"
        left = f"about {duration(status.time_left)} left"
        if status.to_do and (self._live or status.stowed_for):
            left += f"\n  still missing: {_grouped(status.to_do)}"
        if self._live is None:
            say(self._units.converted(f"{head}: waiting for {status.waiting_for}; {left}"))
        elif status.request is None:  # keep off the line being typed
            lines = (
                f"{head}\n  waiting for {status.waiting_for}\n  {self._readings(status)}; {left}"
            )
            with suppress(OSError):  # a display that fails must not fail the run
                self._live.start()
                self._live.update(Text(self._units.converted(lines)), refresh=True)

    def ask(self, request: Request) -> Callable[[], bool]:
        self._clear()
        self._prompt(">>>", request.text, _CONFIRM)
        typed = self._keyboard()
        # A word that was typed for a request that a window answered must not confirm this one.
        while sys.stdin and sys.stdin.isatty() and not typed.empty():
            if typed.get() is None:
                typed.put(None)
                break

        def answered() -> bool:
            while not typed.empty():
                line = typed.get()
                if line is None:
                    typed.put(None)
                    raise StoppedError(f"Nobody is at the keyboard to answer: {request.text}")
                if line.strip().casefold() == ANSWER:
                    return True
                say(f"Type '{ANSWER}' when it is done, or press Ctrl-C to stop.")
            return False

        return answered

    def _keyboard(self) -> "queue.SimpleQueue[str | None]":
        if self._typed is None:
            typed = self._typed = queue.SimpleQueue()

            def listen() -> None:
                # Unbuffered, since a thread that holds a buffer's lock would block the exit.
                with suppress(OSError, ValueError, AttributeError):
                    for line in open(sys.stdin.fileno(), "rb", buffering=0, closefd=False):  # noqa: SIM115
                        typed.put(line.decode(errors="replace"))
                typed.put(None)

            threading.Thread(target=listen, name="keyboard", daemon=True).start()
        return self._typed

    def _readings(self, status: Status) -> str:
        def text(name: str, unit: str, form: str) -> str:
            value = status.scan[name]
            return "no reading" if math.isnan(value) else self._units.text(value, unit, f"z{form}")

        return ", ".join(f"{label} {text(*how)}" for label, *how in _READINGS)

    def _clear(self) -> None:
        if self._live:
            with suppress(OSError):
                self._live.stop()


def _grouped(steps: Sequence[str]) -> str:
    """Count the repeats of a step, which end in a number, in place of listing them."""
    counts = Counter(re.sub(r" \(\d+\)$", "", step) for step in steps)
    listed = [f"{name} ×{number}" if number > 1 else name for name, number in counts.items()]
    return "; ".join(listed[:MOST_LISTED]) + " …" * (len(listed) > MOST_LISTED)
