"""Which points may enter which fit, and why the others may not."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from analysis.base.arrays import Flags, floats
from analysis.data.channels import UNFOCUSED
from analysis.data.dataset import Dataset
from analysis.data.long_wave import net_long_wave_of
from analysis.data.profile import ConditionLimits
from analysis.data.setup.sections import Collector
from analysis.physics.efficiency_fits import LEAST_SPAN
from analysis.physics.heat import DARK
from analysis.physics.unglazed import USUAL_RATIO
from analysis.stats.groups import at_flow, flow_groups


@dataclass(frozen=True)
class Condition:
    """A condition of the profile, with each point's value: NaN where it was not measured."""

    name: str
    limit: str
    values: np.ndarray
    allowed: tuple[float, float]
    unit: str

    @property
    def breached(self) -> Flags:
        return np.asarray((self.values < self.allowed[0]) | (self.values > self.allowed[1]))


def conditions_of(
    points: pd.DataFrame, limits: ConditionLimits, collector: Collector
) -> list[Condition]:
    def measured(name: str) -> np.ndarray:
        return floats(points, name) if name in points else np.full(len(points), np.nan)

    aside = np.nan_to_num(measured(UNFOCUSED))  # the profile speaks of all the light
    irradiance, wind = measured("irradiance") + aside, measured("wind")
    diffuse = 100 * (measured("diffuse") + aside) / np.maximum(irradiance, DARK)
    least, most_diffuse, (calm, gale) = (
        limits.least_irradiance,
        100 * limits.most_diffuse,
        limits.wind,
    )
    light = "irradiance"
    if limits.counts_long_wave:
        ratio = collector.emittance_ratio or USUAL_RATIO
        light, irradiance = "irradiance G″", irradiance + ratio * net_long_wave_of(points)
        wind = np.maximum(wind, 0)  # an anemometer may read under zero in a calm
    return [
        Condition(light, f"at least {least:g} W/m²", irradiance, (least, np.inf), "W/m²"),
        Condition("wind", f"from {calm:g} to {gale:g} m/s", wind, (calm, gale), "m/s"),
        Condition(
            "diffuse share", f"at most {most_diffuse:g} %", diffuse, (-np.inf, most_diffuse), "%"
        ),
    ]


@dataclass
class Selection:
    """Masks over the points, and a note of the fits that each has entered."""

    points: pd.DataFrame
    collector: Collector
    conditions: list[Condition]
    sound: Flags  # no defect
    lit: Flags  # sound, and in the light
    normal: Flags  # near normal incidence
    bare: Flags  # no mirrors
    in_conditions: Flags  # always, where the user chose the points: a breach is then only reported
    nominal_flow: float
    fits: dict[str, Flags] = field(default_factory=dict)

    @property
    def nominal(self) -> Flags:
        return at_flow(floats(self.points, "mass_flow"), self.nominal_flow)

    @property
    def candidates(self) -> Flags:
        """The points that the rating fit would take if the conditions allowed."""
        return self.lit & self.normal & self.bare & self.nominal

    @property
    def rating(self) -> Flags:
        return self.candidates & self.in_conditions

    def commonest_flow(self, data: Dataset) -> float:
        """Or the nominal flow, if one is stated."""
        if stated := data.setup.analysis.nominal_flow:
            return stated.mass_flow(self.collector.area)
        flows, plain = floats(self.points, "mass_flow"), self.lit & self.normal & self.bare
        ranked = flow_groups(flows[plain & self.in_conditions]) or flow_groups(flows[plain])
        return next(iter(ranked or flow_groups(flows[self.sound])), np.nan)

    def preferred(self, group: Flags) -> Flags:
        """Return those of a group that meet the conditions, or all if those give no line."""
        meeting = group & self.in_conditions
        inlets = floats(self.points, "t_in")[meeting]
        return meeting if inlets.size >= 3 and np.ptp(inlets) >= LEAST_SPAN else group

    def annotated(self) -> pd.DataFrame:
        """Return the points with `used`, the `fits` they entered, or the `reasons` why none."""
        fits = [[n for n, mask in self.fits.items() if mask[i]] for i in range(len(self.points))]
        reasons = [[] if entered else self._reasons(i) for i, entered in enumerate(fits)]
        return self.points.drop(columns="defect").assign(
            used=np.array([bool(entered) for entered in fits], dtype=bool),
            fits=pd.Series(fits, dtype=object),
            reasons=pd.Series(reasons, dtype=object),
        )

    def _reasons(self, index: int) -> list[str]:
        return list(self._obstacles(index)) or ["there are too few comparable points for a fit"]

    def _obstacles(self, index: int) -> Iterator[str]:
        point = self.points.iloc[index]
        if point["defect"] or not self.lit[index]:
            yield point["defect"] or ("covered" if point.get("covered") else "in the dark")
            return
        if not self.normal[index]:
            yield f"incidence {point['incidence']:.1f}° is not near normal"
        if not self.bare[index]:
            yield "mirrors are fitted"
        if np.isfinite(self.nominal_flow) and not at_flow(point["mass_flow"], self.nominal_flow):
            yield (
                f"flow {point['mass_flow']:.3g} kg/s is not the nominal {self.nominal_flow:.3g} "
                "kg/s"
            )
        for condition in self.conditions:
            if condition.breached[index] and not self.in_conditions[index]:
                value = f"{condition.values[index]:.4g} {condition.unit}"
                yield f"{condition.name} {value} is not {condition.limit}"


def select(points: pd.DataFrame, data: Dataset) -> Selection:
    conditions = conditions_of(points, data.profile.conditions, data.setup.collector)
    sound = (points["defect"] == "").to_numpy(dtype=bool)
    lit = sound & (floats(points, "irradiance") >= DARK)
    normal = floats(points, "incidence") <= data.profile.conditions.most_incidence
    bare = floats(points, "boosters") == 0
    is_chosen = data.has_chosen_periods or not data.is_log
    in_conditions = ~np.any([c.breached for c in conditions], axis=0) | is_chosen
    masks = sound, lit, normal, bare, in_conditions
    selection = Selection(points, data.setup.collector, conditions, *masks, np.nan)
    selection.nominal_flow = selection.commonest_flow(data)
    return selection
