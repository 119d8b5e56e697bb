"""The electrical efficiency against the cells' temperature, and the pressure drop against flow."""

import numpy as np
from matplotlib.figure import Figure

from analysis.base.display_units import Units
from analysis.findings import Findings
from analysis.report.figures.style import GREY, dots, stroke

_MOST_DOTS = 1500


def electrical(result: Findings, units: Units, figure: Figure) -> None:
    found = result.electrical
    assert found is not None
    axes, celsius = figure.subplots(), units.display("°C")
    shown = found.points[:: 1 + len(found.points) // _MOST_DOTS]
    cells = np.array([point.t_cell for point in shown])
    if found.corrected_for:
        as_read = dots(1, color=GREY, marker=".", zorder=2, label="as measured")
        axes.plot(celsius.of(cells), [point.efficiency for point in shown], **as_read)
    light = f"in {units.text(1000.0, 'W/m²', '.0f')} at normal incidence"
    style = dots(0, label=light if found.corrected_for else "as measured")
    axes.plot(celsius.of(cells), [point.corrected for point in shown], **style)
    if coefficient := found.temperature_coefficient:
        ends = np.array([min(cells.min(), 25.0), max(cells.max(), 25.0)])
        line = found.efficiency.value * (1 + coefficient.value * (ends - 25.0))
        axes.plot(celsius.of(ends), line, **stroke(3, linestyle="-", zorder=4, label="fit"))
    what = {"t_plate": "Absorber", "t_mean": "Mean fluid"}.get(found.cell_temperature, "Cell")
    axes.set(xlabel=f"{what} temperature, {celsius.label}", ylabel="Electrical efficiency")


def pressure_drop(result: Findings, units: Units, figure: Figure) -> None:
    found = result.pressure_drop
    assert found is not None
    axes, flow, pascal = figure.subplots(), units.display("kg/s"), units.display("Pa")
    other = dots(1, color=GREY, marker=".", label="at another temperature, not used")
    for is_used, style in ((True, dots(0, label="points")), (False, other)):
        if shown := [point for point in found.points if point.used == is_used][:_MOST_DOTS]:
            flows, drops = np.transpose([(one.mass_flow, one.pressure_drop) for one in shown])
            axes.plot(flow.of(flows), pascal.of(drops), **style)
    if found.a and found.b:
        along = np.linspace(0, max(point.mass_flow for point in found.points if point.used), 50)
        curve = found.a.value * along + found.b.value * along**2
        axes.plot(flow.of(along), pascal.of(curve), **stroke(3, linestyle="-", label="a·ṁ + b·ṁ²"))
    axes.update_datalim([(0, 0)])
    axes.set(xlabel=f"Mass flow, {flow.label}", ylabel=f"Pressure drop, {pascal.label}")
