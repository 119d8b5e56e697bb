"""Delimited text, cut into the cells of the wanted columns."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import reduce
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from analysis.base.errors import InputError
from analysis.base.notices import Notice
from analysis.base.phrases import count
from analysis.data.logs import limits
from analysis.data.logs.formats.dialects import logger_layout
from analysis.data.logs.formats.layout import (
    HEAD,
    SEPARATORS,
    Layout,
    cut_each_way,
    data_cells,
    find_layout,
    split,
)
from analysis.data.logs.formats.row_shapes import fitted
from analysis.data.logs.formats.rows import COMMENT, labelled_rows, other_records, set_aside
from analysis.data.logs.source import without_cut_line
from analysis.data.logs.table import Block, Key, Request, Table


def open_delimited(
    path: Path,
    text: Callable[[], Iterator[bytes]],
    keys: Sequence[Key],
    separators: str = SEPARATORS,
    record: int | None = None,
) -> Table:
    """`text` gives the file in blocks of whole lines, afresh at each call."""
    head = [line.decode() for line in next(text(), b"").split(b"\n", HEAD)[:HEAD]]
    cuts = cut_each_way(path, head, separators)
    layout = logger_layout(path, cuts) or find_layout(path, cuts, keys)
    limits.check_columns(path, layout.width)
    layout = fitted(layout, cuts[layout.separator], record)
    return Table(
        path,
        layout.format,
        layout.headings,
        lambda request: _Body(path, layout, request).blocks(text()),
        zone=layout.zone,
        has_events=layout.format in ("hobo", "datataker"),
    )


@dataclass
class _Body:
    """One pass over the data, less blank lines, repeated headers and rows of totals."""

    path: Path
    layout: Layout
    request: Request
    uneven: list[tuple[int, int]] = field(default_factory=list)  # a line, and its count of cells
    comments: list[str] = field(default_factory=list)  # the labels of such lines that hold readings
    other_records: set[str] = field(default_factory=set)

    @property
    def wanted(self) -> list[int]:
        return sorted({0, *self.request.positions})  # the first column holds any row's label

    def blocks(self, text: Iterator[bytes]) -> Iterator[Block]:
        line, rows = len(self.layout.preamble) + 1, 0
        for number, body in enumerate(text):
            if not number:
                body = b"".join(body.split(b"\n", line - 1)[line - 1 :])
            if self._ends_in_a_wanted_cell(body):
                body = without_cut_line(
                    self.path, body, self.layout.separator, self.request.warnings
                )
            if cells := self._split_quickly(body):
                lines = len(cells[0])
            else:
                cells, lines = self._split_ragged(body.decode(), line), body.count(b"\n")
            line, rows = line + lines, rows + len(cells[0])
            self._refuse_if_mostly_uneven(rows)
            yield self._readings(cells)
        if self.comments:
            self.request.warnings.append(set_aside(self.path, self.comments))
        if self.layout.record and self.other_records:
            self.request.warnings.append(
                other_records(self.path, self.layout.record, self.other_records)
            )
        if self.uneven:
            self.request.warnings.append(
                Notice(
                    "broken-lines",
                    f"The log has {count(len(self.uneven), 'line')} with the wrong number of "
                    "cells. Such lines are taken as missing readings.",
                    advice=f"See {self._first_uneven()}.",
                )
            )

    def _ends_in_a_wanted_cell(self, body: bytes) -> bool:
        last = body[body.rfind(b"\n") + 1 :].decode()
        cells = self.layout.with_whole_stamp(next(split([last], self.layout.separator), []))
        return len(cells) - 1 in self.request.positions

    def _split_quickly(self, body: bytes) -> Block | None:
        """Split rows that are single lines of the header's width; give None for any others."""
        separator, quoted = self.layout.separator, b'"' in body
        if self.layout.record or self.layout.stamp:
            return None
        if quoted and (separator == " " or re.search(b' "(?<=[%b ] ")' % separator.encode(), body)):
            return None
        if separator == " ":
            body = re.sub(rb"  +", b" ", body.replace(b"\t", b" "))
            body = body.replace(b"\n ", b"\n").replace(b" \n", b"\n").strip(b" ")
        # Arrow converts as it cuts, once the decimal mark is known and while all cells are plain.
        cells = self._cut(body, self.request.numeric) if self.request.decimal else None
        cells = cells or self._cut(body, numeric=())
        if cells and quoted and len(cells[0]) != body.count(b"\n") + (not body.endswith(b"\n")):
            return None
        return cells

    def _cut(self, body: bytes, numeric: Sequence[int]) -> Block | None:
        types = {str(i): pa.float64() if i in numeric else pa.string() for i in self.wanted}
        # Arrow's threads let go of it late. Were it Python's, that could abort the process at exit.
        copy = pa.allocate_buffer(len(body))
        memoryview(copy).cast("B")[:] = body
        try:
            table = pyarrow.csv.read_csv(
                pa.BufferReader(copy),
                pyarrow.csv.ReadOptions(column_names=[str(i) for i in range(self.layout.width)]),
                pyarrow.csv.ParseOptions(delimiter=self.layout.separator, ignore_empty_lines=False),
                pyarrow.csv.ConvertOptions(
                    include_columns=list(types),
                    column_types=types,
                    null_values=[""],
                    decimal_point=self.request.decimal or ".",
                ),
            )
        except pa.ArrowInvalid:
            return None
        return {i: table[str(i)].combine_chunks() for i in self.wanted}

    def _split_ragged(self, body: str, first_line: int) -> Block:
        """A row with too many or too few cells may have shifted, so none of them is trusted."""
        width, least = self.layout.width, self.layout.least_width
        titles = {tuple(row) for row in self.layout.preamble}
        columns: dict[int, list[str]] = {i: [] for i in self.wanted}
        for line, written in self._numbered_rows(body, first_line):
            row = self.layout.with_whole_stamp(written)
            if self.layout.record and row and row[0] != self.layout.record:
                self.other_records.update([row[0]] * row[0].isdigit())
                continue
            if len(row) < least or any(row[width:]):
                if tuple(row) in titles or not data_cells(row):
                    continue  # a title, a comment, a footer or a blank line
                if re.match(COMMENT, row[0]):
                    self.comments += [" ".join(row[:2])] * (data_cells(row) > width / 2)
                    continue
                self.uneven.append((line, len(row)))
                row = ["NaN"] * width
            for i, column in columns.items():
                column.append(row[i] if i < len(row) else "")
        return {i: pa.array(column, pa.string()) for i, column in columns.items()}

    def _numbered_rows(self, body: str, first_line: int) -> Iterator[tuple[int, list[str]]]:
        """Give each row with its line. A note may run over lines, but may not swallow readings."""
        separator = self.layout.separator
        reader, line = split(io.StringIO(body), separator), first_line
        try:
            for row in reader:
                following = first_line + reader.line_num
                if following > line + 1:
                    inner = (part for cell in row for part in cell.split("\n")[1:])
                    if any(data_cells(part.split(separator)) > 2 for part in inner):
                        break
                yield line, row
                line = following
            else:
                return
        except csv.Error:  # a cell beyond the reader's limit, which only an open quote gives
            pass
        raise InputError(
            f'{self.path}: line {line} opens a quote (") that it does not close. Remove it.'
        )

    def _refuse_if_mostly_uneven(self, rows: int) -> None:
        if len(self.uneven) > rows / 2:
            raise InputError(
                f"{self._first_uneven()}, like most lines. "
                "Is a separator inside a cell, or a name missing?"
            )

    def _first_uneven(self) -> str:
        line, cells = self.uneven[0]
        return f"{self.path}: line {line} has {cells} cells where {self.layout.width} are expected"

    def _readings(self, cells: Block) -> Block:
        cells = {
            i: pc.utf8_trim(column, " \t\xa0\ufeff") if column.type == pa.string() else column
            for i, column in cells.items()
        }
        names = {heading.alias or heading.name for heading in self.layout.headings} - {""}
        keep = reduce(pc.or_, (self._filled(i, cells[i], names) for i in self.request.positions))
        if cells[0].type == pa.string():
            keep = pc.and_not(keep, labelled_rows(self.path, cells[0], self.request.warnings))
        if cells[0].type == pa.string() and self.layout.format != "delimited":
            keep = pc.and_not(keep, self._headers_again(cells))
        whole = pc.all(keep, min_count=0).as_py()
        return {i: cells[i] if whole else cells[i].filter(keep) for i in self.request.positions}

    def _headers_again(self, cells: Block) -> pa.Array:
        """A logger labels no readings, so a row that starts as one above them is a header too."""
        labels = {label for label in self._above(0) if label and not data_cells([label])}
        again = pc.is_in(cells[0], pa.array(labels, pa.string()))
        for position, column in cells.items():
            if other := set(column.filter(again).to_pylist()) - self._above(position) - {"", None}:
                raise InputError(
                    f"{self.path}: a later header has '{other.pop()}', which the first has not. "
                    "Split the file there, and give both parts."
                )
        return again

    def _above(self, position: int) -> set[str]:
        return {row[position].strip() for row in self.layout.preamble if position < len(row)}

    def _filled(self, position: int, column: pa.Array, names: set[str]) -> pa.Array:
        """Mark the cells that are neither blank nor part of the header again."""
        if column.type != pa.string():
            return column.is_valid()
        own, above, suspects = self.layout.headings[position], self._above(position), column
        if len(column) > len(names):  # a wide file must not cost the square of its columns
            suspects = column.filter(pc.is_in(column, pa.array(names, pa.string())))
        strangers = (cell for cell in suspects.to_pylist() if cell in names and cell not in above)
        if stranger := next((name for name in strangers if not data_cells([name])), ""):
            raise InputError(
                f"{self.path}: a later header has '{stranger}' where the first has '{own.name}'. "
                "Split the file there, and give both parts."
            )
        headers = ["", own.alias or own.name, *(cell for cell in above if not data_cells([cell]))]
        return pc.invert(pc.is_in(column, pa.array(headers)))
