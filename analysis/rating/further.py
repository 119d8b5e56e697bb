"""What a rating takes from a result's other tests: electricity, pressure drop and other flows.

These are read by their keys, from a result and from its JSON alike.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from pydantic import BaseModel, ConfigDict

from analysis.base.notices import Notice
from analysis.rating.model import Rating
from analysis.rating.parameters import FURTHER
from analysis.stats.budget import SCATTER, SCATTER_DOUBT
from analysis.stats.estimate import Estimate, part_of
from analysis.stats.propagation import ErrorSource


class _Read(BaseModel):
    model_config = ConfigDict(from_attributes=True, defer_build=True)


class _Electrical(_Read):
    efficiency: Estimate
    temperature_coefficient: Estimate | None = None
    cell_rise: float = 0.0
    cell_fall: float = 0.0


class _PressureDrop(_Read):
    a: Estimate | None = None
    b: Estimate | None = None
    temperature: float | None = None


class _Stagnation(_Read):
    measured: Estimate | None = None
    estimated: Estimate | None = None


class _AtAFlow(_Read):
    mass_flow: float
    fr_ta: Estimate | None = None
    fr_ul: Estimate | None = None
    eta0: Estimate | None = None
    a1: Estimate | None = None
    a2: Estimate | None = None


class FurtherTests(_Read):
    electrical: _Electrical | None = None
    pressure_drop: _PressureDrop | None = None
    stagnation: _Stagnation | None = None
    flow_effect: list[_AtAFlow] | None = None

    @property
    def estimates(self) -> dict[str, Estimate]:
        """By their names among a rating's parameters."""
        found = {}
        for path, name in FURTHER.items():
            section, key = path.split(".")
            found[name] = getattr(getattr(self, section), key, None)
        return {name: estimate for name, estimate in found.items() if estimate}

    @property
    def cells(self) -> dict[str, float]:
        return (
            self.electrical.model_dump(include={"cell_rise", "cell_fall"})
            if self.electrical
            else {}
        )

    def notes(self, doubts: Mapping[str, list[str]]) -> Iterator[Notice]:
        if (drop := self.pressure_drop) and drop.a and drop.temperature is not None:
            text = f"The pressure drop holds for the test's fluid at {drop.temperature:.0f} °C."
            yield Notice("pressure_drop.a", text)
        for path in FURTHER:
            if found := [words for words in doubts.get(path, ()) if words != SCATTER_DOUBT]:
                name = path.replace(".", ", ").replace("_", " ")
                yield Notice(path, f"Doubts about {name}: {'; '.join(found)}.")

    def at_each_flow(self, rating: Rating) -> Iterator[Rating]:
        """Yield the ratings of an air heater at the other flows that gave a curve."""
        for row in self.flow_effect or ():
            curve = {name: one for name, one in row if isinstance(one, Estimate)}
            if "eta0" in curve and not rating.holds_at(row.mass_flow):
                yield _with_curve(rating, row.mass_flow, curve)


def _with_curve(rating: Rating, mass_flow: float, curve: Mapping[str, Estimate]) -> Rating:
    errors = [
        replace(error, effects={k: v for k, v in error.effects.items() if k not in curve})
        for error in rating.errors
    ]
    errors += (ErrorSource(SCATTER, {n: part_of(one).deviation}) for n, one in curve.items())
    notice = Notice(
        "at-a-tested-flow",
        f"This is the rating at {mass_flow:.3g} kg/s. Its coefficients are taken as independent, "
        "so the uncertainty intervals of the power are too wide. Its tested range is taken as "
        "that of the nominal flow.",
        advice="For exact values, analyse the data again with this nominal_flow in [analysis].",
    )
    return replace(
        rating,
        parameters=replace(rating.parameters, **{n: one.value for n, one in curve.items()}),
        mass_flow=mass_flow,
        errors=errors,
        notices=[*rating.notices, notice],
    )
