"""A prediction beside a test: of the very points that were measured, fitted in the same way."""

from dataclasses import dataclass, field, replace

import pandas as pd

from analysis.base.errors import InputError
from analysis.base.notices import Notice
from analysis.data.dataset import Dataset
from analysis.data.setup.fluid import load_fluid
from analysis.data.setup.sections import Collector
from analysis.design.model import Design, Figures
from analysis.design.prediction import Prediction, fitted, predicted_rating
from analysis.physics.efficiency import REFERENCE_WIND
from analysis.physics.heat import DARK
from analysis.physics.iam import STEEPEST
from analysis.rating.comparison import Difference, compare_ratings
from analysis.rating.conversions import BEAM_SHARE, inlet_basis
from analysis.rating.fits import Incidence, SteadyState
from analysis.rating.model import Rating
from analysis.rating.parameters import UNITS
from analysis.stats.estimate import Estimate

_GIVEN = ["t_in", "t_amb", "irradiance", "mass_flow", "incidence", "wind", "diffuse", "weight"]
_SAME_AREA = 0.03
_MOST_STATES = 150


@dataclass(frozen=True)
class DesignComparison:
    """In each difference, `first` is predicted and `other` measured."""

    name: str
    steady_state: SteadyState
    incidence: Incidence
    design: Figures
    differs: bool  # in power, by more than the test's interval
    differences: list[Difference]
    warnings: list[Notice]
    _whole: Prediction = field(repr=False)

    @property
    def whole(self) -> Prediction:
        return self._whole


def compare_with_test(
    design: Design, measured: Rating, points: pd.DataFrame, data: Dataset
) -> DesignComparison:
    """`points` are the result's; for a dynamic fit, the rows of its course."""
    collector, warnings = data.setup.collector, list(_warnings(design, data))
    fluid = data.fluid if data.fluid.conductivity else load_fluid(data.setup.fluid)
    is_steady, is_curved = measured.parameters.eta0_b is None, bool(measured.parameters.a2)
    if is_steady:
        rated, turned = _entered(points, "steady_state"), _turned(points, data)
        predicted = fitted(design, fluid, collector, rated, turned, is_curved)
    else:
        predicted = fitted(
            design, fluid, collector, _as_if_steady(points, measured), None, is_curved
        )
        predicted = _with_the_line_of(measured, predicted)
    [pair] = compare_ratings([predicted_rating(predicted), measured]).others
    return DesignComparison(
        design.name,
        predicted.steady_state,
        predicted.incidence,
        predicted.design,
        pair.differs,
        # b0 depends on the angles, and only a steady test's are followed.
        [d for d in pair.differences if is_steady or d.quantity != "b0"],
        [*warnings, *predicted.warnings],
        predicted,
    )


def _entered(points: pd.DataFrame, fit: str) -> pd.DataFrame:
    return points[[fit in fits for fits in points["fits"]]].filter(_GIVEN)


def _turned(points: pd.DataFrame, data: Dataset) -> pd.DataFrame | None:
    """Return the points behind b0, if they have a reference of their own."""
    turned = _entered(points, "incidence").query(f"incidence <= {STEEPEST}")
    is_normal = turned["incidence"] <= data.profile.conditions.most_incidence
    return turned.assign(is_normal=is_normal) if is_normal.any() else None


def _as_if_steady(rows: pd.DataFrame, measured: Rating) -> pd.DataFrame:
    """Return a sample of the fitted rows, in the light and wind for which the curve is stated."""
    rows = rows[rows["used"] & (rows["irradiance"] >= DARK)]
    rows = rows.iloc[:: 1 + len(rows) // _MOST_STATES].filter(_GIVEN)
    diffuse = rows["irradiance"] * (1 - BEAM_SHARE) * (measured.parameters.kd is not None)
    if measured.parameters.has_wind:
        rows = rows.assign(wind=REFERENCE_WIND)
    # Such a fit is of the heat, and not of the efficiency.
    return rows.assign(incidence=0.0, diffuse=diffuse, weight=rows["irradiance"] ** 2)


def _with_the_line_of(measured: Rating, predicted: Prediction) -> Prediction:
    """Draw the line through the curve, in the light and over the range that the test did."""
    at = replace(
        predicted.rating_conditions,
        irradiance=measured.irradiance,
        largest_excess=measured.tested_to,
    )
    predicted = replace(predicted, rating_conditions=at)
    fr_ta, fr_ul = inlet_basis(predicted_rating(predicted), degree=1)
    line = {"fr_ta": Estimate(fr_ta, 0.0), "fr_ul": Estimate(fr_ul, 0.0, UNITS["fr_ul"])}
    return replace(predicted, steady_state=replace(predicted.steady_state, **line, weather=None))


def check_kind(design: Design, collector: Collector) -> None:
    if (design.kind == "trough") != (collector.kind == "trough"):
        raise InputError(
            f"{design.name} is a {design.kind} design, and the tested collector is not of that "
            f'kind. If it is, write kind = "{design.kind}" under [collector].'
        )


def _warnings(design: Design, data: Dataset) -> list[Notice]:
    collector, found = data.setup.collector, []
    check_kind(design, collector)
    area = design.area_on(collector.area_basis)
    if abs(area / collector.area - 1) > _SAME_AREA:
        found.append(
            Notice(
                "area-differs",
                f"The design's {collector.area_basis} area is {area:.3g} m², and the specimen's "
                f"{collector.area:.3g} m². They are compared per square metre.",
            )
        )
    if "wind" not in data.rows:
        found.append(
            Notice(
                "wind-assumed",
                f"No wind was measured, so the design's {design.conditions.wind:g} m/s is used.",
            )
        )
    return found
