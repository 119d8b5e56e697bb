"""The readings that show a PVT collector's cells at their maximum power point."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from analysis.base.arrays import Flags, Floats, floats
from analysis.base.errors import UnsupportedError
from analysis.base.notices import Notice
from analysis.base.phrases import count
from analysis.data.dataset import Dataset
from analysis.data.sun import sun_angles
from analysis.methods.further.samples import admitted

# The least irradiance in W/m² and the steepest incidence, from the best to the last resort.
_TIERS = ((500.0, 50.0), (300.0, 60.0), (150.0, 70.0))
_ENOUGH = 0.25  # of the readings that the last resort would give
_LEAST_EFFICIENCY, _SWITCHED_OFF = 0.005, 0.5  # the second is a share of the best efficiency
_CEILING, _CLIPPED = 0.015, 0.01  # shares: the band under the greatest power, and its shortfall
_WILD, _LEAST_WILD = 4.0, 0.01  # robust standard deviations; a share of the efficiency
_MANY = 0.2  # of the readings

Design = Callable[[pd.DataFrame], Floats]  # the terms that the efficiency is linear in


def lit_rows(data: Dataset, cells: Floats) -> pd.DataFrame:
    """Return the rows in good light, with an `incidence`. `cells` is their temperature."""
    rows = data.rows
    kept = admitted(data) & np.isfinite(cells + floats(rows, "electrical_power"))
    kept &= floats(rows, "boosters") == 0 if "boosters" in rows else True
    rows = rows[kept & (floats(rows, "irradiance") >= _TIERS[-1][0])]
    if "incidence" not in rows:
        has_sun = data.setup.site and data.setup.mount and data.is_log and len(rows)
        angle = sun_angles(data, floats(rows, "time"), every=600.0).incidence if has_sun else 0.0
        rows = rows.assign(incidence=angle)
    rows = rows.assign(incidence=rows["incidence"].abs())
    tiers = [
        (rows["irradiance"] >= least) & (rows["incidence"] <= steepest)
        for least, steepest in _TIERS
    ]
    if not tiers[-1].any():
        raise UnsupportedError(
            f"no reading has {_TIERS[-1][0]:g} W/m² or more, within {_TIERS[-1][1]:g}° of normal"
        )
    return rows[next(tier for tier in tiers if tier.sum() >= _ENOUGH * tiers[-1].sum())]


def efficiency_of(rows: pd.DataFrame, area: float) -> Floats:
    return floats(rows, "electrical_power") / (area * floats(rows, "irradiance"))


def at_maximum_power(
    rows: pd.DataFrame, area: float, design: Design, warnings: list[Notice]
) -> pd.DataFrame:
    """Leave out an open circuit, a load at its limit, and what else lies far off the rest."""
    efficiency = efficiency_of(rows, area)
    loaded = efficiency >= max(_LEAST_EFFICIENCY, _SWITCHED_OFF * np.quantile(efficiency, 0.95))
    if not loaded.any():
        raise UnsupportedError(
            "the cells give almost no power in the light",
            advice="Check that they had a load, and check the unit and sign of electrical_power.",
        )
    terms = design(rows)
    clipped = _clipped(rows, efficiency, terms, loaded)
    kept = loaded & ~clipped
    misses, spread = _misses(efficiency, terms, kept)
    wild = kept & (np.abs(misses) > max(_WILD * spread, _LEAST_WILD))
    warnings += _about(rows, ~loaded, clipped, wild)
    return rows[kept & ~wild]


def _clipped(rows: pd.DataFrame, efficiency: Floats, terms: Floats, loaded: Flags) -> Flags:
    """Mark the greatest powers, if they fall short of what the lesser ones lead to."""
    power, light = floats(rows, "electrical_power"), floats(rows, "irradiance")
    top = loaded & (power >= (1 - _CEILING) * np.quantile(power[loaded], 0.97))
    below, none = loaded & ~top, np.zeros_like(top)
    if top.sum() < 3:
        return none
    if below.sum() <= 2 * terms.shape[1]:
        if np.ptp(light[top]) > 0.2 * light[top].mean():
            raise UnsupportedError(
                f"the power stays at {power[top].mean():.3g} W whatever the irradiance, so the "
                "load was at its limit"
            )
        return none
    if np.linalg.matrix_rank(terms[below]) < np.linalg.matrix_rank(terms[loaded]):
        return none  # the lesser powers say nothing of those conditions
    misses, spread = _misses(efficiency, terms, below)
    shortfall = -float(np.mean(misses[top]))
    return top if shortfall > max(_CLIPPED, spread) else none


def _misses(efficiency: Floats, terms: Floats, fitted: Flags) -> tuple[Floats, float]:
    """Return each row's miss as a share of the efficiency, and their robust standard deviation.

    The fit is by least absolute deviations, which a spell of shade does not pull down.
    """
    own, observed = terms[fitted], efficiency[fitted]
    if observed.size <= 2 * terms.shape[1]:
        return np.zeros_like(efficiency), 0.0
    typical, roots = float(np.median(observed)), np.ones_like(observed)
    for _ in range(25):
        coefficients = np.linalg.lstsq(own * roots[:, None], observed * roots)[0]
        roots = np.maximum(np.abs(observed - own @ coefficients), 1e-4 * typical) ** -0.5
    misses = (efficiency - terms @ coefficients) / typical
    passed_through = np.sort(np.abs(misses[fitted]))[terms.shape[1] :]  # the fit meets so many
    return misses, 1.4826 * float(np.median(passed_through))


def _about(rows: pd.DataFrame, unloaded: Flags, clipped: Flags, wild: Flags) -> Iterator[Notice]:
    lead = "Left out of the electrical fit"
    if unloaded.any():
        yield Notice(
            "open-circuit" if unloaded.mean() > 0.02 else "power-dropouts",
            f"{lead}: {count(int(unloaded.sum()), 'reading')} of {len(rows)} with little or no "
            "power in the light. With no load, the electricity that is not drawn becomes heat, "
            "and the thermal results hold only at the maximum power point.",
            advice="Exclude any such period.",
        )
    if clipped.any():
        yield Notice(
            "power-clipped",
            f"{lead}: {count(int(clipped.sum()), 'reading')} in which the power stays at about "
            f"{rows['electrical_power'][clipped].median():.3g} W, as with a load at its limit.",
        )
    if wild.mean() > _MANY or (wild.any() and "time" not in rows):
        yield Notice(
            "electrical-outliers",
            f"{lead}: {count(int(wild.sum()), 'reading')} of {len(rows)} far from the rest, as "
            "with shade on the cells or a load that misses the maximum power point.",
        )
