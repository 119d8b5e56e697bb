"""The quasi-dynamic fit, on logs in which its equation holds exactly."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pvlib.solarposition import sun_rise_set_transit_spa

from analysis import InputError
from analysis.data.setup.sections import Site
from analysis.data.sun import hour_angle
from analysis.findings import data_of, rating_in
from analysis.pipeline import analyse_dataset
from tests.analysis.methods.logs import (
    AREA,
    CP,
    GLAZED,
    WEATHER_TERMS,
    analysed,
    correlated_noise,
    outdoor_days,
    values_of,
)


def noisy_days(true=GLAZED, **changes):
    return outdoor_days(true, error=np.random.default_rng(1).normal(0, 3, 1920), **changes)


def said(result, words):
    return any(words in warning for warning in result.warnings)


@pytest.mark.parametrize("seed", range(4))
def test_every_term_of_any_collector_is_recovered(tmp_path, seed):
    rng = np.random.default_rng(seed)
    true = {name: value * rng.uniform(0.7, 1.2) for name, value in (GLAZED | WEATHER_TERMS).items()}
    fit = analysed(tmp_path, outdoor_days(true)).quasi_dynamic
    assert values_of(fit, true) == pytest.approx(true, rel=2e-3)
    assert fit.dropped == {}


def test_terms_that_the_collector_lacks_are_dropped_and_named(tmp_path):
    result = analysed(tmp_path, noisy_days(GLAZED | {"a2": 0.0}))
    absent = ["a2", *WEATHER_TERMS]
    assert sorted(result.quasi_dynamic.dropped) == absent
    for name in absent:
        assert result.to_dict()["quasi_dynamic"][name]["value"] == 0
        assert said(result, f"{name} was dropped")


def test_a_steady_wind_is_folded_into_the_other_terms(tmp_path):
    rows = outdoor_days().assign(wind=2.0).drop(columns="long_wave")
    result = analysed(tmp_path, rows)
    assert said(result, "wind terms a3, a6, a7 are not identifiable")
    assert said(result, "a4 is not identifiable")
    assert values_of(result.quasi_dynamic, GLAZED) == pytest.approx(GLAZED, rel=2e-3)


def test_any_two_light_channels_will_do(tmp_path):
    rows = outdoor_days()
    rows["beam"] = rows["irradiance"] - rows["diffuse"]
    for absent in ("irradiance", "diffuse"):
        fit = analysed(tmp_path, rows.drop(columns=absent)).quasi_dynamic
        assert values_of(fit, GLAZED) == pytest.approx(GLAZED, rel=2e-3)


def test_a_tracker_with_one_pyranometer_gives_no_modifiers(tmp_path):
    rows = outdoor_days(GLAZED | {"b0": 0.0, "kd": 1.0}).drop(columns="diffuse")
    result = analysed(tmp_path, rows.assign(incidence=0.0))
    assert {"b0", "kd"} <= set(result.quasi_dynamic.dropped)
    assert result.quasi_dynamic.eta0.value == pytest.approx(GLAZED["eta0_b"], rel=1e-3)
    assert said(result, "All the irradiance is treated as beam")


def test_the_tangent_form(tmp_path):
    rows = outdoor_days(modifier=lambda r: 1 - np.tan(np.radians(r["incidence"]) / 2) ** 2.8)
    fit = analysed(tmp_path, rows, modifier="tangent").quasi_dynamic
    assert fit.kappa.value == pytest.approx(2.8, rel=1e-3)
    assert fit.b0.value == pytest.approx(0.46631**2.8 / 0.55572, rel=2e-3)


def test_a_table_follows_any_shape(tmp_path):
    shape = {0: 1, 20: 1.04, 40: 0.96, 60: 1.0}

    def modifier(angle):
        return np.interp(angle, list(shape), list(shape.values()))

    rows = outdoor_days(modifier=lambda rows: modifier(rows["incidence"]), across=0)
    table = analysed(tmp_path, rows, modifier="table").quasi_dynamic.modifier_table
    found = {entry.angle: entry.k.value for entry in table}
    assert found == pytest.approx(
        {angle: modifier(angle) for angle in range(10, 60, 10)}, abs=0.001
    )


def test_without_normal_incidence_the_peak_is_doubted(tmp_path):
    rows = outdoor_days()
    assert said(
        analysed(tmp_path, rows[rows["incidence"] > 25]), "extrapolated to normal incidence"
    )


def test_tubes_get_a_table_for_each_plane(tmp_path):
    slopes = {"incidence_longitudinal": -0.003, "incidence_transversal": 0.004}
    rows = outdoor_days(
        modifier=lambda r: np.prod([1 + s * r[n].abs() for n, s in slopes.items()], 0)
    )
    fit = analysed(tmp_path, rows.drop(columns="incidence"), modifier="biaxial").quasi_dynamic
    assert len(fit.modifier_table) == 5 + 6
    for entry in fit.modifier_table:
        assert entry.k.value == pytest.approx(1 + slopes[entry.plane] * entry.angle, abs=0.001)
    assert "b0" in fit.dropped


def test_planes_that_move_together_leave_the_glass_assumed(tmp_path):
    rows = outdoor_days()
    rows["incidence_longitudinal"] = rows["incidence_transversal"].abs() / 2
    result = analysed(tmp_path, rows, modifier="biaxial")
    assert {e.plane for e in result.quasi_dynamic.modifier_table} == {"incidence_transversal"}
    assert said(result, "ordinary glass")
    along = dict(rating_in(result).modifier_tables["incidence_longitudinal"])
    assert along[60].value == pytest.approx(0.9)


def test_calibration_errors_act_as_the_algebra_says(tmp_path):
    stated = {"mass_flow": "1 %", "area": "2 %", "t_amb": "0.5 K", "diffuse": "3 %"}
    result = analysed(tmp_path, noisy_days(), uncertainty=stated)
    budgets = result.uncertainty.budgets

    def effect(name, source):
        return next(c.effect for c in budgets[f"quasi_dynamic.{name}"] if c.source == source)

    fit = result.quasi_dynamic
    for name in ("eta0_b", "a1", "a5"):
        assert effect(name, "mass_flow") == pytest.approx(0.01 * getattr(fit, name).value, rel=0.01)
    assert effect("kd", "mass_flow") == pytest.approx(0, abs=1e-6)
    assert effect("a1", "area") == pytest.approx(-0.02 * fit.a1.value, rel=0.01)
    peak = result.power_table[0]
    assert peak.per_area.u95 / peak.per_area.value == pytest.approx(1.96 * 0.0224, rel=0.03)
    assert peak.per_collector.u95 / peak.per_collector.value < 0.025  # the area cancels


def test_intervals_hold_the_truth_though_the_errors_are_correlated(tmp_path):
    """The errors last for half an hour, which is three intervals."""
    exact = data_of(analysed(tmp_path, outdoor_days().drop(columns=["wind", "long_wave"])))
    rng, held = np.random.default_rng(0), []
    for _ in range(40):
        watts = AREA * correlated_noise(rng, len(exact.rows), deviation=2, memory=30)
        rows = exact.rows.assign(power=exact.rows["power"] + watts)
        fit = analyse_dataset(replace(exact, rows=rows)).quasi_dynamic
        held += [abs(getattr(fit, n).value - v) <= getattr(fit, n).u95 for n, v in GLAZED.items()]
    assert 0.92 <= np.mean(held) < 1


@pytest.mark.parametrize(("response", "doubted"), [(250, False), (350, True)])
def test_a_collector_too_slow_for_the_averaging_is_doubted(tmp_path, response, doubted):
    """It responds in a5/(2·ṁ·cp/A), and may take half of the 600 s."""
    rows = outdoor_days(GLAZED | {"a5": response * 2 * 0.2 * CP / AREA})
    assert said(analysed(tmp_path, rows), "a5 may be low") == doubted


def test_a_capacity_that_lags_is_missed_by_a5_but_not_by_its_interval(tmp_path):
    cover, lag, pace = 3000.0, 600.0, 2 * np.pi / 3100  # the pace is that of Tm's swing
    phase = pace * outdoor_days()["time"]
    warming = 0.6 * pace * (np.cos(phase) + pace * lag * np.sin(phase)) / (1 + (pace * lag) ** 2)
    rows = outdoor_days(error=-cover * warming)
    # With nothing stated, an interval is of the scatter alone.
    a5 = analysed(tmp_path, rows, uncertainty={"mass_flow": "0.1 %"}).quasi_dynamic.a5
    assert cover / 2 < GLAZED["a5"] + cover - a5.value < a5.u95


def test_rows_that_must_not_count_do_not(tmp_path):
    rows = outdoor_days().assign(exclude=0)
    rows.loc[100:130, ["exclude", "t_out"]] = 1, 90.0
    rows.loc[600:640, "mass_flow"] = 0.0
    rows.loc[641:648, "t_out"] += 30  # what stood in the collector comes out
    rows.loc[1100:1104, "t_out"] = np.nan
    rows.loc[1503:1506, "t_in"] += 5
    result = analysed(tmp_path, rows)
    assert values_of(result.quasi_dynamic, GLAZED) == pytest.approx(GLAZED, rel=2e-3)
    reasons = result.points["reasons"].explode().dropna().tolist()
    assert reasons == [
        "the inlet temperature changed by over 2 K",
        "it follows a step in the inlet temperature",
    ]


def test_an_interval_can_be_excluded_by_its_number(tmp_path):
    rows = outdoor_days()
    rows.loc[22:27, "t_out"] += 1
    result = analysed(tmp_path, rows, exclude=[{"point": 3, "reason": "A bird"}])
    assert result.points["reasons"][2] == ["excluded: A bird"]
    assert result.quasi_dynamic.rms < 0.05


@pytest.mark.parametrize("method", ["quasi-dynamic", "dynamic"])
@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda rows: outdoor_days(levels=(30, 30)), "(Tm − Ta) only varies"),
        (lambda rows: rows.head(100), "it needs"),
        (lambda rows: rows.head(5), "it needs"),
        (lambda rows: rows.assign(mass_flow=0.0), "no rows with flow"),
        (lambda rows: rows.assign(incidence=80.0), "never under 70°"),
        (lambda rows: rows.head(20).drop(columns="time"), "time channel"),
    ],
)
def test_too_little_gives_a_reason_and_no_numbers(tmp_path, method, spoil, reason):
    result = analysed(tmp_path, spoil(outdoor_days()), method)
    assert result.unsteady is None
    assert result.power_table is None
    assert any(f"No {method} fit" in warning and reason in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        ({"fit_span": ["2017-05-01", "2017-06-01"]}, "known zone"),
        ({"fit_span": ["2017-05-01T00:00Z", "2017-06-01T00:00Z"]}, "known zone"),
        ({"fit_span": ["5 h", "2 h"]}, "before the end"),
        ({"predict_span": ["2 h", "5 h"]}, 'needs method = "dynamic"'),
        ({"modifier": "biaxial"}, "incidence_transversal"),
    ],
)
def test_a_mistake_in_the_setup_is_explained(tmp_path, options, remedy):
    with pytest.raises(InputError, match=remedy):
        analysed(tmp_path, outdoor_days().drop(columns="incidence_transversal"), **options)


HOT = (0, 50, 100, 150, 190)


def test_a8_of_a_hot_collector_reaches_its_curve_and_its_power(tmp_path):
    true = GLAZED | {"a1": 0.5, "a2": 0.002, "a8": 6e-8}
    result = analysed(tmp_path, noisy_days_at(HOT, true))
    fit, hottest = result.quasi_dynamic, result.power_table[len(result.power_table) // 3 - 1]
    assert abs(fit.a8.value - true["a8"]) < min(fit.a8.u95, 0.1 * true["a8"])
    lost = sum(true[name] * hottest.excess**n for name, n in (("a1", 1), ("a2", 2), ("a8", 4)))
    assert hottest.per_area.value == pytest.approx(1000 * fit.eta0.value - lost, abs=3)


def test_a8_is_dropped_where_a2_will_do_and_not_tried_on_a_flat_plate(tmp_path):
    hot = analysed(tmp_path, noisy_days_at(HOT, GLAZED | {"a1": 0.5, "a2": 0.005})).quasi_dynamic
    assert ("a8" in hot.dropped, "a2" in hot.dropped) == (True, False)
    assert analysed(tmp_path, noisy_days()).quasi_dynamic.a8 is None


def noisy_days_at(levels, true):
    noise = np.random.default_rng(1).normal(0, 3, 480 * len(levels))
    return outdoor_days(true, error=noise, levels=levels)


def statuses(result):
    return {" ".join(check.requirement.split()[:2]): check.status for check in result.conformity}


def test_the_conditions_are_checked(tmp_path):
    rows = outdoor_days()
    rows.loc[100:105, "mass_flow"] *= 1.06
    result = analysed(tmp_path, rows.assign(wind=rows["wind"].clip(upper=4)), averaging="15 min")
    found = statuses(result)
    assert {name for name, status in found.items() if status == "breached"} == {
        *(
            "a reading",
            "averaging intervals",
            "irradiance from",
            "temperature rise",
            "mean fluid",
        )
    }
    assert [c.status for c in result.conformity if "flow" in c.requirement] == ["breached", "met"]
    assert (found["4 inlet"], found["wind from"], found["data from"]) == (
        "met",
        "met",
        "not checked",
    )
    assert "test conditions breached" in result.doubts["quasi_dynamic.eta0_b"]
    assert result.profile == "ISO 9806:2017, quasi-dynamic"


def test_a_narrow_test_misses_the_plan(tmp_path):
    rows = outdoor_days(levels=(20, 23, 45))
    rows = rows.assign(diffuse=0.1 * rows["irradiance"], incidence=rows["incidence"].clip(25, 50))
    found = statuses(analysed(tmp_path, rows))
    assert {found[n] for n in ("4 inlet", "one level", "incidence angles", "clear and")} == {
        "breached"
    }


def test_intervals_outside_the_profile_can_be_left_out(tmp_path):
    result = analysed(tmp_path, outdoor_days(), within_profile=True)
    assert {statuses(result)[n] for n in ("irradiance from", "wind from", "temperature rise")} == {
        "met"
    }
    assert any("wind from 1 to 4" in " ".join(reasons) for reasons in result.points["reasons"])
    assert values_of(result.quasi_dynamic, GLAZED) == pytest.approx(GLAZED, rel=5e-3)


def test_solar_noon_is_where_pvlib_has_it(tmp_path):
    site = {"site": Site(latitude=47.0, longitude=15.4)}
    data = data_of(analysed(tmp_path, outdoor_days()))
    data = replace(data, epoch=0.0, setup=data.setup.model_copy(update=site))
    days = pd.date_range("2031-01-10", periods=12, freq="30D", tz="UTC")
    noons = sun_rise_set_transit_spa(days, 47.0, 15.4)["transit"].map(pd.Timestamp.timestamp)
    assert hour_angle(data, noons.to_numpy()) == pytest.approx(0, abs=0.3)


def days_of_tubes():
    return outdoor_days(modifier=lambda rows: 1 + 0.006 * rows["incidence_transversal"].abs())


def test_tubes_get_a_biaxial_modifier_unasked(tmp_path):
    result = analysed(tmp_path, days_of_tubes(), kind="evacuated")
    assert result.quasi_dynamic.eta0_b.value == pytest.approx(GLAZED["eta0_b"], abs=0.002)
    assert not said(result, "every plane")


def test_the_rating_of_tubes_does_not_drop_straight_to_zero_beyond_its_tables(tmp_path):
    rating = rating_in(analysed(tmp_path, days_of_tubes(), kind="evacuated"))
    along, across = (dict(table) for table in rating.modifier_tables.values())
    assert along[70].value == pytest.approx(1 - 0.1 * (2.924 - 1.556), abs=0.002)
    assert across[70].value == pytest.approx(1.36 * (1 - 0.1 * 0.924), abs=0.002)
    assert across[70].u95 > 0.2
    assert any("up to 60° across" in remark.text for remark in rating.remarks)


@pytest.mark.parametrize(
    ("unknown", "options", "form"),
    [
        ([], {"modifier": "b0"}, "b0"),
        (["incidence_longitudinal", "incidence_transversal"], {}, "table"),
    ],
)
def test_tubes_with_one_modifier_for_all_planes_are_doubted(tmp_path, unknown, options, form):
    result = analysed(tmp_path, days_of_tubes().drop(columns=unknown), kind="evacuated", **options)
    assert result.quasi_dynamic.modifier == form
    assert "modifier is not biaxial" in result.doubts["quasi_dynamic.eta0_b"]


def test_a_k_that_rises_with_the_angle_is_named_where_no_kind_is_given(tmp_path):
    doubts = analysed(tmp_path, days_of_tubes()).doubts["quasi_dynamic.eta0_b"]
    assert "not a flat plate's modifier" in doubts
