"""Strip charts on one time axis."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QBrush, QColor
from PySide6.QtWidgets import QWidget

from analysis.base.display_units import Units
from rig.gui.timeline import Timeline
from rig.gui.traces import Traces
from rig.gui.widgets import BLUE, GREEN, column

pg.setConfigOptions(background="w", foreground="k")


class Chart(NamedTuple):
    title: str
    unit: str
    least_span: float  # so that noise does not fill the chart
    colours: dict[str, str]


_FLUID = {"t_in": BLUE, "t_out": "#d55e00", "t_plate": "#cc79a7", "t_amb": GREEN}
CHARTS = (
    Chart("Temperature", "°C", 1.0, _FLUID),
    Chart("Irradiance", "W/m²", 20.0, {"irradiance": "#8a6100"}),
    Chart("Mass flow", "kg/s", 0.001, {"mass_flow": BLUE}),
    Chart("Power", "W", 20.0, {"power": "#000000"}),
)
CHANNELS = [name for chart in CHARTS for name in chart.colours]
_LEGEND = {"t_in": "Inlet", "t_out": "Outlet", "t_plate": "Plate", "t_amb": "Ambient"}
_AXIS_WIDTH = 54
_MOST_OUTLINED = 30  # periods; the outlines of more would hide the readings
UNUSED, USED, COVERED = range(3)
_SHADES: dict[int, dict[str, Any]] = {
    USED: {"brush": "#cfe6d6", "pen": "#cfe6d6"},
    UNUSED: {"brush": "#e4e4e4", "pen": pg.mkPen("#606060", dash=[3, 3])},
    COVERED: {"brush": QBrush(QColor("#7a6fb0"), Qt.BrushStyle.BDiagPattern), "pen": "#7a6fb0"},
}


class _Area(pg.ViewBox):  # type: ignore[misc]
    """While `is_selecting`, a drag selects a span of time, and does not move the chart."""

    swept = Signal(float, float)
    is_selecting = False

    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:  # noqa: N802 - Qt's style
        if not (self.is_selecting and axis is None and event.button() == Qt.MouseButton.LeftButton):
            super().mouseDragEvent(event, axis)
            return
        event.accept()
        ends = (self.mapToView(place).x() for place in (event.buttonDownPos(), event.pos()))
        self.swept.emit(*sorted(ends))


class Strips(QWidget):
    dragged = Signal()
    selected = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._traces = Traces(CHANNELS, 1)
        self._units = Units.SI
        self._span = 0.0, 1.0
        self._canvas = pg.GraphicsLayoutWidget()
        self._canvas.ci.setSpacing(2)
        self._canvas.ci.setContentsMargins(2, 2, 8, 2)
        self._canvas.ci.layout.setRowStretchFactor(1, 2)
        self._key = self._canvas.addLabel(row=0, col=0, colspan=2, size="9pt")
        self._key.updateMin = lambda: None  # or a long one would widen the charts
        self._titles = [self._canvas.addLabel(row=n + 1, col=0) for n in range(len(CHARTS))]
        self._plots = [self._plot(number) for number in range(len(CHARTS))]
        self._curves = {
            name: pg.PlotCurveItem(pen=colour)
            for chart in CHARTS
            for name, colour in chart.colours.items()
        }
        self.periods = np.empty((0, 3))
        self._shades = {
            (plot, use): pg.BarGraphItem(x0=[], x1=[], y0=0, y1=1, **style)
            for plot in self._plots[:2]
            for use, style in _SHADES.items()
        }
        for (plot, _), shade in self._shades.items():
            shade.setZValue(-10)
            plot.addItem(shade, ignoreBounds=True)
        for chart, plot in zip(CHARTS, self._plots, strict=True):
            for name in chart.colours:
                plot.addItem(self._curves[name])
        self.selection: tuple[float, float] | None = None
        self._regions = [pg.LinearRegionItem(brush=BLUE + "30", pen=BLUE) for _ in self._plots]
        for plot, region in zip(self._plots, self._regions, strict=True):
            plot.addItem(region, ignoreBounds=True)
            region.hide()
            region.sigRegionChanged.connect(lambda moved: self.select(moved.getRegion()))
        self.setLayout(column(self._canvas))
        self.show_in(Units.SI)

    def take(
        self, traces: Traces, timeline: Timeline | None = None, keeps_span: bool = False
    ) -> None:
        """With no `timeline`, the axis is this PC's clock."""
        self._traces = traces
        key = [
            f'<span style="color: {_FLUID[name]}">▬ {label}</span>'
            for name, label in _LEGEND.items()
            if name in traces.present
        ]
        self._key.setText(" &nbsp; ".join([*key, f"&nbsp; {timeline.title}"] if timeline else key))
        for plot in self._plots:
            axis = timeline.axis() if timeline else pg.DateAxisItem()
            axis.setStyle(showValues=plot is self._plots[-1])
            plot.setAxisItems({"bottom": axis})
            plot.showGrid(x=True, y=True, alpha=0.15)
        self.look_at(*(self._span if keeps_span else traces.span or (0.0, 1.0)))

    def show_in(self, units: Units) -> None:
        self._units = units
        for chart, title in zip(CHARTS, self._titles, strict=True):
            title.setText(f"{chart.title}<br>{units.label(chart.unit)}", size="8pt", justify="left")
        self.look_at(*self._span)

    def select_by_dragging(self, is_on: bool) -> None:
        for plot in self._plots:
            plot.vb.is_selecting = is_on
        shape = Qt.CursorShape.CrossCursor if is_on else Qt.CursorShape.ArrowCursor
        self._canvas.viewport().setCursor(shape)
        self.select(None)

    def select(self, span: tuple[float, float] | None) -> None:
        self.selection = span
        for region in self._regions:
            region.setVisible(span is not None)
            if span:
                with QSignalBlocker(region):
                    region.setRegion(span)
        self.selected.emit()

    def look_at(self, start: float, end: float) -> None:
        self._span = start, end
        time, values, joined = self._traces.outline(start, end, max(self.width() // 2, 100))
        for chart, plot in zip(CHARTS, self._plots, strict=True):
            shown, known = self._units.display(chart.unit), []
            for name in chart.colours:
                y = shown.of(values[name])
                finite = np.isfinite(y)
                known.append(y[finite])
                joins = joined & finite & np.roll(finite, -1)
                self._curves[name].setData(time, y, connect=joins)
            every = np.concatenate(known)
            low, high = (every.min(), every.max()) if every.size else (0.0, 0.0)
            margin = max(0.08 * (high - low), (chart.least_span / shown.size - high + low) / 2)
            y_range = low - margin, high + margin
            plot.setRange(xRange=(start, max(end, start + 1)), yRange=y_range, padding=0)
        self._shade()

    def mark(self, periods: Iterable[tuple[float, float, int]]) -> None:
        """Shade each period as USED, UNUSED or COVERED."""
        self.periods = np.array(list(periods), dtype=np.float64).reshape(-1, 3)
        self._shade()

    def _shade(self) -> None:
        (start, end), (first, last, use) = self._span, self.periods.T
        for (plot, kind), shade in self._shades.items():
            seen, (low, high) = (
                (use == kind) & (last > start) & (first < end),
                plot.viewRange()[1],
            )
            edges = np.clip([first[seen], last[seen]], start, end)
            pen = _SHADES[kind]["pen"] if seen.sum() <= _MOST_OUTLINED else pg.mkPen(None)
            shade.setOpts(x0=edges[0], x1=edges[1], y0=low, y1=high, pen=pen)

    def _plot(self, number: int) -> pg.PlotItem:
        plot = self._canvas.addPlot(row=number + 1, col=1, viewBox=_Area(enableMenu=False))
        plot.vb.swept.connect(lambda *ends: self.select(ends))
        plot.hideButtons()
        plot.disableAutoRange()
        plot.setMouseEnabled(x=True, y=False)
        plot.getAxis("left").setWidth(_AXIS_WIDTH)
        plot.getAxis("left").setStyle(maxTickLevel=1)
        plot.getAxis("left").setTickDensity(1.4)
        plot.getAxis("left").enableAutoSIPrefix(False)
        plot.vb.sigRangeChangedManually.connect(lambda _: self._follow_mouse(plot))
        return plot

    def _follow_mouse(self, plot: pg.PlotItem) -> None:
        self.dragged.emit()
        self.look_at(*plot.viewRange()[0])
