"""The power tables of a data sheet."""

from collections.abc import Sequence
from dataclasses import dataclass

from analysis.physics.efficiency import collector_heat
from analysis.rating.editions import EDITIONS, Sky
from analysis.rating.model import Quantity, Rating, heat_at
from analysis.rating.modifiers import with_beam_and_diffuse
from analysis.rating.parameters import WEATHER_TERMS, CollectorParameters
from analysis.stats.estimate import Estimate

IRRADIANCES = (1000.0, 700.0, 400.0)  # W/m²
BEYOND = 30.0  # K past the hottest point, to which data sheets carry the curve
BELOW = 25.0  # K; even with the inlet at ambient, the fluid's mean may be this much warmer
MOST_COLUMNS = 8
_WIDE_STEP = 30  # K, as the data sheets of hot collectors have it


@dataclass(frozen=True)
class Power:
    irradiance: float
    excess: float  # Tm − Ta
    per_area: Estimate
    per_collector: Estimate
    extrapolated: bool


@dataclass(frozen=True)
class SkyPower(Power):
    """A power that would be negative is 0."""

    sky: str
    beam: float
    diffuse: float
    net_long_wave: float
    wind: float


def excess_steps(end: float) -> list[float]:
    steps = [0, *range(10, round(end) - 2, 20)]
    if len(steps) >= MOST_COLUMNS:
        steps = list(range(0, round(end) - 2, 25 * (1 + round(end) // (25 * (MOST_COLUMNS - 1)))))
    return [*map(float, steps), float(round(end))]


def power_table(rating: Rating, excesses: Sequence[float] = ()) -> list[Power]:
    return [
        _power(rating, heat_at(irradiance, excess), irradiance, excess)
        for irradiance in IRRADIANCES
        for excess in excesses or excess_steps(_last_excess(rating))
    ]


def sky_power_table(rating: Rating, excesses: Sequence[float] = ()) -> list[SkyPower]:
    """Under the three skies of the rating's edition, and in its wind."""
    edition, rating = EDITIONS[rating.edition], with_beam_and_diffuse(rating)
    rows = []
    for sky in edition.skies:
        for excess in excesses or _sky_steps(_last_excess(rating)):
            heat = heat_under(sky, edition.wind, excess)
            power = _power(rating, heat, sky.beam + sky.diffuse, excess)
            rows.append(
                SkyPower(
                    **vars(power),
                    sky=sky.name,
                    beam=sky.beam,
                    diffuse=sky.diffuse,
                    net_long_wave=sky.net_long_wave,
                    wind=edition.wind,
                )
            )
    return rows


def heat_under(sky: Sky, wind: float, excess: float) -> Quantity:
    """For a rating `with_beam_and_diffuse`. It is never negative."""

    def heat(rated: CollectorParameters) -> float:
        known = rated.known
        found = collector_heat(
            sky.beam + sky.diffuse,
            excess,
            known["eta0_b"],
            diffuse=sky.diffuse,
            kd=rated.kd,
            wind=wind,
            net_long_wave=sky.net_long_wave,
            **{name: known.get(name, 0.0) for name in ("a1", "a2", "a8", *WEATHER_TERMS)},
        )
        return max(float(found), 0.0)

    return heat


def _power(rating: Rating, heat: Quantity, irradiance: float, excess: float) -> Power:
    return Power(
        irradiance,
        excess,
        rating.estimate(heat, "W/m²"),
        rating.estimate(lambda rated: rated.area * heat(rated), "W"),  # the area's error cancels
        not rating.tested_from - BELOW <= excess <= rating.tested_to,
    )


def _last_excess(rating: Rating) -> float:
    return max(rating.tested_to, 0.0) + BEYOND


def _sky_steps(end: float) -> list[float]:
    usual, wide = excess_steps(end), range(0, round(end) - _WIDE_STEP // 2, _WIDE_STEP)
    if usual[1] > 10 and len(wide) < MOST_COLUMNS:
        return [*map(float, wide), usual[-1]]
    return usual
