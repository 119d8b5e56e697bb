"""Flux, flow, angle, transients and mirrors: figures 3 to 6 and 8 to 10 of Simon's paper."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from analysis.base.arrays import Floats, floats
from analysis.base.display_units import Units
from analysis.findings import Findings
from analysis.methods.steady_state.booster import Line
from analysis.methods.steady_state.curves import loss_share
from analysis.physics.iam import STEEPEST, iam_b0, secant_excess
from analysis.rating.fits import Incidence
from analysis.report.curves import entered, span
from analysis.report.figures.curves import draw_line, mark
from analysis.report.figures.style import GREY, X, dots, efficiency_axes, shade, stroke
from analysis.report.tables import flow_effects
from analysis.stats.estimate import Estimate
from analysis.stats.groups import at_flow

FLUX_CLASSES, MOST_DECAYS = 4, 3


def _bars(axes: Axes, x: ArrayLike, estimates: Sequence[Estimate], **style: Any) -> None:
    axes.errorbar(x, [e.value for e in estimates], [e.u95 for e in estimates], **style)


def flux(result: Findings, units: Units, figure: Figure) -> None:
    curve, residuals = figure.subplots(1, 2)
    points, verdict = entered(result, "flux_independence"), result.flux_independence
    assert verdict is not None
    irradiance, shown = floats(points, "irradiance"), units.display("W/m²")
    edges = np.linspace(verdict.low, verdict.high, FLUX_CLASSES + 1)
    classes, rating = np.digitize(irradiance, edges[1:-1]), result.steady_state
    if rating:
        line = Line(rating.fr_ta, rating.fr_ul)
        draw_line(curve, units, span(points), line, color=GREY, label="fitted line")
        residuals.axhline(0, color=GREY, linewidth=0.8)
    for number in np.unique(classes):
        own = points[classes == number]
        low, high = (f"{shown.of(own['irradiance'].agg(end)):.0f}" for end in ("min", "max"))
        label = f"{' to '.join(dict.fromkeys([low, high]))} {shown.label}"
        mark(curve, units, own, **dots(number, label=label))
        y = own["efficiency"]
        if rating:
            y = y - rating.eta0.value + loss_share(own, rating.a1.value, rating.a2.value)
        residuals.plot(shown.of(floats(own, "irradiance")), y, **dots(number))
    efficiency_axes(curve, units, "Points at each irradiance")
    residuals.set(
        title=f"Verdict: {verdict.verdict} (p = {verdict.p_value:.2g})",
        xlabel=f"Irradiance, {shown.label}",
        ylabel="Residual of the efficiency" if rating else "Efficiency",
    )


def flow(result: Findings, units: Units, figure: Figure) -> None:
    lines, trend = figure.subplots(1, 2)
    effects, points = flow_effects(result), entered(result, "flow_effect")
    for number, effect in enumerate(effects):
        own = points[at_flow(floats(points, "mass_flow"), effect.mass_flow)]
        mark(lines, units, own, **dots(number, label=units.text(effect.mass_flow, "kg/s", ".3g")))
        line = Line(effect.fr_ta, effect.fr_ul)
        draw_line(lines, units, span(points), line, **stroke(number, linewidth=0.8))
    efficiency_axes(lines, units, "Efficiency line at each flow")
    shown = units.display("kg/s")
    flows = [shown.of(effect.mass_flow) for effect in effects]
    _bars(trend, flows, [effect.fr_ta for effect in effects], **dots(0, label="measured"))
    predicted = [effect.predicted_fr_ta.value for effect in effects]
    trend.plot(flows, predicted, **stroke(1, marker="x", label="predicted from the nominal flow"))
    trend.set(title="Intercept against flow", xlabel=f"Mass flow, {shown.label}", ylabel="FR(τα)")
    trend.xaxis.set_major_locator(MaxNLocator(5))
    trend.margins(0.1, 0.25)
    trend.legend(loc="lower right")


def incidence(result: Findings, _: Units, figure: Figure) -> None:
    assert result.incidence is not None
    if result.incidence.b0 is None:
        draw_modifier(figure.subplots(), result.incidence)
        return
    by_angle, straight = figure.subplots(1, 2)
    draw_modifier(by_angle, result.incidence)
    draw_modifier(straight, result.incidence, secant_excess)
    straight.set(title="K = 1 − b0·(1/cos θ − 1)", xlabel="1/cos θ − 1")


def draw_modifier(axes: Axes, found: Incidence, x: Callable[[Floats], Floats] = np.asarray) -> None:
    for number, plane in enumerate(dict.fromkeys(row.plane for row in found.table[1:])):
        rows = [found.table[0], *(row for row in found.table[1:] if row.plane == plane)]
        style = dots(3 - number, marker="os^"[number], label=plane or "measured")
        _bars(axes, x(np.array([row.angle for row in rows])), [row.k for row in rows], **style)
    filled = found.filled_table or []
    planes = dict.fromkeys(row.plane for row in (*found.table[1:], *filled))
    for number, plane in enumerate(planes if filled else ()):
        own = [(row.angle, row.k.value, row.k.u95) for row in filled if row.plane == plane]
        angles, k, u95 = np.array([(0, 1, 0), *own, (90, 0, 0)]).T
        label = f"{plane or 'K'}, as used for Kd"
        axes.plot(angles, k, **stroke(3 - number, linestyle="--", linewidth=0.8, label=label))
        axes.fill_between(angles, np.maximum(k - u95, 0), k + u95, **shade(3 - number))
    if b0 := found.b0:
        sweep = np.linspace(0, STEEPEST, 60)
        axes.plot(x(sweep), iam_b0(sweep, b0.value), **stroke(0, label=f"b0 = {b0.value:.3f}"))
        edges = iam_b0(sweep, b0.value + b0.u95), iam_b0(sweep, b0.value - b0.u95)
        axes.fill_between(x(sweep), *edges, label="95 % uncertainty", **shade(0))
    axes.set(title="Incidence angle modifier", xlabel="Incidence angle θ, degrees", ylabel="K")


def transient(result: Findings, units: Units, figure: Figure) -> None:
    assert result.transient is not None
    kelvin, decays = units.display("K"), result.transient.decays
    kinds = list(dict.fromkeys(decay.kind for decay in decays))
    for axes, kind in zip(figure.subplots(1, len(kinds), squeeze=False)[0], kinds, strict=True):
        for number, decay in enumerate([d for d in decays if d.kind == kind][:MOST_DECAYS]):
            time, excess, fitted = decay.trace()
            shown = (excess > excess[0] / 50) & (np.arange(time.size) % (1 + time.size // 150) == 0)
            readings = dots(number, markersize=2, zorder=2, label="readings" * (number == 0))
            axes.semilogy(time[shown] / 60, kelvin.of(excess[shown]), **readings)
            straight = (time >= decay.line_from) & (time <= decay.line_to)
            label = f"line from {decay.line_from / 60:.1f} min, r² {decay.r_squared:.4f}"
            axes.plot(time[straight] / 60, kelvin.of(fitted[straight]), color="black", label=label)
            early = time <= decay.line_from
            axes.plot(time[early] / 60, kelvin.of(fitted[early]), ":", color="black")
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_formatter(lambda y, _: f"{y:g}" if f"{y:e}"[0] in "23457" else "")
        axes.set(
            title=f"Cooling with {kind}", xlabel="Time, minutes", ylabel=f"To − Ta, {kelvin.label}"
        )


def booster(result: Findings, units: Units, figure: Figure) -> None:
    found, boosted = result.booster, entered(result, "booster")
    assert found is not None
    panels = figure.subplot_mosaic(
        [["curves", "gain"], ["curves", "cost" if found.cost else "gain"]]
    )
    curves, x = panels["curves"], span(boosted)
    if bare := result.steady_state:
        mark(curves, units, entered(result, "steady_state"), **dots(3, marker="+", color=GREY))
        line = Line(bare.fr_ta, bare.fr_ul)
        draw_line(curves, units, x, line, color=GREY, linewidth=0.8, label="bare collector")
    mark(curves, units, boosted, **dots(0, label="with mirrors"))
    if found.measured:
        draw_line(curves, units, x, found.measured, **stroke(0, label="fit with mirrors"))
    label = f"predicted, Z = {found.z.value:.3f}"
    draw_line(curves, units, x, found.predicted, **stroke(1, label=label))
    if found.predicted_from_maker:
        label = "predicted, stated reflectivity"
        draw_line(curves, units, x, found.predicted_from_maker, **stroke(2, label=label))
    efficiency_axes(curves, units, "Efficiency, each based on its own aperture")
    low, high = curves.get_ylim()
    curves.set_ylim(top=high + 0.2 * (high - low))  # room for the legend

    steps = [units.display(X).of(row.x) for row in found.gain]
    tables = {
        "gain": ("Heat", [row.gain for row in found.gain]),
        "cost": ("Cost of heat", [row.cost_ratio for row in found.cost or ()]),
    }
    for key, (title, ratios) in tables.items():
        if ratios:
            _bars(panels[key], steps, ratios, **dots(0, linestyle="-"))
            panels[key].axhline(1, color=GREY, linewidth=0.8)
            efficiency_axes(panels[key], units, f"{title}: with mirrors / without")
            panels[key].set(ylabel="Ratio", ylim=(0, None))
