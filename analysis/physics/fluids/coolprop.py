"""Fluids by name, sampled from CoolProp once and then cached, since its import takes seconds."""

import ctypes
import os
import re
import sys
from contextlib import ExitStack, suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from platformdirs import user_cache_path

from analysis.base.cache import cache_name, keep, recall
from analysis.base.errors import InputError, suggest
from analysis.physics.fluids.properties import Fluid, Property
from analysis.physics.heat import KELVIN

ATMOSPHERE = 101325.0  # Pa
_COMMON_NAMES = {
    "water": "Water",
    "ethylene glycol": "MEG",
    "propylene glycol": "MPG",
    "Syltherm 800": "S800",
    "Therminol 66": "T66",
}
_BY_VOLUME = re.compile("AEG|AKF|AL|AN|APG|GKN|PK2|PKL|ZAC|ZFC|ZLC|ZM|ZMC")


@cache
def named_fluid(name: str, mass_fraction: float | None = None) -> Fluid:
    """Return a fluid, whose properties are functions of the temperature in °C.

        heat_capacity(T) in J/(kg·K), density(T) in kg/m³, and viscosity(T) in Pa·s

    A liquid is under just enough pressure not to boil, and a gas at one atmosphere. The properties
    are extrapolated by up to 40 K beyond CoolProp's range, and are NaN beyond that.

    Parameters
    ----------
    name : such as "water", "propylene glycol" or "air", or any other name that CoolProp knows.
    mass_fraction : of what is mixed with water, as a share.

    References
    ----------
    Bell, Wronski, Quoilin and Lemort, Pure and Pseudo-pure Fluid Thermophysical Property
    Evaluation and the Open-Source Thermophysical Property Library CoolProp.

    Examples
    --------
    >>> print(named_fluid("water").heat_capacity([20, 80]).round())
    [4184. 4197.]
    """
    path = user_cache_path("heliorig") / cache_name("CoolProp", __file__, name, mass_fraction)
    with suppress(KeyError, TypeError):
        return Fluid.from_document(recall(path))
    label = name if mass_fraction is None else f"{name}, {100 * mass_fraction:g}% by mass"
    fluid = _sample(label, coolprop_name(name, mass_fraction))
    keep(path, fluid.to_document())
    return fluid


def import_quietly() -> None:
    """CoolProp's own code prints a line if told to start quickly, which would spoil any JSON."""
    with ExitStack() as undo:
        with suppress(OSError), Path(os.devnull).open("wb") as nowhere:  # there may be no stdout
            undo.callback(os.close, kept := os.dup(1))
            undo.callback(os.dup2, kept, 1)
            # C holds back what it prints to a pipe or a file, and would write it at the exit.
            flush = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush
            flush(None)
            undo.callback(flush, None)
            os.dup2(nowhere.fileno(), 1)
        import_module("CoolProp.CoolProp")


def coolprop_name(name: str, mass_fraction: float | None) -> str:
    import_quietly()
    from CoolProp.CoolProp import get_global_param_string

    def listed(kind: str) -> list[str]:
        return str(get_global_param_string(kind)).split(",")

    mixtures = listed("incompressible_list_solution")
    known = {n: f"INCOMP::{n}" for n in (*mixtures, *listed("incompressible_list_pure"))}
    known |= {n: n for n in listed("fluids_list")}
    by_folded = {_folded(n): full for n, full in known.items()}
    by_folded |= {_folded(full): full for full in known.values()}
    # Last, or "propylene glycol" would be taken for CoolProp's pure PropyleneGlycol.
    by_folded |= {_folded(common): known[n] for common, n in _COMMON_NAMES.items()}

    stem, fraction = re.fullmatch(r"(.*?)(\[[\d.]+\]|-[\d.]+%)?", name.strip(), re.S).groups()  # type: ignore[union-attr]
    full = known.get(stem) or by_folded.get(_folded(stem))
    if full is None:
        raise InputError(
            f"the fluid '{name}' is not known; {suggest(name, [*_COMMON_NAMES, *known])} "
            "For a fluid of your own, add [fluid.heat_capacity] and [fluid.density] tables"
        )
    is_mixture = full.removeprefix("INCOMP::") in mixtures
    fractions_given = (mass_fraction is not None) + (fraction is not None)
    if is_mixture and fractions_given != 1:
        raise InputError(f"{stem} is mixed with water: give its share once, as mass_fraction = 0.4")
    if not is_mixture and fractions_given:
        raise InputError(f"{stem} is a pure fluid: remove the mass fraction")
    if mass_fraction is not None and _BY_VOLUME.fullmatch(full.removeprefix("INCOMP::")):
        raise InputError(f"CoolProp mixes {stem} by volume: write the name as {stem}[0.4]")
    return full + (fraction or (f"[{mass_fraction}]" if is_mixture else ""))


def _folded(name: str) -> str:
    return re.sub(r"[\s_-]", "", name).casefold()


def look_up(fluid: str, key: str, *state: Any) -> float:
    """Return NaN for what CoolProp does not know."""
    from CoolProp.CoolProp import PropsSI

    try:
        return float(PropsSI(key, *(*state, fluid)))
    except ValueError:
        return np.nan


def _sample(label: str, fluid: str) -> Fluid:
    """Sample each kelvin: liquids under just enough pressure, permanent gases at one atmosphere."""
    low, high = max(look_up(fluid, "Tmin"), KELVIN - 70), min(look_up(fluid, "Tmax"), KELVIN + 650)
    critical = look_up(fluid, "Tcrit")
    if critical > KELVIN:
        high = min(high, 0.95 * critical)  # beyond this, cp depends strongly on the pressure
    celsius = np.unique(np.r_[low - KELVIN, np.arange(-70, 651), high - KELVIN].round(2))
    celsius = celsius[(celsius >= round(low - KELVIN, 2)) & (celsius <= round(high - KELVIN, 2))]
    kelvin = np.clip(celsius + KELVIN, low, high)
    pressure = [np.fmax(ATMOSPHERE, 1.05 * look_up(fluid, "P", "T", t, "Q", 0)) for t in kelvin]

    def table(key: str) -> Property | None:
        values = np.array(
            [look_up(fluid, key, "T", t, "P", p) for t, p in zip(kelvin, pressure, strict=True)]
        )
        known = np.isfinite(values) & (values > 0)
        return (
            Property(celsius[known].tolist(), values[known].tolist()) if known.sum() > 1 else None
        )

    heat_capacity = table("C")
    if heat_capacity is None:
        raise InputError(f"CoolProp has no data for {label}; its glycols go up to 60 % by mass")
    return Fluid(label, heat_capacity, table("D"), table("V"), table("L"))
