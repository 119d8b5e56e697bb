"""The steady-state method, from a dataset to its sections."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import pandas as pd

from analysis.base.arrays import floats
from analysis.base.notices import Notice
from analysis.base.phrases import count, some
from analysis.data.dataset import Dataset
from analysis.data.derived import disagree
from analysis.methods.shared.checks import Check, breaches
from analysis.methods.shared.points import ORDINARY_CAPACITY
from analysis.methods.steady_state.air import with_its_plan
from analysis.methods.steady_state.conformity import (
    check_conformity,
    missed_by_chosen_periods,
)
from analysis.methods.steady_state.diagnostics import Diagnostics, diagnose
from analysis.methods.steady_state.misses import NearestMiss, explain_lack_of_points
from analysis.methods.steady_state.propagation import stored_heat, with_calibration
from analysis.methods.steady_state.rating_conditions import rating_conditions
from analysis.methods.steady_state.sections import Sections, find, selected
from analysis.methods.steady_state.selection import Selection
from analysis.methods.steady_state.transient.storage import stored_heat_warnings
from analysis.methods.steady_state.weather import condensation, looks_unglazed
from analysis.physics.heat import DARK
from analysis.rating.fits import RatingConditions
from analysis.stats.budget import SETTLING, Budgets


@dataclass(frozen=True)
class SteadyStateTest:
    sections: Sections
    points: pd.DataFrame
    corrected: Dataset  # by the zero check
    conformity: list[Check]
    budgets: Budgets | None
    diagnostics: Diagnostics | None
    conditions: RatingConditions | None
    judged: pd.DataFrame  # the points in the light, each with its `defect`
    is_steady: bool  # all of them
    nearest_miss: NearestMiss | None


def fit_steady_state(data: Dataset, warnings: list[Notice]) -> SteadyStateTest:
    as_read = selected(data, warnings)
    was_searched = data.is_log and data.periods is None
    is_lit = floats(as_read.points, "irradiance") >= DARK
    nearest_miss = (
        explain_lack_of_points(data, warnings) if was_searched and not is_lit.any() else None
    )
    selection = replace(as_read, fits={})
    sections, corrected = find(selection, data, warnings)
    heats = {}
    if was_searched:  # no engine waited for these points to settle
        measured = sections.transient and sections.transient.capacity
        capacity = measured.value if measured else ORDINARY_CAPACITY
        heats[SETTLING] = stored_heat(as_read.points, data, capacity)
    sections, budgets = with_calibration(sections, as_read, data, heats)
    transient, curves = sections.transient, sections.rating_curves

    time_constant = transient.time_constant if transient else None
    conformity = check_conformity(selection, with_its_plan(selection, data), time_constant)
    warnings += _warnings(selection, sections, corrected)
    warnings += breaches(conformity, data.profile.name) if is_lit.any() else ()
    diagnostics = diagnose(selection, curves, data.outdoors, warnings) if curves else None
    conditions = rating_conditions(selection, data) if curves else None
    return SteadyStateTest(
        sections,
        selection.annotated(),
        corrected,
        conformity,
        budgets,
        diagnostics,
        conditions,
        judged=selection.points.assign(oblique=~selection.normal)[is_lit],
        is_steady=not missed_by_chosen_periods(selection.points[selection.lit], data),
        nearest_miss=nearest_miss,
    )


def _warnings(selection: Selection, sections: Sections, data: Dataset) -> Iterator[Notice]:
    if sections.flux_independence:
        yield from sections.flux_independence.warnings()
    if sections.transient:
        yield from stored_heat_warnings(selection, data, sections.transient)
    points = selection.points
    if selection.collector.is_unglazed:
        yield from condensation(points[selection.lit])
    yield from looks_unglazed(points[selection.candidates], selection.collector)
    named_by_the_reader = False if data.is_log else disagree(floats(data.rows, "disagreement"))
    for defect, group in points[~(selection.sound | named_by_the_reader)].groupby(
        "defect", sort=False
    ):
        unread = [name for name in data.measured if name in group and group[name].isna().all()]
        yield Notice(
            "point-left-out",
            f"Point {some(group.index + 1)} is left out ({defect}).",
            advice=f"Check the readings of {some(unread)}." if unread else "",
        )
    if impossible := int((floats(points, "efficiency")[selection.sound] > 1).sum()):
        yield (
            Notice(
                "efficiency-above-one",
                f"The efficiency is above 1 at {count(impossible, 'point')}, which is not "
                "physically possible.",
                advice="Check the area and the units of flow and irradiance.",
            )
        )
