"""The heat of an air heater that leaks, and the flow of air through a nozzle or an orifice."""

import numpy as np
from numpy.typing import ArrayLike

from analysis.base.arrays import Floats, as_floats


def useful_power_with_leak(
    mass_flow_in: ArrayLike,
    mass_flow_out: ArrayLike,
    heat_capacity: ArrayLike,
    t_in: ArrayLike,
    t_out: ArrayLike,
    t_amb: ArrayLike,
) -> Floats:
    """Return the heat that the air delivers, in W: what leaves the outlet, less what came in.

        Q = cp·[ṁo·(To − Ta) − ṁi·(Ti − Ta)]

    Air that leaks in enters at Ta. Air that leaks out is lost with all its heat, and is made up
    from the ambient. So one equation serves for both, and with no leak it is ṁ·cp·(To − Ti).

    Parameters
    ----------
    mass_flow_in : ṁi, in kg/s of moist air.
    mass_flow_out : ṁo, likewise.
    heat_capacity : cp of the moist air, in J/(kg·K).
    t_in : Ti, in °C.
    t_out : To, in °C.
    t_amb : Ta, in °C.

    References
    ----------
    ASHRAE 93; ISO 9806.

    Examples
    --------
    >>> print(useful_power_with_leak(0.050, 0.052, 1007, t_in=40, t_out=60, t_amb=20).round())
    1088.0
    """
    delivered = as_floats(mass_flow_out) * (as_floats(t_out) - as_floats(t_amb))
    supplied = as_floats(mass_flow_in) * (as_floats(t_in) - as_floats(t_amb))
    return as_floats(heat_capacity) * (delivered - supplied)


def nozzle_flow(difference: Floats, effective_area: float) -> Floats:
    """Return ṁ/√ρ = A·√(2·Δp), where A = C·(π/4)·d²/√(1 − β⁴), after ISO 5167.

    The air's expansion is left out: under 1000 Pa, that is at most 0.6 % of the flow.
    """
    return effective_area * as_floats(np.sqrt(2 * np.maximum(difference, 0.0)))
