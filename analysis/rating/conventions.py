"""A rating as other standards and programs want it, ready to paste. Signs and bases differ."""

import json
import re
from collections.abc import Callable, Iterator
from dataclasses import replace

from analysis.base.display_units import Units
from analysis.base.errors import InputError
from analysis.base.notices import Notice
from analysis.data.channels import PLANES
from analysis.rating.conversions import hemispherical_share, inlet_basis, on_area
from analysis.rating.data_sheet import WATER
from analysis.rating.editions import (
    EDITIONS,
    HELD,
    NAMES_OF_2013,
    Listing,
    lost_in_the_unglazed_form,
    unglazed_form,
    what_is_lost,
    written_in,
)
from analysis.rating.model import Rating
from analysis.rating.modifiers import (
    MOST_MISFIT,
    Law,
    about_the_light,
    beam_efficiency,
    diffuse_modifier,
    is_biaxial,
    modifier_in_plane,
    nearest_law,
)
from analysis.rating.parameters import UNITS, WEATHER_TERMS

_WATER_DENSITY = 1000.0  # kg/m³
_LAW_TERMS = {"srcc": 2, "sam": 1, "energyplus": 2}  # for which each has room
_FORMS = {"eta0_hem": ".3f", "eta0_b": ".3f", "kd": ".2f", "a1": ".3f", "a2": ".4f", "a3": ".3f"}
_FORMS |= {"a4": ".3f", "a5": ".0f", "a6": ".4f", "a7": ".4f", "a8": ".3e"}
_FORMS |= {"bu": ".4f", "b1": ".3f", "b2": ".3f", "emittance_ratio": ".3f"}
_LIKE = {old: new for new, old in NAMES_OF_2013.items()} | {"bu": "a6", "b1": "a1", "b2": "a3"}
_SYMBOLS = {"eta0_hem": "η0,hem", "eta0_b": "η0,b", "kd": "Kd", "emittance_ratio": "ε/α"}


def iso9806(rating: Rating, edition: int = HELD) -> Listing:
    rated = rating.parameters
    kd, eta0_b = diffuse_modifier(rating, rated), beam_efficiency(rating, rated)
    held = {"area": rated.area, "eta0_hem": rated.eta0, "eta0_b": eta0_b}
    if kd is not None:
        held |= {"eta0_hem": eta0_b * hemispherical_share(kd), "kd": kd}
    names = ("a1", "a2", "a5", *WEATHER_TERMS, "a8", "b0")
    held |= {name: rated.known[name] for name in names if name in rated.known}
    unglazed = unglazed_form(held) if _has_unglazed_form(rating, edition) else {}
    return written_in(edition, held) | unglazed


def _has_unglazed_form(rating: Rating, edition: int) -> bool:
    return edition == 2013 and rating.kind == "unglazed" and rating.parameters.has_wind


def lost_in_edition(rating: Rating, edition: int) -> Iterator[Notice]:
    held = iso9806(rating)
    yield from what_is_lost(edition, held, rating.tested_to)
    if _has_unglazed_form(rating, edition):
        yield from lost_in_the_unglazed_form(held)
    if edition != HELD and held.get("a6") and ("b0" in held or rating.modifier_tables):
        yield Notice(
            "modifier-not-moved",
            "Between editions of ISO 9806, η0,b and Kd change with the wind term a6, and the beam "
            "modifier Kb is left as it is. So the power is the same at normal incidence and in "
            "diffuse light, and differs a little at an angle.",
        )


def described(name: str) -> tuple[str, str]:
    """Return the symbol and the SI unit of a parameter of any edition."""
    return _SYMBOLS.get(name, name), UNITS.get(_LIKE.get(name, name), "")


def modifier_rows(rating: Rating) -> list[list[str]]:
    """Return K at every 10°, under its angles; nothing, where no modifier is known."""
    if rating.parameters.b0 is None and not rating.modifier_tables:
        return []
    angles, rated = range(10, 90, 10), rating.parameters
    rating = replace(rating, modifier_tables={}) if _goes_by_b0(rating) else rating
    planes = dict(zip(("KL", "KT"), PLANES, strict=True))
    rows = [
        [label, *(f"{modifier_in_plane(rating, plane, at, rated):.2f}" for at in angles), "0.00"]
        for label, plane in (planes if is_biaxial(rating) else {"Kb": "incidence"}).items()
    ]
    return [["θ", *(f"{angle}°" for angle in angles), "90°"], *rows]


def _goes_by_b0(rating: Rating) -> bool:
    is_tabulated_trough = rating.kind == "trough" and rating.modifier_tables
    return rating.parameters.b0 is not None and not is_tabulated_trough


def about_the_rows(rating: Rating) -> str:
    if _goes_by_b0(rating):
        return "Kb is from b0, also beyond the tested angles."
    return "K is linear between the table's angles, and from the last to 0 at 90°."


def _law(rating: Rating, convention: str) -> Law | None:
    """The rating's own b0, or else what the convention has room for, if that follows the table."""
    if (b0 := rating.parameters.b0) is not None:
        return Law(b0, 0.0, 0.0, 90.0)
    law = nearest_law(rating, _LAW_TERMS[convention])
    return law if law and law.misfit <= MOST_MISFIT else None


def about_the_modifier(rating: Rating, convention: str) -> Iterator[Notice]:
    """Say what became of a modifier that is no b0."""
    if rating.parameters.b0 is not None:
        return
    if not rating.modifier_tables:
        yield Notice("no-modifier", "b0 is not known, so there is no incidence angle modifier.")
    elif convention in _LAW_TERMS:
        yield _about_the_law(rating, convention)


def _about_the_law(rating: Rating, convention: str) -> Notice:
    title, terms = CONVENTIONS[convention][0], _LAW_TERMS[convention]
    room = f"{title} takes {'b0' if terms == 1 else 'b0 and b1'} only"
    if (law := nearest_law(rating, terms)) is None:
        return Notice("modifier-left-out", f"{room}, and the table has no angle up to 60° to fit.")
    table = "the mean of KL·KT over all planes of incidence" if is_biaxial(rating) else "the table"
    misfit = f"misses {table} by up to {law.misfit:.3f}, at angles up to {law.up_to:.0f}°"
    if law.misfit > MOST_MISFIT:
        return Notice(
            "modifier-left-out",
            f"{room}. The best fit {misfit}, so the modifier is left out, and a yield from this "
            "form will be wrong.",
        )
    planes = " It cannot tell the two planes apart." * is_biaxial(rating)
    return Notice("modifier-fitted", f"{room}. The fit {misfit}.{planes}")


def srcc(rating: Rating) -> Listing:
    """On the inlet temperature, with losses and b0 negative."""
    rated, (intercept, first, second) = rating.parameters, inlet_basis(rating, degree=2)
    listing = {"area": rated.area, "y_intercept": rated.fr_ta, "slope": -rated.fr_ul}
    listing |= {"c0": intercept, "c1": -first, "c2": -second}
    if law := _law(rating, "srcc"):
        listing |= {"b0": -law.b0} | ({"b1": -law.b1} if law.b1 else {})
    return listing


def sam(rating: Rating) -> Listing:
    """For its solar water heating model. The flow is that of water with the same ṁ·cp."""
    rated, law = rating.parameters, _law(rating, "sam")
    return {
        "area_coll": rated.area,
        "FRta": rated.fr_ta,
        "FRUL": rated.fr_ul,
        **({"iam": law.b0} if law else {}),
        "test_fluid": 0,
        "test_flow": rating.mass_flow * rating.heat_capacity / WATER,
    }


def energyplus(rating: Rating) -> Listing:
    """SRCC's coefficients. Its only test fluid is water, so the flow has the same ṁ·cp."""
    inlet = {name: v for name, v in srcc(rating).items() if name not in ("y_intercept", "slope")}
    return {**inlet, "test_flow": rating.mass_flow * rating.heat_capacity / WATER / _WATER_DENSITY}


def iso9806_text(rating: Rating, edition: int = HELD) -> str:
    p = iso9806(rating, edition)
    lines = [f"A\t{p['area']:.3f}\tm² {rating.area_basis}"]
    for key, form in _FORMS.items():
        if (name := NAMES_OF_2013.get(key, key) if edition == 2013 else key) in p:
            symbol, unit = described(name)
            lines.append(f"{symbol}\t{p[name]:{form}}\t{unit}".rstrip())
    if rows := modifier_rows(rating):
        lines += [*map("\t".join, rows), about_the_rows(rating)]
    return "\n".join([*lines, about_the_light(rating), f"The edition is {EDITIONS[edition]}."])


def _srcc_text(rating: Rating) -> str:
    p = srcc(rating)
    lines = [f"{rating.area_basis.capitalize()} area {p['area']:.3f} m²; P = Ti − Ta"]
    for units in Units:
        first, second = units.display("W/(m²K)"), units.display("W/(m²K²)")
        system = "SI" if units is Units.SI else "IP"
        losses = f"{first.of(p['c1']):+z.4f}(P/G) {second.of(p['c2']):+z.5f}(P²/G)"
        slope = f"{first.of(p['slope']):.3f} {first.label}"
        lines += [
            f"{system}: η = {p['c0']:.3f} {losses}",
            f"    Y intercept {p['y_intercept']:.3f}, slope {slope}",
        ]
    if "b0" in p:
        second_term = f" {p['b1']:+.3f}(1/cos θ − 1)²" if "b1" in p else ""
        lines.append(f"Kτα = 1 {p['b0']:+.3f}(1/cos θ − 1){second_term}")
    return "\n".join(lines)


def _sam_text(rating: Rating) -> str:
    return json.dumps(
        {name: float(f"{v:.5g}") if v else 0 for name, v in sam(rating).items()}, indent=1
    )


def _energyplus_text(rating: Rating) -> str:
    p = energyplus(rating)
    # These marks end a field or an object there, or begin a comment.
    name = " ".join(re.sub(r"[,;!#]", " ", rating.name).split())[:100] or "Collector"
    lacking = ": left out" if rating.modifier_tables else ": not measured"
    fields = [
        (f"{name},", "Name"),
        (f"{p['area']:.4f},", "Gross Area {m2}"),
        ("Water,", "Test Fluid"),
        (f"{p['test_flow']:.4e},", "Test Flow Rate {m3/s}"),
        ("Inlet,", "Test Correlation Type"),
        (f"{p['c0']:.4f},", "Efficiency coefficient 1"),
        (f"{p['c1']:z.4f},", "Efficiency coefficient 2 {W/m2-K}"),
        (f"{p['c2']:z.5f},", "Efficiency coefficient 3 {W/m2-K2}"),
        (
            f"{p['b0']:.4f}," if "b0" in p else ",",
            "Modifier coefficient 2" + lacking * ("b0" not in p),
        ),
        (f"{p['b1']:.4f};" if "b1" in p else "0;", "Modifier coefficient 3"),
    ]
    lines = (f"  {value:<14} !- {label}" for value, label in fields)
    return "\n".join(["SolarCollectorPerformance:FlatPlate,", *lines])


CONVENTIONS: dict[str, tuple[str, Callable[[Rating], Listing], Callable[[Rating], str]]] = {
    "iso9806": ("ISO 9806", iso9806, iso9806_text),
    "srcc": ("SRCC", srcc, _srcc_text),
    "sam": ("SAM", sam, _sam_text),
    "energyplus": ("EnergyPlus", energyplus, _energyplus_text),
}


def conventions_for(rating: Rating) -> list[str]:
    """All but ISO 9806 take diffuse light too, and the two programs take a liquid."""
    if rating.kind == "trough":
        return ["iso9806"]
    return ["iso9806", "srcc"] if rating.heats_air else list(CONVENTIONS)


def require_convention(rating: Rating, name: str) -> None:
    if name in conventions_for(rating):
        return
    if rating.heats_air:
        raise InputError(f"--to {name}: that form is for liquids. Air takes iso9806 or srcc.")
    raise InputError(f"--to {name}: that form is for flat plates. A trough takes iso9806.")


def on_gross_area(rating: Rating, warnings: list[Notice]) -> Rating:
    """All four conventions are for the gross area. Also warn of what they cannot express."""
    warnings += rating.remarks
    if rating.is_pvt:
        text = (
            "These forms hold the thermal output alone, with the cells at their maximum power "
            "point."
        )
        warnings.append(Notice("heat-alone", text))
    if "gross" in rating.areas:
        return on_area(rating, "gross")
    warnings.append(
        Notice(
            "not-on-gross-area",
            "These conventions are for the gross area, which is not known, so the "
            f"{rating.area_basis} area is used in its place. The power is right, but the "
            "efficiency is not comparable.",
            advice="State gross_area.",
        )
    )
    return rating
