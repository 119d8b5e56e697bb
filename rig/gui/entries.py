"""The quantities in a form's fields, in the units that the operator has chosen."""

import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from analysis.base.display_units import Units
from analysis.base.errors import InputError
from analysis.base.units import conversion, convertible

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)"
_WRITTEN = re.compile(r"(?P<rise>[-+] *)?(?P<number>\d[\d.]*(?:[eE][-+]?\d+)?) *(?P<unit>[^,;]*)")
_CUSTOMARY = re.compile(r"ft|lb|Btu|gpm|gal|cfm|mph|F\b", re.IGNORECASE)
_DIGITS = 5


class Quantity(NamedTuple):
    forms: tuple[tuple[str, str], ...]  # each in SI and in US units, as a file writes them
    symbol: str = ""  # in SI. With none, a bare number could mean several things, and is refused

    def label(self, units: Units) -> str:
        return units.label(self.symbol)


AREA = Quantity((("m^2", "ft^2"),), "m²")
IRRADIANCE = Quantity((("W/m^2", "Btu/(h*ft^2)"),), "W/m²")
SPEED = Quantity((("m/s", "mph"),), "m/s")
TEMPERATURE = Quantity((("degC", "degF"),), "°C")
FLOW = Quantity(
    (
        ("kg/s", "lb/h"),
        ("kg/(s*m^2)", "lb/(h*ft^2)"),
        ("L/min", "gpm"),
        ("L/(min*m^2)", "gpm/ft^2"),
    )
)


def completed(item: str, quantity: Quantity, units: Units) -> str:
    """Give a bare number the unit that the field's label shows."""
    if not (quantity.symbol and re.fullmatch(_NUMBER, item)):
        return item
    return f"{item} {quantity.forms[0][units is Units.US]}"


def in_units(entry: str, quantity: Quantity, units: Units) -> str:
    """Convert each quantity that is written in the other system. The rest stays as it is."""
    is_us = units is Units.US

    def converted(found: re.Match[str]) -> str:
        unit, sign = found["unit"].strip(), found["rise"] or ""
        if not unit or bool(_CUSTOMARY.search(unit)) == is_us:
            return found[0]
        with suppress(InputError, ValueError):  # the test's check says what is wrong with it
            if entry[: found.start()].rstrip().casefold().endswith("ambient"):
                kelvins = conversion(unit, "delta_degC")(float(found["number"]))
                return (
                    f"{sign}{_figure(kelvins * 1.8)} degF"
                    if is_us
                    else f"{sign}{_figure(kelvins)} K"
                )
            number = float(sign.strip() + found["number"])
            for form in quantity.forms:
                if convertible(unit, form[0]):
                    way_back = conversion(form[is_us], form[0])
                    value = (conversion(unit, form[0])(number) - way_back.offset) / way_back.scale
                    return f"{_figure(value)} {form[is_us]}"
        return found[0]

    return _WRITTEN.sub(converted, entry)


def _figure(value: float) -> str:
    return np.format_float_positional(round(value, 9) + 0.0, _DIGITS, fractional=False, trim="-")
