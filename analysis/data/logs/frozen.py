"""Rows in which a logger repeats its last readings, as when it has lost its instruments."""

import numpy as np

from analysis.base.arrays import Floats, runs_of
from analysis.base.notices import Notice
from analysis.base.phrases import count, duration, some
from analysis.data.channels import FLOWS, FLUID_TEMPERATURES, LIGHT
from analysis.data.setup.sections import Setup
from analysis.physics.heat import DARK

_WATCHED = (*FLUID_TEMPERATURES, "t_amb", *LIGHT, *FLOWS, "wind")
_LEAST_TIME = 300.0  # s; a calm rig with coarse sensors can rest for less
_BRIDGED = 1800.0  # s; for so long, the last reading will do for the net heat
_LIVELY_CHANNELS = 3  # that change in most other rows
_LONGER = 3  # times the usual rest, where a logger is quicker than its instruments
_BY_CHANCE = 1e-3  # in the whole log


def without_frozen_rows(
    readings: dict[str, Floats], setup: Setup, warnings: list[Notice]
) -> dict[str, Floats]:
    """Return the channels that change, where all of them rest beyond chance.

    Such rows get `exclude`. In a long spell they also lose their readings, and so their heat.
    """
    logged = setup.channels.readings if setup.channels else {}
    names = [name for name in _WATCHED if name in logged]
    if "time" not in readings or len(names) < _LIVELY_CHANNELS:
        return {}
    time, light = readings["time"], readings.get("irradiance", readings.get("beam"))
    rests = np.array([readings[name][1:] == readings[name][:-1] for name in names])
    lit = (np.asarray(light) >= DARK)[1:]  # in the dark, sound sensors may rest for hours
    repeats = rests.all(axis=0) & lit
    firsts, lasts = runs_of(repeats)
    steps = int((moving := lit & ~repeats).sum())
    if not (firsts.size and steps):
        return {}
    shares = (rests[:, moving].sum(axis=1) + 1) / (steps + 1)
    lengths = lasts - firsts
    usual = np.median(np.r_[lengths, np.zeros(max(0, steps - lengths.size))])
    frozen = (
        (time[lasts] - time[firsts] >= _LEAST_TIME)
        & (lengths > _LONGER * usual)
        & (steps * np.prod(shares) ** lengths < _BY_CHANCE)
    )
    if (shares < 0.5).sum() < _LIVELY_CHANNELS or not frozen.any():
        return {}
    is_frozen, is_lost = np.zeros((2, time.size), dtype=bool)
    for first, last in zip(firsts[frozen], lasts[frozen], strict=True):
        is_frozen[first + 1 : last + 1] = True
        is_lost[first + 1 : last + 1] = time[last] - time[first] > _BRIDGED
    spells = (
        f"{duration(time[last] - time[first])} from {duration(time[first] - time[0])} into the log"
        for first, last in zip(firsts[frozen], lasts[frozen], strict=True)
    )
    warnings.append(
        Notice(
            "frozen-rows",
            f"The analysis has left out {count(int(is_frozen.sum()), 'frozen row')}, in which "
            f"every sensor repeats the row before exactly ({some(spells, 3)}).",
        )
    )
    kept = {name: np.where(is_lost, np.nan, readings[name]) for name in names}
    return kept | {"exclude": np.where(is_frozen, 1.0, readings.get("exclude", 0.0))}
