"""A result on the screen: its history, its points and periods, its curve and its numbers."""

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import pandas as pd
from PySide6.QtWidgets import QCheckBox, QLineEdit, QPlainTextEdit, QPushButton, QTabWidget, QWidget

from analysis.base.display_units import Units
from analysis.base.phrases import count, duration
from analysis.data.record.corrections import Correction
from analysis.findings import data_of
from analysis.report.tables import doubts, headline_estimates
from analysis.result import Result
from rig.gui.efficiency import EfficiencyPlot
from rig.gui.review.periods import Span, spans_of
from rig.gui.strips import CHANNELS, COVERED, Strips
from rig.gui.timeline import Timeline
from rig.gui.traces import Traces
from rig.gui.widgets import (
    ACROSS,
    DOWN,
    GREY,
    Label,
    Table,
    button,
    column,
    holder,
    panel,
    row,
    splitter,
)

_COLUMNS = {
    "t_in": ("Inlet", "°C", ".1f"),
    "t_amb": ("Ambient", "°C", ".1f"),
    "irradiance": ("Irradiance", "W/m²", ".0f"),
    "mass_flow": ("Mass flow", "kg/s", ".3g"),
    "incidence": ("Incidence", "°", ".0f"),
    "efficiency": ("Efficiency", "", ".4f"),
}
_AROUND = 8  # periods either side of a chosen point
_KEY = "Green: point used. Grey: point not used. Hatched: collector covered."


class ResultPanel(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.strips, self.curve = Strips(), EfficiencyPlot()
        self.points = Table(["Point", *_COLUMNS, "Used for"], wide=len(_COLUMNS) + 1)
        self.estimates = Table(["Result", "Value ± U (95 %)", "Before", "Unit", "Doubts"], wide=4)
        self.warnings = QPlainTextEdit(readOnly=True)
        self.reason = QLineEdit(placeholderText="Select a point, and type the reason to exclude it")
        self.exclude, self.restore = QPushButton("Exclude"), QPushButton("Include again")
        self.periods = Table(["Start", "End", "Length", "Meaning"], wide=3)
        self.selecting = QPushButton("Select a period")
        self.selecting.setCheckable(True)
        self.covered = QCheckBox("The collector was covered")
        self.add_period = QPushButton("Add the period")
        self.remove_period = QPushButton("Remove the period")
        self.mark_covered = QPushButton("Change to covered or uncovered")
        self.corrections = Table(["No.", "Correction", "Made"], wide=1)
        self.withdraw = QPushButton("Withdraw")
        self.lists = QTabWidget()
        self.result: Result | None = None
        self.timeline = Timeline(0.0, None, "")
        self._before: Result | None = None
        self._traces = Traces(CHANNELS, 1)
        self._units = Units.SI
        self._key = Label(_KEY, f"color: {GREY}", wrap=True)
        self._lay_out()
        self.curve.picked.connect(self._pick_point)
        self.points.itemSelectionChanged.connect(self._look_at_point)
        self.periods.itemSelectionChanged.connect(self._look_at_period)
        self.selecting.toggled.connect(self._switch_selecting)
        self.strips.selected.connect(self._describe_selection)
        self._switch_selecting(False)

    @property
    def selection(self) -> Span | None:
        if not (ends := self.strips.selection):
            return None
        start, end = (x - self.timeline.origin for x in ends)
        return Span(start, end, self.covered.isChecked())

    def take(self, result: Result, is_revision: bool) -> None:
        """A revision has the same readings, and is set beside the result before it."""
        earlier, data = self.result, data_of(result)
        self._before, self.result = earlier if is_revision else None, result
        self.timeline = timeline = Timeline.of(data)
        self._history.setVisible(data.is_log)
        self.lists.setTabVisible(1, data.is_log)
        self._traces = Traces(CHANNELS, max(len(data.rows), 1))
        if data.is_log:
            self._traces.extend(data.rows, timeline.origin)
        self.strips.take(self._traces, timeline, keeps_span=is_revision)
        spans = spans_of(data)
        if not (is_revision and earlier and spans == spans_of(data_of(earlier))):
            self.points.unselect()  # the numbers are now those of other points
            self.periods.unselect()
            self.selecting.setChecked(False)
        if not is_revision:
            self.lists.setCurrentIndex(0)
        points = result.points.reindex(columns=["start", "end", "used"]).dropna().to_numpy()
        shaded = [*points, *((s.start, s.end, COVERED) for s in spans if s.covered)]
        self.strips.mark((timeline.origin + a, timeline.origin + b, use) for a, b, use in shaded)
        self.periods.fill([_period_row(span, timeline) for span in spans])
        self.lists.setTabText(0, f"Points ({len(result.points)})")
        self.lists.setTabText(1, f"Your periods ({len(spans)})")
        self.show_in(self._units)

    def list_corrections(self, corrections: Sequence[Correction]) -> None:
        self.corrections.unselect()
        self.corrections.fill([_correction_row(one) for one in corrections])
        self.lists.setTabText(2, f"Corrections after the test ({len(corrections)})")
        self.lists.setTabVisible(2, bool(corrections))

    def show_in(self, units: Units) -> None:
        self._units = units
        self.strips.show_in(units)
        self.curve.draw(self.result, units)
        self.curve.ring(self.points.chosen)
        titles = (f"{title}\n{units.label(unit)}" for title, unit, _ in _COLUMNS.values())
        self.points.name_columns(["Point\n", *titles, "Used for\n"])
        if self.result is None:
            return
        points = enumerate(self.result.points.to_dict("records"), start=1)
        typed = {exclusion.point for exclusion in data_of(self.result).setup.exclude}
        self.points.fill([_point_row(n, point, units, n in typed) for n, point in points])
        before = {p: e for p, _, e in headline_estimates(self._before)} if self._before else {}
        rows = [
            (
                label,
                units.interval(estimate),
                units.rounded_like(estimate, before[path].value) if path in before else "",
                units.label(estimate.unit),
                doubts(self.result, path),
            )
            for path, label, estimate in headline_estimates(self.result)
        ]
        self.estimates.setColumnHidden(2, not before)
        self.estimates.fill(rows)
        warnings = [f"⚠ {units.converted(text)}" for text in self.result.warnings]
        self.warnings.setPlainText("\n".join(warnings) or "There are no warnings.")
        self._warned.setTitle(f"Warnings ({len(warnings)})")

    def _lay_out(self) -> None:
        everything = button("Show all", self._show_all)
        tools = row(self._key, self.covered, self.add_period, self.selecting, everything)
        tools.setStretch(0, 1)
        self._history = panel("History", self.strips, tools)
        self._warned = panel("Warnings", self.warnings)
        hint = Label("To add one, press Select a period.", f"color: {GREY}")
        for table, actions in (
            (self.points, row(self.reason, self.exclude, self.restore)),
            (self.periods, row(hint, None, self.mark_covered, self.remove_period)),
            (self.corrections, row(None, self.withdraw)),
        ):
            self.lists.addTab(holder(layout := column(table, actions)), "")
            layout.setContentsMargins(4, 4, 4, 4)
        left = splitter("review history", DOWN, (self._history, 4), (self.lists, 3))
        right = splitter(
            "review results",
            DOWN,
            (panel("Efficiency", self.curve), 7),
            (panel("Results", self.estimates), 8),
            (self._warned, 5),
        )
        self.setLayout(column(splitter("review halves", ACROSS, (left, 10), (right, 9))))

    def _switch_selecting(self, is_on: bool) -> None:
        self.covered.setChecked(False)
        self.covered.setVisible(is_on)
        self.add_period.setVisible(is_on)
        self.selecting.setText("Cancel" if is_on else "Select a period")
        self.strips.select_by_dragging(is_on)

    def _describe_selection(self) -> None:
        if span := self.selection:
            length = duration(round(span.end - span.start))
            self._key.setText(f"{length} from {self.timeline.text(span.start)}")
        else:
            advice = "Drag across a chart."
            self._key.setText(advice if self.selecting.isChecked() else _KEY)

    def _show_all(self) -> None:
        if self._traces.span:
            self.strips.look_at(*self._traces.span)

    def _pick_point(self, point: int) -> None:
        self.lists.setCurrentIndex(0)
        self.points.selectRow(point)

    def _look_at_point(self) -> None:
        chosen, result = self.points.chosen, self.result
        self.curve.ring(chosen)
        if chosen is not None and result and "start" in result.points:
            start, end = result.points.iloc[chosen][["start", "end"]]
            self._look_around(start, end, _AROUND)

    def _look_at_period(self) -> None:
        if (chosen := self.periods.chosen) is not None and self.result:
            start, end, _ = spans_of(data_of(self.result))[chosen]
            self._look_around(start, end, 1)

    def _look_around(self, start: float, end: float, lengths: int) -> None:
        margin, origin = lengths * (end - start), self.timeline.origin
        self.strips.look_at(origin + start - margin, origin + end + margin)


def _correction_row(one: Correction) -> list[str]:
    what = f"{count(len(one.value), 'period')} declared" if one.key == "period" else str(one)
    return [str(one.number), what, f"{one.made.at:%Y-%m-%d %H:%M} UTC by {one.made.by}"]


def _period_row(span: Span, timeline: Timeline) -> list[str]:
    ends = map(timeline.text, (span.start, span.end))
    meaning = "The collector was covered" if span.covered else "Taken as a point"
    return [*ends, duration(round(span.end - span.start)), meaning]


def _point_row(
    number: int, point: Mapping[Hashable, Any], units: Units, is_excluded: bool
) -> list[str]:
    def cell(name: str, unit: str, form: str) -> str:
        value = point.get(name, math.nan)
        return "" if pd.isna(value) else f"{units.display(unit).of(value):z{form}}"

    if point["used"]:
        fits = ", ".join(point.get("fits", ())).replace("_", " ")
        use = f"✔ {fits}" + "  ⚠ outlier" * (point.get("outlier") is True)
    else:  # the operator's own words stay as they were typed
        reasons = "; ".join(point["reasons"])
        use = f"✖ {reasons if is_excluded else units.converted(reasons)}"
    return [
        str(number),
        *(cell(name, unit, form) for name, (_, unit, form) in _COLUMNS.items()),
        use,
    ]
