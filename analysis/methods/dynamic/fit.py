"""Fitting the model to the outlet's raw readings, and trying it on some that it has not seen."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from analysis.base.arrays import Flags, Floats, floats
from analysis.base.errors import InputError, UnsupportedError
from analysis.base.notices import Notice
from analysis.base.phrases import count, duration
from analysis.data.dataset import Dataset
from analysis.methods.dynamic.model import BOUNDS, COVER, NODES, Model, as_one_node
from analysis.methods.shared.assessment import Assessment, assess
from analysis.methods.shared.errors import Fitted
from analysis.methods.shared.modifiers import Modifier
from analysis.methods.shared.rows import operating_rows, within
from analysis.methods.shared.significance import LEAST_T_RATIO, solve_significant
from analysis.methods.shared.terms import identifiable_terms
from analysis.physics.heat import DARK
from analysis.rating.fits import Dynamic
from analysis.stats.jackknife import BLOCKS, Misfit, Solution
from analysis.stats.propagation import Values

SECTION = "dynamic"
WARM_UP = 900.0  # s in which the model forgets the guess that a stretch starts from
AT_REST = 1.0  # K from the air; a dark collector that starts so needs no guess
LEAST_ROWS = 10 * BLOCKS
CLOSEST_ROWS = 1.0  # s; at shorter steps, rounding spoils the model's third derivative
POOR = 0.1  # of the rise's own rms; a larger error gives a warning
_CLEARLY_BETTER = 0.95  # of the rms without a cover
# A small a2 stays, since dropping it would narrow the intervals that a short test stops by.
_DROPPABLE = {"a2": 0.0, **dict.fromkeys(("a3", "a4", "a6", "a7", "a8"), LEAST_T_RATIO)}


def fit_dynamic(data: Dataset, warnings: list[Notice]) -> tuple[Dynamic, Assessment]:
    options, time = data.setup.analysis, floats(data.rows, "time")
    if data.setup.exclude:
        raise InputError("exclude: a dynamic fit has no points; use fit_span in [analysis].")
    kept_back = within(options.predict_span, time, data) & bool(options.predict_span)
    rows = _rows(data, within(options.fit_span, time, data) & ~kept_back, warnings)
    counted = _after_warm_up(rows, "it")
    terms = identifiable_terms(rows[counted], options.modifier)
    misfit_of = partial(_misfit, terms.modifier, counted)
    solution, dropped, misses = _best_trial(misfit_of(rows, data), terms.start | NODES)
    fitted = Fitted(solution, terms, dropped, misfit_of, rows, rows[counted])

    course = rows[counted].assign(used=True)
    if options.predict_span:
        unseen = _unseen_rows(data, kept_back, rows, warnings)
        judged = _after_warm_up(unseen, "predict_span")
        misses = _misfit(terms.modifier, judged, unseen, data)(solution.values)
        course = pd.concat([course, _with_prediction(unseen[judged], misses).assign(used=False)])
    else:
        course = _with_prediction(course, misses)
    predicted = course.dropna(subset="predicted")

    assessment = assess(SECTION, fitted, data, warnings, partial(as_one_node, options.segments))
    section = Dynamic(
        **assessment.coefficients,
        segments=options.segments,
        rms=_rms(misses),
        rms_fitted=_rms(solution.residuals),
        validation="predict_span" if options.predict_span else f"each of {BLOCKS} blocks in turn",
        predicted_time=float(predicted.groupby("stretch")["time"].diff().sum()),
        _course=course,
    )
    warnings += _warnings(section, _rms(floats(predicted, "t_rise")))
    return section, assessment


def _rows(data: Dataset, wanted: Flags, warnings: list[Notice]) -> pd.DataFrame:
    rows = operating_rows(data, wanted, warnings)
    return rows[~(rows["time"] // CLOSEST_ROWS).duplicated()]


def _misfit(modifier: Modifier, counted: Flags, rows: pd.DataFrame, data: Dataset) -> Misfit:
    # A rise that was measured directly is better than the outlet's own sensor.
    model, measured = Model(rows, modifier, data), floats(rows, "t_in") + floats(rows, "t_rise")
    return lambda values: (measured - model.outlet(values))[counted]


def _after_warm_up(rows: pd.DataFrame, subject: str) -> Flags:
    first = rows.groupby("stretch")[["time", "irradiance", "t_in", "t_out", "t_amb"]].transform(
        "first"
    )
    apart = first[["t_in", "t_out"]].sub(first["t_amb"], axis=0).abs().max(axis=1)
    at_rest = (first["irradiance"] < DARK) & (apart < AT_REST)
    counted: Flags = (rows["time"] - first["time"] > np.where(at_rest, 0.0, WARM_UP)).to_numpy()
    if counted.sum() < LEAST_ROWS:
        raise UnsupportedError(
            f"{subject} needs {LEAST_ROWS} rows after the first {duration(WARM_UP)} of unbroken "
            f"flow, and has {count(int(counted.sum()), 'row')}"
        )
    return counted


def _unseen_rows(
    data: Dataset, kept_back: Flags, fitted: pd.DataFrame, warnings: list[Notice]
) -> pd.DataFrame:
    try:
        unseen = _rows(data, kept_back, warnings)
    except UnsupportedError as reason:
        raise UnsupportedError(f"in predict_span, {reason}") from None
    if lacking := sorted(set(fitted.columns) - set(unseen.columns)):
        raise UnsupportedError(f"predict_span lacks {', '.join(lacking)}, which the fit had")
    return unseen


class _Trial(NamedTuple):
    solution: Solution
    dropped: dict[str, str]
    misses: Floats  # of each block, simulated with the values that the other blocks give


def _best_trial(misfit: Misfit, start: dict[str, float]) -> _Trial:
    """Give the model a cover where it then fits clearly better, or predicts better."""
    trials, refusals = [], []
    for ordinary in (start, start | COVER):
        try:
            trials.append(_trial(misfit, ordinary))
        except UnsupportedError as refusal:
            refusals.append(refusal)
    if not trials:
        raise refusals[0]
    bare, covered = trials[0], trials[-1]
    if _rms(covered.solution.residuals) < _CLEARLY_BETTER * _rms(bare.solution.residuals):
        return covered
    return min(trials, key=lambda trial: _rms(trial.misses))


def _trial(misfit: Misfit, ordinary: Values) -> _Trial:
    def bounded(values: Values) -> Values:
        return {n: float(np.clip(v, *BOUNDS[n])) if n in BOUNDS else v for n, v in values.items()}

    solution, dropped = solve_significant(misfit, ordinary, _DROPPABLE, BOUNDS)
    fits = zip(solution.without_each_block(), solution.blocks, strict=True)
    misses = np.concatenate([misfit(bounded(values))[block] for values, block in fits])
    return _Trial(solution, dropped, misses)


def _with_prediction(rows: pd.DataFrame, misses: Floats) -> pd.DataFrame:
    return rows.assign(predicted=rows["t_out"] - misses)


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))


def _warnings(fit: Dynamic, usual_rise: float) -> Iterator[Notice]:
    if fit.rms > POOR * usual_rise:
        yield (
            Notice(
                "poor-model",
                f"The model misses the outlet by {fit.rms:.2f} K rms, where the rise itself is "
                f"{usual_rise:.2f} K rms. It does not describe this collector or this data well.",
            )
        )
