"""Proving the interlocks without a hazard: they are shown readings that are false."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple, Protocol

from procedures.bench import Scan
from procedures.commissioning.findings import Findings
from procedures.commissioning.observations import Subject

BEYOND = 1.0  # K or degrees past a limit
SAFE_STATE = "From a trip to the safe state"


class Method(StrEnum):
    TRIPPED = "tripped"  # the rig's own interlocks, and the safe state that followed
    REHEARSED = "rehearsed"  # a copy of them, which switches nothing
    NOT_PROVED = "not proved"


@dataclass(frozen=True)
class Proof:
    interlock: str
    method: Method
    text: str


class Drill(Protocol):
    @property
    def temperature_limits(self) -> Mapping[str, float]:
        """By channel."""

    def rehearse(self, scan: Scan, false: Mapping[str, float]) -> str:
        """Show a copy of them this scan for a while. Return why they trip, if they do."""

    def falsify(self, false: Mapping[str, float]) -> None:
        """Show the rig's own interlocks these readings from now on. They enter no record."""

    @property
    def has_tripped(self) -> bool:
        """The false readings, and nothing else, have tripped them."""


class Case(NamedTuple):
    interlock: str
    false: dict[str, float]
    parts: tuple[str, ...]  # on whose soundness it rests


NEVER_PROVED = (
    Proof(
        "An instrument's own alarm, or a switch-off by a person",
        Method.NOT_PROVED,
        "To try it, switch the bath off at its panel during a test.",
    ),
    Proof(
        "The guardian, if heliorig hangs or is killed",
        Method.NOT_PROVED,
        "To try it, kill heliorig during a test, and watch light and heat go off.",
    ),
    Proof(
        "Interlocks in hardware, and the emergency stop",
        Method.NOT_PROVED,
        "heliorig cannot see them. Try each by hand.",
    ),
)


def cases(subject: Subject, drill: Drill, flow: float) -> Iterator[Case]:
    equipment, limits = subject.equipment, drill.temperature_limits
    for name, limit in limits.items():
        if name in subject.channels or name == "t_out":
            yield Case(f"Over-temperature of {name}", {name: limit + BEYOND}, (name,))
    coldest, hottest = equipment.fluid_range
    if hottest < limits["t_out"]:
        yield Case("Boiling", {"t_out": (hottest + limits["t_out"]) / 2}, ("t_out",))
    if math.isfinite(coldest):
        yield Case("Freezing", {"t_in": coldest - BEYOND}, ("t_in",))
    yield Case("No flow", {"mass_flow": 0.0}, ("flowmeter",))
    yield Case("Flow far from its target", {"mass_flow": 2.1 * flow}, ("flowmeter",))
    for name in ("t_in", "t_out", "t_plate", "mass_flow", "irradiance", "t_amb"):
        if name != "t_plate" or name in limits:
            yield Case(f"Loss of {name}", {name: math.nan}, ())
    for own in equipment.limits:
        beyond = own.high + BEYOND if math.isfinite(own.high) else own.low - BEYOND
        yield Case(f"The limit on {own.channel}", {own.channel: beyond}, (own.channel,))
    if "t_bath" in subject.channels:
        yield Case("Loss of the bath's reading", {"t_bath": math.nan}, ())


def rehearsed(case: Case, scan: Scan, drill: Drill, found: Findings) -> Proof:
    if faulty := [part for part in case.parts if found.suspects(part)]:
        return Proof(
            case.interlock, Method.NOT_PROVED, f"It depends on {faulty[0]}, which is at fault."
        )
    if anyway := drill.rehearse(scan, {}):
        return Proof(case.interlock, Method.NOT_PROVED, f"True readings trip too: {anyway}.")
    if cause := drill.rehearse(scan, case.false):
        return Proof(case.interlock, Method.REHEARSED, f"It said: {cause}.")
    return Proof(case.interlock, Method.NOT_PROVED, "A false reading did not trip it.")
