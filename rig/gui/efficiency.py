"""A result's points and its line."""

import numpy as np
import pandas as pd
import pyqtgraph as pg
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from analysis.base.display_units import Units
from analysis.findings import rating_in
from analysis.methods.steady_state.curves import abscissa
from analysis.methods.steady_state.weather import in_reference_weather
from analysis.report.curves import efficiency_band, entered, span
from analysis.result import Result
from rig.gui.widgets import BLUE, GREY, RED, column

_X = "m²K/W"
_LEAST_SPAN, _LEAST_EFFICIENCIES = 0.01, 0.02  # so that mere scatter does not fill the chart
_GROUPS = {
    "Efficiency test": {"symbol": "o", "size": 8, "brush": BLUE, "pen": None},
    "Other tests": {"symbol": "t1", "size": 7, "brush": None, "pen": GREY},
    "Not used": {"symbol": "x", "size": 9, "brush": RED, "pen": None},
}


class EfficiencyPlot(QWidget):
    picked = Signal(int)  # a point's row

    def __init__(self) -> None:
        super().__init__()
        self._plot = plot = pg.PlotWidget(enableMenu=False)
        plot.showGrid(x=True, y=True, alpha=0.15)
        plot.setLabel("left", "Efficiency")
        for side in ("left", "bottom"):
            plot.getAxis(side).enableAutoSIPrefix(False)
        key = '<span style="color: {}">{}</span> {}'
        marks = zip((BLUE, GREY, RED), "●△✖", _GROUPS, strict=True)
        plot.setTitle(" &nbsp; ".join(key.format(*mark) for mark in marks), size="9pt")
        plot.plotItem.titleLabel.setMaximumHeight(18)
        plot.plotItem.layout.setRowFixedHeight(0, 18)
        self._edges = [pg.PlotCurveItem(), pg.PlotCurveItem()]
        plot.addItem(pg.FillBetweenItem(*self._edges, brush=BLUE + "30"))
        self.line = pg.PlotCurveItem(pen=pg.mkPen(BLUE, width=2), antialias=True)
        self._ring = pg.ScatterPlotItem(symbol="o", size=18, brush=None, pen=pg.mkPen("k", width=2))
        self.groups = {n: pg.ScatterPlotItem(**style) for n, style in _GROUPS.items()}
        for item in (self.line, self._ring, *self.groups.values()):
            plot.addItem(item)
        for group in self.groups.values():
            group.sigClicked.connect(lambda _, spots, __: self.picked.emit(int(spots[0].data())))
        self._places = pd.DataFrame(columns=["x", "y"])
        self.setLayout(column(plot))
        self.draw(None, Units.SI)

    def draw(self, result: Result | None, units: Units, with_band: bool = True) -> None:
        shown = units.display(_X)
        self._plot.setLabel("bottom", f"Reduced temperature (Ti − Ta)/G, {shown.label}")
        for item in (self.line, self._ring, *self._edges, *self.groups.values()):
            item.setData([], [])
        self._places = self._places.iloc[:0]
        self._plot.setRange(xRange=(0, shown.of(0.08)), yRange=(0, 1))  # until there are points
        if result is None or "efficiency" not in result.points or "fits" not in result.points:
            return
        lit = in_reference_weather(result.points).dropna(subset="efficiency")
        x = shown.of(abscissa(lit))
        self._places = pd.DataFrame({"x": x, "y": lit["efficiency"]})
        rating = rating_in(result) if result.steady_state else None
        fitted = lit[lit["used"]] if result.unsteady else lit
        fitted = entered(result, "steady_state") if rating else fitted
        for_line = lit.index.isin(fitted.index)
        masks = for_line, ~for_line & lit["used"], ~for_line & ~lit["used"]
        for group, mask in zip(self.groups.values(), masks, strict=True):
            places = self._places[mask]
            group.setData(places["x"].to_numpy(), places["y"].to_numpy(), data=list(places.index))
        if rating:
            at = span(fitted)
            curves = (self.line, *self._edges) if with_band else (self.line,)
            for curve, y in zip(curves, efficiency_band(rating, at), strict=False):
                curve.setData(shown.of(at), y)
        if len(lit):
            band = [y for edge in self._edges for y in edge.getData()[1]]
            self._plot.setRange(
                xRange=_around(list(x), shown.of(_LEAST_SPAN)),
                yRange=_around([*lit["efficiency"], *band], _LEAST_EFFICIENCIES),
            )

    def ring(self, point: int | None) -> None:
        places = self._places[self._places.index == point]
        self._ring.setData(places["x"].to_numpy(float), places["y"].to_numpy(float))


def _around(values: list[float], least: float) -> tuple[float, float]:
    finite = [value for value in values if np.isfinite(value)] or [0.0]
    low, high = min(finite), max(finite)
    margin = max(0.05 * (high - low), (least - high + low) / 2)
    return low - margin, high + margin
