"""From one scan's raw readings to calibrated values, with what cannot be real marked as bad."""

import math
from collections.abc import Mapping

import numpy as np

from analysis.base.toml import validate
from analysis.data.channels import channel_named
from analysis.data.derived import with_heat
from analysis.data.measurement import Measurement
from analysis.physics.fluids import Fluid
from drivers.readings import Quality, Reading
from rig.config.job import LoadedRig

MAINS = (50, 60, 100, 120)  # Hz


class Converter:
    def __init__(self, rig: LoadedRig, fluid: Fluid, area: float) -> None:
        self.hum_frequency, self.hum = 0, ""  # in Hz and in words, once it has been seen
        self._measurement = validate(Measurement, rig.measurement, rig.file.path)
        self._fluid = fluid
        self._meter = rig.rig.pulse_meter
        self._wires = rig.rig.wires
        self._signals = {n: s for n, w in self._wires.items() if (s := w.sound_signal)}
        self._ranges = {
            n: channel_named(n, unit).possible_range(area) for n, unit in rig.layout.units.items()
        }
        self._ranges |= dict.fromkeys(self._measurement.in_other_units, (-math.inf, math.inf))

    def convert(
        self, raw: Mapping[str, Reading], utc: float, pump_is_off: bool = False
    ) -> tuple[dict[str, Reading], dict[str, float]]:
        """Return the readings to record, and the values to act on."""
        readings = {name: raw.get(name, Reading.bad(Quality.SILENT)) for name in self._ranges}
        readings |= {name: wire.recorded(readings[name]) for name, wire in self._wires.items()}
        if self._meter:
            frequency, quality = readings["flow_frequency"]
            pump_is_off |= "pump_frequency" in raw and raw["pump_frequency"].value == 0
            if pump_is_off and (mains := [f for f in MAINS if abs(frequency / f - 1) < 0.01]):
                self.hum_frequency = mains[0]
                self.hum = (
                    f"With the pump stopped, the flowmeter reads {mains[0]} Hz. That is hum from "
                    "the mains, and counts as no flow. Check the screen of its cable."
                )
                frequency = 0.0
            readings[self._meter.measures] = Reading(self._meter.flow(frequency), quality)
        self._reject(readings, {name: readings[name].value for name in readings}, self._signals)
        values = self._physical(readings, utc)
        if self._reject(readings, values, self._ranges):
            values = self._physical(readings, utc)
        return readings, values

    def _physical(self, readings: Mapping[str, Reading], utc: float) -> dict[str, float]:
        good = [
            value if quality is Quality.GOOD and math.isfinite(value) else math.nan
            for value, quality in readings.values()
        ]
        raw = dict(zip(readings, np.array(good, dtype=np.float64)[:, None], strict=True))
        values = self._measurement.physical({**raw, "utc": np.array([utc])}, self._fluid)
        known = self._measurement.for_analysis(values)
        derived = values | with_heat(known, self._fluid, self._measurement.meter_at)
        return {name: float(value[0]) for name, value in derived.items()}

    @staticmethod
    def _reject(
        readings: dict[str, Reading],
        values: Mapping[str, float],
        ranges: Mapping[str, tuple[float, float]],
    ) -> bool:
        outside = [
            name
            for name, (low, high) in ranges.items()
            if readings[name].quality is Quality.GOOD
            and (
                values[name] < low or values[name] > high or not math.isfinite(readings[name].value)
            )
        ]
        readings |= dict.fromkeys(outside, Reading.bad(Quality.OUT_OF_RANGE))
        return bool(outside)
