"""The `[light]` section: how even a simulator's light is, and how its spectrum differs."""

from pathlib import Path
from typing import Annotated, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from analysis.base.errors import InputError
from analysis.base.quantities import Irradiance, Length
from analysis.base.toml import Document, Section

SPECTRA = ("lamp_spectrum", "absorber_spectrum", "pyranometer_spectrum")
MAP_KEYS = ("map", "reference", "spacing")
Grid = Annotated[list[Annotated[list[float], Field(min_length=1)]], Field(min_length=1)]

_DIMMEST = 0.1  # of the median; such a number is no reading of this light
_LEAST_POINTS = 4
_MOST_CORRECTION = 1.5  # times; beyond it, the two readings are in different units


class LightMap(Section):
    """Readings on an even grid over the collector."""

    irradiance: Grid
    reference: Grid | None = None  # what the test's pyranometer read at the same moments
    spacing: Length | None = None
    file: str = ""

    @model_validator(mode="after")
    def _check(self) -> Self:
        grids = [self.irradiance, *filter(None, [self.reference])]
        if len({(len(grid), len(row)) for grid in grids for row in grid}) > 1:
            raise InputError("every row of the map needs the same number of readings")
        if np.size(self.irradiance) < _LEAST_POINTS:
            raise InputError(f"a map needs at least {_LEAST_POINTS} readings")
        for grid in map(np.array, grids):
            usual = float(np.median(grid))
            for odd in grid[(grid <= _DIMMEST * usual) | (grid >= usual / _DIMMEST)]:
                raise InputError(
                    f"{self.file or 'the map'} holds {odd:g} among readings of about {usual:.4g}. "
                    "Remove whatever is not a reading, and check the decimal mark"
                )
        return self


class Spectrum(Section):
    wavelength: Annotated[list[float], Field(min_length=2)]  # nm
    values: list[float]
    file: str = ""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.values) != len(self.wavelength):
            raise InputError(f"{len(self.wavelength)} wavelengths but {len(self.values)} values")
        steps = np.diff(self.wavelength)
        if min(self.wavelength) < 100 or not ((steps >= 0).all() or (steps <= 0).all()):
            raise InputError("the first column must hold wavelengths, in order, in nm or µm")
        # A spectrometer's noise goes a little under zero.
        if not min(self.values) > -0.05 * max(self.values):
            raise InputError("the values must be positive")
        return self


def _as_table(rows: object) -> object:
    return {"irradiance": rows} if isinstance(rows, list) else rows


class Light(Section):
    map: Annotated[LightMap | None, BeforeValidator(_as_table)] = None
    reference: Irradiance | None = None  # what the test's pyranometer read during the map
    spacing: Length | None = None
    lamp_spectrum: Spectrum | None = None
    absorber_spectrum: Spectrum | None = None  # τα
    pyranometer_spectrum: Spectrum | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.map is None and (self.reference or self.spacing):
            raise InputError("reference and spacing describe a map: add map")
        if self.map and self.map.reference and self.reference:
            raise InputError("the map has its own column of reference readings: remove reference")
        if self.map and (reference := self.map.reference or self.reference):
            ratio = float(np.mean(self.map.irradiance) / np.mean(reference))
            if not 1 / _MOST_CORRECTION < ratio < _MOST_CORRECTION:
                raise InputError(
                    f"the map's mean is {ratio:.3g} times the reference. Give both in W/m²"
                )
        if self.absorber_spectrum and max(self.absorber_spectrum.values) > 100:
            raise InputError("absorber_spectrum is τα, as a share or in %")
        return self


def with_light_files(document: Document, source: Path) -> Document:
    """Put each file's numbers in the place of its name, so that a record can carry them."""
    section = document.get("light")
    if not isinstance(section, dict):
        return document
    from analysis.data.setup.light_files import read_map, read_spectrum

    readers = {"map": read_map, **dict.fromkeys(SPECTRA, read_spectrum)}
    tables = {
        key: readers[key](source.parent / name)
        for key, name in section.items()
        if key in readers and isinstance(name, str | Path)
    }
    return {**document, "light": {**section, **tables}}
