"""The `[flowmeter]` of a rig file: what it measures, where it sits, and how its signal arrives."""

import math
from typing import Annotated, Any, Self

from pydantic import Field, PrivateAttr, model_validator

from analysis.base.errors import InputError
from analysis.base.quantities import in_unit
from analysis.base.toml import Section, one_of
from analysis.base.units import convertible, parse_quantity, split_quantity
from analysis.data.channels import NOZZLE_PRESSURE
from analysis.data.measurement import Nozzle
from analysis.data.setup.columns import MeterPlace
from drivers.pulse_meter import PulseMeter
from rig.config.instruments import ScannerChannel
from rig.config.wiring import Wire

_CURRENT_LOOP = {"shunt", "range"}
_BY_MASS, _BY_PRESSURE = ("coriolis", "thermal"), ("nozzle", "orifice")
_GEOMETRY = {"throat", "duct", "discharge_coefficient"}
_CUT_OFF, _LEAST_CUT_OFF = 0.005, 2.0  # of a transmitter's range; Pa, where that is not known

Diameter = Annotated[float, in_unit("m"), Field(gt=0, le=2)]


class FlowmeterTable(Section):
    """With no `channel`, its flow is a reading of one of the `[sensors]` or `[channels]`."""

    model: Annotated[str, one_of("turbine", "magnetic", "vortex", *_BY_MASS, *_BY_PRESSURE)]
    at: MeterPlace = "inlet"
    channel: ScannerChannel | None = None
    scanner: str | None = None
    k_factor: Any = None
    shunt: Any = None
    range: tuple[str, str] | None = None
    throat: Diameter | None = None
    duct: Diameter | None = None
    discharge_coefficient: Annotated[float, Field(ge=0.3, le=1.05)] | None = None
    _pulses: PulseMeter | None = PrivateAttr(None)
    _wires: dict[str, Wire] = PrivateAttr({})

    @property
    def pulses(self) -> PulseMeter | None:
        return self._pulses

    @property
    def wires(self) -> dict[str, Wire]:
        return self._wires

    @property
    def nozzle(self) -> Nozzle | None:
        if not (self.throat and self.duct and self.discharge_coefficient):
            return None
        approach = math.sqrt(1 - (self.throat / self.duct) ** 4)
        area = self.discharge_coefficient * math.pi / 4 * self.throat**2 / approach
        span = parse_quantity(self.range[1], "Pa") if self.range else 0.0
        return Nozzle(effective_area=area, cut_off=_CUT_OFF * span or _LEAST_CUT_OFF)

    @model_validator(mode="after")
    def _check_geometry(self) -> Self:
        given = self.model_fields_set & _GEOMETRY
        if self.model not in _BY_PRESSURE:
            if given:
                raise InputError(f"{min(given)} is for a nozzle or an orifice")
        elif given != _GEOMETRY or self.k_factor:
            raise InputError(
                "give its throat and duct as diameters, its discharge_coefficient, and no k_factor"
            )
        elif self.throat and self.duct and self.throat >= self.duct:
            raise InputError("the throat must be narrower than the duct")
        elif self.range:
            parse_quantity(self.range[1], "Pa")
        return self

    @model_validator(mode="after")
    def _read_signal(self) -> Self:
        signal = self.model_fields_set & {"k_factor", *_CURRENT_LOOP}
        if self.channel is not None and signal == {"k_factor"}:
            flow = self._flow_in(f"1/({split_quantity(self.k_factor, 'pulse/L')[1]})/s")
            per_unit = parse_quantity(self.k_factor, "1/kg" if flow == "mass_flow" else "1/m^3")
            if not per_unit > 0:
                raise InputError("the k_factor must be above zero")
            self._pulses = PulseMeter(self.channel, per_unit, flow)
        elif self.channel is not None and self.range and signal == _CURRENT_LOOP:
            keys = self.model_dump(include={"channel", "scanner", *signal}, exclude_none=True)
            flow = self._flow_in(split_quantity(self.range[1], "L/min")[1])
            self._wires = {flow: Wire.model_validate({"sensor": "4-20mA", **keys})}
        elif signal or self.channel is not None:
            raise InputError(
                "give its channel, with a k_factor for pulses, or with shunt and range for 4-20 mA"
            )
        return self

    def _flow_in(self, unit: str) -> str:
        if self.model in _BY_PRESSURE:
            return NOZZLE_PRESSURE
        if not convertible(unit, "kg/s"):
            if self.model == "thermal":  # its "m³/h" are of standard air, and so a mass
                raise InputError(
                    "a thermal meter measures a mass: give its range in kg/h. A normal m³ (0 °C) "
                    "is 1.293 kg, and 1 scfm (70 °F) is 2.038 kg/h"
                )
            return "volume_flow"
        if self.model not in _BY_MASS:
            raise InputError(f"a {self.model} meter measures a volume, and its unit is of a mass")
        return "mass_flow"
