"""The list of a rig's parts: what each is, whether it has a mistake, and what it reads."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from analysis.base.toml import Document
from rig.gui.rig.draft import Remark
from rig.gui.rig.editing import Place
from rig.gui.rig.keys import as_typed
from rig.gui.rig.labels import INSTRUMENTS, SETTINGS, group_of, part_title
from rig.gui.rig.parts import Part, parts_of
from rig.gui.widgets import RED

NAME, ENTRIES, READING = range(3)
_SELF_EVIDENT = ("name", "model", "sensor", "laboratory", "address")


class PartList(QTreeWidget):
    chosen = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.rows: dict[Place, QTreeWidgetItem] = {}
        self._parts: dict[Place, Part] = {}
        self.setHeaderLabels(["Part", "Entries", "Reading"])
        self.setRootIsDecorated(False)
        self.setItemsExpandable(False)
        self.setIndentation(12)
        self.setAlternatingRowColors(True)
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(NAME, QHeaderView.ResizeMode.ResizeToContents)
        self.header().setSectionResizeMode(ENTRIES, QHeaderView.ResizeMode.Stretch)
        self.header().resizeSection(READING, 19 * self.fontMetrics().horizontalAdvance("0"))
        self.currentItemChanged.connect(self.chosen)

    @property
    def part(self) -> Part:
        place = next((p for p, row in self.rows.items() if row is self.currentItem()), ())
        return self._parts[place]

    def choose(self, place: Place) -> None:
        self.setCurrentItem(self.rows[self.owner_of(place)])

    def owner_of(self, place: Place) -> Place:
        return max((own for own in self._parts if place[: len(own)] == own), key=len)

    def fill(self, document: Document) -> None:
        was = self.part.place if self._parts else ()
        self._parts = {part.place: part for part in parts_of(document)}
        titles = dict.fromkeys([INSTRUMENTS, *(group_of(p.slot) for p in self._parts.values())])
        with QSignalBlocker(self):
            self.clear()
            groups = {title: self._heading(title) for title in sorted(titles, key=SETTINGS.__eq__)}
            self.rows = {
                place: QTreeWidgetItem(groups[group_of(part.slot)])
                for place, part in self._parts.items()
            }
            self.expandAll()
            self.describe(document, ())
            self.choose(was)

    def describe(self, document: Document, remarks: Sequence[Remark]) -> None:
        for place, row in self.rows.items():
            own = [r for r in remarks if r.place and self.owner_of(r.place) == place]
            is_wrong = any(remark.is_mistake for remark in own)
            mark = "✖ " if is_wrong else "⚠ " * bool(own)
            row.setText(NAME, mark + part_title(self._parts[place], is_in_its_group=True))
            row.setForeground(NAME, QColor(RED) if is_wrong else self.palette().text())
            row.setText(ENTRIES, _summary(self._parts[place].table_in(document)))

    def show_readings(self, readings: Mapping[Place, str]) -> None:
        for place, row in self.rows.items():
            row.setText(READING, readings.get(place, ""))

    def _heading(self, title: str) -> QTreeWidgetItem:
        heading, font = QTreeWidgetItem(self, [title]), self.font()
        font.setBold(True)
        heading.setFont(NAME, font)
        heading.setFlags(Qt.ItemFlag.ItemIsEnabled)
        return heading


def _summary(table: Document) -> str:
    shown = ((key, value) for key, value in table.items() if not isinstance(value, dict))
    return "; ".join(f"{key} " * (key not in _SELF_EVIDENT) + as_typed(v) for key, v in shown)
