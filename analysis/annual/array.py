"""What an array loses, that one collector on a stand does not."""

import math
from dataclasses import replace
from typing import Annotated, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from analysis.annual.light import Light
from analysis.annual.year import Year
from analysis.base.errors import InputError
from analysis.base.quantities import Fraction, Length
from analysis.base.toml import Section
from analysis.design.focus import end_loss

LOSSES = ("optical", "piping", "dynamic", "pumping", "soiling", "availability")
# Bankston, Table 2.8
REDUCTIONS = {
    "flat-plate": (0.90, 0.90, 0.88, 0.95, 1.0, 0.97),
    "evacuated": (0.90, 0.90, 0.93, 0.95, 1.0, 0.97),
    "trough": (0.95, 0.98, 1.0, 0.98, 0.95, 0.90),
    "central-receiver": (1.0, 1.0, 1.0, 0.99, 0.95, 0.90),
}
NOT_IN_THE_REPORT = ("unglazed", "air")  # which take a flat plate's factors
REDUCTIONS |= dict.fromkeys(NOT_IN_THE_REPORT, REDUCTIONS["flat-plate"])
_LEAST_LIT = 0.1  # of a module's tube; with less, its K says little about a longer one


def _what_is_left(factor: float) -> float:
    if factor < 0.5:
        raise InputError(f"this is the share that is left; for such a loss, write {1 - factor:g}")
    return factor


_Share = Annotated[Fraction, Field(gt=0, le=1)]
_Factor = Annotated[_Share, AfterValidator(_what_is_left)]


class Rows(Section):
    """Long, parallel rows on level ground."""

    count: Annotated[int, Field(ge=1, strict=True)]
    ground_cover: _Share  # a row's width over the distance between rows

    def shaded(self, light: Light, year: Year) -> Light:
        """Return the mean over all rows, of which the first is free (Bankston, eqs. 17 and 18).

        A row behind it also sees less sky, and ground that is taken to lie in shade. It loses
        the same share of any sky as of an even one.
        """
        from pvlib.bifacial.utils import vf_row_sky_2d_integ

        on_the_ground = year.dni * np.maximum(np.cos(np.radians(year.zenith)), 0)
        seen = vf_row_sky_2d_integ(light.tilt.ravel(), self.ground_cover)
        in_the_open = (1 + np.cos(np.radians(light.tilt))) / 2
        behind = {
            "beam": np.minimum(light.beam, on_the_ground / self.ground_cover),
            "sky": light.sky * seen.reshape(year.dhi.shape) / in_the_open,
            "ground": 0.0,
        }
        count = self.count
        mean = {
            name: (getattr(light, name) + (count - 1) * w) / count for name, w in behind.items()
        }
        return replace(light, **mean)


class Trough(Section):
    focal_length: Length
    width: Length
    length: Length  # of an unbroken row
    tested_length: Length | None = None  # of the module, whose end loss its K holds already

    @model_validator(mode="after")
    def _check(self) -> Self:
        if min(self.length, self.tested_length or math.inf) < self.focal_length:
            raise InputError("a length is less than focal_length; check their units")
        return self

    def with_end_loss(self, light: Light, in_place_of: float | None = None) -> Light:
        """Take off the row's end loss, and give back that of the length `in_place_of`."""
        row, module = (
            1 - end_loss(self.focal_length, self.width, length, light.angles.incidence)
            for length in (self.length, in_place_of or math.inf)
        )
        return replace(light, beam=light.beam * row / np.maximum(module, _LEAST_LIT))


class Reductions(Section):
    """A factor that is given replaces the report's, for every kind of collector."""

    optical: _Factor | None = None
    piping: _Factor | None = None
    dynamic: _Factor | None = None
    pumping: _Factor | None = None
    soiling: _Factor | None = None
    availability: _Factor | None = None

    def net(self, kind: str, is_shaded: bool = False) -> float:
        """Shading that has been worked out hour by hour is not taken off again."""
        usual = dict(zip(LOSSES, REDUCTIONS[kind], strict=True))
        if is_shaded:
            usual["optical"] = 1.0
        return math.prod(getattr(self, name) or factor for name, factor in usual.items())
