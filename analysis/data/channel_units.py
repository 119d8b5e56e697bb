"""The unit in which a channel's readings are shown."""

from analysis.base.display_units import DisplayUnit, Units
from analysis.data.channels import Channel

DIFFERENCE = "Δ°F"  # in a table, no sentence says that a figure in °F is a difference


def shown_unit(name: str, unit: str, units: Units, is_air: bool) -> DisplayUnit:
    """`unit` is the one that the channel is recorded in. It stays where there is no US one."""
    # Electricity is in watts everywhere, and a user's own channel in K may be no difference.
    if units is Units.SI or name == "electrical_power" or unit == "K":
        return DisplayUnit(unit)
    symbol = Channel(name, name, unit).symbol
    if (name, symbol) == ("air_pressure", "Pa"):
        return units.display("Pa absolute")
    if is_air and symbol == "m³/s":
        return units.display("m³/s of air")
    shown = units.display(symbol)
    if symbol == "K":
        return DisplayUnit(DIFFERENCE, shown.size)
    return DisplayUnit(unit) if shown.label == symbol else shown
