"""What must hold for any collector, on seeded random ones."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.data.derived import complete_temperatures
from analysis.data.stand import StandGeometry
from analysis.physics import mirror_factor, mirror_reflectivity
from analysis.stats.estimate import Estimate, Part, combined, part_of
from analysis.stats.groups import at_flow, flow_groups
from analysis.stats.regression import derive, pooled
from tests.analysis.methods.steady_state.foreign import Log, point, rating
from tests.analysis.methods.steady_state.specimens import Specimen, curved

quick = settings(derandomize=True, database=None, deadline=None, max_examples=40)
through_files = settings(quick, max_examples=10)
specimens = st.builds(
    Specimen,
    name=st.just("any"),
    optical=st.floats(0.4, 0.9),
    loss=st.floats(0.8, 15),
    b0=st.floats(0.02, 0.3),
    capacity=st.floats(8e3, 5e4),
    area=st.floats(0.5, 20),
    flow=st.floats(0.008, 0.03),
    hottest=st.floats(25, 100),
    a2=st.floats(0.001, 0.03),
)


@through_files
@given(specimens, st.randoms(use_true_random=False))
def test_any_table_in_any_order_gives_its_collector(analyse, specimen, random):
    bent = curved(specimen)
    rows = rating(bent) + [point(bent, angle=angle) for angle in (35, 55)]
    random.shuffle(rows)
    result = analyse(bent, rows)
    fit = result.steady_state
    found = fit.eta0.value, fit.a1.value, fit.a2.value, result.incidence.b0.value
    assert found == pytest.approx((bent.optical, bent.loss, bent.a2, bent.b0))


@through_files
@given(specimens, st.floats(0.9, 1.1))
def test_a_pyranometers_scale_moves_the_intercept_and_not_the_slope(analyse, specimen, scale):
    rows = [{**row, "irradiance": scale * row["irradiance"]} for row in rating(specimen)]
    fit = analyse(specimen, rows).steady_state
    assert (fit.fr_ta.value, fit.fr_ul.value) == pytest.approx(
        (specimen.fr_ta() / scale, specimen.fr_ul())
    )


@through_files
@given(specimens, st.floats(0.3, 3))
def test_a_decay_cut_anywhere_gives_the_right_capacity_or_none(analyse, specimen, lasting):
    log = Log(specimen, 5).hold(*rating(specimen, [900])[::-1])
    result = analyse(specimen, log.light_off(specimen.time_constant(), lasting).rows())
    if result.transient and result.transient.capacity_flow:
        assert result.transient.capacity_flow.value == pytest.approx(specimen.capacity)
    else:
        assert lasting < 1.9  # 20 % is reached after 1.61 time constants, and seen a row later
        assert any("cut short" in warning for warning in result.warnings)


@quick
@given(st.floats(-20, 300), st.floats(-30, 60))
def test_any_two_temperatures_give_the_others(inlet, rise):
    true = {"t_in": inlet, "t_out": inlet + rise, "t_mean": inlet + rise / 2, "t_rise": rise}
    for pair in combinations(true, 2):
        found, _ = complete_temperatures({name: np.array(true[name]) for name in pair})
        assert {name: float(value) for name, value in found.items()} == pytest.approx(
            true, abs=1e-9
        )


@quick
@given(st.floats(40, 90), st.floats(1, 75), st.floats(-90, 90))
def test_the_stands_angle_agrees_with_the_turned_normal(tilt, incidence, normal_at):
    stand = StandGeometry(axis="vertical", tilt=tilt, normal_at=normal_at)
    beta, turn = np.radians([tilt, stand.angle_for(incidence) - normal_at])
    beam = np.array([np.sin(beta), 0, np.cos(beta)])
    normal = [np.sin(beta) * np.cos(turn), np.sin(beta) * np.sin(turn), np.cos(beta)]
    assert np.degrees(np.arccos(beam @ normal)) == pytest.approx(incidence)


@quick
@given(st.floats(0.1, 1), st.floats(0, 0.3), st.floats(1.1, 3), st.floats(55, 89))
def test_z_lies_between_no_mirror_and_a_perfect_one(reflectivity, b0, ratio, angle):
    z = mirror_factor(reflectivity, b0, ratio, angle)
    assert 1 / ratio < z <= 1
    assert mirror_reflectivity(z, b0, ratio, angle) == pytest.approx(reflectivity)


@quick
@given(st.lists(st.floats(1e-3, 1), min_size=1, max_size=30))
def test_every_flow_falls_into_a_group(flows):
    flows = np.array(flows)
    assert np.any([at_flow(flows, centre) for centre in flow_groups(flows)], axis=0).all()


@quick
@given(st.floats(1e-3, 1e4), st.floats(1e-4, 10))
def test_relative_intervals_of_a_quotient_add_in_quadrature(top, bottom):
    found = derive(lambda a, b: a / b, Estimate(top, 0.03 * top), Estimate(bottom, 0.04 * bottom))
    assert found.u95 / found.value == pytest.approx(0.05, rel=1e-4)


def test_repeats_keep_their_shared_interval_or_show_their_spread():
    assert pooled([Estimate(10, 1)] * 4).u95 == pytest.approx(1)
    assert pooled([Estimate(9, 0.1), Estimate(11, 0.1)]).u95 == pytest.approx(12.706, abs=1e-3)


def test_a_calibration_never_narrows_the_interval_of_two_repeats():
    mean = pooled([Estimate(9, 0.1), Estimate(11, 0.1)])
    assert combined(mean.value, [part_of(mean), Part(1.0)]).u95 > mean.u95
