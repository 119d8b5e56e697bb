"""Make the pictures of walkthrough.md and rig-view.md, by doing what the walkthrough says.

    python docs/make_pictures.py

It needs `pdftoppm`, and takes about two minutes. Only simulated instruments are used.
"""

import os
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from PIL import Image
from PySide6.QtCore import QSettings
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog, QLabel, QLineEdit, QScrollArea

from rig.gui.app import application
from rig.gui.window import Window

PICTURES = Path(__file__).resolve().parent / "pictures"
SHOWN_FOLDER = "C:/Solar"  # in place of the temporary one
COLOURS = 64
PATIENCE = 600.0  # s
RIG = {
    ("channels", "t_amb"): {"channel": "104"},
    ("uncertainty",): {"t_in": "0.05 K", "t_out": "0.05 K", "t_amb": "0.25 K"}
    | {"irradiance": "1.5 %", "mass_flow": "0.5 %", "area": "0.2 %", "heat_capacity": "0.1 %"},
    ("report",): {"laboratory": "Example Solar Laboratory", "address": "1 Sample Road, Anytown"},
}
CALIBRATION = {"polynomial": "-0.03, 1.0004", "certificate": "C-0417", "due": "2040-04-17"}
TEST = {
    "collector.name": "Example flat plate",
    "collector.manufacturer": "Example Collectors Ltd",
    "collector.model": "FP-200",
    "collector.serial_number": "0042",
    "collector.description": "Single glass cover, selective absorber, mineral wool",
    "report.client": "Example Collectors Ltd",
    "report.reference": "R-001",
    "report.tested_by": "The test engineer",
    "report.authorised_by": "The laboratory manager",
}


class Walk:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.window = Window(QSettings(str(folder / "window.ini"), QSettings.Format.IniFormat))
        self.window.resize(1366, 700)  # a 1366×768 screen, less its task bar and the title
        self.window.show()

    def describe_the_rig(self) -> None:
        view = self.window.rig_view
        self.window.tabs.setCurrentIndex(3)
        (lab := self.folder / "lab").mkdir()
        view.new.click()
        dialogue = self.window.findChild(QFileDialog)
        dialogue.findChild(QLineEdit, "fileNameEdit").setText(str(lab))
        dialogue.accept()
        view.parts.choose(("channels", "wind"))
        view.form.lines["shunt"].editor.setText("250")
        wait(view.form.lines["shunt"].remark.text)
        self.picture("rig-mistake")
        view.form.lines["shunt"].editor.setText("250 ohm")
        for place, entries in RIG.items():
            view.parts.choose(place)
            self.enter(entries)
        view.kind.setCurrentText("Calibration")
        view.add.click()
        self.enter(CALIBRATION)
        wait(view.read.isEnabled)
        view.save.click()
        wait(view.read.isEnabled)
        view.read.click()
        wait(lambda: view.parts.rows["channels", "t_in"].text(2))
        self.picture("rig-calibration")
        view.read.click()

    def commission(self) -> None:
        view = self.window.rig_view
        page = view.commissioning
        view.pages.setCurrentWidget(page)
        wait(page.begin.isEnabled)
        page.begin.click()
        yes = page.answers["yes"]
        wait(lambda: yes.isVisible() and yes.isEnabled())
        self.picture("rig-commissioning")
        while page.is_running:
            wait(lambda: (yes.isVisible() and yes.isEnabled()) or not page.is_running)
            yes.click()

    def test(self) -> None:
        window, start = self.window, self.window.start_view
        window.rig_view.use.click()
        for name in ("incidence", "transient"):
            start.form.editors[f"tests.{name}"].setChecked(False)
        start.form.editors["collector.kind"].setCurrentText("flat-plate")
        for path, text in TEST.items():
            start.form.editors[path].setText(text)
        start.folder.setText(str(self.folder / "lab" / "rehearsal"))
        wait(start.start.isEnabled)
        self.picture("start")
        start.findChild(QScrollArea).ensureWidgetVisible(start.form.editors["report.deviations"])
        self.picture("start-identity")
        start.start.click()
        wait(lambda: window.run.status and window.run.status.steps_done >= 13)
        self.picture("run")
        wait((self.folder / "lab" / "rehearsal" / "truth.json").exists)
        wait(lambda: window.run.is_over)

    def report(self) -> None:
        view, run = self.window.review_view, self.folder / "lab" / "rehearsal"
        self.window.run_view.reviewing.emit()
        wait(view.write.isEnabled)
        self.picture("review")
        page = ["pdftoppm", "-png", "-r", "70", "-singlefile", run / "report.pdf"]
        subprocess.run([*page, PICTURES / "report"], check=True)
        shrink(PICTURES / "report.png")

    def enter(self, entries: dict[str, str]) -> None:
        for key, text in entries.items():
            self.window.rig_view.form.lines[key].editor.setText(text)

    def picture(self, name: str) -> None:
        QTest.qWait(300)
        widgets = [*self.window.findChildren(QLineEdit), *self.window.findChildren(QLabel)]
        naming = {widget: widget.text() for widget in widgets if str(self.folder) in widget.text()}
        for widget, text in naming.items():
            widget.blockSignals(True)
            widget.setText(text.replace(str(self.folder), SHOWN_FOLDER))
        self.window.grab().save(str(PICTURES / f"{name}.png"))
        for widget, text in naming.items():
            widget.setText(text)
            widget.blockSignals(False)
        shrink(PICTURES / f"{name}.png")


def shrink(path: Path) -> None:
    small = Image.open(path).convert("RGB").quantize(COLOURS, Image.Quantize.FASTOCTREE)
    small.save(path, optimize=True)


def wait(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + PATIENCE
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError("The window did not get as far as the walkthrough says.")
        QTest.qWait(1)
        time.sleep(0.02)  # which lets the window's other threads work


def main() -> None:
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    PICTURES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder, application():
        os.environ["TMPDIR"] = tempfile.tempdir = folder  # so that no other test is offered
        walk = Walk(Path(folder).resolve())
        walk.describe_the_rig()
        walk.commission()
        walk.test()
        walk.report()
        walk.window.close()


if __name__ == "__main__":
    main()
