"""Pages that work on from a result: its comparison with another, and its annual yield."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QCheckBox, QComboBox, QLayout, QLineEdit, QWidget

from analysis.base.display_units import Units
from analysis.base.errors import InputError
from analysis.base.files import replacing
from analysis.collectors import annual_yield, compare
from analysis.findings import data_of
from analysis.report.annual import annual_blocks
from analysis.report.blocks import Block, Items, Text
from analysis.report.ratings import comparison_lines
from analysis.result import Result
from rig.gui.review.sheet import Sheet, png_of
from rig.gui.widgets import (
    ACROSS,
    RED,
    Label,
    button,
    choose,
    choose_new,
    column,
    holder,
    path_in,
    row,
    splitter,
)
from rig.gui.worker import Worker

_RESULTS = "Results and data sheets (*.json *.toml);;All files (*)"
_SKIES = {"isotropic": "Isotropic", "hay-davies": "Hay and Davies", "perez": "Perez"}
_TEMPERATURES = 30.0, 50.0, 70.0, 90.0  # °C
_NUMBER = re.compile(r"[-+]?\d+(\.\d*)?")


class Answer(NamedTuple):
    blocks: list[Block]
    warnings: Sequence[str]
    png: bytes


Question = Callable[[Result, Units], Answer]


class Picture(QWidget):
    """As large as there is room for."""

    def __init__(self) -> None:
        super().__init__()
        self.png, self._pixmap = b"", QPixmap()
        self.setMinimumSize(200, 100)

    def set(self, png: bytes) -> None:
        self.png, self._pixmap = png, QPixmap()
        self._pixmap.loadFromData(png)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:  # noqa: N802 - Qt's name
        if not self._pixmap.isNull():
            ratio, whole = self.devicePixelRatioF(), Qt.AspectRatioMode.KeepAspectRatio
            smooth = Qt.TransformationMode.SmoothTransformation
            fitted = self._pixmap.scaled(self.size() * ratio, whole, smooth)
            fitted.setDevicePixelRatio(ratio)
            with QPainter(self) as painter:
                painter.drawPixmap(0, 0, fitted)


class StudyPage(QWidget):
    """A question is asked again when the result or the units change, so no answer is stale."""

    def __init__(self, name: str, action: str, placeholder: str) -> None:
        super().__init__()
        self.sheet, self.picture, self.message = Sheet(placeholder), Picture(), Label(wrap=True)
        self.start = button(action, self._start)
        self.start.setStyleSheet("font-weight: bold")
        self._save = button("Save the figure…", self._choose_picture)
        self._save.setEnabled(False)
        self._name = name
        self._result: Result | None = None
        self._question: Question | None = None
        self._units = Units.SI
        self._worker = Worker(self, self._fail)

    def take(self, result: Result, is_revision: bool) -> None:
        self._result, self._question = result, self._question if is_revision else None
        self._ask()

    def show_in(self, units: Units) -> None:
        self._units = units
        self._ask()

    def _read_form(self) -> Question:
        raise NotImplementedError

    def _lay_out(self, *form: QLayout) -> None:
        figure = column(self.picture, row(None, self._save))
        figure.setStretch(0, 1)
        halves = splitter(f"review {self._name}", ACROSS, (self.sheet, 6), (holder(figure), 5))
        self.setLayout(layout := column(*form, self.message, halves))
        layout.setStretch(len(form) + 1, 1)

    def _start(self) -> None:
        try:
            self._question = self._read_form()
        except InputError as error:
            self._question = None
            self._ask()
            self._fail(str(error))
        else:
            self._ask()

    def _ask(self) -> None:
        self._worker.cancel()
        self._show(Answer([], [], b""))
        if self._result and self._question:
            self.message.say("Calculating…")
            self._worker.do(partial(self._question, self._result, self._units), self._show)

    def _show(self, answer: Answer) -> None:
        warnings = [self._units.converted(text) for text in answer.warnings]
        listed: list[Block] = [Text("subheading", "Warnings"), Items("list", warnings)]
        self.sheet.set([*answer.blocks, *listed * bool(warnings)])
        self.picture.set(answer.png)
        self._save.setEnabled(bool(answer.png))
        self.message.say("⚠ Read the warnings below the tables." * bool(warnings))

    def _fail(self, why: str) -> None:
        self.message.say(f"✖ {self._units.converted(why)}", f"font-weight: bold; color: {RED}")

    def _choose_picture(self) -> None:
        def save(path: Path) -> None:
            try:
                with replacing(path) as draft:
                    draft.write_bytes(png)
            except (InputError, OSError) as error:
                self._fail(str(error))
            else:
                self.message.say(f"✔ Wrote {path}.")

        png = self.picture.png
        choose_new(self, "Save the figure", Path(self._name), {".png": "Picture"}, save)


class ComparePage(StudyPage):
    def __init__(self) -> None:
        advice = "Choose a run, a result.json or a data sheet (.toml), and press Compare."
        super().__init__("comparison", "Compare", advice)
        self.other = QLineEdit(placeholderText="A run's folder, a result.json or a data sheet")
        self.same_sensors = QCheckBox("Both tests used the same sensors")
        self.same_sensors.setToolTip("Their calibration errors then cancel in the difference.")
        self.other.returnPressed.connect(self._start)
        run = button("Choose a run…", lambda: choose(self, "Compare with", None, self._put))
        file = button("Choose a file…", lambda: choose(self, "Compare with", _RESULTS, self._put))
        title = Label("Compare this test (A) with (B)")
        self._lay_out(row(title, self.other, run, file, self.same_sensors, self.start))

    def _put(self, path: Path) -> None:
        self.other.setText(str(path))

    def _read_form(self) -> Question:
        if (other := path_in(self.other)) is None:
            raise InputError("Choose the result or the data sheet to compare with.")
        return partial(_comparison, other=other, same_sensors=self.same_sensors.isChecked())


class YieldPage(StudyPage):
    def __init__(self) -> None:
        super().__init__("yield", "Calculate", "Choose a weather file, and press Calculate.")
        self.weather = QLineEdit(placeholderText="An EPW, TMY2, TMY3, PVGIS or NSRDB file")
        self.tilt = QLineEdit(placeholderText="the latitude")
        self.azimuth = QLineEdit(placeholderText="facing the equator")
        self.temperatures = QLineEdit(self._listed(_TEMPERATURES))
        self.basis, self.sky, self._unit = QComboBox(), QComboBox(), Label("°C")
        self.basis.addItem("Inlet temperatures", False)
        self.basis.addItem("Mean fluid temperatures", True)
        for key, title in _SKIES.items():
            self.sky.addItem(title, key)
        browse = button(
            "Choose a weather file…",
            lambda: choose(self, "Open a weather file", "All files (*)", self._put),
        )
        plane = Label("Tilt (°)"), self.tilt, Label("Azimuth (°, south is 180)"), self.azimuth
        fluid = self.basis, self.temperatures, self._unit
        self._lay_out(
            row(Label("Weather file"), self.weather, browse),
            row(*plane, *fluid, Label("   Sky model"), self.sky, self.start),
        )

    def show_in(self, units: Units) -> None:
        """The typed temperatures keep their meaning. Unreadable ones would not, so they go."""
        try:
            celsius = self._celsius()
        except InputError:
            celsius = []
        super().show_in(units)
        self.temperatures.setText(self._listed(celsius))
        self._unit.setText(units.label("°C"))

    def _put(self, path: Path) -> None:
        self.weather.setText(str(path))

    def _listed(self, celsius: Sequence[float]) -> str:
        return ", ".join(f"{self._units.display('°C').of(value):z.5g}" for value in celsius)

    def _celsius(self) -> list[float]:
        # A comma between digits may be a decimal one, and so is refused.
        entries = re.split(r"\s*;\s*|,?\s+", self.temperatures.text().strip(" ,;"))
        return [self._units.display("°C").in_si(_number(e, "temperature")) for e in entries if e]

    def _read_form(self) -> Question:
        if (weather := path_in(self.weather)) is None:
            raise InputError("Choose a weather file.")
        angles = {"tilt": self.tilt.text().strip(), "azimuth": self.azimuth.text().strip()}
        options = {
            "temperatures": self._celsius(),
            "at_mean": self.basis.currentData(),
            "sky_model": self.sky.currentData(),
            **{name: _number(text, name) for name, text in angles.items() if text},
        }
        return partial(_year, weather=weather, options=options)


def _comparison(result: Result, units: Units, other: Path, same_sensors: bool) -> Answer:
    from analysis.report.figures.comparison import overlay

    found = compare(result, other, same_sensors=same_sensors)
    text = Text("code", "\n".join(comparison_lines(found, units)))
    return Answer([text], found.warnings, png_of(partial(overlay, found, units), 3.6))


def _year(result: Result, units: Units, weather: Path, options: dict[str, object]) -> Answer:
    from analysis.report.figures.annual import annual
    from analysis.report.figures.style import YIELD_HEIGHT

    found = annual_yield(result, weather, tubes=data_of(result).setup.analysis.tubes, **options)
    png = png_of(partial(annual, found, units), YIELD_HEIGHT)
    return Answer(list(annual_blocks(found, units)), found.warnings, png)


def _number(text: str, name: str) -> float:
    if not _NUMBER.fullmatch(text):
        raise InputError(
            f"The {name} '{text}' is not a number. Use a decimal point and no unit. In a list, "
            "put a comma and a space between the numbers."
        )
    return float(text)
