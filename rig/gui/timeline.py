"""The clock in which a history is shown: dates where the data has them, or else elapsed time."""

import math
from dataclasses import dataclass
from datetime import UTC, datetime, timezone
from typing import Self

import pyqtgraph as pg

from analysis.data.dataset import Dataset

_STEPS = (1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21600, 43200, 86400)  # s
_TICK_WIDTH = 70  # pixels


@dataclass(frozen=True)
class Timeline:
    """A row whose `time` is t lies at `origin` + t on the axis."""

    origin: float
    zone: timezone | None  # None for elapsed time
    title: str

    @classmethod
    def of(cls, data: Dataset) -> Self:
        """The offset from UTC is that of the first row, so that the axis has no jump."""
        first = float(data.rows["time"].iloc[0]) if data.is_log and len(data.rows) else 0.0
        if data.is_local_time:
            day = datetime.fromtimestamp(first, UTC)
            return cls(0.0, UTC, f"Time as in the log, from {day:%Y-%m-%d}")
        if data.epoch is None:
            return cls(-first, None, "Elapsed time (h:mm)")
        column = data.setup.channels and data.setup.channels.time
        # A run is shown in this PC's time, as it was while it ran.
        day = datetime.fromtimestamp(data.epoch + first, UTC)
        day = day.astimezone((column.zone or UTC) if column else None)
        offset = day.utcoffset()
        zone = timezone(offset) if offset else UTC
        return cls(data.epoch, zone, f"Time ({zone}), from {day:%Y-%m-%d}")

    def axis(self) -> pg.AxisItem:
        if self.zone is None:
            return _ElapsedAxis("bottom")
        return pg.DateAxisItem(utcOffset=-int(self.zone.utcoffset(None).total_seconds()))

    def text(self, time: float) -> str:
        """Write a row's `time` as the axis shows it."""
        if self.zone is None:
            return _elapsed(self.origin + time)
        return f"{datetime.fromtimestamp(self.origin + time, self.zone):%Y-%m-%d %H:%M:%S}"


class _ElapsedAxis(pg.AxisItem):  # type: ignore[misc]
    def tickSpacing(self, low: float, high: float, size: float) -> list[tuple[float, float]]:  # noqa: N802 - Qt's style
        least = abs(high - low) * _TICK_WIDTH / max(size, 1)
        days = _STEPS[-1] * math.ceil(least / _STEPS[-1])
        return [(next((step for step in _STEPS if step >= least), days), 0)]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:  # noqa: N802 - Qt's style
        return [_elapsed(value)[: -3 if spacing >= 60 else None] for value in values]


def _elapsed(seconds: float) -> str:
    minutes, second = divmod(round(abs(seconds)), 60)
    return f"{'−' * (round(seconds) < 0)}{minutes // 60}:{minutes % 60:02}:{second:02}"
