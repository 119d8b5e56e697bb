"""Calibration errors: what the data would have been with each one a little different."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from analysis.base.arrays import Floats, floats
from analysis.data.channels import FLOWS, FLUID_TEMPERATURES, HEAT, LIGHT, PLANES, UNFOCUSED
from analysis.data.dataset import Dataset, Part
from analysis.data.derived import complete_temperatures
from analysis.data.long_wave import USUAL_DEVIATIONS, long_wave_source
from analysis.data.setup.uncertainty import LIGHT_CORRECTIONS, RATIO, StandardUncertainty
from analysis.methods.shared.air_errors import air_sources, changes_in_air, is_inlet_the_ambient
from analysis.physics.heat import KELVIN
from analysis.physics.unglazed import USUAL_RATIO, USUAL_RATIO_DEVIATION
from analysis.stats.budget import Budgets


@dataclass(frozen=True)
class SensorError:
    """`step` counts standard uncertainties."""

    name: str
    uncertainty: StandardUncertainty
    parts: Sequence[Part] = ()  # of joined runs, those that state it
    is_one_of_several: bool = False  # other runs state another figure

    @property
    def label(self) -> str:
        return f"{self.name} ({self.uncertainty.text})" if self.is_one_of_several else self.name

    def constants(self, data: Dataset, step: float) -> Dataset:
        """Shift the area or the fluid's table, where this is one of them."""
        if self.name in ("area", RATIO):
            collector = data.setup.collector
            value = getattr(collector, self.name) or USUAL_RATIO
            value += step * float(self.uncertainty.of(np.array(value)))
            changed = collector.model_copy(update={self.name: value})
            return replace(data, setup=data.setup.model_copy(update={"collector": changed}))
        if self.name == "heat_capacity":
            table = data.fluid.heat_capacity
            values = np.array(table.values) + step * self.uncertainty.of(np.array(table.values))
            shifted = replace(table, values=values.tolist())
            return replace(data, fluid=replace(data.fluid, heat_capacity=shifted))
        return data

    def readings(self, table: pd.DataFrame, data: Dataset, step: float) -> pd.DataFrame:
        """Shift rows or points, with all that follows from the channel."""
        changes: dict[str, Floats] = {}
        time = table.get("time", table.get("start", 0.0))
        for part in self.parts or [Part(-np.inf, np.inf, data.measured, {})]:
            inside = np.asarray((part.start <= time) & (time <= part.end))
            own = self._changes(table, replace(data, measured=part.measured))
            changes |= {n: np.where(inside, own[n], changes.get(n, 0.0)) for n in own}
        heat_capacity = data.fluid.heat_capacity(floats(table, "t_mean"))
        flow, rise = floats(table, "mass_flow"), floats(table, "t_rise")
        changes["power"] = heat_capacity * (
            flow * changes.get("t_rise", 0.0) + rise * changes.get("mass_flow", 0.0)
        )
        if data.setup.heats_air:
            changes = changes_in_air(self.name, changes, table, data)
        if self.name == "heat_capacity":
            changes["power"] = flow * rise * self.uncertainty.of(heat_capacity)
        if data.measured.keys() & set(HEAT):  # which no other reading then changes
            changes["power"] = self._of_given_heat(table, data)
        present = (name for name in changes if name in table)
        return table.assign(**{name: table[name] + step * changes[name] for name in present})

    def _of_given_heat(self, table: pd.DataFrame, data: Dataset) -> Floats:
        power = floats(table, "power")
        if self.name == "efficiency":
            light = data.setup.collector.area * floats(table, "irradiance")
            return light * self.uncertainty.of(power / np.maximum(light, 1.0))
        return self.uncertainty.of(power) * (self.name == "power")

    def _changes(self, table: pd.DataFrame, data: Dataset) -> dict[str, Floats]:
        name, error = self.name, self.uncertainty.of
        if name in FLUID_TEMPERATURES:
            still = {t: np.zeros(len(table)) for t in FLUID_TEMPERATURES if t in data.measured}
            held = "t_in" if is_inlet_the_ambient(data) else "t_rise"
            still |= {} if len(still) > 1 else {held: np.zeros(len(table))}
            return complete_temperatures({**still, name: error(floats(table, name))})[0]
        if name in LIGHT_CORRECTIONS:
            return {light: error(floats(table, light)) for light in LIGHT if light in table}
        if name == "t_amb" and "long_wave" in table and "long_wave" not in data.measured:
            shift, kelvin = error(floats(table, name)), floats(table, name) + KELVIN
            return {name: shift, "long_wave": 4 * floats(table, "long_wave") * shift / kelvin}
        flow = floats(table, "mass_flow")
        if name in ("volume_flow", "density") and data.fluid.density:
            density = data.fluid.density(floats(table, "t_in"))
            by_density = flow / density * error(density)
            return {
                "mass_flow": by_density if name == "density" else density * error(flow / density)
            }
        if name in LIGHT and UNFOCUSED in table:
            beam, diffuse = floats(table, "irradiance"), floats(table, UNFOCUSED)
            read = {"irradiance": beam + diffuse, "beam": beam, "diffuse": diffuse}[name]
            return {"irradiance": -error(read) if name == "diffuse" else error(read)}
        if name in ("beam", "diffuse") and "irradiance" not in data.measured:
            diffuse = floats(table, "diffuse") if "diffuse" in table else np.zeros(len(table))
            read = diffuse if name == "diffuse" else floats(table, "irradiance") - diffuse
            return {"irradiance": error(read), name: error(read)}
        if name == "incidence" and name in table:  # its projections move with it
            angle = floats(table, name)
            share = error(angle) / np.maximum(np.abs(angle), 1.0)
            return {name: error(angle)} | {
                n: share * floats(table, n) for n in PLANES if n in table
            }
        return {name: error(floats(table, name))} if name in table and name not in HEAT else {}


def relevant_sources(data: Dataset, angles: bool) -> list[str]:
    """Name every input that the results depend on."""
    if data.parts:
        each = (replace(data, measured=part.measured, parts=()) for part in data.parts)
        return list(dict.fromkeys(n for one in each for n in relevant_sources(one, angles)))
    light = [name for name in LIGHT if name in data.measured]
    light = ["irradiance"] if "irradiance" in light else light
    if UNFOCUSED in data.rows:
        light = ["beam"] if "beam" in data.measured else ["irradiance", "diffuse"]
    elif angles and "irradiance" in light:  # the beam's modifier rests on the split of the light
        light += [
            n for n in ("beam", "diffuse") if n in data.measured and n in data.setup.uncertainty
        ]
    light += light_corrections(data)
    flow = ["volume_flow", "density"] if "volume_flow" in data.measured else ["mass_flow"]
    temperatures = [name for name in FLUID_TEMPERATURES if name in data.measured]
    light += _of_the_weather(data)
    flow += air_sources(data)
    if heat := [name for name in HEAT if name in data.measured]:
        return [*light, *heat, *temperatures, "t_amb", *["incidence"] * angles, "area"]
    return [*light, *flow, *temperatures, "t_amb", *["incidence"] * angles, "area", "heat_capacity"]


def light_corrections(data: Dataset, spectral: bool = True) -> list[str]:
    """Name the corrections of a simulator's light that have an uncertainty."""
    if (lamps := data.setup.light) is None:
        return []
    has_map, has_spectrum = "light_map" in data.setup.uncertainty, bool(lamps.lamp_spectrum)
    return ["light_map"] * has_map + ["spectrum"] * (has_spectrum and spectral)


def _of_the_weather(data: Dataset) -> list[str]:
    """What has a usual uncertainty of its own is named only if another is stated."""
    if not data.setup.collector.is_unglazed:
        return []
    read = [name for name in ("wind", "long_wave") if name in data.measured]
    return list(
        dict.fromkeys(read + [n for n in ("long_wave", RATIO) if n in data.setup.uncertainty])
    )


def assumed_sources(data: Dataset) -> list[SensorError]:
    """Return the errors of what an unglazed collector's curve assumes, where none is stated."""
    if not data.setup.collector.is_unglazed:
        return []
    usual = {
        RATIO: USUAL_RATIO_DEVIATION,
        "long_wave": USUAL_DEVIATIONS.get(long_wave_source(data)),
    }
    return [
        SensorError(name, StandardUncertainty(f"{deviation:g}", deviation, relative=False))
        for name, deviation in usual.items()
        if deviation and name not in data.setup.uncertainty
    ]


def stated_sources(data: Dataset, angles: bool) -> list[SensorError]:
    return stated_among(relevant_sources(data, angles), data)


def stated_among(names: list[str], data: Dataset) -> list[SensorError]:
    if not data.parts:
        stated = _for_either_flow(data.setup.uncertainty)
        return [SensorError(name, stated[name]) for name in names if name in stated]
    return [source for name in names for source in _of_joined_runs(name, data)]


def left_out_among(names: list[str], data: Dataset) -> list[str]:
    """Name the inputs that have no stated uncertainty, in any of the runs."""
    parts = data.parts or [Part(0, 0, data.measured, data.setup.uncertainty)]
    return [
        name
        for name in names
        if any(_depends(p, name) and name not in _for_either_flow(p.uncertainty) for p in parts)
    ]


def _of_joined_runs(name: str, data: Dataset) -> list[SensorError]:
    """Runs that state the same figure are taken to share the sensor, and others not to."""
    stating: dict[StandardUncertainty, list[Part]] = defaultdict(list)
    for part in data.parts:
        if _depends(part, name) and (stated := _for_either_flow(part.uncertainty).get(name)):
            stating[stated].append(part)
    if stating and name in ("area", "heat_capacity"):  # which all the runs share
        typical = data.setup.collector.area if name == "area" else data.fluid.heat_capacity(20.0)
        return [SensorError(name, max(stating, key=lambda one: float(one.of(np.array(typical)))))]
    return [SensorError(name, one, parts, len(stating) > 1) for one, parts in stating.items()]


def _depends(part: Part, name: str) -> bool:
    is_a_choice = name in (*FLUID_TEMPERATURES, *FLOWS, "density")
    return not is_a_choice or name.replace("density", "volume_flow") in part.measured


def _for_either_flow(stated: Mapping[str, StandardUncertainty]) -> dict[str, StandardUncertainty]:
    """A share of the flow is the same share, whether the meter gives mass or volume."""
    pairs = FLOWS, FLOWS[::-1]
    shares = {a: stated[b] for a, b in pairs if b in stated and stated[b].relative}
    return shares | dict(stated)


def empty_budgets(names: list[str], data: Dataset) -> Budgets:
    """Return what is stated about these inputs, and what is not."""
    sources = stated_among(names, data)
    stated = {source.label: source.uncertainty.text for source in sources}
    unused = _unused_statements(data, {source.name for source in sources})
    return Budgets(stated, left_out_among(names, data), {}, {}, {}, unused)


def _unused_statements(data: Dataset, used: set[str]) -> list[str]:
    """Name what is stated for a channel that was not read, which is most often a slip."""
    stated = [name for name in data.setup.uncertainty if name not in used]
    both_flows = all(name in data.setup.uncertainty for name in FLOWS)
    flow_is_covered = any(name in used for name in FLOWS) and not both_flows
    return [
        name
        for name in stated
        if name not in (*data.measured, "incidence", "density", *FLOWS * flow_is_covered)
    ]
