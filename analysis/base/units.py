"""Units end here: text such as "10 lb/(h*ft^2)" becomes plain SI, with °C and degrees."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from platformdirs import user_cache_path

from analysis.base.cache import cache_name, keep, recall
from analysis.base.errors import InputError

if TYPE_CHECKING:
    import pint

_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*")
_SPELLINGS: tuple[tuple[re.Pattern[str], str | Callable[[re.Match[str]], str]], ...] = (
    (re.compile(r"^(?:℃|[*o]C|c|(?i:deg[ _.]*c|°c|celsius))$"), "degC"),
    (re.compile(r"^(?:℉|[*o]F|f|(?i:deg[ _.]*f|°f|fahrenheit))$"), "degF"),
    (re.compile(r"(?i)^(?:in(?:ch(?:es)?)?\.?|\") ?(?:of )?(?:H[2₂]O|w\.? ?[cg]\.?)$"), "inH2O"),
    (re.compile(r"(?i)^(?:ft|feet)\.? ?(?:of )?H[2₂]O$"), "ftH2O"),
    (re.compile(r"(?i)^in\.? ?Hg$"), "inHg"),
    (re.compile(r"(?i)^psi[ad]?$"), "psi"),
    (re.compile(r"(?i)\bbtuh\b"), "Btu/h"),
    (re.compile(r"(?i)\bbtu\b"), "Btu"),
    (re.compile(r"(?i)\bsq\.? ?ft\b\.?"), "ft^2"),
    (re.compile(r"\bUS ?(?=gal|gpm)|\b[aA](?=cfm|CFM)"), ""),
    (re.compile(r"\b(?:HR|Hr|FT|Ft|LBS?|GAL|GPH|FPM|CFH)(?![A-Za-z])"), lambda m: m[0].lower()),
    (
        re.compile(
            r"\b(?:Kelvin|Volts?|Ohms?|Seconds|Minutes|Hours|Sec|Deg(?:rees)?$|Kg|KG|GPM|LPM|LPH|CFM)\b"
        ),
        lambda match: match[0].lower(),
    ),
    (re.compile(r"^w(?=/)"), "W"),
    (re.compile(r"^(m?V)(?i:dc)$"), r"\1"),
    (re.compile(r"^(?i:deg[ _.]*k|°k)$"), "K"),
    (re.compile(r"\b(W|kg|lb)(?=°|m-2)"), r"\1 "),
    (re.compile(r"(?<=[A-Za-z])-(?=[123]\b)"), "^-"),  # W m-2
    (re.compile(r"(?<=[A-Za-z2²])-(?=[A-Za-z°])"), " "),  # Btu/hr-ft2
    (re.compile(r"\bcfm\b"), "(ft^3/min)"),  # which Pint takes for a centifermi
    # No quantity here is in coulombs or farads, so a lone C or F is a temperature.
    (re.compile(r"(?:[°º˚]\s*|\b[dD]eg(?:rees?)?[ _.]*|\b)([CF])\b"), r"deg\1"),
    (re.compile(r"\b(m|cm|mm|dm|ft|in)([23])(?!\d)"), r"\1^\2 "),
    (re.compile(r"\bkgK\b"), "kg K"),
    (re.compile(r"^[°º]$"), "deg"),
    (re.compile(r"^/"), "1/"),
)
_REMEMBERED = 2000  # answers
_DEFINITIONS = (
    "pulse = count",
    "gpm = gallon / minute",
    "lpm = liter / minute",
    "lph = liter / hour",
    "lbm = pound",
    "gph = gallon / hour",
    "cfh = foot ** 3 / hour",
    "fpm = foot / minute",
    "MMBtu = 1e6 * Btu",
)


@dataclass(frozen=True)
class Conversion:
    """value in the target unit = scale · value + offset"""

    scale: float
    offset: float = 0.0

    def __call__(self, value: float) -> float:
        return self.scale * value + self.offset


def conversion(unit: str, target: str) -> Conversion:
    """Return the way from `unit` to `target`. A target of "delta_degC" means a difference."""
    if found := _answer(unit.strip(), target):
        return found
    raise InputError(
        f"the unit '{unit.strip()}' is of the wrong kind: use one like {_shown(target)}"
    )


def convertible(unit: str, target: str) -> bool:
    """Say whether `unit` measures what `target` does. An unknown unit is an error."""
    return _answer(unit.strip(), target) is not None


def is_unit(text: str) -> bool:
    try:
        convertible(text, "s")
    except InputError:
        return False
    return True


def split_quantity(text: object, example_unit: str) -> tuple[float, str]:
    """Split "1.4 m^2" into its number and its unit."""
    shown = _shown(example_unit)
    if isinstance(text, int | float) and not isinstance(text, bool):
        raise InputError(f'{text} needs its unit; write it in quotes, such as "{text} {shown}"')
    match = _QUANTITY.fullmatch(text.replace("−", "-")) if isinstance(text, str) else None
    if match is None or not math.isfinite(float(match[1])):
        raise InputError(f'{text!r} is not a number with a unit, such as "1.5 {shown}"')
    if re.match(r",\d", match[2]):
        raise InputError(f"'{text}' has a comma; use a decimal point and no thousands separator")
    if not match[2]:
        raise InputError(f"'{text}' needs its unit, such as \"{match[1]} {shown}\"")
    return float(match[1]), match[2]


def parse_quantity(text: object, target: str) -> float:
    """Return a quantity, given as text with its unit, as a number in the `target` unit."""
    number, unit = split_quantity(text, target)
    return conversion(unit, target)(number)


def is_bare(text: str) -> bool:
    """Say whether the text is a number with no unit."""
    try:
        float(text)
    except ValueError:
        return False
    return True


def number_in(given: float | str, target: str) -> float:
    """Return an argument in the `target` unit, which is also the unit of a bare number."""
    if not isinstance(given, str):
        return given
    # Rounded, so that 122 °F is exactly 50 °C.
    return float(given) if is_bare(given) else round(parse_quantity(given, target), 9)


def same_unit(first: str, second: str, target: str) -> bool:
    """Say whether two units for `target` give the same numbers, near enough."""
    one, other = conversion(first, target), conversion(second, target)
    return math.isclose(one.scale, other.scale, rel_tol=1e-3) and abs(one(0) - other(0)) < 1e-3


def _answer(unit: str, target: str) -> Conversion | None:
    """Return None for a unit of another kind. Pint is slow to load, so its answers are kept."""
    if unit == target:
        return Conversion(1.0)
    path, answers = _remembered()
    question = f"{unit} in {target}"
    if question not in answers:
        answers[question] = _ask_pint(unit, target)
        keep(path, dict(list(answers.items())[-_REMEMBERED:]))
    match answers[question]:
        case [scale, offset]:
            return Conversion(scale, offset)
        case "other kind":
            return None
    if unit.casefold() == "psig":
        raise InputError(
            "psig is a gauge pressure. Add the pressure of the air, which is 14.7 psi at sea "
            "level, and write psia. For a pressure difference, write psi"
        )
    raise InputError(f"the unit '{unit}' is not known: use one like {_shown(target)}")


@cache
def _remembered() -> tuple[Path, dict[str, Any]]:
    path = user_cache_path("heliorig") / cache_name("Pint", __file__)
    return path, recall(path)


def _ask_pint(unit: str, target: str) -> tuple[float, float] | Literal["other kind", "unknown"]:
    _registry()  # so that a failure to load is not taken for an answer
    try:
        source = _parse_as(unit, target)
    except Exception:  # noqa: BLE001 - Pint's parser raises a dozen unrelated types
        return "unknown"
    if source is None:
        return "other kind"
    quantity = _registry().Quantity
    if target == "delta_degC":
        return (quantity(1.0, source) - quantity(0.0, source)).m_as(target), 0.0
    offset = quantity(0.0, source).m_as(target)
    # A wide step keeps the offset's rounding error out of the scale.
    return (quantity(1e6, source).m_as(target) - offset) / 1e6, offset


def _parse_as(unit: str, target: str) -> "pint.Unit | None":
    registry = _registry()
    spelt = unit
    for pattern, spelling in _SPELLINGS:
        spelt = pattern.sub(spelling, spelt)
    readings = [spelt]
    if "/" in spelt:  # engineers write W/m²K for W/(m²·K); the dimensions tell which was meant
        readings.append(spelt.replace("/", "/(", 1) + ")")
    # Root units, unlike dimensions, tell an angle from a percentage and rpm from Hz.
    wanted = _root(registry.parse_units(target))
    for reading in readings:
        parsed: pint.Unit = registry.parse_units(reading)
        if _root(parsed) == wanted and not (target == "degC" and "delta" in str(parsed)):
            return parsed
    return None


def _root(unit: "pint.Unit") -> dict[str, object]:
    root = _registry().Quantity(1.0, unit).to_root_units()
    return {name: power for name, power in root.unit_items() if name != "count"}


def _shown(unit: str) -> str:
    return "K" if unit == "delta_degC" else unit


@cache
def _registry() -> "pint.UnitRegistry[Any]":
    import pint

    registry: pint.UnitRegistry[Any] = pint.UnitRegistry()
    for definition in _DEFINITIONS:
        registry.define(definition)
    return registry
