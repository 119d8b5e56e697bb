"""The long-wave irradiance of a clear sky, where no pyrgeometer measures it."""

import numpy as np
from numpy.typing import ArrayLike

from analysis.base.arrays import Floats, as_floats
from analysis.physics.heat import black_body

_MAGNUS = 17.62, 243.12  # over water; the second is in °C


def clear_sky_long_wave(t_amb: ArrayLike, dew_point: ArrayLike, tilt: ArrayLike = 0.0) -> Floats:
    """Return the long-wave irradiance on a tilted plane under a clear sky, in W/m².

        EL = σ·Ta⁴·(εs·(1 + cos β)/2 + (1 − cos β)/2)
        εs = 0.711 + 0.56·d + 0.73·d², with d = Tdp/100

    The ground is taken as black, and as warm as the air. Cloud raises EL by up to 100 W/m², and
    this leaves it out. It holds for dew points from about −20 to 30 °C.

    Parameters
    ----------
    t_amb : Ta, in °C.
    dew_point : Tdp, in °C.
    tilt : β, in degrees from the horizontal.

    References
    ----------
    Berdahl and Martin's emittance of clear skies, as EN 12975-2 uses it (recalled).

    Examples
    --------
    >>> print(clear_sky_long_wave(t_amb=20, dew_point=10, tilt=[0, 45]).round(1))
    [324.3 338.1]
    """
    d, sky_view = as_floats(dew_point) / 100, (1 + np.cos(np.radians(as_floats(tilt)))) / 2
    emittance = np.minimum(0.711 + 0.56 * d + 0.73 * d**2, 1.0)
    return np.asarray(black_body(t_amb) * (1 - sky_view * (1 - emittance)))[()]


def dew_point_of(t_amb: Floats, humidity: Floats) -> Floats:
    """Return °C by Magnus's formula, from a relative humidity in %. Dry air has none."""
    slope, base = _MAGNUS
    share = np.where(humidity > 0, np.minimum(humidity, 100) / 100, np.nan)
    exponent = np.log(share) + slope * t_amb / (base + t_amb)
    return np.asarray(base * exponent / (slope - exponent))
