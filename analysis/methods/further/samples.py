"""What the further tests share: their choice of rows, and their uncertainty."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.base.arrays import Flags, floats
from analysis.data.channels import FLUID_TEMPERATURES
from analysis.data.dataset import Dataset
from analysis.data.sampling import period_of
from analysis.methods.shared.sensor_errors import empty_budgets, stated_among
from analysis.stats.budget import Budgets, Contribution, budget
from analysis.stats.estimate import Estimate, Part, combined, part_of

_STEP = 1e-3  # standard uncertainties

Estimator = Callable[[pd.DataFrame, Dataset], Mapping[str, Estimate]]


def admitted(data: Dataset) -> Flags:
    """Mark the rows that neither the file nor the setup leaves out."""
    rows, excluded = data.rows, [exclusion.point - 1 for exclusion in data.setup.exclude]
    kept = np.ones(len(rows), dtype=bool)
    for name, wanted in (("include", 1), ("exclude", 0)):
        kept &= floats(rows, name) == wanted if name in rows else True
    if not data.is_log:
        return kept & ~np.isin(np.arange(len(rows)), excluded)
    if data.periods is not None:
        period = period_of(floats(rows, "time"), data.periods)
        kept &= ~np.isin(period, excluded) & ((period >= 0) | (not data.has_chosen_periods))
    return kept


def fluid_sensors(data: Dataset) -> list[str]:
    return [name for name in FLUID_TEMPERATURES if name in data.measured]


class Ledger:
    """Gathers the budgets of these results, to add them to those of the thermal test."""

    def __init__(self, data: Dataset) -> None:
        self._data = data
        self._inputs: list[str] = []
        self._budgets: dict[str, list[Contribution]] = {}

    def calibrated(
        self,
        section: str,
        estimator: Estimator,
        samples: pd.DataFrame,
        inputs: list[str],
        unknown: Mapping[str, Mapping[str, float]] | None = None,
    ) -> dict[str, Estimate]:
        """Estimate again with each input moved by its uncertainty, and widen the intervals.

        `unknown` has further standard uncertainties, by key and source, as shares of the value.
        """
        data, found = self._data, estimator(samples, self._data)
        moved = {
            source.label: estimator(
                source.readings(samples, data, _STEP), source.constants(data, _STEP)
            )
            for source in stated_among(inputs, data)
        }
        self._inputs += inputs
        return {
            key: self.entered(
                f"{section}.{key}",
                one,
                {label: (own[key].value - one.value) / _STEP for label, own in moved.items()}
                | {name: share * one.value for name, share in (unknown or {}).get(key, {}).items()},
            )
            for key, one in found.items()
        }

    def entered(self, path: str, estimate: Estimate, effects: Mapping[str, float]) -> Estimate:
        """`estimate` has the interval of its scatter alone."""
        self._budgets[path] = budget(scatter := part_of(estimate), effects)
        return combined(estimate.value, [scatter, *map(Part, effects.values())], estimate.unit)

    def added_to(self, thermal: Budgets | None) -> Budgets | None:
        if not self._budgets:
            return thermal
        own = empty_budgets(list(dict.fromkeys(self._inputs)), self._data)
        if thermal is None:
            return replace(own, budgets=self._budgets)
        return replace(
            thermal,
            stated=thermal.stated | own.stated,
            not_stated=list(dict.fromkeys(thermal.not_stated + own.not_stated)),
            budgets=thermal.budgets | self._budgets,
        )
