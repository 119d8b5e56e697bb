"""Changing a TOML file so that its comments, its order and its layout stay."""

import tomllib
from collections.abc import Iterator, MutableMapping
from contextlib import suppress
from itertools import takewhile
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from analysis.base.errors import InputError
from analysis.base.toml import Document

Place = tuple[str, ...]  # of a key or a table, as ("channels", "t_in", "sensor")
_ONE_LINE_EACH = "channels"  # as the examples write them


def get(document: Document, place: Place) -> Any:
    value: Any = document
    for key in place:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def put(document: Document, place: Place, value: object) -> None:
    """None takes the key out."""
    if value is None and get(document, place) is None:
        return
    table = document
    for name in place[:-1]:
        if not isinstance(table.get(name), dict):
            table[name] = {}
        table = table[name]
    if value is None:
        del table[place[-1]]
    else:
        table[place[-1]] = value


def differences(old: Any, new: Any, place: Place = ()) -> Iterator[tuple[Place, Any]]:
    """Yield what must be `put` into `old` to make `new`."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old | new:
            yield from differences(old.get(key), new.get(key), (*place, key))
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        if any(any(differences(*pair)) for pair in zip(old, new, strict=True)):
            yield place, new
    elif repr(old) != repr(new):  # true is not 1, and nan is nan
        yield place, new


def rewritten(text: str, document: Document) -> str:
    """Return `text`, changed only where it does not yet say what `document` does."""
    wanted = tomllib.loads(text)
    for place, value in list(differences(wanted, document)):
        put(wanted, place, value)
        text = _with_change(text, place, value, wanted)
    return text


def inline(value: object) -> str:
    return str(tomlkit.item(_on_one_line(value)).as_string())


def _with_change(text: str, place: Place, value: object, wanted: Document) -> str:
    """Each result is read back, so that no slip of layout can change what the file says."""
    for is_inline in (place[0] == _ONE_LINE_EACH and len(place) > 1, True):
        with suppress(TOMLKitError, ValueError):
            changed = _changed(text, place, value, is_inline)
            for candidate in (_with_headings_kept(text, changed), changed):
                with suppress(tomllib.TOMLDecodeError):
                    if not any(differences(tomllib.loads(candidate), wanted)):
                        return candidate
    raise InputError(f"{'.'.join(place)}: this cannot be changed here. Use a text editor for it.")


def _changed(text: str, place: Place, value: object, is_inline: bool) -> str:
    parsed = tomlkit.parse(text)
    parent: MutableMapping[str, Any] = parsed
    table = parent
    for name in place[:-1]:
        parent, table = table, table[name]
    is_new_or_gone = value is None or place[-1] not in table
    if value is None:
        del table[place[-1]]
    else:
        is_inline |= isinstance(table, tomlkit.items.InlineTable)
        table[place[-1]] = _on_one_line(value) if is_inline else value
    if isinstance(table, tomlkit.items.InlineTable) and is_new_or_gone:  # tomlkit leaves it ragged
        parent[place[-2]] = _on_one_line(dict(table.value))
    elif not table and len(place) > 1:  # a table with no heading of its own would vanish
        with suppress(tomllib.TOMLDecodeError):
            if get(tomllib.loads(parsed.as_string()), place[:-1]) is None:
                parent[place[-2]] = tomlkit.table()
    return parsed.as_string()


def _on_one_line(value: Any) -> Any:
    if isinstance(value, dict):
        pairs = (
            f"{tomlkit.key(key).as_string().strip()} = {inline(v)}" for key, v in value.items()
        )
        return tomlkit.value(f"{{ {', '.join(pairs)} }}" if value else "{}")
    if isinstance(value, list) and not isinstance(value, tomlkit.items.Array):
        return tomlkit.value(f"[{', '.join(map(inline, value))}]")
    return value


def _with_headings_kept(old: str, new: str) -> str:
    """tomlkit counts the comments above a heading to the table before it. A reader does not."""
    before, after = old.splitlines(keepends=True), new.splitlines(keepends=True)
    start = _shared(before, after)
    same = _shared(before[start:][::-1], after[start:][::-1])
    head, tail = before[:start], before[len(before) - same :]
    removed, added = before[start : len(before) - same], after[start : len(after) - same]
    if added and not removed and (moved := _closing_comments(head)):
        gap = ["\n"] * added[0].startswith("[")
        block = "".join([*gap, *added]).rstrip("\n") + "\n"
        return "".join([*head[: -len(moved)], block, *moved, *tail]) if tail else new
    if removed and not added and (kept := _closing_comments(removed)):
        is_spaced = bool(head) and not head[-1].strip()
        return "".join([*head, *kept[is_spaced:], *tail])
    return new


def _shared(one: list[str], other: list[str]) -> int:
    return len(list(takewhile(lambda pair: pair[0] == pair[1], zip(one, other, strict=False))))


def _closing_comments(lines: list[str]) -> list[str]:
    """Return the comments at the end that a blank line sets apart, with that line."""
    first = len(lines)
    for number in reversed(range(len(lines))):
        if not lines[number].strip():
            first = number
        elif not lines[number].lstrip().startswith("#"):
            break
    return lines[first:] if "".join(lines[first:]).strip() else []
