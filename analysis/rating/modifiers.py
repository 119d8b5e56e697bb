"""A rating's incidence angle modifier: its Kd, and the laws that may stand for its tables."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analysis.base.arrays import Floats
from analysis.data.channels import PLANES
from analysis.physics.geometry import IncidenceAngles
from analysis.physics.iam import (
    GLASS_B0,
    GLASS_SPREAD,
    LAW_BEYOND_70,
    TAIL_SPREAD,
    iam_b0,
    iam_diffuse,
    iam_diffuse_table,
    iam_table,
    secant_excess,
)
from analysis.rating.conversions import BEAM_SHARE
from analysis.rating.model import ModifierTable, Rating
from analysis.rating.parameters import CollectorParameters
from analysis.stats.estimate import Estimate, Part, combined, part_of

MOST_MISFIT = 0.05  # of K, up to which a law may stand for a table
LAWS_END = 60.0  # degrees, up to which SRCC and EnergyPlus use theirs
_LEAST_B0 = -0.05  # below this, K rises with the angle by more than a flat plate's scatter
_NO_LOSS = [90.0], [1.0]  # in a plane that was not measured


class Law(NamedTuple):
    """K = 1 − b0·x − b1·x², with x = 1/cos θ − 1. `misfit` is its largest error in K."""

    b0: float
    b1: float
    misfit: float
    up_to: float  # degrees


def can_follow(b0: float, tables: Iterable[ModifierTable]) -> bool:
    return b0 >= _LEAST_B0 and all(
        abs(1 - b0 * secant_excess(angle) - k.value) <= MOST_MISFIT + k.u95
        for table in tables
        for angle, k in table
        if angle <= LAWS_END
    )


def carried_on(table: ModifierTable, plane: str) -> ModifierTable:
    """Fill a table of tubes up to 80°, with K falling from its last entry as under usual glass."""
    last, k = table[-1] if table else (0.0, Estimate(1.0, 0.0))
    spread = GLASS_SPREAD if plane == PLANES[0] else TAIL_SPREAD
    filled = list(table)
    for angle in range(round(last) + 10, 90, 10):
        further = k.value * float(secant_excess(angle) - secant_excess(last))
        parts = part_of(k), Part(spread * further)
        filled.append((float(angle), combined(k.value - GLASS_B0 * further, parts)))
    return filled


def is_biaxial(rating: Rating) -> bool:
    return any(plane in rating.modifier_tables for plane in PLANES)


def beam_modifier(rating: Rating, rated: CollectorParameters, angles: IncidenceAngles) -> Floats:
    if not rating.modifier_tables:
        return iam_b0(np.minimum(angles.incidence, 89.0), rated.b0 or 0.0)
    product = np.ones_like(angles.incidence)
    for plane, table in _columns(rating.modifier_tables, rated).items():
        product *= iam_table(angles.as_channels()[plane], *table)
    return product


def modifier_in_plane(
    rating: Rating, plane: str, angle: float, rated: CollectorParameters
) -> float:
    """Return K with the sun in one of the two planes, or with "incidence" in the first."""
    across = angle * (plane == PLANES[1])
    angles = IncidenceAngles(*np.array([[angle], [angle - across], [across]], dtype=float))
    return float(beam_modifier(rating, rated, angles)[0])


def diffuse_modifier(rating: Rating, rated: CollectorParameters) -> float | None:
    """Kd as measured, or else the mean of K over an even sky."""
    if rated.kd or rating.kind == "trough":
        return rated.kd or 0.0
    if rated.b0 is not None:
        kd = float(iam_diffuse(rated.b0))
        return kd + rated.law_error * LAW_BEYOND_70 * abs(1 - kd)
    tables = _columns(rating.modifier_tables, rated)
    if is_biaxial(rating):
        along, across = (tables.get(plane, _NO_LOSS) for plane in PLANES)
        return iam_diffuse_table(*along, *across)
    return iam_diffuse_table(*tables["incidence"]) if tables else None


def beam_efficiency(rating: Rating, rated: CollectorParameters) -> float:
    """Return η0,b: as measured, or else η0 with the test's diffuse light taken out."""
    if rated.eta0_b:
        return rated.eta0_b
    kd = diffuse_modifier(rating, rated)
    return rated.eta0 if kd is None else rated.eta0 / (1 - _diffuse_share(rating) * (1 - kd))


def with_beam_and_diffuse(rating: Rating) -> Rating:
    """Fill in η0,b, and Kd where any modifier is known."""
    return rating.mapped(
        lambda old: replace(
            old, eta0_b=beam_efficiency(rating, old), kd=diffuse_modifier(rating, old)
        )
    )


def _diffuse_share(rating: Rating) -> float:
    """Where it was not measured, the standard's. A trough is rated on the beam."""
    usual = 0.0 if rating.kind == "trough" else 1 - BEAM_SHARE
    return usual if rating.diffuse_share is None else rating.diffuse_share


def source_of_kd(rating: Rating) -> str:
    rated = rating.parameters
    if rating.kd_basis:
        return rating.kd_basis
    if rated.kd:
        source = "the data sheet's" if rating.is_data_sheet else "the one that was fitted"
        integral = diffuse_modifier(rating, replace(rated, kd=None))
        beside = f"; over an isotropic sky, K integrates to {integral:.3f}" if integral else ""
        return f"Kd is {source}{beside}."
    if rating.kind == "trough":
        return "Kd is taken as 0, since a trough cannot focus diffuse light."
    if rated.b0 is not None:
        return "Kd is 1/(1 + b0)."
    if not rating.modifier_tables:
        return "Kd is not known, and is taken as 1, so η0 is used in place of η0,b."
    last = min(max(angle for angle, _ in table) for table in rating.modifier_tables.values())
    ending = f", with K falling straight from {last:.0f}° to 0 at 90°" * (last < 80)
    return (
        f"Kd is the integral of {'KL·KT' if is_biaxial(rating) else 'K'} over an isotropic "
        f"sky{ending}."
    )


def about_the_light(rating: Rating) -> str:
    """Say which Kd is given, and what stands in for an η0,b that was not measured."""
    sentence, share = source_of_kd(rating), _diffuse_share(rating)
    if rating.parameters.eta0_b or not diffuse_modifier(rating, rating.parameters):
        return sentence
    if rating.diffuse_share is None:
        return f"{sentence} The test's light is taken as {100 * share:.0f} % diffuse."
    if share == 0:
        return f"{sentence} The test's light is taken as 0 % diffuse, as that of lamps is."
    return f"{sentence} η0,b allows for the test's light, which was {100 * share:.0f} % diffuse."


def nearest_law(rating: Rating, terms: int) -> Law | None:
    """Fit b0, or b0 and b1, to the tables. Two planes enter as their mean around the normal."""
    tables = [[angle for angle, _ in table] for table in rating.modifier_tables.values()]
    end = min([LAWS_END, *map(max, tables)])
    angles = np.unique([angle for table in tables for angle in table if 0 < angle <= end])
    if not angles.size:
        return None
    around = np.radians(np.arange(2.5, 90, 5))
    tangents = np.tan(np.radians(angles))[:, None]
    along, across = (np.degrees(np.arctan(tangents * part(around))) for part in (np.cos, np.sin))
    sun = IncidenceAngles(np.repeat(angles[:, None], around.size, axis=1), along, across)
    lost = 1 - beam_modifier(rating, rating.parameters, sun).mean(axis=1)
    powers = secant_excess(angles)[:, None] ** np.arange(1, min(terms, angles.size) + 1)
    fitted = np.linalg.lstsq(powers, lost, rcond=None)[0]
    misfit = float(np.abs(powers @ fitted - lost).max())
    b0, b1 = np.pad(fitted, (0, 2 - fitted.size)).tolist()
    return Law(b0, b1, misfit, float(angles[-1]))


def _columns(
    tables: Mapping[str, ModifierTable], rated: CollectorParameters
) -> dict[str, tuple[list[float], list[float]]]:
    return {
        plane: (
            [angle for angle, _ in table],
            [k.value + rated.table_error * k.u95 / 2 for _, k in table],
        )
        for plane, table in tables.items()
    }
