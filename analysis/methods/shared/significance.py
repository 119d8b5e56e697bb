"""Dropping the terms of the collector equation that the data does not support."""

from collections.abc import Mapping

from analysis.base.errors import UnsupportedError
from analysis.stats.jackknife import Bounds, Misfit, Solution, Solver, solve
from analysis.stats.propagation import Values

LEAST_T_RATIO = 3.0  # of a value to its standard error, as in ISO 9806


def solve_significant(
    misfit: Misfit,
    ordinary: Values,
    least_ratios: Mapping[str, float],
    bounds: Bounds,
    solver: Solver = solve,
) -> tuple[Solution, dict[str, str]]:
    """Drop the weakest term that misses its least T-ratio, and fit again, until none does.

    Also return the reason for each one that was dropped.
    """
    dropped: dict[str, str] = {}
    while True:
        solution = solver(misfit, {n: v for n, v in ordinary.items() if n not in dropped}, bounds)
        if not (weakest := _weakest(solution, least_ratios)):
            break
        dropped |= weakest
    if (ratio := solution.t_ratio("eta0_b")) < LEAST_T_RATIO:
        raise UnsupportedError(
            f"the data does not determine the peak efficiency η0,b (T-ratio {ratio:.1f})"
        )
    return solution, dropped


def _weakest(solution: Solution, least_ratios: Mapping[str, float]) -> dict[str, str]:
    """Return the term to drop next with its reason, or nothing."""
    ratios = {name: solution.t_ratio(name) for name in least_ratios if name in solution.values}
    if weak := [name for name, ratio in ratios.items() if ratio < least_ratios[name]]:
        name = min(weak, key=ratios.__getitem__)
        slight = f"it is not significant (T-ratio {ratios[name]:.1f}, under {LEAST_T_RATIO:g})"
        return {name: "it came out negative" if ratios[name] < 0 else slight}
    if "a2" in ratios and solution.t_ratio("a1") < LEAST_T_RATIO:
        return {"a2": "the data cannot separate it from a1"}
    return {}
