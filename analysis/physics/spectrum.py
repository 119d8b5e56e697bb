"""Lamps' light against the sun's."""

import numpy as np
from numpy.typing import ArrayLike

from analysis.base.arrays import Floats, as_columns

Spectrum = tuple[ArrayLike, ArrayLike]  # wavelengths in nm, and a value at each


def spectral_factor(
    lamps: Spectrum, absorber: Spectrum, pyranometer: Spectrum | None = None
) -> float:
    """Return the optical efficiency under the lamps, over that under the sun.

        f = (∫ τα·E dλ / ∫ R·E dλ) / (∫ τα·S dλ / ∫ R·S dλ)

    S is the global spectrum at air mass 1.5. The integrals run over the wavelengths of the lamps'
    spectrum, within 280 to 4000 nm, so that spectrum must hold nearly all the energy of both
    lights. The other two keep their last values beyond their ends.

    Parameters
    ----------
    lamps : wavelengths in nm, and the spectral irradiance E at each, in any unit.
    absorber : wavelengths in nm, and the collector's τα at each, in any unit.
    pyranometer : wavelengths in nm, and its response R at each. By default it is even.

    References
    ----------
    ISO 9806, on solar simulators. ASTM G173, for the spectrum.

    Examples
    --------
    >>> even_light = [300, 2500], [1, 1]
    >>> selective = [300, 1500, 1501, 2500], [0.9, 0.9, 0.3, 0.3]
    >>> print(f"{spectral_factor(even_light, selective):.2f}")
    0.74
    """
    wavelength, sun = _sunlight()
    light = _at(wavelength, lamps, beyond=0.0)
    sun = sun * _spanned(wavelength, lamps[0])
    response = _at(wavelength, pyranometer) if pyranometer else 1.0
    absorbed, read = (
        np.trapezoid(weight * light, wavelength) / np.trapezoid(weight * sun, wavelength)
        for weight in (_at(wavelength, absorber), response)
    )
    return float(absorbed / read)


def share_of_sunlight(wavelengths: ArrayLike) -> float:
    """Return the share of the sun's energy that lies within these wavelengths, in nm."""
    wavelength, sun = _sunlight()
    within = np.trapezoid(sun * _spanned(wavelength, wavelengths), wavelength)
    return float(within / np.trapezoid(sun, wavelength))


def _sunlight() -> tuple[Floats, Floats]:
    from pvlib.spectrum import get_reference_spectra

    spectrum = get_reference_spectra()["global"]
    return spectrum.index.to_numpy(), spectrum.to_numpy()


def _spanned(wavelength: Floats, by: ArrayLike) -> Floats:
    ends = np.asarray(by, dtype=np.float64)
    return np.where((wavelength >= ends.min()) & (wavelength <= ends.max()), 1.0, 0.0)


def _at(wavelength: Floats, spectrum: Spectrum, beyond: float | None = None) -> Floats:
    """Return the mean about each wavelength, so that a lamp's narrow lines keep their energy."""
    from scipy.integrate import cumulative_trapezoid

    known, values = as_columns(wavelengths=spectrum[0], values=spectrum[1])
    order = np.argsort(known)
    edges = np.r_[wavelength[0], (wavelength[1:] + wavelength[:-1]) / 2, wavelength[-1]]
    fine = np.union1d(edges, known)
    on_fine = np.interp(fine, known[order], values[order], left=beyond, right=beyond)
    running = np.interp(edges, fine, cumulative_trapezoid(on_fine, fine, initial=0))
    return np.asarray(np.diff(running) / np.diff(edges))
