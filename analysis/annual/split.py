"""Beam and diffuse light, from whichever of the three irradiances were measured."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from analysis.base.arrays import Floats, floats
from analysis.base.errors import InputError, suggest
from analysis.base.notices import Notice
from analysis.base.phrases import count

SPLITS = {"erbs": "Erbs's correlation", "disc": "the DISC model", "ota": "OTA's equation A-1"}
LOWEST_SUN = 87.0  # degrees of zenith; lower, dividing by its cosine only magnifies errors
MOST_IMBALANCE = 0.1
# Boes's constants as OTA averages them, for kW/m².
_SLOPE, _INTERCEPT, _DULL, _CLEAR, _MOST = 1.79, -0.55, 0.3, 0.85, 1.0


def ota_beam(clearness: Floats) -> Floats:
    """Return the direct normal irradiance in W/m² (OTA, eq. A-1)."""
    sloping = np.maximum(_SLOPE * clearness + _INTERCEPT, 0) * (clearness > _DULL)
    return 1000 * np.where(clearness > _CLEAR, _MOST, sloping)


def completed(hours: pd.DataFrame, split: str | None, warnings: list[Notice]) -> pd.DataFrame:
    """Fill ghi, dni and dhi from each other. A `split` that is named is used for every hour."""
    if split is not None and split not in SPLITS:
        raise InputError(f"The split '{split}' is not known; {suggest(split, SPLITS)}")
    zenith = floats(hours, "zenith")
    cosine, is_up = np.maximum(np.cos(np.radians(zenith)), 0), zenith < 90
    # Some files fill a column that they lack with zeros.
    ghi, dni, dhi = (
        floats(hours, name) + (0 if (hours[name] > 0).any() else np.nan)
        for name in ("ghi", "dni", "dhi")
    )
    warnings += _imbalance(ghi, dni * cosine + dhi)
    ghi = np.where(np.isnan(ghi), dni * cosine + dhi, ghi)
    if split:
        dni = dhi = np.full_like(ghi, np.nan)
    per_level = np.where(zenith < LOWEST_SUN, 1 / np.maximum(cosine, 1e-9), 0)
    dni = np.where(np.isnan(dni), np.maximum(ghi - dhi, 0) * per_level, dni)
    if (lacking := np.isnan(dni) & ~np.isnan(ghi) & is_up).any():
        estimate = _beam(ghi, zenith, pd.DatetimeIndex(hours.index), split or "erbs")
        dni = np.where(lacking, np.minimum(estimate, ghi * per_level), dni)
        warnings.append(
            Notice(
                "beam-estimated",
                f"The beam of {count(int(lacking.sum()), 'hour')} is estimated from the global "
                f"irradiance, by {SPLITS[split or 'erbs']}. That matters most to concentrators.",
            )
        )
    dni = np.where(is_up, dni, 0.0)
    dhi = np.where(np.isnan(dhi), np.maximum(ghi - dni * cosine, 0), dhi)  # OTA, eq. A-14
    ghi, dhi = (np.where(np.isnan(light) & ~is_up, 0.0, light) for light in (ghi, dhi))
    return hours.assign(ghi=ghi, dni=dni, dhi=dhi)


def _beam(ghi: Floats, zenith: Floats, when: pd.DatetimeIndex, split: str) -> Floats:
    from pvlib import irradiance

    day = when.day_of_year.to_numpy()
    if split == "ota":
        return ota_beam(
            irradiance.clearness_index(ghi, zenith, irradiance.get_extra_radiation(day))
        )
    model = irradiance.erbs if split == "erbs" else irradiance.disc
    return np.asarray(model(ghi, zenith, day)["dni"])


def _imbalance(measured: Floats, summed: Floats) -> Iterator[Notice]:
    both = np.isfinite(measured + summed)
    if measured[both].sum() > 0:
        excess = summed[both].sum() / measured[both].sum() - 1
        if abs(excess) > MOST_IMBALANCE:
            yield (
                Notice(
                    "light-does-not-add-up",
                    f"The beam and diffuse irradiance add up to {1 + excess:.0%} of the global.",
                    advice="Check that the beam is normal to the sun, and the others horizontal.",
                )
            )
