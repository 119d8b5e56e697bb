"""From what the pyranometer reads under lamps to the sunlight that would do the same."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from analysis.base.arrays import Floats
from analysis.base.notices import Notice
from analysis.data.channels import LIGHT
from analysis.data.dataset import Dataset
from analysis.data.profile import Profile
from analysis.data.setup.light import Light, Spectrum
from analysis.data.setup.uncertainty import standard_uncertainty
from analysis.physics.spectrum import share_of_sunlight, spectral_factor

LEAST_SPAN = 0.95  # of the sun's energy, within a spectrum's wavelengths


@dataclass(frozen=True)
class MapSummary:
    points: int
    mean: float  # W/m²
    lowest: float  # as a share of the mean, less 1
    highest: float
    deviations: Floats  # the same, for each point of the grid
    spacing: float | None
    factor: float | None  # the mean, over the pyranometer's reading

    @property
    def spread(self) -> float:
        return max(-self.lowest, self.highest)


@dataclass(frozen=True)
class SpectralCorrection:
    factor: float  # τα under the lamps, over that under the sun
    span: float  # the least share of the sun's energy that a spectrum spans
    applied: bool


@dataclass(frozen=True)
class SimulatorLight:
    factor: float  # by which every irradiance is multiplied
    map: MapSummary | None
    spectrum: SpectralCorrection | None


def simulator_light(light: Light, profile: Profile) -> SimulatorLight:
    mapped, spectrum = map_summary(light), _spectral_correction(light, profile)
    factor = (mapped and mapped.factor) or 1.0
    factor *= spectrum.factor if spectrum and spectrum.applied else 1.0
    return SimulatorLight(factor, mapped, spectrum)


def under_the_lamps(data: Dataset) -> Dataset:
    """Correct every irradiance. That moves the peak efficiency, and leaves the heat loss."""
    if (light := data.setup.light) is None:
        return data
    found = simulator_light(light, data.profile)
    data.warnings.extend(_notices(light, found, data))
    corrected = {name: data.rows[name] * found.factor for name in LIGHT if name in data.rows}
    stated = data.setup.uncertainty
    if found.map and found.map.factor:
        of_the_mean = 100 * found.map.deviations.std(ddof=1) / math.sqrt(found.map.points)
        stated = {"light_map": standard_uncertainty("light_map", f"{of_the_mean:.2f} %"), **stated}
    setup = data.setup.model_copy(update={"uncertainty": stated})
    return replace(data, rows=data.rows.assign(**corrected), setup=setup)


def without_spectral_factor(data: Dataset) -> tuple[Dataset, float]:
    """Also return that factor. It is the absorber's, and so does not hold for cells."""
    spectrum = _spectral_correction(data.setup.light, data.profile) if data.setup.light else None
    if not (spectrum and spectrum.applied):
        return data, 1.0
    as_read = {name: data.rows[name] / spectrum.factor for name in LIGHT if name in data.rows}
    return replace(data, rows=data.rows.assign(**as_read)), spectrum.factor


def map_summary(light: Light) -> MapSummary | None:
    """Each point is set against its own reference reading, which takes out the lamps' drift."""
    if light.map is None:
        return None
    readings, reference = np.array(light.map.irradiance), light.map.reference or light.reference
    shares = readings / np.array(reference or 1.0)
    deviations = shares / shares.mean() - 1
    return MapSummary(
        readings.size,
        float(readings.mean()),
        float(deviations.min()),
        float(deviations.max()),
        deviations,
        light.spacing or light.map.spacing,
        float(shares.mean()) if reference else None,
    )


def _spectral_correction(light: Light, profile: Profile) -> SpectralCorrection | None:
    lamps, absorber = light.lamp_spectrum, light.absorber_spectrum
    if not (lamps and absorber):
        return None
    span = min(share_of_sunlight(one.wavelength) for one in (lamps, absorber))
    if not span:
        return SpectralCorrection(math.nan, span, applied=False)
    response = _pairs(light.pyranometer_spectrum) if light.pyranometer_spectrum else None
    factor = spectral_factor(_pairs(lamps), _pairs(absorber), response)
    matters = abs(factor - 1) > profile.simulator.spectral_shift
    return SpectralCorrection(factor, span, applied=matters and span >= LEAST_SPAN)


def _pairs(spectrum: Spectrum) -> tuple[list[float], list[float]]:
    return spectrum.wavelength, spectrum.values


def _notices(light: Light, found: SimulatorLight, data: Dataset) -> Iterator[Notice]:
    if found.map and found.map.factor is None:
        yield Notice(
            "map-without-reference",
            "The irradiance is not corrected by the light map (the map of irradiance over the "
            "collector), since the pyranometer's reading during the mapping is not known.",
            advice="Give it as reference in [light].",
        )
    if bool(light.lamp_spectrum) != bool(light.absorber_spectrum):
        yield Notice(
            "spectrum-not-corrected",
            "The lamps' spectrum is not corrected for, since the spectra of the lamps and of the "
            "absorber are not both known.",
            advice="Give both lamp_spectrum and absorber_spectrum in [light].",
        )
    if found.spectrum and found.spectrum.span < LEAST_SPAN:
        yield Notice(
            "spectrum-not-corrected",
            "The lamps' spectrum is not corrected for, since one of the spectra spans only "
            f"{found.spectrum.span:.0%} of the sun's energy.",
            advice="Measure both from 300 to 2500 nm.",
        )
    if found.spectrum and found.spectrum.applied and data.setup.collector.pvt:
        yield Notice(
            "spectrum-of-the-cells",
            "The spectral correction is for the thermal results only. The cells respond to other "
            "wavelengths, so the electrical efficiency under the sun may differ.",
        )
