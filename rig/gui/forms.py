"""Forms over a TOML document. A field holds just what the file would, units and all."""

import copy
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLineEdit, QStyle, QWidget

from analysis.base.display_units import Units
from analysis.base.toml import Document
from analysis.data.setup.letterhead import PICTURES
from rig.gui.entries import Quantity, completed, in_units
from rig.gui.widgets import RED, Label, choose, restyle

# A comma between digits may be a decimal one, and so is left for the check to refuse.
_SEPARATOR = re.compile(r";|(?<!\d),|,(?!\d)")
_NUMBER = re.compile(r"[-+]?\d+(\.\d*)?|[-+]?\.\d+")
NOT_STATED = "not stated"  # a choice that leaves its key out
_HEADING = "font-size: 11pt; font-weight: bold; padding-top: 6px"
_PICTURE_FILES = "Pictures (*.png *.jpg *.jpeg *.gif *.bmp);;All files (*)"


@dataclass(frozen=True)
class Field:
    """`path` is its key, as in "tests.incidence.angles". A switch is a table that may be absent."""

    path: str
    label: str
    kind: Literal["text", "number", "list", "sentences", "choice", "flag", "switch"] = "text"
    hint: str = ""  # shown while it is empty
    choices: Sequence[str] = ()  # the first is the default
    quantity: Quantity | None = None  # whose unit a bare number gets
    is_usual: bool = True  # of a flag: it is set unless the document says otherwise
    heading: str = ""  # of the fields from here on


class Form(QWidget):
    """What the operator enters is their own. It outranks each document, until it is discarded."""

    changed = Signal()

    def __init__(self, fields: Iterable[Field]) -> None:
        super().__init__()
        self._fields = list(fields)
        self._layout = QFormLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setVerticalSpacing(3)
        self._units: Units | None = None  # until they are chosen, all is shown as it is written
        self.editors = {field.path: self._add(field) for field in self._fields}
        self._document: Document = {}
        self._loaded: dict[str, str | bool] = {}
        self._own: set[str] = set()  # the paths of the fields that the operator has touched

    @property
    def is_edited(self) -> bool:
        return bool(self._own)

    @property
    def own_fields(self) -> list[str]:
        """The names of the operator's entries, but for those in a test that is switched off."""
        own = (f for f in self._fields if f.path in self._own and not self._is_switched_off(f))
        return [self._name(field) for field in own]

    def load(self, document: Document) -> None:
        self._document = document
        for field in self._fields:
            if field.path not in self._own:
                _put(self.editors[field.path], self._shown(field))
                self._loaded[field.path] = _entry(self.editors[field.path])
            else:
                self._loaded[field.path] = self._shown(field)
                self._keep_switched_on(field)
        self._fold()

    def show_in(self, units: Units) -> None:
        """The operator's own entries keep the units in which they were typed."""
        for field in self._fields:
            self._complete(field)
            if field.quantity and isinstance(editor := self.editors[field.path], QLineEdit):
                editor.setPlaceholderText(in_units(field.hint, field.quantity, units))
                label = self._layout.labelForField(editor)
                if isinstance(label, Label) and (unit := field.quantity.label(units)):
                    label.setText(f"{field.label} ({unit})")
        self._units = units
        self.load(self._document)

    def discard(self) -> None:
        self._own.clear()
        self.load(self._document)
        self.changed.emit()

    def document(self) -> Document:
        """Return what was loaded, with the edits. Keys that have no field stay as they were."""
        document, entries = copy.deepcopy(self._document), self._entries()
        for field in self._fields:
            entry = entries[field.path]
            if entry != self._loaded.get(field.path) and not self._is_switched_off(field):
                put_at(document, field.path, _value(field, self._with_units(field, entry)))
        return document

    def blame(self, complaint: str) -> None:
        """Mark each field whose key the complaint names."""
        for path, editor in self.editors.items():
            if isinstance(editor, QLineEdit):
                named = re.search(rf"(?<![\w.]){re.escape(path)}[:\[]", complaint)
                restyle(editor, f"border: 2px dashed {RED}" * bool(named))

    def _add(self, field: Field) -> QLineEdit | QCheckBox | QComboBox:
        editor: QLineEdit | QCheckBox | QComboBox
        if field.heading:
            self._layout.addRow(Label(field.heading, _HEADING))
        if field.kind in ("flag", "switch"):
            editor = QCheckBox(field.label)
            editor.setStyleSheet("font-weight: bold" * (field.kind == "switch"))
            editor.toggled.connect(lambda: self._take(field))
            self._layout.addRow(*([editor] if field.kind == "switch" else [Label(), editor]))
            return editor
        if field.kind == "choice":
            editor = QComboBox()
            editor.addItems(list(field.choices))
            editor.currentTextChanged.connect(lambda: self._take(field))
        else:
            editor = QLineEdit(placeholderText=field.hint)
            editor.textChanged.connect(lambda: self._take(field))
            editor.editingFinished.connect(lambda: self._complete(field))
            if field.path in PICTURES:
                offer_pictures(editor)
        self._layout.addRow(Label(field.label), editor)
        return editor

    def _shown(self, field: Field) -> str | bool:
        entry = _entry_in(self._document, field)
        if field.quantity and self._units and isinstance(entry, str):
            return in_units(entry, field.quantity, self._units)
        return entry

    def _with_units(self, field: Field, entry: str | bool) -> str | bool:
        if not (field.quantity and self._units and isinstance(entry, str)):
            return entry
        items = split_list(entry)
        whole = [completed(item, field.quantity, self._units) for item in items]
        return entry if whole == items else ", ".join(whole)

    def _complete(self, field: Field) -> None:
        """Write the unit behind a bare number, so that a change of units cannot change it."""
        entry = _entry(editor := self.editors[field.path])
        if field.path in self._own and (whole := self._with_units(field, entry)) != entry:
            _put(editor, whole)

    def _entries(self) -> dict[str, str | bool]:
        return {path: _entry(editor) for path, editor in self.editors.items()}

    def _take(self, field: Field) -> None:
        self._own.add(field.path)
        self._fold()
        self.changed.emit()

    def _keep_switched_on(self, field: Field) -> None:
        """A document that lacks the entry's test would hide the entry, and leave it out."""
        switch, is_empty = self._switch_of(field), _entry(self.editors[field.path]) == ""
        if switch and not is_empty and _table_of(field) not in self._own:
            _put(switch, True)

    def _name(self, field: Field) -> str:
        switch = self._switch_of(field)
        return f"{field.label} ({switch.text()})" if switch else field.label

    def _switch_of(self, field: Field) -> QCheckBox | None:
        switch = self.editors.get(_table_of(field))
        return switch if isinstance(switch, QCheckBox) else None

    def _is_switched_off(self, field: Field) -> bool:
        switch = self._switch_of(field)
        return switch is not None and not switch.isChecked()

    def _fold(self) -> None:
        for field in self._fields:
            self._layout.setRowVisible(self.editors[field.path], not self._is_switched_off(field))


def split_list(entry: str) -> list[str]:
    return [item.strip() for item in _SEPARATOR.split(entry) if item.strip()]


def offer_pictures(field: QLineEdit) -> None:
    """Put a button into the field, with which to choose a picture's file."""
    icon = field.style().standardIcon(QStyle.StandardPixmap.SP_DirOpenIcon)
    action = field.addAction(icon, QLineEdit.ActionPosition.TrailingPosition)
    action.setToolTip("Choose a picture")
    action.triggered.connect(
        lambda: choose(field, "Choose a picture", _PICTURE_FILES, lambda p: field.setText(str(p)))
    )


def value_at(document: Document, path: str) -> Any:
    value: Any = document
    for key in path.split("."):
        value = value.get(key) if isinstance(value, dict) else None
    return value


def put_at(document: Document, path: str, value: object) -> None:
    """None takes the key out, and a section that it leaves empty."""
    *tables, key = path.split(".")
    table = document
    for name in tables:
        if not isinstance(table.get(name), dict):
            table[name] = {}
        table = table[name]
    table[key] = value
    if value is None:
        del table[key]
        if len(tables) == 1 and not table:
            del document[tables[0]]


def anchored(document: Document, folder: Path) -> Document:
    """Return a document whose file names hold wherever it is saved."""
    document = copy.deepcopy(document)
    for path in ("analysis.profile", *PICTURES):
        if isinstance(name := value_at(document, path), str) and name:
            put_at(document, path, str((folder / name.strip('"')).resolve()))
    procedures = document.get("procedures")
    for own in procedures if isinstance(procedures, list) else ():
        if isinstance(own, dict) and isinstance(own.get("file"), str):
            own["file"] = str((folder / own["file"]).resolve())
    return document


def _table_of(field: Field) -> str:
    return field.path.rpartition(".")[0]


def _entry_in(document: Document, field: Field) -> str | bool:
    value = value_at(document, field.path)
    if field.kind in ("flag", "switch"):
        return value is not False and (
            value is not None or (field.kind == "flag" and field.is_usual)
        )
    if field.kind == "choice":
        return str(value or field.choices[0]).casefold()
    items = value if isinstance(value, list) else [] if value is None else [value]
    return ("; " if field.kind == "sentences" else ", ").join(map(str, items))


def _put(editor: QLineEdit | QCheckBox | QComboBox, entry: str | bool) -> None:
    """Show an entry, which is then not taken for an edit."""
    with QSignalBlocker(editor):
        if isinstance(editor, QCheckBox):
            editor.setChecked(bool(entry))
        elif isinstance(editor, QComboBox):
            editor.setCurrentText(str(entry))
        else:
            editor.setText(str(entry))
            editor.setCursorPosition(0)


def _entry(editor: QLineEdit | QCheckBox | QComboBox) -> str | bool:
    if isinstance(editor, QCheckBox):
        return editor.isChecked()
    return editor.currentText() if isinstance(editor, QComboBox) else editor.text().strip()


def _value(field: Field, entry: str | bool) -> object:
    if isinstance(entry, bool):
        return entry if field.kind == "flag" else {} if entry else None
    if not entry or (field.kind == "choice" and entry == NOT_STATED):
        return None
    if field.kind == "sentences":
        return [sentence.strip() for sentence in entry.split(";") if sentence.strip()]
    if field.kind == "list":
        items = [_number(item) for item in split_list(entry)]
        return entry if entry.casefold() in field.choices else items
    return _number(entry) if field.kind == "number" else entry


def _number(text: str) -> object:
    if not _NUMBER.fullmatch(text):
        return text
    return float(text) if "." in text else int(text)
