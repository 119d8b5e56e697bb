"""What the `[channels]` of an air heater may lack, and what they must have."""

from analysis.base.errors import InputError
from analysis.data.channels import FLOWS, HEAT
from analysis.data.derived import lacks_inlet
from analysis.data.setup.columns import TOO_FEW_TEMPERATURES, Columns, lack_for_heat

TWO_METERS = (
    "mass_flow_out needs another flowmeter at the inlet. Name a meter that stands alone "
    "mass_flow or volume_flow, wherever it sits"
)


def check_channels_suit(columns: Columns, heats_air: bool) -> None:
    """Only air can be drawn from the ambient, and so need no inlet sensor of its own."""
    given, readings = columns.channels.keys(), columns.readings
    if heats_air:
        meters = [getattr(columns, name) for name in FLOWS if name in given]
        if "mass_flow_out" in given and not any(meter.at == "inlet" for meter in meters):
            raise InputError(f"channels: {TWO_METERS}")
    elif lacks_inlet(given) and not (given & set(HEAT) or lack_for_heat(given)):
        raise InputError(f"channels: {TOO_FEW_TEMPERATURES}")
    elif (
        readings.keys() >= {"t_in", "t_amb"} and readings["t_in"].column == readings["t_amb"].column
    ):
        raise InputError("channels: t_in and t_amb name the same column")
