"""The light on a collector's aperture, for each way of mounting it."""

from dataclasses import dataclass

import numpy as np

from analysis.annual.year import Year
from analysis.base.arrays import Floats
from analysis.physics.geometry import IncidenceAngles, incidence_angles

MOUNTS = ("fixed", "polar", "east-west", "north-south", "two-axis")
ONE_AXIS = MOUNTS[1:4]
SKY_MODELS = ("isotropic", "hay-davies", "perez")


@dataclass(frozen=True)
class Mounting:
    """Only a fixed mount has a tilt and an azimuth of its own."""

    mount: str
    tilt: float = 0.0
    azimuth: float = 180.0

    def __str__(self) -> str:
        if self.mount == "fixed":
            return f"{self.tilt:.0f}°, facing {self.azimuth:.0f}°" if self.tilt else "level"
        return self.mount if self.mount == "two-axis" else f"{self.mount} axis"


@dataclass(frozen=True)
class Light:
    """W/m² of aperture. The `angles` are for tubes up the slope, or along a tracker's one axis."""

    beam: Floats
    sky: Floats
    ground: Floats
    tilt: Floats
    angles: IncidenceAngles

    @property
    def total(self) -> Floats:
        return self.beam + self.sky + self.ground


def light_on(mounting: Mounting, year: Year, albedo: float, sky_model: str = "isotropic") -> Light:
    """The light from around the sun counts as the sky's. The ground reflects the global light."""
    from pvlib import irradiance

    tilt, azimuth = orientation(mounting, year.site.latitude, year.zenith, year.azimuth)
    angles = IncidenceAngles(*np.abs(incidence_angles(year.zenith, year.azimuth, tilt, azimuth)))
    if mounting.mount in ONE_AXIS:
        angles = angles._replace(longitudinal=angles.incidence, transversal=0 * angles.incidence)
    return Light(
        beam=year.dni * np.maximum(np.cos(np.radians(angles.incidence)), 0),
        sky=_from_the_sky(sky_model, tilt, azimuth, year),
        ground=irradiance.get_ground_diffuse(tilt, year.ghi, albedo),
        tilt=tilt,
        angles=angles,
    )


def _from_the_sky(model: str, tilt: Floats, azimuth: Floats, year: Year) -> Floats:
    """With the sun below the horizon, every sky is even."""
    from pvlib import irradiance

    even: Floats = irradiance.isotropic(tilt, year.dhi)
    if model == "isotropic":
        return even
    day = np.arange(year.dhi.size) // 24 + 1
    hourly = (tilt, azimuth, year.zenith, year.azimuth, year.dni, year.ghi, year.dhi)
    with np.errstate(invalid="ignore", divide="ignore"):  # Perez divides by the diffuse light
        uneven = irradiance.get_sky_diffuse(
            *(values.ravel() for values in hourly),
            dni_extra=irradiance.get_extra_radiation(day),
            model=model.replace("-", ""),
        ).reshape(even.shape)
    return np.where((year.zenith < 90) & np.isfinite(uneven), uneven, even)


def orientation(
    mounting: Mounting, latitude: float, zenith: Floats, azimuth: Floats
) -> tuple[Floats, Floats]:
    """Return the aperture's tilt and azimuth. A tracker turns freely, and lies level at night."""
    from pvlib.tracking import singleaxis

    if mounting.mount == "fixed":
        return np.full_like(zenith, mounting.tilt), np.full_like(zenith, mounting.azimuth)
    if mounting.mount == "two-axis":
        return np.where(zenith < 90, zenith, 0.0), azimuth
    axes = {
        "polar": (abs(latitude), equator(latitude)),
        "east-west": (0, 90),
        "north-south": (0, 0),
    }
    turned = singleaxis(
        zenith.ravel(), azimuth.ravel(), *axes[mounting.mount], max_angle=180, backtrack=False
    )
    tilt, facing = (np.nan_to_num(turned[key]) for key in ("surface_tilt", "surface_azimuth"))
    return tilt.reshape(zenith.shape), facing.reshape(zenith.shape)


def equator(latitude: float) -> float:
    """Return the azimuth that faces it."""
    return 180.0 if latitude >= 0 else 0.0


def equivalent_angles(tilt: Floats) -> tuple[Floats, Floats]:
    """Return the incidences at which a beam passes a cover as the sky's and the ground's light do.

    The fits are Brandemuehl and Beckman's.
    """
    return 59.7 - 0.1388 * tilt + 0.001497 * tilt**2, 90 - 0.5788 * tilt + 0.002693 * tilt**2
