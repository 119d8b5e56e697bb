"""The three editions of ISO 9806. A rating is held in that of 2017, and is written in any.

The wind terms of 2017 count from 3 m/s, and those of 2013 and 2025 from still air. So the same
collector has another η0 and another a1 in each.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from analysis.base.errors import InputError
from analysis.base.notices import Notice
from analysis.physics.efficiency import REFERENCE_WIND

Listing = dict[str, float]

HELD = 2017
NAMES_OF_2013 = {f"a{n}": f"c{n}" for n in range(1, 7)}
_SAME_A7 = 5e-4  # s/m, which is 0.05 W/m² for each m/s under a clear sky
_PEAKS = ("eta0", "eta0_hem", "eta0_b")


class Sky(NamedTuple):
    """In W/m², at normal incidence."""

    name: str
    beam: float
    diffuse: float
    net_long_wave: float


class Edition(NamedTuple):
    year: int
    wind_origin: float  # m/s, from which the wind terms count
    lacks: tuple[str, ...]
    wind: float  # m/s, of its power table
    skies: tuple[Sky, ...]

    def __str__(self) -> str:
        return f"ISO 9806:{self.year}"


# The winds and the long-wave irradiances are recalled. The skies of 2025 are taken to be 2017's.
_BLUE = Sky("blue", 850.0, 150.0, -100.0)
_SKIES_2013 = _BLUE, Sky("hazy", 440.0, 260.0, -100.0), Sky("grey", 200.0, 200.0, -100.0)
_SKIES_2017 = _BLUE, Sky("hazy", 440.0, 260.0, -50.0), Sky("grey", 0.0, 400.0, 0.0)
EDITIONS = {
    2013: Edition(2013, 0.0, ("a7", "a8"), 3.0, _SKIES_2013),
    2017: Edition(2017, REFERENCE_WIND, (), 1.3, _SKIES_2017),
    2025: Edition(2025, 0.0, ("a7",), 1.3, _SKIES_2017),
}


def year_of_edition(name: object) -> int:
    """Take 2017, "2017" or "ISO 9806:2017"."""
    for year, edition in EDITIONS.items():
        if str(name).strip().upper().removeprefix("EN ") in (str(year), str(edition)):
            return year
    raise InputError(f"'{name}' is no edition of ISO 9806; use 2013, 2017 or 2025")


def written_in(year: int, held: Mapping[str, float]) -> Listing:
    """Return the parameters of 2017 in another edition, under that edition's names."""
    edition = EDITIONS[year]
    moved = _in_more_wind(held, edition.wind_origin - REFERENCE_WIND)
    names = NAMES_OF_2013 if year == 2013 else {}
    return {names.get(name, name): v for name, v in moved.items() if name not in edition.lacks}


def read_from(year: int, stated: Mapping[str, float]) -> Listing:
    """Return an edition's parameters in those of 2017. They are named a1 to a8 in both."""
    return _in_more_wind(stated, REFERENCE_WIND - EDITIONS[year].wind_origin)


def _in_more_wind(old: Mapping[str, float], wind: float) -> Listing:
    """a6 takes as much from diffuse light as from the beam, so Kd moves with η0."""
    lost = wind * old.get("a6", 0.0)
    new = {name: value - lost * (name in _PEAKS) for name, value in old.items()}
    new["a1"] += wind * old.get("a3", 0.0)
    if lost and "kd" in old and "eta0_b" in old:
        new["kd"] = (old["eta0_b"] * old["kd"] - lost) / new["eta0_b"]
    return new


def from_unglazed_form(
    stated: Mapping[str, float], bu: float, b1: float, b2: float, emittance_ratio: float
) -> Listing:
    """Return 2017's terms of q = η0·(1 − bu·u)·(G + E·ε/α) − (b1 + b2·u)·ΔT, which is 2013's."""
    held = read_from(2013, {**stated, "a1": b1, "a3": b2, "a6": stated["eta0"] * bu})
    return held | {"a4": held["eta0"] * emittance_ratio, "a7": held["a6"] * emittance_ratio}


def unglazed_form(held: Mapping[str, float]) -> Listing:
    """Return bu, b1, b2 and ε/α. Their η0 is the η0,hem of 2013."""
    still = written_in(2013, held)
    form = {"bu": held.get("a6", 0.0) / still["eta0_hem"], "b1": still["c1"]}
    form["b2"] = held.get("a3", 0.0)
    return form | ({"emittance_ratio": held["a4"] / held["eta0_hem"]} if "a4" in held else {})


def what_is_lost(year: int, held: Mapping[str, float], hottest: float) -> Iterator[Notice]:
    """`hottest` is the greatest Tm − Ta that was tested."""
    edition = EDITIONS[year]
    if "a7" in edition.lacks and (a7 := held.get("a7")):
        yield Notice(
            "a7-lost",
            "ISO 9806 has no a7 in 2013 and 2025, so there the long-wave term holds at 3 m/s only. "
            f"Under a clear sky, each m/s more or less is an error of {abs(100 * a7):.1f} W/m².",
        )
    if "a8" in edition.lacks and (a8 := held.get("a8")):
        yield Notice(
            "a8-lost",
            f"{edition} has no a8. Without it, the power at {hottest:.0f} K above ambient is "
            f"{a8 * hottest**4:.1f} W/m² too high.",
        )


def lost_in_the_unglazed_form(held: Mapping[str, float]) -> Iterator[Notice]:
    implied = held.get("a6", 0.0) * unglazed_form(held).get("emittance_ratio", 0.0)
    lost = [f"it has no {name}" for name in ("a2", "a8") if held.get(name)]
    if abs(implied - (a7 := held.get("a7", 0.0))) > _SAME_A7:
        lost.append(f"it implies an a7 of {implied:.4f} s/m in place of {a7:.4f} s/m")
    if lost:
        text = f"The form with bu, b1 and b2 is not exact here: {'; '.join(lost)}."
        yield Notice("unglazed-form-inexact", text)
