import math

import pytest

from analysis.physics import booster_crossover, booster_gain, mirror_factor
from tests.analysis.methods.steady_state.foreign import point, rating, warned
from tests.analysis.methods.steady_state.specimens import LIGHT, curved

SIMON = {"aperture_ratio": 2.12, "mirror_angle": 62, "cost_share": 1 / 3}
MIRRORS = [(SIMON, 0.62), ({"aperture_ratio": 1.5, "mirror_angle": 70, "cost_share": 0.1}, 0.9)]


def boost(specimen, mirrors, reflectivity):
    """Simon's eq. A2, with the rays at 90° − ψ, where ψ = 2φ − 90°."""
    psi = 2 * mirrors["mirror_angle"] - 90
    return 1 + (mirrors["aperture_ratio"] - 1) * reflectivity * specimen.modifier(90 - psi)


def programme(specimen, mirrors=SIMON, reflectivity=0.62, angles=(40, 60)):
    return [
        *rating(specimen),
        *(point(specimen, angle=angle) for angle in angles),
        *rating(specimen, [900], boost=boost(specimen, mirrors, reflectivity)),
    ]


def test_the_check_values_for_simons_collector():
    z = mirror_factor(0.62, 0.14, SIMON["aperture_ratio"], SIMON["mirror_angle"])
    x = (120 / 1.8) / (250 * 3.154591)  # 200 °F, 80 °F and 250 Btu/(h·ft²)
    gain = booster_gain(x, 0.59, 4.5, z, 2.12)
    assert z == pytest.approx(0.763, abs=5e-4)
    assert booster_crossover(0.59, 4.5, z, 2.12) == pytest.approx(0.0588, abs=5e-5)
    assert gain == pytest.approx(2.74, abs=5e-3)
    assert gain / 2.12 == pytest.approx(1.29, abs=5e-3)


@pytest.mark.parametrize(("mirrors", "reflectivity"), MIRRORS)
def test_every_booster_result_agrees_with_the_heat_balance(
    analyse, specimen, mirrors, reflectivity
):
    rows = programme(specimen, mirrors, reflectivity)
    found = analyse(specimen, rows, booster={**mirrors, "reflectivity": 0.85}).booster
    r, factor = mirrors["aperture_ratio"], boost(specimen, mirrors, reflectivity)

    def gain(x):
        return specimen.rise(900 * x, 900 * factor) / specimen.rise(900 * x, 900)

    assert (found.z.value, found.reflectivity.value) == pytest.approx((factor / r, reflectivity))
    assert gain(found.crossover.value) == pytest.approx(r)
    assert len(found.gain) >= 6
    for gained, cost in zip(found.gain, found.cost, strict=True):
        assert gained.gain.value == pytest.approx(gain(gained.x))
        assert cost.cost_ratio.value == pytest.approx((1 + mirrors["cost_share"]) / gain(cost.x))
    for line in (found.measured, found.predicted):
        assert line.intercept.value == pytest.approx(specimen.fr_ta() * factor / r)
        assert line.slope.value == pytest.approx(specimen.fr_ul() / r)
    from_maker = specimen.fr_ta() * boost(specimen, mirrors, 0.85) / r
    assert found.predicted_from_maker.intercept.value == pytest.approx(from_maker)


def test_curvature_does_not_bias_the_reflectivity(analyse, specimen):
    found = analyse(specimen, programme(curved(specimen)), booster=SIMON).booster
    assert found.reflectivity.value == pytest.approx(0.62)


def test_without_a_bare_curve_there_is_no_number(analyse, specimen):
    rows = [point(specimen), *rating(specimen, boost=1.6)]
    result = analyse(specimen, rows, booster=SIMON)
    assert not {"booster", "steady_state"} & set(result.to_dict())
    assert warned(result, "booster", "collector without mirrors")


def test_without_the_geometry_there_is_no_number(analyse):
    result = analyse(LIGHT, programme(LIGHT))
    assert result.booster is None
    assert math.isnan(result.points.efficiency.iloc[-1])
    assert warned(result, "Add [booster]")


def test_without_b0_there_is_z_and_no_reflectivity(analyse):
    result = analyse(LIGHT, programme(LIGHT, angles=()), booster=SIMON)
    assert result.booster.z.value == pytest.approx(boost(LIGHT, SIMON, 0.62) / 2.12)
    assert result.booster.reflectivity is None
    assert warned(result, "needs b0")


def test_grazing_rays_give_no_reflectivity(analyse):
    mirrors = {"aperture_ratio": 1.3, "mirror_angle": 50}
    result = analyse(LIGHT, programme(LIGHT, mirrors), booster=mirrors)
    assert result.booster.reflectivity is None
    assert warned(result, "arrive at 80°")


def test_more_light_than_the_aperture_takes_in_is_called_out(analyse):
    rows = programme(LIGHT, reflectivity=1.4, angles=())
    assert warned(analyse(LIGHT, rows, booster=SIMON), "Z is 1.15, which cannot be")
