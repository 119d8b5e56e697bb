"""The page on which a rig is commissioned: the questions as buttons, and then the protocol."""

import json
import subprocess
import threading
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QTextDocument
from PySide6.QtWidgets import QApplication, QLineEdit, QTextBrowser, QWidget

from analysis.base.toml import Document
from rig.gui.alarms import Alarm
from rig.gui.rig.editing import Place
from rig.gui.rig.form import MISTAKE
from rig.gui.widgets import AMBER, TOML, Label, button, choose, column, holder, path_in, row
from rig.live.detached import start_detached

LOOK_FOR_NEWS = 50  # ms
TIME_TO_READ = 700  # ms, so that a double click cannot answer the next question too
_INTRODUCTION = (
    "Commissioning checks the wiring, the control loops and the interlocks. It takes about an "
    "hour. Fit a collector, fill the loop, and stay at the rig. The pump, the bath, the stand and "
    "the lamps are switched on one after another, and you are asked before each step."
)
_BUTTONS = {"yes": "Yes", "no": "No", "skip": "Skip", "done": "It is done"}
_DIED = (
    "Commissioning has ended unexpectedly. Check that the lamps and the heater are off, "
    "and run `heliorig off` if they are not."
)
_NO_MARKUP = QTextDocument.MarkdownFeature.MarkdownNoHTML


class CommissionPage(QWidget):
    changed = Signal()
    accepted = Signal(object)  # the settings to take into the rig file

    def __init__(self) -> None:
        super().__init__()
        self.test = QLineEdit(placeholderText="optional: it gives the collector's area and fluid")
        self.begin = button("▶ Start commissioning", self._begin)
        self.state, self.protocol = Label(wrap=True), QTextBrowser(openLinks=False)
        self.question = Label(style="font-size: 12pt; font-weight: bold", wrap=True)
        self.answers = {
            word: button(text, lambda word=word: self._answer(word))  # type: ignore[misc]
            for word, text in _BUTTONS.items()
        }
        self.suggestion = Label(wrap=True)
        self.take = button("Take the suggested settings", self._take)
        self.folder: Path | None = None
        self.is_running = False
        self._target: tuple[Path, bool] | None = None  # the rig file, and whether it is real
        self._process: subprocess.Popen[bytes] | None = None
        self._is_real = self._has_concluded = self._is_alarm = False
        self._number = 0
        self._dangers: list[str] = []
        self._settings: Document = {}
        self._reading = QTimer(self, singleShot=True, interval=TIME_TO_READ)
        self._lay_out()
        self._reading.timeout.connect(lambda: self._buttons.setEnabled(True))
        self._news: SimpleQueue[object] = SimpleQueue()
        self._listening = QTimer(self, interval=LOOK_FOR_NEWS)
        self._listening.timeout.connect(self._catch_up)
        self.clear()

    @property
    def alarms(self) -> Iterator[Alarm]:
        if self._is_alarm and self.question.text():
            yield Alarm(f"{self.folder} {self._number}", self.question.text(), latches=False)
        yield from (Alarm(f"{self.folder} {danger}", danger) for danger in self._dangers)

    def offer(self, rig: Path, is_real: bool, obstacle: str) -> None:
        self._target = None if obstacle or self.is_running else (rig, is_real)
        what = "the real rig" if is_real else "the simulation"
        self.begin.setText(f"▶ Start commissioning {what}")
        self.begin.setEnabled(self._target is not None)
        self._obstacle.say("" if self.is_running else obstacle)

    def clear(self) -> None:
        self._settings = {}
        self.protocol.clear()
        self.state.say("")
        self.suggestion.say("")
        self.take.hide()
        self._put("", [])

    def stop(self) -> None:
        if self.is_running:
            self._send("stop")
            self.state.say("Stopping. The rig is being brought to its safe state.")

    def leave(self) -> None:
        """The end of its input stops it."""
        if self._process and self._process.stdin:
            with suppress(OSError):
                self._process.stdin.close()

    def _lay_out(self) -> None:
        self._obstacle = Label(wrap=True)
        self.begin.setStyleSheet("font-weight: bold; padding: 5px 14px")
        for answer in self.answers.values():
            answer.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # a stray key must not start a step
        self._buttons = holder(row(*self.answers.values(), None))
        self._asking = holder(asking := column(self.question, self._buttons))
        asking.setContentsMargins(8, 8, 8, 8)
        self._asking.setObjectName("asking")
        self._asking.setStyleSheet(f"#asking {{ background: {AMBER} }}")
        browse = button("Open…", lambda: choose(self, "Open a test file", TOML, self._name_test))
        starting, taking = row(self.begin, self._obstacle), row(self.suggestion, self.take)
        starting.setStretch(1, 1)
        taking.setStretch(0, 1)
        top = Label(_INTRODUCTION, wrap=True), row(Label("Test file"), self.test, browse), starting
        self.setLayout(layout := column(*top, self.state, self._asking, self.protocol, taking))
        layout.setContentsMargins(8, 8, 8, 8)

    def _name_test(self, path: Path) -> None:
        self.test.setText(str(path))

    def _begin(self) -> None:
        if not self._target:
            return
        rig, self._is_real = self._target
        names = ("commissioning" + f"-{number}" * (number > 1) for number in count(1))
        self.folder = next(f for n in names if not (f := rig.resolve().with_name(n)).exists())
        source = "real" if self._is_real else "simulated"
        arguments = map(str, (rig, path_in(self.test) or "", self.folder, source))
        command = ["-X", "utf8", "-m", "rig.gui.rig.commissioner", *arguments]
        self.clear()
        try:
            process = start_detached(command, subprocess.PIPE, subprocess.PIPE, subprocess.DEVNULL)
        except OSError as error:
            self.state.say(f"✖ Commissioning did not start: {error}.", MISTAKE)
            return
        self._process, self.is_running, self._has_concluded = process, True, False
        self._dangers = []
        threading.Thread(target=_listen, args=[process, self._news], daemon=True).start()
        self._listening.start()
        self.state.say("Checking the instruments…")
        self.changed.emit()

    def _catch_up(self) -> None:
        while not self._news.empty():
            self._hear(self._news.get())

    def _hear(self, news: Any) -> None:
        match news:
            case {"progress": text}:
                self.state.say(text)
            case {"notice": text}:
                self.protocol.insertPlainText(f"{text}\n")
            case {"question": text, "number": number, "answers": answers, "is_alarm": is_alarm}:
                self._number, self._is_alarm = number, is_alarm
                self._put(text, answers)
                QApplication.beep()
            case {"error": text}:
                self._has_concluded = True
                self.state.say(f"✖ {text}", MISTAKE)
            case {"protocol": text, "settings": settings, "not_safe": parts}:
                self._dangers = [f"NOT MADE SAFE: {part}. Switch it off by hand." for part in parts]
                self._conclude(text, settings)
            case {"ended": True}:
                self.is_running = False
                self._listening.stop()
                self._put("", [])
                if not self._has_concluded:
                    self._dangers = [_DIED] * self._is_real
                    self.state.say(f"✖ {_DIED}", MISTAKE)
        self.changed.emit()

    def _conclude(self, protocol: str, settings: Document) -> None:
        assert self.folder is not None
        self._has_concluded, self._settings = True, settings
        self.protocol.document().setMarkdown(protocol, _NO_MARKUP)
        self.state.say(f"The protocol is in the folder {self.folder.name}, beside the rig file.")
        if settings and self._is_real:
            self.suggestion.say(f"Suggested settings: {'; '.join(_listed(settings))}.")
            self.take.show()
        elif settings:
            self.suggestion.say("A simulation's settings do not suit your rig, so none is offered.")

    def _put(self, question: str, answers: list[str]) -> None:
        self.question.setText(question)
        self._asking.setVisible(bool(question))
        self._buttons.setEnabled(False)
        self._reading.start()
        for word, answer in self.answers.items():
            answer.setVisible(word in answers)

    def _answer(self, word: str) -> None:
        self._send(word)
        self._put("", [])
        self.changed.emit()

    def _send(self, word: str) -> None:
        if self._process and self._process.stdin:
            with suppress(OSError, ValueError):  # it has just ended
                self._process.stdin.write(f"{json.dumps([self._number, word])}\n".encode())

    def _take(self) -> None:
        self.take.hide()
        self.suggestion.say("The suggested settings are now in the forms. Press Save to keep them.")
        self.accepted.emit(self._settings)


def _listen(process: "subprocess.Popen[bytes]", news: SimpleQueue[object]) -> None:
    with suppress(OSError), process:
        for line in process.stdout or ():
            with suppress(ValueError):  # a driver may print too
                news.put(json.loads(line))
    news.put({"ended": True})


def _listed(settings: Document, place: Place = ()) -> Iterator[str]:
    for key, value in settings.items():
        if isinstance(value, dict):
            yield from _listed(value, (*place, key))
        else:
            yield f"{'.'.join((*place, key))} = {value}"
