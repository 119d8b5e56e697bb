"""An unglazed collector's curve at each wind."""

import numpy as np
from matplotlib.axes import Axes

from analysis.base.arrays import floats
from analysis.base.display_units import Units
from analysis.findings import Findings
from analysis.methods.steady_state.curves import abscissa
from analysis.physics.efficiency import collector_heat
from analysis.physics.unglazed import SAME_WIND
from analysis.report.curves import entered, span
from analysis.report.figures.style import X, dots, efficiency_axes, stroke
from analysis.stats.groups import levels

_MOST_CURVES = 4


def draw_winds(axes: Axes, result: Findings, units: Units) -> None:
    """Each point keeps its residual, and is moved to its group's wind and to no net long-wave."""
    fit, points = result.steady_state, entered(result, "steady_state")
    assert fit is not None
    assert fit.a3 is not None
    assert fit.a6 is not None
    winds, light = floats(points, "wind"), float(points["irradiance"].mean())
    groups = levels(winds, max(SAME_WIND, 1.01 * float(np.ptp(winds)) / _MOST_CURVES))
    curve = fit.eta0.value, fit.a1.value, fit.a2.value
    shown, along = units.display(X), span(points, "t_mean")
    for number in np.unique(groups):
        own, wind = points[groups == number], float(winds[groups == number].mean())
        x = abscissa(own, "t_mean")
        at_points, on_curve = (
            collector_heat(light, at * light, *curve, wind=wind, a3=fit.a3.value, a6=fit.a6.value)
            / light
            for at in (x, along)
        )
        label = units.text(wind, "m/s", ".1f")
        axes.plot(shown.of(x), at_points + floats(own, "residual"), **dots(number, label=label))
        axes.plot(shown.of(along), on_curve, **stroke(number, linewidth=0.9))
    sky = ",\nwith no net long-wave irradiance" * bool(fit.a4)
    efficiency_axes(axes, units, f"Curve at each wind speed{sky}", "m")
