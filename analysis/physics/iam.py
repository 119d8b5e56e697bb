"""Incidence angle modifiers. K is the optical efficiency at an angle, over that at 0°."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from analysis.base.arrays import Floats, as_columns, as_floats
from analysis.base.errors import InputError, UnsupportedError
from analysis.stats.estimate import coverage_factor

STEEPEST = 70.0  # degrees; the law of b0 fails beyond
LAW_BEYOND_70 = 0.2  # of 1 − Kd, as a standard uncertainty: real covers leave the law there
GLASS_B0 = 0.1  # of a usual tube's glass
GLASS_SPREAD = 0.06  # its standard uncertainty
TAIL_SPREAD = 0.1  # the same, for the b0 that carries any other table on
_GRID = np.arange(0.25, 90, 0.5)  # degrees, for integrals over the sky


@dataclass(frozen=True)
class B0Fit:
    """`u95["b0"]` is the half-width of the 95 % interval, from the scatter alone."""

    b0: float
    u95: dict[str, float]


def iam_b0(incidence: ArrayLike, b0: float) -> Floats:
    """Return the modifier of a flat cover, by `pvlib.iam.ashrae`.

        K = 1 − b0·(1/cos θ − 1)

    It holds up to about 70°. K is never below 0, and is 0 from 90° on.

    Parameters
    ----------
    incidence : θ, in degrees from the normal.
    b0 : positive, with no unit. Simon and SRCC give it with the other sign.

    References
    ----------
    ASHRAE 93.

    Examples
    --------
    >>> print(iam_b0([0, 60, 90], b0=0.1))
    [1.  0.9 0. ]
    """
    from pvlib.iam import ashrae

    return as_floats(ashrae(as_floats(incidence), b0))


def iam_tangent(incidence: ArrayLike, kappa: float) -> Floats:
    """Return Ambrosetti's modifier.

        K = 1 − tan(θ/2)^κ

    It holds from 0° to 90°, where it reaches 0.

    Parameters
    ----------
    incidence : θ, in degrees from the normal.
    kappa : κ, with no unit. A flat plate has about 3 to 4.

    References
    ----------
    ISO 9806.

    Examples
    --------
    >>> print(iam_tangent([0, 60, 90], kappa=4).round(3))
    [1.    0.889 0.   ]
    """
    half = np.radians(np.clip(np.abs(as_floats(incidence)), 1e-9, 90.0)) / 2
    return as_floats(1 - np.tan(half) ** kappa)


def iam_table(incidence: ArrayLike, angles: ArrayLike, modifiers: ArrayLike) -> Floats:
    """Return the modifier from a data sheet's table.

        K is linear between 1 at 0°, the table's entries, and 0 at 90°

    It holds at any angle, and may exceed 1. For tubes, multiply the two planes' modifiers.

    Parameters
    ----------
    incidence : the angle in the table's plane, in degrees from the normal.
    angles : of the entries, in degrees from 0 to 90.
    modifiers : K at each of them, with no unit.

    References
    ----------
    ISO 9806.

    Examples
    --------
    >>> print(iam_table([15, 45, 75], angles=[30, 60], modifiers=[0.98, 0.8]))
    [0.99 0.89 0.4 ]
    """
    at, k = as_columns(angles=angles, modifiers=modifiers)
    table = dict(sorted({0.0: 1.0, 90.0: 0.0, **dict(zip(at, k, strict=True))}.items()))
    return as_floats(np.interp(np.abs(as_floats(incidence)), list(table), list(table.values())))


def iam_diffuse(b0: ArrayLike) -> Floats:
    """Return Kd: the mean of `iam_b0` over an even sky.

        Kd = 1/(1 + b0)

    It holds for light from the whole hemisphere, and a b0 of 0 or more.

    Parameters
    ----------
    b0 : positive, with no unit.

    References
    ----------
    The integral of ASHRAE 93's K·sin 2θ, from 0° to where K reaches 0.

    Examples
    --------
    >>> print(iam_diffuse(0.1).round(3))
    0.909
    """
    return 1 / (1 + as_floats(b0))


def iam_diffuse_table(
    angles: ArrayLike,
    modifiers: ArrayLike,
    transversal_angles: ArrayLike | None = None,
    transversal_modifiers: ArrayLike | None = None,
) -> float:
    """Return Kd: the mean of `iam_table` over an even sky.

        Kd = ∫ K·cos θ dω / π, where K is K(θ), or KL(θL)·KT(θT) for tubes

    It holds for light from the whole hemisphere. Each table runs straight from its last entry to
    0 at 90°, so one that ends early gives too low a Kd. A data sheet's Kd is often a fitted one,
    which may differ from this by 0.1.

    Parameters
    ----------
    angles : of the only table, or of the longitudinal one, in degrees from 0 to 90.
    modifiers : K at each of them, with no unit.
    transversal_angles : of the table across the tubes, in degrees from 0 to 90.
    transversal_modifiers : KT at each of them, with no unit.

    References
    ----------
    ISO 9806.

    Examples
    --------
    >>> angles = [10, 20, 30, 40, 50, 60, 70, 80]
    >>> along = [1, 1, 0.99, 0.98, 0.97, 0.94, 0.89, 0.44]
    >>> across = [1.24, 1.25, 1.29, 1.08, 1.23, 1.18, 1.15, 0.97]
    >>> print(round(iam_diffuse_table(angles, along, angles, across), 3))
    1.136
    """
    along = iam_table(_GRID, angles, modifiers)
    if transversal_angles is None and transversal_modifiers is None:
        return float(np.average(along, weights=np.sin(2 * np.radians(_GRID))))
    if transversal_angles is None or transversal_modifiers is None:
        raise InputError("Give both transversal_angles and transversal_modifiers, or neither.")
    across = iam_table(_GRID, transversal_angles, transversal_modifiers)
    return float(along @ _even_sky() @ across)


@cache
def _even_sky() -> Floats:
    """Return cos θ·dω/π, on a grid of the two projected angles."""
    secant_squared = 1 / np.cos(np.radians(_GRID)) ** 2
    weights = np.outer(secant_squared, secant_squared)
    weights /= (np.add.outer(secant_squared, secant_squared) - 1) ** 2
    return as_floats(weights / weights.sum())


def fit_b0(incidence: ArrayLike, modifiers: ArrayLike) -> B0Fit:
    """Fit `b0` to measured modifiers, by least squares on K.

        K = 1 − b0·(1/cos θ − 1)

    Points beyond 70° are left out, since the law fails there. One point off the normal gives b0,
    and two give its interval.

    Parameters
    ----------
    incidence : θ, in degrees from the normal.
    modifiers : K at each angle, with no unit.

    References
    ----------
    ASHRAE 93.

    Examples
    --------
    >>> fit = fit_b0(incidence=[30, 45, 60], modifiers=[0.98, 0.95, 0.88])
    >>> print(f"{fit.b0:.3f} ± {fit.u95['b0']:.3f}")
    0.120 ± 0.004
    """
    angle, k = as_columns(incidence=incidence, modifiers=modifiers)
    fitted = (angle != 0) & (np.abs(angle) <= STEEPEST)
    if not fitted.any() or np.abs(angle).max() < math.pi / 2:
        raise UnsupportedError(f"b0 needs an angle off the normal, in degrees up to {STEEPEST:.0f}")
    slant, lost = secant_excess(angle[fitted]), 1 - k[fitted]
    b0, freedom = float(slant @ lost / (slant @ slant)), slant.size - 1
    scatter = np.linalg.norm(lost - b0 * slant) / math.sqrt(freedom) if freedom else math.nan
    return B0Fit(b0, {"b0": coverage_factor(freedom) * float(scatter / np.linalg.norm(slant))})


def secant_excess(angle: ArrayLike) -> Floats:
    """Return 1/cos θ − 1 for θ in degrees."""
    return as_floats(1 / np.cos(np.radians(angle)) - 1)
