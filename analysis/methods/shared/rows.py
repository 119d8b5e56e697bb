"""The rows of a log in which the bare collector was at work."""

import numpy as np
import pandas as pd

from analysis.base.arrays import Flags, Floats, floats
from analysis.base.errors import InputError, UnsupportedError
from analysis.base.notices import Notice
from analysis.data.channels import FLUID_TEMPERATURES, PLANES, STAGNANT, in_words
from analysis.data.dataset import Dataset
from analysis.data.declared import seconds_at
from analysis.data.derived import air_channels
from analysis.data.sampling import row_durations
from analysis.data.setup.span import Moment
from analysis.data.sun import sun_angles
from analysis.physics.heat import DARK
from analysis.physics.iam import STEEPEST

_ANGLES = ("incidence", *PLANES)
_NEEDED = (*FLUID_TEMPERATURES, "t_amb", "irradiance", "mass_flow", "power")
_OPTIONAL = ("beam", "diffuse", "wind", "long_wave", *_ANGLES)
_SUN_EVERY = 600.0  # s
_MOSTLY = 0.5  # of the rows; a sensor that read in fewer costs more rows than its terms are worth


def operating_rows(data: Dataset, wanted: Flags, warnings: list[Notice]) -> pd.DataFrame:
    """Return the `wanted` rows that have flow and every reading, and that the log does not exclude.

    They gain `stretch`, which numbers each unbroken run of rows, and `pumped_for` in seconds.
    """
    time = floats(data.rows, "time")
    flow, least = floats(data.rows, "mass_flow"), STAGNANT * data.setup.collector.area
    barred = ~wanted | (flow < least) | _flagged(data.rows)
    stopped_at = np.maximum.accumulate(np.where(flow < least, time, -np.inf))
    names = "time", *_NEEDED, *_OPTIONAL, *air_channels(data.rows, data.fluid)
    rows = data.rows.loc[~barred, [name for name in names if name in data.rows]]
    rows = _without_patchy_channels(rows, warnings).assign(
        pumped_for=(time - stopped_at)[~barred], breaks=np.cumsum(barred)[~barred]
    )
    rows = rows.dropna()
    if len(rows) < 2:
        raise UnsupportedError("there are no rows with flow and a valid reading of every sensor")
    rows = _with_angles(rows, data, warnings)
    steep = (floats(rows, "incidence") > STEEPEST) & (beam_of(rows) >= DARK)
    rows = rows.assign(breaks=rows["breaks"] + np.cumsum(steep))[~steep]
    if len(rows) < 2:
        raise UnsupportedError(f"the incidence angle is never under {STEEPEST:.0f}°")
    time = floats(rows, "time")
    broken = (np.diff(rows["breaks"]) > 0) | (np.diff(time) > row_durations(time)[:-1])
    stretch = np.cumsum(np.r_[False, broken])
    return rows.drop(columns="breaks").assign(stretch=stretch).reset_index(drop=True)


def beam_of(rows: pd.DataFrame) -> Floats:
    """With neither a beam nor a diffuse channel, all the light counts as beam."""
    if "beam" in rows:
        return floats(rows, "beam")
    return floats(rows, "irradiance") - (floats(rows, "diffuse") if "diffuse" in rows else 0.0)


def within(span: list[Moment] | None, time: Floats, data: Dataset) -> Flags:
    """Mark the times from the span's start until just before its end. None is all the time."""
    if span is None:
        return np.full(time.size, True)
    start, end = (seconds_at(moment, data) for moment in span)
    return (time >= start) & (time < end)


def _flagged(rows: pd.DataFrame) -> Flags:
    allowed = {"include": 1, "exclude": 0, "boosters": 0}
    flagged = np.full(len(rows), False)
    for name in allowed.keys() & set(rows.columns):
        flagged |= floats(rows, name) != allowed[name]
    return flagged


def _without_patchy_channels(rows: pd.DataFrame, warnings: list[Notice]) -> pd.DataFrame:
    valid = rows["power"].count()
    patchy = [n for n in ("wind", "long_wave") if n in rows and rows[n].count() < _MOSTLY * valid]
    warnings += (
        Notice(
            "patchy-channel",
            f"The {in_words(name)} is missing in most rows, and was not used.",
            advice=f"Check channel {name}.",
        )
        for name in patchy
    )
    return rows.drop(columns=patchy)


def _with_angles(rows: pd.DataFrame, data: Dataset, warnings: list[Notice]) -> pd.DataFrame:
    """A channel outranks the sun's position. East of normal counts as west does."""
    setup = data.setup
    angles = {name: floats(rows, name) for name in _ANGLES if name in rows}
    needed = _ANGLES if setup.analysis.modifier == "biaxial" else ("incidence",)
    if set(needed) - set(angles) and setup.site and setup.mount:
        from_sun = sun_angles(data, floats(rows, "time"), _SUN_EVERY).as_channels()
        angles = {name: from_sun[name] for name in needed} | angles
    if setup.analysis.modifier == "biaxial" and set(needed) - set(angles):
        raise InputError(
            f"A biaxial modifier needs the channels {' and '.join(PLANES)}, or [site] and [mount]."
        )
    if "incidence" not in angles:
        angles["incidence"] = np.zeros(len(rows))
        if data.outdoors:
            warnings.append(
                Notice(
                    "incidence-assumed",
                    "The incidence angle is not known, and is taken as 0°.",
                    advice=(
                        "Unless the collector tracked the sun, add [site] and [mount], or an "
                        "incidence channel."
                    ),
                )
            )
    return rows.assign(**{name: np.abs(values) for name, values in angles.items()})
