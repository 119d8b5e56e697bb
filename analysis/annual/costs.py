"""The modular cost estimate, and the cost of heat (Bankston, chapter 5)."""

from dataclasses import dataclass
from typing import Annotated, Self

from pydantic import Field, StrictFloat, model_validator

from analysis.annual.array import REDUCTIONS
from analysis.annual.storage import Sizing
from analysis.base.errors import InputError, suggest
from analysis.base.quantities import Fraction
from analysis.base.toml import Section

OWN = "own"  # the key of the price of the collector that is named, in place of its kind's
# Table 5.1: materials over the module's price, and labour over both. It has none for heliostats.
_USUAL = {"flat-plate": (0.19, 0.11), "evacuated": (0.21, 0.12), "trough": (0.14, 0.14)}

_Money = Annotated[StrictFloat, Field(ge=0)]
_Share = Annotated[Fraction, Field(ge=0, le=2)]


@dataclass(frozen=True)
class Cost:
    """For each m² of collector. A price that was given as installed has no parts."""

    installed: float
    parts: dict[str, float]


class Price(Section):
    module: _Money | None = None  # for each m², at the factory
    installed: _Money | None = None
    materials: _Share | None = None
    labour: _Share | None = None
    indirect_materials: _Share = 0.14  # engineering, freight and taxes
    indirect_labour: _Share = 0.5
    contingency: _Share = 0.15
    fee: _Share = 0.05

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.module is None and self.installed is None:
            raise InputError("give module, or installed")
        if self.installed is not None and len(self.model_fields_set) > 1:
            raise InputError("installed is the whole price, and goes with no other key")
        return self

    def estimate(self, kind: str) -> Cost:
        if self.module is None:
            return Cost(self.installed or 0.0, {})
        given = zip((self.materials, self.labour), _USUAL.get(kind, (None, None)), strict=True)
        materials, labour = (usual if own is None else own for own, usual in given)
        if materials is None or labour is None:
            raise InputError(
                f"The price of a collector of the kind '{kind}' needs materials and labour, or "
                "installed."
            )
        equipment = self.module * (1 + materials)
        parts = {"module": self.module, "materials": materials * self.module}
        parts |= {"labour": labour * equipment}
        parts |= {"indirect_materials": self.indirect_materials * equipment}
        parts |= {"indirect_labour": self.indirect_labour * parts["labour"]}
        subtotal = sum(parts.values())
        parts |= {"contingency": self.contingency * subtotal, "fee": self.fee * subtotal}
        return Cost(sum(parts.values()), parts)


class Prices(Section):
    currency: str
    source: str = ""  # printed with every cost
    levelising: Annotated[Fraction, Field(gt=0, le=1)] = 0.1  # a year's share of the investment
    upkeep: Annotated[Fraction, Field(ge=0, le=1)] = 0.0  # likewise
    store: _Money | None = None  # for each m³
    distribution: _Money = 0.0  # in all
    collectors: dict[str, Price]

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key in self.collectors.keys() - {OWN, *REDUCTIONS}:
            raise InputError(f"collectors: unknown key '{key}'; {suggest(key, [OWN, *REDUCTIONS])}")
        return self

    def of_heat(self, investment: float, kwh: float) -> float | None:
        return (self.levelising + self.upkeep) * investment / kwh if kwh > 0 else None

    def of_system(self, installed: float, sizing: Sizing) -> float | None:
        if self.store is None:
            return None
        return installed * sizing.area + self.store * sizing.volume + self.distribution
