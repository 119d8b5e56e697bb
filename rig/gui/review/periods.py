"""Turning a span of the history into a `[[period]]`, and back."""

import math
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np

from analysis.base.arrays import floats
from analysis.base.errors import InputError
from analysis.base.toml import Document
from analysis.data.dataset import Dataset
from analysis.data.declared import seconds_at
from analysis.data.setup.span import Moment
from analysis.findings import data_of
from analysis.result import Result
from rig.gui.timeline import Timeline


class Span(NamedTuple):
    """In the `time` of the rows. It holds its start, and not its end."""

    start: float
    end: float
    covered: bool = False


def spans_of(data: Dataset) -> list[Span]:
    """Return the setup's periods, in its order."""
    return [
        Span(seconds_at(period.start, data), seconds_at(period.end, data), period.covered)
        for period in data.setup.period
    ]


def period_for(span: Span, data: Dataset) -> Document:
    """Return a period that holds just the rows of the span."""
    first, stop = np.searchsorted(floats(data.rows, "time"), [span.start, span.end])
    if stop - first < 2:
        raise InputError("A period needs at least two readings. Drag over a longer time.")
    start, end = (_written(_moment_before(int(row), data)) for row in (first, stop))
    return {"start": start, "end": end} | ({"covered": True} if span.covered else {})


def periods_of_points(result: Result, beside: Span) -> list[Document]:
    """Return a period for each point that the new span does not overlap."""
    return [
        period_for(Span(start, math.nextafter(end, math.inf)), data_of(result))
        for start, end in _times(result)
        if start < end and (end < beside.start or start >= beside.end)
    ]


def renumbered(exclusions: dict[int, str], before: Result, after: Result) -> dict[int, str]:
    """A point is excluded by its number, which other periods change. Its time stays."""
    old = _times(before)
    return {
        number: reason
        for point, reason in exclusions.items()
        for number, (start, end) in enumerate(_times(after), start=1)
        if point <= len(old) and start <= old[point - 1][1] and end >= old[point - 1][0]
    }


def _times(result: Result) -> list[list[float]]:
    times: list[list[float]] = result.points.reindex(columns=["start", "end"]).to_numpy().tolist()
    return times


def _moment_before(row: int, data: Dataset) -> Moment:
    """The roundest moment that parts this row from the one before. It may follow the last row."""
    time, timeline = floats(data.rows, "time"), Timeline.of(data)
    earlier = time[row - 1] if row else -math.inf
    latest = time[row] if row < time.size else time[-1] + 1

    def moment(decimals: int) -> Moment:
        at = math.floor((timeline.origin + latest) * 10**decimals) / 10**decimals
        if data.is_local_time:
            return datetime.fromtimestamp(at, UTC).replace(tzinfo=None)
        return datetime.fromtimestamp(at, timeline.zone) if timeline.zone else at

    for decimals in range(6):
        if earlier < seconds_at(found := moment(decimals), data) <= latest:
            return found
    latest = (max(earlier, latest - 1) + latest) / 2  # the row's own time was lost to rounding
    return moment(6)


def _written(moment: Moment) -> datetime | str:
    return moment if isinstance(moment, datetime) else f"{moment:.15g} s"
