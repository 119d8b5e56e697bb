"""Workbooks. Each sheet is read as delimited text, since it has the same titles and headers."""

import csv
import io
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from functools import partial
from itertools import islice
from pathlib import Path

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook

from analysis.base.errors import InputError
from analysis.data.logs import progress
from analysis.data.logs.formats.delimited import open_delimited
from analysis.data.logs.formats.layout import HEAD
from analysis.data.logs.formats.sparse import without_wide_gaps
from analysis.data.logs.source import seekable
from analysis.data.logs.table import Key, Table

_ROWS_IN_A_BLOCK = 5000
_DAMAGE = (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError)


def open_sheets(path: Path, keys: Sequence[Key], wanted: str | None) -> list[Table]:
    """Return a table for each sheet that holds rows of numbers."""
    tables, refusals = [], []
    for sheet in _filled_sheets(path, wanted):
        try:
            table = open_delimited(path, partial(_as_text, path, sheet), keys, separators="\t")
        except InputError as refusal:
            refusals.append(refusal)
        else:
            tables.append(replace(table, format="xlsx", part={"sheet": sheet.name}))
    if refusals and not tables:
        raise refusals[0]
    return tables


def first_sheet_as_text(path: Path) -> str:
    """Return its cells between tabs."""
    blocks = (block for sheet in _filled_sheets(path, None)[:1] for block in _as_text(path, sheet))
    return b"".join(blocks).decode()


def _filled_sheets(path: Path, wanted: str | None) -> list[CalamineSheet]:
    try:
        with seekable(path) as stream:
            content = without_wide_gaps(path, stream) if zipfile.is_zipfile(stream) else stream
            content.seek(0)
            book = CalamineWorkbook.from_filelike(content)
        names = [wanted] if wanted in book.sheet_names else book.sheet_names
        sheets = [book.get_sheet_by_name(str(name)) for name in names]
    except _DAMAGE:
        raise InputError(
            f"{path}: this is not a text file, nor a workbook that can be read. "
            "Unpack it, remove its password or save it as CSV."
        ) from None
    return [sheet for sheet in sheets if sheet.height]


def _as_text(path: Path, sheet: CalamineSheet) -> Iterator[bytes]:
    margin = [""] * (sheet.start or (0, 0))[1]  # so that column 1 is A
    rows, done, width = sheet.iter_rows(), 0, 0
    while block := list(islice(rows, _ROWS_IN_A_BLOCK)):
        width = width or _used_width(block[:HEAD])
        text = io.StringIO()
        writer = csv.writer(text, delimiter="\t", lineterminator="\n")
        writer.writerows([*margin, *map(_spelt, row[:width])] for row in block)
        yield text.getvalue().encode()
        done += len(block)
        progress.report(path, min(done / sheet.height, 1))


def _used_width(rows: Sequence[Sequence[object]]) -> int:
    """A lone cell that stands apart, to the right of all the others, is no column."""
    filled = [sum(cell != "" for cell in column) for column in zip(*rows, strict=True)]
    width = max((place + 1 for place, cells in enumerate(filled) if cells > 1), default=len(filled))
    while width < len(filled) and filled[width]:
        width += 1
    return width


def _spelt(cell: object) -> str:
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        return f"{text}e0" if text[-4:-3] == "." and "e" not in text else text  # not a thousand
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return " ".join(str(cell).split())
