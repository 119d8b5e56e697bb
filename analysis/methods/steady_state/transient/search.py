"""Finding decays from the channels alone: the light goes off, or the pump stops in the dark."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.base.arrays import Flags, Floats, floats
from analysis.base.errors import UnsupportedError
from analysis.data.channels import STAGNANT
from analysis.data.sampling import GAP, row_durations
from analysis.methods.steady_state.curves import excess_temperature
from analysis.methods.steady_state.zero import TRULY_DARK
from analysis.physics.heat import DARK

BRIGHT = 200.0  # W/m² before a decay with flow
SUDDEN = 45.0  # s from full light to dark, which leaves room for a slow pyranometer
COMING = 120.0  # s in which lamps must have come from dark to their level
BEFORE = 300.0  # s of light in which the collector must have been steady
AT_AMBIENT = 3.0  # K between inlet and air, for a decay with flow
INLET_BAND = 1.0  # K
FLOW_BAND = 0.10
LIGHT_BAND = 0.05
AMBIENT_BAND = 2.0  # K
WARM = 8.0  # K above the air, for a decay with no flow
LONGEST = 12 * 3600.0  # s

_NEEDED = ["t_in", "t_out", "t_amb", "irradiance", "mass_flow", "power"]
_SWITCHES = ["shutter_open", "lamps_on"]  # which end the light at once, whatever the sensor shows


@dataclass(frozen=True)
class LightOff:
    """The steady rows in the light, and the rows after them while flow and inlet held."""

    lit: pd.DataFrame
    dark: pd.DataFrame


@dataclass(frozen=True)
class Uncovering:
    """The last rows under a cover, and those after them while light, flow and inlet held."""

    covered: pd.DataFrame
    lit: pd.DataFrame
    coming: pd.DataFrame  # the rows between the two, in which the light was still growing
    is_declared: bool  # by `covered`; else the irradiance shows it


def uncoverings(rows: pd.DataFrame, area: float) -> Iterator[Uncovering]:
    """Yield each end of a cover, and each sudden start of bright light, with flow."""
    rows = _usable(rows, _NEEDED)
    time, light = floats(rows, "time"), floats(rows, "irradiance")
    covered = floats(rows, "covered") == 1 if "covered" in rows else np.zeros(len(rows), dtype=bool)
    dark, unbroken = covered | (light <= TRULY_DARK), _unbroken(time)
    for first in filter(None, _onsets(~dark)):
        is_declared = bool(covered[first - 1])
        full = first if is_declared else int(time.searchsorted(time[first] + COMING))
        level = float(np.median(light[full : full + 5])) if full < time.size else 0.0
        if level < BRIGHT:
            continue
        last_minutes = slice(min(int(time.searchsorted(time[first] - BEFORE)), first - 1), first)
        before = rows.iloc[last_minutes][dark[last_minutes]]
        after = slice(first, int(time.searchsorted(time[first] + LONGEST)))
        is_level = np.abs(light[after] - level) <= LIGHT_BAND * level
        growing = int(np.flatnonzero(~is_level[: full - first]).max(initial=-1)) + 1
        is_level[:growing] = True
        holds = unbroken[after] & _loop_holds(rows.iloc[after], before) & is_level
        held = _while(holds, rows.iloc[after])
        if len(held) > growing and before["mass_flow"].min() >= STAGNANT * area:
            yield Uncovering(before, held.iloc[growing:], held.iloc[:growing], is_declared)


def light_offs(rows: pd.DataFrame, area: float) -> Iterator[LightOff]:
    """Yield each sudden end of bright light, with flow and with the inlet near ambient."""
    rows = _usable(rows, _NEEDED)
    time, irradiance = floats(rows, "time"), floats(rows, "irradiance")
    flow, unbroken = floats(rows, "mass_flow"), _unbroken(time)
    for first_dark in _onsets(irradiance < DARK):
        if not first_dark:
            continue
        start = min(np.searchsorted(time, time[first_dark] - SUDDEN - BEFORE), first_dark - 1)
        level = np.median(irradiance[start:first_dark])
        last_lit = start + np.flatnonzero(irradiance[start:first_dark] >= 0.95 * level)[-1]
        sudden = first_dark - last_lit <= 2 or time[first_dark] - time[last_lit] <= SUDDEN
        sudden |= bool((rows.filter(_SWITCHES).iloc[first_dark] == 0).any())
        lit = rows.iloc[np.searchsorted(time, time[last_lit] - BEFORE) : last_lit + 1]
        if (
            level < BRIGHT
            or not (sudden and unbroken[last_lit + 1 : first_dark + 1].all())
            or flow[last_lit] < STAGNANT * area
            or abs(excess_temperature(lit).mean()) > AT_AMBIENT
        ):
            continue
        after = slice(last_lit + 1, int(np.searchsorted(time, time[last_lit] + LONGEST)))
        held = unbroken[after] & ((irradiance[after] < DARK) | (time[after] < time[first_dark]))
        held &= _loop_holds(rows.iloc[after], lit)
        if held[:1].any():  # else the pump stopped too, and this is the other kind of decay
            yield LightOff(lit, _while(held, rows.iloc[after]))


def pump_offs(rows: pd.DataFrame, area: float) -> Iterator[pd.DataFrame]:
    """Yield each stretch in which a warm collector stands in the dark with no flow."""
    rows = _usable(rows, ["t_out", "t_amb", "irradiance", "mass_flow"])
    time, ambient = floats(rows, "time"), floats(rows, "t_amb")
    idle = (floats(rows, "irradiance") < DARK) & (floats(rows, "mass_flow") < STAGNANT * area)
    warm = excess_temperature(rows, "t_out") >= WARM
    unbroken = _unbroken(time)
    for first in _onsets(idle):
        after = slice(first, int(np.searchsorted(time, time[first] + LONGEST)))
        held = idle[after] & (np.abs(ambient[after] - ambient[first]) <= AMBIENT_BAND)
        held[1:] &= unbroken[after][1:]
        if warm[first]:
            yield _while(held, rows.iloc[after])


def require_darkness(rows: pd.DataFrame) -> None:
    """Light that is left holds the outlet up, and makes a decay look slower than it is."""
    if (left := float(rows["irradiance"].median())) > TRULY_DARK:
        raise UnsupportedError(
            f"{left:.0f} W/m² still fall on the collector, and a cooling test needs "
            f"{TRULY_DARK:.0f} W/m² or less"
        )


def _loop_holds(rows: pd.DataFrame, before: pd.DataFrame) -> Flags:
    flow, inlet = (before[name].mean() for name in ("mass_flow", "t_in"))
    is_same_flow = np.abs(floats(rows, "mass_flow") - flow) <= FLOW_BAND * flow
    return np.asarray(is_same_flow & (np.abs(floats(rows, "t_in") - inlet) <= INLET_BAND))


def _usable(rows: pd.DataFrame, needed: list[str]) -> pd.DataFrame:
    usable = rows[needed].notna().all(axis=1)
    if "include" in rows:
        usable &= rows["include"] == 1
    if "exclude" in rows:
        usable &= rows["exclude"] == 0
    return rows[usable]


def _unbroken(time: Floats) -> Flags:
    """Mark the rows that follow the one before with no gap."""
    return np.diff(time, prepend=time[:1]) <= GAP * np.roll(row_durations(time), 1)


def _onsets(marked: Flags) -> list[int]:
    return np.flatnonzero(np.diff(marked.astype(int), prepend=0) > 0).tolist()


def _while(held: Flags, rows: pd.DataFrame) -> pd.DataFrame:
    return rows if held.all() else rows.iloc[: int(np.argmin(held))]
