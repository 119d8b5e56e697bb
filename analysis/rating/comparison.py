"""Whether two ratings differ by more than their uncertainty."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from operator import attrgetter
from typing import Any

from analysis.base.errors import InputError
from analysis.base.jsonable import plain
from analysis.base.notices import Notice, hint
from analysis.data.channels import PLANES
from analysis.rating.conversions import at_flow, on_area
from analysis.rating.editions import EDITIONS, HELD
from analysis.rating.model import Quantity, Rating, heat_at
from analysis.rating.modifiers import is_biaxial, modifier_in_plane, with_beam_and_diffuse
from analysis.rating.parameters import FURTHER, UNITS, WEATHER_TERMS
from analysis.rating.power import IRRADIANCES, excess_steps, heat_under
from analysis.stats.budget import OWN_TO_A_TEST
from analysis.stats.estimate import Estimate, Part, combined
from analysis.stats.groups import SAME_FLOW
from analysis.stats.propagation import parts

_COEFFICIENTS = (
    "fr_ta",
    "fr_ul",
    "eta0",
    "a1",
    "a2",
    "b0",
    "a5",
    "kd",
    *WEATHER_TERMS,
    "a8",
    *FURTHER.values(),
)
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
class SkyDifference(Difference):
    sky: str
    beam: float
    diffuse: float


@dataclass(frozen=True)
class ModifierDifference(Difference):
    plane: str
    angle: float


@dataclass(frozen=True)
class Pair:
    name: str
    differs: bool  # in power, anywhere in the range that both tests cover
    differences: list[Difference]
    sky_power_table: list[SkyDifference] = field(default_factory=list)
    modifiers: list[ModifierDifference] = field(default_factory=list)  # where one is no b0


@dataclass(frozen=True)
class Comparison:
    first: str
    area_basis: str
    same_sensors: bool
    others: list[Pair]
    warnings: list[Notice]
    _ratings: list[Rating] = field(repr=False)
    edition: str = str(EDITIONS[HELD])  # of the coefficients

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
        warnings += (note.about(rating.name) for note in rating.notes if _is_compared(note, pairs))
        if not rating.errors:
            warnings.append(
                Notice(
                    "taken-as-exact", f"{rating.name} has no uncertainty, and is taken as exact."
                )
            )
        elif not rating.calibrated and not same_sensors:
            warnings.append(
                Notice(
                    "scatter-only",
                    f"The uncertainty intervals of {rating.name} cover scatter only.",
                )
            )
    for pair, other in zip(pairs, others, strict=True):
        if not (same_sensors or pair.differs) and _differs(_differences(first, other, True)):
            warnings.append(
                hint(
                    "same-sensors",
                    f"{pair.name} would differ if both tests had the same sensors, with no new "
                    "calibration between them. If so, add --same-sensors.",
                )
            )
    return Comparison(first.name, first.area_basis, same_sensors, pairs, warnings, [first, *others])


def _is_compared(note: Notice, pairs: list[Pair]) -> bool:
    """A note's code is the path of the result that it is on."""
    compared = {one.quantity for pair in pairs for one in pair.differences}
    return FURTHER[note.code] in compared


def difference(
    first: Rating,
    other: Rating,
    function: Quantity,
    unit: str,
    same_sensors: bool,
    of_other: Quantity | None = None,
) -> Estimate:
    """`of_other` is for a quantity that the second rating works out in its own way."""
    of_other = of_other or function
    shared: dict[str, float] = {}
    independent: list[Part] = []
    for sign, rating, quantity in ((-1, first, function), (1, other, of_other)):
        unshared = []
        for error, effect in rating.effects(quantity):
            if same_sensors and error.source not in OWN_TO_A_TEST:
                shared[error.source] = shared.get(error.source, 0.0) + sign * effect
            else:
                unshared.append((error, effect))
        independent += parts(unshared)
    value = of_other(other.parameters) - function(first.parameters)
    return combined(value, [*independent, *map(Part, shared.values())], unit)


def _made_comparable(other: Rating, first: Rating, warnings: list[Notice]) -> Rating:
    other = on_area(other, first.area_basis)
    ratio = first.capacity_rate / other.capacity_rate
    if abs(ratio - 1) > SAME_FLOW and (first.heats_air or other.heats_air):
        other = _at_the_same_flow_of_air(other, other.mass_flow * ratio, warnings)
    elif abs(ratio - 1) > SAME_FLOW:
        warnings.append(
            Notice(
                "line-carried-over",
                f"The efficiency line of {other.name} was converted to the flow of {first.name}.",
            )
        )
        other = at_flow(other, other.mass_flow * ratio)
    if abs(first.tested_to - other.tested_to) > SAME_RANGE:
        warnings.append(
            Notice(
                "ranges-differ",
                f"The tests reach {first.tested_to:.0f} and {other.tested_to:.0f} K above "
                "ambient. An efficiency line depends on the temperatures tested, so the power is "
                "a fairer comparison than FR(τα) and FR·UL.",
            )
        )
    return other


def _at_the_same_flow_of_air(other: Rating, mass_flow: float, warnings: list[Notice]) -> Rating:
    for tested in other.other_flows:
        if tested.holds_at(mass_flow):
            warnings += (
                one.about(other.name) for one in tested.notices if one not in other.notices
            )
            return tested
    text = (
        "The flows differ. An air heater's rating holds at its own flow, and is not converted to "
        "another."
    )
    warnings.append(Notice("air-flows-differ", text))
    return other


def _pair(first: Rating, other: Rating, same_sensors: bool) -> Pair:
    found = _differences(first, other, same_sensors)
    skies = list(_under_the_skies(first, other, same_sensors))
    modifiers = list(_modifiers(first, other, same_sensors))
    return Pair(other.name, _differs(found), found, skies, modifiers)


def _differs(differences: list[Difference]) -> bool:
    return any(one.significant for one in differences if one.quantity == "power")


def _judged(
    first: Rating,
    other: Rating,
    function: Quantity,
    unit: str,
    same_sensors: bool,
    of_other: Quantity | None = None,
) -> tuple[Estimate, Estimate, Estimate, bool]:
    change = difference(
        first, other, function, "K" if unit == "°C" else unit, same_sensors, of_other
    )
    each = first.estimate(function, unit), other.estimate(of_other or function, unit)
    beyond_rounding = abs(change.value) > 1e-9 * abs(each[0].value)
    return *each, change, beyond_rounding and abs(change.value) > change.u95


def _differences(first: Rating, other: Rating, same_sensors: bool) -> list[Difference]:
    return [
        Difference(quantity, excess, *_judged(first, other, function, unit, same_sensors))
        for quantity, excess, function, unit in _quantities(first, other)
    ]


def _quantities(first: Rating, other: Rating) -> Iterator[tuple[str, float | None, Quantity, str]]:
    for name in _COEFFICIENTS:
        if name in first.parameters.known and name in other.parameters.known:
            yield name, None, attrgetter(name), UNITS[name]
    for excess in _common_steps(first, other):
        yield "power", excess, heat_at(IRRADIANCES[0], excess), "W/m²"


def _common_steps(first: Rating, other: Rating) -> list[float]:
    return excess_steps(max(min(first.tested_to, other.tested_to), 5.0))


def _under_the_skies(first: Rating, other: Rating, same_sensors: bool) -> Iterator[SkyDifference]:
    """Both are put under the skies of the first one's edition."""
    edition, both = EDITIONS[first.edition], list(map(with_beam_and_diffuse, (first, other)))
    for sky in edition.skies:
        for excess in _common_steps(first, other):
            heat = heat_under(sky, edition.wind, excess)
            judged = _judged(both[0], both[1], heat, "W/m²", same_sensors)
            yield SkyDifference("power", excess, *judged, sky.name, sky.beam, sky.diffuse)


def _modifiers(first: Rating, other: Rating, same_sensors: bool) -> Iterator[ModifierDifference]:
    """At the tables' angles, as far as all of them reach."""
    both = first, other
    has_b0 = [one.parameters.b0 is not None for one in both]
    if all(has_b0) or not all(
        b0 or one.modifier_tables for b0, one in zip(has_b0, both, strict=True)
    ):
        return
    for plane in PLANES if any(map(is_biaxial, both)) else ["incidence"]:
        tables = [
            [angle for angle, _ in table]
            for one in both
            for name, table in one.modifier_tables.items()
            if name in (plane, "incidence")
        ]
        end = min(map(max, tables), default=0.0)
        angles = {round(at) for table in tables for at in table if at < end + 0.5}
        for angle in map(float, sorted(angles - {0, 90})):
            k, other_k = (partial(modifier_in_plane, one, plane, angle) for one in both)
            judged = _judged(first, other, k, "", same_sensors, other_k)
            yield ModifierDifference("k", None, *judged, plane.removeprefix("incidence_"), angle)
