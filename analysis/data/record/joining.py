"""Several runs on one collector, laid end to end as one dataset."""

from collections.abc import Sequence
from functools import reduce
from itertools import accumulate

import numpy as np
import pandas as pd

from analysis.base.arrays import floats
from analysis.base.errors import InputError
from analysis.base.notices import Notice
from analysis.data.dataset import Dataset, Part, Provenance
from analysis.data.setup.sections import Exclusion

_BETWEEN_RUNS = 86400.0  # s
_ZERO_WHERE_ABSENT = ("incidence", "boosters", "covered", "exclude")


def joined(runs: Sequence[Dataset], names: str, exclusions: list[Exclusion]) -> Dataset:
    """Their order decides only how the points are numbered, which `exclusions` go by."""
    if any(_subject(run) != _subject(runs[0]) for run in runs):
        raise InputError(
            f"{names}: these runs differ in the collector's name or area, or in fluid, "
            "mirrors or standard. Analyse them apart, or state what they share with --setup."
        )
    if len(serials := {run.setup.collector.serial_number for run in runs} - {None}) > 1:
        listed = " and ".join(sorted(map(str, serials)))
        raise InputError(f"{names}: these runs are of different specimens, {listed}.")
    lengths = [np.max(floats(run.rows, "time"), initial=0) + _BETWEEN_RUNS for run in runs]
    starts = list(accumulate(lengths, initial=0.0))
    shifted = list(zip(runs, starts, strict=False))
    absent = {n: 0.0 for n in _ZERO_WHERE_ABSENT if any(n in run.rows for run in runs)}
    rows = (
        run.rows.assign(**{n: zero for n, zero in absent.items() if n not in run.rows}).assign(
            time=run.rows["time"] + start
        )
        for run, start in shifted
    )
    periods = None
    if all(run.periods is not None for run in runs):
        periods = [(a + start, b + start) for run, start in shifted for a, b in run.periods or ()]
    latest = max(runs, key=lambda run: (run.epoch, str(run.provenance.files[0])))
    warnings = [notice for run in runs for notice in run.warnings]
    if any(run.setup.analysis != latest.setup.analysis for run in runs):
        text = (
            "These runs were set up with different analysis settings. Those of the latest run are "
            "used."
        )
        warnings.append(Notice("settings-differ", text))
    site = next((run.setup.site for run in (latest, *runs) if run.setup.site), None)
    changes = {"site": site, "exclude": [*_renumbered(runs, periods is not None), *exclusions]}
    return Dataset(
        pd.concat(rows, ignore_index=True),
        latest.setup.model_copy(update=changes),
        latest.fluid,
        latest.profile,
        runs[0].epoch,
        periods,
        warnings,
        {name: channel for run in runs for name, channel in run.measured.items()},
        reduce(Provenance.joined, (run.provenance for run in runs)),
        has_chosen_periods=any(run.has_chosen_periods for run in runs),
        parts=[
            Part(start, end - _BETWEEN_RUNS / 2, run.measured, run.setup.uncertainty)
            for (run, start), end in zip(shifted, starts[1:], strict=True)
        ],
    )


def _subject(data: Dataset) -> tuple[object, ...]:
    collector = data.setup.collector
    return collector.name, collector.area, data.fluid.name, data.profile, data.setup.booster


def _renumbered(runs: Sequence[Dataset], have_own_points: bool) -> list[Exclusion]:
    is_steady = all(run.setup.analysis.method == "steady-state" for run in runs)
    if any(run.setup.exclude for run in runs) and not (have_own_points and is_steady):
        raise InputError(
            "One of these runs has excluded points, whose numbers do not hold once the runs are "
            "joined and searched anew. Withdraw them with `heliorig corrections`, and exclude the "
            "joined points with --setup."
        )
    before = accumulate((len(run.periods or ()) for run in runs), initial=0)
    return [
        one.model_copy(update={"point": one.point + earlier})
        for run, earlier in zip(runs, before, strict=False)
        for one in run.setup.exclude
    ]
