"""A simulated specimen's truth, for the results that stand beside its efficiency curve."""

from statistics import fmean

from analysis.data.dataset import Dataset
from analysis.methods.steady_state.transient.heat_up import Span
from analysis.result import Result
from rig.model_truth import conditions_of
from sim_hardware import further_truth
from sim_hardware.physics.plant import PlantDesign
from sim_hardware.truth import Curves, Values


def further_sections(design: PlantDesign, measured: Result) -> dict[str, Values]:
    sections = {"electrical": further_truth.electrical(design)} if measured.electrical else {}
    if (drop := measured.pressure_drop) and drop.temperature is not None:
        sections["pressure_drop"] = further_truth.pressure_drop(design, drop.temperature)
    return {name: values for name, values in sections.items() if values}


def heat_up_truth(
    design: PlantDesign, data: Dataset, spans: list[Span], curves: Curves | None
) -> Values:
    repeats = []
    for span in spans:
        settled = span.settled_from, span.settled_to
        rows = data.rows[(data.rows["time"] - span.start).between(*settled)]
        (lit,) = conditions_of(rows.median().to_frame().T, design.wind_varies)
        repeats.append(further_truth.heat_up(design, lit, settled, curves))
    return {key: fmean(one[key] for one in repeats) for key in (repeats[0] if repeats else ())}
