"""Setting the lamps, the stand, the bath and the pump by hand. The run checks what is asked."""

from PySide6.QtCore import QLocale, Signal
from PySide6.QtWidgets import QCheckBox, QDoubleSpinBox, QGroupBox, QWidget

from analysis.base.display_units import Units
from procedures.bench import Targets
from rig.gui.widgets import GREY, Label, button, column, row
from rig.remote.messages import RunState

_USUAL_LIGHT = 800.0  # W/m², to start from


class Setting(QWidget):
    """A switch and a value, which keeps its digits in SI until the operator changes it."""

    def __init__(self, title: str, unit: str, decimals: dict[Units, int], least: float = 0) -> None:
        super().__init__()
        self.switch, self.box = QCheckBox(title), QDoubleSpinBox()
        self.si = 0.0
        self._unit, self._decimals, self._units = unit, decimals, Units.SI
        self.box.setRange(least, 99_999)
        self.box.setLocale(QLocale.c())  # as every other number here
        self.box.valueChanged.connect(self._take)
        self.setLayout(row(self.switch, self.box))

    def put(self, si: float, units: Units) -> None:
        shown, self._units = units.display(self._unit), units
        self.box.setDecimals(self._decimals[units])
        self.box.setSingleStep(10.0 ** (1 - self._decimals[units]))
        self.box.setSuffix(f" {shown.label}")
        self.box.setValue(shown.of(si))
        self.si = si

    def _take(self, value: float) -> None:
        self.si = self._units.display(self._unit).in_si(value)


class ManualPanel(QGroupBox):
    applied = Signal(object)

    def __init__(self) -> None:
        super().__init__("Manual control")
        self.pump = Setting("", "kg/s", {Units.SI: 4, Units.US: 1})
        self.bath = Setting("", "°C", dict.fromkeys(Units, 1), -99)
        self.light = Setting("Lamps on, at", "W/m²", dict.fromkeys(Units, 0))
        self.stand = Setting("Incidence angle", "°", dict.fromkeys(Units, 1), -90)
        self.apply = button("Apply", self._apply)
        self._units = Units.SI
        self._settings = self.pump, self.bath, self.light, self.stand
        self.hint = Label("", f"color: {GREY}", wrap=True)
        self._name_the_loop(has_blower=False)
        self.setLayout(layout := column(row(*self._settings, self.apply, None), self.hint))
        layout.setContentsMargins(6, 4, 6, 4)

    def start_from(self, run_state: RunState, targets: Targets | None) -> None:
        now = targets or Targets(20.0, 0.0, 0.0, heat=False)
        self._name_the_loop(run_state.has_blower)
        self.light.switch.setText("Shade open" if run_state.outdoors else "Lamps on, at")
        self.light.box.setVisible(not run_state.outdoors)
        self.light.setVisible("light" in run_state.movable)
        self.stand.setVisible("stand" in run_state.movable)
        values = (
            (now.mass_flow, now.mass_flow or run_state.nominal_flow),
            (now.heat and now.mass_flow, now.t_in),
            (now.irradiance, now.irradiance or _USUAL_LIGHT),
            (now.incidence, now.incidence),
        )
        for setting, (is_on, value) in zip(self._settings, values, strict=True):
            setting.switch.setChecked(bool(is_on))
            setting.put(value, self._units)

    def show_in(self, units: Units) -> None:
        self._units = units
        for setting in self._settings:
            setting.put(setting.si, units)

    def _name_the_loop(self, has_blower: bool) -> None:
        mover, heater = ("blower", "heater") if has_blower else ("pump", "bath")
        self.pump.switch.setText(f"{mover.title()} on, at")
        self.bath.switch.setText(f"{heater.title()} on, inlet at")
        self.hint.setText(
            "Apply interrupts the test and sets these values. The interlocks stay active. The "
            f"lamps and the {heater} need the {mover}. Resume starts the step again."
        )

    def _apply(self) -> None:
        flow, light, angle = (
            s.si * s.switch.isChecked() for s in (self.pump, self.light, self.stand)
        )
        heat = self.bath.switch.isChecked()
        self.applied.emit(Targets(self.bath.si, light, flow, angle, heat=heat))
