"""A quasi-dynamic or dynamic fit: its curves, its residuals, and the conditions that it saw."""

from itertools import groupby
from operator import attrgetter
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.base.arrays import Floats, floats
from analysis.base.display_units import Units
from analysis.data.channels import CHANNELS, PLANES
from analysis.findings import Findings, rating_in
from analysis.rating.fits import UnsteadyFit
from analysis.rating.power import IRRADIANCES
from analysis.report.curves import heat_band
from analysis.report.figures.style import GREY, dots, shade, stroke

MOST_DOTS = 2000
SHOWN_TIME = 30 * 3600.0  # s of the outlet's course; more would hide its shape
_AXES = {
    "excess": ("Tm − Ta", "K"),
    **{name: (channel.label, channel.symbol) for name, channel in CHANNELS.items()},
    "modelled": ("Fitted power", "W/m²"),
    "measured": ("Measured power", "W/m²"),
    "miss": ("Residual", "W/m²"),
}
_PAIRS = (
    ("irradiance", "excess"),
    ("incidence", "irradiance"),
    ("irradiance", "diffuse"),
    PLANES,
    ("wind", "excess"),
    ("long_wave", "excess"),
    ("mass_flow", "excess"),
)


def performance(result: Findings, units: Units, figure: Figure) -> None:
    fit, rating = result.unsteady, rating_in(result)
    assert fit is not None
    assert rating is not None
    panels = figure.subplots(1, 1 + bool(fit.modifier_table), squeeze=False)[0]
    kelvin, flux = units.display("K"), units.display("W/m²")
    excess = np.linspace(min(0.0, fit.ranges["excess"][0]), rating.tested_to, 20)
    for number, g in enumerate(IRRADIANCES):
        middle, low, high = flux.of(heat_band(rating, g, excess))
        label = units.text(g, "W/m²", ".0f")
        panels[0].plot(kelvin.of(excess), middle, **stroke(number, label=label))
        panels[0].fill_between(kelvin.of(excess), low, high, **shade(number))
    panels[0].set(
        title="Power per unit area, with 95 % uncertainty",
        xlabel=_label("excess", units),
        ylabel=flux.label,
    )
    panels[0].set_ylim(bottom=0)
    if fit.modifier_table:
        draw_modifiers(panels[1], fit)


def draw_modifiers(axes: Axes, fit: UnsteadyFit) -> None:
    for number, (plane, rows) in enumerate(groupby(fit.modifier_table, attrgetter("plane"))):
        angles, k, u95 = zip((0, 1, 0), *((r.angle, r.k.value, r.k.u95) for r in rows), strict=True)
        label = plane.removeprefix("incidence").strip("_")
        axes.errorbar(angles, k, u95, **dots(number) | stroke(number, label=label))
    axes.set(
        title="Incidence angle modifier for beam", xlabel=_label("incidence", Units.SI), ylabel="Kb"
    )


def coverage(result: Findings, units: Units, figure: Figure) -> None:
    rows = _with_excess(result.dynamic.course if result.dynamic else result.points)
    pairs = [pair for pair in _PAIRS if set(pair) <= set(rows.columns)][:6]
    columns = 2 if len(pairs) <= 4 else 3
    for number, (x, y) in enumerate(pairs, start=1):
        axes = figure.add_subplot(2, columns, number)
        _scatter(axes, units, rows[~rows["used"]], x, y, color="#999999", marker="x")
        _scatter(axes, units, rows[rows["used"]], x, y)
        if x == "mass_flow":  # a held flow would else fill the axis with its noise
            axes.set_xlim(0, 1.1 * axes.get_xlim()[1])
    if not rows["used"].all():
        figure.legend(
            figure.axes[0].lines,
            ["not used", "used in the fit"],
            loc="outside lower center",
            ncols=2,
        )


def regression(result: Findings, units: Units, figure: Figure) -> None:
    points = _with_excess(result.points[result.points["used"]])
    measured = points["power"] / result.collector.area
    miss = points["residual"] * points["irradiance"]
    points = points.assign(measured=measured, miss=miss, modelled=measured - miss)
    agreement, *others = figure.subplots(2, 2).ravel()
    _scatter(agreement, units, points, "modelled", "measured")
    agreement.axline((0, 0), slope=1, color=GREY, linewidth=0.8)
    for axes, name in zip(others, ("excess", "irradiance", "incidence"), strict=True):
        _scatter(axes, units, points, name, "miss")
        axes.axhline(0, color=GREY, linewidth=0.8)
        axes.set_ylabel(f"Residual, {units.label('W/m²')}")


def outlet(result: Findings, units: Units, figure: Figure) -> None:
    """The stretches are laid end to end, so that nights take no room."""
    assert result.dynamic is not None
    rows = result.dynamic.course.dropna(subset="predicted")
    steps = rows.groupby("stretch")["time"].diff()
    hours = steps.fillna(0).cumsum().to_numpy() / 3600
    joints = np.flatnonzero(steps.isna())[1:]
    course, misses = figure.subplots(2, 1, height_ratios=(2, 1))
    celsius, kelvin = units.display("°C"), units.display("K")

    def draw(axes: Axes, values: Floats, until: float = np.inf, **style: Any) -> None:
        x, y = (np.insert(series, joints, np.nan) for series in (hours, values))
        axes.plot(x[~(x > until)], y[~(x > until)], **style)

    styles = {
        "t_in": stroke(3, label="inlet", linewidth=0.9),
        "t_out": stroke(0, label="outlet, measured", color="#9ecae1", linewidth=2.5),
        "predicted": stroke(0, label="outlet, predicted", color="black", linewidth=0.6),
    }
    for name, style in styles.items():
        draw(course, celsius.of(floats(rows, name)), SHOWN_TIME / 3600, **style)
    draw(misses, kelvin.of(floats(rows, "t_out") - floats(rows, "predicted")), **stroke(0, lw=0.5))
    course.set_ylabel(f"Temperature, {celsius.label}")
    if hours[-1] > SHOWN_TIME / 3600:
        course.set_xlabel(f"The first {SHOWN_TIME / 3600:.0f} hours")
    misses.set(xlabel="Hours of data kept out of the fit", ylabel=f"Residual, {kelvin.label}")
    figure.legend(*course.get_legend_handles_labels(), loc="outside upper center", ncols=3)


def _with_excess(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(excess=rows["t_mean"] - rows["t_amb"])


def _label(name: str, units: Units) -> str:
    title, unit = _AXES[name]
    return f"{title}, {units.label(unit)}"


def _scatter(axes: Axes, units: Units, rows: pd.DataFrame, x: str, y: str, **style: Any) -> None:
    rows = rows.iloc[:: 1 + len(rows) // MOST_DOTS]
    shown = (units.display(_AXES[name][1]).of(floats(rows, name)) for name in (x, y))
    axes.plot(*shown, **dots(0, markersize=2, rasterized=True, **style))
    axes.set(xlabel=_label(x, units), ylabel=_label(y, units))
    axes.locator_params(axis="x", nbins=4)
