"""Finding the quantities in a sentence, and writing them in other units."""

import math
import re
from collections.abc import Callable
from decimal import Decimal
from functools import cache
from typing import Protocol

_NUMBER = r"[-+−]?(?:\d{1,3}(?:,\d{3}){1,5}|\d{1,20})(?:\.\d{1,20})?(?:e[-+]?\d\d?)?"
_TERM = rf"(?:± ?)?{_NUMBER}(?: ?± ?{_NUMBER})?"
# Commas count only in a list that "and" or "or" ends: "point 3, 45 °C" holds one temperature.
_TERMS = rf"{_TERM}(?:(?:(?:, {_TERM})*,? (?:and|or) | to | × | ?– ?|-){_TERM})?"
_PARTS = re.compile(rf"(± ?)?((?<!\d){_NUMBER})")

_NAME = r"(?:(?!\.\w* )[^/\\\n:,;])+"  # of a folder or a file, which may hold spaces
_VERBATIM = (
    r'"[^"\n]*"|“[^”\n]*”|`[^`\n]*`',
    r"(?<!\w)'[^\n]*?'(?!\w)",  # an apostrophe opens nothing
    # A path from its root. The stroke in a unit such as m/s ends no folder.
    rf"(?<![^\s(])(?:[A-Za-z]:|~|\.\.?|\\)?[/\\](?=\S)(?:{_NAME}[/\\](?![(]|(?:s|h|m²|min|K)\b))*"
    rf"(?:{_NAME}\.[A-Za-z]\w*|\S*)",
    rf"^{_NAME}(?:[/\\]{_NAME})*\.[A-Za-z]\w*(?=[:,])",  # the file that a message is about
    r"\b(?i:point|step|row|line|period|channel|column|table|ISO) \d+(?=,| and | or | to )",
)


class Unit(Protocol):
    @property
    def label(self) -> str: ...
    @property
    def size(self) -> float: ...
    @property
    def zero(self) -> float: ...


def restated(text: str, labels: tuple[str, ...], unit_for: Callable[[str], Unit]) -> str:
    """Write each quantity whose unit is among `labels` in the unit that `unit_for` gives."""

    def quantity(match: re.Match[str]) -> str:
        if not match["unit"]:
            return match[0]
        unit = unit_for(match["unit"])
        first = f"{_numbers(match['terms'], unit)} {unit.label}"
        # In "0.02 kg/s (72 kg/h)", both would become the same.
        if match["other"] and unit_for(match["other"]).label == unit.label:
            return first
        return first + restated(match["aside"] or "", labels, unit_for)

    return _pattern(labels).sub(quantity, text)


@cache
def _pattern(labels: tuple[str, ...]) -> re.Pattern[str]:
    units = "|".join(re.escape(label) for label in sorted(labels, key=len, reverse=True))
    return re.compile(
        "|".join(_VERBATIM)
        + rf"|(?<![\w./\\^+−-])(?<!\d[:,])(?P<terms>{_TERMS})[ \xa0](?P<unit>{units})"
        + r"(?![\w/\\^*·(]|[.-]\w| =)"  # or it is part of a longer unit, a name or a formula
        + rf"(?P<aside> \({_NUMBER} (?P<other>{units})\))?",
        re.MULTILINE,
    )


def _numbers(terms: str, unit: Unit) -> str:
    parts = list(_PARTS.finditer(terms))
    numbers = [Decimal(part[2].replace("−", "-").replace(",", "")) for part in parts]
    values = [
        (float(number) - (0.0 if part[1] else unit.zero)) / unit.size  # an interval has no offset
        for part, number in zip(parts, numbers, strict=True)
    ]
    decimals = [_decimals(n, value, unit) for n, value in zip(numbers, values, strict=True)]
    if len(parts) == 2 and parts[1][1] and not parts[0][1]:
        decimals = [decimals[1]] * 2 if decimals[1] > decimals[0] else decimals
    written = iter(
        f"{part[1] or ''}{value:{'+' if part[2][0] == '+' else ''}z.{places}f}"
        for part, value, places in zip(parts, values, decimals, strict=True)
    )
    return _PARTS.sub(lambda _: next(written), terms)


def _decimals(number: Decimal, value: float, unit: Unit) -> int:
    """Keep numbers apart that were apart, and give a round one, such as 3 m/s, two digits."""
    last_digit = 10.0 ** int(number.as_tuple().exponent) / unit.size
    decimals = math.ceil(-math.log10(last_digit) - 1e-9)
    if not unit.zero:
        decimals = max(decimals, 1 - math.floor(math.log10(abs(value)))) if value else 0
    return max(decimals, 0)
