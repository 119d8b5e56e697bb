"""The strip above every view, for alarms, requests and notices.

Each has its own sign and word, and the first two also flash, sound and mark the window's title.
"""

from collections.abc import Callable, Iterable

from PySide6.QtCore import QSettings, QTimer, Signal
from PySide6.QtWidgets import QApplication, QFrame, QWidget

from rig.gui.alarms import Alarm
from rig.gui.widgets import AMBER, PALE_BLUE, RED, Label, button, column, restyle, row

FLASH = 600  # ms
FLASHES_PER_BEEP = 5
_REMEMBERED = 20  # acknowledged alarms


class Bar(QFrame):
    def __init__(self, sign: str, reply: str, action: Callable[[], object]) -> None:
        super().__init__()
        self.label = Label(wrap=True)
        self.button = button(reply, action)
        self.setLayout(layout := row(Label(sign, "font-size: 15pt"), self.label, self.button))
        layout.setContentsMargins(10, 5, 10, 5)
        layout.setSpacing(14)
        layout.setStretch(1, 1)
        self.say("")

    @property
    def text(self) -> str:
        return self.label.text()

    def say(self, text: str) -> None:
        self.label.setText(text)
        self.setVisible(bool(text))

    def paint(self, ground: str, ink: str, edge: str) -> None:
        text = f"QLabel {{ color: {ink}; font-weight: bold; font-size: 11pt }}"
        restyle(self, f"Bar {{ background: {ground}; border: 4px solid {edge} }} {text}")


class Banner(QWidget):
    answered = Signal(int)

    def __init__(self, settings: QSettings) -> None:
        super().__init__()
        self.alarm = Bar("⚠ ALARM", "Acknowledge", self._acknowledge)
        self.request = Bar(
            "☛ ACTION NEEDED", "It is done", lambda: self.answered.emit(self._question)
        )
        self.notice = Bar("NOTE", "OK", lambda: self.tell(""))
        self.notice.paint(PALE_BLUE, "black", PALE_BLUE)
        self.setLayout(column(self.alarm, self.request, self.notice))
        self.topic: object = None  # of the notice, so that it can be taken back
        self._settings = settings
        self._acknowledged = str(settings.value("acknowledged", "")).split("\n")
        self._silenced: set[str] = set()  # alarms that stay in sight for as long as their cause
        self._alarms: dict[str, Alarm] = {}
        self._question = self._flashes = 0
        self._timer = QTimer(self, interval=FLASH)
        self._timer.timeout.connect(self._flash)
        self._timer.start()

    @property
    def headline(self) -> str:
        return "ALARM" if self.alarm.text else "ACTION NEEDED" if self.request.text else ""

    def tell(self, text: str, topic: object = None) -> None:
        self.topic = topic
        self.notice.say(text)

    def put(self, request: str, question: int) -> None:
        self._question = question
        self.request.say(request)
        self._paint()

    def sound(self, alarms: Iterable[Alarm]) -> None:
        """Give the alarms that hold now."""
        now = {alarm.key: alarm for alarm in alarms if alarm.key not in self._acknowledged}
        self._alarms = {key: alarm for key, alarm in self._alarms.items() if alarm.latches} | now
        self._silenced &= set(self._alarms)
        self._paint()

    @property
    def _is_ringing(self) -> bool:
        return bool(set(self._alarms) - self._silenced)

    def _acknowledge(self) -> None:
        self._acknowledged += [key for key, alarm in self._alarms.items() if alarm.latches]
        self._settings.setValue("acknowledged", "\n".join(self._acknowledged[-_REMEMBERED:]))
        self._alarms = {key: alarm for key, alarm in self._alarms.items() if not alarm.latches}
        self._silenced = set(self._alarms)
        self._paint()

    def _flash(self) -> None:
        self._flashes += 1
        self._paint()
        if (self._is_ringing or self.request.text) and self._flashes % FLASHES_PER_BEEP == 0:
            QApplication.beep()
            QApplication.alert(self.window())

    def _paint(self) -> None:
        is_lit = self._flashes % 2
        self.alarm.say("\n".join(alarm.text for alarm in self._alarms.values()))
        self.alarm.button.setEnabled(self._is_ringing)
        self.alarm.paint(RED, "white", AMBER if is_lit and self._is_ringing else RED)
        self.request.paint(AMBER, "black", "black" if is_lit else AMBER)
