"""A collector's year, beside the catalogue's."""

import calendar

import numpy as np
from matplotlib.figure import Figure

from analysis.annual.study import Annual
from analysis.base.display_units import Units
from analysis.report.annual import ENERGY
from analysis.report.figures.style import dots, legend_label, stroke


def annual(year: Annual, units: Units, figure: Figure) -> None:
    totals, months = figure.subplots(1, 2)
    energy, degrees = units.display(ENERGY), units.display("°C")
    order = np.argsort([found.temperature for found in year.yields])
    for number, output in enumerate([year.collector, *year.catalogue]):
        rows = [(y.temperature, y.kwh_per_m2, y.u95 or 0) for y in output.yields]
        temperature, kwh, u95 = np.array(rows)[order].T
        style = dots(number) | stroke(number, linewidth=0.9, label=legend_label(output.name))
        if not number:
            style |= {"linewidth": 2.4, "markersize": 5, "zorder": 4}
        bars = energy.of(u95) if u95.any() else None
        totals.errorbar(degrees.of(temperature), energy.of(kwh), bars, **style)
    totals.set(xlabel=f"{year.temperature_of.capitalize()} temperature, {degrees.label}")
    totals.set(
        ylabel=f"{energy.label} a year", title="Compared with other collectors", ylim=(0, None)
    )
    figure.legend(*totals.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    for number, found in enumerate(year.yields):
        style = dots(number) | stroke(number, label=units.text(found.temperature, "°C"))
        months.plot(energy.of(np.array(found.monthly_kwh_per_m2)), **style)
    months.set_xticks(range(12), [name[0] for name in calendar.month_abbr[1:]])
    months.set(ylabel=f"{energy.label} a month", title="This collector, by month", ylim=(0, None))
    months.legend()
