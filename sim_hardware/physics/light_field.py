"""Lamps whose light is uneven, and of another spectrum than the sun's."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sim_hardware.physics.specimens import Profile

_WAVELENGTHS = np.arange(280.0, 4000.0, 0.5)  # nm


def pyranometer_share(light: Mapping[str, Any]) -> float:
    """Return what the pyranometer reads, over the sunlight that would heat the collector alike.

    `light` is a test's own description of its lamps.
    """
    share, grid = 1.0, light.get("map") or {}
    if at_pyranometer := grid.get("reference") or light.get("reference"):
        share = float(np.mean(at_pyranometer) / np.mean(grid["irradiance"]))
    if light.get("lamp_spectrum") and light.get("absorber_spectrum"):
        from pvlib.spectrum import get_reference_spectra

        sun = get_reference_spectra(_WAVELENGTHS)["global"].to_numpy()
        lamps = _sampled(light["lamp_spectrum"], beyond=0.0)
        absorbed = _sampled(light["absorber_spectrum"])
        response = light.get("pyranometer_spectrum")
        read = _sampled(response) if response else np.ones_like(sun)
        share *= float((read @ lamps) / (absorbed @ lamps) * (absorbed @ sun) / (read @ sun))
    return share


def _sampled(spectrum: Mapping[str, Any], beyond: float | None = None) -> Profile:
    wavelengths, values = np.transpose(
        sorted(zip(spectrum["wavelength"], spectrum["values"], strict=True))
    )
    return np.asarray(np.interp(_WAVELENGTHS, wavelengths, values, beyond, beyond))
