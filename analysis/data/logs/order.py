"""Rows into the order of time."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
import pandas as pd

from analysis.base.arrays import Floats, Indices
from analysis.base.errors import InputError
from analysis.base.notices import Notice
from analysis.base.phrases import count, duration
from analysis.data.logs.clock import HOUR, Basis, has_lost_its_hours

_TICKS = {1.0: "second", 60.0: "minute"}
_ADD_ZONE = (
    'If the clock changed there, add timezone = "Europe/Vienna" or the like to channels.time.'
)


def chronological(
    rows: pd.DataFrame,
    files: Indices,
    basis: Basis,
    name_row: Callable[[int], str],
    warnings: list[Notice],
) -> Indices:
    """Return the positions of the rows in order of time, each moment once.

    Rows that overlapping files repeat are dropped. Different readings for one stretch of time
    would be shuffled together by sorting, so they are refused. `files` numbers each row's file.
    """
    time = rows["time"].to_numpy()
    if undated := int(np.isnan(time).sum()):
        first = name_row(int(np.argmax(np.isnan(time))))
        warnings.append(
            Notice(
                "unreadable-times",
                f"The analysis has left out {count(undated, 'row')} with no readable time.",
                advice=f"The first is {first}.",
            )
        )
    kept = np.flatnonzero(~np.isnan(time))
    if (np.diff(time[kept] if undated else time) > 0).all():
        return kept
    # Only rows that share their time can be repeats, and comparing whole rows is dear.
    shared = kept[pd.Series(time[kept]).duplicated(keep=False).to_numpy()]
    kept = np.setdiff1d(kept, shared[rows.iloc[shared].duplicated().to_numpy()], assume_unique=True)
    if overlap := _first_overlap(time, kept):
        raise InputError(
            f"Time goes back at {name_row(overlap[1])}, and other readings cover the same "
            f"stretch. {_why_back(time, *overlap, files, basis)}"
        )
    steps = np.where(np.diff(files[kept]) == 0, np.diff(time[kept]), 0)
    if (steps < 0).any() and (steps > 0).any():  # newest first is an order too
        before, after = kept[np.argmax(steps < 0) :][:2]
        why = _why_back(time, before, after, files, basis)
        text = f"Time goes back at {name_row(after)}, so the log's rows were sorted."
        warnings.append(Notice("time-goes-back", text, advice=why))
    kept = kept[np.argsort(time[kept], kind="stable")]
    repeats = np.flatnonzero(np.diff(time[kept]) == 0) + 1
    if repeats.size:
        first = name_row(kept[repeats[0]])
        repeated = f"{count(repeats.size, 'row')} with the time of another"
        if repeats.size > min(max(2, 0.01 * kept.size), kept.size / 4):
            raise InputError(
                f"The log has {repeated}, first {first}. Was part of each time lost when the file "
                "was saved?"
            )
        advice = f"The first is {first}." + f" {_ADD_ZONE}" * (basis is Basis.LOCAL)
        warnings.append(
            Notice("repeated-times", f"The analysis has left out {repeated}.", advice=advice)
        )
    return np.delete(kept, repeats)


def spread_within_stamps(readings: dict[str, Floats], warnings: list[Notice]) -> Floats:
    """Return the times, with rows that share a minute or a second spread evenly over it."""
    time = readings["time"]
    is_repeat = np.diff(time) == 0
    if is_repeat.sum() <= max(2, 0.01 * time.size):
        return time
    firsts = np.flatnonzero(np.r_[True, ~is_repeat])
    sizes, steps = np.diff(firsts, append=time.size), np.diff(time[firsts]).round(3)
    tick, usual = (float(np.nanmedian(one)) if one.size else 0.0 for one in (steps, sizes))
    differs = np.any([np.abs(np.diff(values)) > 0 for values in readings.values()], axis=0)
    if tick not in _TICKS or not differs[is_repeat].any():  # else each row was written twice
        return time
    # A stamp at either end of a stretch has only a part of its rows.
    begins, ends = np.r_[True, steps != tick], np.r_[steps != tick, True]
    slots = np.where(begins | ends, np.maximum(sizes, np.ceil(usual)), sizes)
    late = np.where(begins & ~ends, slots - sizes, 0)
    place = np.arange(time.size) - np.repeat(firsts - late, sizes)
    warnings.append(
        Notice(
            "times-spread",
            f"Several rows share each time, which is given to the {_TICKS[tick]} only. They are "
            f"taken as evenly spaced, about {tick / sizes.mean():.3g} s apart.",
        )
    )
    return np.asarray(time + tick * place / np.repeat(slots, sizes))


def _first_overlap(time: Floats, kept: Indices) -> tuple[int, int] | None:
    """Return the rows before and after the first step back into a stretch that has readings."""
    runs = np.split(kept, np.flatnonzero(np.diff(time[kept]) < 0) + 1)
    if len(runs) > kept.size / 5:
        return None  # newest first, or sorted by another column: not stretches of a recording
    for earlier, later in pairwise(runs):
        start = max(time[earlier[0]], time[later[0]])
        end = min(time[earlier[-1]], time[later[-1]])
        if all(((time[run] >= start) & (time[run] <= end)).sum() > 2 for run in (earlier, later)):
            return int(earlier[-1]), int(later[0])
    return None


def _why_back(time: Floats, before: int, after: int, files: Indices, basis: Basis) -> str:
    interval = float(np.nanmedian(np.abs(np.diff(time))))
    back = time[before] + interval - time[after]
    go_on = "To go on counting, add restarts = true to channels.time."
    if basis is Basis.ELAPSED and has_lost_its_hours(time):
        return f"The hours were lost, as when a spreadsheet saves mm:ss. Export it again. {go_on}"
    if basis is Basis.ELAPSED and files[before] != files[after]:
        return f"Each file counts from its own start. {go_on}"
    if abs(back - 12 * HOUR) <= interval:
        return "It goes back by 12 hours, so AM and PM were lost. Export it with a 24-hour clock."
    if basis is Basis.ELAPSED and time[after] < time[before] / 2:
        return f"The count has restarted, as when a logger is reset. {go_on}"
    if abs(back - HOUR) <= interval and basis is not Basis.ELAPSED:
        return f"It goes back by an hour. {_ADD_ZONE}"
    return (
        f"It goes back by {duration(back)}: the clock was set, or these are two recordings. "
        "Analyse the two parts separately."
    )
