import numpy as np
import pytest

from analysis.base.errors import UnsupportedError
from analysis.physics import collector_flow_factor, f_prime_ul
from tests.analysis.methods.steady_state.foreign import point, rating, scattered, warned
from tests.analysis.methods.steady_state.specimens import LIGHT, curved

FLUXES = (220, 480, 740, 1000)


def test_the_worked_example_of_a_change_of_flow():
    loss = f_prime_ul(4.0, 0.02 * 4180)
    assert loss == pytest.approx(4.0989, abs=5e-5)
    assert collector_flow_factor(loss, 0.005 * 4180) * loss / 4 == pytest.approx(0.9305, abs=5e-5)


@pytest.mark.parametrize("fr_ul", [-1, 0, 40, 41])
def test_a_slope_that_the_flow_cannot_have_is_refused(fr_ul):
    with pytest.raises(UnsupportedError):
        f_prime_ul(fr_ul, 40)


def test_each_flow_has_its_line_and_its_prediction(analyse, specimen):
    low, nominal, high = (specimen.flow * factor for factor in (0.5, 1, 2))
    rows = rating(specimen) + rating(specimen, [900], flow=high) + rating(specimen, [900], flow=low)
    effects = analyse(specimen, rows).flow_effect
    for effect, flow in zip(effects, (low, nominal, high), strict=True):
        line = specimen.fr_ta(flow), specimen.fr_ul(flow)
        assert effect.mass_flow == pytest.approx(flow * specimen.area)
        assert (effect.fr_ta.value, effect.fr_ul.value) == pytest.approx(line)
        assert (effect.predicted_fr_ta.value, effect.predicted_fr_ul.value) == pytest.approx(line)
        assert effect.f_prime_ul.value == pytest.approx(specimen.loss)
        assert effect.flow_factor.value == pytest.approx(specimen.flow_factor(flow))


def test_the_prediction_owes_nothing_to_the_points_at_its_flow(analyse):
    better = rating(LIGHT, [900], flow=0.04)
    better = [{**row, "irradiance": row["irradiance"] / 1.05} for row in better]
    effect = analyse(LIGHT, rating(LIGHT) + better).flow_effect[1]
    assert effect.fr_ta.value == pytest.approx(1.05 * LIGHT.fr_ta(0.04))
    assert effect.predicted_fr_ta.value == pytest.approx(LIGHT.fr_ta(0.04))


def test_flows_within_a_tenth_are_one_flow(analyse):
    result = analyse(LIGHT, rating(LIGHT) + rating(LIGHT, [900], flow=0.0215))
    assert result.flow_effect is None
    assert result.points.used.all()


def test_a_second_flow_at_one_level_gives_no_number(analyse):
    result = analyse(LIGHT, rating(LIGHT) + rating(LIGHT, flow=0.04)[:4])
    assert result.flow_effect is None
    assert warned(result, "flow effect", "one inlet level")


def gaining(specimen, change):
    """Points whose efficiency gains `change` from the weakest flux to the strongest."""
    rows = []
    for over in specimen.levels:
        for beam in FLUXES:
            extra = change * (beam - FLUXES[0]) / (FLUXES[-1] - FLUXES[0]) / specimen.optical
            rows.append({**point(specimen, over, beam * (1 + extra)), "irradiance": beam})
    return rows


def test_curvature_is_not_taken_for_flux_dependence(analyse, specimen):
    flux = analyse(specimen, rating(curved(specimen), FLUXES)).flux_independence
    assert (flux.verdict, flux.low, flux.high) == ("independent", 220, 1000)
    assert flux.change.value == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(("change", "verdict"), [(-0.04, "dependent"), (0.004, "negligible")])
def test_a_real_dependence_is_measured(analyse, specimen, change, verdict):
    result = analyse(specimen, gaining(curved(specimen), change))
    assert result.flux_independence.verdict == verdict
    assert result.flux_independence.change.value == pytest.approx(change)
    assert warned(result, "does not hold at all irradiance levels") == (verdict == "dependent")


@pytest.mark.parametrize(("watts", "verdict"), [(1, "independent"), (12, "inconclusive")])
def test_scatter_that_could_hide_an_effect_proves_no_independence(analyse, watts, verdict):
    rows = scattered(rating(LIGHT, FLUXES), LIGHT, np.random.default_rng(0), watts)
    assert analyse(LIGHT, rows).flux_independence.verdict == verdict


def test_a_narrow_range_of_flux_gives_no_verdict(analyse):
    result = analyse(LIGHT, rating(LIGHT))
    assert result.flux_independence is None
    assert warned(result, "irradiance spans under")
