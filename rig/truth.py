"""A simulated specimen's truth, at the conditions that were tested.

A line through a curved characteristic depends on the levels, so no fixed number could be true.
Only conditions pass from the analysis to the truth: no heat, no outlet and no estimate's value.
"""

from collections import defaultdict
from statistics import fmean

import pandas as pd

from analysis.base.arrays import floats
from analysis.data.channels import STAGNANT
from analysis.data.dataset import Dataset
from analysis.methods.steady_state.beam import on_the_beam
from analysis.methods.steady_state.transient.line import Decay
from analysis.physics.iam import STEEPEST
from analysis.result import Result
from analysis.stats.groups import level_count
from rig.air_truth import flow_truth
from rig.further_truth import further_sections, heat_up_truth
from rig.model_truth import conditions_of, model_truth
from sim_hardware import truth
from sim_hardware.physics.plant import PlantDesign

_BEFORE = 300.0  # s of flow before a decay, which give its conditions


def specimen_truth(design: PlantDesign, data: Dataset, measured: Result) -> dict[str, truth.Values]:
    """Return the true value of each estimate, by section and key as in the result."""
    return _thermal_truth(design, data, measured) | further_sections(design, measured)


def _thermal_truth(design: PlantDesign, data: Dataset, measured: Result) -> dict[str, truth.Values]:
    if data.setup.analysis.method != "steady-state":
        return model_truth(design, data, measured)
    if measured.points.empty and not (measured.transient and measured.transient.heat_ups):
        return {}
    curves, sections = _curves(design, data, measured), {}
    if measured.steady_state and curves:
        sections["steady_state"] = curves.coefficients
    if measured.incidence:
        sections["incidence"] = _incidence(design, measured, curves)
    if measured.transient:
        decays = measured.transient.decays
        sections["transient"] = _transient(design, on_the_beam(data), decays, curves)
        spans = measured.transient.heat_ups or []
        sections["transient"] |= heat_up_truth(design, on_the_beam(data), spans, curves)
    if measured.booster and curves:
        boosted = conditions_of(_entered(measured, "booster"), design.wind_varies)
        sections["booster"] = truth.booster(design, boosted, curves)
    sections |= flow_truth(design, measured)
    return {name: values for name, values in sections.items() if values}


def _entered(measured: Result, fit: str) -> pd.DataFrame:
    return measured.points[[fit in fits for fits in measured.points["fits"]]]


def _incidence(design: PlantDesign, measured: Result, curves: truth.Curves | None) -> truth.Values:
    """Each row of the table has its truth too, under a key such as "table.1"."""
    found = measured.incidence
    assert found is not None
    across = "transversal" if any(row.plane for row in found.table) else None
    values = {
        "k50": truth.modifier(design, 50, across),
        "k50_longitudinal": truth.modifier(design, 50, "longitudinal"),
        "kd": design.specimen.kd,
    }
    known = {key: value for key, value in values.items() if getattr(found, key)}
    if found.b0 is None:
        for number, row in enumerate(found.table):
            known[f"table.{number}"] = truth.modifier(design, row.angle, row.plane)
        return known
    points = _entered(measured, "incidence")
    angles = conditions_of(points[points["incidence"] <= STEEPEST], design.wind_varies)
    return truth.incidence(design, angles, curves) | known


def _curves(design: PlantDesign, data: Dataset, measured: Result) -> truth.Curves | None:
    """With no rating, other results may still rest on a curve from points outside the profile."""
    if rating := measured.steady_state:
        points, with_a2 = _entered(measured, "steady_state"), rating.a2.value != 0
    else:
        points = _entered(measured, "heat loss")
        with_a2 = len(points) >= 4 and level_count(floats(points, "t_in")) >= 3
    if points.empty:
        return None
    if rating and (weather := rating.weather):
        tested = conditions_of(points, design.wind_varies)
        return truth.unglazed_curves(design, tested, weather.fitted, weather.wind or tested[0].wind)
    weights = floats(points, "weight") if "weight" in points else None
    return truth.efficiency_curves(
        design, conditions_of(points, design.wind_varies), weights, with_a2
    )


def _transient(
    design: PlantDesign, data: Dataset, decays: list[Decay], curves: truth.Curves | None
) -> truth.Values:
    flowing = data.rows[data.rows["mass_flow"] >= STAGNANT * design.area]
    repeats = defaultdict(list)
    for found in decays:
        before = flowing[flowing["time"] < found.start]
        before = before[before["time"] >= before["time"].max() - _BEFORE]
        if before.empty:
            continue
        # The median, since slow sensors put the start some rows after the light went off.
        (lit,) = conditions_of(before.median().to_frame().T, design.wind_varies)
        if found.kind == "flow":
            values = truth.decay_with_flow(design, lit, curves)
        else:
            values = truth.decay_with_no_flow(design, lit, (found.line_from, found.line_to), curves)
        for key, value in values.items():
            repeats[key].append(value)
    return {key: fmean(each) for key, each in repeats.items()}
