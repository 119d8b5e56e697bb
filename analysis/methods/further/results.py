"""Electricity, pressure drop and stagnation, from whatever data holds them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

from analysis.base.errors import UnsupportedError
from analysis.base.notices import Notice, hint
from analysis.data.dataset import Dataset
from analysis.methods.further.electrical import fit_electrical
from analysis.methods.further.pressure_drop import PressureDrop, fit_pressure
from analysis.methods.further.samples import Ledger
from analysis.methods.further.stagnation import Stagnation, estimate_stagnation, measure_stagnation
from analysis.rating.fits import Electrical
from analysis.rating.model import Rating
from analysis.stats.budget import Budgets

T = TypeVar("T")
_CURVE = [
    f"{fit}.{key}"
    for fit in ("steady_state", "quasi_dynamic", "dynamic")
    for key in ("eta0", "a1", "a2")
]


@dataclass(frozen=True, kw_only=True, eq=False)
class FurtherResults:
    electrical: Electrical | None = None
    pressure_drop: PressureDrop | None = None
    stagnation: Stagnation | None = None


def further_results(
    data: Dataset, rating: Rating | None, thermal: Budgets | None, warnings: list[Notice]
) -> tuple[FurtherResults, Budgets | None]:
    """Also return the `thermal` test's budgets, with these results' added."""
    ledger = Ledger(data)

    def attempt(title: str, fit: Callable[[], T]) -> T | None:
        try:
            return fit()
        except UnsupportedError as reason:
            warnings.append(reason.as_notice("section-withheld", f"No {title} is given"))
            return None

    electrical = pressure_drop = None
    is_pvt, has_power = data.setup.collector.pvt, "electrical_power" in data.rows
    if is_pvt and has_power:
        electrical = attempt("electrical result", lambda: fit_electrical(data, ledger, warnings))
    elif is_pvt or has_power:
        needed = "a channel electrical_power" if is_pvt else "pvt = true in [collector]"
        warnings.append(hint("no-electrical", f"No electrical result: it needs {needed}."))
    if "pressure_drop" in data.rows:
        pressure_drop = attempt("pressure drop", lambda: fit_pressure(data, ledger, warnings))

    stagnation = None
    title = "stagnation temperature"
    if rating and (
        found := attempt(f"estimated {title}", lambda: estimate_stagnation(rating, is_pvt, ledger))
    ):
        stagnation = Stagnation(estimated=found[0], extrapolation=found[1])
    if seen := attempt(f"measured {title}", lambda: measure_stagnation(data, ledger, warnings)):
        stagnation = replace(stagnation or Stagnation(), measured=seen[0], exposure=seen[1])
    results = FurtherResults(
        electrical=electrical, pressure_drop=pressure_drop, stagnation=stagnation
    )
    return results, ledger.added_to(thermal)


def with_inherited_doubts(
    doubts: Mapping[str, list[str]], results: FurtherResults
) -> dict[str, list[str]]:
    """The estimated stagnation temperature is as doubtful as the curve behind it."""
    if not (how := results.stagnation and results.stagnation.extrapolation):
        return dict(doubts)
    own = [words for path in _CURVE for words in doubts.get(path, ())]
    own += ["an upper bound"] * how.is_upper_bound + ["too low for calm air"] * how.lacks_calm
    own += ["too low for an open circuit"] * how.under_load
    return {**doubts, "stagnation.estimated": list(dict.fromkeys(own))} if own else dict(doubts)
