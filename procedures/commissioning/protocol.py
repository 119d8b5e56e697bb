"""The protocol of a commissioning, as data and as text."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from analysis.base.display_units import Units
from procedures.commissioning.findings import Fault, Measured
from procedures.commissioning.proofs import Proof
from procedures.commissioning.steps import StepResult

_VERDICTS = {
    "sound": "No fault was found.",
    "partly checked": "No fault was found, but not everything could be checked.",
    "stopped": "It was stopped before the end. No fault was found until then.",
    "faulty": "The rig has a fault. Repair it, and commission the rig again.",
}
_METHODS = (
    "No real hazard was made. *Tripped*: the rig's own interlocks were shown a false reading, and "
    "the instruments were then read back in the safe state. *Rehearsed*: a copy of the interlocks, "
    "with this rig's limits, was shown a false reading as if the light were on. It switched "
    "nothing."
)


@dataclass(frozen=True)
class Protocol:
    rig: str
    rig_file: str
    date: str
    software: str
    simulated: bool
    minutes: float
    verdict: str
    stopped: str | None  # the cause
    left_as: str
    not_safe: list[str]
    faults: list[Fault]
    steps: list[StepResult]
    first_readings: dict[str, Measured]
    measured: dict[str, Measured]
    answers: dict[str, str]
    interlocks: list[Proof]
    unchecked: list[str]
    settings: dict[str, Any]

    @property
    def has_passed(self) -> bool:
        return not (self.faults or self.stopped or self.not_safe)

    def markdown(self, units: Units = Units.SI) -> str:
        title, origin, *body = self._lines()  # the first two hold the user's own names
        return "\n".join([title, origin, *map(units.converted, body)]).rstrip() + "\n"

    def _lines(self) -> Iterator[str]:
        yield f"# Commissioning of {self.rig}\n"
        yield f"{self.date}, {self.minutes:.0f} min, with {self.software} and {self.rig_file}."
        yield "The rig is simulated.\n" if self.simulated else ""
        yield f"**{_VERDICTS[self.verdict]}**\n"
        ending = [self.stopped, self.left_as, *(f"NOT MADE SAFE: {n}." for n in self.not_safe)]
        yield from (f"{line}\n" for line in ending if line)
        yield from _section("Faults", [fault.text for fault in self.faults])
        yield from _section("Steps", [f"{s.name}: {s.state}. {s.reason}" for s in self.steps])
        yield from _section("First readings", _figures(self.first_readings))
        yield from _section("Measured", _figures(self.measured))
        yield from _section("The operator's answers", [f"{q} {a}" for q, a in self.answers.items()])
        proofs = [f"{p.interlock}: *{p.method}*. {p.text}" for p in self.interlocks]
        yield from _section("Interlocks", proofs, _METHODS)
        yield from _section("Not checked", self.unchecked)


def _figures(figures: dict[str, Measured]) -> list[str]:
    def number(figure: Measured) -> str:
        form = {"K": "+z.2f", "°C": "z.2f", "s": ".0f", "W/m²": "z.0f"}.get(figure.unit, "z.3g")
        return f"{figure.value:{form}}"

    return [f"{figure.label}: {number(figure)} {figure.unit}" for figure in figures.values()]


def _section(title: str, items: list[str], preface: str = "") -> Iterator[str]:
    if items:
        yield f"## {title}\n" + f"\n{preface}\n" * bool(preface)
        yield from (f"- {item.strip()}" for item in items)
        yield ""
