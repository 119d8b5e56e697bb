"""Choosing a rig and a test, setting the levels, checking the instruments, and starting."""

from pathlib import Path

from PySide6.QtCore import QSettings, QTimer, Signal
from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from analysis.base.display_units import Units
from analysis.base.errors import InputError
from analysis.base.phrases import count, duration
from analysis.data.channels import channel_named
from procedures.specification import PROGRAMMES
from rig.config.job import TEMPLATES, Job, LoadedRig
from rig.gui.edited_fields import EditedFields
from rig.gui.forms import Form
from rig.gui.speeds import SpeedBox
from rig.gui.start.choice import Choice, fresh_folder, levels_of
from rig.gui.start.levels import IDENTITY, LEVELS
from rig.gui.widgets import (
    ACROSS,
    DOWN,
    GREEN,
    RED,
    TOML,
    Label,
    Table,
    button,
    choose,
    column,
    holder,
    panel,
    path_in,
    row,
    scrolled,
    splitter,
)
from rig.gui.worker import Worker
from rig.live.preflight import Survey, overdue_calibrations

PAUSE_IN_TYPING = 300  # ms
_GOOD, _BAD = f"color: {GREEN}; font-weight: bold", f"color: {RED}; font-weight: bold"
# For each source: its title, and the built-in rig and test that it needs no file for.
_SOURCES = {
    "simulator": ("A simulated solar simulator", "simulated-rig.toml", "demo.toml"),
    "stand": ("A simulated outdoor stand", "simulated-stand.toml", "outdoor-demo.toml"),
    "rehearsal": ("A simulation of my rig", None, "test.toml"),
    "real": ("My rig: the real instruments", None, "test.toml"),
}


class StartView(QWidget):
    starting = Signal(object, object)  # the run's folder, and the command's arguments
    opening = Signal(object)  # an earlier run's folder

    def __init__(self, settings: QSettings) -> None:
        super().__init__()
        self.source, self.speed_box, self.programme = QComboBox(), SpeedBox(), QComboBox()
        self.rig = QLineEdit(placeholderText="a rig file; you can make one in the Rig view")
        self.test = QLineEdit(placeholderText="the built-in example")
        self.folder, self.form = QLineEdit(), Form([*LEVELS, *IDENTITY])
        self.own = EditedFields("what the test file or the programme says", self.form.discard)
        self.verdict, self.steps = Label(wrap=True), Table(["", "At", "Takes", "Step"], wide=3)
        self.check = button("Check the instruments", self._check)
        self.health, self.instruments = Label(wrap=True), Table(["", "Part", "Found"], wide=2)
        self.start = button("▶ Start the test", self._start)
        self.by_hand = button("Start under manual control", lambda: self._start("--manual"))
        self._browse_rig = button("Open…", lambda: self._browse(self.rig, "Open a rig file"))
        self._settings, self._units = settings, Units.SI
        self._job: Job | None = None
        self._loaded: Path | None = None  # the test file that the form shows
        self._survey: tuple[LoadedRig, Survey] | None = None
        self._is_allowed, self._is_readable = True, False
        self._unsaved: Path | None = None  # a rig file whose changes are still in the Rig view
        self._planner, self._checker = Worker(self, self._refuse), Worker(self, self._unhealthy)
        self._typing = QTimer(self, singleShot=True, interval=PAUSE_IN_TYPING)
        self._lay_out()
        self._restore()
        self._wire()
        self.form.show_in(self._units)
        self._load()

    @property
    def speed(self) -> float:
        return self.speed_box.value

    def allow_start(self, is_allowed: bool) -> None:
        self._is_allowed = is_allowed
        self._enable()

    def use_rig(self, rig: Path) -> None:
        """The real instruments stay chosen only if they were chosen for this very rig."""
        if (self.source.currentData(), path_in(self.rig)) != ("real", rig):
            self.source.setCurrentIndex(self.source.findData("rehearsal"))
        self.rig.setText(str(rig))
        if not path_in(self.test) and (beside := rig.with_name("test.toml")).is_file():
            self.test.setText(str(beside))
        self._name_folder(rig.parent)

    def check_again(self) -> None:
        self._change_rig()

    def note_unsaved(self, rig: Path | None) -> None:
        if rig != self._unsaved:
            self._unsaved = rig
            self._doubt()

    def show_in(self, units: Units) -> None:
        self._units = units
        self.form.show_in(units)
        if self._job:
            self._show_plan(self._job)
        if self._survey:
            self._show_survey(self._survey)

    def _lay_out(self) -> None:
        for key, (title, _, _) in _SOURCES.items():
            self.source.addItem(title, key)
        self.programme.addItem("The tests in the test file", None)
        for name in sorted(path.stem for path in PROGRAMMES.glob("*.toml")):
            self.programme.addItem(f"The programme {name}", name)
        self.start.setStyleSheet("font-size: 13pt; font-weight: bold; padding: 6px 20px")
        levels = scrolled(holder(column(self.programme, self.form, None)))
        browse_test = button("Open…", lambda: self._browse(self.test, "Open a test file"))
        rig = panel("Run on", row(self.source, self.speed_box), row(self.rig, self._browse_rig))
        test = panel("Test", row(self.test, browse_test), levels, self.own)
        place = button("Choose…", lambda: choose(self, "Keep runs in", None, self._name_folder))
        earlier = button("Open an earlier run…", self._open_earlier)
        go = panel(
            "Keep the run in this new folder",
            row(self.folder, place),
            row(earlier, None, self.by_hand, self.start),
        )
        steps = panel("Steps", self.verdict, self.steps)
        instruments = panel("Instruments", row(self.check, None), self.health, self.instruments)
        right = column(splitter("start right", DOWN, (steps, 3), (instruments, 2)), go)
        right.setStretch(0, 1)
        halves = (holder(column(rig, test)), 1), (holder(right), 1)
        self.setLayout(column(splitter("start", ACROSS, *halves)))

    def _restore(self) -> None:
        stored = self._settings.value
        self.source.setCurrentIndex(max(0, self.source.findData(stored("start/source"))))
        self.rig.setText(str(stored("start/rig", "")))
        self.test.setText(str(stored("start/test", "")))
        self.speed_box.setCurrentText(str(stored("start/speed", "")))
        self._name_folder(Path(str(stored("start/parent", Path.cwd()))))

    def _wire(self) -> None:
        self.source.currentIndexChanged.connect(self._change_rig)
        self.rig.textChanged.connect(self._change_rig)
        self.test.textChanged.connect(self._load)
        self.programme.currentIndexChanged.connect(self._load)
        self.form.changed.connect(self._doubt)
        self._typing.timeout.connect(lambda: self._planner.do(self._choice().job, self._show_plan))

    def _test_file(self) -> Path:
        return path_in(self.test) or TEMPLATES / _SOURCES[self.source.currentData()][2]

    def _choice(self) -> Choice:
        source = self.source.currentData()
        built_in = _SOURCES[source][1]
        rig = TEMPLATES / built_in if built_in else path_in(self.rig) or Path()
        is_edited = self.form.is_edited or self.programme.currentData()
        edited = self.form.document() if is_edited else None
        return Choice(rig, self._test_file(), edited, None if source == "real" else self.speed)

    def _change_rig(self) -> None:
        self._survey = None
        self._checker.cancel()
        self.instruments.fill([])
        self.health.say("")
        if self._loaded == self._test_file():
            self._doubt()
        else:
            self._load()

    def _load(self) -> None:
        self._loaded, self._is_readable = self._test_file(), False
        try:
            self.form.load(levels_of(self._loaded, self.programme.currentData()))
            self._is_readable = True
        except InputError as error:
            self.form.load({})
            self._refuse(str(error))
        self.form.setEnabled(self._is_readable)
        self._doubt()

    def _doubt(self) -> None:
        """Nothing can be started from the moment of an edit until it has been checked."""
        self._job = None
        self._planner.cancel()
        self._typing.stop()
        self.own.name(self.form.own_fields)
        needs_file = _SOURCES[self.source.currentData()][1] is None
        for widget in (self.rig, self._browse_rig):
            widget.setVisible(needs_file)
        self.speed_box.setVisible(self.source.currentData() != "real")
        if needs_file and not path_in(self.rig):
            self._refuse("Open your rig file.")
        elif self._unsaved and self._unsaved.resolve() == self._choice().rig.resolve():
            self._refuse("This rig has changes that are not saved. Save them in the Rig view.")
        elif self._is_readable:
            self.verdict.say("Checking…")
            self._typing.start()
        self._enable()

    def _refuse(self, why: str) -> None:
        self.verdict.say(f"✖ {self._units.converted(why)}", _BAD)
        self.form.blame(why)
        self.steps.fill([])

    def _show_plan(self, job: Job) -> None:
        self._job, steps, rows, start = job, job.programme.steps, [], 0.0
        for number, step in enumerate(steps, start=1):
            name = self._units.converted(step.name) + "   ☛ needs you" * step.needs_operator
            rows.append((str(number), f"{start / 3600:.1f} h", duration(step.seconds), name))
            start += step.seconds
        self.steps.fill(rows)
        points = count(sum(step.points for step in steps), "point")
        plan = f"✔ {count(len(steps), 'step')}, {points}, about {start / 3600:.1f} hours."
        self.verdict.say(
            " ⚠ ".join([plan, *overdue_calibrations(job.rig.rig), *job.warnings]), _GOOD
        )
        self.form.blame("")
        self._enable()

    def _enable(self) -> None:
        is_ready = self._job is not None and self._is_allowed and not self._checker.is_busy
        for widget in (self.start, self.by_hand, self.check):
            widget.setEnabled(is_ready)
            widget.setToolTip("" if self._is_allowed else "The rig is in use.")

    def _check(self) -> None:
        if job := self._job:
            choice = self._choice()
            self.health.say("Talking to the instruments. Nothing is switched on.")
            self._checker.do(lambda: choice.survey(job), self._show_survey)
            self._enable()

    def _show_survey(self, survey: tuple[LoadedRig, Survey]) -> None:
        rig, found = self._survey = survey
        rows = [
            ("✔" if s.connected and not s.faults else "✖", s.name, s.identity or "NOT FOUND")
            for s in found.stations
        ]
        for name, (_, quality) in found.readings.items():
            unit = channel_named(name, rig.layout.units[name]).symbol
            value = self._units.text(found.values[name], unit, "z.5g")
            rows.append(("✔", name, value) if quality == "good" else ("✖", name, quality.upper()))
        self.instruments.fill(rows)
        if found.problems:
            self._unhealthy("\n✖ ".join(f"{problem}." for problem in found.problems))
        else:
            self.health.say(" ⚠ ".join(["✔ The rig is ready.", *found.warnings]), _GOOD)
        self._enable()

    def _unhealthy(self, why: str) -> None:
        self.health.say(f"✖ {why}", _BAD)

    def _start(self, *options: str) -> None:
        folder = (path_in(self.folder) or fresh_folder(Path.cwd())).resolve()
        try:
            command = self._choice().command(folder)
        except (InputError, OSError) as error:
            self.verdict.say(f"✖ {error}", _BAD)
            return
        chosen = {
            "source": self.source.currentData(),
            "rig": str(path_in(self.rig) or ""),
            "test": str(path_in(self.test) or ""),
            "speed": self.speed_box.currentText(),
            "parent": str(folder.parent),
        }
        for key, value in chosen.items():
            self._settings.setValue(f"start/{key}", value)
        self.starting.emit(folder, [*command, *options])
        self.folder.setText(str(fresh_folder(folder.parent, taken=folder)))

    def _browse(self, field: QLineEdit, title: str) -> None:
        choose(self, title, TOML, lambda path: field.setText(str(path)))

    def _name_folder(self, parent: Path) -> None:
        self.folder.setText(str(fresh_folder(parent)))

    def _open_earlier(self) -> None:
        choose(self, "Open a run's folder", None, self.opening.emit)
