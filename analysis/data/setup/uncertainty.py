"""The `[uncertainty]` section: what the certificates say of each calibration."""

from dataclasses import dataclass
from functools import cache, partial
from typing import Annotated, Any

import numpy as np
from pydantic import PlainValidator

from analysis.base.arrays import Floats
from analysis.base.errors import InputError
from analysis.base.toml import Document, Section, section_with
from analysis.base.units import conversion, split_quantity
from analysis.data.channels import CHANNELS, FLOWS, SHARE, Averaging

_UNITS = {"area": "m^2", "heat_capacity": "J/(kg*K)", "density": "kg/m^3"}
LIGHT_CORRECTIONS = ("light_map", "spectrum")  # of a simulator; each acts as the irradiance does
_UNITS |= dict.fromkeys(LIGHT_CORRECTIONS, "W/m^2")
RATIO = "emittance_ratio"  # which has no unit


@dataclass(frozen=True)
class StandardUncertainty:
    text: str
    value: float
    relative: bool

    def of(self, readings: Floats) -> Floats:
        return self.value * readings if self.relative else np.full_like(readings, self.value)


def standard_uncertainty(name: str, text: object) -> StandardUncertainty:
    if name == RATIO and isinstance(text, int | float) and not isinstance(text, bool) and text >= 0:
        return StandardUncertainty(str(text), float(text), relative=False)
    if name == RATIO and not str(text).endswith("%"):
        raise InputError('give a number such as 0.05, or a share such as "5 %"')
    target = SHARE if name == RATIO else _UNITS.get(name) or CHANNELS[name].difference_unit
    if isinstance(text, int | float) and target not in ("delta_degC", "deg"):
        raise InputError(f'{text} needs its unit, in quotes: a share such as "1.5 %", or {target}')
    number, unit = split_quantity(text, target)
    if number < 0:
        raise InputError("an uncertainty cannot be negative")
    if unit == "%":
        return StandardUncertainty(str(text), number / 100, relative=True)
    return StandardUncertainty(str(text), conversion(unit, target)(number), relative=False)


def checked_uncertainties(table: object) -> dict[str, StandardUncertainty]:
    """Each is a standard uncertainty (k = 1), which all points share."""
    return {name: stated for name, stated in uncertainty_keys().model_validate(table) if stated}


def uncertainty_keys() -> type[Section]:
    """The incidence stands for its projections too."""
    means = (c.name for c in CHANNELS.values() if c.averaging is Averaging.MEAN and not c.is_flag)
    return _section(*means, "incidence", *_UNITS, RATIO)


@cache
def _section(*names: str) -> type[Section]:
    checks = {name: PlainValidator(partial(standard_uncertainty, name)) for name in names}
    return section_with(Section, {n: (Annotated[Any, check], None) for n, check in checks.items()})


Uncertainties = Annotated[dict[str, StandardUncertainty], PlainValidator(checked_uncertainties)]


def restated(section: Document, changes: Document) -> Document:
    """Lay one file's keys over another's. The two flows name one meter, so either replaces both."""
    replaced = FLOWS if changes.keys() & set(FLOWS) else ()
    return {**{key: value for key, value in section.items() if key not in replaced}, **changes}
