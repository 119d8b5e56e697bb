"""Fitting the model to the outlet's raw readings, and trying it on some that it has not seen."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from analysis.base.arrays import Flags, Floats, floats
from analysis.base.errors import InputError, UnsupportedError
from analysis.base.notices import Notice, hint
from analysis.base.phrases import count, duration
from analysis.data.dataset import Dataset
from analysis.methods.dynamic import adequacy
from analysis.methods.dynamic.adequacy import rms
from analysis.methods.dynamic.comparison import (
    WARM_UP,
    Comparison,
    after_warm_up,
    least_noise,
)
from analysis.methods.dynamic.form_errors import errors_of_form
from analysis.methods.dynamic.identification import identify
from analysis.methods.dynamic.model import Rig
from analysis.methods.dynamic.parts import (
    as_one_node,
    capacity_rate_of,
    of_the_rig,
    rig_priors,
    sensor_doubt,
)
from analysis.methods.shared.assessment import Assessment, assess
from analysis.methods.shared.errors import Fitted
from analysis.methods.shared.rows import operating_rows, within
from analysis.methods.shared.terms import identifiable_terms
from analysis.rating.fits import Dynamic
from analysis.stats.jackknife import BLOCKS
from analysis.stats.propagation import Values

SECTION = "dynamic"
LEAST_ROWS = 10 * BLOCKS
CLOSEST_ROWS = 1.0  # s; at shorter steps, rounding spoils the model's third derivative
_NOTABLE = 0.03  # of a5


def fit_dynamic(data: Dataset, warnings: list[Notice]) -> tuple[Dynamic, Assessment]:
    options, time = data.setup.analysis, floats(data.rows, "time")
    if data.setup.exclude:
        raise InputError("exclude: a dynamic fit has no points; use fit_span in [analysis].")
    kept_back = within(options.predict_span, time, data) & bool(options.predict_span)
    rows = model_rows(data, within(options.fit_span, time, data) & ~kept_back, warnings)
    in_point, unseen = adequacy.held_back(rows, data)
    counted = _enough(after_warm_up(rows) & ~unseen, "it")
    used = rows[counted]
    terms, floor = identifiable_terms(used, options.modifier), least_noise(used)
    rig = Rig.of(rows, counted, terms.modifier, data)
    misfit_of = partial(Comparison, rig, counted)
    found = identify(misfit_of(rows, data), terms.start, rig_priors(used, data), floor)
    solution = found.solution
    residual_test = adequacy.judge_residuals(solution, floor)
    adequacy.require_adequate(residual_test, used)

    capacity_rate, point = capacity_rate_of(used, data), None
    reported = partial(_reported, options.segments, rig.usual_light)
    if in_point.any():
        curve = {**solution.values, **reported(capacity_rate, solution.values)}
        at_point = Comparison(rig, in_point, rows, data)
        point = adequacy.judge_point(rows[in_point], at_point, solution, curve, rig.modifier, data)
    halves = adequacy.b0_by_half_day(solution, used, data)
    errors = [
        *errors_of_form(found, terms.start, reported, used, data),
        *adequacy.errors_of_a_miss(point),
    ]
    errors += [halves.error(solution.values["b0"])] if halves else []
    fitted = Fitted(solution, terms, found.dropped, misfit_of, rows, used, errors)

    course = used.assign(used=True)
    if options.predict_span:
        others = _unseen_rows(data, kept_back, rows, warnings)
        judged = _enough(after_warm_up(others), "the period to predict")
        misses = Comparison(rig, judged, others, data)(solution.values)
        course = pd.concat([course, _with_prediction(others[judged], misses).assign(used=False)])
    else:
        course = _with_prediction(course, misses := solution.each_block_unseen)
    predicted = course.dropna(subset="predicted")

    assessment = assess(SECTION, fitted, data, warnings, reported)
    section = Dynamic(
        **assessment.coefficients,
        pyranometer_lag=rig.pyranometer_lag,
        residual_test=residual_test,
        held_back_point=point,
        segments=options.segments,
        rms=rms(misses),
        rms_fitted=rms(solution.residuals),
        validation="predict_span" if options.predict_span else f"each of {BLOCKS} blocks in turn",
        predicted_time=float(predicted.groupby("stretch")["time"].diff().sum()),
        _course=course,
    )
    warnings += adequacy.about_adequacy(section, rms(floats(predicted, "t_rise")))
    warnings += [halves.notice] if halves else []
    warnings += _about_the_sensor(section, capacity_rate, data)
    return section, assessment


def model_rows(data: Dataset, wanted: Flags, warnings: list[Notice]) -> pd.DataFrame:
    rows = operating_rows(data, wanted, warnings)
    return rows[~(rows["time"] // CLOSEST_ROWS).duplicated()]


def _enough(counted: Flags, subject: str) -> Flags:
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
        unseen = model_rows(data, kept_back, warnings)
    except UnsupportedError as reason:
        raise UnsupportedError(f"in the period to predict, {reason}") from None
    if lacking := sorted(set(fitted.columns) - set(unseen.columns)):
        raise UnsupportedError(
            f"the period to predict lacks {', '.join(lacking)}, which the fit had"
        )
    return unseen


def _reported(segments: int, light: float, capacity_rate: float, values: Values) -> Values:
    return {
        **as_one_node(segments, light, capacity_rate, values),
        **of_the_rig(capacity_rate, values),
    }


def _with_prediction(rows: pd.DataFrame, misses: Floats) -> pd.DataFrame:
    return rows.assign(predicted=rows["t_out"] - misses)


def _about_the_sensor(fit: Dynamic, capacity_rate: float, data: Dataset) -> Iterator[Notice]:
    share = 2 * capacity_rate * sensor_doubt(data) / fit.a5.value
    if data.setup.lags.t_out is None and share > _NOTABLE:
        yield hint(
            "sensor-lag-unknown",
            "The heat capacities have wide intervals, since the outlet sensor's time constant is "
            "not known. State it as t_out in [lags].",
        )
