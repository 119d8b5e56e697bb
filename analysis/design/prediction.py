"""What a test of a design would find, in the shape of a test's result."""

import math
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from analysis.base.arrays import Floats, floats
from analysis.base.errors import InputError
from analysis.base.jsonable import FORMAT, plain
from analysis.base.notices import Notice
from analysis.data.channels import CHANNELS
from analysis.data.setup.fluid import load_fluid
from analysis.data.setup.sections import Collector
from analysis.design.balance import balanced
from analysis.design.files import DesignFile
from analysis.design.model import Design, Figures
from analysis.design.validity import refuse_the_impossible, validity_warnings
from analysis.methods.steady_state.curves import excess_temperature, loss_share, terms_of
from analysis.physics.fluids import Fluid
from analysis.physics.iam import fit_b0
from analysis.rating.fits import Incidence, ModifierRow, RatingConditions, SteadyState
from analysis.rating.from_fits import least_excess, rating_of
from analysis.rating.model import Rating
from analysis.rating.parameters import UNITS
from analysis.rating.power import Power, power_table
from analysis.stats.estimate import Estimate
from analysis.stats.groups import level_count

NOTICE = Notice("prediction", "This is a prediction from a design, and not a measurement.")
TABLE_ANGLES = np.array([0.0, 10, 20, 30, 40, 50, 60, 70, 80, 85])
_COLUMNS = [
    *("t_in", "t_out", "t_mean", "t_amb", "irradiance", "mass_flow", "incidence", "wind", "power"),
    *("efficiency", "t_absorber", "u_l", "f_prime", "f_r", "used", "fits", "reasons"),
]


@dataclass(frozen=True, kw_only=True, eq=False)
class Prediction:
    """Every `u95` is 0: the model's error is not known. All is in SI."""

    collector: Collector
    fluid: str
    steady_state: SteadyState
    incidence: Incidence
    rating_conditions: RatingConditions
    power_table: list[Power] = field(default_factory=list)
    design: Figures
    design_file: str = ""  # its text
    points: pd.DataFrame
    warnings: list[Notice]
    notices: list[Notice]
    _model: Design = field(repr=False)

    @property
    def b0(self) -> Estimate:
        assert self.incidence.b0 is not None
        return self.incidence.b0

    def to_dict(self) -> dict[str, Any]:
        """Return what result.json holds."""
        return {"format": FORMAT, **plain(self)}


def predict(design: str | Path) -> Prediction:
    """Predict a test from a design file, or from the name of an example.

    Raises InputError for a design that cannot be built. Nothing is written.
    """
    file = DesignFile.find(design)
    found = replace(foreseen(file.design(), file.label), design_file=file.text)
    return replace(found, power_table=power_table(predicted_rating(found)))


def predicted_rating(prediction: Prediction) -> Rating:
    return rating_of(
        prediction.collector,
        prediction.fluid,
        prediction.rating_conditions,
        prediction.steady_state,
        incidence=prediction.incidence,
        tested_from=least_excess(prediction.points),
        notices=prediction.notices,
        end_loss_length=prediction.design.get("end_loss_length", math.inf),
    )


def model_of(prediction: Prediction) -> Design:
    return prediction._model


def foreseen(design: Design, source: str) -> Prediction:
    """Predict the test that the design's own conditions describe."""
    at, areas = design.conditions, design.areas
    collector = Collector.model_construct(
        name=design.name, kind=design.kind, area=areas["gross"], aperture_area=areas["aperture"]
    )
    usual = {"t_amb": at.ambient, "wind": at.wind, "mass_flow": at.flow.mass_flow(collector.area)}
    rated = pd.DataFrame({"t_in": sorted(at.inlet), "irradiance": at.irradiance, **usual})
    try:
        if usual["mass_flow"] > CHANNELS["mass_flow"].possible_range(collector.area)[1]:
            raise InputError("conditions.flow: no collector takes so much; check the unit.")
        return fitted(design, load_fluid(design.fluid), collector, rated)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def fitted(
    design: Design,
    fluid: Fluid,
    collector: Collector,
    rated: pd.DataFrame,
    turned: pd.DataFrame | None = None,
    is_curved: bool = True,
) -> Prediction:
    """Work out the `rated` points and fit them, and likewise those that are `turned` for b0.

    Of those, the ones that `is_normal` are the reference. By default they are the first rated
    point, at the design's angles. A collector of another area is taken to be alike on each m².
    """
    as_in_a_test = turned is not None
    turned = _turned(rated, design.conditions.angles) if turned is None else turned
    scale = design.area_on(collector.area_basis) / collector.area
    rated, turned = (balanced(design, fluid, _given(design, p, scale)) for p in (rated, turned))
    refuse_the_impossible(design, fluid, rated)
    warnings = list(validity_warnings(design, fluid, rated))
    rated = _as_points(rated, "steady_state", design, collector)
    turned = _as_points(turned, "incidence", design, collector)
    curves = _curves(rated, is_curved)
    if as_in_a_test:  # which knows only the curve's loss, though a dimmer light leaves less
        lost = loss_share(turned, curves.a1.value, curves.a2.value)
        optical = floats(turned, "efficiency") + lost
    else:
        optical = floats(turned, "absorbed") / floats(turned, "irradiance")
    return Prediction(
        collector=collector,
        fluid=fluid.name,
        steady_state=curves,
        incidence=_incidence(design, turned, optical),
        rating_conditions=_conditions(rated, fluid),
        design=design.figures(),
        points=pd.concat([rated, turned], ignore_index=True)[_COLUMNS],
        warnings=warnings,
        notices=[NOTICE, *warnings],
        _model=design,
    )


def _given(design: Design, points: pd.DataFrame, scale: float) -> pd.DataFrame:
    """Fill in what was not measured, and scale the flow to the design's own size."""
    absent = {"incidence": 0.0, "diffuse": 0.0, "wind": design.conditions.wind}
    points = points.reindex(columns=[*dict.fromkeys([*points, *absent])]).fillna(absent)
    return points.assign(mass_flow=points["mass_flow"] * scale)


def _as_points(own: pd.DataFrame, fit: str, design: Design, collector: Collector) -> pd.DataFrame:
    """Return the design's balances as points of the collector."""
    area = design.area_on(collector.area_basis)
    heat = own["heat"] * design.areas["aperture"] / area
    return own.assign(
        mass_flow=own["mass_flow"] * collector.area / area,
        power=heat * collector.area,
        efficiency=heat / own["irradiance"],
        used=True,
        fits=pd.Series([[fit]] * len(own), own.index),
        reasons=pd.Series([[]] * len(own), own.index),
    )


def _turned(rated: pd.DataFrame, angles: list[float]) -> pd.DataFrame:
    incidence = np.array([0.0, *angles])
    points = rated.iloc[[0] * incidence.size].reset_index(drop=True)
    irradiance = points["irradiance"] * np.cos(np.radians(incidence))
    return points.assign(
        incidence=incidence, irradiance=irradiance, diffuse=0.0, is_normal=incidence == 0
    )


def _curves(points: pd.DataFrame, is_curved: bool) -> SteadyState:
    """The fits of a test. With no scatter, they have no intervals."""
    root_weight = np.sqrt(floats(points, "weight")) if "weight" in points else np.ones(len(points))

    def fit(basis: str, degree: int) -> Floats:
        matrix = np.column_stack(terms_of(points, basis, degree)) * root_weight[:, None]
        return np.asarray(np.linalg.lstsq(matrix, floats(points, "efficiency") * root_weight)[0])

    curve = fit("t_mean", 2)
    if not (is_curved and level_count(floats(points, "t_in")) > 2 and curve[2] > 0):
        curve = np.append(fit("t_mean", 1), 0)
    values = zip(("fr_ta", "fr_ul", "eta0", "a1", "a2"), [*fit("t_in", 1), *curve], strict=True)
    estimates = {name: Estimate(float(v), 0.0, UNITS[name]) for name, v in values}
    return SteadyState(**estimates, weather=None)


def _incidence(design: Design, points: pd.DataFrame, optical: Floats) -> Incidence:
    """b0 is that of the points' `optical` efficiencies. The table is the beam's own."""
    angle, is_normal = floats(points, "incidence"), points["is_normal"].to_numpy(dtype=bool)
    b0 = fit_b0(angle[~is_normal], optical[~is_normal] / optical[is_normal].mean()).b0
    of_beam = design.absorbed(TABLE_ANGLES)
    table = zip(TABLE_ANGLES.tolist(), (of_beam / of_beam[0]).tolist(), strict=True)
    return Incidence(Estimate(b0, 0.0), [ModifierRow(at, Estimate(k, 0.0), 0) for at, k in table])


def _conditions(points: pd.DataFrame, fluid: Fluid) -> RatingConditions:
    return RatingConditions(
        len(points),
        float(points["mass_flow"].mean()),
        float(fluid.heat_capacity.held(floats(points, "t_mean")).mean()),
        float(points["irradiance"].mean()),
        float(excess_temperature(points, "t_mean").max()),
        "none",
        float((points["diffuse"] / points["irradiance"]).mean()),
    )
