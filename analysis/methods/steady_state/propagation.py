"""Carrying each shared error through the whole analysis.

A calibration error is the same at every point, so it does not average out. Its effect on each
result is found by shifting the data and fitting again, with the same points. That also shows what
cancels, such as two sensors' offsets after a zero check.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import fields, is_dataclass, replace
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from analysis.base.arrays import Floats, floats
from analysis.data.channels import FLUID_TEMPERATURES
from analysis.data.dataset import Dataset
from analysis.methods.shared.points import with_performance
from analysis.methods.shared.sensor_errors import (
    SensorError,
    assumed_sources,
    empty_budgets,
    relevant_sources,
    stated_sources,
)
from analysis.methods.steady_state.creep import outlet_drifts
from analysis.methods.steady_state.curves import Curves
from analysis.methods.steady_state.flux import FluxIndependence
from analysis.methods.steady_state.sections import Sections, find
from analysis.methods.steady_state.selection import Selection
from analysis.rating.fits import COEFFICIENTS
from analysis.stats.budget import (
    SETTLING,
    UNMEASURED_K,
    ZERO,
    Budgets,
    Contribution,
    CurveScatter,
    budget,
)
from analysis.stats.estimate import Estimate, Part, combined, part_of, scatter_and_assumption
from analysis.stats.regression import Fit

STEP = 1e-3  # standard uncertainties; so small that hardly any choice in the analysis changes
SUSPECT = 0.1  # of an estimate's size; a larger effect may be such a choice, and is checked

Shift = Callable[[float], tuple[pd.DataFrame, Dataset]]  # from a step to points and data


def with_calibration(
    sections: Sections, as_read: Selection, data: Dataset, heats: Mapping[str, Floats] | None = None
) -> tuple[Sections, Budgets | None]:
    """Widen every interval by the stated uncertainties. `as_read` is before the zero check.

    `heats` are further sources, each as one standard uncertainty of the watts at each point.
    """
    estimates = _estimates(sections)
    if not estimates:
        return sections, None
    angles = sections.incidence is not None
    sources = stated_sources(data, angles)
    shifts = dict(_shifts(sources, sections, as_read, data)) if sources else {}
    for assumed in assumed_sources(data):
        shifts[assumed.label] = partial(_by_source, sections, as_read.points, data, assumed)
    for source, watts in (heats or {}).items():
        shifts[source] = partial(_by_heat, as_read.points, data, watts)
    by_source = {name: _effects(shift, sections, as_read) for name, shift in shifts.items()}
    effects = {
        path: {name: own[path] for name, own in by_source.items() if _bears_on(name, path)}
        for path in estimates
    }

    def widened(path: str, estimate: Estimate) -> Estimate:
        parts = [part_of(estimate), *map(Part, effects[path].values())]
        return combined(estimate.value, parts, estimate.unit)

    sections = _mapped(sections, widened)
    if flux := sections.flux_independence:
        verdict = FluxIndependence.of(flux.change, flux.low, flux.high)
        sections = replace(sections, flux_independence=verdict)
    scatter = curve_scatter(sections.rating_curves)
    headlines = {path: one for path, one in estimates.items() if path.count(".") == 1}
    return sections, replace(
        empty_budgets(relevant_sources(data, angles), data),
        budgets={path: _budget(one, effects[path]) for path, one in headlines.items()},
        scatter=scatter,
        correlation=correlations(scatter, effects),
    )


def _budget(estimate: Estimate, effects: Mapping[str, float]) -> list[Contribution]:
    scatter, assumed = scatter_and_assumption(estimate)
    return budget(scatter, {**effects, UNMEASURED_K: assumed} if assumed else effects)


def _by_heat(
    points: pd.DataFrame, data: Dataset, watts: Floats, step: float
) -> tuple[pd.DataFrame, Dataset]:
    return points.assign(power=points["power"] + step * watts), data


def _by_source(
    sections: Sections, points: pd.DataFrame, data: Dataset, source: SensorError, step: float
) -> tuple[pd.DataFrame, Dataset]:
    shifted = source.constants(data, step)
    if sections.zero_check or sections.transient:  # nothing else looks at the rows
        shifted = replace(shifted, rows=source.readings(data.rows, data, step))
    return source.readings(points, data, step), shifted


def _shifts(
    sources: list[SensorError], sections: Sections, as_read: Selection, data: Dataset
) -> Iterator[tuple[str, Shift]]:
    points = as_read.points
    by_source = partial(_by_source, sections, points, data)
    by_heat = partial(_by_heat, points, data)
    yield from ((s.label, partial(by_source, s)) for s in sources if s.uncertainty.value)
    area = data.setup.collector.area
    if sections.zero_check:
        kelvin = part_of(sections.zero_check.offset).deviation
        yield ZERO, partial(by_heat, area * floats(points, "capacity_rate") * kelvin)
    if sections.transient and (capacity := sections.transient.capacity):
        yield SETTLING, partial(by_heat, stored_heat(points, data, capacity.value))


def stored_heat(points: pd.DataFrame, data: Dataset, capacity: float) -> Floats:
    """Return watts. The covers lag the fluid, so the outlet's drift stands for the whole mass's."""
    drifts = outlet_drifts(data.rows, floats(points, "start"), floats(points, "end"))
    return data.setup.collector.area * capacity * np.nan_to_num(drifts)


def _effects(shift: Shift, sections: Sections, as_read: Selection) -> dict[str, float]:
    """Return what one standard uncertainty does to each estimate."""
    before = _estimates(sections)
    absent = [name for name, section in vars(sections).items() if section is None]

    def slopes(step: float) -> dict[str, float]:
        points, data = shift(step)
        points, collector = with_performance(points, data), data.setup.collector
        selection = replace(as_read, points=points, collector=collector, fits={})
        after = _estimates(find(selection, data, [], skip=absent)[0])
        return {p: (after[p].value - e.value) / step for p, e in before.items() if p in after}

    found = slopes(STEP)
    if any(
        abs(found.get(p, np.inf)) > SUSPECT * (abs(e.value) + 5 * e.u95) for p, e in before.items()
    ):
        # A threshold lies on one side only, so the smaller slope is the true one.
        for path, slope in slopes(-STEP).items():
            found[path] = min(found.get(path, np.inf), slope, key=abs)
    return {path: found.get(path, 0.0) for path in before}


def _bears_on(source: str, path: str) -> bool:
    """The zero check measures the fluid sensors' error, which is so no error of its own."""
    return not (path.startswith("zero_check") and source.split()[0] in FLUID_TEMPERATURES)


def _estimates(sections: Sections) -> dict[str, Estimate]:
    found: dict[str, Estimate] = {}
    _mapped(sections, found.setdefault)
    return found


def _mapped(item: Any, change: Callable[[str, Estimate], Estimate], path: str = "") -> Any:
    """Return `item` with each estimate in it changed, given its path such as "incidence.b0"."""
    if isinstance(item, Estimate):
        return change(path[1:], item)
    if isinstance(item, list):
        return [_mapped(one, change, f"{path}.{i}") for i, one in enumerate(item)]
    if is_dataclass(item) and not isinstance(item, type):
        names = [field.name for field in fields(item) if not field.name.startswith("_")]
        return replace(item, **{n: _mapped(getattr(item, n), change, f"{path}.{n}") for n in names})
    return item


def curve_scatter(curves: Curves | None) -> dict[str, CurveScatter]:
    if curves is None:
        return {}
    fits: dict[str, tuple[Sequence[str], Fit]] = {
        curve: (names, getattr(curves, curve)) for curve, names in COEFFICIENTS.items()
    }
    fits |= {"quadratic": curves.weather.reported} if curves.weather else {}
    return {
        curve: CurveScatter(fit.covariance, fit.degrees_of_freedom, names)
        for curve, (names, fit) in fits.items()
    }


def correlations(
    scatter: Mapping[str, CurveScatter], effects: Mapping[str, Mapping[str, float]]
) -> dict[str, float]:
    """Return the correlation of each pair of a curve's coefficients, from all sources."""
    found = {}
    for own in scatter.values():
        names = own.names
        shared = np.array([list(effects[f"steady_state.{name}"].values()) for name in names])
        covariance = own.covariance + shared @ shared.T
        for (i, first), (j, second) in combinations(enumerate(names), 2):
            if spread := math.sqrt(covariance[i, i] * covariance[j, j]):
                found[f"{first},{second}"] = float(covariance[i, j] / spread)
    return found
