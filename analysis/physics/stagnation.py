"""The temperature of a collector that gives its heat to no fluid."""

import numpy as np
from numpy.typing import ArrayLike

from analysis.base.arrays import Floats, as_floats
from analysis.physics.efficiency import heat_loss

IRRADIANCE, AMBIENT = 1000.0, 30.0  # W/m² and °C, at which it is stated
SAFETY_FACTOR, EDITION = 1.2, "ISO 9806:2017"
_NEWTON_STEPS = 30


def stagnation_from_curve(
    eta0: ArrayLike,
    a1: ArrayLike,
    a2: ArrayLike = 0.0,
    safety_factor: float = SAFETY_FACTOR,
    a8: float = 0.0,
) -> Floats:
    """Return the stagnation temperature in °C, at 1000 W/m² and 30 °C, from the efficiency curve.

        Tstg = f·(30 + ΔT), where 1000·η0 = a1·ΔT + a2·ΔT² + a8·ΔT⁴

    This carries the curve far beyond its points. It is NaN for a curve that never reaches zero.

    Parameters
    ----------
    eta0 : η0, for hemispherical irradiance.
    a1 : in W/(m²K).
    a2 : in W/(m²K²).
    safety_factor : f, on the temperature in °C. It allows for calmer air than the test had.
    a8 : in W/(m²K⁴).

    References
    ----------
    ISO 9806:2017. The factor is recalled, and was checked against one Solar Keymark data sheet.

    Examples
    --------
    >>> print(stagnation_from_curve(eta0=0.729, a1=3.51, a2=0.017).round(1))
    189.8
    >>> print(stagnation_from_curve(eta0=0.6, a1=1.0, a8=2.5e-7, safety_factor=1).round(1))
    230.0
    """
    gain, linear = IRRADIANCE * as_floats(eta0), as_floats(a1)
    with np.errstate(invalid="ignore", divide="ignore"):
        excess = 2 * gain / (linear + np.sqrt(linear**2 + 4 * gain * as_floats(a2)))
        for _ in range(_NEWTON_STEPS if a8 else 0):  # from above, so it cannot overshoot
            slope = linear + 2 * as_floats(a2) * excess + 4 * a8 * excess**3
            excess = excess - (heat_loss(excess, linear, a2, a8=a8) - gain) / slope
    is_reached = np.isfinite(excess) & (excess > 0)
    return as_floats(np.where(is_reached, safety_factor * (AMBIENT + excess), np.nan))


def stagnation_from_plate(t_plate: ArrayLike, t_amb: ArrayLike, irradiance: ArrayLike) -> Floats:
    """Return the stagnation temperature in °C, at 1000 W/m² and 30 °C, from a dry collector's.

        Tstg = 30 + (Tp − Ta)·1000/G

    It holds in a steady state, with G within 10 % of 1000 W/m² and a wind under 1 m/s.

    Parameters
    ----------
    t_plate : Tp, the absorber's temperature, in °C.
    t_amb : Ta, in °C.
    irradiance : G, in W/m².

    References
    ----------
    ISO 9806.

    Examples
    --------
    >>> print(stagnation_from_plate(t_plate=185, t_amb=25, irradiance=950).round(1))
    198.4
    """
    return AMBIENT + (as_floats(t_plate) - as_floats(t_amb)) * IRRADIANCE / as_floats(irradiance)
