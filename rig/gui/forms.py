"""Forms over a TOML document. A field holds just what the file would, units and all."""

import copy
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLineEdit, QWidget

from analysis.base.toml import Document
from rig.gui.widgets import RED, Label, restyle

# A comma between digits may be a decimal one, and so is left for the check to refuse.
_SEPARATOR = re.compile(r";|(?<!\d),|,(?!\d)")
_NUMBER = re.compile(r"[-+]?\d+(\.\d*)?|[-+]?\.\d+")


@dataclass(frozen=True)
class Field:
    """`path` is its key, as in "tests.incidence.angles". A switch is a table that may be absent."""

    path: str
    label: str
    kind: Literal["text", "number", "list", "choice", "flag", "switch"] = "text"
    hint: str = ""  # shown while it is empty
    choices: Sequence[str] = ()  # the first is the default


class Form(QWidget):
    """What the operator enters is their own. It outranks each document, until it is discarded."""

    changed = Signal()

    def __init__(self, fields: Iterable[Field]) -> None:
        super().__init__()
        self._fields = list(fields)
        self._layout = QFormLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setVerticalSpacing(3)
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
                _put(self.editors[field.path], _entry_in(document, field))
                self._loaded[field.path] = _entry(self.editors[field.path])
            else:
                self._loaded[field.path] = _entry_in(document, field)
                self._keep_switched_on(field)
        self._fold()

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
                put_at(document, field.path, _value(field, entry))
        return document

    def blame(self, complaint: str) -> None:
        """Mark each field whose key the complaint names."""
        for path, editor in self.editors.items():
            if isinstance(editor, QLineEdit):
                named = re.search(rf"(?<![\w.]){re.escape(path)}[:\[]", complaint)
                restyle(editor, f"border: 2px dashed {RED}" * bool(named))

    def _add(self, field: Field) -> QLineEdit | QCheckBox | QComboBox:
        editor: QLineEdit | QCheckBox | QComboBox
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
        self._layout.addRow(Label(field.label), editor)
        return editor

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
    for path in ("analysis.profile", "report.logo", "collector.photo"):
        if isinstance(name := value_at(document, path), str) and name:
            put_at(document, path, str((folder / name).resolve()))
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
        return value is not False and (value is not None or field.kind == "flag")
    if field.kind == "choice":
        return str(value or field.choices[0]).casefold()
    items = value if isinstance(value, list) else [] if value is None else [value]
    return ", ".join(map(str, items))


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
    if not entry:
        return None
    if field.kind == "list":
        items = [_number(item.strip()) for item in _SEPARATOR.split(entry) if item.strip()]
        return entry if entry.casefold() in field.choices else items
    return _number(entry) if field.kind == "number" else entry


def _number(text: str) -> object:
    if not _NUMBER.fullmatch(text):
        return text
    return float(text) if "." in text else int(text)
