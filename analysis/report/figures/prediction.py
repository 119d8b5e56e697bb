"""A prediction: alone, beside a test, and against one of its parameters."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from analysis.base.display_units import Units
from analysis.design.against_test import DesignComparison
from analysis.design.prediction import Prediction, model_of, predicted_rating
from analysis.design.sweep import Sweep
from analysis.design.trough import Trough
from analysis.methods.steady_state.curves import excess_temperature
from analysis.physics.iam import iam_b0
from analysis.rating.fits import Incidence
from analysis.rating.model import Rating
from analysis.report.curves import heat_band
from analysis.report.figures.style import GREY, dots, legend_label, shade, stroke
from analysis.report.prediction import FIGURES

SWEEP_HEIGHT = 4.8


def alone(prediction: Prediction, units: Units, figure: Figure) -> None:
    design = model_of(prediction)
    curve, modifier, *more = figure.subplots(1, 2 + isinstance(design, Trough))
    figure.suptitle(f"Predicted:{legend_label(design.name)}")
    rating, points = predicted_rating(prediction), prediction.points
    points = points.iloc[: prediction.rating_conditions.points]
    _curve(curve, rating, units, label="quadratic")
    excess = units.display("K").of(excess_temperature(points, "t_mean"))
    curve.plot(excess, points["efficiency"], **dots(1, label="levels"))
    _modifier(modifier, prediction)
    _law(modifier, prediction.b0.value, color=GREY, linestyle=":")
    if isinstance(design, Trough):
        more[0].plot(*design.flux(), **stroke(1, linestyle="-", drawstyle="steps-mid"))
        more[0].set(title="Around the tube", xlabel="Degrees from the side facing the mirror")
        more[0].set(ylabel="Absorbed flux, suns", xticks=range(-180, 181, 90), ylim=(0, None))


def against_a_test(
    found: DesignComparison,
    measured: Rating,
    incidence: Incidence | None,
    units: Units,
    figure: Figure,
) -> None:
    curve, modifier = figure.subplots(1, 2)
    rating = predicted_rating(found.whole)
    excess = np.linspace(rating.tested_from, rating.tested_to, 30)
    middle, low, high = heat_band(measured, rating.irradiance, excess) / rating.irradiance
    curve.plot(units.display("K").of(excess), middle, **stroke(0, label="measured"))
    curve.fill_between(
        units.display("K").of(excess), low, high, label="95 % uncertainty", **shade(0)
    )
    _curve(curve, rating, units, label="predicted")
    _modifier(modifier, found.whole)
    if incidence:
        angles, k, u95 = np.array([(r.angle, r.k.value, r.k.u95) for r in incidence.table]).T
        modifier.errorbar(angles, k, u95, **dots(0, label="measured"))
    elif measured.parameters.b0 is not None:
        _law(modifier, measured.parameters.b0, **stroke(0))


def swept(sweep: Sweep, units: Units, figure: Figure) -> None:
    efficiency, intercept, slope, last = figure.subplots(2, 2, sharex=True).ravel()
    x = [step.value for step in sweep.steps]
    curves = np.array([step.efficiencies for step in sweep.steps]).T
    for number, (inlet, curve) in enumerate(zip(sweep.inlet, curves, strict=True)):
        label = f"inlet {units.text(inlet, '°C', '.0f')}"
        efficiency.plot(x, curve, **dots(number, linestyle="-", label=label))
    efficiency.set_ylabel("Efficiency")
    figure.legend(loc="outside upper center", ncols=min(len(curves), 6))
    loss, line = units.display("W/(m²K)"), dots(0, linestyle="-")
    intercept.plot(x, [step.fr_ta for step in sweep.steps], **line)
    slope.plot(x, [loss.of(step.fr_ul) for step in sweep.steps], **line)
    key = next((k for k in ("day_efficiency", "intercept") if k in sweep.steps[0].design), None)
    last.plot(x, [step.design[key] if key else step.b0 for step in sweep.steps], **line)
    intercept.set_ylabel("FR(τα)")
    slope.set_ylabel(f"FR·UL, {loss.label}")
    last.set_ylabel(FIGURES[key][0] if key else "b0")
    for axes in (slope, last):
        axes.set_xlabel(", ".join(filter(None, [sweep.parameter, sweep.unit])))
        if sweep.logarithmic:  # whose usual labels are formulas, which the style switches off
            axes.set_xscale("log")
            axes.xaxis.set_major_formatter("{x:g}")
            axes.xaxis.set_minor_formatter(NullFormatter())
            if max(x) < 100 * min(x):
                axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))


def _curve(axes: Axes, rating: Rating, units: Units, label: str) -> None:
    excess, kelvin = np.linspace(rating.tested_from, rating.tested_to, 30), units.display("K")
    efficiency = heat_band(rating, rating.irradiance, excess)[0] / rating.irradiance
    axes.plot(kelvin.of(excess), efficiency, **stroke(1, label=label))
    axes.set_title(f"At {units.text(rating.irradiance, 'W/m²', '.0f')}")
    axes.set(xlabel=f"Tm − Ta, {kelvin.label}", ylabel=f"Efficiency, {rating.area_basis}")


def _modifier(axes: Axes, prediction: Prediction) -> None:
    angles = np.arange(0.0, 90)
    absorbed = model_of(prediction).absorbed(angles)
    axes.plot(angles, absorbed / absorbed[0], **stroke(1, label="predicted, of a beam"))
    axes.set(
        title="Incidence angle modifier",
        xlabel="Incidence angle, degrees",
        ylabel="K",
        xticks=range(0, 91, 30),
    )


def _law(axes: Axes, b0: float, **style: Any) -> None:
    angles = np.arange(0.0, 71)
    axes.plot(angles, iam_b0(angles, b0), **{**style, "label": f"b0 = {b0:.3f}"})
