"""The quasi-dynamic fit on logs as loggers really write them."""

import numpy as np
import pytest

import heliorig
from tests.analysis.methods.field_logs import SETUP, Chain, drawn, field_log
from tests.analysis.methods.steady_state.foreign import warned

ONE_LUMP = Chain(plate=1.0, film=5000.0, fluid=9700.0)  # whose capacity is the same in any test


def fitted(rows):
    return heliorig.analyse(rows, setup=SETUP | {"analysis": {"method": "quasi-dynamic"}})


def holds(estimate, truth):
    return abs(estimate.value - truth) <= estimate.u95


def test_the_intervals_hold_the_truth_at_any_spacing_wander_and_cloud():
    held = []
    for rows, truth, _ in map(drawn, range(500, 520)):
        fit = fitted(rows).quasi_dynamic
        held += [holds(getattr(fit, n), true) for n, true in truth.items() if n not in fit.dropped]
    assert len(held) > 45
    assert np.mean(held) >= 0.9


@pytest.mark.parametrize("spacing", [400, 600, 900])
def test_coarse_means_withhold_a5_and_give_their_true_averaging(spacing):
    result = fitted(field_log(np.random.default_rng(1), ONE_LUMP, spacing, means=True))
    fit = result.quasi_dynamic
    assert "rows" in fit.dropped["a5"]
    assert fit.averaging == spacing
    assert fit.eta0.value == pytest.approx(ONE_LUMP.truth()["eta0"], abs=0.01)
    assert "long sampling interval" in result.doubts["quasi_dynamic.eta0"]


def test_coarse_samples_under_quick_clouds_do_not_lower_eta0():
    logs = (
        field_log(np.random.default_rng(s), Chain(), 400, cloud=0.7, dwell=90) for s in range(6)
    )
    found = [fitted(rows).quasi_dynamic for rows in logs]
    mean = np.mean([fit.eta0.value for fit in found if fit])
    assert mean == pytest.approx(Chain().truth()["eta0"], rel=0.03)


@pytest.mark.parametrize("lag", range(0, 600, 120))
def test_what_follows_a_step_of_the_inlet_is_left_out(lag):
    rows = field_log(np.random.default_rng(2), ONE_LUMP, 30, drift=0, steps=True)
    result = fitted(rows[rows["time"] % 86400 >= lag])
    assert result.quasi_dynamic.a5.value == pytest.approx(ONE_LUMP.truth()["a5"], rel=0.04)
    assert ["it follows a step in the inlet temperature"] in result.points["reasons"].tolist()


def test_a_loss_that_is_not_significant_leaves_the_rest():
    rows = field_log(np.random.default_rng(3), chain := Chain(loss=1e-4), 30)
    result = fitted(rows)
    assert result.quasi_dynamic.eta0_b.value == pytest.approx(chain.tau_alpha, abs=0.005)
    assert holds(result.quasi_dynamic.a1, 0)
    assert result.doubts["quasi_dynamic.a1"][0] == "not significantly different from zero"


@pytest.mark.usefixtures("unrendered")
def test_one_level_near_ambient_gives_eta0_and_no_rating(tmp_path):
    result = fitted(field_log(np.random.default_rng(4), Chain(), 30).query("time < 86400"))
    assert holds(result.quasi_dynamic.eta0_b, Chain().truth()["eta0"])
    assert {"a1", "fr_ul"} <= result.quasi_dynamic.dropped.keys()
    assert (result.rating_conditions, result.power_table) == (None, None)
    assert warned(result, "there is no efficiency curve")
    heliorig.write_result(result, tmp_path)
    with pytest.raises(heliorig.InputError, match="no efficiency curve"):
        heliorig.compare(tmp_path, tmp_path)


def test_an_impossible_fit_is_withheld():
    rows = field_log(np.random.default_rng(5), Chain(), 60)
    result = fitted(rows.assign(mass_flow=2 * rows["mass_flow"]))
    assert result.quasi_dynamic is None
    assert warned(result, "which no collector has")
