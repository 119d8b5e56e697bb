"""The latest readings, large enough to be read from beside the rig."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QSizePolicy, QWidget

from analysis.base.display_units import Units
from analysis.data.channels import CHANNELS
from rig.gui.widgets import GREEN, GREY, RED, Label, column, restyle, row


class Quantity(NamedTuple):
    title: str
    unit: str
    form: str
    source: str = ""  # the raw channel whose quality it may have to go by


def _of_channel(name: str, form: str, source: str = "") -> tuple[str, Quantity]:
    return name, Quantity(CHANNELS[name].label, CHANNELS[name].symbol, form, source)


QUANTITIES = dict(
    [
        _of_channel("irradiance", ".0f"),
        _of_channel("t_in", ".2f"),
        _of_channel("t_out", ".2f", "t_rise"),
        _of_channel("t_plate", ".1f"),
        _of_channel("t_amb", ".1f"),
        _of_channel("mass_flow", "", "volume_flow"),
        ("power", Quantity("Power", "W", ".0f")),
        _of_channel("incidence", ".1f", "stand_angle"),
        _of_channel("wind", ".1f"),
    ]
)
_FLOW_FORMS = {Units.SI: ".4f", Units.US: ".1f"}


class Tile(QFrame):
    def __init__(self, quantity: Quantity) -> None:
        super().__init__()
        self.title, self.value, self.quality = Label(), Label(), Label()
        self._quantity = quantity
        self.setLayout(layout := column(self.title, self.value, self.quality))
        layout.setContentsMargins(4, 3, 4, 3)
        layout.setSpacing(0)
        for label in (self.title, self.value, self.quality):
            label.setAlignment(Qt.AlignmentFlag.AlignCenter)
            label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def read(self, value: float, quality: str, is_live: bool, units: Units) -> None:
        title, unit, form, _ = self._quantity
        shown, is_bad = units.display(unit), math.isnan(value)
        self.title.say(f"{title}, {shown.label}")
        ink = GREY if not is_live else RED if is_bad else "black"
        text = "– – –" if is_bad else f"{shown.of(value):z{form or _FLOW_FORMS[units]}}"
        self.value.say(text, f"font-size: 22pt; font-weight: bold; color: {ink}")
        if not is_live:
            self.quality.say("not live", f"color: {GREY}")
        elif is_bad:
            self.quality.say(f"✖ {quality.upper()}", f"color: {RED}; font-weight: bold")
        else:
            self.quality.say("✔ good", f"color: {GREEN}")
        edge = f"2px solid {RED}" if is_bad and is_live else "2px solid #d0d0d0"
        restyle(self, f"Tile {{ background: white; border: {edge}; border-radius: 4px }}")


class Readings(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.tiles = {name: Tile(quantity) for name, quantity in QUANTITIES.items()}
        self.setLayout(row(*self.tiles.values()))

    def read(
        self, scan: Mapping[str, float], bad: Mapping[str, str], is_live: bool, units: Units
    ) -> None:
        for name, tile in self.tiles.items():
            tile.setVisible(name in scan or not scan)
            quality = bad.get(name) or bad.get(QUANTITIES[name].source, "no reading")
            tile.read(scan.get(name, math.nan), quality, is_live and bool(scan), units)
