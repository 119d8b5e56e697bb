"""The incidence angle modifier: by the law of b0 where K follows it, and else as tables."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from analysis.base.arrays import Flags, Floats, floats
from analysis.base.errors import NotMeasuredError, UnsupportedError
from analysis.base.notices import Notice
from analysis.base.phrases import count
from analysis.methods.steady_state.b0_law import LawFit
from analysis.methods.steady_state.curves import Curves, excess_temperature
from analysis.methods.steady_state.optical import (
    LEAST_SINGLE,
    MOSTLY_DIFFUSE,
    USUAL_SCATTER,
    alike,
    comparable,
    diffuse_share,
    short_of_beam,
)
from analysis.methods.steady_state.planes import has_planes
from analysis.methods.steady_state.selection import Selection
from analysis.methods.steady_state.table_fit import TableFit
from analysis.physics.iam import GLASS_B0, STEEPEST
from analysis.rating.fits import Incidence, ModifierRow
from analysis.stats.estimate import Estimate
from analysis.stats.groups import SAME_ANGLE

MOST_DIFFUSE = 0.1  # of the irradiance; this much lowers b0 by about a tenth
_A_TEST_OF_ANGLES = 20.0  # degrees that its points span at least, if all have a K near 1
_MOST_ALONG = 1.05  # of K along the tubes
_AT_NORMAL = ModifierRow(0.0, Estimate(1.0, 0.0), 0)


def fit_incidence(
    selection: Selection, curves: Curves | None, warnings: list[Notice], outdoors: bool = False
) -> Incidence:
    points, angle = selection.points, floats(selection.points, "incidence")
    plain = selection.lit & selection.bare & (angle < 90)
    is_of_tubes = selection.collector.kind == "evacuated" and has_planes(points[plain])
    spans_angles = is_of_tubes and np.ptp(angle[plain]) > _A_TEST_OF_ANGLES
    if not ((plain & ~selection.normal).any() or spans_angles):
        raise NotMeasuredError("no point away from normal incidence")

    fit: LawFit | TableFit
    law = None if is_of_tubes else _law_that_holds(selection, curves)
    if law:
        fit, used = law
        found, unmatched = _by_law(fit, selection), int((~fit.matched).sum())
    else:
        fit = TableFit(selection, curves)
        found, used, unmatched = _by_tables(fit), fit.used, fit.unmatched
    selection.fits["incidence"] = used
    oblique = points[used & ~selection.normal] if law else points[used]
    warnings += _about_the_points(oblique, unmatched, fit.has_scatter, curves)
    if not fit.is_of_the_beam:
        warnings += _about_diffuse_light(oblique, outdoors, has_b0=found.b0 is not None)
    if left_out := int(short_of_beam(selection).sum()):
        text = (
            f"The incidence angle modifier K leaves out {count(left_out, 'point')} with over "
            f"{MOSTLY_DIFFUSE:.0%} diffuse light."
        )
        warnings.append(Notice("k-without-diffuse-points", text))
    if isinstance(fit, TableFit):
        warnings += _about_the_tables(found, fit, selection.collector.kind)
    else:
        warnings += _about_b0(found, selection.collector.kind)
    return found


def _law_that_holds(selection: Selection, curves: Curves | None) -> tuple[LawFit, Flags] | None:
    """Also return the points behind it. A trough always gets a b0, beside its table."""
    points, plain = selection.points, comparable(selection, curves)
    oblique, references = plain & ~selection.normal, plain & selection.normal
    matched = alike(points[oblique], points[references]).any(axis=1)
    oblique[oblique] = matched | (selection.nominal[oblique] & (curves is not None))
    angles = floats(points, "incidence")[oblique]
    if not (angles := angles[angles <= STEEPEST]).size:
        raise UnsupportedError(
            f"no point up to {STEEPEST:.0f}° can be compared with one at normal incidence"
        )
    references[references] = alike(points[oblique], points[references]).any(axis=0)
    law = LawFit(points[oblique], points[references], points[selection.candidates], curves)
    if selection.collector.kind != "trough" and not law.holds():
        return None
    if _is_single(angles) and angles.mean() < LEAST_SINGLE:
        raise UnsupportedError(
            f"there is a single angle ({angles.mean():.1f}°) away from normal, and b0 needs two, "
            f"or one of {LEAST_SINGLE:.0f}° or more"
        )
    return law, oblique | references


def _is_single(angles: Floats) -> bool:
    return bool(np.ptp(angles) <= SAME_ANGLE)


def _by_law(fit: LawFit, selection: Selection) -> Incidence:
    table = [_AT_NORMAL, *fit.rows]
    if selection.collector.kind == "trough":  # which takes no diffuse light, and follows no law
        return Incidence(fit.b0, table, fit.measured_k50)
    basis = (
        "Kd is not measured. It is 1/(1 + b0), the mean of the b0 equation over an isotropic sky."
    )
    return Incidence(fit.b0, table, fit.k50, fit.kd, kd_basis=basis + _of_the_beam(fit))


def _by_tables(fit: TableFit) -> Incidence:
    table = [_AT_NORMAL, *fit.rows]
    if (kd := fit.kd) is None:
        return Incidence(None, table, k50_longitudinal=fit.k50(along=True))
    basis = (
        f"Kd is not measured. It is the mean of {'KL·KT' if fit.is_biaxial else 'K'} over an "
        "isotropic sky. Beyond the last measured angle, K is taken to fall like that of a flat "
        f"glass cover up to 80°, and then linearly to 0 at 90°.{_of_the_beam(fit)}"
    )
    return Incidence(None, table, fit.k50(), kd, fit.k50(along=True), basis, fit.filled_rows)


def _of_the_beam(fit: LawFit | TableFit) -> str:
    return (
        " K is for beam irradiance: the diffuse part was removed with this Kd." * fit.is_of_the_beam
    )


def _about_the_points(
    oblique: pd.DataFrame, unmatched: int, has_scatter: bool, curves: Curves | None
) -> Iterator[Notice]:
    if unmatched:
        yield Notice(
            "b0-without-reference",
            f"For the incidence angle modifier, {count(unmatched, 'point')} had no point at "
            "normal incidence with the same inlet temperature. The curve's intercept was used, "
            "which can change b0 by 0.01.",
        )
    if curves is None:
        yield Notice(
            "b0-without-loss",
            "b0 is not corrected for heat loss, because there is no efficiency curve. The inlet "
            f"was up to {np.abs(excess_temperature(oblique)).max():.1f} K from ambient.",
        )
    if not has_scatter:
        yield Notice(
            "k-scatter-assumed",
            "No point was repeated, so the uncertainty of K assumes that each point's power "
            f"scatters by {USUAL_SCATTER:g} W/m².",
        )


def _about_diffuse_light(oblique: pd.DataFrame, outdoors: bool, has_b0: bool) -> Iterator[Notice]:
    shares = diffuse_share(oblique)
    known = shares[np.isfinite(shares)]
    if known.size and known.mean() > MOST_DIFFUSE:
        light = f"of which {known.mean():.0%} was diffuse"
    elif outdoors and not known.size:
        light = "since its diffuse part was not measured"
    else:
        return
    if has_b0:
        text = (
            f"b0 and K are for the total irradiance, {light}. For beam irradiance alone, b0 is "
            "larger."
        )
    else:
        text = f"K is for the total irradiance, {light}. For beam irradiance alone, K varies more."
    yield Notice("b0-with-diffuse", text)


def _about_b0(found: Incidence, kind: str | None) -> Iterator[Notice]:
    assert found.b0 is not None
    if not -0.05 < found.b0.value < 0.6:
        yield Notice(
            "unusual-b0",
            f"The incidence angle coefficient b0 of {found.b0.value:.2f} is unusual.",
            advice=(
                "Check that the angle is the incidence angle and not the stand's position, and "
                "that the irradiance is measured in the collector's plane."
            ),
        )
    if _is_single(angles := np.array([r.angle for r in found.table[1:] if r.angle <= STEEPEST])):
        yield Notice(
            "b0-from-one-angle",
            f"b0 is from a single angle ({angles.mean():.1f}°), which cannot show whether K "
            "follows the b0 equation. That is enough for an ordinary flat plate.",
        )
    if kind == "evacuated":
        yield _plane_unknown(kind)


def _plane_unknown(kind: str | None) -> Notice:
    set_kind = 'set kind = "evacuated" in [collector], and ' * (kind != "evacuated")
    return Notice(
        "plane-unknown",
        "Kd assumes that the incidence angle modifier K is the same in every plane, which is not "
        "true of tubes.",
        advice=(
            f"To separate the planes, {set_kind}give incidence_transversal and "
            "incidence_longitudinal, or [site] and [mount] for a log."
        ),
    )


def _about_the_tables(found: Incidence, fit: TableFit, kind: str | None) -> Iterator[Notice]:
    why = (
        "the b0 equation does not describe tubes"
        if fit.is_biaxial
        else "K does not follow the b0 equation"
    )
    yield Notice(
        "no-b0", f"No b0 is given: {why}. The incidence angle modifier K is given as a table."
    )
    if not fit.is_biaxial:
        yield _plane_unknown(kind)
    if found.kd is None:
        yield Notice("no-kd", "No Kd is given: the diffuse modifier needs K across the tubes too.")
    if fit.assumes_glass:
        yield Notice(
            "longitudinal-assumed",
            "The points do not show K along the tubes. It is taken as that of ordinary glass, "
            f"with b0 {GLASS_B0:g}, and the uncertainties allow for that.",
        )
    along = (row.k for row in found.table if row.plane == "longitudinal")
    if any(k.value - k.u95 > _MOST_ALONG for k in along):
        yield Notice(
            "planes-swapped",
            "K along the tubes is clearly above 1, which is usual only across them.",
            advice="Check the two planes' channels, and tubes in [analysis].",
        )
