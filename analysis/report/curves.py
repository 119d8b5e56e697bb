"""What a plot of a result's curves shows, whoever draws it."""

from collections.abc import Iterable
from functools import partial

import numpy as np
import pandas as pd

from analysis.base.arrays import Floats
from analysis.findings import Findings
from analysis.methods.steady_state.curves import abscissa
from analysis.methods.steady_state.weather import in_reference_weather
from analysis.rating.model import Quantity, Rating, heat_at
from analysis.rating.parameters import CollectorParameters


def entered(result: Findings, fit: str) -> pd.DataFrame:
    """An unglazed collector's points are moved to the weather in which its curves hold."""
    points = in_reference_weather(result.points)
    return points[points["fits"].map(lambda fits: fit in fits).astype(bool)]


def span(points: pd.DataFrame, basis: str = "t_in") -> Floats:
    x = abscissa(points, basis)
    return np.linspace(min(0.0, x.min()), x.max(), 30)


def band(rating: Rating, quantities: Iterable[Quantity]) -> Floats:
    """Return the quantities' values, and the two edges of their 95 % band."""
    estimates = map(rating.estimate, quantities)
    return np.array([(e.value, e.value - e.u95, e.value + e.u95) for e in estimates]).T


def heat_band(rating: Rating, irradiance: float, excesses: Floats) -> Floats:
    return band(rating, (heat_at(irradiance, excess) for excess in excesses))


def efficiency_band(rating: Rating, at: Floats, basis: str = "t_in") -> Floats:
    """The line against (Ti − Ta)/G, or for "t_mean" the quadratic against (Tm − Ta)/G."""
    if basis == "t_in":
        return band(rating, (partial(_on_the_line, x) for x in at))
    return heat_band(rating, rating.irradiance, at * rating.irradiance) / rating.irradiance


def _on_the_line(x: float, parameters: CollectorParameters) -> float:
    return parameters.fr_ta - parameters.fr_ul * x
