"""The efficiency at each inlet level, with any indicative curve."""

import numpy as np
from matplotlib.figure import Figure

from analysis.base.display_units import Units
from analysis.findings import Findings
from analysis.methods.steady_state.weather import in_reference_weather
from analysis.physics.heat import reduced_temperature
from analysis.report.curves import span
from analysis.report.figures.curves import LEAST_RANGE, mark
from analysis.report.figures.style import GREY, X, dots, efficiency_axes, stroke


def levels(result: Findings, units: Units, figure: Figure) -> None:
    axes, unit = figure.subplots(), units.display(X)
    for is_steady, label in ((True, "steady level"), (False, "level, not steady")):
        if shown := [level for level in result.levels or () if level.steady == is_steady]:
            x = [reduced_temperature(one.t_in, one.t_amb, one.irradiance) for one in shown]
            value, u95 = np.transpose([(one.efficiency.value, one.efficiency.u95) for one in shown])
            style = dots(1 - is_steady, label=label, fillstyle="full" if is_steady else "none")
            axes.errorbar(unit.of(np.array(x)), value, u95, markersize=5, **style)
    if found := result.indicative:
        calm = dots(0, color=GREY, marker=".", zorder=2, label="nearly steady period")
        mark(axes, units, in_reference_weather(found.points), **calm)
        along = span(found.points)
        line = found.fr_ta.value - found.fr_ul.value * along
        axes.plot(unit.of(along), line, **stroke(3, label="indicative line: not a rating"))
    axes.update_datalim([(0, 0), (unit.of(LEAST_RANGE), 0.1)])
    efficiency_axes(axes, units, "Efficiency at each inlet level, with 95 % uncertainty")
