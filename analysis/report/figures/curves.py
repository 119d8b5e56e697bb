"""The efficiency curves and their residuals."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from analysis.base.arrays import Floats, floats
from analysis.base.display_units import Units
from analysis.findings import Findings, rating_in
from analysis.methods.steady_state.booster import Line
from analysis.methods.steady_state.curves import abscissa, excess_temperature
from analysis.methods.steady_state.weather import GAIN, in_reference_weather
from analysis.report.curves import efficiency_band, entered, span
from analysis.report.figures.style import (
    GREY,
    X,
    dots,
    efficiency_axes,
    legend_label,
    shade,
    stroke,
)
from analysis.report.figures.winds import draw_winds

MOST_LABELS = 12
LEAST_RANGE = 0.02  # m²K/W, so that a single level is seen to scale


def mark(axes: Axes, units: Units, points: pd.DataFrame, basis: str = "t_in", **style: Any) -> None:
    if len(points):
        x = units.display(X).of(abscissa(points, basis))
        axes.plot(x, points["efficiency"], **style)


def draw_line(axes: Axes, units: Units, x: Floats, line: Line, **style: Any) -> None:
    axes.plot(units.display(X).of(x), line.intercept.value - line.slope.value * x, **style)


def efficiency(result: Findings, units: Units, figure: Figure) -> None:
    for axes, basis in zip(figure.subplots(1, 2), ("t_in", "t_mean"), strict=True):
        if basis == "t_mean" and result.steady_state and result.steady_state.a3:
            draw_winds(axes, result, units)
        else:
            draw_efficiency(axes, result, units, basis)


def draw_efficiency(
    axes: Axes, result: Findings, units: Units, basis: str, series: int | None = None
) -> None:
    """With a `series`, it has that colour and the collector's name, to stand among others."""
    rating, colour = rating_in(result), series or 0
    if not result.unsteady:  # whose rows are not steady, and so do not lie on the curve
        _draw_points(axes, result, units, basis, 3 if series is None else series)
    if basis == "t_in":
        moved = ",\nat the reference wind and sky" * (GAIN in result.points)
        efficiency_axes(axes, units, f"Based on the inlet temperature{moved}")
    else:
        at = f", at {units.text(rating.irradiance, 'W/m²', '.0f')}" if rating else ""
        efficiency_axes(axes, units, f"Based on the mean temperature{at}", "m")
    if rating is None:
        axes.update_datalim([(0, 0), (units.display(X).of(LEAST_RANGE), 0.1)])
        axes.autoscale_view()
        return
    x = np.linspace(0, rating.tested_to / rating.irradiance, 30)
    if result.steady_state:
        x = span(entered(result, "steady_state"), basis)
    middle, low, high = efficiency_band(rating, x, basis)
    label = "fit" if series is None else legend_label(rating.name)
    axes.plot(units.display(X).of(x), middle, **stroke(colour, label=label))
    axes.fill_between(units.display(X).of(x), low, high, label="95 % uncertainty", **shade(colour))


def _draw_points(axes: Axes, result: Findings, units: Units, basis: str, series: int) -> None:
    fitted = entered(result, "steady_state")
    lit = in_reference_weather(result.points).dropna(subset="efficiency")
    others = lit[~lit["used"]] if result.steady_state else lit
    mark(axes, units, fitted, basis, **dots(series, marker="o", label=f"{len(fitted)} points"))
    mark(axes, units, others, basis, **dots(0, color=GREY, marker="x", label="not used"))
    if result.steady_state:
        ring = dots(1, marker="o", fillstyle="none", markersize=9, label="outlier")
        mark(axes, units, fitted[fitted["outlier"]], basis, **ring)


def residuals(result: Findings, units: Units, figure: Figure) -> None:
    panels = figure.subplots(1, 3, sharey=True)
    points, kelvin, flux = (
        entered(result, "steady_state"),
        units.display("K"),
        units.display("W/m²"),
    )
    abscissas = {
        f"Tm − Ta, {kelvin.label}": kelvin.of(excess_temperature(points, "t_mean")),
        f"Irradiance, {flux.label}": flux.of(points["irradiance"].to_numpy()),
        "Point number": points.index.to_numpy() + 1,
    }
    if result.steady_state and result.steady_state.a3:  # the wind then says more than the light
        speed = units.display("m/s")
        excess, _, order = abscissas.items()
        abscissas = dict(
            [excess, (f"Wind, {speed.label}", speed.of(floats(points, "wind"))), order]
        )
    outlying, residual = points["outlier"].to_numpy(), points["residual"].to_numpy()
    for axes, (label, x) in zip(panels, abscissas.items(), strict=True):
        axes.axhline(0, color=GREY, linewidth=0.8)
        axes.plot(x, residual, **dots(0))
        axes.plot(x[outlying], residual[outlying], **dots(1, fillstyle="none", markersize=9))
        axes.set_xlabel(label)
    for number, y in list(points["residual"][outlying].items())[:MOST_LABELS]:
        place = int(str(number)) + 1, y
        panels[2].annotate(str(place[0]), place, (7, -3), textcoords="offset points")
    panels[0].set_ylabel("Residual of the efficiency")
    panels[0].margins(y=0.1)
    panels[1].xaxis.set_major_locator(MaxNLocator(3))
    panels[2].margins(x=0.12)
    panels[2].xaxis.set_major_locator(MaxNLocator(5, integer=True))
