"""A curve from data that misses the profile. It shows what to expect, and is no rating."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from analysis.base.arrays import Floats, floats
from analysis.base.errors import UnsupportedError
from analysis.base.notices import Notice
from analysis.data.dataset import Dataset
from analysis.data.sampling import row_durations
from analysis.methods.shared.points import ORDINARY_CAPACITY
from analysis.methods.steady_state.misses import Judge, Missed
from analysis.methods.steady_state.points import take_points
from analysis.methods.steady_state.propagation import with_calibration
from analysis.methods.steady_state.sections import Sections, fit_rating
from analysis.methods.steady_state.selection import Selection, select
from analysis.methods.steady_state.stretches import calmest, stretches_of
from analysis.methods.steady_state.weather import about_the_terms
from analysis.physics.heat import DARK
from analysis.rating.fits import RatingWeather
from analysis.stats.budget import SETTLING, TIMING
from analysis.stats.estimate import Estimate

# Tried in turn: the least share of the log's bright light, and the most incidence.
_REACHES = ((0.7, 35.0), (0.3, 55.0))
_MEMORY, _ROWS_AROUND = 120.0, 4  # s by which an ordinary collector's heat lags the light; rows


@dataclass(frozen=True, eq=False)
class Indicative:
    """It has the keys of `steady_state`, and is no such type, so that it cannot pass for one."""

    fr_ta: Estimate
    fr_ul: Estimate
    eta0: Estimate
    a1: Estimate
    a2: Estimate
    missed: list[Missed]
    stretches: int
    _points: pd.DataFrame = field(repr=False)
    a3: Estimate | None = None
    a4: Estimate | None = None
    a6: Estimate | None = None
    a7: Estimate | None = None
    weather: RatingWeather | None = None

    @property
    def points(self) -> pd.DataFrame:
        """The means of the stretches."""
        return self._points


def fit_indicative(
    data: Dataset, steady: pd.DataFrame, warnings: list[Notice]
) -> Indicative | None:
    """Use the `steady` points if they give a curve, and else the calmest stretches."""
    if not data.is_log:
        return None
    refusal, about_the_weather = None, list[Notice]()
    for points, most_incidence in _choices(data, steady):
        try:
            found = _fit(points, most_incidence, data, about_the_weather)
        except UnsupportedError as reason:
            refusal = reason
            continue
        missed = "; ".join(map(str, found.missed)) or "a steady period at enough inlet levels"
        warnings.append(
            Notice(
                "indicative",
                f"The indicative curve is not a rating. It is fitted to the {found.stretches} "
                "steadiest periods of the log, which do not meet these requirements of "
                f"{data.profile.name}: {missed}.",
            )
        )
        warnings += about_the_weather
        return found
    if refusal and steady.empty:
        warnings.append(
            refusal.as_notice(
                "no-indicative", "The steadiest periods of the log give no indicative curve either"
            )
        )
    return None


def _choices(data: Dataset, steady: pd.DataFrame) -> Iterator[tuple[pd.DataFrame, float]]:
    if len(steady):
        yield steady.assign(warming=0.0), _REACHES[0][1]
    if data.has_chosen_periods or (stretches := stretches_of(data)).empty:
        return
    excluded = steady[steady["defect"] != ""] if len(steady) else pd.DataFrame()
    for start, end in excluded.reindex(columns=["start", "end"]).to_numpy():
        stretches = stretches[(stretches["end"] < start) | (stretches["start"] > end)]
    unmarked = replace(data, setup=data.setup.model_copy(update={"exclude": []}))
    for share, most_incidence in _REACHES:
        bright = stretches["irradiance"] >= share * stretches["irradiance"].quantile(0.95)
        if len(calm := calmest(stretches[bright])):
            periods = list(zip(calm["start"], calm["end"], strict=True))
            points = take_points(replace(unmarked, periods=periods), [])
            yield points.assign(warming=calm["warming"]), most_incidence


def _fit(
    points: pd.DataFrame, most_incidence: float, data: Dataset, warnings: list[Notice]
) -> Indicative:
    strict = select(points, data)
    angle, anywhere = floats(points, "incidence"), np.full(len(points), True)
    as_read = replace(strict, normal=angle <= most_incidence, in_conditions=anywhere)
    as_read = replace(as_read, nominal_flow=as_read.commonest_flow(data))
    curves = fit_rating(replace(as_read, fits={}), [])
    warnings += about_the_terms(curves.weather) if curves.weather else ()
    sections = Sections(steady_state=curves.steady_state, _curves=curves)
    stored = ORDINARY_CAPACITY * data.setup.collector.area * floats(points, "warming")
    lagging = np.abs(floats(points, "power")) * _unseen_light(points, data)
    sections, _ = with_calibration(sections, as_read, data, {SETTLING: stored, TIMING: lagging})
    assert sections.steady_state is not None
    used = curves.with_weather(points[as_read.rating])
    missed = [
        *Judge(data).missed_in(zip(used["start"], used["end"], strict=True)),
        *_conditions_missed(as_read, data),
    ]
    return Indicative(
        **vars(sections.steady_state), missed=missed, stretches=len(used), _points=used
    )


def _unseen_light(points: pd.DataFrame, data: Dataset) -> Floats:
    """Return the share by which the light that made each point's heat may differ from its own.

    The heat follows the light of just before, and between rows. A stretch that was chosen for its
    brightness had less then, by an amount that the flicker around it shows.
    """
    time, light = floats(data.rows, "time"), floats(data.rows, "irradiance")
    interval, shares = float(np.median(row_durations(time))), []
    for start, end, mean in points[["start", "end", "irradiance"]].to_numpy():
        margin = max(_MEMORY * 3, _ROWS_AROUND * interval)
        around = light[time.searchsorted(start - margin) : time.searchsorted(end + margin, "right")]
        unseen = min(1.0, (_MEMORY + interval) / (end - start + interval))
        shares.append(unseen * np.nanstd(around) / max(mean, DARK))
    return np.array(shares)


def _conditions_missed(selection: Selection, data: Dataset) -> Iterator[Missed]:
    for condition in selection.conditions:
        if (outside := condition.values[condition.breached & selection.rating]).size:
            nearest = np.clip(outside, *condition.allowed)
            worst = np.argmax(np.abs(outside - nearest))
            figures = float(nearest[worst]), float(outside[worst])
            requirement = f"{condition.name} {condition.limit}"
            yield Missed(requirement, condition.name.split()[0], *figures, condition.unit)
    most = data.profile.conditions.most_incidence
    if (steepest := float(selection.points["incidence"][selection.rating].max())) > most:
        yield Missed(f"incidence at most {most:g}°", "incidence", most, steepest, "degrees")
