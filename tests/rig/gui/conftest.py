"""A window with settings and mailboxes of its own, and an operator's hands."""

import gc

import pytest
from PySide6.QtCore import QEvent, QSettings, Qt
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit, QMessageBox, QPushButton

from rig.gui.window import Window
from rig.remote.client import open_mailboxes
from tests.harness.processes import PATIENCE, eventually


class Hands:
    def __init__(self, qtbot, folder):
        self.window = None
        self._qtbot = qtbot
        self._settings = str(folder / "window.ini")

    def open(self, *run):
        self.window = Window(QSettings(self._settings, QSettings.Format.IniFormat), *run)
        self._qtbot.addWidget(self.window, before_close_func=lambda w: w._close_anyway())
        self.window.show()
        return self.window

    def wait(self, condition):
        self._qtbot.waitUntil(lambda: bool(condition()), timeout=int(1000 * PATIENCE))

    def click(self, text):
        """Wait for a button that shows this text, and can be pressed."""

        def found():
            buttons = self.window.findChildren(QPushButton)
            return [b for b in buttons if text in b.text() and b.isVisible() and b.isEnabled()]

        self.wait(found)
        self.press(found()[-1])

    def press(self, widget):
        self._lay_out()
        assert not widget.size().isEmpty()
        self._qtbot.mouseClick(widget, Qt.MouseButton.LeftButton)

    def type(self, field, text, enter=False):
        field.clear()
        self._qtbot.keyClicks(field, text)
        if enter:
            self._qtbot.keyClick(field, Qt.Key.Key_Return)

    def pick(self, table, row):
        self._lay_out()
        table.scrollToItem(table.item(row, 1))
        place = table.visualItemRect(table.item(row, 1)).center()
        self._qtbot.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=place)

    def choose_file(self, path):
        (dialogue,) = [d for d in self.window.findChildren(QFileDialog) if d.isVisible()]
        assert not dialogue.isModal()
        dialogue.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        dialogue.accept()

    def questions(self):
        return [box for box in self.window.findChildren(QMessageBox) if box.isVisible()]

    def question(self):
        (box,) = self.questions()
        assert not box.isModal()
        return box.text()

    def sees_state(self, words):
        self.wait(lambda: words in self.window.run_view.state.text())

    def _lay_out(self):
        """What has just been shown has no size yet, and a click on it would be lost."""
        for _ in range(5):  # each layout asks the one around it
            QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)


@pytest.fixture
def hands(qtbot, tmp_path, separate_mailboxes):
    gc.disable()  # as the application does: Qt's objects must not be collected in a worker
    yield Hands(qtbot, tmp_path)
    for remote in open_mailboxes():
        remote.stop()
    eventually(lambda: not open_mailboxes())
    gc.collect()  # first, or a worker that is still going might do it
    gc.enable()
