"""Any data gets its answer: the overall efficiency, its levels, and the reason for no rating."""

import numpy as np
import pandas as pd
import pytest
from pypdf import PdfReader

import heliorig
from tests.analysis.annual.skies import GREENSBORO
from tests.analysis.methods.field_logs import SETUP, Chain, drawn, field_log
from tests.analysis.methods.steady_state.foreign import Log, point, rating, scattered, warned, write
from tests.analysis.methods.steady_state.specimens import LIGHT
from tests.harness.commands import heliorig as command


def wandering(swing=2.5, levels=(0, 25, 50)):
    """An hour at each level, with an inlet that swings every 20 minutes and a light collector."""
    time = np.arange(0, 3600.0 * len(levels), 10)
    over = np.repeat(levels, 360) + swing * np.sin(2 * np.pi * time / 1200)
    return pd.DataFrame([point(LIGHT, one) for one in over]).assign(time=time)


def test_one_level_gives_its_efficiency_and_its_interval(analyse):
    rows = scattered([point(LIGHT)] * 12, LIGHT, np.random.default_rng(1))
    result = analyse(LIGHT, rows, uncertainty={"irradiance": "1 %"})
    (level,) = result.levels
    assert result.steady_state is None
    assert level.efficiency == result.overall_efficiency
    assert (level.t_in, level.irradiance, level.steady) == (20, 900, True)
    assert level.efficiency.value == pytest.approx(LIGHT.fr_ta(), abs=0.002)
    assert level.efficiency.u95 == pytest.approx(0.02 * LIGHT.fr_ta(), rel=0.05)


def test_the_interval_of_one_level_holds_the_truth():
    setup = {"collector": {"area": f"{LIGHT.area} m^2"}, "fluid": {"name": "water"}}
    exact = heliorig.analyse(pd.DataFrame([point(LIGHT)]), setup=setup).overall_efficiency.value
    tables = (scattered([point(LIGHT)] * 6, LIGHT, np.random.default_rng(s)) for s in range(60))
    found = [heliorig.analyse(pd.DataFrame(t), setup=setup).overall_efficiency for t in tables]
    assert 0.88 < np.mean([abs(one.value - exact) <= one.u95 for one in found]) < 1


def test_overall_is_the_heat_over_the_light_of_the_working_rows(analyse):
    bright, dim = point(LIGHT, 0, 1000), point(LIGHT, 50, 400)
    idle = [point(LIGHT, 50, 0), {**bright, "mass_flow": 0.0}]
    rows = Log(LIGHT).add(bright, 600).add(dim, 1800).hold(*idle).rows()
    heat = LIGHT.fr_ta() * (1000 + 3 * 400) - 3 * 50 * LIGHT.fr_ul()
    assert analyse(LIGHT, rows).overall_efficiency.value == pytest.approx(heat / 2200)


def test_levels_are_apart_by_flow_and_leave_out_angles_and_exclusions(analyse):
    rows = [
        *rating(LIGHT),
        point(LIGHT, flow=0.01),
        point(LIGHT, angle=60),
        point(LIGHT, boost=0.5),
    ]
    rows[-1]["boosters"] = 0
    result = analyse(LIGHT, rows, exclude=[{"point": len(rows), "reason": "a cloth on it"}])
    cold = {round(v.mass_flow / LIGHT.area, 3): v.efficiency.value for v in result.levels[:2]}
    assert cold == pytest.approx({LIGHT.flow: LIGHT.fr_ta(), 0.01: LIGHT.fr_ta(0.01)})
    assert len(result.levels) == 1 + len(LIGHT.levels)


@pytest.fixture(scope="module")
def unsteady(analyse):
    return analyse(LIGHT, wandering())


def test_a_wandering_inlet_gives_levels_and_an_indicative_curve(unsteady):
    assert (unsteady.steady_state, unsteady.power_table, unsteady.rating_conditions) == (None,) * 3
    assert [level.t_in for level in unsteady.levels] == pytest.approx([20, 45, 70], abs=1)
    assert not any(level.steady for level in unsteady.levels)
    assert unsteady.indicative.fr_ta.value == pytest.approx(LIGHT.fr_ta(), abs=0.001)
    assert unsteady.indicative.fr_ul.value == pytest.approx(LIGHT.fr_ul(), rel=0.01)
    assert {"t_in", "t_out"} <= {one.channel for one in unsteady.indicative.missed}
    assert "NOT A RATING" in unsteady.doubts["indicative.a1"]


def test_the_nearest_miss_names_the_channel_the_amount_and_the_time(analyse):
    rows = pd.concat([wandering(4, [0]), wandering(1.4, [0]), wandering(4, [0])])
    result = analyse(LIGHT, rows.assign(time=10.0 * np.arange(len(rows))))
    (inlet,) = (one for one in result.nearest_miss.missed if one.channel == "t_in")
    assert 3600 < result.nearest_miss.start < result.nearest_miss.end < 7800
    assert (inlet.limit, inlet.unit) == (1, "K")
    assert 1.4 <= inlet.observed <= 2.8
    assert warned(result, "comes nearest ends at 1 h", "inlet temperature steady within ±1 K")
    assert warned(result, "thermostat", "[[period]]")


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        ({"mass_flow": 0.0}, "at no time are there flow, irradiance"),
        ({"irradiance": lambda rows: 900.0 * (rows.index % 2)}, "No steady period"),
    ],
)
def test_a_log_with_nothing_to_judge_says_so(analyse, spoil, reason):
    assert warned(analyse(LIGHT, wandering().assign(**spoil)), reason)


def test_steady_points_in_too_little_light_are_indicative(analyse):
    log = Log(LIGHT).hold(*rating(LIGHT, beams=(600,)))
    result = analyse(LIGHT, log.rows())
    (missed,) = result.indicative.missed
    assert result.steady_state is None
    assert (missed.channel, missed.limit, missed.observed) == ("irradiance", 790, 600)
    assert result.indicative.fr_ul.value == pytest.approx(LIGHT.fr_ul())
    assert all(level.steady for level in result.levels)


def test_the_indicative_interval_allows_for_stored_heat():
    """A tank that warms by 20 K an hour: the collector is always storing heat."""
    chain, time = Chain(plate=3000), np.arange(3 * 3600.0)
    inlet, light = time / 180, np.full(time.size, 900.0)
    readings = {"t_in": 20 + inlet, "t_out": 20 + chain.outlet(inlet, light), "irradiance": light}
    rows = pd.DataFrame(readings).assign(time=time, t_amb=20.0, mass_flow=chain.flow)[::20]
    eta0 = heliorig.analyse(rows, setup=SETUP).indicative.eta0
    assert 0.02 < chain.truth()["eta0"] - eta0.value < eta0.u95


def test_an_indicative_curve_never_passes_for_a_rating(unsteady, tmp_path):
    heliorig.write_result(unsteady, tmp_path)
    for refused in (
        command("convert", tmp_path, status=2),
        command("compare", tmp_path, tmp_path, status=2),
        command("yield", tmp_path, "--weather", GREENSBORO, status=2),
    ):
        assert "only an indicative curve" in refused.err
    with pytest.raises(heliorig.InputError, match="only an indicative curve"):
        heliorig.compare(unsteady, unsteady)
    first, *others = (page.extract_text() for page in PdfReader(tmp_path / "report.pdf").pages)
    for words in ("no rating", "NOT A RATING", "Overall efficiency", "each inlet level"):
        assert words in first
    assert "EnergyPlus" not in "".join(others)
    assert (tmp_path / "history.png").exists()


def test_the_terminal_puts_the_answer_first_and_each_doubt_beside_its_number(tmp_path):
    rows = scattered(rating(LIGHT), LIGHT, np.random.default_rng(2), watts=1)
    rows[5]["t_out"] += 0.5
    table, setup = write(tmp_path, LIGHT, rows)
    lines = command("analyse", table, "--setup", setup).out.splitlines()
    assert lines[2].startswith("Overall efficiency: 0.")
    assert "outlier" not in lines[2]
    assert "outlier in the fit" in next(line for line in lines if line.startswith("Slope FR·UL"))


def test_a_fit_that_fails_still_shows_the_data():
    rows = field_log(np.random.default_rng(0), Chain(), 30, cloud=0).query("time % 86400 < 3000")
    result = heliorig.analyse(rows, setup=SETUP | {"analysis": {"method": "quasi-dynamic"}})
    assert warned(result, "No quasi-dynamic fit")
    assert len(result.levels) == 4
    assert result.indicative.eta0.value == pytest.approx(Chain().truth()["eta0"], abs=0.02)


@pytest.mark.usefixtures("unrendered")
def test_an_impossible_curve_is_withheld_everywhere(analyse, tmp_path):
    rows = [
        {**point(LIGHT, over), "t_out": 20 + over + (over - 50) / 4} for over in range(64, 80, 2)
    ]
    result = analyse(LIGHT, rows)
    assert (result.steady_state, result.power_table) == (None, None)
    assert warned(result, "FR(τα) -", "which no collector has")
    heliorig.write_result(result, tmp_path)
    assert "holds no efficiency curve" in command("convert", tmp_path, status=2).err


@pytest.mark.parametrize(("basis", "is_given"), [("gross", False), ("absorber", True)])
def test_an_efficiency_above_one_is_possible_only_on_an_absorber(analyse, basis, is_given):
    collector = {"area": f"{0.7 * LIGHT.area} m^2", "area_basis": basis}
    assert bool(analyse(LIGHT, rating(LIGHT), collector=collector).steady_state) == is_given


def test_a_loss_too_small_to_resolve_keeps_the_peak_efficiency(analyse):
    lossless = [{**point(LIGHT), "t_in": t, "t_out": t + 8} for t in np.repeat([20.0, 50, 80], 4)]
    for seed in range(4):
        result = analyse(LIGHT, scattered(lossless, LIGHT, np.random.default_rng(seed)))
        assert result.steady_state.fr_ta.value == pytest.approx(8 * LIGHT.rate() / 900, abs=0.005)
        assert abs(result.steady_state.fr_ul.value) < 0.1


def test_the_residuals_follow_no_order_that_the_curve_itself_takes_up(analyse):
    """Rising levels make the order all but the same thing as the temperature."""
    rows = rating(LIGHT, beams=[900] * 4)
    for number, row in enumerate(rows):
        row["t_out"] += 0.0005 * 900 / LIGHT.rate() * (number % 4)
    result = analyse(LIGHT, scattered(rows, LIGHT, np.random.default_rng(1), watts=0.05))
    assert result.points["residual"].abs().max() < 0.001
    assert not warned(result, "residuals follow")


@pytest.mark.parametrize("outdoors", [False, True])
def test_a_small_miss_is_an_outlier_only_indoors(analyse, outdoors):
    rows = rating(LIGHT, **{"diffuse": 100.0} if outdoors else {})
    rows[5]["t_out"] += 0.006 * 900 / LIGHT.rate()
    result = analyse(LIGHT, scattered(rows, LIGHT, np.random.default_rng(1), watts=0.2))
    assert result.diagnostics.outliers == ([] if outdoors else [6])


def test_levels_that_follow_the_air_count_as_levels(analyse):
    rows = pd.DataFrame(rating(LIGHT))
    rows[["t_in", "t_out", "t_amb"]] += 7.0 * (rows.index.to_numpy()[:, None] % 2)
    assert not warned(analyse(LIGHT, rows), "4 inlet levels")


@pytest.mark.parametrize(("seed", "section"), [(1142, "steady_state"), (1119, "indicative")])
def test_heat_that_lags_the_light_is_within_the_interval(seed, section):
    rows, truth, _ = drawn(seed)
    eta0 = getattr(heliorig.analyse(rows, setup=SETUP), section).eta0
    assert abs(eta0.value - truth["eta0"]) <= eta0.u95


def test_angles_and_other_flows_do_not_pass_for_a_levels_scatter():
    level = {"t_amb": 20.0, "irradiance": 900.0, "mass_flow": 0.04, "incidence": 0.0}
    rows = [level | {"t_in": 20 + over, "efficiency": 0.7 - over / 250} for over in (0, 20, 40)] * 3
    rows += [rows[0] | {"incidence": 60.0, "efficiency": 0.6}]
    rows += [rows[0] | {"mass_flow": 0.01, "efficiency": 0.55}] * 2
    table = pd.DataFrame(rows)
    table["efficiency"] += np.random.default_rng(0).normal(0, 0.001, len(table))
    setup = {"collector": {"area": "2 m^2"}, "fluid": {"name": "water"}}
    widths = [level.efficiency.u95 for level in heliorig.analyse(table, setup=setup).levels]
    assert len(widths) == 4
    assert 0 < min(widths) <= max(widths) < 0.02
