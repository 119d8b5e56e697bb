"""Weights, outliers, trends and exclusions."""

import numpy as np
import pandas as pd
import pytest

from analysis import InputError
from tests.analysis.methods.steady_state.foreign import rating, scattered, warned
from tests.analysis.methods.steady_state.specimens import LIGHT, curved

SPECIMEN = curved(LIGHT)


def noisy(seed=1, **conditions):
    rows = rating(SPECIMEN, **conditions)
    return pd.DataFrame(scattered(rows, SPECIMEN, np.random.default_rng(seed), watts=2))


def spoilt(*numbers):
    rows = noisy()
    rows.loc[[number - 1 for number in numbers], "t_out"] -= 40 / SPECIMEN.rate()
    return rows


@pytest.mark.parametrize(
    "sections",
    [
        {"analysis": {"weighting": "heat"}},
        {
            "analysis": {"weighting": "sensors"},
            "uncertainty": {"mass_flow": "0 %", "t_out": "0.1 K"},
        },
    ],
    ids=["heat", "sensors"],
)
def test_weights_for_an_error_in_the_rise_are_a_fit_of_the_heat(analyse, sections):
    rows = noisy(beams=(300, 500, 800, 1000))
    excess, heat = (
        (rows.t_in + rows.t_out) / 2 - rows.t_amb,
        SPECIMEN.rate() * (rows.t_out - rows.t_in),
    )
    expected = np.linalg.lstsq(np.column_stack([rows.irradiance, -excess, -(excess**2)]), heat)[0]
    weighted, plain = (analyse(SPECIMEN, rows, **own).steady_state for own in (sections, {}))
    assert [weighted.eta0.value, weighted.a1.value, weighted.a2.value] == pytest.approx(
        expected, rel=1e-3
    )
    assert plain.a2.value != pytest.approx(expected[2], rel=1e-2)


def test_weighting_by_sensors_needs_their_figures(analyse):
    with pytest.raises(InputError, match=r"\[uncertainty\]"):
        analyse(SPECIMEN, noisy(), analysis={"weighting": "sensors"})


@pytest.mark.parametrize("numbers", [[6], [16], [6, 11], [2, 3]])
def test_an_outlier_is_named_and_stays_in_the_fit(analyse, numbers):
    result = analyse(SPECIMEN, spoilt(*numbers))
    if numbers == [2, 3]:  # half of one level: it cannot be told which half is wrong
        assert set(result.diagnostics.outliers) in ({2, 3}, {1, 4})
    else:
        assert result.diagnostics.outliers == numbers
    assert result.points["used"].all()
    assert result.points["outlier"].sum() == len(numbers)
    assert warned(result, "Outlier", "still in the fit")


@pytest.mark.parametrize(("watts", "doubted"), [(10, False), (80, True)])
def test_wide_scatter_is_reported(analyse, watts, doubted):
    rows = scattered(rating(SPECIMEN), SPECIMEN, np.random.default_rng(1), watts)
    assert warned(analyse(SPECIMEN, pd.DataFrame(rows)), "points scatter by") == doubted


def test_clean_tests_seldom_raise_an_alarm(analyse):
    results = [analyse(SPECIMEN, noisy(seed)) for seed in range(40)]
    assert (
        sum(warned(result, "Outlier") or warned(result, "residuals follow") for result in results)
        <= 5
    )


def test_an_excluded_point_is_as_if_it_had_not_been_measured(analyse):
    result = analyse(SPECIMEN, spoilt(6), exclude=[{"point": 6, "reason": "air in the meter"}])
    assert result.steady_state == analyse(SPECIMEN, spoilt(6).drop(5)).steady_state
    assert (result.points["used"][5], result.points["reasons"][5]) == (
        False,
        ["excluded: air in the meter"],
    )
    assert warned(result, "Point 6", "air in the meter")
    assert result.diagnostics.outliers == []


@pytest.mark.parametrize(
    ("exclusion", "message"),
    [
        ({"point": 17, "reason": "x"}, "no point 17"),
        ({"point": 0, "reason": "x"}, "point"),
        ({"point": 1}, "reason"),
        ({"point": 1, "reason": " "}, "reason"),
    ],
)
def test_an_exclusion_needs_a_real_point_and_a_reason(analyse, exclusion, message):
    with pytest.raises(InputError, match=message):
        analyse(SPECIMEN, noisy(), exclude=[exclusion])


def test_a_loss_that_follows_the_wind_is_pointed_out(analyse):
    rows = noisy().assign(wind=np.random.default_rng(2).uniform(2.5, 4.5, 16))
    rows["t_out"] -= 0.01 * (rows.wind - 3.5) * rows.irradiance / SPECIMEN.rate()
    result = analyse(SPECIMEN, rows)
    (trend,) = (trend for trend in result.diagnostics.trends if trend.against == "wind")
    assert trend.change == pytest.approx(-0.01 * np.ptp(rows.wind), rel=0.25)
    assert warned(result, "residuals follow the wind")
