"""A file's bytes, unpacked, and its text in blocks of lines, so that no log is held whole."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import BinaryIO

from analysis.base.errors import InputError
from analysis.base.notices import Notice
from analysis.base.text import (
    PADDING,
    check_text,
    decode_narrow,
    opened,
    wide_encoding,
    with_line_feeds,
)
from analysis.data.logs import limits, progress

BLOCK = 1 << 22  # bytes
_GZIP = b"\x1f\x8b"
_LINES_IN_A_CELL = 60
_LIKE = 0.1


def chunks(path: Path, size: int | None = None) -> Iterator[bytes]:
    with opened(path) as file:
        packed = file.read(2) == _GZIP
        whole = file.seek(0, io.SEEK_END)
        file.seek(0)
        stream = gzip.GzipFile(fileobj=file) if packed else file
        try:
            while chunk := stream.read(size or BLOCK):
                if packed:
                    limits.check_unpacked(path, stream.tell(), file.tell(), limits.UNPACKED)
                yield chunk
                progress.report(path, file.tell() / whole)
        except (EOFError, zlib.error, gzip.BadGzipFile):
            raise InputError(f"{path}: this gzip file is damaged or cut off.") from None


def signature(path: Path) -> bytes:
    """Return the first bytes, which tell the binary formats apart."""
    return next(chunks(path, 8), b"")


def seekable(path: Path) -> BinaryIO:
    """Open a binary format, whose reader must jump about in it."""
    with opened(path) as file:
        if file.read(2) != _GZIP:
            return path.open("rb")
    return io.BytesIO(b"".join(chunks(path)))


def text_blocks(path: Path, code_page: str | None) -> Iterator[bytes]:
    """Give the text as UTF-8 with plain line feeds, cut only between rows."""
    pieces = _narrowed(chunks(path))
    first = next(pieces).removeprefix(codecs.BOM_UTF8)
    check_text(path, first.rstrip(PADDING.encode()).lstrip()[:4096].decode(errors="replace"))
    for block in filter(None, _whole_lines(path, chain([first], pieces))):
        yield block if block.isascii() else decode_narrow(block, code_page).encode()


def without_cut_line(path: Path, block: bytes, separator: str, warnings: list[Notice]) -> bytes:
    """Drop an unended last line whose last number lacks digits, and is unlike those above it.

    A spreadsheet writes 2.5 for 2.50, so fewer digits alone are no sign of a cut.
    """
    if block.endswith(b"\n"):
        return block
    *above, last = (line.rpartition(separator.encode())[2] for line in block.rsplit(b"\n", 20))
    places = {_decimal_places(cell) for cell in above[1:]}
    if len(above) < 5 or len(places) > 1 or not 0 <= _decimal_places(last) < places.pop():
        return block
    value, before = (float(cell.replace(b",", b".")) for cell in (last, above[-1]))
    if abs(value - before) <= _LIKE * abs(before):
        return block
    warnings.append(
        Notice(
            "file-cut-off",
            f"The last line of a log file is cut off at '{last.decode()}', and was left out.",
            advice=f"It is in {path}.",
        )
    )
    return block[: block.rfind(b"\n") + 1]


def _decimal_places(cell: bytes) -> int:
    number = re.fullmatch(rb" *[-+]?\d+[.,]?(\d*)", cell)
    return len(number[1]) if number else -1


def _narrowed(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """Turn UTF-16 and UTF-32 into UTF-8, in which a line's end is one byte."""
    first = next(pieces, b"")
    if encoding := wide_encoding(first):
        decoder = codecs.getincrementaldecoder(encoding)(errors="replace")
        first, pieces = decoder.decode(first).encode(), (decoder.decode(p).encode() for p in pieces)
    yield first
    yield from pieces


def _whole_lines(path: Path, pieces: Iterable[bytes]) -> Iterator[bytes]:
    held = b""  # a block waits for the next piece, so that a small file is a single block
    for piece in pieces:
        if held:
            carried = len(held) - len(held.rstrip(b"\r"))  # its line feed may be in the next piece
            text = with_line_feeds(held[: len(held) - carried])
            _check_lines(path, text)
            cut = _last_row_end(text)
            yield text[:cut]
            piece = text[cut:] + b"\r" * carried + piece
        held = piece
    text = with_line_feeds(held.rstrip(PADDING.encode()))
    _check_lines(path, text)
    yield text


def _last_row_end(text: bytes) -> int:
    """Find the last line end that is not inside a quoted cell."""
    last = end = text.rfind(b"\n") + 1
    quotes = text.count(b'"', 0, end) if b'"' in text else 0
    for _ in range(_LINES_IN_A_CELL):
        if end and quotes % 2 == 0:
            return end
        start = text.rfind(b"\n", 0, max(end - 1, 0)) + 1
        quotes, end = quotes - text.count(b'"', start, end), start
    return last  # the odd quote is a stray one, such as an inch mark


def _check_lines(path: Path, text: bytes) -> None:
    start = 0
    while len(text) - start > limits.LINE:
        end = text.rfind(b"\n", start, start + limits.LINE + 1)
        if end < 0:
            limits.check(path, len(text), limits.LINE, "bytes in a line", "Is it a log?")
        start = end + 1
