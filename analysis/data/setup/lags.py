"""The `[lags]` section: what lies between the collector and its readings."""

from typing import Annotated

from pydantic import Field

from analysis.base.quantities import in_unit
from analysis.base.toml import Section

_Volume = Annotated[float, in_unit("m^3"), Field(ge=0)]
_TimeConstant = Annotated[float, in_unit("s"), Field(ge=0, le=600)]


class Lags(Section):
    """What is not stated, the dynamic fit finds from the data."""

    inlet_pipe: _Volume | None = None  # from the sensor to the collector
    outlet_pipe: _Volume | None = None
    t_in: _TimeConstant | None = None
    t_out: _TimeConstant | None = None
    irradiance: _TimeConstant | None = None
