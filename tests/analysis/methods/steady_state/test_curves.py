from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from analysis.methods.steady_state.curves import abscissa
from tests.analysis.methods.steady_state.foreign import point, rating, scattered, warned
from tests.analysis.methods.steady_state.specimens import LIGHT, curved


def test_a_straight_characteristic_gives_both_bases(analyse, specimen):
    fit = analyse(specimen, rating(specimen)).steady_state
    assert (fit.fr_ta.value, fit.fr_ul.value) == pytest.approx((specimen.fr_ta(), specimen.fr_ul()))
    assert (fit.eta0.value, fit.a1.value) == pytest.approx(specimen.mean_basis())
    assert fit.a2.value == pytest.approx(0, abs=1e-10)


def test_a_curved_characteristic_gives_its_quadratic(analyse, specimen):
    fit = analyse(specimen, rating(curved(specimen))).steady_state
    found = fit.eta0.value, fit.a1.value, fit.a2.value
    assert found == pytest.approx((specimen.optical, specimen.loss, specimen.a2))


def test_the_line_and_its_interval_match_the_textbook_formulas(analyse, specimen):
    result = analyse(specimen, scattered(rating(specimen), specimen, np.random.default_rng(1)))
    rows = result.points
    x = (rows.t_in - rows.t_amb) / rows.irradiance
    y = specimen.rate() * (rows.t_out - rows.t_in) / rows.irradiance
    spread = ((x - x.mean()) ** 2).sum()
    slope = ((x - x.mean()) * y).sum() / spread
    deviation = np.sqrt(((y - y.mean() - slope * (x - x.mean())) ** 2).sum() / 14)
    assert result.steady_state.fr_ul.value == pytest.approx(-slope)
    assert result.steady_state.fr_ul.u95 == pytest.approx(
        2.1448 * deviation / spread**0.5, rel=1e-4
    )


def test_a_negative_a2_is_dropped_and_the_curve_refitted(analyse):
    result = analyse(LIGHT, rating(curved(replace(LIGHT, a2=-0.004))))
    rows = result.points
    slope, intercept = np.polyfit((rows.t_mean - rows.t_amb) / rows.irradiance, rows.efficiency, 1)
    fit = result.steady_state
    assert (fit.eta0.value, fit.a1.value, fit.a2.value) == pytest.approx((intercept, -slope, 0))
    assert warned(result, "a2 came out negative")


def test_two_levels_give_no_a2(analyse):
    result = analyse(LIGHT, rating(curved(LIGHT))[:8])
    assert result.steady_state.a2.value == 0
    assert warned(result, "3 inlet levels")


def test_one_inlet_level_gives_points_and_no_curve(analyse, specimen):
    result = analyse(specimen, rating(specimen)[-4:])
    assert (result.steady_state, len(result.points)) == (None, 4)
    assert warned(result, "one inlet level")


def test_an_inlet_that_follows_the_air_gives_no_curve(analyse):
    rows = [
        {**row, **{name: row[name] + season for name in ("t_in", "t_out", "t_amb")}}
        for season, over in ((-10, 0.2), (0, -0.1), (5, 0.3), (12, 0))
        for row in [point(LIGHT, over)]
    ]
    result = analyse(LIGHT, rows)
    assert result.steady_state is None
    assert warned(result, "followed the air")


def test_only_plain_points_at_the_commonest_flow_are_rated(analyse, specimen):
    others = [
        point(specimen, 10, angle=50),
        point(specimen, 10, boost=1.5),
        point(specimen, 10, flow=specimen.flow / 2),
        point(specimen, 10, beam=0),
    ]
    result = analyse(specimen, rating(specimen) + others)
    assert result.steady_state.fr_ul.value == pytest.approx(specimen.fr_ul())
    assert result.points.fits.tolist()[16:] == [["incidence"], [], [], []]
    assert result.points.used.tolist() == [True] * 17 + [False] * 3
    assert result.to_dict()["points"][-1]["efficiency"] is None


def test_a_stated_nominal_flow_wins(analyse):
    rows = rating(LIGHT) + rating(LIGHT, beams=[900], flow=0.01)
    result = analyse(LIGHT, rows, analysis={"nominal_flow": "0.01 kg/(s*m^2)"})
    assert result.steady_state.fr_ta.value == pytest.approx(LIGHT.fr_ta(0.01))


def test_swapped_sensors_are_called_out(analyse):
    rows = pd.DataFrame(rating(LIGHT)).rename(columns={"t_in": "t_out", "t_out": "t_in"})
    result = analyse(LIGHT, rows)
    assert warned(result, "which no collector has", "swapped")
    assert result.steady_state is None


def test_there_is_no_reduced_temperature_in_the_dark():
    rows = pd.DataFrame({"t_in": 60.0, "t_amb": 20.0, "irradiance": [800.0, 0.0, -2.0]})
    assert abscissa(rows) == pytest.approx([0.05, np.nan, np.nan], nan_ok=True)
