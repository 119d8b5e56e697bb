"""Warnings as data. Code goes by a notice's `code`, and never by its words."""

import warnings as python_warnings
from collections.abc import Iterable
from enum import StrEnum
from typing import Self


class Audience(StrEnum):
    READER = "reader"  # of the report: what limits the result
    OPERATOR = "operator"  # how to change a setting, or what became of a file


class Notice(str):
    """It is its own text, so that it serves wherever a sentence does.

    That text is the `finding`, which a report prints, and then any `advice` to the operator.
    """

    code: str
    audience: Audience
    finding: str
    advice: str

    def __new__(
        cls, code: str, text: str, audience: Audience = Audience.READER, advice: str = ""
    ) -> Self:
        notice = super().__new__(cls, f"{text} {advice}" if advice else text)
        notice.code, notice.audience = code, audience
        notice.finding, notice.advice = str(text), advice
        return notice

    def __getnewargs__(self) -> tuple[str, str, Audience, str]:  # type: ignore[override]
        return self.code, self.finding, self.audience, self.advice

    @property
    def text(self) -> str:
        return str(self)

    def about(self, subject: object) -> "Notice":
        return Notice(self.code, f"{subject}: {self.finding}", self.audience, self.advice)


def to_lines(notice: Notice) -> str:
    """Return the form that a record stores: a line for the reader, then one for the operator."""
    if notice.audience is Audience.OPERATOR:
        return f"\n{notice}"
    return f"{notice.finding}\n{notice.advice}" if notice.advice else notice.finding


def from_lines(code: str, lines: str) -> Notice:
    finding, _, advice = lines.partition("\n")
    return Notice(code, finding, advice=advice) if finding else hint(code, advice)


def hint(code: str, text: str) -> Notice:
    return Notice(code, text, Audience.OPERATOR)


def has_notice(code: str, notices: Iterable[Notice]) -> bool:
    return any(notice.code == code for notice in notices)


def warn(notice: Notice, warnings: list[Notice] | None) -> None:
    """Add it to the list. With no list to take it, it must not pass unseen."""
    if warnings is None:
        python_warnings.warn(notice.text, stacklevel=3)
    else:
        warnings.append(notice)
