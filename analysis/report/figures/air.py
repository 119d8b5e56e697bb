"""An air heater's efficiency against its flow, and its line at each."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.base.arrays import floats
from analysis.base.display_units import Units
from analysis.findings import Findings
from analysis.methods.steady_state.booster import Line
from analysis.report.air import flow_ratings
from analysis.report.curves import entered, span
from analysis.report.figures.curves import draw_line, mark
from analysis.report.figures.style import dots, efficiency_axes, stroke
from analysis.stats.groups import at_flow


def air_flows(result: Findings, units: Units, figure: Figure) -> None:
    if any(rating.fr_ta for rating in flow_ratings(result)):
        lines, trend = figure.subplots(1, 2)
        _lines(lines, result, units)
    else:
        trend = figure.subplots()
    shown = units.display("kg/s")
    for number, rating in enumerate(flow_ratings(result)):
        if peak := rating.efficiency or rating.fr_ta:
            trend.errorbar(shown.of(rating.mass_flow), peak.value, peak.u95, **dots(number))
    trend.update_datalim([(0, 0)])
    trend.margins(0.1)
    trend.set(
        title="With the inlet at ambient", xlabel=f"Mass flow, {shown.label}", ylabel="Efficiency"
    )
    trend.set_xlim(left=0)
    trend.set_ylim(bottom=0)


def _lines(axes: Axes, result: Findings, units: Units) -> None:
    points = entered(result, "flow_effect")
    for number, rating in enumerate(flow_ratings(result)):
        own = points[at_flow(floats(points, "mass_flow"), rating.mass_flow)]
        mark(axes, units, own, **dots(number, label=units.text(rating.mass_flow, "kg/s", ".4g")))
        if rating.fr_ta and rating.fr_ul:
            line = Line(rating.fr_ta, rating.fr_ul)
            draw_line(axes, units, span(own), line, **stroke(number, linewidth=0.8))
    efficiency_axes(axes, units, "Efficiency line at each flow")
