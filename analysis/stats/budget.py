"""What each result's uncertainty is made of."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from analysis.base.arrays import Floats
from analysis.base.notices import Notice, hint
from analysis.stats.estimate import Part

SCATTER, SETTLING, TIMING, ZERO = "scatter", "settling", "timing", "zero check"
SLOW_STORAGE, UNMEASURED_K = "slow storage", "unmeasured K"
# Of the dynamic model.
MODEL, SENSOR_LAG = "parts left out of the model", "outlet sensor's lag"
SIMPLIFICATION, CURVATURE = "one lag for the covers", "shape of the loss"
HELD_BACK, HALF_DAYS = "held-back point", "mornings against afternoons"
# A second test on the same sensors has others.
OWN_TO_A_TEST = (
    *(SCATTER, SETTLING, TIMING, ZERO, SLOW_STORAGE, UNMEASURED_K),
    *(MODEL, SIMPLIFICATION, CURVATURE, HELD_BACK, HALF_DAYS),
)
SCATTER_DOUBT = "interval from scatter only"
SCATTER_ONLY = Notice(
    "scatter-only",
    "No calibration uncertainty is stated for the sensors. Each uncertainty interval therefore "
    "covers scatter only, and is narrower than the true uncertainty.",
    advice="State the sensors' uncertainties in [uncertainty] before you sign the report.",
)


@dataclass(frozen=True)
class Contribution:
    source: str
    effect: float  # of one standard uncertainty, with its sign
    share: float  # of the variance
    degrees_of_freedom: float | None = None  # else infinite


@dataclass(frozen=True)
class CurveScatter:
    covariance: Floats
    degrees_of_freedom: int
    names: Sequence[str]  # of the covariance's rows


@dataclass(frozen=True)
class Budgets:
    stated: dict[str, str]
    not_stated: list[str]
    budgets: dict[str, list[Contribution]]  # by "section.key"; the largest share first
    scatter: dict[str, CurveScatter]  # of each fit
    correlation: dict[str, float]  # by "key,key"
    _unused: list[str]

    def warnings(self, in_words: Callable[[str], str] = str) -> Iterator[Notice]:
        if self._unused:
            yield hint(
                "uncertainty-not-used",
                f"No result depends on {', '.join(self._unused)}, which [uncertainty] states.",
            )
        if not self.stated:
            yield SCATTER_ONLY
        elif self.not_stated:
            yield (
                Notice(
                    "uncertainty-left-out",
                    "The uncertainty intervals leave out these inputs, for which no uncertainty "
                    f"is stated: {', '.join(map(in_words, self.not_stated))}.",
                    advice=f"State {', '.join(self.not_stated)} in [uncertainty].",
                )
            )


def budget(scatter: Part, effects: Mapping[str, float]) -> list[Contribution]:
    variance = scatter.deviation**2 + sum(effect**2 for effect in effects.values()) or 1.0
    freedom = scatter.freedom if math.isfinite(scatter.freedom) else None
    entries = [
        Contribution(SCATTER, scatter.deviation, scatter.deviation**2 / variance, freedom),
        *(Contribution(name, effect, effect**2 / variance) for name, effect in effects.items()),
    ]
    return sorted(entries, key=lambda entry: -entry.share)
