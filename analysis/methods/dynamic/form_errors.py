"""The errors that the model's form brings, which no residual shows and no longer test shrinks."""

from collections.abc import Callable, Container, Iterator

import pandas as pd

from analysis.data.dataset import Dataset
from analysis.methods.dynamic.identification import Identified
from analysis.methods.dynamic.parts import capacity_rate_of, sensor_doubt
from analysis.stats.budget import CURVATURE, MODEL, SENSOR_LAG, SIMPLIFICATION
from analysis.stats.propagation import ErrorSource, Values

# Standard uncertainties, as simulated collectors with more parts than the model have shown them.
_ONE_COVER = 0.002  # of η0
_NOT_QUADRATIC = 0.15  # of a2
_SUPERHEAT = 0.3  # as the model's value of that name


def errors_of_form(
    found: Identified,
    terms: Container[str],
    reported: Callable[[float, Values], Values],
    rows: pd.DataFrame,
    data: Dataset,
) -> Iterator[ErrorSource]:
    """`terms` names those of the collector equation."""
    chosen, capacity_rate = found.solution.values, capacity_rate_of(rows, data)
    hottest = float((rows["t_mean"] - rows["t_amb"]).max())

    # A quicker sensor leaves more of the light's response to the collector, and less to the inlet.
    seconds = sensor_doubt(data)
    traded = {"capacity_fluid": 2 * capacity_rate * seconds, "inlet_delay": -2 * seconds}
    yield ErrorSource(SENSOR_LAG, traded)

    # One cover with one lag stands for all that is slow. That tilts the curve about its middle.
    peak = _ONE_COVER * chosen["eta0_b"]
    tilt = {"eta0_b": peak, "a1": peak * float(rows["irradiance"].max()) / (hottest / 2)}
    yield ErrorSource(SIMPLIFICATION, tilt)

    # No loss is quite a quadratic, and the dark readings share it out otherwise than lit ones do.
    bend = _NOT_QUADRATIC * chosen.get("a2", 0.0)
    yield ErrorSource(CURVATURE, {"a1": bend * hottest, "a2": -bend, "superheat": _SUPERHEAT})

    if chosen.keys() != found.fullest.keys():
        full, simple = ({**v, **reported(capacity_rate, v)} for v in (found.fullest, chosen))
        effects = {name: full[name] - simple[name] for name in chosen if name in terms}
        yield ErrorSource(MODEL, {**effects, "capacity_fluid": full["a5"] - simple["a5"]})
