"""A small sheet of numbers, such as a light map or a spectrum, however it was saved."""

import csv
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from analysis.base.arrays import Floats
from analysis.base.errors import InputError
from analysis.base.text import read_text
from analysis.data.logs.formats import WORKBOOKS
from analysis.data.logs.numbers import decimal_mark, parse_numbers
from analysis.data.logs.source import signature

_COMMENT = re.compile(r'\s*("?#(?![A-Z/0]{3,})|sep=)')  # but #DIV/0! is a cell
_SUMMARY = re.compile(r"(mean|average|avg|min|max|std|sum|total)(imum)?\b", re.IGNORECASE)


class Sheet(NamedTuple):
    heading: list[str]  # the last row of text above the numbers, if there is one
    numbers: Floats  # by row and column; NaN for text, and for an empty cell
    lines: list[int]  # of each row, counted from 1


def read_sheet(path: Path) -> Sheet:
    """Titles, comments, empty columns, and rows or columns such as "Mean" are left out."""
    rows = {n: row for n, row in enumerate(_cells(path), start=1) if any(row)}
    rows = {n: row for n, row in rows.items() if not _SUMMARY.match(next(filter(None, row)))}
    width = max(map(len, rows.values()), default=0)
    cells = np.array([[*row, *[""] * (width - len(row))] for row in rows.values()], dtype=str)
    numbers = _numbers(cells, path)
    has_numbers = np.isfinite(numbers).any(axis=-1)
    if not has_numbers.any():
        raise InputError(f"{path}: the file holds no numbers.")
    first = int(has_numbers.argmax())
    heading = cells[first - 1] if first else np.full(width, "")
    is_kept = np.isfinite(numbers).any(axis=0) | (heading != "") & (cells[first:] == "").all(axis=0)
    is_kept &= [not _SUMMARY.match(name) for name in heading]
    lines = np.array(list(rows))[has_numbers].tolist()
    return Sheet(heading[is_kept].tolist(), numbers[has_numbers][:, is_kept], lines)


def _cells(path: Path) -> list[list[str]]:
    if signature(path).startswith(WORKBOOKS):
        from analysis.data.logs.formats.workbook import first_sheet_as_text

        text = first_sheet_as_text(path)
    else:
        text = read_text(path)
    lines = ["" if _COMMENT.match(line) else line for line in text.split("\n")]
    numeric = "\n".join(line for line in lines if re.search(r"\d\W*$", line))
    separator = next((mark for mark in "\t;|" if mark in numeric), ",")
    if separator == "," and re.search(r"(?m)^[\d., ]*\d +\d[\d., ]*$", numeric):
        return [re.split(r"\s+(?![(\[])", line.strip()) for line in lines]
    rows = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    return [[cell.strip() for cell in row] for row in rows]


def _numbers(cells: np.ndarray, path: Path) -> Floats:
    texts = pa.array(cells.ravel().tolist(), pa.string())
    try:
        decimal = decimal_mark([texts], path)
    except InputError:
        raise InputError(
            f"{path}: its commas may be decimal marks or thousands separators. Save it with "
            "decimal points, and no thousands separators."
        ) from None
    return parse_numbers(texts, "." if decimal is None else decimal)[0].reshape(cells.shape)
