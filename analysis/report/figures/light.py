"""A simulator's light map."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from analysis.base.display_units import Units
from analysis.findings import Findings, data_of

_MOST_LABELLED = 20, 12  # columns and rows; more would not be legible


def light_map(result: Findings, units: Units, figure: Figure) -> None:
    assert result.light is not None
    assert result.light.map is not None
    percent, names = 100 * result.light.map.deviations, ("Row", "Column")
    if percent.shape[0] > percent.shape[1]:  # the page is wider than this figure is high
        percent, names = percent.T, names[::-1]
    limit = max(100 * data_of(result).profile.simulator.uniformity, np.abs(percent).max())
    rows, columns = percent.shape
    axes = figure.subplots()
    edges = (np.arange(size + 1) + 0.5 for size in (columns, rows))
    mesh = axes.pcolormesh(*edges, percent, cmap="RdBu_r", vmin=-limit, vmax=limit)
    if columns <= _MOST_LABELLED[0] and rows <= _MOST_LABELLED[1]:
        for (row, column), value in np.ndenumerate(percent):
            colour = "white" if abs(value) > 0.6 * limit else "black"
            axes.text(
                column + 1,
                row + 1,
                f"{value:+z.0f}",
                ha="center",
                va="center",
                color=colour,
                size=6,
            )
    axes.set(title="Irradiance map", ylabel=names[0], xlabel=names[1], ylim=(rows + 0.5, 0.5))
    axes.grid(visible=False)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True))
    figure.colorbar(mesh, label="Difference from the mean, %")
