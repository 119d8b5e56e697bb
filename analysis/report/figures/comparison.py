"""Several ratings on one pair of axes."""

import numpy as np
from matplotlib.figure import Figure

from analysis.base.display_units import Units
from analysis.rating.comparison import Comparison, difference
from analysis.rating.model import heat_at
from analysis.rating.power import IRRADIANCES
from analysis.report.curves import heat_band
from analysis.report.figures.style import GREY, legend_label, shade, stroke


def overlay(comparison: Comparison, units: Units, figure: Figure) -> None:
    curves, changes = figure.subplots(1, 2)
    kelvin, flux, g = units.display("K"), units.display("W/m²"), IRRADIANCES[0]
    first = comparison.ratings[0]
    for number, rating in enumerate(comparison.ratings):
        excess = np.linspace(0, rating.tested_to, 30)
        middle, low, high = flux.of(heat_band(rating, g, excess))
        label = legend_label(rating.name)
        curves.plot(kelvin.of(excess), middle, **stroke(number, label=label))
        curves.fill_between(kelvin.of(excess), low, high, **shade(number))
        if number:
            excess = np.linspace(0, min(first.tested_to, rating.tested_to), 30)
            same = comparison.same_sensors
            found = [difference(first, rating, heat_at(g, x), "", same) for x in excess]
            change, u95 = flux.of(np.array([(e.value, e.u95) for e in found])).T
            changes.plot(kelvin.of(excess), change, **stroke(number))
            changes.fill_between(kelvin.of(excess), change - u95, change + u95, **shade(number))
    changes.axhline(0, color=GREY, linewidth=0.8)
    curves.set_title(f"At {units.text(g, 'W/m²', '.0f')}, with 95 % uncertainty")
    sensors = "the same sensors" if comparison.same_sensors else "independent calibrations"
    changes.set_title(f"Difference from the first,\nfor {sensors}")
    for axes in (curves, changes):
        axes.set(
            xlabel=f"Tm − Ta, {kelvin.label}", ylabel=f"Power, {flux.label} {first.area_basis}"
        )
