"""From a solution to the coefficients that are reported, with their intervals and budgets."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from operator import itemgetter
from typing import Any

import numpy as np
import pandas as pd

from analysis.base.arrays import floats
from analysis.base.notices import Notice
from analysis.data.channels import PLANES
from analysis.data.dataset import Dataset
from analysis.methods.shared.errors import Fitted, errors_of, inputs_of
from analysis.methods.shared.modifiers import STEP, Modifier, Tables
from analysis.methods.shared.rows import beam_of
from analysis.methods.shared.sensor_errors import empty_budgets, stated_among
from analysis.methods.shared.terms import usual_range
from analysis.physics.efficiency import to_inlet_basis
from analysis.physics.heat import DARK
from analysis.physics.iam import GLASS_B0, secant_excess
from analysis.rating.conversions import hemispherical_share
from analysis.rating.fits import ModifierEntry, RatingConditions
from analysis.rating.parameters import UNITS
from analysis.rating.possible import require_possible, weak_loss
from analysis.stats.budget import SCATTER, Budgets, Contribution, CurveScatter, budget
from analysis.stats.estimate import Part
from analysis.stats.jackknife import BLOCKS
from analysis.stats.propagation import Correlated, Values

_MATCHED_AT = 50.0  # degrees, at which a b0 stands for another form of modifier
_NEAR_NORMAL = 20.0  # degrees, as ISO 9806 asks
_NEAR_AMBIENT = 20.0  # K
_LEAST_B0 = -0.05
_WITHOUT = {
    "kd": " All the irradiance is treated as beam irradiance.",
    "b0": " η0,b holds at that incidence.",
    "a1": " η0,b is corrected with a typical heat loss, and there is no efficiency curve.",
    "a3": " η0,b and a1 hold at the test's wind.",
}
_LINE = ("fr_ta", "fr_ul")
_KINDS = {"a3": "wind", "a6": "wind", "a4": "long-wave"}


@dataclass(frozen=True)
class Assessment:
    coefficients: dict[str, Any]  # the fields of the method's section
    conditions: RatingConditions | None  # none without a heat loss, and so without a curve
    budgets: Budgets


def assess(
    section: str,
    fitted: Fitted,
    data: Dataset,
    warnings: list[Notice],
    reported: Callable[[float, Values], Values] = lambda capacity_rate, values: {},
) -> Assessment:
    """`reported` gives those of a method's coefficients that are not its parameters."""
    solution, modifier = fitted.solution, fitted.terms.modifier
    inputs = inputs_of(fitted, data)
    sources = stated_among(inputs, data)
    conditions, ranges = _conditions(fitted, data), _ranges(fitted.used)
    dropped = fitted.terms.unidentified | fitted.insignificant
    area = data.setup.collector.area
    capacity_rate = conditions.mass_flow * conditions.heat_capacity / area
    values = {**dict.fromkeys(dropped, 0.0), **solution.values, "area": area}
    found = Correlated(values, list(errors_of(fitted, sources, data)))
    found = found.mapped(partial(reported, capacity_rate))
    found = found.mapped(partial(_curves, conditions, "kd" not in dropped))
    if "a1" in dropped:
        found = found.mapped(lambda _: dict.fromkeys(_LINE, 0.0))
        dropped |= dict.fromkeys(_LINE, dropped["a1"])
    if "b0" not in found.values:
        if _has_a_b0(modifier):
            found = found.mapped(partial(_matched_b0, modifier))
        else:
            found = found.mapped(lambda _: {"b0": 0.0})
            dropped["b0"] = (
                "no single b0 describes this incidence angle modifier, so K is given as a table"
            )

    names = [name for name in UNITS if name in found.values]
    estimates = {name: found.estimate(itemgetter(name), UNITS[name]) for name in names}
    coefficients = {
        **estimates,
        "modifier": data.setup.analysis.modifier,
        "modifier_table": list(_modifier_table(modifier, found, ranges["incidence"][1])),
        "dropped": dropped,
        "ranges": ranges,
    }
    basis = data.setup.collector.area_basis
    require_possible(("η0,b", "a1"), estimates["eta0_b"], estimates["a1"], basis)
    warnings += weak_loss(estimates["a1"]) if "a1" not in dropped else ()
    if estimates["a5"].u95 > estimates["a5"].value / 2:
        text = (
            "The effective heat capacity a5 is poorly determined: the temperatures change too "
            "little, or the readings are too far apart."
        )
        warnings.append(Notice("weak-a5", text))
    budgets = replace(
        empty_budgets(inputs, data),
        budgets={f"{section}.{name}": _budget(found, name) for name in names},
        scatter={section: _scatter(found, names)},
        correlation=_correlations(found, (("fr_ta", "fr_ul"), ("eta0", "a1"), ("a1", "a2"))),
    )
    warnings += _about_terms(fitted.terms.unidentified, dropped)
    warnings += _warnings(found.values, ranges, dropped)
    if isinstance(modifier, Tables) and modifier.assumes_glass:
        text = (
            "The longitudinal and transversal incidence angles change together, as on a fixed "
            "mount in one season. The modifier along the tubes is therefore assumed to be that of "
            f"ordinary glass, with b0 {GLASS_B0:g}, and the transversal modifier KT depends on "
            "that assumption."
        )
        warnings.append(Notice("longitudinal-assumed", text))
    return Assessment(coefficients, None if "a1" in dropped else conditions, budgets)


def _conditions(fitted: Fitted, data: Dataset) -> RatingConditions:
    rows = fitted.used
    lit = floats(rows, "irradiance")[floats(rows, "irradiance") >= DARK]
    return RatingConditions(
        fitted.solution.residuals.size,
        float(rows["mass_flow"].mean()),
        float(data.fluid.heat_capacity(floats(rows, "t_mean")).mean()),
        usual_range(lit)[1],
        float((rows["t_mean"] - rows["t_amb"]).quantile(0.99)),
        "none",
    )


def _ranges(rows: pd.DataFrame) -> dict[str, tuple[float, float]]:
    conditions = {
        "excess": floats(rows, "t_mean") - floats(rows, "t_amb"),
        "incidence": floats(rows, "incidence")[beam_of(rows) >= DARK],
        **{n: floats(rows, n) for n in ("irradiance", "diffuse", "wind", "mass_flow") if n in rows},
    }
    return {name: usual_range(values) for name, values in conditions.items()}


def _curves(conditions: RatingConditions, has_kd: bool, values: Values) -> Values:
    """Return η0 for all the light, and the line through that curve over the tested range."""
    eta0 = values["eta0_b"] * (hemispherical_share(values["kd"]) if has_kd else 1.0)
    capacity_rate = conditions.mass_flow * conditions.heat_capacity / values["area"]
    tested = conditions.irradiance, conditions.largest_excess
    curve = eta0, values["a1"], values["a2"]
    fr_ta, fr_ul = to_inlet_basis(*curve, capacity_rate, *tested, a8=values.get("a8", 0.0))
    return {"eta0": eta0, "fr_ta": fr_ta, "fr_ul": fr_ul}


def _k(modifier: Modifier, plane: str, angle: float, values: Values) -> float:
    angles = {name: np.array([angle * (name == plane)]) for name in ("incidence", *PLANES)}
    return float(modifier(values, angles)[0])


def _has_a_b0(modifier: Modifier) -> bool:
    if not isinstance(modifier, Tables):
        return True
    return max(modifier.entries.get("incidence", [0])) >= _MATCHED_AT


def _matched_b0(modifier: Modifier, values: Values) -> Values:
    loss = 1 - _k(modifier, "incidence", _MATCHED_AT, values)
    return {"b0": loss / float(secant_excess(_MATCHED_AT))}


def _modifier_table(
    modifier: Modifier, found: Correlated, steepest: float
) -> Iterator[ModifierEntry]:
    tested = {"incidence": list(range(STEP, round(steepest) + STEP // 2 + 1, STEP))}
    for plane, angles in (modifier.entries if isinstance(modifier, Tables) else tested).items():
        for angle in map(float, angles):
            yield ModifierEntry(plane, angle, found.estimate(partial(_k, modifier, plane, angle)))


def _budget(found: Correlated, name: str) -> list[Contribution]:
    scatter = math.hypot(*(e.effects[name] for e in found.errors if e.source == SCATTER))
    shared = {e.source: e.effects[name] for e in found.errors if e.source != SCATTER}
    return budget(Part(scatter, BLOCKS - 1), shared)


def _scatter(found: Correlated, names: list[str]) -> CurveScatter:
    effects = np.array([[e.effects[n] for n in names] for e in found.errors if e.source == SCATTER])
    return CurveScatter(effects.T @ effects, BLOCKS - 1, names)


def _correlations(found: Correlated, pairs: tuple[tuple[str, str], ...]) -> dict[str, float]:
    correlations = {}
    for pair in pairs:
        first, second = np.array([[error.effects[n] for error in found.errors] for n in pair])
        if spread := math.sqrt(first @ first * (second @ second)):
            correlations[",".join(pair)] = float(first @ second / spread)
    return correlations


def _about_terms(unidentified: Mapping[str, str], dropped: Mapping[str, str]) -> Iterator[Notice]:
    by_reason = defaultdict(list)
    for name, reason in unidentified.items():
        by_reason[reason].append(name)
    for reason, names in by_reason.items():
        kind = f"{_KINDS[names[0]]} " if names[0] in _KINDS else ""
        subject = f"terms {', '.join(names)} are" if names[1:] else f"term {names[0]} is"
        consequence = _WITHOUT.get(names[0], "")
        yield Notice(
            "term-not-identifiable",
            f"The {kind}{subject} not identifiable from this data, and given as 0: "
            f"{reason}.{consequence}",
        )
    for name, reason in dropped.items():
        if name not in (*unidentified, *_LINE):
            yield Notice(
                "term-dropped", f"The term {name} was dropped, and is given as 0: {reason}."
            )


def _warnings(
    values: Values, ranges: Mapping[str, tuple[float, float]], dropped: Mapping[str, str]
) -> Iterator[Notice]:
    if "kd" not in dropped and not 0 < values["kd"] < 2:
        yield Notice(
            "impossible-kd",
            f"The diffuse modifier Kd is {values['kd']:.2f}, which is not physically possible.",
            advice="Check the beam and diffuse channels.",
        )
    if "b0" not in dropped and values["b0"] < _LEAST_B0:
        yield Notice(
            "k-above-one",
            f"b0 is {values['b0']:.2f}, so the incidence angle modifier K rises with the angle, "
            "as it does across evacuated tubes. The b0 equation does not describe such tubes.",
            advice='Set kind = "evacuated" in [collector].',
        )
    if (nearest := ranges["incidence"][0]) > _NEAR_NORMAL and "b0" not in dropped:
        yield Notice(
            "seldom-near-normal",
            f"The incidence angle is seldom under {nearest:.0f}°, so η0,b is extrapolated to "
            "normal incidence with the fitted modifier.",
        )
    coolest, hottest = ranges["excess"]
    if coolest > _NEAR_AMBIENT:
        yield (
            Notice(
                "seldom-near-ambient",
                f"The mean fluid temperature is seldom less than {coolest:.0f} K above ambient. "
                f"The power is best known from there to {hottest:.0f} K, and η0,b is an "
                "extrapolation.",
            )
        )
