"""What a report is made of. All text in it is plain text, in any format that it is set in."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Text:
    kind: Literal["heading", "subheading", "paragraph", "lead", "notice", "note", "code"]
    text: str


@dataclass(frozen=True)
class Table:
    """`align` has a letter for each column: l or r, or w for text that takes the width left."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    align: str
    kind: Literal["table", "facts"] = "table"  # facts are labels and values in turn


@dataclass(frozen=True)
class Items:
    kind: Literal["list", "signatures"]
    items: Sequence[str]


@dataclass(frozen=True)
class Image:
    svg: str
    caption: str
    kind: Literal["image"] = "image"


Block = Text | Table | Items | Image


@dataclass(frozen=True)
class Report:
    title: str
    subject: str
    laboratory: str
    address: str
    logo: bytes | None  # a PNG
    photo: bytes | None  # a JPEG
    paper: str
    footer: str
    sheet: list[Block]  # the first page, where the photo stands beside the first block
    blocks: list[Block] = field(default_factory=list)


def facts(pairs: Iterable[tuple[str, str]]) -> Table:
    """Two labelled values to a row. Empty ones are left out."""
    cells = [cell for label, value in pairs if value for cell in (label, value)]
    cells += [""] * (-len(cells) % 4)
    return Table([], [cells[i : i + 4] for i in range(0, len(cells), 4)], "lwlw", "facts")
