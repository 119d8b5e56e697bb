"""The keys of a table, as its model describes them, and their values as a user types them."""

import math
import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic.fields import FieldInfo

from analysis.base.quantities import Flow, InUnit
from analysis.base.toml import OneOf, Section
from rig.gui.forms import split_list
from rig.gui.rig.editing import Place, inline

Kind = Literal["text", "value", "list", "pairs", "table", "tables"]
_ROWS = re.compile(r"[;\r\n]+")  # a spreadsheet's rows arrive on lines of their own
_CELLS = re.compile(r"\s*,\s+|\s+")


@dataclass(frozen=True)
class Key:
    place: Place  # within its table
    kind: Kind = "value"
    choices: tuple[object, ...] = ()
    default: object = None
    unit: str = ""  # of its default. An entry may be in any unit of that kind
    is_required: bool = False
    is_rare: bool = False  # shown only on request, or if it is in the file

    @property
    def hint(self) -> str:
        """What holds while nothing is entered."""
        unit = self.unit.replace("delta_degC", "K")
        if isinstance(self.default, Flow):
            return f"{self.default.value:g} kg/{'(s*m^2)' if self.default.per_area else 's'}"
        if isinstance(self.default, float) and math.isfinite(self.default):
            return f"{self.default:.4g} {unit}".strip()
        if self.default and isinstance(self.default, str | int | tuple | list):
            return as_typed(self.default)
        forms = {"list": "values, with commas between", "table": "{ key = value }"}
        forms["tables"] = "{ key = value }, { key = value }"
        form = f"a number and its unit, such as {unit}" if unit else forms.get(self.kind, "")
        return ": ".join(filter(None, ["required" * self.is_required, form]))

    def value_of(self, typed: str) -> object:
        """What cannot be read stays text, and the rig's check then says what is wrong with it."""
        if not (typed := typed.strip()):
            return None
        if self.kind == "text":  # Windows puts quotes round a path that is copied
            return typed[1:-1] if re.fullmatch('"[^"]+"', typed) else typed
        if self.kind in ("value", "table") or typed.startswith("["):
            return _literal(typed)
        if typed.startswith(("{", '"')):  # whose own commas separate nothing
            items = _literal(f"[{typed}]")
            return items if isinstance(items, list) else typed
        if self.kind == "pairs":
            rows = (row.strip() for row in _ROWS.split(typed) if row.strip())
            return [[_literal(cell) for cell in _CELLS.split(row)] for row in rows]
        return [_literal(item) for item in split_list(re.sub(r"[\t\r\n]+", ";", typed))]

    def text_of(self, value: object) -> str:
        typed = as_typed(value)
        is_faithful = value is None or isinstance(value, str) or self.value_of(typed) == value
        return typed if is_faithful or self.kind == "text" else inline(value)


def as_typed(value: object) -> str:
    if isinstance(value, list | tuple):
        has_rows = any(isinstance(item, list) for item in value)
        return ("; " if has_rows else ", ").join(map(as_typed, value))
    if isinstance(value, bool | dict):
        return inline(value)
    return "" if value is None else str(value)


def keys_of(model: type[Section], within: Place = ()) -> Iterator[Key]:
    """A table within the table is laid flat."""
    for name, field in model.model_fields.items():
        types, marks = unwrapped(field)
        if tables := sections_in(types):
            inner = {key.place: key for t in tables for key in keys_of(t, (*within, name))}
            yield from inner.values()
            continue
        choices = next((mark.choices for mark in marks if isinstance(mark, OneOf)), ())
        unit = next((mark.unit for mark in marks if isinstance(mark, InUnit)), "")
        yield Key(
            (*within, name),
            "text" if unit else _kind(types),
            choices or _literals(types),
            None if field.is_required() else field.default,
            unit,
            field.is_required() and not within,
        )


def unwrapped(field: FieldInfo) -> tuple[list[Any], list[object]]:
    """Return the types that a key may have, and the checks that it is marked with."""
    types, marks = unwrapped_type(field.annotation)
    return types, [*field.metadata, *marks]


def unwrapped_type(annotation: Any) -> tuple[list[Any], list[object]]:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        types, marks = unwrapped_type(arguments[0])
        return types, [*marks, *arguments[1:]]
    if origin in (Union, UnionType):
        each = [unwrapped_type(one) for one in arguments if one is not NoneType]
        return [t for types, _ in each for t in types], [m for _, marks in each for m in marks]
    return [annotation], []


def sections_in(types: list[Any]) -> list[type[Section]]:
    return [t for t in types if isinstance(t, type) and issubclass(t, Section)]


def _literals(types: list[Any]) -> tuple[object, ...]:
    if types == [bool]:
        return True, False
    are_literal = all(get_origin(one) is Literal for one in types)
    return tuple(value for one in types for value in get_args(one)) if are_literal else ()


def _kind(types: list[Any]) -> Kind:
    if types == [str]:
        return "text"
    origin, arguments = get_origin(types[0]), get_args(types[0])
    if len(types) == 1 and origin in (list, tuple):
        if sections_in(unwrapped_type(arguments[0])[0]):
            return "tables"
        return "pairs" if get_origin(arguments[0]) in (list, tuple) else "list"
    return "table" if origin is dict else "value"


def _literal(typed: str) -> object:
    try:
        (value,) = tomllib.loads(f"value = {typed}").values()
    except ValueError:
        return typed
    is_cut_short = "#" in typed and isinstance(value, int | float | date)
    return typed if is_cut_short else value
