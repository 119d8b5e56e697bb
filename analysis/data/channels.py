"""The table of channels. Readers, points, uncertainty, exports, report and window all go by it."""

import math
import re
from collections.abc import Container
from difflib import get_close_matches
from enum import Enum, auto
from typing import NamedTuple


class Averaging(Enum):
    MEAN = auto()
    MAGNITUDE = auto()  # east of normal counts as west does
    DIRECTION = auto()  # 359° and 1° give 0°
    NONE = auto()  # it marks rows, and reaches no point


class Channel(NamedTuple):
    name: str
    label: str
    unit: str  # as Pint writes it. With none, and a range of 0 to 1, it is a flag
    low: float = -math.inf
    high: float = math.inf
    averaging: Averaging = Averaging.MEAN

    @property
    def is_flag(self) -> bool:
        return (self.unit, self.low, self.high) == ("", 0, 1)

    @property
    def symbol(self) -> str:
        """The unit as a reader sees it."""
        return _SYMBOLS.get(self.unit, self.unit.replace("^2", "²").replace("^3", "³"))

    @property
    def difference_unit(self) -> str:
        return "delta_degC" if self.unit == "degC" else self.unit

    def possible_range(self, area: float) -> tuple[float, float]:
        scale = area if self.name in _PER_AREA else 1
        return self.low * scale, self.high * scale


SHARE = "dimensionless"  # the unit of what may also be given in %
_SYMBOLS = {"degC": "°C", "delta_degC": "K", "deg": "°", SHARE: ""}
_FLUID = "degC", -70, 650
_LIGHT = "W/m^2", -50, 3000  # thermopiles read a little under zero at night
_ANGLE = "deg", -180, 180, Averaging.MAGNITUDE

CHANNELS = {
    row.name: row
    for row in (
        Channel("t_in", "Inlet", *_FLUID),
        Channel("t_out", "Outlet", *_FLUID),
        Channel("t_mean", "Mean of the fluid", *_FLUID),
        Channel("t_rise", "Rise", "delta_degC", -300, 300),
        Channel("t_amb", "Ambient", "degC", -70, 65),
        Channel("t_plate", "Plate", *_FLUID),
        Channel("irradiance", "Irradiance", *_LIGHT),
        Channel("beam", "Beam, in the plane", *_LIGHT),
        Channel("diffuse", "Diffuse, in the plane", *_LIGHT),
        Channel("long_wave", "Long-wave", "W/m^2", 40, 1000),  # incoming, and not the net signal
        Channel("mass_flow", "Mass flow", "kg/s", -0.05, 1),
        Channel("volume_flow", "Volume flow", "m^3/s", -0.01, 0.2),  # wide enough for air
        Channel("mass_flow_out", "Mass flow at the outlet", "kg/s", -0.05, 1),
        Channel("pressure_drop", "Pressure drop", "Pa", -1e3, 1e6),
        Channel("power", "Power", "W", -20000, 20000),
        Channel("efficiency", "Efficiency", SHARE, -3, 3),
        Channel("electrical_power", "Electrical power", "W", -50, 1000),
        Channel("wind", "Wind", "m/s", -1, 75),
        Channel("air_pressure", "Air pressure", "Pa", 45e3, 110e3),
        Channel("humidity", "Relative humidity", "%", 0, 105),  # sensors read over 100 in fog
        Channel("dew_point", "Dew point", "degC", -80, 45),
        Channel("incidence", "Incidence", *_ANGLE),
        Channel("incidence_transversal", "Transversal", *_ANGLE),
        Channel("incidence_longitudinal", "Longitudinal", *_ANGLE),
        Channel("boosters", "Mirrors", "", 0, 1),
        Channel("covered", "Covered", "", 0, 1),
        Channel("include", "Include", "", 0, 1, Averaging.NONE),
        Channel("exclude", "Exclude", "", 0, 1, Averaging.NONE),
    )
}
# What a sentence calls the channels whose label is too short to stand in one.
_IN_SENTENCES = {
    "t_in": "inlet temperature",
    "t_out": "outlet temperature",
    "t_mean": "mean fluid temperature",
    "t_rise": "temperature rise",
    "t_amb": "ambient temperature",
    "t_plate": "absorber plate temperature",
    "beam": "beam irradiance",
    "diffuse": "diffuse irradiance",
    "long_wave": "long-wave irradiance",
    "wind": "wind speed",
    "incidence": "incidence angle",
    "incidence_transversal": "transversal incidence angle",
    "incidence_longitudinal": "longitudinal incidence angle",
}
# The columns that heliorig's own tables have beside the channels.
_WORKED_OUT = re.compile(
    r"time|utc|sitting|step|elapsed|start|end|power|efficiency|residual|outlier|weight|used|fits"
    r"|reasons|defect|disagreement|capacity_rate|unfocused|weather_gain|collector_turned"
    r"|bad_readings|.*_quality|.*_raw"
)
FLOWS = ("mass_flow", "volume_flow")
NOZZLE_PRESSURE = "flow_pressure"  # the difference across a rig's nozzle or orifice
_PER_AREA = (*FLOWS, "mass_flow_out", "power", "electrical_power")  # their ranges are for each m²
HEAT = ("power", "efficiency")  # what a published table gives in place of an outlet or a flow
LIGHT = ("irradiance", "beam", "diffuse")
PLANES = ("incidence_longitudinal", "incidence_transversal")
TURNED = "collector_turned"  # a run's record of whether it was, by 90° in its own plane
FLUID_TEMPERATURES = ("t_in", "t_out", "t_mean", "t_rise")

STAGNANT = 2e-4  # kg/(s·m²), a hundredth of the standard flow; below this the pump is off


def in_words(name: str) -> str:
    """Return what a sentence calls a channel or another input, such as "inlet temperature"."""
    if name in CHANNELS:
        return _IN_SENTENCES.get(name, CHANNELS[name].label.lower())
    words = name.removeprefix("t_").replace("_", " ")
    return f"{words} temperature" if name.startswith("t_") else words


def other_scale(celsius: float) -> str:
    """Ask about the scale in which a doubtful temperature would be an ordinary one."""
    if celsius < -150:
        return "Are the values in °C?"
    if 40 < celsius < 450:
        return f"Are the values in {'°F' if celsius < 240 else 'kelvin'}?"
    return ""


# A rig or a record may hold these in a unit of its own, even as a bare signal in volts.
IN_ANY_UNIT = (
    *("pressure_drop", "electrical_power", "mass_flow_out"),
    *("air_pressure", "humidity", "dew_point"),
)
UNFOCUSED = "unfocused"  # the column that keeps the diffuse light


def channel_named(name: str, unit: str = "") -> Channel:
    """Return the table's row, or make one for a user's own channel that is stated in `unit`.

    A name that starts with t_ is a temperature. Any other keeps the unit that it is stated in.
    """
    if name in CHANNELS:
        return CHANNELS[name]
    if name.startswith("t_") or unit == "degC":
        return Channel(name, name, *_FLUID)
    is_angle = unit in ("deg", "°", "degree", "degrees")
    return Channel(name, name, unit, averaging=Averaging.DIRECTION if is_angle else Averaging.MEAN)


def can_name_a_channel(name: str) -> bool:
    return bool(re.fullmatch(r"[a-z][a-z0-9_]*", name)) and not is_worked_out(name)


def is_worked_out(name: str) -> bool:
    return bool(_WORKED_OUT.fullmatch(name))


def is_misspelt(name: str, others: Container[str]) -> bool:
    """It is much like the name of a channel that is not among the `others`."""
    absent = [known for known in ("time", *CHANNELS) if known not in others]
    return bool(get_close_matches(name, absent, cutoff=0.8))
