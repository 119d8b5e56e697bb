"""What the engine needs of the world: a bench to drive, and an operator to tell and ask."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Literal, NamedTuple, Protocol

from analysis.data.mount import MountGeometry
from analysis.data.setup.sections import Site
from analysis.data.stand import StandGeometry
from analysis.methods.steady_state.steadiness import Criterion
from procedures.tuning import Tuning

StepState = Literal["waiting", "running", "done", "skipped", "unreached"]
Scan = Mapping[str, float]  # `time`, `utc` and each channel, in SI; NaN for a bad reading

FREEZING_MARGIN, BOILING_MARGIN = 0.5, 2.0  # K
AS_DRAWN_IN = 1.0  # K from ambient, within which an inlet of air is left to itself


class StoppedError(Exception):
    """The test cannot go on. The message names the cause."""


@dataclass(frozen=True)
class Outdoors:
    site: Site
    mount: MountGeometry
    limits: Mapping[str, tuple[float, float]]  # of each driven axis
    stow: Mapping[str, float]
    stow_wind: float | None
    shaded: bool  # by a motor or by hand


class Auxiliary(NamedTuple):
    """An actuator with no loop. It runs at its setting whenever the roles that it needs run."""

    setting: float
    unit: str
    needs: Sequence[str]
    declared: str  # the channel, if any, that records what an operator has set


class AirLoop(NamedTuple):
    """A blower fills the pump's role, and a duct heater, if there is one, the bath's."""

    has_heater: bool = False
    cools: bool = False
    run_on: float = 0.0  # s for which the blower must run after the heater


def table_name(role: str, air: AirLoop | None) -> str:
    """Return what the rig file and its user call a role."""
    return {"pump": "blower", "bath": "heater"}.get(role, role) if air else role


class FixedLamps(NamedTuple):
    """Lamps that can only be on or off."""

    irradiance: float  # W/m², roughly
    warm_up: float  # s from striking to a steady light
    restrike: float  # s for which they must cool before they strike again


class Limit(NamedTuple):
    """A laboratory's own interlock on one channel."""

    channel: str
    low: float
    high: float
    unit: str | None  # None for a contact
    delay: float
    when: str  # "heat", "light" or "always"

    def breach(self, scan: Scan) -> str:
        value = scan[self.channel]
        if not (value < self.low or value > self.high):
            return ""
        if self.unit is None:
            return f"{self.channel} is {'open' if value < self.low else 'closed'}"
        side, end = ("under", self.low) if value < self.low else ("over", self.high)
        reading, limit = (f"{number:z.4g} {self.unit}".strip() for number in (value, end))
        return f"{self.channel} is {reading}, {side} its limit of {limit}"


@dataclass(frozen=True)
class Equipment:
    """What a bench can do. All in SI, with °C and degrees."""

    scan_interval: float
    lamp_voltage: float  # the most that the lamps may be given
    lamp_irradiance: float  # what they give then, roughly
    pump_frequency: float  # the most
    least_flow: float  # with less, lamps and heat must be off
    hottest_fluid: float
    touch_temperature: float  # below which an operator may handle the collector
    heating_rate: float  # K/s, for estimates of time only
    cooling_rate: float
    stand: StandGeometry | None = None
    stand_limits: tuple[float, float] = (-90.0, 90.0)
    manual: frozenset[str] = frozenset()  # roles that the operator fills
    outdoors: Outdoors | None = None  # then there are no lamps, and no stand
    freezing_point: float = -math.inf  # of the test's fluid, where it is known
    boiling_point: float = math.inf  # at the loop's pressure, where that is stated
    tuning: Tuning = field(default_factory=Tuning)
    auxiliaries: Mapping[str, Auxiliary] = field(default_factory=dict)  # by role
    fixed_lamps: FixedLamps | None = None
    has_shutter: bool = False
    fan_frequency: float = 0.0  # the most; 0 with no fan
    limits: Sequence[Limit] = ()
    air: AirLoop | None = None
    channels: frozenset[str] = frozenset()

    def called(self, role: str) -> str:
        return table_name(role, self.air)

    def holds_inlet(self, over_ambient: float) -> bool:
        """With no cooler, air is at ambient only while its heater is off."""
        return not self.air or self.air.cools or abs(over_ambient) > AS_DRAWN_IN

    @property
    def fluid_range(self) -> tuple[float, float]:
        """The temperatures beyond which an interlock trips."""
        return (
            self.freezing_point + FREEZING_MARGIN,
            min(self.hottest_fluid, self.boiling_point - BOILING_MARGIN),
        )


class Bench(Protocol):
    @property
    def equipment(self) -> Equipment: ...

    @property
    def notices(self) -> Sequence[str]:
        """All that has been announced."""

    def scan(self) -> Scan:
        """Wait for the next scan, which is already on record. Raises StoppedError on a trip."""

    def drive(self, role: str, value: float | None) -> None:
        """Give a role a value in its own unit, such as volts for the lamps. None is off."""

    def is_running(self, role: str) -> bool:
        """Say whether the instrument has confirmed that it is on. A manual one is trusted."""

    def expect_flow(self, mass_flow: float | None) -> None:
        """Trip if the flow strays far from this. None is for a flow that is being changed."""

    def announce(self, text: str) -> None:
        """Tell the operator, and the record, of something that does not stop the test."""

    def declare(self, channel: str, value: float) -> None:
        """Record from now on what no instrument can read, such as `boosters`."""


@dataclass(frozen=True)
class Request:
    """A job for the operator. `topic` and `value` say the same as `text`, for a simulated one."""

    text: str
    topic: str = ""
    value: float = 0.0
    is_alarm: bool = False


class Mode(StrEnum):
    RUNNING = "running"
    PAUSED = "paused"  # the conditions are held, and no point is taken
    MANUAL = "manual"  # the operator gives the targets
    STOPPED = "stopped"  # the test is over, and the rig is only read while it cools


@dataclass(frozen=True)
class Targets:
    t_in: float  # °C
    irradiance: float  # W/m², normal to the beam; 0 is off
    mass_flow: float  # kg/s; 0 stops the pump
    incidence: float = 0.0  # degrees
    boosters: bool | None = False  # None leaves the mirrors as they are
    over_air: float | None = None  # K; outdoors the inlet then follows the air
    side: str = ""  # of solar noon
    heat: bool = True  # else the bath is off
    wind: float | None = None  # m/s; None leaves the fan as it is
    plane: str = ""  # of the incidence, named for tubes that run up the slope; "" for any
    turned: bool | None = False  # by 90° in the collector's own plane; None leaves it as it is


@dataclass(frozen=True)
class ListedStep:
    name: str
    seconds: float  # that it is expected to take
    needs_operator: bool
    state: StepState


@dataclass(frozen=True)
class Judged:
    criterion: Criterion
    held_for: float  # s for which it has been met, unbroken


@dataclass(frozen=True)
class Status:
    step: str
    steps_done: int
    steps: int
    waiting_for: str
    time_left: float
    scan: Scan
    stowed_for: str = ""  # outdoors: "night" or "wind"
    to_do: Sequence[str] = ()  # outdoors: the steps that are still missing
    plan: Sequence[ListedStep] = ()
    mode: Mode = Mode.RUNNING
    awaits_order: bool = False  # it is paused or at its manual targets, until told to go on
    targets: Targets | None = None
    request: Request | None = None  # that the operator has still to answer
    criteria: Sequence[Judged] = ()  # of the point that is awaited, if anyone is watching
    notices: Sequence[str] = ()  # all so far


class Operator(Protocol):
    def show(self, status: Status) -> None: ...

    def ask(self, request: Request) -> Callable[[], bool]:
        """Put the request without waiting, and return a way to see whether it has been done."""
