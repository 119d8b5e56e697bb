"""Live readings for the Rig view, taken as `heliorig check` takes them: by reading only."""

from collections.abc import Iterator
from itertools import count

from PySide6.QtCore import QObject, QTimer, Signal

from analysis.base.display_units import Units
from analysis.data.channels import channel_named
from drivers.readings import Quality
from rig.config.job import LoadedRig, LoadedTest
from rig.gui.attachment import running_tests
from rig.gui.rig.editing import Place
from rig.gui.worker import Worker
from rig.live.preflight import Survey, look_at
from rig.simulated_air import AIR
from rig.simulated_specimen import demo_files, usual_specimen
from rig.simulation import SimulationOptions, simulated

PAUSE = 2000  # ms between two looks, in which the rig is free for a test or for `heliorig off`
_HELD = "The readings have stopped, because a test is running on this PC."
_REWIRED = "The readings have stopped, because you changed an instrument or its wiring."


class LiveReadings(QObject):
    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.is_on = False
        self.trouble = ""
        self._rig: LoadedRig | None = None
        self._wiring: object = None  # that the user chose to read; None for a simulation
        self._found: tuple[LoadedRig, Survey] | None = None
        self._looks = count(1)
        self._worker = Worker(self, self.stop)
        self._timer = QTimer(self, singleShot=True, interval=PAUSE)
        self._timer.timeout.connect(self._look)

    @property
    def holds_the_rig(self) -> bool:
        return self._wiring is not None and (self.is_on or self._worker.is_busy)

    @property
    def problems(self) -> list[str]:
        return [f"{problem}." for problem in self._found[1].problems] if self._found else []

    def start(self, rig: LoadedRig, is_real: bool) -> None:
        self.is_on, self.trouble, self._found = True, "", None
        self._rig, self._wiring = rig, _wiring_of(rig) if is_real else None
        self._look()
        self.changed.emit()

    def follow(self, rig: LoadedRig | None) -> None:
        """A half-typed address must never be called, so a change of wiring ends real readings."""
        if self.is_on and rig and self._wiring not in (None, _wiring_of(rig)):
            self.stop(_REWIRED)
        elif self.is_on:
            self._rig, self._found = rig, None
            self._worker.cancel()
            self._look()
            self.changed.emit()

    def stop(self, why: str = "") -> None:
        self.is_on, self.trouble, self._found = False, why, None
        self._worker.cancel()
        self._timer.stop()
        self.changed.emit()

    def texts(self, units: Units) -> dict[Place, str]:
        return dict(_texts(*self._found, units)) if self._found else {}

    def _look(self) -> None:
        self._timer.stop()
        if not (rig := self._rig):
            return
        if self._wiring is None:
            self._worker.do(lambda: _simulate(rig, next(self._looks)), self._take)
        elif running_tests(with_stopped=True):
            self.stop(_HELD)
        else:
            self._worker.do(lambda: (rig, look_at(rig)), self._take)

    def _take(self, found: tuple[LoadedRig, Survey]) -> None:
        self._found = found
        self._timer.start()
        self.changed.emit()


def _wiring_of(rig: LoadedRig) -> object:
    return [(c.name, c.model, c.link, c.arguments, c.options) for c in rig.connections]


def _simulate(real: LoadedRig, session: int) -> tuple[LoadedRig, Survey]:
    test = LoadedTest.of(demo_files(None, False, AIR * bool(real.rig.blower))[0])
    options = SimulationOptions(specimen=usual_specimen(test) or SimulationOptions.specimen)
    with simulated(real, test, options, session) as (_, document):
        rig = LoadedRig.of(real.file, document)
        return rig, look_at(rig)


def _worded(rig: LoadedRig, name: str, value: float, units: Units) -> str:
    if (wire := rig.rig.channels.get(name)) and wire.sensor == "contact":
        return "closed" if value else "open"
    unit = channel_named(name, rig.layout.units[name]).symbol
    if not unit and any(c.role.safe and c.role.channel == name for c in rig.connections):
        return "on" if value else "off"
    return units.text(value, unit, "z.5g")


def _texts(rig: LoadedRig, found: Survey, units: Units) -> Iterator[tuple[Place, str]]:
    shown = {}
    for name, (_, quality) in found.readings.items():
        is_good = quality is Quality.GOOD
        shown[name] = _worded(rig, name, found.values[name], units) if is_good else f"✖ {quality}"
        for tables in (("channels",), ("calibration",), ("limits", "channels")):
            yield (*tables, name), shown[name]
    if flow := shown.get("volume_flow") or shown.get("mass_flow"):
        yield ("flowmeter",), flow
    for station in found.stations:
        reading = shown.get(station.role.channel, "✔ connected")
        trouble = "✖ fault" * bool(station.faults) if station.connected else "✖ no answer"
        yield tuple(station.name.split(".", 1)), trouble or reading
