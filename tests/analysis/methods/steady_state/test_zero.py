import numpy as np
import pytest

from tests.analysis.methods.steady_state.foreign import Log, point, warned
from tests.analysis.methods.steady_state.specimens import HEAVY, LIGHT, UNGLAZED


def with_offset(specimen, offset, over=0.0):
    rows = Log(specimen, 30).hold(point(specimen, over, beam=0)).curve().rows()
    return rows.assign(t_out=rows.t_out + offset)


@pytest.mark.parametrize("offset", [0.3, -0.15])
def test_the_offset_is_found_and_taken_off(analyse, specimen, offset):
    result = analyse(specimen, with_offset(specimen, offset))
    assert result.zero_check.offset.value == pytest.approx(offset)
    assert result.steady_state.fr_ta.value == pytest.approx(specimen.fr_ta())
    assert result.steady_state.fr_ul.value == pytest.approx(specimen.fr_ul())
    assert warned(result, f"{offset:+.2f} K was taken off")


def test_heat_loss_is_not_taken_for_an_offset(analyse, specimen):
    result = analyse(specimen, with_offset(specimen, 0.3, over=1.2))
    assert result.zero_check.offset.value == pytest.approx(0.3, abs=1e-3)


def test_without_a_curve_heat_loss_cannot_be_told_from_an_offset(analyse):
    result = analyse(UNGLAZED, Log(UNGLAZED).hold(point(UNGLAZED, 1.2, beam=0)).rows())
    assert result.zero_check is None
    assert warned(result, "zero check", "no curve")


def test_the_tail_of_a_slow_decay_is_not_taken_for_an_offset(analyse):
    rows = Log(HEAVY).curve().light_off(HEAVY.time_constant(), lasting=4.5).rows()
    result = analyse(HEAVY, rows)
    assert result.points.irradiance.iloc[-1] == 0, "the tail does pass as a steady point"
    assert result.zero_check is None
    assert result.steady_state.fr_ta.value == pytest.approx(HEAVY.fr_ta())
    assert warned(result, "still changing")


def test_noise_is_not_taken_for_a_decay(analyse, specimen):
    rows = Log(specimen).hold(point(specimen, beam=0)).rows(seed=3)
    offset = analyse(specimen, rows.assign(t_out=rows.t_out + 0.08)).zero_check.offset
    assert abs(offset.value - 0.08) <= offset.u95 < 0.015


def test_a_gross_offset_is_a_fault_and_is_not_corrected(analyse):
    result = analyse(LIGHT, with_offset(LIGHT, 1.5))
    assert result.zero_check is None
    assert warned(result, "Check both fluid sensors")


@pytest.mark.parametrize(
    ("sections", "corrected"),
    [
        ({"analysis": {"zero_check": False}}, False),
        ({"site": {"latitude": 47, "longitude": 15}}, False),
        ({"site": {"latitude": 47, "longitude": 15}, "analysis": {"zero_check": True}}, True),
    ],
)
def test_outdoors_the_correction_must_be_asked_for(analyse, sections, corrected):
    dark = analyse(LIGHT, with_offset(LIGHT, 0.3), **sections).points.iloc[0]
    assert np.isclose(dark.t_out - dark.t_in, 0 if corrected else 0.3)
