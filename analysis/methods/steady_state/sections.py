"""Every estimate that a choice of points gives, with the interval of its scatter alone."""

from collections.abc import Callable, Container
from dataclasses import dataclass, field, replace
from typing import TypeVar

from analysis.base.errors import NotMeasuredError, UnsupportedError
from analysis.base.notices import Notice, hint
from analysis.data.dataset import Dataset
from analysis.methods.shared.points import with_performance
from analysis.methods.steady_state.air import FlowRating, is_open_loop, rate_each_flow
from analysis.methods.steady_state.booster import BoosterResult, fit_booster
from analysis.methods.steady_state.curves import Curves, fit_curves
from analysis.methods.steady_state.flow import FlowEffect, fit_flow_effect
from analysis.methods.steady_state.flux import FluxIndependence, judge_flux_independence
from analysis.methods.steady_state.incidence import fit_incidence
from analysis.methods.steady_state.near_normal import near_normal
from analysis.methods.steady_state.points import take_points
from analysis.methods.steady_state.selection import Selection, select
from analysis.methods.steady_state.transient.summary import Transient, fit_transients
from analysis.methods.steady_state.weights import with_weights
from analysis.methods.steady_state.zero import ZeroCheck, measure_zero, without_offset, zero_points
from analysis.rating.fits import Incidence, SteadyState

T = TypeVar("T")


@dataclass(frozen=True, kw_only=True, eq=False)
class Sections:
    zero_check: ZeroCheck | None = None
    steady_state: SteadyState | None = None
    flow_effect: list[FlowEffect] | list[FlowRating] | None = None
    flux_independence: FluxIndependence | None = None
    incidence: Incidence | None = None
    transient: Transient | None = None
    booster: BoosterResult | None = None
    _curves: Curves | None = field(default=None, repr=False)

    @property
    def rating_curves(self) -> Curves | None:
        """The fits behind `steady_state`."""
        return self._curves


def selected(data: Dataset, warnings: list[Notice]) -> Selection:
    selection = select(take_points(data, warnings), data)
    if data.setup.collector.is_unglazed and (curves := _working_curves(selection, [])):
        selection.points = curves.with_weather(selection.points)
    selection.normal = near_normal(selection, data, warnings)
    if data.setup.analysis.weighting != "none":
        selection.points = with_weights(selection, data, _working_curves(selection, []))
    return selection


def find(
    selection: Selection, data: Dataset, warnings: list[Notice], skip: Container[str] = ()
) -> tuple[Sections, Dataset]:
    """Also return the data as the zero check corrects it. `selection` is brought up to date."""
    attempts = _Attempts(warnings, skip)
    zero = attempts.attempt("zero_check", lambda: _zero_check(selection, data, warnings))
    if zero:
        data = replace(data, rows=without_offset(data.rows, zero.offset.value, data))
        corrected = without_offset(selection.points, zero.offset.value, data)
        selection.points = with_performance(corrected, data)

    rating = attempts.attempt("steady_state", lambda: _rating(selection, data, warnings))
    about_curves: list[Notice] = []
    curves = rating or _working_curves(selection, about_curves)
    selection.points = curves.with_weather(selection.points) if curves else selection.points
    flow_effect = attempts.attempt("flow_effect", lambda: _flows(selection, data, warnings))
    flux = attempts.attempt("flux_independence", lambda: judge_flux_independence(selection))
    incidence = attempts.attempt(
        "incidence", lambda: fit_incidence(selection, curves, warnings, data.outdoors)
    )
    transient = attempts.attempt(
        "transient", lambda: fit_transients(data, curves, selection.nominal_flow, warnings)
    )
    booster = attempts.attempt(
        "booster", lambda: fit_booster(selection, curves, incidence, data.setup.booster, warnings)
    )
    if curves and not rating and (incidence or transient or booster):
        selection.fits["heat loss"] = selection.candidates
        warnings.append(
            Notice(
                "loss-outside-profile",
                "The other results are corrected with a heat loss from points that do not meet "
                "the required test conditions.",
            )
        )
        warnings += about_curves
    attempts.close()
    sections = Sections(
        zero_check=zero,
        steady_state=rating.steady_state if rating else None,
        flow_effect=flow_effect,
        flux_independence=flux,
        incidence=incidence,
        transient=transient,
        booster=booster,
        _curves=rating,
    )
    return sections, data


class _Attempts:
    """Tries each section of the result, and keeps the reason for any that is absent."""

    def __init__(self, warnings: list[Notice], skip: Container[str]) -> None:
        self._warnings = warnings
        self._skip = skip
        self._not_measured: list[str] = []

    def attempt(self, key: str, fit: Callable[[], T]) -> T | None:
        title = key.replace("steady_", "steady-").replace("_", " ")
        try:
            return None if key in self._skip else fit()
        except NotMeasuredError as absence:
            self._not_measured.append(f"{title} ({absence})")
        except UnsupportedError as reason:
            self._warnings.append(
                reason.as_notice("section-withheld", f"No {title} result is given")
            )
        return None

    def close(self) -> None:
        if self._not_measured:
            self._warnings.append(
                hint("sections-not-measured", f"Not in this data: {'; '.join(self._not_measured)}.")
            )


def _zero_check(selection: Selection, data: Dataset, warnings: list[Notice]) -> ZeroCheck:
    chosen = zero_points(selection, data)
    zero = measure_zero(selection.points[chosen], data, _working_curves(selection, []), warnings)
    selection.fits["zero_check"] = chosen
    return zero


def _rating(selection: Selection, data: Dataset, warnings: list[Notice]) -> Curves:
    if is_open_loop(selection, data):
        raise NotMeasuredError("an open loop has one inlet level, and so no curve")
    return fit_rating(selection, warnings)


def _flows(
    selection: Selection, data: Dataset, warnings: list[Notice]
) -> list[FlowEffect] | list[FlowRating]:
    return (rate_each_flow if data.setup.heats_air else fit_flow_effect)(selection, warnings)


def fit_rating(selection: Selection, warnings: list[Notice]) -> Curves:
    if selection.lit.any() and not (selection.lit & selection.nominal).any():
        raise UnsupportedError(
            f"no point is within 10 % of the nominal flow of {selection.nominal_flow:.3g} kg/s",
            advice="Set nominal_flow in [analysis].",
        )
    curves = fit_curves(selection.points[selection.rating], selection.collector, warnings)
    selection.fits["steady_state"] = selection.rating
    return curves


def _working_curves(selection: Selection, warnings: list[Notice]) -> Curves | None:
    """The bare collector's curves for other results to build on, even if they are no rating."""
    try:
        points = selection.points[selection.preferred(selection.candidates)]
        return fit_curves(points, selection.collector, warnings)
    except UnsupportedError:
        return None
