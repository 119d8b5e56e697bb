"""Temperatures that a log holds in ohms."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from analysis.base.arrays import Floats
from analysis.base.errors import InputError
from analysis.base.notices import Notice
from analysis.base.phrases import count
from analysis.data.channels import in_words
from analysis.data.setup.sections import Setup


def in_ohms(setup: Setup) -> list[str]:
    units = setup.channels.units if setup.channels else {}
    return [name for name, unit in units.items() if unit == "ohm"]


def from_ohms(
    readings: Mapping[str, Floats], setup: Setup, setup_path: Path, warnings: list[Notice]
) -> dict[str, Floats]:
    """Return those channels in °C, by the coefficients in their calibrations."""
    temperatures = {}
    for name in in_ohms(setup):
        thermometer = setup.calibration[name].thermometer if name in setup.calibration else None
        if thermometer is None:
            raise InputError(
                f"{setup_path}: channels.{name} is in ohms. Give its coefficients as platinum or "
                f"thermistor in [calibration.{name}]."
            )
        temperatures[name] = thermometer.celsius(readings[name])
        is_lost = np.isnan(temperatures[name])
        if unsound := int((is_lost & ~np.isnan(readings[name])).sum()):
            low, high = thermometer.sound_ohms
            fault = f"is outside {low:.0f} to {high:.0f} ohms in {count(unsound, 'row')}"
            if is_lost.all():
                raise InputError(
                    f"{setup_path}: {name} {fault}. Check its unit and its coefficients."
                )
            warnings.append(
                Notice(
                    "impossible-readings",
                    f"The {in_words(name)} sensor {fault}, as a shorted or open sensor is. Such "
                    "readings are left out.",
                    advice=f"Check the wiring of {name}.",
                )
            )
    return temperatures
