"""A rating: a collector's parameters, with their errors and the conditions of its test."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from operator import attrgetter
from typing import Self, TypeVar

from analysis.base.notices import Notice
from analysis.rating.editions import HELD
from analysis.rating.parameters import UNITS, CollectorParameters
from analysis.stats.estimate import Estimate
from analysis.stats.groups import SAME_FLOW
from analysis.stats.propagation import Correlated, ErrorSource, Values

T = TypeVar("T")
Quantity = Callable[[CollectorParameters], float]
ModifierTable = list[tuple[float, Estimate]]  # of angle and K


@dataclass(frozen=True, kw_only=True)
class Rating:
    name: str
    parameters: CollectorParameters
    area_basis: str
    areas: Mapping[str, float]
    fluid: str
    mass_flow: float  # kg/s
    heat_capacity: float  # J/(kg·K)
    irradiance: float  # at which a line stands for the curve
    tested_to: float  # the greatest Tm − Ta
    diffuse_share: float | None = None  # of the light in which eta0 was measured
    notices: list[Notice] = field(default_factory=list)  # on the run: simulated, corrected, …
    errors: list[ErrorSource] = field(default_factory=list)
    calibrated: bool = False  # whether the errors include any calibration
    remarks: list[Notice] = field(
        default_factory=list
    )  # on what the test found beyond these values
    kind: str = "flat-plate"
    tested_from: float = 0.0  # the least Tm − Ta
    is_range_assumed: bool = False
    end_loss_length: float | None = None  # of the trough whose end loss K holds; infinite for none
    # K against the angle in each plane, where it was not found in the form of b0
    modifier_tables: Mapping[str, ModifierTable] = field(default_factory=dict)
    edition: int = HELD  # whose power table it gets; `parameters` are always those of 2017
    is_data_sheet: bool = False
    is_pvt: bool = False
    kd_basis: str | None = None  # which Kd that is, where a test gave one without fitting it
    notes: list[Notice] = field(default_factory=list)  # each has a path of FURTHER as its code
    other_flows: "Sequence[Rating]" = ()  # of an air heater, which has a rating at each

    @property
    def capacity_rate(self) -> float:
        """ṁ·cp/A in W/(m²K)."""
        return self.mass_flow * self.heat_capacity / self.parameters.area

    @property
    def heats_air(self) -> bool:
        return self.kind == "air" or self.fluid.strip().casefold() == "air"

    def holds_at(self, mass_flow: float) -> bool:
        return abs(mass_flow / self.mass_flow - 1) <= SAME_FLOW

    def __getitem__(self, name: str) -> Estimate:
        return self.estimate(attrgetter(name), UNITS[name])

    def estimate(self, quantity: Quantity, unit: str = "") -> Estimate:
        return self._correlated.estimate(_on_values(quantity), unit)

    def effects(self, quantity: Quantity) -> list[tuple[ErrorSource, float]]:
        return self._correlated.effects(_on_values(quantity))

    def mapped(self, change: Callable[[CollectorParameters], CollectorParameters]) -> Self:
        """Return the rating with other parameters, to which its errors are carried."""
        changed = self._correlated.mapped(_on_values(lambda parameters: change(parameters).known))
        return replace(self, parameters=change(self.parameters), errors=changed.errors)

    @property
    def _correlated(self) -> Correlated:
        return Correlated(self.parameters.known, self.errors)


def heat_at(irradiance: float, excess: float) -> Quantity:
    return lambda parameters: parameters.heat(irradiance, excess)


def _on_values(function: Callable[[CollectorParameters], T]) -> Callable[[Values], T]:
    return lambda values: function(CollectorParameters(**values))
