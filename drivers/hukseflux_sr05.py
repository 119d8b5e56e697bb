"""Hukseflux SR05 pyranometers. The -PV variant has its registers at an offset."""

from drivers.errors import BadReplyError
from drivers.links import LinkSettings, ModbusLink
from drivers.readings import Reading, Sample
from drivers.registers import decode

_IRRADIANCE, _DIVISORS, _SERIAL = 2, 8, 40
_DIVISOR = 100


class HuksefluxSR05:
    link_defaults = LinkSettings("modbus", port=502, baud=19200, parity="even")
    channels = {"irradiance": "W/m^2"}

    def __init__(self, link: ModbusLink, *, pv_variant: bool = False) -> None:
        self._link = link
        self._base = 0x1000 if pv_variant else 0

    def connect(self) -> str:
        (serial,) = self._link.read(self._base + _SERIAL, 1, "input")
        if self._link.read(self._base + _DIVISORS, 2, "input") != [_DIVISOR, _DIVISOR]:
            raise BadReplyError(
                "expected an SR05 pyranometer, but its registers are those of another device"
            )
        return f"Hukseflux SR05, serial {serial}"

    def read(self) -> Sample:
        words = self._link.read(self._base + _IRRADIANCE, 2, "input")
        return Sample({"irradiance": Reading(decode(words, "int32") / _DIVISOR)})
