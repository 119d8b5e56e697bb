"""The list of the tests that run on this PC, and the question before the window takes one up."""

from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QMessageBox

from analysis.base.display_units import Units
from analysis.base.errors import InputError
from analysis.base.phrases import count
from analysis.data.record.reader import read_record
from rig.gui.attachment import Attachment, running_tests
from rig.gui.nameplate import Nameplate, nameplate_of
from rig.gui.widgets import ask
from rig.gui.worker import Worker
from rig.remote.client import Remote
from rig.remote.messages import RunState

_WIDTH = 36  # letters; a long name must not push STOP off the screen


class _Question(NamedTuple):
    session: Remote
    box: QMessageBox


class RunList(QComboBox):
    """Each session of a run has a mailbox of its own, and so is known by its `Remote`."""

    chosen = Signal(object)  # the folder of a test that the operator wants in this window
    appeared = Signal(object)  # the folder of a test that was started or resumed elsewhere
    troubled = Signal(str)
    named = Signal()  # a record has been read, so it is time to look again

    def __init__(self) -> None:
        super().__init__()
        self._seen: set[Remote] = set()
        self._settled: set[Remote] = set()  # the window has held it, or has asked about it
        self._nameplates: dict[Remote, Nameplate | None] = {}
        self._question: _Question | None = None
        self._reader = Worker(self, self.troubled.emit)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(_WIDTH)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # a stray key must not choose another test
        self.activated.connect(lambda: self.chosen.emit(Path(self.currentData())))

    def look(self, run: Attachment | None, units: Units, unlisted: Path | None = None) -> None:
        """`run` is the one that the window shows, and `unlisted` is its own commissioning."""
        tests = {s: b for s, b in running_tests() if Path(b.folder) != unlisted}
        held = next((session for session, found in tests.items() if _holds(run, found)), None)
        self._settled |= {held} if held else set()
        self._read_nameplates(tests)
        self._list(tests, held)
        # An operator who watches a live test is not invited to leave it.
        is_idle = run is None or run.has_ended
        if self._question and not (is_idle and self._question.session.is_alive()):
            self._withdraw()
        for session, run_state in tests.items():
            if session not in self._seen | self._settled:
                self._seen.add(session)
                self.appeared.emit(Path(run_state.folder))
            if is_idle and not self._question and session in set(self._nameplates) - self._settled:
                self._ask(session, Path(run_state.folder), units)

    def leave(self) -> None:
        """Ask nothing more, since the window closes."""
        self._reader.cancel()
        self._withdraw()

    def _withdraw(self) -> None:
        if self._question:
            self._question.box.reject()

    def _read_nameplates(self, tests: dict[Remote, RunState]) -> None:
        # Until a run reports, it may be setting its record up, and a reader would be in the way.
        unread = {s: b.folder for s, b in tests.items() if b.status and s not in self._nameplates}
        if unread and not self._reader.is_busy:
            self._reader.do(lambda: {s: _read(Path(f)) for s, f in unread.items()}, self._take)

    def _take(self, nameplates: dict[Remote, Nameplate | None]) -> None:
        self._nameplates |= nameplates
        self.named.emit()

    def _list(self, tests: dict[Remote, RunState], held: Remote | None) -> None:
        items = [(self._title(session, b.folder), b.folder) for session, b in tests.items()]
        others = len(tests) - (held is not None)
        if items != [(self.itemText(n), self.itemData(n)) for n in range(self.count())]:
            self.hidePopup()  # or another test could move under the pointer
            self.clear()
            for title, folder in items:
                self.addItem(title, folder)
            wanted = self.view().sizeHintForColumn(0) + 30
            self.view().setMinimumWidth(min(wanted, self.screen().availableSize().width()))
        self.setPlaceholderText(f"{count(others, 'test')} running outside this window")
        if not self.view().isVisible():
            self.setCurrentIndex(list(tests).index(held) if held else -1)
        self.setVisible(others > 0)

    def _title(self, session: Remote, folder: str) -> str:
        nameplate = self._nameplates.get(session)
        names = [nameplate.rig, nameplate.collector] if nameplate else []
        state = "Running" if session in self._nameplates else "Starting"
        return f"{state}: {' – '.join([*names, Path(folder).name])}"

    def _ask(self, session: Remote, folder: Path, units: Units) -> None:
        nameplate = self._nameplates[session]
        unknown = ["The rig and the collector could not be read from its record."]
        lines = [
            "A test is running on this PC. Do you want to attach this window to it?\n",
            *(nameplate.lines(units) if nameplate else unknown),
            f"Folder: {folder}\n",
            "If you attach, STOP and F12 in this window will stop that test. If you cancel, the "
            "test goes on, and you can choose it later from the list in the top bar.",
        ]
        choices = {"Attach to this test": lambda: self.chosen.emit(folder)}
        box = ask(self.window(), "\n".join(lines), choices, takes_keyboard=False)
        box.finished.connect(self._forget_question)
        self._question = _Question(session, box)
        self._settled.add(session)

    def _forget_question(self) -> None:
        self._question = None


def _holds(run: Attachment | None, run_state: RunState) -> bool:
    if not (run and run.is_live and run.folder == Path(run_state.folder)):
        return False
    return (
        run.run_state is None or run.run_state.process == run_state.process
    )  # not a later session


def _read(folder: Path) -> Nameplate | None:
    try:
        return nameplate_of(read_record(folder))
    except (InputError, OSError):  # the operator must still hear of the test
        return None
