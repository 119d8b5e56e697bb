"""The collector equation, fitted to the mean heat of each interval."""

from functools import partial

import numpy as np
import pandas as pd

from analysis.base.arrays import Floats, floats
from analysis.base.errors import UnsupportedError
from analysis.base.notices import Notice
from analysis.base.phrases import count, duration
from analysis.data.dataset import Dataset
from analysis.data.sampling import GAP, period_of, row_durations
from analysis.methods.quasi_dynamic.coarse import is_coarse, solve_by_neighbours
from analysis.methods.quasi_dynamic.conformity import (
    about_breaches,
    check_conformity,
    flow_swing,
    ranges_of,
)
from analysis.methods.quasi_dynamic.intervals import Intervals
from analysis.methods.quasi_dynamic.slow_storage import slow_storage
from analysis.methods.shared.assessment import Assessment, assess
from analysis.methods.shared.checks import Check
from analysis.methods.shared.errors import Fitted
from analysis.methods.shared.modifiers import Modifier
from analysis.methods.shared.points import (
    ORDINARY_CAPACITY,
    period_means,
    readings_of,
    with_exclusions,
    with_performance,
)
from analysis.methods.shared.rows import operating_rows, within
from analysis.methods.shared.significance import LEAST_T_RATIO, solve_significant
from analysis.methods.shared.terms import Exposure, Terms, identifiable_terms
from analysis.physics.heat import DARK
from analysis.rating.fits import QuasiDynamic
from analysis.stats.jackknife import BLOCKS, Misfit, Solver, solve
from analysis.stats.propagation import ErrorSource, Values

SECTION = "quasi_dynamic"
AVERAGING = 600.0  # s
LEAST_INTERVALS = 3 * BLOCKS
INLET_SWING = 2.0  # K within AVERAGING: the standard's ±1 K
AFTER_STEP = 600.0  # s in which a step of the inlet is still passing through the collector
_DROPPABLE = dict.fromkeys(("a2", "a3", "a4", "a5", "a6", "a7", "a8"), LEAST_T_RATIO)
_ORDINARY = {"a1": 5.0, "a5": ORDINARY_CAPACITY}


def fit_quasi_dynamic(
    data: Dataset, warnings: list[Notice]
) -> tuple[QuasiDynamic, Assessment, pd.DataFrame, list[Check]]:
    """Also return the intervals as points, and the checks of their conditions."""
    options = data.setup.analysis
    averaging = options.averaging or AVERAGING
    rows = operating_rows(data, within(options.fit_span, floats(data.rows, "time"), data), warnings)
    every = Intervals.of(rows, averaging)
    _require_enough(len(every), averaging)
    points = _points(rows, every, averaging, data)
    used = (points["defect"] == "").to_numpy()
    intervals = every.only(used)
    _require_enough(len(intervals), averaging)

    averaging = float(np.median(intervals.lengths))
    terms = identifiable_terms(rows[intervals.covered()], options.modifier, near_ambient=True)
    fitted = _fit(rows, intervals, terms, data)
    spacing = float(np.median(np.diff(intervals.time)))
    if is_coarse(fitted.used, spacing, _response(fitted, data)):
        lack = f"rows {duration(spacing)} apart cannot show how fast the collector responds"
        inlet = intervals.mean(floats(rows, "t_in") - floats(rows, "t_amb"))
        fitted = _fit(
            rows, intervals, terms.without("a5", lack), data, partial(solve_by_neighbours, inlet)
        )
        warnings.append(
            Notice(
                "coarse-rows",
                f"The readings are {duration(spacing)} apart, so the effective heat capacity a5 "
                "is withheld, and the other terms are less certain.",
                advice="Log at least every 30 s.",
            )
        )
    elif (response := _response(fitted, data)) > averaging / 2:
        warnings.append(
            Notice(
                "slow-collector",
                f"The collector takes about {duration(response)} to respond, which is slow for "
                f"averaging intervals of {duration(averaging)}. The effective heat capacity a5 "
                "may be low by more than its uncertainty.",
                advice='Lengthen averaging, or use method = "dynamic".',
            )
        )
    assessment, solution = assess(SECTION, fitted, data, warnings), fitted.solution

    points.loc[used, "residual"] = solution.residuals / points.loc[used, "irradiance"]
    points = points.assign(
        used=used,
        fits=points["defect"].map(lambda defect: [SECTION] * (not defect)),
        reasons=points["defect"].map(lambda defect: [defect] * bool(defect)),
    )
    rms = float(np.sqrt(np.mean(solution.residuals**2)))
    section = QuasiDynamic(**assessment.coefficients, averaging=averaging, rms=rms)
    conformity = check_conformity(points[used], fitted.used, data)
    warnings += about_breaches(conformity, points[used], data.profile.quasi_dynamic)
    return section, assessment, points, conformity


def _fit(
    rows: pd.DataFrame, intervals: Intervals, terms: Terms, data: Dataset, solver: Solver = solve
) -> Fitted:
    """A term that the data cannot show gets an ordinary value, which is also its uncertainty."""
    assumed = {name: value for name, value in _ORDINARY.items() if name in terms.unidentified}
    start = terms.start | ({} if "a5" in assumed else {"a5": ORDINARY_CAPACITY})
    misfit_of = partial(_misfit, intervals, terms.modifier, assumed)
    misfit = misfit_of(rows, data)
    solution, dropped = solve_significant(misfit, start, _DROPPABLE, {}, solver)
    errors = slow_storage(solution, intervals, rows)
    for name, value in assumed.items():
        change = misfit({**solution.values, name: 2 * value}) - solution.residuals
        errors.append(ErrorSource(f"assumed {name}", solution.response(change)))
    return Fitted(solution, terms, dropped, misfit_of, rows, rows[intervals.covered()], errors)


def _response(fitted: Fitted, data: Dataset) -> float:
    """Return about the collector's time constant, in s."""
    heat_capacity = data.fluid.heat_capacity(fitted.used["t_mean"].mean())
    rate = float(fitted.used["mass_flow"].mean() * heat_capacity) / data.setup.collector.area
    return fitted.solution.values.get("a5", ORDINARY_CAPACITY) / (2 * rate)


def _misfit(
    intervals: Intervals, modifier: Modifier, assumed: Values, rows: pd.DataFrame, data: Dataset
) -> Misfit:
    """The equation is not linear in angle or temperature, so it is averaged, and not its inputs."""
    exposure, excess = Exposure(rows, modifier), floats(rows, "t_mean") - floats(rows, "t_amb")
    measured = intervals.mean(floats(rows, "power")) / data.setup.collector.area
    warming = intervals.rate(floats(rows, "t_mean"))

    def misfit(values: Values) -> Floats:
        values = {**assumed, **values}
        stored = values.get("a5", 0.0) * warming
        return measured - (intervals.mean(exposure.heat(values, excess)) - stored)

    return misfit


def _points(rows: pd.DataFrame, intervals: Intervals, length: float, data: Dataset) -> pd.DataFrame:
    names = rows.columns.difference(["time", "stretch", "pumped_for"])
    points = pd.DataFrame({name: intervals.mean(floats(rows, name)) for name in names}).assign(
        start=intervals.time[intervals.first], end=intervals.time[intervals.last], boosters=0.0
    )
    others = readings_of(data, (name for name in data.averaged_channels if name not in points))
    if len(others.columns):
        spans = list(zip(points["start"], points["end"], strict=True))
        period = period_of(floats(data.rows, "time"), spans)
        points = points.join(period_means(others, period, len(points), data))
    # The heat that a moving inlet stores is spread over the interval, so a longer one bears more.
    swing = INLET_SWING * max(1.0, length / AVERAGING)
    reasons = {
        "in the dark": floats(points, "irradiance") < DARK,
        f"the inlet temperature changed by over {swing:.2g} K": intervals.swing(
            floats(rows, "t_in")
        )
        > swing,
        "it follows a step in the inlet temperature": _moved_before(floats(points, "start"), data)
        > swing,
    }
    points["flow_swing"] = flow_swing(rows, intervals, data)
    if data.setup.analysis.within_profile:
        limits = ranges_of(points, data.profile.quasi_dynamic)
        reasons |= {f"it misses the required {one.requirement}": one.breached for one in limits}
    points["defect"] = np.select(list(reasons.values()), list(reasons), "")
    return with_performance(with_exclusions(points, data), data)


def _moved_before(starts: Floats, data: Dataset) -> Floats:
    """Return the inlet's range in the minutes before, over rows that were left out too."""
    time, inlet = floats(data.rows, "time"), floats(data.rows, "t_in")
    lasts = time.searchsorted(starts)
    firsts = np.minimum(time.searchsorted(starts - AFTER_STEP), np.maximum(lasts - 1, 0))
    firsts += time[lasts] - time[firsts] > GAP * np.maximum(row_durations(time)[lasts], AFTER_STEP)
    return Intervals(time, firsts, lasts).swing(inlet)


def _require_enough(number: int, averaging: float) -> None:
    if number < LEAST_INTERVALS:
        raise UnsupportedError(
            f"it needs {LEAST_INTERVALS} intervals of {duration(averaging)} with flow, irradiance "
            f"and a constant inlet temperature, and the data has {count(number, 'interval')}"
        )
