"""Heat that was still going into the collector's mass during points that passed as steady."""

from collections.abc import Iterator

import numpy as np

from analysis.base.arrays import floats
from analysis.base.notices import Notice
from analysis.base.phrases import some
from analysis.data.dataset import Dataset
from analysis.data.sampling import period_of
from analysis.methods.steady_state.selection import Selection
from analysis.methods.steady_state.transient.summary import Transient
from analysis.stats.regression import clear_drift

MOST_STORED = 0.01  # of efficiency


def stored_heat_warnings(
    selection: Selection, data: Dataset, transient: Transient
) -> Iterator[Notice]:
    """Name the fitted points where C·dTm/dt matters. A profile's limits ignore the mass."""
    capacity = transient.capacity
    if capacity is None or not selection.fits:
        return
    used = selection.points[selection.lit & np.any(list(selection.fits.values()), axis=0)]
    rows = data.rows.dropna(subset="power")
    time, t_mean = floats(rows, "time"), floats(rows, "t_mean")
    period = period_of(time, list(zip(used["start"], used["end"], strict=True)))
    drift = [clear_drift(time[period == i], t_mean[period == i]) for i in range(len(used))]
    stored = capacity.value * np.array(drift) / floats(used, "irradiance")
    if (affected := stored > MOST_STORED).any():
        named = some(used.index[affected] + 1)
        yield (
            Notice(
                "stored-heat",
                f"The collector was still warming or cooling at point {named}, which moves the "
                f"efficiency by as much as {stored.max():.3f}.",
                advice="Wait longer, or tighten outlet_drift in the profile.",
            )
        )
