import numpy as np
import pandas as pd
import pytest

from analysis.data.stand import StandGeometry
from tests.analysis.methods.steady_state.foreign import point, rating, scattered, warned
from tests.analysis.methods.steady_state.specimens import LIGHT, curved

ANGLES = (30, 45, 60)


def turned(specimen, angles=ANGLES, over=0.0, **others):
    return [point(specimen, over, angle=angle, **others) for angle in angles]


def test_b0_is_positive_and_the_table_holds_k(analyse, specimen):
    found = analyse(specimen, rating(specimen) + turned(specimen)).incidence
    assert found.b0.value == pytest.approx(specimen.b0)
    assert [row.angle for row in found.table] == [0, *ANGLES]
    secant_excess = np.array([0, 2 / 3**0.5 - 1, 2**0.5 - 1, 1])
    assert [row.k.value for row in found.table] == pytest.approx(1 - specimen.b0 * secant_excess)


@pytest.mark.parametrize("level", [0, 1, 3])
def test_curvature_does_not_pass_for_b0_at_any_inlet_level(analyse, specimen, level):
    bent = curved(specimen)
    result = analyse(bent, rating(bent) + turned(bent, over=bent.levels[level]))
    assert result.incidence.b0.value == pytest.approx(specimen.b0)


def test_hot_points_at_another_flow_give_the_same_b0(analyse, specimen):
    bent = curved(specimen)
    rows = turned(bent, (0, *ANGLES), over=bent.levels[1], flow=bent.flow / 3)
    assert analyse(bent, rating(bent) + rows).incidence.b0.value == pytest.approx(specimen.b0)


def test_without_a_like_point_the_intercept_stands_in(analyse, specimen):
    rows = rating(specimen)[4:] + turned(specimen)
    result = analyse(specimen, rows)
    assert result.incidence.b0.value == pytest.approx(specimen.b0)
    assert warned(result, "intercept was used")


def test_a_reference_off_normal_is_corrected(analyse, specimen):
    result = analyse(specimen, turned(specimen, (15, *ANGLES)))
    assert result.incidence.b0.value == pytest.approx(specimen.b0)
    assert warned(result, "not corrected for heat loss")


def test_steep_points_enter_the_table_and_not_the_fit(analyse):
    steep = point(LIGHT, angle=80)
    steep["t_out"] = steep["t_in"] + LIGHT.rise(0, 0.3 * steep["irradiance"])
    found = analyse(LIGHT, [*rating(LIGHT), *turned(LIGHT), steep]).incidence
    assert (found.b0.value, found.table[-1].k.value) == pytest.approx((LIGHT.b0, 0.3))


def test_east_counts_as_west(analyse):
    found = analyse(LIGHT, rating(LIGHT) + turned(LIGHT, (-60, -40, 40, 60))).incidence
    assert [(row.angle, row.points) for row in found.table[1:]] == [(40, 2), (60, 2)]


@pytest.mark.parametrize("angles", [(50,), (49, 50, -50), (50, 75)])
def test_one_angle_of_fifty_degrees_will_do(analyse, specimen, angles):
    result = analyse(specimen, rating(specimen) + turned(specimen, angles))
    found = result.incidence
    assert (found.b0.value, found.k50.value) == pytest.approx((specimen.b0, specimen.modifier(50)))
    assert found.kd.value == pytest.approx(1 / (1 + specimen.b0))
    assert "one angle only" in result.doubts["incidence.b0"]


def test_two_lone_points_still_get_an_interval(analyse):
    result = analyse(LIGHT, turned(LIGHT, (0, 50)))
    assert 0.01 < result.incidence.k50.u95 < 0.05
    assert "scatter assumed" in result.doubts["incidence.k50"]


def test_the_interval_from_one_angle_covers_the_truth(analyse):
    rng, rows = np.random.default_rng(0), rating(LIGHT) + turned(LIGHT, (50,))
    found = [analyse(LIGHT, scattered(rows, LIGHT, rng)).incidence.k50 for _ in range(20)]
    assert sum(abs(k.value - LIGHT.modifier(50)) <= k.u95 for k in found) >= 17


def test_b0_is_withheld_where_k_leaves_its_law(analyse):
    modifiers = {30: 0.85, 45: 0.84, 60: 0.83}
    rows = [
        point(LIGHT, angle=angle, boost=k / LIGHT.modifier(angle), boosters=0)
        for angle, k in modifiers.items()
    ]
    result = analyse(LIGHT, rating(LIGHT) + rows)
    assert {row.angle: row.k.value for row in result.incidence.table[1:]} == pytest.approx(
        modifiers
    )
    assert result.incidence.b0 is None
    assert warned(result, "does not follow the b0 equation")


def test_a_single_small_angle_gives_no_number(analyse, specimen):
    result = analyse(specimen, rating(specimen) + turned(specimen, (30,)))
    assert "incidence" not in result.to_dict()
    assert warned(result, "single angle")


def test_hot_points_without_a_curve_give_no_number(analyse):
    result = analyse(LIGHT, turned(LIGHT, (0, *ANGLES), over=30))
    assert result.incidence is None
    assert warned(result, "incidence")


def under_the_sky(over, angle, diffuse=150.0):
    beam = 850 * np.cos(np.radians(angle))
    rise = LIGHT.rise(over, beam * LIGHT.modifier(angle) + diffuse / (1 + LIGHT.b0))
    row = point(LIGHT, over, angle=angle, diffuse=diffuse)
    return {**row, "irradiance": beam + diffuse, "t_out": row["t_in"] + rise}


@pytest.mark.parametrize("levels", [LIGHT.levels, LIGHT.levels[1:]])
def test_diffuse_light_is_taken_out_of_b0(analyse, levels):
    rows = [under_the_sky(over, 0) for over in levels for _ in range(2)]
    result = analyse(LIGHT, rows + [under_the_sky(0, angle) for angle in ANGLES])
    assert result.incidence.b0.value == pytest.approx(LIGHT.b0)
    assert not warned(result, "b0", "diffuse")


@pytest.mark.parametrize(("unusable", "points"), [(np.nan, 1), (750, len(ANGLES))])
def test_diffuse_light_that_cannot_be_taken_out_is_called_out(analyse, unusable, points):
    rows = rating(LIGHT, diffuse=100) + turned(LIGHT, diffuse=150)
    for row in rows[-points:]:
        row["diffuse"] = min(unusable, 0.8 * row["irradiance"])
    assert warned(analyse(LIGHT, rows), "b0", "diffuse")


def test_the_interval_of_b0_covers_the_truth(analyse):
    """Of 60 intervals at 95 %, fewer than 52 cover in under 1 % of trials."""
    rng, rows = np.random.default_rng(0), rating(LIGHT) + turned(LIGHT, (41.5, 57.5, 65.2))
    found = [analyse(LIGHT, scattered(rows, LIGHT, rng)).incidence.b0 for _ in range(60)]
    errors, widths = np.array([(b0.value - LIGHT.b0, b0.u95) for b0 in found]).T
    assert (np.abs(errors) <= widths).sum() >= 52
    assert np.median(widths) < 4 * errors.std()


def test_simons_turns_give_his_angles():
    stand = StandGeometry(axis="vertical", tilt=57)
    assert stand.incidence(np.array([50.0, 70, 80])) == pytest.approx([41.5, 57.5, 65.2], abs=0.05)


def test_an_axis_in_the_plane_turns_by_the_incidence():
    stand = StandGeometry(axis="in-plane", normal_at=10)
    assert stand.incidence(np.array([10.0, 55, -20])) == pytest.approx([0, 45, 30])


def test_a_flat_stand_cannot_reach_a_steep_angle():
    assert np.isnan(StandGeometry(axis="vertical", tilt=20).angle_for(41))


@pytest.mark.parametrize("channel", ["incidence_transversal", "incidence"])
def test_across_tubes_even_twenty_degrees_is_not_near_normal(analyse, channel):
    modifiers = {20: 1.25, 40: 1.08, 60: 1.18}
    aslant = [
        point(LIGHT, angle=angle, boost=k / LIGHT.modifier(angle), boosters=0)
        for angle, k in modifiers.items()
    ]
    rows = pd.DataFrame(scattered(rating(LIGHT) + aslant, LIGHT, np.random.default_rng(1), 0.5))
    result = analyse(LIGHT, rows.rename(columns={"incidence": channel}))
    table = result.incidence.table[1:]
    assert result.steady_state.fr_ta.value == pytest.approx(LIGHT.fr_ta(), abs=0.001)
    assert {row.angle: row.k.value for row in table} == pytest.approx(modifiers, abs=0.005)
    assert all(0 < row.k.u95 < 0.01 for row in table)
    assert {row.plane for row in table} == {channel.partition("_")[2] or None}
    assert result.incidence.b0 is None
    assert result.levels[0].efficiency.value == pytest.approx(LIGHT.fr_ta(), abs=0.001)


def test_tubes_that_were_never_square_to_the_light_carry_that_doubt(analyse):
    result = analyse(LIGHT, rating(LIGHT, angle=15), collector={"kind": "evacuated"})
    assert "incidence angle modifier may not be 1" in result.doubts["steady_state.eta0"]
