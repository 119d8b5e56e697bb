"""The ways in which input can fall short."""

from collections.abc import Iterable
from difflib import get_close_matches

from analysis.base.notices import Notice


class InputError(ValueError):
    """A file or argument is at fault. The message gives the place, the cause and the remedy."""


class UnsupportedError(InputError):
    """Sound data cannot give this result. The message says why, and becomes a warning.

    The `reason` is a clause for a report's reader, and the `advice` a sentence for the operator.
    """

    def __init__(self, reason: str = "", advice: str = "") -> None:
        super().__init__(f"{reason}. {advice.removesuffix('.')}" if advice else reason)
        self.reason, self.advice = reason, advice

    def as_notice(self, code: str, lead: str) -> Notice:
        return Notice(code, f"{lead}: {self.reason}.", advice=self.advice)


class NotMeasuredError(UnsupportedError):
    """The data holds no attempt at this result. The message says what is absent."""


def suggest(word: str, known: Iterable[str]) -> str:
    """Return a phrase that offers the nearest of the `known` words, or else lists them."""
    by_folded = {name.casefold(): name for name in known}
    if nearest := get_close_matches(word.casefold(), by_folded, n=1):
        return f"did you mean '{by_folded[nearest[0]]}'?"
    names = list(by_folded.values())
    return "choose from " + ", ".join(names[:20]) + (", …" if len(names) > 20 else ".")
