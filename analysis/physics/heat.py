"""From a test's readings to heat and efficiency."""

import numpy as np
from numpy.typing import ArrayLike

from analysis.base.arrays import Floats, as_floats

DARK = 50.0  # W/m²; below this an efficiency is mostly the pyranometer's zero error
KELVIN = 273.15
_STEFAN_BOLTZMANN = 5.670374e-8


def useful_power(mass_flow: ArrayLike, heat_capacity: ArrayLike, t_rise: ArrayLike) -> Floats:
    """Return the heat that the fluid carries off, in W.

        Q = ṁ·cp·(To − Ti)

    It holds for a fluid that neither boils nor condenses. Take cp at the mean temperature.

    Parameters
    ----------
    mass_flow : ṁ, in kg/s.
    heat_capacity : cp, in J/(kg·K). `named_fluid` gives it.
    t_rise : To − Ti, in K.

    References
    ----------
    ASHRAE 93; ISO 9806.

    Examples
    --------
    >>> print(useful_power(mass_flow=[0.02, 0.04], heat_capacity=4180, t_rise=8.0))
    [ 668.8 1337.6]
    """
    return as_floats(mass_flow) * as_floats(heat_capacity) * as_floats(t_rise)


def thermal_efficiency(power: ArrayLike, irradiance: ArrayLike, area: ArrayLike) -> Floats:
    """Return the share of the light that becomes useful heat.

        η = Q/(A·G)

    It is NaN under 50 W/m², where it would be mostly the pyranometer's zero error.

    Parameters
    ----------
    power : Q, in W.
    irradiance : G in the collector's plane, in W/m².
    area : A, in m². The efficiency refers to this area: gross, aperture or absorber.

    References
    ----------
    ASHRAE 93; ISO 9806.

    Examples
    --------
    >>> print(thermal_efficiency(power=[1260, 5], irradiance=[900, 20], area=2.0))
    [0.7 nan]
    """
    return as_floats(power) / (as_floats(area) * _in_the_light(irradiance))


def reduced_temperature(t_fluid: ArrayLike, t_amb: ArrayLike, irradiance: ArrayLike) -> Floats:
    """Return the abscissa of an efficiency curve, in m²K/W.

        x = (T − Ta)/G

    It is NaN under 50 W/m², where there is no efficiency either.

    Parameters
    ----------
    t_fluid : T, in °C: the inlet's for the Hottel-Whillier line, and the mean for the ISO curve.
    t_amb : Ta, in °C.
    irradiance : G in the collector's plane, in W/m².

    References
    ----------
    ASHRAE 93; ISO 9806.

    Examples
    --------
    >>> print(reduced_temperature(t_fluid=[20, 65], t_amb=20, irradiance=900))
    [0.   0.05]
    """
    return (as_floats(t_fluid) - as_floats(t_amb)) / _in_the_light(irradiance)


def net_long_wave(long_wave: ArrayLike, t_amb: ArrayLike) -> Floats:
    """Return the long-wave irradiance less that of a black body at ambient, in W/m².

        E = EL − σ·Ta⁴

    It is negative under a clear sky, and about zero in a room.

    Parameters
    ----------
    long_wave : EL, in W/m². This is what arrives, and not a pyrgeometer's net signal.
    t_amb : Ta, in °C.

    References
    ----------
    ISO 9806:2017.

    Examples
    --------
    >>> print(net_long_wave(long_wave=320, t_amb=20).round(1))
    -98.8
    """
    return as_floats(long_wave) - black_body(t_amb)


def black_body(celsius: ArrayLike) -> Floats:
    """Return the W/m² that it radiates."""
    return _STEFAN_BOLTZMANN * (as_floats(celsius) + KELVIN) ** 4


def _in_the_light(irradiance: ArrayLike) -> Floats:
    irradiance = as_floats(irradiance)
    return np.where(irradiance >= DARK, irradiance, np.nan)
