"""What the user sees of a log: how far it has been read, and what it holds."""

import math
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from analysis.data.logs.folders import files_in
from analysis.data.logs.progress import watched_by
from analysis.stats import progress as fitting
from rig.cli.output import say

if TYPE_CHECKING:
    from analysis.data.logs.inspection import Inspection

LARGE = 20_000_000  # bytes; packed, as a workbook or with gzip, these take some seconds
_WIDTH = 30
_PATIENCE = 2.0  # s


@contextmanager
def progress_bar(paths: list[Path]) -> Iterator[None]:
    """Redraw one line on a terminal; into a file or a pipe, write a line for each quarter."""
    sizes = {f: f.stat().st_size for path in paths for f in files_in(path) if f.is_file()}
    total, done = sum(sizes.values()), dict[Path, float]()
    terminal = sys.stderr.isatty()
    steps, shown = 100 if terminal else 4, 0

    def show(path: Path, share: float) -> None:
        nonlocal shown
        done[path] = share * sizes.get(path, 0)
        if total < LARGE or (step := int(steps * sum(done.values()) / total)) <= shown:
            return
        shown = step
        bar = "#" * (_WIDTH * step // steps)
        line = f"Reading {total / 1e6:.0f} MB [{bar:{_WIDTH}}] {step / steps:4.0%}"
        if terminal:
            print(line, end="\r", file=sys.stderr, flush=True)
        else:
            say(line)

    try:
        with watched_by(show):
            yield
    finally:
        if terminal and shown:
            say("")


@contextmanager
def fit_progress() -> Iterator[None]:
    """Once a dynamic fit has lasted some seconds, say every so often that it goes on."""
    steps, due = 0, math.inf

    def show() -> None:
        nonlocal steps, due
        steps += 1
        if time.monotonic() >= due:
            say(f"Fitting the dynamic model: step {steps}")
        if steps == 1 or time.monotonic() >= due:
            due = time.monotonic() + _PATIENCE

    with fitting.watched_by(show):
        yield


def description(inspection: "Inspection") -> Iterator[str]:
    start = f", from {inspection.start.isoformat(' ')}" if inspection.start else ""
    yield f"{inspection.path}: {inspection.format}, {inspection.rows} rows{start}"
    rows: list[tuple[str, ...]] = [("", "name", "unit", "first", "lowest", "highest", "missing")]
    for number, c in enumerate(inspection.columns, start=1):
        rows.append(tuple(map(_cell, (number, c.name, c.unit, c.first, c.low, c.high, c.missing))))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  ".join(map(str.ljust, row, widths)).rstrip()


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.8g}"
    text = "" if value is None else str(value)
    return "".join(letter if letter.isprintable() else " " for letter in text)
