"""Saying which column of a foreign log holds what."""

import re
import tomllib
from typing import NamedTuple

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QComboBox, QGridLayout, QLineEdit, QWidget

from analysis.base.toml import Document, overlay
from analysis.data.channels import CHANNELS
from analysis.data.logs.column_names import guess_channels
from analysis.data.logs.draft import column_key, draft_setup
from analysis.data.logs.inspection import ColumnSummary, Inspection
from analysis.data.logs.table import folded
from analysis.data.setup.sections import AREA_BASES
from rig.gui.edited_fields import EditedFields
from rig.gui.forms import Field, Form, value_at
from rig.gui.start.levels import FLUID
from rig.gui.widgets import GREY, Label, column, holder, panel, row, scrolled

_LABELS = {"time": "Time"} | {
    name: channel.label + ", 0 or 1" * channel.is_flag for name, channel in CHANNELS.items()
}
_SUBJECT = (
    Field("collector.name", "Collector"),
    Field("collector.area", "Area", hint="such as 2.1 m^2 or 22 ft^2"),
    Field("collector.area_basis", "Area basis", "choice", choices=AREA_BASES),
    *FLUID,
    Field("analysis.standard", "Standard", "choice", choices=("ashrae93", "iso9806")),
    Field(
        "analysis.method", "Method", "choice", choices=("steady-state", "quasi-dynamic", "dynamic")
    ),
    Field(
        "channels.time.format",
        "Date format",
        hint="only if needed, such as %d/%m/%Y %H:%M",
    ),
    Field("channels.time.timezone", "Time zone", hint="for an outdoor test, such as Europe/Vienna"),
    Field("site.latitude", "Latitude", "number", "for an outdoor test, in degrees north"),
    Field("site.longitude", "Longitude", "number", "for an outdoor test, in degrees east"),
    Field("mount.tilt", "Tilt", "number", "for an outdoor test, in degrees from horizontal"),
    Field("mount.azimuth", "Azimuth", "number", "for an outdoor test, in degrees; south is 180"),
    Field("file.decimal", "Decimal mark", hint="only if numbers are misread: . or ,"),
    Field("file.sheet", "Sheet", hint="the sheet's name, for an Excel workbook"),
    Field("file.group", "Group", hint="the group's name, for a LabVIEW TDMS file"),
)
_HEADER = "Quantity", "Column in the file", "Unit, or a constant value", "Values in the file"
_ELSEWHERE = -1  # a column that the setup names, and that is not among those of the file


class Line(NamedTuple):
    column: QComboBox
    unit: QLineEdit
    sample: Label


class Mapping(QWidget):
    """As in a form, the operator's own columns and units outrank each setup and each guess."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.form = Form(_SUBJECT)
        self.lines = {name: Line(QComboBox(), QLineEdit(), Label()) for name in _LABELS}
        self.own = EditedFields("the guessed values or the setup file", self.discard)
        self._setup: Document = {}
        self._chosen_columns: dict[str, str | int | None] = {}  # each as a setup would name it
        self._typed_units: set[str] = set()
        self._inspection: Inspection | None = None
        self._loaded: dict[str, int | None] = {}
        self._form_of_file: Document | None = None
        grid = QGridLayout()
        grid.setVerticalSpacing(3)
        for place, title in enumerate(_HEADER):
            grid.addWidget(Label(title, f"color: {GREY}"), 0, place)
            grid.setColumnStretch(place, (0, 3, 1, 2)[place])
        for number, (name, line) in enumerate(self.lines.items(), start=1):
            for place, widget in enumerate((Label(_LABELS[name]), *line)):
                grid.addWidget(widget, number, place)
            line.column.setSizeAdjustPolicy(
                QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
            )
            line.column.currentIndexChanged.connect(lambda _, name=name: self._take_column(name))
            line.unit.textChanged.connect(lambda _, name=name: self._take_unit(name))
            line.unit.setEnabled(name == "time" or bool(CHANNELS[name].unit))
        self.lines["time"].unit.setPlaceholderText("empty for dates")
        halves = row(panel("Columns", grid, None), panel("Collector and test", self.form, None))
        halves.setStretch(0, 3)
        halves.setStretch(1, 2)
        self.setLayout(column(scrolled(holder(halves)), self.own))
        self.form.changed.connect(self.changed)
        self.changed.connect(self._name_edits)

    @property
    def is_edited(self) -> bool:
        return bool(self.form.is_edited or self._chosen_columns or self._typed_units)

    def load(self, setup: Document) -> None:
        """Show a setup, until the file's columns are known."""
        self._setup, self._inspection = setup, None
        self._fill()

    def take(self, inspection: Inspection, read_with: Document) -> None:
        """Show the file's columns, as they were found with the setup `read_with`."""
        is_current = read_with.get("file", {}) == self.form.document().get("file", {})
        self._inspection = inspection
        self._fill()
        self._form_of_file = self.form.document().get("file", {}) if is_current else None

    def discard(self) -> None:
        self._chosen_columns.clear()
        self._typed_units.clear()
        self.form.discard()
        self._fill()

    def is_for(self, setup: Document) -> bool:
        """Say whether the columns on show are those that the setup's `[file]` would give."""
        return self._inspection is not None and setup.get("file", {}) == self._form_of_file

    def setup(self) -> Document:
        setup = self.form.document()
        channels = setup.setdefault("channels", {})
        for name, line in self.lines.items():
            position, unit = line.column.currentData(), line.unit.text().strip()
            if position is None:
                others = {"at": at} if (at := channels.pop(name, {}).get("at")) else {}
                if _is_a_value(unit):
                    is_bare = re.fullmatch(r"[-+]?\d+(\.\d*)?", unit)
                    channels[name] = {"value": float(unit) if is_bare else unit, **others}
                continue
            channel = channels.setdefault(name, {})
            channel.pop("value", None)
            if position != self._loaded[name]:
                for stale in (
                    "gain",
                    "offset",
                    "date",
                    "columns",
                    "normal",
                ):  # they were the other column's
                    channel.pop(stale, None)
            if name in self._chosen_columns and "columns" not in channel:
                channel["column"] = self._chosen_columns[name]
            channel.pop("unit", None)
            channel |= {"unit": unit} if unit else {}
        return setup

    @property
    def _columns(self) -> list[ColumnSummary]:
        return self._inspection.columns if self._inspection else []

    def _fill(self) -> None:
        """A setup with no channels is given guessed ones."""
        setup = self._setup
        if self._inspection and not value_at(setup, "channels.t_amb"):
            setup = overlay(_guessed(self._inspection), setup)
        self.form.load(setup)
        for name, line in self.lines.items():
            with QSignalBlocker(line.column), QSignalBlocker(line.unit):
                self._fill_line(name, setup)

    def _fill_line(self, name: str, setup: Document) -> None:
        line, stated = self.lines[name], value_at(setup, f"channels.{name}.column")
        stated = stated or next(reversed(value_at(setup, f"channels.{name}.columns") or [None]))
        key = self._chosen_columns.get(name, stated)
        position, self._loaded[name] = (_position(k, self._columns) for k in (key, stated))
        line.column.clear()
        line.column.addItem("—", None)
        for place, summary in enumerate(self._columns):
            line.column.addItem(f"{place + 1}  {summary.name or _sample(summary)}", place)
        if position == _ELSEWHERE:
            line.column.addItem(str(key), position)
        line.column.setCurrentIndex(0 if position is None else line.column.findData(position))
        found = self._column_of(name)
        unit, sample = self._unit_of(name), _sample(found) if found else ""
        if position == self._loaded[name]:
            stated_as = (value_at(setup, f"channels.{name}.{key}") for key in ("unit", "value"))
            unit = str(next(filter(None, stated_as), ""))
            gain, offset = (value_at(setup, f"channels.{name}.{k}") for k in ("gain", "offset"))
            sample += f"; gain {gain or 1}, offset {offset or 0}" * bool(gain or offset)
        line.sample.setText(sample)
        if name not in self._typed_units:
            line.unit.setText(unit)

    def _column_of(self, name: str) -> ColumnSummary | None:
        position = self.lines[name].column.currentData()
        return None if position in (None, _ELSEWHERE) else self._columns[int(position)]

    def _unit_of(self, name: str) -> str:
        """The unit that the file states for the chosen column."""
        found = self._column_of(name)
        return found.unit or "" if found and self.lines[name].unit.isEnabled() else ""

    def _take_column(self, name: str) -> None:
        line, found, unit = self.lines[name], self._column_of(name), self._unit_of(name)
        position = line.column.currentData()
        if found and self._inspection:
            self._chosen_columns[name] = column_key(self._inspection, position)
        else:
            self._chosen_columns[name] = None if position is None else line.column.currentText()
        # A typed unit stays, unless this column states its own: the other would misread it.
        if unit or name not in self._typed_units or _is_a_value(line.unit.text().strip()):
            self._typed_units.discard(name)
            with QSignalBlocker(line.unit):
                line.unit.setText(unit)
        line.sample.setText(_sample(found) if found else "")
        self.changed.emit()

    def _take_unit(self, name: str) -> None:
        self._typed_units.add(name)
        self.changed.emit()

    def _name_edits(self) -> None:
        kinds = {"column": set(self._chosen_columns), "unit": self._typed_units}
        lines = [
            f"{title} ({kind})"
            for name, title in _LABELS.items()
            for kind, own in kinds.items()
            if name in own
        ]
        self.own.name([*lines, *self.form.own_fields])


def _guessed(inspection: Inspection) -> Document:
    """The draft leaves out a column whose unit it cannot guess. Here the unit is left empty."""
    setup = tomllib.loads(draft_setup(inspection))
    for name, position in guess_channels(inspection).items():
        setup["channels"].setdefault(name, {"column": column_key(inspection, position)})
    return setup


def _is_a_value(text: str) -> bool:
    """As "2.4 L/min" is, and "1/s" is not."""
    return bool(re.match(r"[-+]?[\d.,]+(?![\d.,/])", text))


def _position(key: object, columns: list[ColumnSummary]) -> int | None:
    if key is None:
        return None
    if isinstance(key, int):
        return key - 1 if 0 < key <= len(columns) else _ELSEWHERE
    named = [n for n, found in enumerate(columns) if folded(found.name) == folded(str(key))]
    return named[0] if len(named) == 1 else _ELSEWHERE


def _sample(found: ColumnSummary) -> str:
    if found.low is None:
        return str(found.first or "empty")[:24]
    return f"{found.low:.5g} to {found.high:.5g}"
