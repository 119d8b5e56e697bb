"""Which warnings bear on which numbers, so that each doubt can stand beside its number."""

from collections.abc import Iterable
from fnmatch import fnmatch

from analysis.base.notices import Notice
from analysis.stats.budget import SCATTER_DOUBT

_ALL = ("*",)
_RATING = ("steady_state.*",)
_PEAK, _LOSS = ("*.eta0*", "*.fr_ta"), ("*.a1", "*.a2", "*.a8", "*.fr_ul")
_ANGLES = (*_PEAK, "*.b0", "*.kd")
_CHECK_THE_SETUP = (
    *("hot-air", "frozen-air", "hot-inlet", "water-above-boiling", "water-below-freezing"),
    *("heat-in-the-dark", "more-heat-than-light", "loss-in-the-sun", "poor-efficiency"),
    *("efficiency-above-one", "unit-contradicted", "heat-disagrees"),
)
# By a notice's code: the doubt in a few words, and the results that it bears on.
_DOUBTS = {
    **dict.fromkeys(_CHECK_THE_SETUP, ("readings or units are implausible", _ALL)),
    "scatter-only": (SCATTER_DOUBT, _ALL),
    "uncertainty-left-out": ("uncertainty incomplete", _ALL),
    "constant-channel": ("a value was assumed constant", _ALL),
    "table-like-a-log": ("steadiness not checked", _ALL),
    "stuck-sensor": ("a sensor may be stuck", _ALL),
    "gas-at-sea-level": ("altitude not known", _ALL),
    "large-leak": ("large leak", _ALL),
    "calibration-overdue": ("calibration overdue", _ALL),
    "beyond-calibration": ("outside the calibrated range", _ALL),
    "fluid-extrapolated": ("fluid properties extrapolated", _LOSS),
    "all-light-as-beam": ("diffuse light counted as beam", _ALL),
    "beam-taken-as-normal": ("incidence not known", _ALL),
    "zero-offset": ("corrected for a large offset between the sensors", _ALL),
    "rows-too-close": ("unit of time doubtful", ("transient.*", "*.a5", "*.capacity")),
    "flow-assumed-for-the-curve": ("flow assumed", ("*.eta0", "*.a1", "*.a2")),
    "flow-assumed-for-the-line": ("flow assumed", ("*.fr_ta", "*.fr_ul")),
    "incidence-assumed": ("incidence not known", _PEAK),
    "sun-at-night": ("clock or site doubtful", _ANGLES),
    "faces-the-pole": ("azimuth doubtful", _ANGLES),
    "indicative": ("NOT A RATING", ("indicative.*",)),
    "breach": ("test conditions breached", _RATING),
    "quasi-dynamic-breach": ("test conditions breached", ("quasi_dynamic.*",)),
    "uneven-light": ("irradiance not uniform", _ALL),
    "map-without-reference": ("irradiance map not applied", _ALL),
    "spectrum-not-corrected": ("lamps' spectrum not corrected", _PEAK),
    "spectrum-of-the-cells": ("depends on the lamps' spectrum", ("electrical.efficiency",)),
    "period-lengthened": ("long sampling interval", (*_RATING, "indicative.*")),
    "outlier": ("outlier in the fit", _RATING),
    "wide-scatter": ("wide scatter", _RATING),
    "residual-trend": ("trend in the residuals", _RATING),
    "repeated-point": ("a point is counted twice", _RATING),
    "mean-row": ("a row of averages is counted as a point", _RATING),
    "stored-heat": ("not fully at steady state", (*_RATING, "incidence.*", "booster.*")),
    "flux-dependence": ("depends on the irradiance", _RATING),
    "modifier-unchecked": ("incidence angle modifier may not be 1", (*_RATING, "incidence.*")),
    "looks-unglazed": ("depends on the wind", (*_RATING, "indicative.*")),
    "one-wind": ("at the test's wind only", (*_PEAK, *_LOSS)),
    "wind-unknown": ("wind not known", (*_PEAK, *_LOSS)),
    "wind-extrapolated": ("extrapolated to 3 m/s", (*_PEAK, *_LOSS)),
    "weak-wind": ("not significantly different from zero", ("*.a3",)),
    "a4-assumed": ("ε/α assumed", ("*.a4", "*.a7")),
    "unusual-a4": ("unusual value", ("*.a4", "*.a7")),
    "long-wave-estimated": ("long-wave irradiance estimated", (*_PEAK, "*.a4", "*.a7")),
    "long-wave-assumed": ("long-wave irradiance not measured", _PEAK),
    "long-wave-unknown": ("for the sky conditions of the test only", _PEAK),
    "tilt-assumed": ("tilt not known", _PEAK),
    "condensation": ("condensation", (*_RATING, "indicative.*")),
    "condensation-possible": ("condensation possible", (*_RATING, "indicative.*")),
    "weak-loss": ("not significantly different from zero", _LOSS),
    "too-few-levels-for-a2": ("a2 not determined", ("*.a2",)),
    "negative-a2": ("a2 not determined", ("*.a2",)),
    "loss-outside-profile": (
        "heat loss from non-conforming points",
        ("incidence.*", "transient.*"),
    ),
    "b0-without-reference": ("no reference point at normal incidence", ("incidence.*",)),
    "b0-without-loss": ("heat loss not known", ("incidence.*",)),
    "b0-with-diffuse": ("includes diffuse light", ("incidence.*",)),
    "b0-from-one-angle": ("one angle only", ("incidence.b0", "incidence.kd")),
    "k-scatter-assumed": ("scatter assumed", ("incidence.*",)),
    "plane-unknown": ("plane of incidence not known", ("incidence.kd",)),
    "longitudinal-assumed": ("K along the tubes assumed", ("incidence.kd",)),
    "tubes-not-biaxial": ("modifier is not biaxial", (*_ANGLES, *_LOSS)),
    "planes-swapped": ("longitudinal and transversal may be swapped", ("incidence.*",)),
    "unusual-b0": ("unusual value", ("incidence.*",)),
    "decay-at-other-flow": ("not at the nominal flow", ("transient.time_constant*",)),
    "dead-time": ("includes pipes and sensors", ("transient.*",)),
    "heat-up-dead-time": ("includes pipes and sensors", ("transient.*_heat_up",)),
    "bent-decay": ("cooling curve not exponential", ("transient.capacity_*flow",)),
    "no-flow-outdoors": ("depends on the sky temperature", ("transient.capacity_no_flow",)),
    "impossible-z": ("impossible value", ("booster.*",)),
    "impossible-reflectivity": ("impossible value", ("booster.reflectivity",)),
    "impossible-kd": ("Kd impossible", ("*.kd", "*.eta0")),
    "seldom-near-normal": ("extrapolated to normal incidence", _PEAK),
    "seldom-near-ambient": ("extrapolated to ambient temperature", _PEAK),
    "coarse-rows": ("long sampling interval", ("quasi_dynamic.*",)),
    "slow-collector": ("may be too low", ("*.a5",)),
    "weak-a5": ("poorly determined", ("*.a5", "*.capacity")),
    "fluid-for-cells": ("cell temperature taken as the fluid's", ("electrical.*",)),
    "one-cell-temperature": ("not at 25 °C", ("electrical.*",)),
    "unusual-coefficient": ("unusual value", ("electrical.*",)),
    "unusual-electrical-efficiency": ("unusual value", ("electrical.efficiency",)),
    "electrical-far-from-standard": ("low irradiance or large incidence angle", ("electrical.*",)),
    "electrical-incidence-unknown": ("incidence not known", ("electrical.*",)),
    "electrical-outliers": ("readings left out", ("electrical.*",)),
    "open-circuit": ("not always at maximum power", _PEAK),
    "few-pressure-flows": ("fewer than five flow rates", ("pressure_drop.*",)),
    "pressure-temperature-unknown": ("temperature not known", ("pressure_drop.*",)),
    "pressure-at-other-temperature": ("not at 20 °C", ("pressure_drop.*",)),
    "pressure-converted": ("converted to 20 °C", ("pressure_drop.*",)),
    "pressure-zero-fitted": ("sensor zero fitted, not measured", ("pressure_drop.*",)),
    "pressure-misfit": ("curve fits poorly", ("pressure_drop.*",)),
    "pressure-rises": ("impossible value", ("pressure_drop.*",)),
    "stagnation-irradiance": ("irradiance out of range", ("stagnation.measured",)),
    "stagnation-wind": ("too much wind", ("stagnation.measured",)),
    "stagnation-wind-unknown": ("wind not known", ("stagnation.measured",)),
    "stagnation-with-fluid": ("collector may not have been dry", ("stagnation.measured",)),
    "k-above-one": ("not a flat plate's modifier", _ANGLES),
    "residuals-not-noise": (
        "uncertainty raised, since the model does not fit exactly",
        ("dynamic.*",),
    ),
    "held-back-point-missed": ("the model misses the check point", ("dynamic.*",)),
    "b0-by-half-day": ("mornings and afternoons differ", ("dynamic.b0",)),
    "poor-model": ("model fits poorly", ("dynamic.*",)),
}


def doubts_about(paths: Iterable[str], warnings: Iterable[Notice]) -> dict[str, list[str]]:
    """Return the doubts about each result, such as "incidence.b0", that has any."""
    raised = [_DOUBTS[notice.code] for notice in warnings if notice.code in _DOUBTS]
    found = {
        path: [words for words, about in raised if any(fnmatch(path, one) for one in about)]
        for path in paths
    }
    return {path: list(dict.fromkeys(doubts)) for path, doubts in found.items() if doubts}
