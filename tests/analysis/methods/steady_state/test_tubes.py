"""Tubes against closed forms: a data sheet's two tables, and SRCC's polynomial."""

import numpy as np
import pandas as pd
import pvlib
import pytest

import heliorig
from analysis import InputError
from analysis.annual.study import Study
from analysis.findings import rating_in
from analysis.physics.iam import iam_b0, iam_diffuse_table
from analysis.pipeline import with_annual
from analysis.rating.modifiers import with_beam_and_diffuse
from analysis.report.figures import interactive
from tests.analysis.annual.skies import GREENSBORO
from tests.analysis.methods.steady_state.foreign import warned

SHEET = np.arange(0, 91, 10)  # Ako Tec MEGA 26, Solar Keymark licence 011-7S2827 R
KL = [1, 1, 1, 0.99, 0.98, 0.97, 0.94, 0.89, 0.44, 0]
KT = [1, 1.24, 1.25, 1.29, 1.08, 1.23, 1.18, 1.15, 0.97, 0]
ETA0, A1, KD, CP = 0.483, 0.63, 1.136, 4180.0
FLUID = {
    "name": "constant",
    "heat_capacity": {"unit": "J/(kg*K)", "temperature": [-20, 300], "values": [CP, CP]},
}
PLANES = ["incidence_longitudinal", "incidence_transversal"]


def sheet(along, across):
    return np.interp(np.abs(along), SHEET, KL) * np.interp(np.abs(across), SHEET, KT)


def points(along=0.0, across=0.0, over=0.0, diffuse=0.0, k=sheet):
    along, across, over = np.broadcast_arrays(*np.atleast_1d(along, across, over))
    cosine = 1 / np.sqrt(1 + np.tan(np.radians(along)) ** 2 + np.tan(np.radians(across)) ** 2)
    beam, rate = 900 * cosine, 0.02 * CP
    rise = (ETA0 * (k(along, across) * beam + KD * diffuse) - A1 * over) / (rate + A1 / 2)
    rows = {"t_in": 20 + over, "t_out": 20 + over + rise, "t_amb": 20.0, "mass_flow": 0.04}
    rows |= {"irradiance": beam + diffuse, PLANES[0]: along, PLANES[1]: across}
    return pd.DataFrame(rows | ({"diffuse": diffuse} if diffuse else {}))


def curve(**light):
    return points(over=np.repeat([0, 20, 40, 60], 4), **light)


def analysed(*parts, seed=None, kind="evacuated", **sections):
    rows = pd.concat(parts, ignore_index=True)
    if seed is not None:  # 1 W/m² at each point
        rows["t_out"] += np.random.default_rng(seed).normal(0, 1 / (0.02 * CP), len(rows))
    collector = {"area": "2 m^2"} | ({"kind": kind} if kind else {})
    return heliorig.analyse(rows, setup={"collector": collector, "fluid": FLUID, **sections})


def table(result, plane):
    return {row.angle: row.k.value for row in result.incidence.table[1:] if row.plane == plane}


def true_k(row):
    return np.interp(row.angle, SHEET, KL if row.plane == "longitudinal" else KT)


def test_kd_of_one_table_and_of_two():
    fine = np.arange(1, 90)
    assert iam_diffuse_table(fine, iam_b0(fine, 0.1)) == pytest.approx(0.9091, abs=1e-4)
    assert iam_diffuse_table(SHEET, KL, SHEET, KT) == pytest.approx(KD, abs=5e-4)
    with pytest.raises(InputError, match="both"):
        iam_diffuse_table(SHEET, KL, SHEET)


@pytest.mark.parametrize("diffuse", [0, 150])
def test_both_tables_of_a_data_sheet_come_back(diffuse):
    light, angles = {"diffuse": diffuse}, SHEET[1:-1]
    result = analysed(curve(**light), points(angles, **light), points(across=angles, **light))
    found = result.incidence
    assert list(table(result, "longitudinal").values()) == pytest.approx(KL[1:-1], abs=1e-3)
    assert list(table(result, "transversal").values()) == pytest.approx(KT[1:-1], abs=1e-3)
    assert (found.k50.value, found.k50_longitudinal.value) == pytest.approx((1.23, 0.97), abs=1e-3)
    assert (found.b0, found.kd.value) == (None, pytest.approx(KD, abs=1e-3))
    assert result.steady_state.a1.value == pytest.approx(A1)
    assert ("for beam irradiance" in found.kd_basis) == bool(diffuse)


def test_a_short_table_owns_up_to_what_it_did_not_measure():
    result = analysed(curve(), points(across=[20, 40, 60]))
    found = result.incidence
    assert table(result, "transversal") == pytest.approx({20: 1.25, 40: 1.08, 60: 1.18})
    assert not table(result, "longitudinal")
    assert abs(found.k50.value - 1.23) < found.k50.u95 < 0.2
    assert abs(found.kd.value - KD) < found.kd.u95 < 0.15
    assert "K along the tubes assumed" in result.doubts["incidence.kd"]
    assert len(interactive.incidence(result, None).collections) >= 2  # a band for each plane


def test_the_longitudinal_plane_alone_gives_no_kd():
    result = analysed(curve(), points(along=[50]))
    assert (result.incidence.kd, result.incidence.k50) == (None, None)
    assert result.incidence.k50_longitudinal.value == pytest.approx(0.97)
    assert warned(result, "No Kd")


def test_near_normal_goes_by_k_and_not_by_the_angle():
    hot = points(along=30, over=np.repeat([20, 40, 60], 4))
    result = analysed(points(over=[0] * 4), points(along=[30, 60]), points(across=[4, 10]), hot)
    rated = result.points[["steady_state" in fits for fits in result.points["fits"]]]
    assert rated["incidence"].round().tolist() == [0] * 4 + [30] * 12
    assert "incidence angle modifier within 2 % of 1" in [
        check.requirement for check in result.conformity
    ]


def test_points_a_little_off_noon_still_give_a_rating():
    def smooth(_, across):
        return 1 / np.cos(np.radians(across))

    hot = points(6, 8, over=[20, 40, 60], k=smooth)
    result = analysed(points(6, [0, 4, 8, 20, 40], k=smooth), hot)
    assert result.steady_state.eta0.value == pytest.approx(ETA0, rel=0.02)
    assert table(result, "transversal")[40] == pytest.approx(smooth(0, 40), abs=0.01)


def test_a_far_entry_does_not_shut_out_the_squarest_points():
    assert analysed(curve(across=3), points(across=[20, 60])).rating_conditions.points == 16


def test_swapped_planes_are_called_out():
    rows = points(across=[20, 60]).rename(columns=dict(zip(PLANES, PLANES[::-1], strict=True)))
    assert warned(analysed(curve(), rows), "K along the tubes is clearly above 1")


def test_srccs_polynomial_gets_a_table_and_no_b0():
    def srcc(_, across):
        x = 1 / np.cos(np.radians(across)) - 1
        return 1 + 1.3766 * x - 0.9294 * x**2

    rows = pd.concat([curve(k=srcc), points(across=[30, 45, 60], k=srcc)])
    unlabelled = rows.drop(columns=PLANES[0]).rename(columns={PLANES[1]: "incidence"})
    result = analysed(unlabelled, kind=None)
    assert table(result, None) == pytest.approx({at: srcc(0, at) for at in (30, 45, 60)})
    assert result.incidence.b0 is None
    assert "plane of incidence not known" in result.doubts["incidence.kd"]


def test_intervals_hold_the_truth_off_the_planes():
    held = []
    for seed in range(12):
        along, across = np.random.default_rng(seed).uniform(0, 65, (2, 80))
        found = analysed(curve(diffuse=100), points(along, across, diffuse=100), seed=seed)
        assert max(row.k.u95 for row in found.incidence.table) < 0.05
        held += [abs(r.k.value - true_k(r)) <= r.k.u95 for r in found.incidence.table[1:]]
    assert np.mean(held) > 0.88


def test_calibration_errors_reach_k50_and_kd():
    parts = curve(), points(along=[50]), points(across=SHEET[1:-1])
    bare = analysed(*parts).incidence
    stated = analysed(*parts, uncertainty={"t_out": "0.05 K"}).incidence
    assert stated.k50.u95 > 0.003 > bare.k50.u95
    assert stated.kd.u95 > bare.kd.u95


def test_a_fixed_mounts_log_is_split_into_the_two_planes():
    """Days in three seasons, with the sun's projections worked out by pvlib."""
    days = {"2024-03-20": 0, "2024-03-21": 30, "2024-03-22": 60, "2024-05-01": 0, "2024-06-20": 0}
    parts = []
    for day, over in days.items():
        time = pd.date_range(f"{day} 07:50", f"{day} 16:10", freq="30s", tz="UTC")
        sun = pvlib.solarposition.get_solarposition(time, 40, 0)
        facing, up, aside = (
            pvlib.irradiance.aoi_projection(*axis, sun["apparent_zenith"], sun["azimuth"]).values
            for axis in ((40, 180), (50, 0), (90, 270))
        )
        rows = points(*np.degrees(np.arctan2([up, aside], facing)), over=over, diffuse=100)
        parts.append(rows.drop(columns=PLANES).assign(time=time))
    site, mount = {"latitude": 40, "longitude": 0}, {"tilt": 40, "azimuth": 180}
    result = analysed(*parts, site=site, mount=mount)
    found = result.incidence
    assert {row.plane for row in found.table[1:]} == {"longitudinal", "transversal"}
    assert [r.k.value for r in found.table] == pytest.approx(
        list(map(true_k, found.table)), abs=0.01
    )


def test_a_point_at_dawn_does_not_put_diffuse_light_back_into_k():
    light = {"diffuse": 150}
    tested = points(SHEET[1:-1], **light), points(across=SHEET[1:-1], **light)
    result = analysed(curve(**light), *tested, points(70, 88, **light))
    assert list(table(result, "transversal").values()) == pytest.approx(KT[1:-1], abs=1e-3)
    assert warned(result, "K leaves out 1 point")


def test_doubts_about_the_modifier_of_tubes_reach_the_rating():
    rows = pd.concat([curve(), points(across=[20, 40, 60])]).drop(columns=PLANES[0])
    result = analysed(rows.rename(columns={PLANES[1]: "incidence"}), seed=1)
    assert warned(result, "To separate the planes, give incidence_transversal")
    assert any(
        "plane of incidence not known" in notice.text for notice in rating_in(result).notices
    )


def test_the_budget_does_not_call_filled_in_entries_scatter():
    result = analysed(curve(), points(across=[20, 40, 60]), seed=1)
    unmeasured, scatter = result.uncertainty.budgets["incidence.kd"]
    assert (unmeasured.source, scatter.source) == ("unmeasured K", "scatter")
    assert 0 < scatter.share < 0.02
    assert 1.96 * unmeasured.effect == pytest.approx(result.incidence.kd.u95, rel=0.01)
    assert rating_in(result)["kd"].u95 == pytest.approx(result.incidence.kd.u95, rel=1e-3)


def test_a_flat_plates_kd_keeps_its_interval_in_the_rating():
    def flat(_, across):
        return iam_b0(across, 0.15)

    rows = pd.concat([curve(k=flat), points(across=[30, 45, 60], k=flat)]).drop(columns=PLANES[0])
    result = analysed(rows.rename(columns={PLANES[1]: "incidence"}), kind=None, seed=1)
    kd = with_beam_and_diffuse(rating_in(result))["kd"]
    assert kd.u95 == pytest.approx(result.incidence.kd.u95, rel=0.01)


def test_k_shares_the_doubt_of_a_rating_that_is_not_near_normal():
    result = analysed(curve(across=15), points(across=[30, 40, 60]))
    assert "incidence angle modifier may not be 1" in result.doubts["incidence.kd"]


def test_the_year_of_a_test_has_its_tubes_as_they_lay():
    def year(**sections):
        result = analysed(curve(), points(across=[20, 40, 60]), points(along=[50]), **sections)
        return with_annual(result, Study(weather=GREENSBORO, tilt=20)).annual.to_dict()["yields"][0]

    assert year(analysis={"tubes": "level"})["kwh_per_m2"] < 0.99 * year()["kwh_per_m2"]
