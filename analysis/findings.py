"""All that an analysis has found, and its JSON form. `Result` adds the ways to show it."""

from collections.abc import Iterator
from dataclasses import dataclass, field, is_dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from analysis.base.jsonable import FORMAT, plain
from analysis.base.notices import Notice
from analysis.data.dataset import Dataset
from analysis.data.setup.sections import Collector
from analysis.data.simulator import SimulatorLight
from analysis.methods.further.results import FurtherResults
from analysis.methods.shared.checks import Check
from analysis.methods.shared.overview import Level
from analysis.methods.steady_state.diagnostics import Diagnostics
from analysis.methods.steady_state.indicative import Indicative
from analysis.methods.steady_state.misses import NearestMiss
from analysis.methods.steady_state.sections import Sections
from analysis.rating.editions import EDITIONS, HELD
from analysis.rating.fits import Dynamic, QuasiDynamic, RatingConditions
from analysis.rating.from_fits import least_excess, rating_of
from analysis.rating.further import FurtherTests
from analysis.rating.model import Rating
from analysis.rating.power import Power, SkyPower
from analysis.stats.budget import Budgets
from analysis.stats.estimate import Estimate

if TYPE_CHECKING:
    from analysis.annual.study import Annual
    from analysis.design.against_test import DesignComparison


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Findings(FurtherResults, Sections):
    """A section that the data cannot support is None, and `warnings` says why. All is in SI."""

    collector: Collector
    fluid: str
    profile: str
    edition: str = str(EDITIONS[HELD])  # in whose convention the parameters are
    overall_efficiency: Estimate | None = None
    levels: list[Level] | None = None
    indicative: Indicative | None = None
    nearest_miss: NearestMiss | None = None
    light: SimulatorLight | None = None
    energy_kwh: float | None = None
    quasi_dynamic: QuasiDynamic | None = None
    dynamic: Dynamic | None = None
    rating_conditions: RatingConditions | None = None
    power_table: list[Power] | None = None
    sky_power_table: list[SkyPower] | None = None
    annual: "Annual | None" = None
    prediction: "DesignComparison | None" = None
    diagnostics: Diagnostics | None = None
    uncertainty: Budgets | None = None
    points: pd.DataFrame
    channel_units: dict[str, str] | None = None  # of the points' channels that the table lacks
    conformity: list[Check] = field(default_factory=list)
    doubts: dict[str, list[str]] = field(default_factory=dict)  # by a path such as "incidence.b0"
    warnings: list[Notice] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)  # those warnings that bear on a whole run
    _data: Dataset = field(repr=False)

    @property
    def unsteady(self) -> QuasiDynamic | Dynamic | None:
        """The section of whichever of those two methods was used."""
        return self.quasi_dynamic or self.dynamic

    def to_dict(self) -> dict[str, Any]:
        """Return what result.json holds."""
        document = plain(self)
        return {"format": FORMAT, "collector": document.pop("collector"), **document}


def estimates_in(result: Findings) -> Iterator[tuple[str, Estimate]]:
    """Yield the overall efficiency and each estimate of a section, with its path."""
    for name, section in vars(result).items():
        if isinstance(section, Estimate):
            yield name, section
        elif is_dataclass(section) and name[0] != "_":
            own = {
                k: e for k, e in vars(section).items() if k not in getattr(section, "dropped", ())
            }
            yield from ((f"{name}.{k}", e) for k, e in own.items() if isinstance(e, Estimate))


def rating_in(result: Findings) -> Rating | None:
    fit = result.unsteady or result.steady_state
    if fit is None or result.rating_conditions is None:
        return None
    return rating_of(
        result.collector,
        result.fluid,
        result.rating_conditions,
        fit,
        incidence=result.incidence,
        capacity=result.transient.capacity_integral if result.transient else None,
        budgets=result.uncertainty,
        tested_from=least_excess(result.points),
        notices=result.notices,
        doubts=result.doubts,
        further=FurtherTests.model_validate(result),
    )


def data_of(result: Findings) -> Dataset:
    """Return the readings behind a result, for its report."""
    return result._data
