"""The choice of a simulation's speed."""

import math

from PySide6.QtWidgets import QComboBox

_SPEEDS = (1.0, 10.0, 60.0, 300.0, 1000.0, math.inf)
_USUAL = 300.0


class SpeedBox(QComboBox):
    def __init__(self) -> None:
        super().__init__()
        for speed in (*_SPEEDS, _USUAL):
            self.put(speed)

    @property
    def value(self) -> float:
        return float(self.currentData())

    def put(self, speed: float) -> None:
        names = {1.0: "Real time", math.inf: "As fast as possible"}
        name = names.get(speed, f"{speed:g} times real time")
        if self.findData(speed) < 0:
            self.addItem(name, speed)
        self.setCurrentIndex(self.findData(speed))
