"""The readings against time, with the periods that became points."""

from collections.abc import Sequence
from datetime import UTC, datetime

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.base.arrays import Floats, floats, runs_of
from analysis.base.display_units import Units
from analysis.data.channels import CHANNELS, Channel
from analysis.data.dataset import Dataset
from analysis.data.sampling import row_durations
from analysis.findings import Findings, data_of
from analysis.report.figures.style import stroke

COLUMNS = 1200  # across the figure; more rows than these are drawn as their envelope
MOST_NUMBERS = 18
_STROKES = (stroke(0), stroke(1, linestyle="-", linewidth=0.7), stroke(3, linewidth=0.9))
_PANELS = ("t_in", "t_out", "t_amb"), ("irradiance",), ("mass_flow",)
_PANELS_WITHOUT_HEAT = (
    ("t_plate", "t_in", "t_amb"),
    *((name,) for name in ("irradiance", "mass_flow", "pressure_drop", "electrical_power")),
)


def history(result: Findings, units: Units, figure: Figure) -> None:
    data, points = data_of(result), result.points
    time = floats(data.rows, "time")
    _, size = _time_unit(time)
    groups = _read_among(_PANELS_WITHOUT_HEAT, data) if data.lack_for_heat else _PANELS
    heights = (2, 1, 1, 1, 1)[: len(groups)]
    panels = figure.subplots(len(groups), 1, sharex=True, height_ratios=heights)
    for axes, names in zip(panels, groups, strict=True):
        draw_channels(axes, data, [CHANNELS[name] for name in names], units)
        axes.label_outer()
    if len(points):
        starts, ends = ((floats(points, end) - time[0]) / size for end in ("start", "end"))
        used = points["used"].to_numpy()
        spans = np.column_stack([starts, ends - starts])
        for axes in panels:
            _mark(axes, spans[used], 1.0, "#c8c8c8", "Point")
            _mark(axes, spans[~used], 0.3, "#e69f00", "Point not used")
        numbered = _spread_out((starts + ends) / 2, np.ptp(time) / size / MOST_NUMBERS)
        above = panels[0].secondary_xaxis("top")
        above.set_xticks((starts + ends)[numbered] / 2, [str(i + 1) for i in numbered])
        above.set_xlabel("Point number")
    for axes in panels:
        _mark(axes, _nearest_miss(result, time, size), 1.0, "#f0e442", "Steadiest period")
        _mark(axes, _covered(data, size), 0.1, "#000000", "Covered")
    if (entries := panels[0].get_legend_handles_labels())[0]:
        figure.legend(*entries, loc="outside lower center", ncols=6)


def draw_channels(axes: Axes, data: Dataset, channels: Sequence[Channel], units: Units) -> None:
    """The channels share one unit."""
    time, unit = floats(data.rows, "time"), units.display(channels[0].symbol)
    word, size = _time_unit(time)
    for number, channel in enumerate(channels):
        x, y = _envelope(time, unit.of(floats(data.rows, channel.name)))
        style = _STROKES[number] if number < len(_STROKES) else stroke(number + 1)
        axes.plot((x - time[0]) / size, y, label=channel.label if channels[1:] else "", **style)
    title = channels[0].label if not channels[1:] else "Temperature" * (channels[0].unit == "degC")
    since = "the first reading"
    if data.epoch is not None:
        since = f"{datetime.fromtimestamp(data.epoch + time[0], UTC):%Y-%m-%d %H:%M} UTC"
    axes.set(xlabel=f"{word} since {since}", xlim=(0, np.ptp(time) / size))
    axes.set_ylabel(",\n".join(filter(None, [title, unit.label])))
    axes.grid(axis="x", visible=False)


def _read_among(panels: Sequence[Sequence[str]], data: Dataset) -> list[Sequence[str]]:
    read = data.rows.columns[data.rows.notna().any()]
    return [own for names in panels if (own := [name for name in names if name in read])]


def _nearest_miss(result: Findings, time: Floats, size: int) -> Floats:
    spans = [(one.start - time[0], one.end - one.start) for one in [result.nearest_miss] if one]
    return np.array(spans, dtype=np.float64).reshape(-1, 2) / np.float64(size)


def _covered(data: Dataset, size: int) -> Floats:
    time = floats(data.rows, "time")
    firsts, stops = runs_of(np.broadcast_to(data.rows.get("covered", 0) == 1, time.shape))
    starts, ends = (time[firsts] - time[0]) / size, (time[stops - 1] - time[0]) / size
    return np.column_stack([starts, ends - starts])


def _time_unit(time: Floats) -> tuple[str, int]:
    return ("Days", 86400) if np.ptp(time) > 5 * 86400 else ("Hours", 3600)


def _mark(axes: Axes, spans: Floats, height: float, colour: str, label: str) -> None:
    if spans.size:
        place = axes.get_xaxis_transform()
        axes.broken_barh(
            spans.tolist(),
            (0, height),
            transform=place,
            color=colour,
            lw=0.3,
            zorder=0.6,
            label=label,
        )


def _envelope(time: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Return the least and greatest value of each column, broken wherever the log has a gap."""
    gaps = np.flatnonzero(np.diff(time) > row_durations(time)[:-1] + np.ptp(time) / COLUMNS) + 1
    firsts = np.union1d(np.arange(0, time.size, 1 + time.size // COLUMNS), gaps)
    ends = np.column_stack([np.fmin.reduceat(values, firsts), np.fmax.reduceat(values, firsts)])
    breaks = 2 * np.searchsorted(firsts, gaps)
    return np.insert(np.repeat(time[firsts], 2), breaks, np.nan), np.insert(
        ends.ravel(), breaks, np.nan
    )


def _spread_out(places: Floats, apart: float) -> list[int]:
    chosen = [0]
    for index, place in enumerate(places):
        if place - places[chosen[-1]] >= apart:
            chosen.append(index)
    return chosen
