"""Writing files whole or not at all."""

import errno
import os
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

import pandas as pd

from analysis.base.errors import InputError

_TRIES, _PAUSE = 10, 0.1  # s; a virus scanner holds a new file for a moment


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Give a path to write, and put it in the target's place only once that has worked."""
    draft = _hidden(target, "new")
    try:
        with _naming(target):
            target.parent.mkdir(parents=True, exist_ok=True)
            yield draft
            _move(draft, target)
    finally:
        _discard(draft)


@contextmanager
def replacing_together(contents: Mapping[Path, bytes | None]) -> Iterator[None]:
    """Replace all these files or none of them. A content of None removes its file.

    The block runs once every old file has given way. If it fails, they are all put back.
    """
    drafts = {path: _hidden(path, "new") for path in contents if contents[path] is not None}
    with ExitStack() as undo:
        for target, draft in drafts.items():
            undo.callback(_discard, draft)
            with _naming(target):
                target.parent.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(contents[target] or b"")
        # Windows refuses to move a file that is open, so this finds each before any is replaced.
        for target in filter(os.path.lexists, contents):
            with _naming(target, " No file was replaced."):
                _check_replaceable(target)
                _move(target, _hidden(target, "old"))
            undo.callback(_put_back, target)
        yield
        for target, draft in drafts.items():
            with _naming(target):
                _move(draft, target)
            undo.callback(_discard, target)
        undo.pop_all()
    for target in contents:
        _discard(_hidden(target, "old"))


def _hidden(target: Path, role: str) -> Path:
    return target.with_name(f".{os.getpid()}.{role}.{target.stem}{target.suffix.lower()}")


@contextmanager
def _naming(target: Path, outcome: str = "") -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = str(error.strerror or error).rstrip(".")
        hint = " Is it open in another program?" if isinstance(error, PermissionError) else ""
        raise InputError(f"{target} cannot be written: {cause}.{hint}{outcome}") from None


def _check_replaceable(target: Path) -> None:
    """These could be moved aside, but not removed."""
    if target.is_dir():
        raise OSError(errno.EISDIR, "it is a folder")
    if sys.platform == "win32" and not os.access(target, os.W_OK):
        raise OSError(errno.EROFS, "it is read-only")


def _move(source: Path, target: Path) -> None:
    for _ in range(_TRIES if sys.platform == "win32" else 0):
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(_PAUSE)
    source.replace(target)


def _put_back(target: Path) -> None:
    with _naming(target, f" Its old content is in {_hidden(target, 'old').name}."):
        _move(_hidden(target, "old"), target)


def _discard(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def write_new(target: Path, text: str) -> None:
    try:
        with target.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise InputError(f"{target} exists, and is never overwritten. Give another name.") from None
    except OSError as error:
        raise InputError(f"{target} cannot be written: {error.strerror or error}.") from None


def write_csv(table: pd.DataFrame, path: Path | BinaryIO) -> None:
    """Write text cells so that no spreadsheet takes them for formulas."""
    text = table.select_dtypes(include=["object", "str"]).astype(str)
    safe = {
        name: text[name].str.replace(r"^(?=[-=+@\t\r])", "'", regex=True) for name in text.columns
    }
    ascii_only = all(cells.map(str.isascii).all() for cells in safe.values())
    ascii_only &= all(str(name).isascii() for name in table.columns)
    # Without a byte-order mark, Excel reads UTF-8 as the local code page.
    encoding = "utf-8" if ascii_only else "utf-8-sig"
    table.assign(**safe).to_csv(path, index=False, float_format="%.10g", encoding=encoding)
