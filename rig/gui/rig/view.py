"""Describing a rig in forms, seeing its readings, and commissioning it."""

import re
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QSettings, QTimer, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QComboBox, QTabWidget, QWidget

from analysis.base.display_units import Units
from analysis.base.errors import InputError
from analysis.base.toml import Document
from rig.config.examples import LABORATORIES, write_example
from rig.gui.attachment import running_tests
from rig.gui.rig.commission import CommissionPage
from rig.gui.rig.draft import Draft, Remark, Verdict
from rig.gui.rig.editing import get
from rig.gui.rig.form import CAUTION, MISTAKE, PartForm
from rig.gui.rig.labels import EXAMPLES, part_title, slot_title
from rig.gui.rig.part_list import PartList
from rig.gui.rig.parts import Part, Slot, usual_names, vacancies
from rig.gui.rig.readings import LiveReadings
from rig.gui.widgets import (
    ACROSS,
    GREEN,
    TOML,
    Label,
    ask,
    button,
    choose,
    column,
    holder,
    row,
    scrolled,
    splitter,
)
from rig.gui.worker import Worker

PAUSE_IN_TYPING = 300  # ms
LOOK_AT_THE_FILE = 1000  # ms
UNSAVED = "The rig has changes that are not saved."
_WELCOME = "Choose the example that is nearest to your laboratory, or open a rig file."
_SIMULATED = "These readings are simulated, and your calibrations are not applied to them."
_NOT_YET = (
    "The file is saved. What is running now keeps the settings and limits that it began with."
)
_OUTDOORS = "outdoors"


class RigView(QWidget):
    changed = Signal()  # what the rest of the window may do
    saved = Signal(object)  # the rig file
    testing = Signal(object)  # the rig file, to set a test up with

    def __init__(self, settings: QSettings) -> None:
        super().__init__()
        self.draft: Draft | None = None
        self.example, self.source, self.kind = QComboBox(), QComboBox(), QComboBox()
        self.name = QComboBox(editable=True)
        self.new = button("Start from this example…", lambda: self._leave_for(self._choose_folder))
        self.browse = button("Open a rig file…", lambda: self._leave_for(self._choose_file))
        self.save, self.undo = button("Save", self._save), button("Discard changes", self._discard)
        self.use = button("Set up a test", lambda: self.testing.emit(self._draft.path))
        self.add, self.remove = button("Add", self._add), button("Remove", self._remove)
        self.read = button("", self._toggle_readings)
        self.verdict, self.news, self.health = (Label(wrap=True) for _ in range(3))
        self.parts, self.form, self.commissioning = PartList(), PartForm(), CommissionPage()
        self.pages, self.readings = QTabWidget(), LiveReadings(self)
        self._settings, self._units = settings, Units.SI
        self._verdict: Verdict | None = None  # None from an edit until it has been checked
        self._remarks: list[Remark] = []
        self._vacancies: list[Slot] = []
        self._is_test_running = False
        self._checker = Worker(self, self._tell)
        self._typing = QTimer(self, singleShot=True, interval=PAUSE_IN_TYPING)
        self._watch = QTimer(self, interval=LOOK_AT_THE_FILE)
        self._lay_out()
        self._wire()
        self._tell("")
        self._enable()

    @property
    def unsaved(self) -> Path | None:
        return self.draft.path if self.draft and self.draft.is_edited else None

    @property
    def holds_the_rig(self) -> bool:
        return self.commissioning.is_running or self.readings.holds_the_rig

    def open(self, path: Path) -> None:
        try:
            self.draft = Draft(path)
        except InputError as error:
            self._tell(str(error))
            return
        self._settings.setValue("rig/file", str(path))
        self._reload()
        self.readings.stop()
        self.commissioning.clear()
        self.pages.setCurrentIndex(0)
        self._tell("")

    def note_test(self, is_running: bool) -> None:
        self._is_test_running = is_running
        self._enable()

    def show_in(self, units: Units) -> None:
        self._units = units
        self._show_readings()

    def showEvent(self, event: QShowEvent) -> None:  # noqa: N802 - Qt's name
        if not self.draft and (last := Path(str(self._settings.value("rig/file", "")))).is_file():
            self.open(last)
        self._watch.start()

    def hideEvent(self, event: QHideEvent) -> None:  # noqa: N802 - Qt's name
        self._watch.stop()
        self.readings.stop()

    @property
    def _draft(self) -> Draft:
        assert self.draft is not None
        return self.draft

    def _lay_out(self) -> None:
        for name in LABORATORIES:
            self.example.addItem(EXAMPLES.get(name, name), name)
        self.example.addItem("An outdoor stand", _OUTDOORS)
        self.source.addItem("A simulation of this rig", False)
        self.source.addItem("The real instruments", True)
        self.name.setMinimumContentsLength(12)
        self.save.setStyleSheet("font-weight: bold")
        self.pages.addTab(scrolled(self.form), "Settings")
        self.pages.addTab(self.commissioning, "Commissioning")
        reading = row(Label("Work with"), self.source, self.read, None)
        adding = row(self.kind, self.name, self.add, None, self.remove)
        left = holder(column(reading, self.parts, adding, self.health))
        self._body = splitter("rig", ACROSS, (left, 1), (self.pages, 1))
        bar = row(self.example, self.new, self.browse, None, self.undo, self.save, self.use)
        self.setLayout(layout := column(bar, self.verdict, self.news, self._body))
        layout.setStretch(3, 1000)
        layout.addStretch(1)
        self.verdict.say(_WELCOME)

    def _wire(self) -> None:
        self.parts.chosen.connect(self._show_part)
        self.parts.clicked.connect(lambda: self.pages.setCurrentIndex(0))
        self.form.changed.connect(self._doubt)
        self.kind.currentIndexChanged.connect(self._offer_names)
        self.source.currentIndexChanged.connect(lambda: self.readings.stop())
        self.readings.changed.connect(self._show_readings)
        self.commissioning.changed.connect(self._follow_commissioning)
        self.commissioning.accepted.connect(self._take)
        self._typing.timeout.connect(
            lambda: self._checker.do(self._draft.snapshot().check, self._judge)
        )
        self._watch.timeout.connect(self._catch_up)

    def _leave_for(self, action: Callable[[], object]) -> None:
        if self.unsaved:
            ask(self, UNSAVED, {"Discard the changes": action})
        else:
            action()

    def _choose_file(self) -> None:
        choose(self, "Open a rig file", TOML, self._open_unless_busy)

    def _choose_folder(self) -> None:
        choose(self, "Choose a folder for your rig's files", None, self._begin_in)

    def _open_unless_busy(self, path: Path) -> None:
        if not self.commissioning.is_running:  # which may have begun while the dialogue was open
            self.open(path)

    def _begin_in(self, folder: Path) -> None:
        name = self.example.currentData()
        try:
            rig, _ = write_example(folder, None if name == _OUTDOORS else name, name == _OUTDOORS)
        except InputError as error:
            self._tell(str(error))
        else:
            self._open_unless_busy(rig)

    def _reload(self) -> None:
        document = self._draft.document
        self.parts.fill(document)
        self._vacancies = vacancies(document)
        self._vacancies.sort(key=lambda slot: slot.is_instrument or not slot.is_named)
        was = self.kind.currentText()
        self.kind.clear()
        self.kind.addItems([slot_title(slot) for slot in self._vacancies])
        self.kind.setCurrentText(was)
        self._remarks = []
        self._show_part()
        self._doubt()

    def _show_part(self) -> None:
        self.form.show_part(self._draft, self.parts.part)
        self._show_remarks()
        self._enable()

    def _offer_names(self) -> None:
        self.name.clear()
        if self.kind.currentIndex() >= 0:
            slot = self._vacancies[self.kind.currentIndex()]
            self.name.addItems(usual_names(slot, self._draft.document))
            self.name.setVisible(slot.is_named)

    def _add(self) -> None:
        part = Part(self._vacancies[self.kind.currentIndex()], self.name.currentText().strip())
        if part.slot.is_named and not re.fullmatch(r"[\w-]+", part.name):
            self._tell("Give the new part a name, made of letters, digits and underscores.")
            return
        self._tell("")
        if get(self._draft.document, part.place) is None:
            self._draft.set(part.place, {}, len(part.place))
            self._reload()
        self.parts.choose(part.place)
        self.pages.setCurrentIndex(0)

    def _remove(self) -> None:
        draft, part = self._draft, self.parts.part

        def remove() -> None:
            draft.set(part.place, None)
            self._reload()

        ask(self, f"Remove “{part_title(part)}” from the rig?", {"Remove it": remove})

    def _take(self, settings: Document) -> None:
        self._draft.take(settings)
        self._reload()

    def _discard(self) -> None:
        draft = self._draft

        def discard() -> None:
            draft.discard()
            self._reload()

        ask(self, UNSAVED, {"Discard the changes": discard})

    def _save(self) -> None:
        if (self._verdict or self._draft.check()).rig:
            self._write()
        else:
            warning = "The rig has a mistake. No test can start with it until that is corrected."
            ask(self, warning, {"Save it as it is": self._write})

    def _write(self) -> None:
        try:
            self._draft.save()
        except (InputError, OSError) as error:
            self._tell(str(error))
        else:
            self._tell(_NOT_YET * bool(self.commissioning.is_running or running_tests()))
            self.saved.emit(self._draft.path)
        self._reload()

    def _catch_up(self) -> None:
        try:
            if self.draft and (news := self.draft.catch_up()):
                self._tell(news)
                self._reload()
        except InputError as error:
            self._tell(f"The file has changed, and cannot be read now. {error}")

    def _doubt(self) -> None:
        self._verdict = None
        self._checker.cancel()
        self._typing.start()
        self._enable()
        self.changed.emit()

    def _judge(self, verdict: Verdict) -> None:
        self._verdict, self._remarks = verdict, verdict.remarks
        name = self._draft.path.parent.name, self._draft.path.name
        state = f"{Path(*name)}{' (not saved)' * self._draft.is_edited}:"
        unplaced = [str(r) for r in verdict.remarks if not r.place]
        if verdict.rig is None:
            where = ["✖ Correct what the list marks in red."] * (len(unplaced) < len(self._remarks))
            self.verdict.say(" ".join([state, *where, *unplaced]), MISTAKE)
        elif verdict.remarks:
            text = "The rig can be simulated. The real instruments need their addresses, marked ⚠."
            self.verdict.say(" ".join([state, "✔", text, *unplaced]), CAUTION)
        else:
            self.verdict.say(
                f"{state} ✔ No mistake was found.", f"color: {GREEN}; font-weight: bold"
            )
        self._show_remarks()
        self.readings.follow(verdict.rig)
        self._enable()

    def _show_remarks(self) -> None:
        parts, place = self.parts, self.parts.part.place
        parts.describe(self._draft.document, self._remarks)
        self.form.blame([r for r in self._remarks if r.place and parts.owner_of(r.place) == place])

    def _toggle_readings(self) -> None:
        if self.readings.is_on:
            self.readings.stop()
        elif self._verdict and self._verdict.rig:
            self.readings.start(self._verdict.rig, self.source.currentData())

    def _show_readings(self) -> None:
        readings = self.readings
        self.parts.show_readings(readings.texts(self._units))
        if troubles := [*filter(None, [readings.trouble]), *readings.problems[:3]]:
            self.health.say("\n".join(f"✖ {trouble}" for trouble in troubles), MISTAKE)
        else:
            note = "Nothing is switched on." if self.source.currentData() else _SIMULATED
            self.health.say(note * readings.is_on)
        self._enable()
        self.changed.emit()

    def _follow_commissioning(self) -> None:
        if self.commissioning.is_running and self.readings.is_on:
            self.readings.stop()
        is_asking = bool(self.commissioning.question.text())
        self.pages.setTabText(1, "Commissioning" + " ☛ your turn" * is_asking)
        self._enable()
        self.changed.emit()

    def _obstacle(self) -> str:
        """Why the rig or its simulation cannot be read now."""
        if self._is_test_running or self.commissioning.is_running:
            return "A test or a commissioning is running."
        if not (self._verdict and self._verdict.rig):
            return "Correct the rig's mistakes first." if self._verdict else "Checking…"
        lacks_address = self.source.currentData() and self._verdict.remarks
        return "Give each instrument its address first." if lacks_address else ""

    def _enable(self) -> None:
        is_edited, is_free = self.unsaved is not None, not self.commissioning.is_running
        obstacle = self._obstacle()
        self._body.setVisible(self.draft is not None)
        for widget in (self.example, self.new, self.browse, self.source):
            widget.setEnabled(is_free)
        self.save.setEnabled(is_edited)
        self.undo.setEnabled(is_edited)
        self.use.setEnabled(not is_edited and bool(self._verdict and self._verdict.rig))
        self.read.setText("Stop the readings" if self.readings.is_on else "Show live readings")
        self.read.setEnabled(self.readings.is_on or not obstacle)
        self.read.setToolTip(obstacle)
        if self.draft:
            self.remove.setEnabled(not self.parts.part.slot.is_permanent)
            obstacle = obstacle or "Save the rig first." * is_edited
            obstacle = obstacle or "Stop the readings first." * self.readings.holds_the_rig
            self.commissioning.offer(self.draft.path, self.source.currentData(), obstacle)

    def _tell(self, text: str) -> None:
        self.news.say(text, CAUTION)
        self.news.setVisible(bool(text))
