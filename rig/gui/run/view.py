"""Readings, charts, criteria, the curve so far, the steps and the log, with the controls."""

import math
from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QSizePolicy, QWidget

from analysis.base.display_units import Units
from analysis.base.phrases import count, duration
from analysis.data.record.schema import Snapshot
from analysis.report.tables import headline_estimates
from procedures.bench import ListedStep, Mode
from procedures.supervision import Order
from rig.gui.alarms import bad_readings, ending, last_session
from rig.gui.attachment import Attachment
from rig.gui.efficiency import EfficiencyPlot
from rig.gui.nameplate import Nameplate, nameplate_of
from rig.gui.run import lists
from rig.gui.run.manual import ManualPanel
from rig.gui.run.readings import Readings
from rig.gui.speeds import SpeedBox
from rig.gui.strips import CHANNELS, Strips
from rig.gui.traces import Traces
from rig.gui.widgets import ACROSS, DOWN, Label, Table, ask, button, column, panel, row, splitter
from rig.remote.messages import Message

_SPANS = {"10 min": 600.0, "1 h": 3600.0, "6 h": 21600.0, "24 h": 86400.0, "All": math.inf}
_MODES = {
    Mode.PAUSED: (
        "❚❚ Paused",
        "The lamps, the flow and the inlet temperature are held. No point is taken.",
    ),
    Mode.MANUAL: (
        "☛ Manual control",
        "The test is waiting. These readings are not used in the results.",
    ),
}
_ON_THE_LINE = ("steady_state.fr_ta", "steady_state.fr_ul", "incidence.b0")
_NO_POINT = "There is no steady point. For a dynamic method, Review shows the results."
_NO_TEST = "No test is running in this window", "To start a test, go to the Start tab."


class RunView(QWidget):
    resuming = Signal()  # a run that has stopped
    reviewing = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.state, self.detail = (
            Label(style="font-size: 13pt; font-weight: bold", wrap=True),
            Label(wrap=True),
        )
        self.nameplate = Label(style="font-weight: bold", wrap=True)
        self.pause = button("Pause", lambda: self._order(Order("pause")))
        self.resume = button("Resume", self._resume)
        self.by_hand = button("Manual control", self._toggle_manual)
        self.end_watch = button("End the readings", self._end_cool_down)
        self.review = button("Review", self.reviewing.emit)
        self.skip, self.repeat = button("Skip", self._skip), button("Repeat", self._repeat)
        self.speed, self.manual, self.readings = SpeedBox(), ManualPanel(), Readings()
        self.strips, self.span, self.rolling = (
            Strips(),
            QComboBox(),
            QCheckBox("Scroll with new readings"),
        )
        self.criteria = Table(["", "Criterion", "Now", "Limit", "Met for"], wide=1)
        self.curve, self.fit = EfficiencyPlot(), Label(wrap=True)
        self.steps, self.left = Table(["", "Step", "Duration"], wide=1), Label()
        self.log, self.note = Table(["Time", "Kind", "Event"], wide=2), QLineEdit()
        self._run: Attachment | None = None
        self._named: tuple[Snapshot, Nameplate | None] | None = None
        self._units = Units.SI
        self._plan: Sequence[ListedStep] = ()
        self._drawn: object = None
        self._channels: set[str] = set()
        self._mode: Mode | None = None
        self._lay_out()
        self._wire()
        self.refresh()

    def follow(self, run: Attachment | None) -> None:
        self._run, self._drawn, self._channels, self._mode = run, None, set(), None
        if run:
            run.changed.connect(self.refresh)
            run.refitted.connect(self._draw_fit)
        self.strips.take(run.traces if run else Traces(CHANNELS, 1))
        self.rolling.setChecked(True)
        self._draw_fit()
        self.refresh()

    def show_in(self, units: Units) -> None:
        self._units = units
        self.strips.show_in(units)
        self.manual.show_in(units)
        self._draw_fit()
        self.refresh()

    def refresh(self) -> None:
        run, units = self._run, self._units
        state, detail = _state_of(run, units)
        self.state.setText(state)
        self.detail.setText(detail)
        self._name()
        self._enable()
        if run is None:
            self.readings.read({}, {}, False, units)
            self.left.clear()
            for table in (self.criteria, self.steps, self.log):
                table.fill([])
            return
        is_read = (run.is_live or run.is_cooling) and run.is_current
        is_fresh = is_read and not (run.is_silent or run.is_starting)
        self.readings.read(run.latest, bad_readings(run.qualities), is_fresh, units)
        criteria = run.status.criteria if run.status and is_fresh else ()
        unmet_first = sorted(criteria, key=lambda judged: judged.criterion.met)
        self.criteria.fill([lists.criterion_row(judged, units) for judged in unmet_first])
        self._list_steps(run)
        events = lists.event_rows(run.record, units) if run.record else []
        if events != self.log.rows:
            self.log.fill(events)
            self.log.scrollToBottom()
        self._roll()

    def showEvent(self, event: QShowEvent) -> None:  # noqa: N802 - Qt's name
        self._roll()

    def _lay_out(self) -> None:
        self.span.addItems(list(_SPANS))
        self.span.setCurrentText("1 h")
        self.note.setPlaceholderText("Type a note for the record, and press Enter")
        self.by_hand.setCheckable(True)
        self.state.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        controls = row(
            self.state,
            self.speed,
            self.end_watch,
            self.pause,
            self.resume,
            self.by_hand,
            self.review,
        )
        controls.setStretch(0, 1)
        history = panel("History", self.strips, row(Label("Show"), self.span, self.rolling, None))
        criteria = panel("Criteria for the next point", self.criteria)
        curve = panel("Efficiency so far", self.curve, self.fit)
        steps = panel("Steps", self.steps, row(self.left, None, self.skip, self.repeat))
        middle = splitter("run middle", DOWN, (criteria, 7), (curve, 6))
        right = splitter("run right", DOWN, (steps, 1), (panel("Events", self.log, self.note), 1))
        body = splitter("run", ACROSS, (history, 7), (middle, 7), (right, 7))
        self.nameplate.setMinimumWidth(1)  # a long word must not widen the window
        above = self.nameplate, controls, self.detail, self.manual, self.readings
        self.setLayout(layout := column(*above, body))
        layout.setStretch(len(above), 1)

    def _wire(self) -> None:
        self.span.activated.connect(lambda: self.rolling.setChecked(True))
        self.span.currentTextChanged.connect(self._roll)
        self.rolling.toggled.connect(self._roll)
        self.strips.dragged.connect(lambda: self.rolling.setChecked(False))
        self.note.returnPressed.connect(self._add_note)
        self.steps.itemSelectionChanged.connect(self._enable)
        self.speed.activated.connect(lambda: self._send(Message(speed=self.speed.value)))
        self.manual.applied.connect(lambda targets: self._order(Order("manual", targets=targets)))

    def _name(self) -> None:
        record = self._run.record if self._run else None
        if record is None:
            self._named = None
        elif self._named is None or self._named[0] != record.latest:  # reading a rig file is slow
            self._named = record.latest, nameplate_of(record)
        nameplate = self._named[1] if self._named else None
        self.nameplate.setText("   |   ".join(nameplate.lines(self._units)) if nameplate else "")
        self.nameplate.setVisible(nameplate is not None)

    def _enable(self) -> None:
        run = self._run
        status = run.status if run and run.is_live and not run.is_stopping else None
        mode, record = status.mode if status else None, run.record if run else None
        is_unfinished = bool(run and run.has_ended and record and not record.finished)
        self.pause.setEnabled(mode is Mode.RUNNING)
        self.resume.setEnabled(mode in _MODES or is_unfinished)
        self.review.setEnabled(record is not None)
        is_cooling = bool(run and run.is_cooling)
        self.by_hand.setEnabled(status is not None)
        self.note.setEnabled(status is not None or is_cooling)
        self.end_watch.setVisible(is_cooling)
        if mode != self._mode and (mode is None or Mode.MANUAL in (mode, self._mode)):
            was_open = self.by_hand.isChecked()
            self.by_hand.setChecked(mode is Mode.MANUAL)
            if not was_open:
                self._toggle_manual()
        self._mode = mode
        self.manual.setVisible(self.by_hand.isChecked())
        step = self._chosen_step() if status else None
        self.skip.setEnabled(bool(step and step.state in ("running", "waiting")))
        self.repeat.setEnabled(bool(step and step.state != "waiting"))
        speed = run.run_state.speed if run and run.run_state and status else None
        self.speed.setVisible(speed is not None)
        if speed and not self.speed.hasFocus():
            self.speed.put(speed)

    def _list_steps(self, run: Attachment) -> None:
        status, was_at = run.status if run.is_live else None, self._current_row()
        self._plan = run.plan
        if run.record and not status:
            self._plan = lists.recorded_steps(run.record, run.plan)
        self.steps.fill([lists.step_row(step, self._units, bool(status)) for step in self._plan])
        self.left.setText(f"About {duration(status.time_left)} left" if status else "")
        if (now := self._current_row()) is not None and now != was_at:
            self.steps.clearSelection()
            centred = Table.ScrollHint.PositionAtCenter
            self.steps.scrollTo(self.steps.model().index(now, 0), centred)

    def _current_row(self) -> int | None:
        running = [number for number, step in enumerate(self._plan) if step.state == "running"]
        return max(running, default=None)

    def _chosen_step(self) -> ListedStep | None:
        """The one that is selected, or else the one that is running."""
        number = self._current_row() if self.steps.chosen is None else self.steps.chosen
        return self._plan[number] if number is not None and number < len(self._plan) else None

    def _roll(self) -> None:
        run = self._run
        if not (run and run.traces.span and self.isVisible()):
            return
        if run.traces.present != self._channels:
            self._channels = set(run.traces.present)
            self.strips.take(run.traces)
        first, last = run.traces.span
        length = _SPANS[self.span.currentText()]
        wanted = (last - length if math.isfinite(length) else first, last)
        if self.rolling.isChecked() and wanted != self._drawn:
            self.strips.look_at(*wanted)
        self._drawn = wanted if self.rolling.isChecked() else None

    def _draw_fit(self) -> None:
        run, units = self._run, self._units
        result = run.result if run else None
        self.curve.draw(result, units, with_band=bool(run and run.is_final))
        if not (run and run.record and result):
            self.strips.mark([])
            self.fit.setText(_NO_POINT if run else "")
            return
        periods = run.record.epoch + result.points[["start", "end"]].to_numpy()
        kept = result.points["used"] | (result.steady_state is None)
        self.strips.mark(zip(periods[:, 0], periods[:, 1], kept, strict=True))
        found = [
            f"{label} = {units.interval(e) if run.is_final else units.rounded_like(e, e.value)} "
            f"{units.label(e.unit)}".strip()
            for path, label, e in headline_estimates(result)
            if path in _ON_THE_LINE
        ]
        so_far = ", ".join(found) or "The curve needs three points and two inlet temperatures"
        self.fit.setText(f"{count(len(result.points), 'point')}. {so_far}.")

    def _toggle_manual(self) -> None:
        run = self._run
        if self.by_hand.isChecked() and run and run.run_state and run.status:
            self.manual.start_from(run.run_state, run.status.targets)
        self.manual.setVisible(self.by_hand.isChecked())

    def _resume(self) -> None:
        if self._run and self._run.is_live:
            self._order(Order("resume"))
        else:
            self.resuming.emit()

    def _end_cool_down(self) -> None:
        if self._run:
            self._run.end_cool_down()

    def _skip(self) -> None:
        if step := self._chosen_step():
            question = f"Skip '{self._units.converted(step.name)}'? The report will say so."
            ask(self, question, {"Skip it": lambda: self._order(Order("skip", step.name))})

    def _repeat(self) -> None:
        if step := self._chosen_step():
            question = (
                f"Repeat '{self._units.converted(step.name)}' now? What it has measured stays in "
                "the record, but is not used in the results."
            )
            ask(self, question, {"Repeat it": lambda: self._order(Order("repeat", step.name))})

    def _add_note(self) -> None:
        if text := self.note.text().strip():
            self._send(Message(note=text))
            self.note.clear()

    def _order(self, order: Order) -> None:
        self._send(Message(order))

    def _send(self, message: Message) -> None:
        if self._run:
            self._run.send(message)


def _state_of(run: Attachment | None, units: Units) -> tuple[str, str]:
    if run is None:
        return _NO_TEST
    status, end = run.status, ending(run.record) if run.record else None
    if run.is_silent and run.is_stopping:
        return "■ Not stopped", "The test does not answer, so it has not acted on STOP."
    if run.is_live and run.is_stopping:
        return "■ Stopping", "The rig is being brought to its safe state."
    if run.is_live and status is None:
        return "Starting", "The instruments are being checked."
    if run.is_live and status:
        waiting = lists.waiting_sentence(status, units)
        if status.mode in _MODES:
            state, detail = _MODES[status.mode]
            return state, detail if status.awaits_order else f"{detail} {waiting}"
        number = min(status.steps_done + 1, status.steps)
        return f"▶ Step {number} of {status.steps}: {units.converted(status.step)}", waiting
    if not run.has_ended:
        return "Reading the record", str(run.folder)
    if run.record is None:
        return _NO_TEST
    left = "".join(f"{e.text} " for e in last_session(run.record) if e.kind == "safe")
    if end and end.kind == "finished":
        return "✔ Finished", f"{left}The results are in {run.folder}. Press Review to see them."
    cause = units.converted(end.text) if end else "The test ended unexpectedly."
    state = "■ Stopped: the readings go on while the rig cools" if run.is_cooling else "■ Stopped"
    return state, f"{cause} {left}Press Resume to continue after the last finished step."
