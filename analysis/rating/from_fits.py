"""A rating, from the fits of a test or a prediction."""

import math
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import fields, replace

import numpy as np
import pandas as pd

from analysis.base.arrays import Floats
from analysis.base.notices import Notice
from analysis.data.channels import PLANES
from analysis.data.setup.sections import Collector
from analysis.data.setup.uncertainty import standard_uncertainty
from analysis.physics.iam import GLASS_B0
from analysis.rating.fits import Incidence, RatingConditions, SteadyState, UnsteadyFit
from analysis.rating.further import FurtherTests
from analysis.rating.model import ModifierTable, Rating
from analysis.rating.modifiers import can_follow, carried_on
from analysis.rating.parameters import FURTHER, CollectorParameters
from analysis.stats.budget import SCATTER, SCATTER_DOUBT, Budgets
from analysis.stats.estimate import Estimate
from analysis.stats.propagation import ErrorSource

_RATED = {field.name for field in fields(CollectorParameters)}
_FITS = ("steady_state", "quasi_dynamic", "dynamic")
_FROM_OTHER_TESTS = {
    "incidence.b0": "b0",
    "incidence.kd": "kd",
    "transient.capacity_integral": "a5",
}
_PARAMETER_AT = _FROM_OTHER_TESTS | FURTHER


def rating_of(
    collector: Collector,
    fluid: str,
    conditions: RatingConditions,
    fit: SteadyState | UnsteadyFit,
    *,
    incidence: Incidence | None = None,
    capacity: Estimate | None = None,
    budgets: Budgets | None = None,
    tested_from: float = 0.0,
    notices: Iterable[str] = (),
    doubts: Mapping[str, list[str]] | None = None,
    end_loss_length: float | None = None,
    further: FurtherTests | None = None,
) -> Rating:
    """A prediction has no `budgets`."""
    estimates = {name: e for name, e in vars(fit).items() if name in _RATED and e is not None}
    if isinstance(fit, UnsteadyFit):
        # With no a2 the curve is a line. Any other term that was dropped is not known.
        estimates = {n: e for n, e in estimates.items() if n == "a2" or n not in fit.dropped}
    estimates |= {"b0": incidence.b0} if incidence and incidence.b0 else {}
    estimates |= {"a5": capacity} if capacity else {}
    further, kd_basis = further or FurtherTests(), None
    estimates |= further.estimates
    if incidence and incidence.b0 is None and incidence.kd:  # any other follows from b0
        estimates["kd"], kd_basis = incidence.kd, incidence.kd_basis
    # A prediction knows K at every angle, and a trough's K does not follow the law of b0.
    keeps_both = budgets is None or collector.kind == "trough"
    tables, remarks = _tables(fit, incidence, in_planes=not keeps_both), []
    if (b0 := estimates.get("b0")) and not (keeps_both or can_follow(b0.value, tables.values())):
        del estimates["b0"]
        text = (
            f"The result's b0 of {b0.value:.2f} does not agree with its table of K, and is not "
            "used."
        )
        remarks.append(Notice("b0-not-used", text))
    elif fit.modifier == "b0" if isinstance(fit, UnsteadyFit) else b0 and not keeps_both:
        tables = {}
    if isinstance(fit, UnsteadyFit) and PLANES[1] in tables:
        remarks.append(_about_what_is_filled_in(tables))
        tables = {plane: carried_on(tables.get(plane, []), plane) for plane in PLANES}
    values = {name: estimate.value for name, estimate in estimates.items()}
    parameters = CollectorParameters(area=collector.area, **values, **further.cells)
    rating = Rating(
        name=collector.name,
        parameters=parameters,
        area_basis=collector.area_basis,
        areas=collector.areas,
        fluid=fluid,
        mass_flow=conditions.mass_flow,
        heat_capacity=conditions.heat_capacity,
        irradiance=conditions.irradiance,
        tested_from=tested_from,
        tested_to=conditions.largest_excess,
        diffuse_share=conditions.diffuse_share,
        notices=[*(_about_the_test(text) for text in notices), *_doubted(doubts or {})],
        errors=[*_errors(budgets, estimates, collector.area), *_modifier_errors(tables, incidence)]
        if budgets
        else [],
        calibrated=bool(budgets and budgets.stated),
        remarks=[*remarks, *_remarks(fit, parameters, tables)],
        kind=collector.kind or "flat-plate",
        end_loss_length=end_loss_length,
        modifier_tables=tables,
        is_pvt=collector.pvt,
        kd_basis=kd_basis,
        notes=list(further.notes(doubts or {})),
    )
    if rating.heats_air:
        return replace(rating, other_flows=list(further.at_each_flow(rating)))
    return rating


def _tables(
    fit: SteadyState | UnsteadyFit, incidence: Incidence | None, in_planes: bool
) -> dict[str, ModifierTable]:
    tables: dict[str, ModifierTable] = defaultdict(list)
    if incidence:
        rows = incidence.filled_table or incidence.table
        with_a_plane = [row for row in rows if row.plane and in_planes]
        for row in with_a_plane or rows:
            plane = f"incidence_{row.plane}" if with_a_plane else "incidence"
            tables[plane].append((row.angle, row.k))
    elif isinstance(fit, UnsteadyFit):
        for entry in fit.modifier_table:
            tables[entry.plane].append((entry.angle, entry.k))
    return dict(tables)


def _about_what_is_filled_in(tables: Mapping[str, ModifierTable]) -> Notice:
    along, across = (
        f"up to {tables[p][-1][0]:.0f}°" if p in tables else "at no angle" for p in PLANES
    )
    return Notice(
        "tables-filled-in",
        f"K was measured {across} across the tubes, and {along} along them. Elsewhere it is taken "
        f"to fall as under ordinary glass, with b0 {GLASS_B0:g}.",
    )


def _modifier_errors(
    tables: Mapping[str, ModifierTable], incidence: Incidence | None
) -> Iterator[ErrorSource]:
    """All entries are moved together, which overstates."""
    if incidence and incidence.b0 and incidence.kd:
        yield ErrorSource("law of b0", {"law_error": 1})
    if any(k.u95 for table in tables.values() for _, k in table):
        yield ErrorSource(SCATTER, {"table_error": 1})


def _about_the_test(text: str) -> Notice:
    if isinstance(text, Notice):
        return Notice("about-the-test", text.finding, text.audience, text.advice)
    return Notice("about-the-test", text)


def _doubted(doubts: Mapping[str, list[str]]) -> Iterator[Notice]:
    """A rating says by itself what its intervals cover."""
    rated = (
        path for path in doubts if path.partition(".")[0] in _FITS or path in _FROM_OTHER_TESTS
    )
    if found := dict.fromkeys(w for path in rated for w in doubts[path] if w != SCATTER_DOUBT):
        yield Notice("doubts", f"The test's result has doubts: {'; '.join(found)}.")


def least_excess(points: pd.DataFrame) -> float:
    """Return the least Tm − Ta of the points behind a steady-state rating, or else 0."""
    rated = points[["steady_state" in fits for fits in points.get("fits", ())]]
    return float((rated["t_mean"] - rated["t_amb"]).min()) if rated.size else 0.0


def _remarks(
    fit: SteadyState | UnsteadyFit, parameters: CollectorParameters, planes: Container[str]
) -> Iterator[Notice]:
    if sum(plane in planes for plane in PLANES) == 1:
        text = "K was measured in one plane of the tubes only, and is taken as 1 in the other."
        yield Notice("one-plane", text)
    if isinstance(fit, UnsteadyFit) and fit.modifier != "b0":
        stand_in = " This b0 only matches it at 50°." * (parameters.b0 is not None)
        text = (
            f"The modifier was fitted in the {fit.modifier} form, which the test's own result "
            f"describes.{stand_in}"
        )
        yield Notice("modifier-is-not-b0", text)
    yield from parameters.about_the_weather()


def _errors(budgets: Budgets, names: Container[str], area: float) -> Iterator[ErrorSource]:
    in_a_covariance = {name for scatter in budgets.scatter.values() for name in scatter.names}
    shared: dict[str, dict[str, float]] = defaultdict(dict)
    for path, entries in budgets.budgets.items():
        section, _, key = path.partition(".")
        name = key if section in _FITS else _PARAMETER_AT.get(path, "")
        for entry in entries if name in names else ():
            if entry.source != SCATTER:
                shared[entry.source][name] = entry.effect
            elif name not in in_a_covariance:
                yield ErrorSource(
                    SCATTER, {name: entry.effect}, entry.degrees_of_freedom or math.inf
                )
    if "area" in shared:
        stated = standard_uncertainty("area", budgets.stated["area"])
        shared["area"]["area"] = float(stated.of(np.array(area)))
    yield from (ErrorSource(source, effects) for source, effects in shared.items())
    for scatter in budgets.scatter.values():
        for effects in _root(scatter.covariance).T.tolist():
            named = dict(zip(scatter.names, effects, strict=True))
            yield ErrorSource(SCATTER, named, scatter.degrees_of_freedom)


def _root(covariance: Floats) -> Floats:
    """By way of the correlations, since the variances of a2 and a5 lie twelve decades apart."""
    deviations = np.sqrt(np.diag(covariance))
    scales = np.where(deviations > 0, deviations, 1.0)
    variances, directions = np.linalg.eigh(covariance / np.outer(scales, scales))
    return np.asarray(deviations[:, None] * directions * np.sqrt(np.maximum(variances, 0)))
