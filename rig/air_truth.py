"""A simulated air heater's truth, at each flow that was tested."""

from statistics import fmean

from analysis.base.arrays import floats
from analysis.methods.steady_state.air import at_ambient
from analysis.report.air import flow_ratings
from analysis.report.curves import entered
from analysis.result import Result
from analysis.stats.groups import at_flow
from rig.model_truth import conditions_of
from sim_hardware import truth
from sim_hardware.physics.air import AirSpecimen
from sim_hardware.physics.plant import PlantDesign
from sim_hardware.physics.reference import steady_state


def flow_truth(design: PlantDesign, measured: Result) -> dict[str, truth.Values]:
    """Return that of the rating at each flow, by its path such as "flow_effect.0"."""
    sections: dict[str, truth.Values] = {}
    if not isinstance(design.specimen, AirSpecimen):
        return sections
    used = entered(measured, "flow_effect")
    for number, rating in enumerate(flow_ratings(measured)):
        points = used[at_flow(floats(used, "mass_flow"), rating.mass_flow)]
        values = sections[f"flow_effect.{number}"] = {}
        if rating.a2:
            weights = floats(points, "weight") if "weight" in points else None
            tested = conditions_of(points, design.wind_varies)
            curves = truth.efficiency_curves(design, tested, weights, rating.a2.value != 0)
            values |= curves.coefficients
        if cold := conditions_of(points[at_ambient(points)], design.wind_varies):
            values["efficiency"] = fmean(
                steady_state(design, at).heat / at.irradiance for at in cold
            )
        if rating.leak:
            leak = design.specimen.leak
            values |= {"leak": leak * rating.mass_flow, "leak_share": leak}
    return sections
