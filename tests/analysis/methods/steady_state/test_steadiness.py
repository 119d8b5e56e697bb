import numpy as np
import pytest

from analysis.methods.steady_state.steadiness import Criterion
from tests.analysis.methods.steady_state.foreign import Log, point, rating, warned
from tests.analysis.methods.steady_state.specimens import HEAVY, LIGHT

ISO = {"standard": "iso9806"}


def statuses(result, word):
    return [check.status for check in result.conformity if word in check.requirement]


@pytest.mark.parametrize(
    ("standard", "minutes", "points"),
    [
        ("ashrae93", 19.5, 0),
        ("ashrae93", 20, 1),
        ("ashrae93", 36, 4),
        ("iso9806", 29.5, 0),
        ("iso9806", 30, 1),
        ("iso9806", 61, 3),
    ],
)
def test_a_plateau_gives_the_periods_that_fit_after_preconditioning(
    analyse, standard, minutes, points
):
    rows = Log(LIGHT).hold(point(LIGHT), seconds=60 * minutes).rows()
    found = analyse(LIGHT, rows, analysis={"standard": standard}).points
    assert len(found) == points
    assert (found.start.to_numpy()[1:] > found.end.to_numpy()[:-1]).all()


@pytest.mark.parametrize(
    ("standard", "channel", "limit"),
    [
        ("ashrae93", "t_in", 1.0),
        ("ashrae93", "t_amb", 1.5),
        ("ashrae93", "irradiance", 32),
        ("ashrae93", "mass_flow", 0.02 * 0.04),
        ("iso9806", "t_in", 0.1),
        ("iso9806", "irradiance", 50),
        ("iso9806", "mass_flow", 0.01 * 0.04),
    ],
)
@pytest.mark.parametrize(("share", "points"), [(0.95, 1), (-1.05, 0)])
def test_each_band_holds_before_the_period_too(analyse, standard, channel, limit, share, points):
    seconds = 1200 if standard == "ashrae93" else 1800
    rows = Log(LIGHT).hold(point(LIGHT), seconds=seconds).rows()
    rows.loc[50:60, channel] += share * limit
    assert len(analyse(LIGHT, rows, analysis={"standard": standard}).points) == points


def test_a_small_flow_has_the_absolute_limit(analyse):
    rows = Log(HEAVY).hold(point(HEAVY), seconds=1200).rows()
    rows.loc[50:60, "mass_flow"] += 0.0003  # nearly 4 %
    assert len(analyse(HEAVY, rows).points) == 1


@pytest.mark.parametrize(("drift", "points"), [(0.045, 1), (-0.055, 0)])
def test_the_outlet_must_have_stopped_drifting(analyse, drift, points):
    row = point(LIGHT)
    rows = Log(LIGHT).add(row, 1200, t_out=lambda t: row["t_out"] + drift * t / 60).rows()
    assert len(analyse(LIGHT, rows).points) == points


@pytest.mark.parametrize(("lost", "points"), [(1, 1), (2, 0)])
def test_a_period_does_not_bridge_a_gap(analyse, lost, points):
    rows = Log(LIGHT).hold(point(LIGHT)).rows().drop(range(70, 70 + lost))
    assert len(analyse(LIGHT, rows).points) == points


@pytest.mark.parametrize("change", [{"incidence": 40.0}, {"boosters": 1}])
@pytest.mark.parametrize(("seconds", "after"), [(1100, 0), (1200, 1)])
def test_a_change_that_the_pyranometer_misses_starts_the_wait_again(
    analyse, change, seconds, after
):
    row = point(LIGHT)
    rows = Log(LIGHT).hold(row, seconds=1200).hold({**row, **change}, seconds=seconds).rows()
    ((name, value),) = change.items()
    assert analyse(LIGHT, rows).points[name].tolist() == [0] + [value] * after


def test_excluded_rows_give_no_point_and_still_count_as_heat(analyse, specimen):
    rows = Log(specimen).hold(point(specimen, exclude=1), seconds=3600).rows()
    result = analyse(specimen, rows)
    assert result.points.empty
    assert result.energy_kwh == pytest.approx(specimen.fr_ta() * 0.9 * specimen.area)


def test_net_heat_counts_losses_and_skips_gaps(analyse):
    log = Log(LIGHT, 60).hold(point(LIGHT), point(LIGHT, 50, beam=0), seconds=3600)
    watts = LIGHT.area * np.array([900 * LIGHT.fr_ta(), -50 * LIGHT.fr_ul()])
    result = analyse(LIGHT, log.rows().drop(range(10, 40)))
    assert result.energy_kwh == pytest.approx(watts @ [0.5, 1] / 1000)


def test_a_full_test_meets_the_profile(analyse, specimen):
    rows = Log(specimen, 30).hold(*rating(specimen, wind=3.0, diffuse=80.0)).rows()
    result = analyse(specimen, rows, collector={"time_constant": "60 s"})
    assert [check.status for check in result.conformity] == ["met"] * 8


def test_what_was_not_measured_is_not_checked(analyse):
    result = analyse(LIGHT, rating(LIGHT))
    for word in ("wind", "diffuse", "steady"):
        assert statuses(result, word) == ["not checked"]


def test_in_a_table_a_breach_drops_no_row(analyse):
    result = analyse(LIGHT, rating(LIGHT, beams=(750, 900), wind=1.0))
    assert statuses(result, "wind") == statuses(result, "irradiance") == ["breached"]
    assert statuses(result, "inlet levels") == ["breached"]
    assert all("steady_state" in fits for fits in result.points.fits)
    assert warned(result, "is breached: wind")


def test_in_a_log_a_breach_keeps_the_point_out_of_the_rating(analyse):
    wrong = {**point(LIGHT, 30), "irradiance": 780.0}
    result = analyse(LIGHT, Log(LIGHT, 30).curve().hold(wrong).rows())
    assert result.steady_state.fr_ta.value == pytest.approx(LIGHT.fr_ta())
    assert result.points.reasons.iloc[-1] == ["irradiance 780 W/m² is not at least 790 W/m²"]


def test_iso_wants_a_level_at_ambient(analyse):
    assert statuses(analyse(LIGHT, rating(LIGHT), analysis=ISO), "of ambient") == ["met"]
    assert statuses(analyse(LIGHT, rating(LIGHT)[4:], analysis=ISO), "of ambient") == ["breached"]


def test_a_period_shorter_than_the_measured_time_constant_is_a_breach(analyse):
    log = Log(HEAVY, 20).hold(*rating(HEAVY, [900]), seconds=1600)
    rows = log.light_off(HEAVY.time_constant()).rows()
    assert statuses(analyse(HEAVY, rows), "time constant") == ["breached"]
    stated = analyse(HEAVY, rows, collector={"time_constant": "10 min"})
    assert statuses(stated, "time constant") == ["met"]


@pytest.mark.parametrize(
    ("criterion", "text"),
    [
        (Criterion("time still to hold", 1180.0, 0, "s"), "time still to hold (20 min)"),
        (Criterion("time still to hold", 0.3, 0, "s"), "time still to hold (1 s)"),
        (Criterion("irradiance", 1046.2, 32, "W/m²"), "irradiance (1050 W/m²; limit 32 W/m²)"),
        (Criterion("flow", 8.123e-5, 5e-5, "kg/s"), "flow (0.0000812 kg/s; limit 0.00005 kg/s)"),
        (Criterion("t_in", 1.0004, 1.0, "K"), "t_in (1.0004 K; limit 1 K)"),
        (Criterion("t_in", np.nan, 1.0, "K"), "t_in (no reading)"),
    ],
)
def test_an_operator_can_read_an_unmet_criterion(criterion, text):
    assert not criterion.met
    assert str(criterion) == text


def creeping_log():
    """The last 2 % of the rise arrives with a time constant of 20 min."""
    steady = point(LIGHT)
    rise = steady["t_out"] - steady["t_in"]
    log = Log(LIGHT).add(
        steady, 3600, t_out=lambda t: steady["t_out"] - 0.02 * rise * np.exp(-t / 1200)
    )
    return log.rows(), rise


def test_periods_that_still_creep_are_left_out_and_counted(analyse):
    rows, rise = creeping_log()
    result = analyse(LIGHT, rows)
    shortfall = 1 - (result.points["t_out"] - result.points["t_in"]) / rise
    assert 0 < shortfall.max() < 0.005
    assert warned(result, f"{9 - len(result.points)} steady periods", "keep_creeping")


def test_periods_that_still_creep_are_kept_on_request(analyse):
    assert len(analyse(LIGHT, creeping_log()[0], analysis={"keep_creeping": True}).points) == 9


@pytest.mark.parametrize("seed", range(5))
def test_noise_is_not_taken_for_creep(analyse, seed):
    rows = Log(LIGHT, interval=60).hold(point(LIGHT), seconds=3600).rows(seed)
    assert len(analyse(LIGHT, rows).points) == 9


def test_a_criterion_names_its_channel_in_words():
    criterion = Criterion("t_in steady", 0.3, 0.1, "K", "band", "t_in")
    assert str(criterion) == "the inlet temperature to be steady (0.3 K; limit 0.1 K)"
