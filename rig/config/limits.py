"""The `[limits]` of a rig file."""

import math
from collections.abc import Iterator, Mapping
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, StrictBool, model_validator

from analysis.base.errors import InputError, suggest
from analysis.base.quantities import (
    Duration,
    Flow,
    Fraction,
    MassFlow,
    Pressure,
    Temperature,
    in_unit,
)
from analysis.base.toml import Section, one_of
from analysis.base.units import parse_quantity
from analysis.data.channels import channel_named
from procedures.bench import Limit
from rig.roles import actuator_names

Actuator = Annotated[str, BeforeValidator(lambda name: one_of(*actuator_names()).func(name))]
_LEAST_AIR = Flow(0.004, per_area=True)  # a third of the lower standard flow
_CLOSED = 0.5  # a contact reads 0 or 1


class ChannelLimit(Section):
    low: str | float | None = None
    high: str | float | None = None
    closed: StrictBool | None = None  # of a contact
    delay: Annotated[float, in_unit("s"), Field(ge=0)] = 0.0
    when: Annotated[str, one_of("heat", "light", "always")] = "heat"

    @model_validator(mode="after")
    def _check_keys(self) -> Self:
        if (self.low is None and self.high is None) == (self.closed is None):
            raise InputError("give low, high or both; or, for a contact, closed")
        return self

    def on(self, name: str, unit: str) -> Limit:
        def end(given: str | float | None, default: float) -> float:
            if given is None:
                return default
            return given if isinstance(given, float) and not unit else parse_quantity(given, unit)

        low = end(self.low, _CLOSED if self.closed else -math.inf)
        high = end(self.high, _CLOSED if self.closed is False else math.inf)
        if not low < high:
            raise InputError("low must be under high")
        if self.closed is not None and unit:
            raise InputError(f"it is in {unit}, so it is not a contact")
        symbol = None if self.closed is not None else channel_named(name, unit).symbol
        return Limit(name, low, high, symbol, self.delay, self.when)


class Limits(Section):
    fluid_temperature: Temperature  # of inlet, outlet and bath
    plate_temperature: Temperature | None = None
    touch_temperature: Temperature = 50.0
    loop_pressure: Pressure | None = None
    freezing_point: Temperature | None = None  # for a fluid that heliorig does not know
    restart: list[Actuator] = []  # what may come back unasked
    least_flow: MassFlow = Flow(0.002, per_area=True)
    no_flow_for: Duration = 10.0
    flow_deviation: Annotated[Fraction, Field(ge=0.15, le=1)] = 0.5  # from its target
    off_target_for: Duration = 60.0
    lost_for: Duration = 60.0  # of a safety sensor, or the link to lamps or bath
    blind_for: Duration = 600.0  # without any other reading that a point needs
    hang_for: Annotated[Duration, Field(ge=2)] = 15.0  # before the guardian steps in
    channels: dict[str, ChannelLimit] = {}

    def least_flow_in(self, is_air: bool) -> Flow:
        """Air carries a quarter of water's heat, and a draught can pass for a small flow of it."""
        is_stated = "least_flow" in self.model_fields_set
        return _LEAST_AIR if is_air and not is_stated else self.least_flow

    def on_channels(self, units: Mapping[str, str]) -> Iterator[Limit]:
        """`units` are those of the rig's channels. A scan also has what is worked out of them."""
        units = {"mass_flow": "kg/s", "t_out": "degC", "t_rise": "delta_degC", **units}
        for name, limit in self.channels.items():
            try:
                if name not in units:
                    raise InputError(f"the rig has no such channel; {suggest(name, units)}")
                yield limit.on(name, units[name])
            except InputError as error:
                raise InputError(f"limits.channels.{name}: {error}") from None
