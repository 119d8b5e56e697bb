"""The form of one part of a rig. Each entry goes straight into the draft."""

import json
from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QGridLayout, QLineEdit, QWidget

from analysis.data.setup.letterhead import PICTURES
from rig.gui.forms import offer_pictures
from rig.gui.rig.draft import Draft, Remark
from rig.gui.rig.editing import Place, get
from rig.gui.rig.keys import Key, as_typed
from rig.gui.rig.labels import advice_on, label_and_hint, part_title
from rig.gui.rig.parts import Part
from rig.gui.wheel import guard_from_wheel
from rig.gui.widgets import GREY, RED, Label, column, holder, restyle

MISTAKE, CAUTION = f"color: {RED}; font-weight: bold", "color: #8a5a00; font-weight: bold"


class Line(NamedTuple):
    key: Key
    editor: QLineEdit | QComboBox
    remark: Label
    widgets: tuple[QWidget, ...]


class PartForm(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.title = Label(style="font-size: 12pt; font-weight: bold")
        self.advice, self.remark = Label(wrap=True), Label(wrap=True)
        self.everything = QCheckBox("Show the rarely needed settings")
        self.lines: dict[str, Line] = {}
        self._shown: tuple[Draft, Part] | None = None
        self._remarks: Sequence[Remark] = ()
        self._set_aside: dict[Place, object] = {}
        self._body = QWidget()
        self._layout = column(
            self.title, self.advice, self.remark, self._body, self.everything, None
        )
        self._layout.setContentsMargins(8, 0, 4, 0)
        self.setLayout(self._layout)
        self.everything.toggled.connect(self._fold)

    def show_part(self, draft: Draft, part: Part) -> None:
        if self._shown and self._shown[0] is not draft:
            self._set_aside.clear()
        self._shown, table = (draft, part), part.table_in(draft.document)
        self.title.setText(part_title(part))
        self.advice.setText(advice_on(part.slot))
        grid = QGridLayout()
        grid.setContentsMargins(0, 4, 0, 0)
        grid.setVerticalSpacing(3)
        grid.setColumnStretch(1, 1)
        keys = [*part.keys(draft.document), *part.strays(draft.document)]
        lines = (self._line(grid, 2 * n, part, k, get(table, k.place)) for n, k in enumerate(keys))
        self.lines = {".".join(line.key.place): line for line in lines}
        old, self._body = self._body, holder(grid)
        self._layout.replaceWidget(old, self._body)
        old.hide()
        old.deleteLater()
        guard_from_wheel(self._body)
        self.everything.setVisible(any(key.is_rare for key in keys))
        self.blame(())

    def blame(self, remarks: Sequence[Remark]) -> None:
        """Put each of this part's remarks under its field, or else above them all."""
        assert self._shown is not None
        depth, left = len(self._shown[1].place), list(remarks)
        for line in self.lines.values():
            own = [r for r in left if r.place[depth:][: len(line.key.place)] == line.key.place]
            left = [remark for remark in left if remark not in own]
            _say(line.remark, own[:1])
            if isinstance(line.editor, QLineEdit):
                restyle(line.editor, f"border: 2px dashed {RED}" * bool(own))
        _say(self.remark, left)
        self._fold()

    def _line(self, grid: QGridLayout, row: int, part: Part, key: Key, value: object) -> Line:
        label, hint = label_and_hint(part, key)
        editor = self._box(key, value) if key.choices else self._field(key, value, hint)
        if isinstance(editor, QLineEdit) and ".".join((*part.place, *key.place)) in PICTURES:
            offer_pictures(editor)
        widgets = Label(label), editor, Label(".".join(key.place), f"color: {GREY}")
        for place, widget in enumerate(widgets):
            grid.addWidget(widget, row, place)
        grid.addWidget(remark := Label(wrap=True), row + 1, 1, 1, 2)
        return Line(key, editor, remark, widgets)

    def _field(self, key: Key, value: object, hint: str) -> QLineEdit:
        field = QLineEdit(key.text_of(value), placeholderText=hint)
        field.setCursorPosition(0)
        field.textChanged.connect(lambda typed: self._enter(key, key.value_of(typed)))
        return field

    def _box(self, key: Key, value: object) -> QComboBox:
        unset = "Choose…" if key.is_required else "Not stated"
        values = [None, *key.choices, *[value] * (value not in (None, *key.choices))]
        box = QComboBox()
        box.addItem(unset if key.default is None else f"Default: {_worded(key.default)}")
        box.addItems([_worded(choice) for choice in values[1:]])
        box.setCurrentIndex(values.index(value))
        box.currentIndexChanged.connect(lambda index: self._choose(key, values[index]))
        return box

    def _enter(self, key: Key, value: object) -> None:
        assert self._shown is not None
        draft, part = self._shown
        draft.set((*part.place, *key.place), value, len(part.place) * (not part.slot.is_permanent))
        self.changed.emit()

    def _choose(self, key: Key, value: object) -> None:
        """Another model or sensor has other keys. The old ones wait, in case it is chosen again."""
        assert self._shown is not None
        draft, part = self._shown
        before = part.keys(draft.document)
        self._enter(key, value)
        if (after := part.keys(draft.document)) == before:
            return
        old, new = ({(*part.place, k.place[0]) for k in keys} for keys in (before, after))
        for place in old - new:
            self._set_aside[place] = get(draft.document, place)
            draft.set(place, None, len(part.place))
        for place in sorted((new - old) & self._set_aside.keys()):
            draft.set(place, self._set_aside.pop(place), len(part.place))
        self.show_part(draft, part)
        self.lines[".".join(key.place)].editor.setFocus()
        self.changed.emit()

    def _fold(self) -> None:
        assert self._shown is not None
        table = self._shown[1].table_in(self._shown[0].document)
        for key, editor, remark, widgets in self.lines.values():
            is_in_use = get(table, key.place[:1]) is not None or remark.text() or editor.hasFocus()
            for widget in widgets:
                widget.setVisible(bool(not key.is_rare or self.everything.isChecked() or is_in_use))


def _say(label: Label, remarks: Sequence[Remark]) -> None:
    is_mistake = any(remark.is_mistake for remark in remarks)
    label.say("\n".join(map(str, remarks)), MISTAKE if is_mistake else CAUTION)
    label.setVisible(bool(remarks))


def _worded(choice: object) -> str:
    if isinstance(choice, bool):
        return "yes" if choice else "no"
    text = as_typed(choice)
    return text if text.isprintable() else json.dumps(text).strip('"')
