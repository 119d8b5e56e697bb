"""Leadshine EM2RS and CS2RS stepper drives, in PR mode."""

from drivers.errors import BadReplyError
from drivers.homing import HomingStand, Motion
from drivers.links import LinkSettings, ModbusLink
from drivers.readings import flagged
from drivers.registers import decode, encode

_PULSES_PER_TURN, _ENABLE, _STATUS, _ALARM = 0x0001, 0x000F, 0x1003, 0x2203
_TRIGGER, _POSITION, _PATH = 0x6002, 0x602C, 0x6200
_ABSOLUTE, _RUN_PATH, _HOME, _QUICK_STOP = 0x0001, 0x10, 0x20, 0x40
_FAULTED, _ENABLED, _RUNNING, _HOMED = 1 << 0, 1 << 1, 1 << 2, 1 << 6
_ALARMS = {
    0: "over-current",
    1: "over-voltage",
    6: "current sensing",
    7: "locked shaft",
    8: "tuning",
    9: "EEPROM",
}


class LeadshineEM2RS(HomingStand):
    """`pulses_per_degree` is of the stand, gears included. `ramp` is in ms per 1000 rpm.

    Homing uses the mode and speeds that are stored in the drive.
    """

    link_defaults = LinkSettings("modbus", port=502, baud=38400)

    def __init__(
        self, link: ModbusLink, *, pulses_per_degree: float, rpm: int = 30, ramp: int = 1000
    ) -> None:
        if not pulses_per_degree or not 0 < rpm <= 6000 or not 0 < ramp <= 0xFFFF:
            raise ValueError("pulses_per_degree, rpm and ramp must be above zero, and in range")
        self._link = link
        self._pulses_per_degree = pulses_per_degree
        self._rpm = rpm
        self._ramp = ramp

    def connect(self) -> str:
        (pulses,) = self._link.read(_PULSES_PER_TURN, 1)
        self._link.read(_PATH, 4)  # another kind of device refuses this
        if not 200 <= pulses <= 51200:
            raise BadReplyError(
                "expected a Leadshine drive, but its registers are those of another device"
            )
        return f"Leadshine drive, {pulses} pulses per turn"

    def _motion(self) -> Motion:
        position = decode(self._link.read(_POSITION, 2), "int32")
        (status,) = self._link.read(_STATUS, 1)
        faults: tuple[str, ...] = ()
        if status & _FAULTED:
            (alarm,) = self._link.read(_ALARM, 1)
            faults = flagged(alarm, _ALARMS) or (f"alarm {alarm:#x}",)
        angle = position / self._pulses_per_degree
        # Disabled, it ignores moves without a word, and its count no longer follows the shaft.
        referenced = bool(status & _HOMED and status & _ENABLED)
        return Motion(angle, bool(status & _RUNNING), referenced, faults)

    def _home(self) -> None:
        self._link.write(_ENABLE, 1)  # it starts disabled
        self._link.write(_TRIGGER, _HOME)

    def _move_to(self, angle: float) -> None:
        position = encode(angle * self._pulses_per_degree, "int32")
        self._link.write(
            _PATH, [_ABSOLUTE, *position, self._rpm, self._ramp, self._ramp, 0, _RUN_PATH]
        )

    def _halt(self) -> None:
        self._link.write(_TRIGGER, _QUICK_STOP)
