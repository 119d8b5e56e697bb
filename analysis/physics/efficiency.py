"""The collector equation, and its two forms: on the mean temperature and on the inlet's."""

import numpy as np
from numpy.typing import ArrayLike

from analysis.base.arrays import Floats, as_floats

REFERENCE_WIND = 3.0  # m/s


def collector_heat(
    irradiance: ArrayLike,
    excess: ArrayLike,
    eta0: float,
    a1: float,
    a2: float = 0.0,
    *,
    diffuse: ArrayLike = 0.0,
    kb: ArrayLike = 1.0,
    kd: ArrayLike | None = None,
    wind: ArrayLike = REFERENCE_WIND,
    net_long_wave: ArrayLike = 0.0,
    warming: ArrayLike = 0.0,
    a3: float = 0.0,
    a4: float = 0.0,
    a5: float = 0.0,
    a6: float = 0.0,
    a7: float = 0.0,
    a8: float = 0.0,
) -> Floats:
    """Return a collector's useful heat, in W/m².

        q = η0·(Kb·Gb + Kd·Gd) − a6·u′·G + (a4 − a7·u′)·E − (a1 + a3·u′)·ΔT − a2·ΔT² − a8·ΔT⁴
            − a5·dTm/dt

    Here Gb = G − Gd, and u′ = u − 3 m/s. With the first five arguments alone, this is the
    steady-state curve q = η0·G − a1·ΔT − a2·ΔT². It holds within the conditions that were tested.
    It is negative where the collector loses heat.

    Parameters
    ----------
    irradiance : G, all the light in the collector's plane, in W/m².
    excess : ΔT = Tm − Ta, in K.
    eta0 : the peak efficiency, as a share. With `kd` it is the beam's, η0,b.
    a1 : in W/(m²K).
    a2 : in W/(m²K²).
    diffuse : Gd, the diffuse part of G, in W/m².
    kb : the beam's incidence angle modifier, such as `iam_b0` gives.
    kd : the diffuse light's modifier. By default it is `kb`.
    wind : u, in m/s.
    net_long_wave : E, in W/m², as the function `net_long_wave` gives it.
    warming : dTm/dt, in K/s.
    a3 : in J/(m³K).
    a4 : has no unit.
    a5 : the effective heat capacity, in J/(m²K).
    a6 : in s/m.
    a7 : in s/m.
    a8 : the radiation loss, in W/(m²K⁴).

    References
    ----------
    ISO 9806:2017.

    Examples
    --------
    >>> print(collector_heat(1000, [0, 30, 60], eta0=0.75, a1=3.5, a2=0.015))
    [750.  631.5 486. ]
    >>> print(collector_heat(1000, 50, 0.745, 2.067, 0.009, diffuse=150, kd=0.93).round())
    611.0
    """
    irradiance, kb = as_floats(irradiance), as_floats(kb)
    light = kb * irradiance
    if kd is not None:
        light = light + (as_floats(kd) - kb) * as_floats(diffuse)
    heat = eta0 * light - heat_loss(excess, a1, a2, a3=a3, a8=a8, wind=wind)
    heat = heat - a5 * as_floats(warming)
    if a4 or a6 or a7:  # a fit to a year of rows calls this often
        gust = as_floats(wind) - REFERENCE_WIND
        heat = heat - a6 * gust * irradiance + (a4 - a7 * gust) * as_floats(net_long_wave)
    return heat


def heat_loss(
    excess: ArrayLike,
    a1: ArrayLike,
    a2: ArrayLike = 0.0,
    *,
    a3: float = 0.0,
    a8: float = 0.0,
    wind: ArrayLike = REFERENCE_WIND,
) -> Floats:
    """Return the heat that a collector loses to the air, in W/m².

        loss = (a1 + a3·(u − 3 m/s))·ΔT + a2·ΔT² + a8·ΔT⁴

    It holds up to the greatest ΔT that was tested.

    Parameters
    ----------
    excess : ΔT = Tm − Ta, in K.
    a1 : in W/(m²K).
    a2 : in W/(m²K²).
    a3 : in J/(m³K).
    a8 : the radiation loss, in W/(m²K⁴).
    wind : u, in m/s.

    References
    ----------
    ISO 9806:2017.

    Examples
    --------
    >>> print(heat_loss([30, 60], a1=3.5, a2=0.015))
    [118.5 264. ]
    >>> print(heat_loss(200, a1=0.5, a8=1e-8).round(1))
    116.0
    """
    excess = as_floats(excess)
    loss = (a1_in_wind(a1, a3, wind) + as_floats(a2) * excess) * excess
    return loss + a8 * excess**4 if a8 else loss


def a1_in_wind(a1: ArrayLike, a3: float, wind: ArrayLike) -> Floats:
    return as_floats(a1) + a3 * (as_floats(wind) - REFERENCE_WIND) if a3 else as_floats(a1)


def to_mean_basis(fr_ta: float, fr_ul: float, capacity_rate: float) -> tuple[float, float]:
    """Return η0, and a1 in W/(m²K), of a Hottel-Whillier line.

        η0 = FR(τα)/f and a1 = FR·UL/f, with f = 1 − FR·UL/(2c)

    This follows from Tm = Ti + q/(2c). It holds while FR·UL is well below c.

    Parameters
    ----------
    fr_ta : FR(τα), as a share.
    fr_ul : FR·UL, in W/(m²K).
    capacity_rate : c = ṁ·cp/A of the test, in W/(m²K).

    References
    ----------
    Duffie and Beckman, Solar Engineering of Thermal Processes, chapter 6.

    Examples
    --------
    >>> eta0, a1 = to_mean_basis(fr_ta=0.72, fr_ul=4.0, capacity_rate=0.02 * 4180)
    >>> print(f"{eta0:.3f} {a1:.2f}")
    0.738 4.10
    """
    factor = 1 / (1 - fr_ul / (2 * capacity_rate))
    return fr_ta * factor, fr_ul * factor


def to_inlet_basis(
    eta0: float,
    a1: float,
    a2: float,
    capacity_rate: float,
    irradiance: float = 900.0,
    up_to: float = 60.0,
    degree: int = 1,
    a8: float = 0.0,
) -> tuple[float, ...]:
    """Return FR(τα), and FR·UL in W/(m²K), of the line that stands for an ISO curve.

        Ti − Ta = ΔT − q/(2c)

    The curve is fitted again on that temperature. The line holds at the given irradiance, and
    from ΔT = 0 to `up_to`.

    Parameters
    ----------
    eta0 : as a share.
    a1 : in W/(m²K).
    a2 : in W/(m²K²).
    capacity_rate : c = ṁ·cp/A, in W/(m²K).
    irradiance : G, in W/m².
    up_to : the greatest ΔT = Tm − Ta, in K.
    degree : 1 for the line. With 2, a third coefficient in W/(m²K²) follows, as SRCC lists it.
    a8 : in W/(m²K⁴).

    References
    ----------
    Duffie and Beckman, Solar Engineering of Thermal Processes, chapter 6.

    Examples
    --------
    >>> fr_ta, fr_ul = to_inlet_basis(eta0=0.75, a1=3.5, a2=0.015, capacity_rate=0.02 * 4180)
    >>> print(f"{fr_ta:.3f} {fr_ul:.2f}")
    0.740 4.29
    """
    mean_excess = np.linspace(0, up_to, 21)
    heat = collector_heat(irradiance, mean_excess, eta0, a1, a2, a8=a8)
    inlet_excess = mean_excess - heat / (2 * capacity_rate)
    fitted = np.polynomial.polynomial.polyfit(inlet_excess, heat, degree if a2 or a8 else 1)
    padded = np.pad([fitted[0] / irradiance, *-fitted[1:]], (0, degree + 1 - fitted.size))
    return tuple(padded.tolist())
