"""Readings ready for analysis, whether from a run's record or a foreign file."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from analysis.base.arrays import Flags, Floats, floats
from analysis.base.errors import InputError
from analysis.base.notices import Notice
from analysis.base.phrases import count
from analysis.data.calibration import Calibration
from analysis.data.channels import (
    NOZZLE_PRESSURE,
    STAGNANT,
    Averaging,
    Channel,
    can_name_a_channel,
    in_words,
    other_scale,
)
from analysis.data.derived import meter_temperature, with_heat
from analysis.data.profile import Profile
from analysis.data.record.corrections import Trail
from analysis.data.setup.columns import is_of_a_dry_collector, lack_for_heat
from analysis.data.setup.fluid import as_air, at_pressure, is_tabulated_at_sea_level
from analysis.data.setup.sections import Setup
from analysis.data.setup.uncertainty import StandardUncertainty
from analysis.physics.fluids import EXTRAPOLATION, Fluid
from analysis.physics.fluids.coolprop import ATMOSPHERE
from analysis.physics.fluids.moist_air import standard_pressure
from analysis.physics.heat import DARK


@dataclass(frozen=True)
class Provenance:
    """Where the readings came from, for the report."""

    files: list[Path] = field(default_factory=list)
    instruments: list[tuple[str, str]] = field(default_factory=list)  # role and identity
    calibrations: dict[str, Calibration] = field(default_factory=dict)
    events: list[tuple[float, str, str]] = field(default_factory=list)  # Unix time, kind, text
    notices: list[Notice] = field(default_factory=list)  # the warnings that bear on the whole run
    trails: list[Trail] = field(default_factory=list)  # of each run, with this analysis's setup
    tilt: float | None = None  # of a run's mount or stand, where its rig file states one
    addresses: list[str] = field(default_factory=list)  # of the instruments; no report shows them

    def joined(self, other: "Provenance") -> "Provenance":
        return Provenance(
            list(dict.fromkeys(self.files + other.files)),
            list(dict.fromkeys(self.instruments + other.instruments)),
            self.calibrations | other.calibrations,
            self.events + other.events,
            list(dict.fromkeys(self.notices + other.notices)),
            self.trails + other.trails,
            other.tilt if self.tilt is None else self.tilt,
            self.addresses + other.addresses,
        )


class Part(NamedTuple):
    """One of several runs, with what its own rig measured and stated."""

    start: float
    end: float
    measured: Mapping[str, Channel]
    uncertainty: Mapping[str, StandardUncertainty]


@dataclass(frozen=True)
class Dataset:
    """`rows` has a column in SI for each channel, with NaN for a missing reading.

    A log also has `time`, in rising seconds; a table of points has none.
    """

    rows: pd.DataFrame
    setup: Setup
    fluid: Fluid
    profile: Profile
    epoch: float | None = None  # the Unix time at which `time` is zero, where that is known
    periods: list[tuple[float, float]] | None = None  # times of the points that a run took
    warnings: list[Notice] = field(default_factory=list)
    measured: Mapping[str, Channel] = field(default_factory=dict)  # read, and not derived
    provenance: Provenance = field(default_factory=Provenance)
    is_local_time: bool = False  # `time` counts from 1970, on a clock whose zone is not known
    has_chosen_periods: bool = False  # by the user, so that nothing has checked them
    parts: Sequence[Part] = ()  # of runs that were joined

    @property
    def is_log(self) -> bool:
        return "time" in self.rows

    @property
    def lack_for_heat(self) -> str:
        """What a log's channels lack to give an efficiency, if they lack anything."""
        return lack_for_heat(self.setup.channels.channels.keys()) if self.setup.channels else ""

    @property
    def is_dry(self) -> bool:
        return is_of_a_dry_collector(self.measured.keys())

    @property
    def working(self) -> Flags:
        """Mark the rows that have flow, light and a heat, and that nothing excludes."""
        rows = self.rows
        working = np.isfinite(floats(rows, "power") + floats(rows, "t_amb"))
        working &= floats(rows, "mass_flow") >= STAGNANT * self.setup.collector.area
        for name, wanted in (("include", 1), ("exclude", 0)):
            working &= floats(rows, name) == wanted if name in rows else True
        return working & (floats(rows, "irradiance") >= DARK)

    @property
    def constants(self) -> list[str]:
        """The channels that the setup states, and that were not logged."""
        return list(self.setup.channels.constants) if self.setup.channels else []

    @property
    def averaged_channels(self) -> dict[str, Channel]:
        """Those that were read, and that each point has the mean of."""
        return {
            name: channel
            for name, channel in self.measured.items()
            if channel.averaging is not Averaging.NONE and can_name_a_channel(name)
        }

    @property
    def switches_the_light(self) -> bool:
        """A run that drives lamps, a shutter or a shade switches them just after a scan."""
        switches = ("shutter",) if "shutter_open" in self.measured else ("lamps", "shade")
        return any(role in switches for role, _ in self.provenance.instruments)

    @property
    def outdoors(self) -> bool:
        return self.setup.site is not None or "diffuse" in self.rows


def without_impossible(
    channel: Channel, values: Floats, area: float, warnings: list[Notice]
) -> Floats:
    """Turn overloads, missing-value codes and other impossible readings into NaN."""
    name, unit, (low, high) = channel.name, channel.unit, channel.possible_range(area)
    impossible = (values < low) | (values > high)
    if channel.is_flag:
        impossible |= (values > 0) & (values < 1)
    if not impossible.any():
        return values
    typical = float(np.quantile(values[impossible], 0.5, method="lower"))
    example = f"{typical:.5g} {channel.symbol}".strip()
    if impossible.sum() > np.isfinite(values).sum() / 2 and name != "diffuse":
        remedy = "Check its unit, column and gain." if unit else "It must be 0 or 1."
        if unit == "degC":
            remedy = f"{remedy} {other_scale(typical)}".strip()
        raise InputError(f"Channel {name} reads about {example}, which cannot be right. {remedy}")
    warnings.append(
        Notice(
            "impossible-readings",
            f"The {in_words(name)} has {count(int(impossible.sum()), 'impossible reading')}, such "
            f"as {example}. Such readings are taken as missing.",
            advice=f"See channel {name}.",
        )
    )
    return np.where(impossible, np.nan, values)


def fluid_at_the_site(
    fluid: Fluid, setup: Setup, measured: Container[str], warnings: list[Notice]
) -> Fluid:
    """A gas is at its stated pressure, or else that of the altitude. A barometer outranks both."""
    site, pressure = setup.site, setup.fluid.pressure
    if pressure is None and site and "altitude" in site.model_fields_set:
        pressure = standard_pressure(site.altitude)
    is_by_volume = any(name in measured for name in ("volume_flow", NOZZLE_PRESSURE))
    is_known = pressure or (setup.heats_air and "air_pressure" in measured)
    if is_by_volume and not is_known and is_tabulated_at_sea_level(fluid, setup.fluid):
        warnings.append(
            Notice(
                "gas-at-sea-level",
                f"The density of {fluid.name} is taken at sea level, since the altitude is not "
                "known. At 1000 m it is 11 % less, and so is the power.",
                advice="Give the pressure in [fluid], or the altitude in [site].",
            )
        )
    if pressure:
        fluid = at_pressure(fluid, setup.fluid, pressure)
    return as_air(fluid, setup.fluid, pressure or ATMOSPHERE) if setup.heats_air else fluid


def tabulate(
    readings: Mapping[str, Floats], fluid: Fluid, meter_at: str, warnings: list[Notice]
) -> pd.DataFrame:
    """Add what follows from the readings. `power` is NaN in a row that cannot be trusted."""
    rows = with_heat(readings, fluid, meter_at)
    if "irradiance" not in rows:
        rows["irradiance"] = rows["beam"] + rows.get("diffuse", 0.0)
    elif "diffuse" not in rows and "beam" in rows:
        rows["diffuse"] = rows["irradiance"] - rows["beam"]

    tables = [("heat capacity", fluid.heat_capacity, rows["t_mean"])]
    if "mass_flow" not in readings and fluid.density:
        tables.append(("density", fluid.density, meter_temperature(rows, meter_at)))
    for what, table, temperature in tables:
        low, high = table.temperature[0], table.temperature[-1]
        beyond = np.maximum(low - temperature, temperature - high)
        if (beyond > 0).any():
            known = f"The {what} of {fluid.name} is known from {low:.0f} to {high:.0f} °C"
            reach = min(np.nanmax(beyond), EXTRAPOLATION)
            warnings.append(
                Notice(
                    "fluid-extrapolated",
                    f"{known}, and was extrapolated by up to {np.ceil(reach):.0f} K.",
                )
            )
        if lost := int((beyond > EXTRAPOLATION).sum()):
            warnings.append(
                Notice(
                    "beyond-fluid-table",
                    f"The {what} of {fluid.name} is not known at the temperature of "
                    f"{count(lost, 'row')}. Such rows are left out.",
                )
            )
    return pd.DataFrame(rows, copy=False)
