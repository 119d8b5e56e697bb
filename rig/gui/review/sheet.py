"""The report's own tables and sentences, as a page of the window."""

import threading
from collections.abc import Callable, Iterable, Iterator
from html import escape
from typing import TYPE_CHECKING

from PySide6.QtGui import QTextDocument
from PySide6.QtWidgets import QTextBrowser

from analysis.report.blocks import Block, Items, Table, Text
from rig.gui.widgets import GREY

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DRAWING = threading.Lock()  # Matplotlib's settings are shared by all threads
_STYLE = f"""
th {{ background: #eeeeee }}
td, th {{ padding: 2px 8px; border-bottom: 1px solid #d0d0d0 }}
table {{ border-collapse: collapse; margin-bottom: 8px }}
pre {{ white-space: pre-wrap; font-size: 8pt }}
.note {{ color: {GREY} }}
"""
_TAGS = {"heading": "h3", "subheading": "h4", "code": "pre"}


class Sheet(QTextBrowser):
    """Its text can be selected, and pasted into a spreadsheet."""

    def __init__(self, placeholder: str = "") -> None:
        super().__init__(openLinks=False)
        self.setPlaceholderText(placeholder)
        document: QTextDocument = self.document()
        document.setDefaultStyleSheet(_STYLE)
        document.setDocumentMargin(8)

    def set(self, blocks: Iterable[Block]) -> None:
        self.setHtml("".join(part for block in blocks for part in _html(block)))


def png_of(draw: Callable[["Figure"], None], height: float) -> bytes:
    from analysis.report.figures import style

    with DRAWING:
        return style.picture(draw, height).png


def _html(block: Block) -> Iterator[str]:
    if isinstance(block, Text):
        tag = _TAGS.get(block.kind, "p")
        yield f'<{tag} class="{block.kind}">{escape(block.text)}</{tag}>'
    elif isinstance(block, Items):
        yield from ("<ul>", *(f"<li>{escape(item)}</li>" for item in block.items), "</ul>")
    elif isinstance(block, Table):
        sides = ["right" if letter == "r" else "left" for letter in block.align]
        yield "<table>"
        for tag, row in [("th", block.header), *(("td", row) for row in block.rows)]:
            cells = zip(row, sides, strict=False)
            yield from ("<tr>", *(f'<{tag} align="{s}">{escape(c)}</{tag}>' for c, s in cells))
            yield "</tr>"
        yield "</table>"
