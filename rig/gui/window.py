"""The window: four views under a bar that always holds STOP."""

import math
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QComboBox, QSplitter, QStackedWidget, QTabBar, QWidget

from analysis.base.display_units import Units
from analysis.base.errors import InputError
from analysis.data.record.reader import is_run
from analysis.data.record.schema import Snapshot
from procedures.bench import Mode
from rig.config.job import File, describe_changes, files_now
from rig.gui.alarms import alarms_of
from rig.gui.attachment import Attachment, running_tests
from rig.gui.banner import Banner
from rig.gui.launcher import Launch
from rig.gui.review.view import UNSAVED, ReviewView
from rig.gui.rig.view import UNSAVED as UNSAVED_RIG
from rig.gui.rig.view import RigView
from rig.gui.run.view import RunView
from rig.gui.run_list import RunList
from rig.gui.start.view import StartView
from rig.gui.wheel import guard_from_wheel
from rig.gui.widgets import RED, ask, button, column, row
from rig.remote.messages import Message

LOOK_AROUND = 1000  # ms between searches for running tests
_LEFT = (
    "This window has left the test in {}. STOP does not reach that test, and its alarms are not "
    "shown. While it runs, you can choose it again in the top bar."
)
_STOP_STYLE = f"""
QPushButton {{ background: {RED}; color: white; font-size: 14pt; font-weight: bold;
               border: 2px solid #5c0f0a; border-radius: 4px; padding: 5px 26px }}
QPushButton:disabled {{ background: #dadada; color: #777777; border-color: #b0b0b0 }}
"""


class Window(QWidget):
    def __init__(self, settings: QSettings, run: Path | None = None) -> None:
        super().__init__()
        self.run: Attachment | None = None
        self._resumed: Snapshot | None = None  # if the launch said nothing of changed files
        self.banner = Banner(settings)
        self.start_view, self.run_view = StartView(settings), RunView()
        self.review_view, self.rig_view = ReviewView(), RigView(settings)
        self.tabs = QTabBar(expanding=False, drawBase=False, usesScrollButtons=False)
        self.running = RunList()
        self.units = QComboBox()
        self.stop = button("■ STOP  (F12)", self._stop)
        self._settings = settings
        self._views = QStackedWidget()
        self._may_close = False
        self._lay_out()
        guard_from_wheel(self)
        self._wire()
        self._restore()
        if earlier := run or self._last_run():
            self.attach(earlier.parent if earlier.is_file() else earlier, show=run is not None)
        self._look_around()

    def attach(self, folder: Path, launch: Launch | None = None, show: bool = True) -> None:
        if launch is None and not is_run(folder) and str(folder) not in self._running_folders():
            self.banner.tell(f"{folder} holds no run.")
            return
        self._warn_of_leaving(folder.resolve())
        if self.run:
            self.run.release()
        run = self.run = Attachment(self, folder, launch)
        run.changed.connect(self._refresh)
        run.troubled.connect(lambda text: self.banner.tell(self._units.converted(text)))
        run.not_started.connect(self._not_started)
        self._settings.setValue("run", str(run.folder))
        self.run_view.follow(run)
        if show or run.is_live:
            self._turn_to(self.run_view)
        self._look_around()

    def closeEvent(self, event: QCloseEvent) -> None:  # noqa: N802 - Qt's name
        if not self._may_close and (warning := self._closing_warning()):
            event.ignore()
            ask(self, warning, {"Close the window": self._close_anyway})
            return
        self._settings.setValue("geometry", self.saveGeometry())
        for splitter in self.findChildren(QSplitter):
            self._settings.setValue(f"splitters/{splitter.objectName()}", splitter.saveState())
        self._settings.sync()
        self._timer.stop()
        self.running.leave()
        self.rig_view.commissioning.leave()
        if self.run:
            self.run.release()
            self.run = None

    @property
    def _units(self) -> Units:
        return Units(self.units.currentData())

    def _lay_out(self) -> None:
        views = {
            "1  Start": self.start_view,
            "2  Run": self.run_view,
            "3  Review": self.review_view,
            "Rig": self.rig_view,
        }
        for title, view in views.items():
            self.tabs.addTab(title)
            self._views.addWidget(view)
        self.tabs.setStyleSheet("QTabBar::tab { font-size: 12pt; padding: 7px 22px }")
        self.units.addItem("SI units", "si")
        self.units.addItem("US units", "us")
        self.stop.setStyleSheet(_STOP_STYLE)
        self.stop.setToolTip("End the test now, in the safe state. It can be resumed.")
        self.stop.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # a stray key must not end a night's work
        bar = row(self.tabs, None, self.running, self.units, self.stop)
        self.setLayout(layout := column(bar, self.banner, self._views))
        layout.setContentsMargins(8, 6, 8, 8)
        layout.setStretch(2, 1)

    def _wire(self) -> None:
        self.tabs.currentChanged.connect(self._views.setCurrentIndex)
        self.units.currentIndexChanged.connect(self._change_units)
        self.running.chosen.connect(self.attach)
        self.running.appeared.connect(self._let_go_of)
        self.running.named.connect(self._look_around)
        self.running.troubled.connect(self.banner.tell)
        self.banner.answered.connect(self._answer)
        self.start_view.starting.connect(self._launch)
        self.start_view.opening.connect(self.attach)
        self.run_view.resuming.connect(self._resume)
        self.run_view.reviewing.connect(self._review)
        self.rig_view.changed.connect(self._refresh)
        self.rig_view.saved.connect(self.start_view.check_again)
        self.rig_view.testing.connect(self.start_view.use_rig)
        self.rig_view.testing.connect(lambda: self._turn_to(self.start_view))
        key = QShortcut(QKeySequence("F12"), self, self._stop)
        key.setContext(Qt.ShortcutContext.ApplicationShortcut)
        self._timer = QTimer(self, interval=LOOK_AROUND)
        self._timer.timeout.connect(self._look_around)
        self._timer.start()

    def _restore(self) -> None:
        self.resize(self.screen().availableSize().boundedTo(self.screen().size()) * 0.94)
        if isinstance(geometry := self._settings.value("geometry"), QByteArray):
            self.restoreGeometry(geometry)
        for splitter in self.findChildren(QSplitter):
            state = self._settings.value(f"splitters/{splitter.objectName()}")
            if isinstance(state, QByteArray):
                splitter.restoreState(state)
        self.units.setCurrentIndex(max(0, self.units.findData(self._settings.value("units"))))

    def _last_run(self) -> Path | None:
        """It is opened again, so that whoever comes in the morning sees how it ended.

        One that still runs is asked about, like any other.
        """
        name = str(self._settings.value("run", ""))
        has_ended = name and is_run(Path(name)) and name not in self._running_folders()
        return Path(name) if has_ended else None

    def _running_folders(self) -> list[str]:
        return [run_state.folder for _, run_state in running_tests()]

    def _look_around(self) -> None:
        self.running.look(self.run, self._units, self.rig_view.commissioning.folder)
        self._refresh()

    def _warn_of_leaving(self, new: Path) -> None:
        if self.run and self.run.is_live and self.run.folder != new:
            self.banner.tell(_LEFT.format(self.run.folder), topic=self.run.folder)
        elif self.banner.topic == new:
            self.banner.tell("")

    def _let_go_of(self, folder: Path) -> None:
        """A run that was resumed elsewhere must not still be shown as stopped and safe."""
        if self.run and self.run.folder == folder:
            self.run.release()
            self.run = None
            self.run_view.follow(None)

    def _refresh(self) -> None:
        run, units = self.run, self._units
        is_live = bool(run and run.is_live)
        commissioning = self.rig_view.commissioning
        self.stop.setEnabled(is_live or commissioning.is_running)
        self.start_view.allow_start(not (is_live or self.rig_view.holds_the_rig))
        self.start_view.note_unsaved(self.rig_view.unsaved)
        self.rig_view.note_test(is_live)
        alarms = [*(alarms_of(run) if run else ()), *commissioning.alarms]
        self.banner.sound(alarm._replace(text=units.converted(alarm.text)) for alarm in alarms)
        if run and run.request and run.run_state:
            self.banner.put(units.converted(run.request.text), run.run_state.question)
        else:
            self.banner.put("", 0)
        parts = self.banner.headline, run.folder.name if run else "", "heliorig"
        self.setWindowTitle(" – ".join(filter(None, parts)))

    def _stop(self) -> None:
        self.rig_view.commissioning.stop()
        if self.run and self.run.is_live:
            self.run.stop()
            self._turn_to(self.run_view)

    def _answer(self, question: int) -> None:
        if self.run:
            self.run.send(Message(answer=question))

    def _launch(self, folder: Path, arguments: Sequence[object]) -> None:
        if str(folder) in self._running_folders():  # its mailbox would be taken for this launch's
            self.banner.tell(f"A test already runs in {folder}. Choose it in the top bar.")
            return
        self.banner.tell("")
        self._resumed = None
        try:
            self.attach(folder, Launch([*arguments, "--window"]))
        except OSError as error:
            self.banner.tell(f"The test did not start: {error}.")

    def _resume(self, *options: str) -> None:
        if self.run and self.run.record:
            speed = self.start_view.speed if self.run.record.latest.simulation else math.inf
            pace = [f"--speed={speed}"] * math.isfinite(speed)
            resumed = None if options else self.run.record.latest
            self._launch(self.run.folder, ["resume", self.run.folder, *pace, *options])
            self._resumed = resumed

    def _not_started(self, why: str) -> None:
        changed: dict[str, File] = {}
        with suppress(InputError):  # which is then why it did not start
            changed = files_now(self._resumed, None)[1] if self._resumed else {}
        if changed:
            choices = {
                "Go on with the change": lambda: self._resume("--accept-changes"),
                "Go on as recorded": lambda: self._resume("--as-recorded"),
            }
            ask(self, describe_changes(changed), choices)
            return
        self.banner.tell(f"The test did not start. {why}")
        if self.run and not is_run(self.run.folder):
            self._turn_to(self.start_view)

    def _review(self) -> None:
        if self.run:
            self.review_view.open(self.run.folder)
            self._turn_to(self.review_view)

    def _turn_to(self, view: QWidget) -> None:
        self.tabs.setCurrentIndex(self._views.indexOf(view))

    def _change_units(self) -> None:
        self._settings.setValue("units", str(self._units))
        for view in (self.start_view, self.run_view, self.review_view, self.rig_view):
            view.show_in(self._units)

    def _closing_warning(self) -> str:
        status = self.run.status if self.run and self.run.is_live else None
        if status and status.mode is not Mode.RUNNING:
            return "The test is not running by itself, and the lamps and the heat stay as they are."
        if self.rig_view.commissioning.is_running:
            return "The rig is being commissioned. Closing the window stops that."
        if self.rig_view.unsaved:
            return UNSAVED_RIG
        if self.review_view.has_unsaved_work:
            return UNSAVED
        return ""

    def _close_anyway(self) -> None:
        self._may_close = True
        self.close()
