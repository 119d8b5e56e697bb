"""Plain parts. Text is never taken for markup, and no dialogue is modal, so STOP stays in reach."""

import html
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import (
    QAbstractItemView,
    QBoxLayout,
    QFileDialog,
    QGroupBox,
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QLayout,
    QLineEdit,
    QMessageBox,
    QPushButton,
    QScrollArea,
    QSplitter,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from rig.gui.wheel import guard_from_wheel

RED, AMBER, BLUE, GREEN, GREY = "#b3261e", "#ffd54f", "#0072b2", "#1b6e3c", "#5f6368"
PALE_BLUE = "#e3f0fa"
ACROSS, DOWN = Qt.Orientation.Horizontal, Qt.Orientation.Vertical
TOML = "TOML files (*.toml);;All files (*)"
Part = QWidget | QLayout | None  # None is a stretch
_MOST_WRAPPED = 600  # rows; to fit the heights of more would hold the window up


class Label(QLabel):
    def __init__(self, text: str = "", style: str = "", wrap: bool = False) -> None:
        super().__init__(text)
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(wrap)
        self.setStyleSheet(style)

    def say(self, text: str, style: str = "") -> None:
        self.setText(text)
        restyle(self, style)


class Table(QTableWidget):
    """Read-only. The column `wide` takes the room that is left, and its text is wrapped."""

    def __init__(self, header: Sequence[str], wide: int) -> None:
        super().__init__(0, len(header))
        self.setHorizontalHeaderLabels(header)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setShowGrid(False)
        self.setAlternatingRowColors(True)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(self.fontMetrics().height() + 4)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setSectionResizeMode(wide, QHeaderView.ResizeMode.Stretch)
        self.rows: list[Sequence[str]] = []
        self._wide = wide
        self._wrapping = QTimer(self, singleShot=True, interval=0)
        self._wrapping.timeout.connect(self._wrap)
        self.horizontalHeader().sectionResized.connect(lambda: self._wrapping.start())
        self._fit()

    def fill(self, rows: Sequence[Sequence[str]]) -> None:
        """Change only the rows that differ, so that the selection and the scrolling stay."""
        if (rows := list(rows)) == self.rows:
            return
        self.setRowCount(len(rows))
        for number, row in enumerate(rows):
            if self.rows[number : number + 1] != [row]:
                for column, text in enumerate(row):
                    item = QTableWidgetItem(text)
                    item.setToolTip(f"<qt>{html.escape(text)}</qt>" * (column == self._wide))
                    self.setItem(number, column, item)
        self.rows = rows
        self._fit()

    def name_columns(self, header: Sequence[str]) -> None:
        self.setHorizontalHeaderLabels(header)
        self._fit()

    @property
    def chosen(self) -> int | None:
        return next((index.row() for index in self.selectionModel().selectedRows()), None)

    def unselect(self) -> None:
        """The cursor goes too, or Qt would select another row when its own is removed."""
        self.selectionModel().clear()

    def _fit(self) -> None:
        for column in range(self.columnCount()):
            if column != self._wide:
                self.resizeColumnToContents(column)
        self._wrap()

    def _wrap(self) -> None:
        if len(self.rows) <= _MOST_WRAPPED:
            bar = self.verticalScrollBar()
            was_at_the_end = 0 < bar.value() == bar.maximum()
            self.resizeRowsToContents()
            if was_at_the_end:
                self.scrollToBottom()


def path_in(field: QLineEdit) -> Path | None:
    """Windows puts quotes round a path that is copied."""
    text = field.text().strip().strip('"')
    return Path(os.path.expanduser(text)).absolute() if text else None  # noqa: PTH111 - never raises


def restyle(widget: QWidget, style: str) -> None:
    if widget.styleSheet() != style:  # setting one is slow
        widget.setStyleSheet(style)


def button(text: str, action: Callable[[], object]) -> QPushButton:
    made = QPushButton(text)
    made.clicked.connect(lambda: action())
    return made


def row(*parts: Part) -> QBoxLayout:
    return _filled(QHBoxLayout(), parts)


def column(*parts: Part) -> QBoxLayout:
    return _filled(QVBoxLayout(), parts)


def panel(title: str, *parts: Part) -> QGroupBox:
    box = QGroupBox(title)
    box.setLayout(layout := column(*parts))
    layout.setContentsMargins(4, 4, 4, 4)
    return box


def holder(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def scrolled(widget: QWidget) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QScrollArea.Shape.NoFrame)
    area.setWidget(widget)
    return area


def splitter(name: str, direction: Qt.Orientation, *shares: tuple[QWidget, int]) -> QSplitter:
    """The window stores the position of each splitter under its name."""
    made = QSplitter(direction, childrenCollapsible=False)
    made.setObjectName(name)
    for widget, _ in shares:
        made.addWidget(widget)
    made.setSizes([1000 * share for _, share in shares])
    return made


def ask(
    parent: QWidget,
    question: str,
    choices: Mapping[str, Callable[[], object]],
    takes_keyboard: bool = True,
) -> QMessageBox:
    """A question that comes by itself should leave the keyboard to whoever is typing."""
    box = QMessageBox(QMessageBox.Icon.Question, "heliorig", question, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    for text, action in choices.items():
        choice = box.addButton(text, QMessageBox.ButtonRole.AcceptRole)
        choice.clicked.connect(lambda _=False, action=action: action())
    box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
    box.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating, not takes_keyboard)
    _show(box)
    return box


def choose(parent: QWidget, title: str, kinds: str | None, then: Callable[[Path], object]) -> None:
    """Ask for a file of these `kinds`, or with None for a folder."""
    dialogue = _file_dialogue(parent, title, kinds or "")
    modes = QFileDialog.FileMode
    dialogue.setFileMode(modes.Directory if kinds is None else modes.ExistingFile)
    dialogue.setOption(QFileDialog.Option.ShowDirsOnly, kinds is None)
    dialogue.fileSelected.connect(lambda name: then(Path(name)))
    _show(dialogue)


def choose_new(
    parent: QWidget,
    title: str,
    proposed: Path,
    kinds: Mapping[str, str],
    then: Callable[[Path], object],
) -> None:
    """Ask where to write a file. `kinds` names each suffix that it may have."""

    def take(name: str) -> None:
        path = Path(name)
        if path.suffix.lower() not in kinds:
            path = path.with_name(path.name + filters[dialogue.selectedNameFilter()])
        if path.exists():
            ask(parent, f"{path} already exists.", {"Replace it": lambda: then(path)})
        else:
            then(path)

    filters = {f"{kind} (*{suffix})": suffix for suffix, kind in kinds.items()}
    dialogue = _file_dialogue(parent, title, ";;".join(filters))
    dialogue.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialogue.setOption(QFileDialog.Option.DontConfirmOverwrite)  # its own question is modal
    dialogue.selectFile(str(proposed))
    dialogue.fileSelected.connect(take)
    _show(dialogue)


def _file_dialogue(parent: QWidget, title: str, kinds: str) -> QFileDialog:
    dialogue = QFileDialog(parent, title, filter=kinds)
    dialogue.setOption(QFileDialog.Option.DontUseNativeDialog)  # some systems' are always modal
    guard_from_wheel(dialogue)
    return dialogue


def _show(dialogue: QMessageBox | QFileDialog) -> None:
    dialogue.setModal(False)
    dialogue.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialogue.show()


def _filled(layout: QBoxLayout, parts: Sequence[Part]) -> QBoxLayout:
    layout.setContentsMargins(0, 0, 0, 0)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)
    return layout
