"""Kipp & Zonen SMP pyranometers."""

from drivers.errors import BadReplyError
from drivers.links import LinkSettings, ModbusLink
from drivers.readings import Quality, Reading, Sample
from drivers.registers import decode
from drivers.replies import verified

_TYPE, _MODE, _BATCH = 0, 2, 41
_NORMAL = 1
_OVER_OR_UNDERFLOW = 0b110
_JUST_STARTED = 1 << 3 | 1 << 8  # error and power failure together are harmless
_SCALES = (-1, 0, 1, 2)


class KippZonenSMP:
    link_defaults = LinkSettings("modbus", port=502, baud=19200, parity="even")
    channels = {"irradiance": "W/m^2"}

    def __init__(self, link: ModbusLink) -> None:
        self._link = link

    def connect(self) -> str:
        device_type, _, mode, _, scale = self._link.read(_TYPE, 5, "input")
        # Its type codes are unconfirmed, so it is known by the form of its registers.
        if not (1 <= mode <= 5 and decode([scale], "int16") in _SCALES):
            raise BadReplyError(
                "expected an SMP pyranometer, but its registers are those of another device"
            )
        year, serial = self._link.read(_BATCH, 2, "input")
        identity = f"Kipp & Zonen SMP, type {device_type}, serial {year:02d}{serial:04d}"
        return verified(self._link, identity, device_type >= 100, "an SMP of type 100 or above")

    def read(self) -> Sample:
        # In one request, so that status and scale belong to this very sample.
        mode, status, scale, counts, *_ = self._link.read(_MODE, 8, "input")
        exponent = decode([scale], "int16")
        if exponent not in _SCALES:
            raise BadReplyError(f"its scale factor is {exponent:g}")
        if status & _JUST_STARTED == _JUST_STARTED:
            status &= ~_JUST_STARTED
        if status & _OVER_OR_UNDERFLOW:
            reading = Reading.bad(Quality.OVERLOAD)
        elif status or mode != _NORMAL:
            reading = Reading.bad(Quality.FAULT)
        else:
            reading = Reading(decode([counts], "int16") / 10**exponent)
        return Sample({"irradiance": reading})
