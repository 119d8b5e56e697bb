"""A value with its 95 % interval."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple


class Part(NamedTuple):
    """One independent standard uncertainty, and its degrees of freedom."""

    deviation: float
    freedom: float = math.inf


@dataclass(frozen=True)
class Estimate:
    """A value in `unit`, and `u95`, the half-width of its 95 % interval."""

    value: float
    u95: float
    unit: str = ""
    _freedom: float = field(default=math.inf, repr=False, compare=False)
    _assumed: float = field(default=0.0, repr=False, compare=False)  # see `with_assumption`


def part_of(estimate: Estimate) -> Part:
    return Part(estimate.u95 / coverage_factor(estimate._freedom), estimate._freedom)


def combined(value: float, parts: Iterable[Part], unit: str = "") -> Estimate:
    """Add in quadrature, with the degrees of freedom of Welch and Satterthwaite (GUM, G.4)."""
    parts = [part for part in parts if part.deviation]
    deviation = math.hypot(*(part.deviation for part in parts))
    spread = sum((part.deviation / deviation) ** 4 / part.freedom for part in parts)
    freedom = 1 / spread if spread else math.inf
    return Estimate(float(value), coverage_factor(freedom) * deviation, unit, freedom)


def with_assumption(value: float, scatter: Iterable[Part], assumed: float) -> Estimate:
    """`assumed` is the standard uncertainty of what was filled in. A budget lists it apart."""
    return replace(combined(value, [*scatter, Part(assumed)]), _assumed=assumed)


def scatter_and_assumption(estimate: Estimate) -> tuple[Part, float]:
    """Undo `with_assumption`."""
    whole, assumed = part_of(estimate), estimate._assumed
    if not assumed:
        return whole, 0.0
    share = max(0.0, 1 - (assumed / whole.deviation) ** 2)
    return Part(
        whole.deviation * math.sqrt(share),
        max(1.0, whole.freedom * share**2) if share else math.inf,
    ), assumed


def coverage_factor(degrees_of_freedom: float) -> float:
    """Student's t for a two-sided 95 % interval."""
    from scipy.special import stdtrit

    return float(stdtrit(degrees_of_freedom, 0.975))


def two_sided_p(t: float, degrees_of_freedom: float) -> float:
    """Return the chance of a Student's t this far from zero."""
    from scipy.special import stdtr

    return float(2 * stdtr(degrees_of_freedom, -abs(t)))
