"""Whether two ratings differ by more than their uncertainty."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any

from analysis.base.errors import InputError
from analysis.base.jsonable import plain
from analysis.base.notices import Notice, hint
from analysis.rating.conversions import at_flow, on_area
from analysis.rating.model import Quantity, Rating, heat_at
from analysis.rating.parameters import UNITS
from analysis.rating.power import IRRADIANCES, excess_steps
from analysis.stats.budget import OWN_TO_A_TEST
from analysis.stats.estimate import Estimate, Part, combined
from analysis.stats.groups import SAME_FLOW
from analysis.stats.propagation import parts

_COEFFICIENTS = ("fr_ta", "fr_ul", "eta0", "a1", "a2", "b0", "a5")
SAME_RANGE = 10.0  # K between two tests' hottest points


@dataclass(frozen=True)
class Difference:
    """A later rating less the first. `excess` is Tm − Ta, for the quantity "power"."""

    quantity: str
    excess: float | None
    first: Estimate
    other: Estimate
    difference: Estimate
    significant: bool


@dataclass(frozen=True)
class Pair:
    name: str
    differs: bool  # in power, anywhere in the range that both tests cover
    differences: list[Difference]


@dataclass(frozen=True)
class Comparison:
    first: str
    area_basis: str
    same_sensors: bool
    others: list[Pair]
    warnings: list[Notice]
    _ratings: list[Rating] = field(repr=False)

    @property
    def ratings(self) -> list[Rating]:
        """All of them, on one area and at one flow."""
        return self._ratings

    def to_dict(self) -> dict[str, Any]:
        document: dict[str, Any] = plain(self)
        return document


def compare_ratings(ratings: Sequence[Rating], same_sensors: bool = False) -> Comparison:
    """With `same_sensors`, each calibration error is one and the same in all the tests."""
    if len(ratings) < 2:
        raise InputError("Name two or more results to compare.")
    warnings = [notice.about(rating.name) for rating in ratings for notice in rating.notices]
    first = ratings[0]
    others = [_made_comparable(other, first, warnings) for other in ratings[1:]]
    pairs = [_pair(first, other, same_sensors) for other in others]
    for rating in ratings:
        warnings += (remark.about(rating.name) for remark in rating.remarks)
        if not rating.errors:
            warnings.append(
                Notice(
                    "taken-as-exact", f"{rating.name} has no uncertainty, and is taken as exact."
                )
            )
        elif not rating.calibrated and not same_sensors:
            warnings.append(
                Notice("scatter-only", f"The intervals of {rating.name} cover scatter only.")
            )
    for pair, other in zip(pairs, others, strict=True):
        if not (same_sensors or pair.differs) and _pair(first, other, True).differs:
            warnings.append(
                hint(
                    "same-sensors",
                    f"{pair.name} would differ if both tests had the same sensors, with no new "
                    "calibration between them. If so, add --same-sensors.",
                )
            )
    return Comparison(first.name, first.area_basis, same_sensors, pairs, warnings, [first, *others])


def difference(
    first: Rating, other: Rating, function: Quantity, unit: str, same_sensors: bool
) -> Estimate:
    shared: dict[str, float] = {}
    independent: list[Part] = []
    for sign, rating in ((-1, first), (1, other)):
        unshared = []
        for error, effect in rating.effects(function):
            if same_sensors and error.source not in OWN_TO_A_TEST:
                shared[error.source] = shared.get(error.source, 0.0) + sign * effect
            else:
                unshared.append((error, effect))
        independent += parts(unshared)
    value = function(other.parameters) - function(first.parameters)
    return combined(value, [*independent, *map(Part, shared.values())], unit)


def _made_comparable(other: Rating, first: Rating, warnings: list[Notice]) -> Rating:
    other = on_area(other, first.area_basis)
    ratio = first.capacity_rate / other.capacity_rate
    if abs(ratio - 1) > SAME_FLOW and (first.heats_air or other.heats_air):
        text = "The flows differ. An air heater's rating holds at its own flow, and is left there."
        warnings.append(Notice("air-flows-differ", text))
    elif abs(ratio - 1) > SAME_FLOW:
        warnings.append(
            Notice(
                "line-carried-over",
                f"The line of {other.name} was carried over to the flow of {first.name}.",
            )
        )
        other = at_flow(other, other.mass_flow * ratio)
    if abs(first.tested_to - other.tested_to) > SAME_RANGE:
        warnings.append(
            Notice(
                "ranges-differ",
                f"The tests reach {first.tested_to:.0f} and {other.tested_to:.0f} K above the air. "
                "A line depends on its levels, so go by the power, and not by FR(τα) and FR·UL.",
            )
        )
    return other


def _pair(first: Rating, other: Rating, same_sensors: bool) -> Pair:
    found = []
    for quantity, excess, function, unit in _quantities(first, other):
        change = difference(first, other, function, unit, same_sensors)
        each = first.estimate(function, unit), other.estimate(function, unit)
        beyond_rounding = abs(change.value) > 1e-9 * abs(each[0].value)
        significant = beyond_rounding and abs(change.value) > change.u95
        found.append(Difference(quantity, excess, *each, change, significant))
    return Pair(other.name, any(d.significant for d in found if d.quantity == "power"), found)


def _quantities(first: Rating, other: Rating) -> Iterator[tuple[str, float | None, Quantity, str]]:
    for name in _COEFFICIENTS:
        if name in first.parameters.known and name in other.parameters.known:
            yield name, None, attrgetter(name), UNITS[name]
    for excess in excess_steps(max(min(first.tested_to, other.tested_to), 5.0)):
        yield "power", excess, heat_at(IRRADIANCES[0], excess), "W/m²"
