"""The pressure that a fluid loses on its way through a collector."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from analysis.base.arrays import as_columns
from analysis.base.errors import UnsupportedError
from analysis.stats.groups import flow_groups
from analysis.stats.regression import Fit, least_squares


@dataclass(frozen=True)
class PressureDropFit:
    """`u95` has the half-width of each 95 % interval, from the scatter alone."""

    a: float
    b: float
    zero: float
    u95: dict[str, float]
    regression: Fit = field(repr=False)


def fit_pressure_drop(
    mass_flow: ArrayLike,
    pressure_drop: ArrayLike,
    *,
    viscosity_ratio: ArrayLike = 1.0,
    density_ratio: ArrayLike = 1.0,
    with_zero: bool = False,
) -> PressureDropFit:
    """Fit `a`, in Pa·s/kg, and `b`, in Pa·s²/kg², of the pressure drop against the flow.

        Δp = a·ṁ·(μ/μ0)/(ρ/ρ0) + b·ṁ²/(ρ/ρ0)

    The first term is laminar friction, and the second is the loss in bends and headers. The
    curve holds over the flows that were measured, for the fluid whose properties are μ0 and ρ0.
    It needs three points at two flows or more. Otherwise this raises InputError.

    Parameters
    ----------
    mass_flow : ṁ, in kg/s.
    pressure_drop : Δp, in Pa, without the drop in any fittings.
    viscosity_ratio : μ/μ0 at each point, where the points are not all at one temperature.
    density_ratio : ρ/ρ0, likewise.
    with_zero : whether to fit `zero` too, which is what the sensor reads with no flow, in Pa.

    References
    ----------
    ISO 9806.

    Examples
    --------
    >>> fit = fit_pressure_drop([0.01, 0.02, 0.03, 0.04, 0.05], [14, 36, 66, 104, 150])
    >>> print(round(fit.a), round(fit.b))
    1000 40000
    """
    flow, drop, viscosity, density = as_columns(
        mass_flow=mass_flow,
        pressure_drop=pressure_drop,
        viscosity_ratio=viscosity_ratio,
        density_ratio=density_ratio,
    )
    terms = [flow * viscosity / density, flow**2 / density, *[np.ones_like(flow)] * with_zero]
    if flow.size <= len(terms) or len(flow_groups(flow)) < len(terms):
        raise UnsupportedError(f"it needs {len(terms) + 1} points, at {len(terms)} flows or more")
    fit = least_squares(drop, *terms)
    a, b, *zero = fit.coefficients.tolist()
    return PressureDropFit(a, b, sum(zero), fit.u95_of("a", "b", *["zero"] * with_zero), fit)
