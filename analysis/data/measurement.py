"""From a rig's raw readings to physical values, for a live scan and its record alike."""

from collections.abc import Mapping
from typing import Self

import numpy as np
from pydantic import model_validator

from analysis.base.arrays import Flags, Floats
from analysis.base.errors import InputError
from analysis.base.toml import Section
from analysis.base.units import conversion, convertible
from analysis.data.calibration import Calibration, check_calibrations
from analysis.data.channels import (
    CHANNELS,
    IN_ANY_UNIT,
    NOZZLE_PRESSURE,
    PLANES,
    TURNED,
    Channel,
    channel_named,
)
from analysis.data.derived import complete_temperatures, density_in, meter_temperature, with_inlet
from analysis.data.mount import MountGeometry, sun_direction
from analysis.data.setup.columns import MeterPlace
from analysis.data.setup.sections import Site
from analysis.data.stand import StandGeometry
from analysis.data.thermometers import Coefficients
from analysis.physics.air_heat import nozzle_flow
from analysis.physics.fluids import Fluid
from analysis.physics.geometry import SunPosition

SAME_SENSOR = 3.0  # the most by which a certificate's ohms can multiply a sensor's nominal ones


class Nozzle(Section):
    """A nozzle or an orifice, whose pressure difference gives the flow."""

    effective_area: float  # m²
    cut_off: float  # Pa; the root would make a flow of the transmitter's zero error


class Measurement(Section):
    units: dict[str, str]  # of each channel, once scaled
    scales: dict[str, tuple[float, float]] = {}  # gain and offset, for signals stored in volts
    thermometers: dict[str, Coefficients] = {}  # for temperatures stored in ohms
    # A thermopile's sensitivity: its share per K, and the mean temperature at which it is stated.
    thermopile: tuple[float, float] | None = None
    calibration: dict[str, Calibration] = {}
    stand: StandGeometry | None = None
    meter_at: MeterPlace = "inlet"
    nozzle: Nozzle | None = None
    site: Site | None = None
    mount: MountGeometry | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_calibrations(self.calibration, self.units, self.thermometers)
        for name, calibration in self.calibration.items():
            new = calibration.thermometer
            wired = new and self.thermometers[name].thermometer
            if new and wired and not 1 / SAME_SENSOR < new.nominal / wired.nominal < SAME_SENSOR:
                raise InputError(
                    f"calibration.{name}: these coefficients are for a sensor of {new.nominal:.0f} "
                    f"ohms, but {name} has {wired.nominal:.0f}"
                )
        return self

    @property
    def channels(self) -> dict[str, Channel]:
        """What is read, or follows from the mount's geometry alone."""
        names = [*self.units, *["beam"] * ("beam_normal" in self.units)]
        names += ["mass_flow"] * bool(self.nozzle)
        names += ["incidence"] * bool(self.stand or self.mount)
        units = {self._name_in_analysis(name): self.units.get(name, "") for name in names}
        return {name: channel_named(name, unit) for name, unit in units.items()}

    def for_analysis(self, values: Mapping[str, Floats]) -> dict[str, Floats]:
        """Return physical values in the units of the table of channels."""
        found = {self._name_in_analysis(name): one for name, one in values.items()}
        for name in self.in_other_units & found.keys():
            to_table = conversion(self.units[name], CHANNELS[name].unit)
            found[name] = to_table.scale * found[name] + to_table.offset
        return found

    @property
    def in_other_units(self) -> set[str]:
        return {n for n in IN_ANY_UNIT if self.units.get(n) not in (None, CHANNELS[n].unit)}

    def _name_in_analysis(self, name: str) -> str:
        """A signal that is not what its name says is a channel of the user's own."""
        is_signal = name in self.in_other_units and not convertible(
            self.units[name], CHANNELS[name].unit
        )
        return f"{name}_signal" if is_signal else name

    def with_coefficients(self, calibrations: Mapping[str, Calibration]) -> dict[str, Calibration]:
        """Add the rig file's coefficients for each thermometer that has none in `calibrations`."""
        completed = dict(calibrations)
        for name, wired in self.thermometers.items():
            if not (calibration := completed.get(name) or Calibration()).thermometer:
                completed[name] = calibration.model_copy(update=dict(wired))
        return completed

    def physical(
        self, raw: Mapping[str, Floats], fluid: Fluid, tubes: str = "sloping"
    ) -> dict[str, Floats]:
        """Scale and calibrate each channel, and add the incidence that the stand's angle gives."""
        values = self._indicated(raw)
        for name, calibration in self.calibration.items():
            values[name] = calibration.correct(values[name], self.units[name])
        turbine = self.calibration.get("volume_flow")
        if turbine and (turbine.k_factor or turbine.k_curve):
            frequency, k_factor = values["flow_frequency"], np.asarray(turbine.k_factor)
            if turbine.k_curve and not turbine.k_factor:
                k_factor = turbine.k_curve.k_factor(frequency, self._viscosity(values, fluid))
            is_hum = raw["volume_flow"] == 0  # a frequency that the run knew for no flow
            values["volume_flow"] = np.where(is_hum, 0.0, frequency / k_factor)
        if self.nozzle:
            values["mass_flow"] = self._through(self.nozzle, values, fluid)
        if self.stand:
            values |= self.stand.incidences(values["stand_angle"], tubes)
        if self.site and self.mount:
            values |= _under_the_sky(values, self.site, self.mount, tubes)
        if TURNED in values:
            values |= _as_turned(values)
        return values

    def beyond_calibration(self, raw: Mapping[str, Floats], fluid: Fluid) -> dict[str, Flags]:
        """Mark, for each calibrated channel, the readings that its table does not reach."""
        indicated, beyond = self._indicated(raw), {}
        for name, calibration in self.calibration.items():
            if calibration.k_curve:
                viscosity = self._viscosity(self.physical(raw, fluid), fluid)
                beyond[name] = calibration.k_curve.outside(raw["flow_frequency"], viscosity)
            else:
                beyond[name] = calibration.outside(indicated[name], self.units[name])
        return beyond

    def _indicated(self, raw: Mapping[str, Floats]) -> dict[str, Floats]:
        scaled = {name: gain * raw[name] + offset for name, (gain, offset) in self.scales.items()}
        values = {**raw, **scaled}
        for name, calibration in self.with_coefficients(self.calibration).items():
            if calibration.thermometer:
                values[name] = calibration.thermometer.celsius(raw[name])
        if self.thermopile:
            coefficient, stated_at = self.thermopile
            t_mean = complete_temperatures(values)[0]["t_mean"]
            values["t_rise"] = values["t_rise"] / (1 + coefficient * (t_mean - stated_at))
        return values

    def _through(self, nozzle: Nozzle, values: Mapping[str, Floats], fluid: Fluid) -> Floats:
        difference = values[NOZZLE_PRESSURE]
        difference = np.where(difference < nozzle.cut_off, 0.0, difference)
        temperature = meter_temperature(with_inlet(values, fluid), self.meter_at)
        density = density_in(values, fluid, temperature)
        return nozzle_flow(difference, nozzle.effective_area) * np.sqrt(density)

    def _viscosity(self, values: Mapping[str, Floats], fluid: Fluid) -> Floats:
        """Return m²/s at the flowmeter."""
        if fluid.viscosity is None or fluid.density is None:
            raise InputError(
                f"A k_curve needs the viscosity of {fluid.name}: add a [fluid.viscosity] table."
            )
        temperature = meter_temperature(with_inlet(values, fluid), self.meter_at)
        return fluid.viscosity(temperature) / fluid.density(temperature)


def _as_turned(values: Mapping[str, Floats]) -> dict[str, Floats]:
    """Turning the collector swaps its planes. While nobody knows how it lies, neither is known."""
    turned = values[TURNED]
    return {
        own: np.select([turned == 0, turned == 1], [values[own], values[other]], np.nan)
        for own, other in (PLANES, PLANES[::-1])
    }


def _under_the_sky(
    values: Mapping[str, Floats], site: Site, mount: MountGeometry, tubes: str
) -> dict[str, Floats]:
    """Return the sun's angles, and the light on the collector: a shade may spare the sensors."""
    sun = sun_direction(site, values["utc"])
    angles, (zenith, azimuth) = mount.incidences(sun, values, tubes), SunPosition.of(sun)
    light = {name: values[name] for name in ("irradiance", "beam", "diffuse") if name in values}
    if "beam_normal" in values:
        light["beam"] = values["beam_normal"] * np.maximum(
            np.cos(np.radians(angles["incidence"])), 0
        )
    if "beam" in light:
        light.setdefault("diffuse", light["irradiance"] - light["beam"])
    return {
        **angles,
        **{name: reading * values.get("shade_open", 1.0) for name, reading in light.items()},
        "sun_elevation": 90 - zenith,
        "sun_azimuth": azimuth,
    }
