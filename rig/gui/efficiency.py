"""A result's points and its line."""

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
_GROUPS = {
    "for the line": {"symbol": "o", "size": 8, "brush": BLUE, "pen": None},
    "other tests": {"symbol": "t1", "size": 7, "brush": None, "pen": GREY},
    "in no fit": {"symbol": "x", "size": 9, "brush": RED, "pen": None},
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
        plot.addLegend(offset=(-4, 2), verSpacing=-8, brush="#ffffffc0")
        self._edges = [pg.PlotCurveItem(), pg.PlotCurveItem()]
        plot.addItem(pg.FillBetweenItem(*self._edges, brush=BLUE + "30"))
        self.line = pg.PlotCurveItem(pen=pg.mkPen(BLUE, width=2), antialias=True)
        self._ring = pg.ScatterPlotItem(symbol="o", size=18, brush=None, pen=pg.mkPen("k", width=2))
        self.groups = {n: pg.ScatterPlotItem(name=n, **style) for n, style in _GROUPS.items()}
        for item in (self.line, self._ring, *self.groups.values()):
            plot.addItem(item)
        for group in self.groups.values():
            group.sigClicked.connect(lambda _, spots, __: self.picked.emit(int(spots[0].data())))
        self._places = pd.DataFrame(columns=["x", "y"])
        self.setLayout(column(plot))
        self.draw(None, Units.SI)

    def draw(self, result: Result | None, units: Units, with_band: bool = True) -> None:
        shown = units.display(_X)
        self._plot.setLabel("bottom", f"(Ti − Ta)/G, {shown.label}")
        for item in (self.line, self._ring, *self._edges, *self.groups.values()):
            item.setData([], [])
        self._places = self._places.iloc[:0]
        if result is None or "efficiency" not in result.points or "fits" not in result.points:
            return
        lit = in_reference_weather(result.points).dropna(subset="efficiency")
        x = shown.of(abscissa(lit))
        self._places = pd.DataFrame({"x": x, "y": lit["efficiency"]})
        rating = rating_in(result) if result.steady_state else None
        fitted = entered(result, "steady_state") if rating else lit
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
        self._plot.enableAutoRange()

    def ring(self, point: int | None) -> None:
        places = self._places[self._places.index == point]
        self._ring.setData(places["x"].to_numpy(float), places["y"].to_numpy(float))
