"""Which limits of the profile a span of a log misses, and by how much."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from analysis.base.arrays import floats
from analysis.base.notices import Notice, hint
from analysis.base.phrases import duration
from analysis.data.channels import in_words
from analysis.data.dataset import Dataset
from analysis.data.declared import moment_in_words
from analysis.data.profile import Steadiness
from analysis.data.sampling import row_durations
from analysis.methods.steady_state.periods import LEAST_ROWS
from analysis.methods.steady_state.steadiness import NEEDED, Criterion, assess
from analysis.methods.steady_state.stretches import stretches_of

_TRIED = 60  # of the calmest stretches
_REMEDIES = {
    "t_in": "hold the inlet with a thermostat or a larger tank",
    "t_out": "wait longer at each level",
    "t_amb": "shield the air sensor from the sun and from draughts",
    "mass_flow": "steady the flow, or average a pulse meter over longer",
    "irradiance": "test under a clear sky near noon",
    "wind": "use a fan",
    "long_wave": "test under a clear sky",
    "": "log for longer at each level, with no gap",
}


@dataclass(frozen=True)
class Missed:
    requirement: str
    channel: str  # if it is about one
    limit: float
    observed: float  # the worst
    unit: str

    def __str__(self) -> str:
        found = "no reading" if np.isnan(self.observed) else f"{self.observed:.3g} {self.unit}"
        return f"{self.requirement} (found {found})"


@dataclass(frozen=True)
class NearestMiss:
    start: float
    end: float
    missed: list[Missed]


class Judge:
    """Holds spans of a log against its profile."""

    def __init__(self, data: Dataset) -> None:
        time = floats(data.rows, "time")
        self._interval = float(np.median(row_durations(time)))
        self._profile = data.profile.with_period_of_at_least(LEAST_ROWS * self._interval)
        names = {"time", "t_out", *NEEDED, *self._profile.steadiness.bands}
        self._columns = {name: floats(data.rows, name) for name in names if name in data.rows}

    def missed_in(self, spans: Iterable[tuple[float, float]]) -> list[Missed]:
        """Return the worst case of each limit that any span misses, the furthest out first."""
        unmet = sorted((one for span in spans for one in self._unmet(*span)), key=self._times_out)
        worst = {criterion.key: criterion for criterion in unmet}
        ranked = sorted(worst.values(), key=self._times_out, reverse=True)
        return [_in_words(criterion, self._profile.steadiness) for criterion in ranked]

    def distance(self, span: tuple[float, float]) -> float:
        return max(map(self._times_out, self._unmet(*span)), default=0.0)

    def _unmet(self, start: float, end: float) -> Iterator[Criterion]:
        limits = self._profile.with_period_of_at_least(end - start + self._interval).steadiness
        time = self._columns["time"]
        first, last = time.searchsorted([end - limits.span - 2 * self._interval, end])
        window = {name: values[first : last + 1] for name, values in self._columns.items()}
        return (one for one in assess(window, limits, self._interval) if not one.met)

    def _times_out(self, criterion: Criterion) -> float:
        if criterion.code == "span":
            return 1 + 10 * criterion.observed / self._profile.steadiness.span
        ratio = criterion.observed / criterion.limit if criterion.limit else np.inf
        return float(np.nan_to_num(ratio, nan=np.inf))


def explain_lack_of_points(data: Dataset, warnings: list[Notice]) -> NearestMiss | None:
    """For a log with no steady period in the light."""
    lead = "No steady period was found while the collector was irradiated"
    if (stretches := stretches_of(data)).empty:
        warnings.append(Notice("no-steady-period", f"{lead}: {_why_no_stretch(data)}."))
        return None
    judge = Judge(data)
    bright = stretches[stretches["irradiance"] >= stretches["irradiance"].max() / 2].head(_TRIED)
    ends = bright["end"].tolist()
    end = min(ends, key=lambda end: judge.distance((end, end)))
    start = max(end - data.profile.steadiness.period, float(data.rows["time"].iloc[0]))
    missed = judge.missed_in([(end, end)])
    lack = (
        "; ".join(map(str, missed))
        or "unbroken flow, with no excluded readings, before and during the period"
    )
    warnings.append(
        Notice(
            "no-steady-period",
            f"{lead}. The period that comes nearest ends {moment_in_words(end, data)}. It does "
            f"not meet these requirements of {data.profile.name}: {lack}.",
        )
    )
    remedies = "; ".join(dict.fromkeys(_REMEDIES[one.channel] for one in missed)) or _REMEDIES[""]
    warnings.append(
        hint(
            "how-to-get-points",
            f"What would help the next test: {remedies}. With this log, choose the points yourself "
            'with [[period]], or try method = "quasi-dynamic", which needs no steadiness.',
        )
    )
    return NearestMiss(start, end, missed)


def _why_no_stretch(data: Dataset) -> str:
    if len(data.rows) < LEAST_ROWS:
        return f"there are too few rows ({len(data.rows)})"
    if not (working := data.working).any():
        return "at no time are there flow, irradiance and valid readings of every sensor together"
    seconds = row_durations(floats(data.rows, "time"))[working].sum()
    return (
        f"a point needs {duration(data.profile.steadiness.span)} of unbroken flow and irradiance, "
        f"and the log has {duration(seconds)} in all, in short pieces"
    )


def _in_words(criterion: Criterion, limits: Steadiness) -> Missed:
    channel, limit, observed = criterion.channel, criterion.limit, criterion.observed
    if criterion.code == "span":
        whole, held = limits.span / 60, max(0.0, limits.span - observed) / 60
        return Missed(f"unbroken readings for {duration(limits.span)}", "", whole, held, "min")
    unit = criterion.unit
    if criterion.code == "lost":
        return Missed(f"at most {limit:g} % of the readings lost", "", limit, observed, unit)
    what = "drift under " if criterion.code == "drift" else "steady within ±"
    requirement = f"{in_words(channel)} {what}{limit:.3g} {unit}"
    return Missed(requirement, channel, limit, observed, unit)
