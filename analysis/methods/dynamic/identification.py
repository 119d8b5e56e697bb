"""Finding the model's values, and which of its parts the data calls for."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from analysis.base.errors import UnsupportedError
from analysis.methods.dynamic.adequacy import judge_residuals
from analysis.methods.dynamic.parts import COVER, NODES, SEASON, WALL
from analysis.methods.shared.significance import LEAST_T_RATIO, solve_significant
from analysis.stats.jackknife import Bounds, Misfit, Solution
from analysis.stats.priors import Prior, Priors, solve_with_priors
from analysis.stats.propagation import Values

# A small a2 stays, since dropping it would narrow the intervals that a short test stops by.
_DROPPABLE = {"a2": 0.0, **dict.fromkeys(("a3", "a4", "a6", "a7", "a8"), LEAST_T_RATIO)}
_CLEARLY_BETTER = 0.95  # of the rms without a slow wall
_AS_GOOD = 1.0  # of χ², by which a simpler model may be worse
_SURE = 2.5  # T-ratio of a part that needs no trial without it


class Identified(NamedTuple):
    solution: Solution
    dropped: dict[str, str]  # of the collector equation's terms, each with its reason
    fullest: Values  # of the model with all the parts that it may have


def identify(misfit: Misfit, terms: Values, rig: Priors, least_noise: float) -> Identified:
    """`terms` has an ordinary value for each term of the collector equation."""
    latest: dict[str, float] = {}

    def solved(names: Values, parts: Priors) -> Solution:
        priors = {name: Prior(terms[name]) for name in names} | dict(parts)
        return solve_with_priors(misfit, priors, latest, least_noise)

    def tried(names: Values, parts: Priors) -> Solution | None:
        try:
            return solved(names, parts)
        except UnsupportedError:
            return None

    parts = {**NODES, **COVER, **rig}
    is_first = not parts.keys() >= WALL.keys()

    def solver(_: Misfit, names: Values, __: Bounds) -> Solution:
        nonlocal parts, is_first
        found = solved(names, parts)
        latest.update(found.values)
        if is_first and not judge_residuals(found, least_noise).passed:
            walled = tried(names, parts | WALL)
            if walled and _sum_of_squares(walled) < _CLEARLY_BETTER**2 * _sum_of_squares(found):
                found, parts = walled, parts | WALL
                latest.update(found.values)
        is_first = False
        return found

    fullest, dropped = solve_significant(misfit, terms, _DROPPABLE, {}, solver)
    kept, chosen = {n: v for n, v in terms.items() if n not in dropped}, fullest
    for part in _doubtful(fullest, rig):
        fewer = {name: prior for name, prior in parts.items() if name not in part}
        if (simpler := tried(kept, fewer)) and _is_as_good(simpler, fullest):
            chosen, parts = simpler, fewer
            latest.update(simpler.values)
    return Identified(chosen, dropped, fullest.values)


def _doubtful(solution: Solution, rig: Priors) -> Iterator[Priors]:
    if max(solution.t_ratio("inlet_delay"), solution.t_ratio("outlet_delay")) < _SURE:
        yield {name: prior for name, prior in rig.items() if name not in SEASON}
    # The cover's share is of the plate's capacity, and the data knows their product best.
    errors = dict(zip(solution.values, solution.spread, strict=True))
    spread = sum(errors[n] / solution.values[n] for n in ("cover_share", "capacity_plate"))
    if np.linalg.norm(spread) > 1 / _SURE:
        yield COVER


def _is_as_good(simpler: Solution, fullest: Solution) -> bool:
    assert fullest.noise is not None
    return _sum_of_squares(simpler) - _sum_of_squares(fullest) < _AS_GOOD * fullest.noise**2


def _sum_of_squares(solution: Solution) -> float:
    return float(solution.residuals @ solution.residuals)
