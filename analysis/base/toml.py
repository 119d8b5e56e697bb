"""Checked TOML: every mistake is reported with its file and key."""

import re
import tomllib
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    ValidationError,
    create_model,
    model_validator,
)
from pydantic_core import ErrorDetails

from analysis.base.errors import InputError, suggest
from analysis.base.text import read_text

Document = dict[str, Any]

_SLIPS = (
    ("[“”‘’„]", 'Use straight quotes (").'),
    ("[\xa0\u202f\u3000]", "The line holds a special space; type it again with plain ones."),
    (r'"[^"]*\\', "Write a path with / in place of each backslash."),
    (r"=\s*-?\d+,\d", "Use a decimal point."),
    (r"=\s*(?!true|false)([^\W\d]|-?[\d.]+ *[^\d\s.,}#])", "Put text and quantities in quotes."),
)


class Section(BaseModel):
    """A table of a TOML file."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, table: object) -> object:
        if isinstance(table, Mapping):
            known = cls.model_fields
            unknown = [
                f"unknown key '{k}'; {suggest(str(k), known)}" for k in table if k not in known
            ]
            if unknown:
                raise InputError(" ".join(unknown))
        return table


S = TypeVar("S", bound=Section)


@dataclass(frozen=True)
class OneOf(BeforeValidator):
    choices: tuple[str, ...] = ()  # for a form to offer


def one_of(*choices: str) -> BeforeValidator:
    """Accept any of `choices`, in any letter case, and suggest the nearest to anything else."""

    def choose(word: object) -> str:
        for choice in choices:
            if str(word).strip().casefold() == choice.casefold():
                return choice
        raise InputError(f"'{word}' is not known; {suggest(str(word), choices)}")

    return OneOf(choose, choices=choices)


def read_document(path: Path) -> Document:
    return parse_document(read_text(path, latin_only=True), path)


def parse_document(text: str, source: object) -> Document:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{source}: not valid TOML: {error}.{_hint(text, error)}") from None


def _hint(text: str, error: tomllib.TOMLDecodeError) -> str:
    number = re.search(r"at line (\d+)", str(error))
    line = text.split("\n")[int(number[1]) - 1 if number else -1]
    return next((f" {hint}" for pattern, hint in _SLIPS if re.search(pattern, line)), "")


def overlay(base: Document, changes: Document) -> Document:
    """Return `base` with `changes` laid over it, table by table."""
    merged = dict(base)
    for key, value in changes.items():
        both_tables = isinstance(value, dict) and isinstance(base.get(key), dict)
        merged[key] = overlay(base[key], value) if both_tables else value
    return merged


def validate(model: type[S], document: Mapping[str, Any], source: object) -> S:
    """Check a document against `model`, and report all its mistakes together."""
    try:
        return model.model_validate(document)
    except ValidationError as error:
        lines = (f"{source}: {_describe(detail)}" for detail in error.errors())
        raise InputError("\n".join(dict.fromkeys(lines))) from None


def _describe(detail: ErrorDetails) -> str:
    place = "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in detail["loc"])
    if detail["type"] == "missing":
        cause = "this is required; add it"
    elif detail["type"] in ("model_type", "dict_type"):
        cause = "this must be a table, with keys of its own"
    elif detail["type"] == "list_type" and isinstance(detail["input"], dict):
        cause = f"this is a list of tables; write each heading as [[{place.lstrip('.')}]]"
    elif detail["type"] == "too_short":
        cause = f"this needs at least {detail['ctx']['min_length']}, and has {detail['input']!r}"
    elif detail["type"] == "value_error":
        cause = detail["msg"].removeprefix("Value error, ")
    else:
        cause = f"{detail['msg'].replace('Input', 'this', 1)}, not {detail['input']!r}"
    cause += "" if cause.endswith(("?", ".")) else "."
    return f"{place.lstrip('.')}: {cause}" if place else cause


def section_with(base: type[S], fields: dict[str, Any]) -> type[S]:
    """Return `base` with more keys, each given as its type and its default."""
    with warnings.catch_warnings(action="ignore"):  # a key named "register" shadows ABCMeta's
        return create_model(base.__name__, __base__=base, **fields)
