"""One figure for each test that a result holds."""

from collections.abc import Callable
from functools import partial

from matplotlib.figure import Figure

from analysis.base.display_units import Units
from analysis.findings import Findings, data_of, rating_in
from analysis.report.air import flow_ratings
from analysis.report.figures import curves, effects, further, unsteady
from analysis.report.figures.air import air_flows
from analysis.report.figures.history import history
from analysis.report.figures.levels import levels
from analysis.report.figures.light import light_map
from analysis.report.figures.style import PREDICTION_HEIGHT, YIELD_HEIGHT, Picture, picture
from analysis.report.tables import flow_effects

Draw = Callable[[Findings, Units, Figure], None]


def _has_light(result: Findings) -> bool:
    if result.unsteady or "efficiency" not in result.points:
        return False
    return bool(result.points["efficiency"].notna().any())


def _has_history(result: Findings) -> bool:
    return data_of(result).is_log and len(data_of(result).rows) > 1


def _annual(result: Findings, units: Units, figure: Figure) -> None:
    from analysis.report.figures.annual import annual

    assert result.annual is not None
    annual(result.annual, units, figure)


def _prediction(result: Findings, units: Units, figure: Figure) -> None:
    from analysis.report.figures.prediction import against_a_test

    rating = rating_in(result)
    assert result.prediction is not None
    assert rating is not None
    against_a_test(result.prediction, rating, result.incidence, units, figure)


# Each with its height in inches, and what the result must hold.
_FIGURES: dict[str, tuple[Draw, float, Callable[[Findings], object]]] = {
    "levels": (levels, 2.5, lambda result: result.levels),
    "efficiency": (curves.efficiency, 2.5, _has_light),
    "residuals": (curves.residuals, 2.2, lambda result: result.diagnostics),
    "flux": (effects.flux, 2.7, lambda result: result.flux_independence),
    "flow": (effects.flow, 2.7, flow_effects),
    "air-flows": (air_flows, 2.7, flow_ratings),
    "incidence": (effects.incidence, 2.7, lambda result: result.incidence),
    "transient": (
        effects.transient,
        2.7,
        lambda result: result.transient and result.transient.decays,
    ),
    "booster": (effects.booster, 3.3, lambda result: result.booster),
    "electrical": (further.electrical, 2.7, lambda result: result.electrical),
    "pressure_drop": (further.pressure_drop, 2.7, lambda result: result.pressure_drop),
    "performance": (
        unsteady.performance,
        2.4,
        lambda result: result.unsteady and rating_in(result),
    ),
    "coverage": (unsteady.coverage, 4.2, lambda result: result.unsteady),
    "regression": (unsteady.regression, 4.2, lambda result: result.quasi_dynamic),
    "outlet": (unsteady.outlet, 4.2, lambda result: result.dynamic),
    "light": (light_map, 2.8, lambda result: result.light and result.light.map),
    "prediction": (_prediction, PREDICTION_HEIGHT, lambda result: result.prediction),
    "yield": (_annual, YIELD_HEIGHT, lambda result: result.annual),
    "history": (history, 4.4, _has_history),
}
FIGURE_NAMES = tuple(_FIGURES)


def figures_of(result: Findings) -> dict[str, tuple[Draw, float]]:
    return {name: (draw, height) for name, (draw, height, held) in _FIGURES.items() if held(result)}


def pictures_of(result: Findings, units: Units) -> dict[str, Picture]:
    return {
        name: picture(partial(draw, result, units), height)
        for name, (draw, height) in figures_of(result).items()
    }
