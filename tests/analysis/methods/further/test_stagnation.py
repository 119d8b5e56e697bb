"""The stagnation temperature, against published figures and closed forms."""

import numpy as np
import pandas as pd
import pytest

from analysis.base.display_units import Units
from analysis.base.errors import InputError
from heliorig import analyse, write_result
from tests.analysis.methods.further.cases import analysed, codes, curve_table, printed

KEYMARK = 0.729, 3.51, 0.017
TIME = np.arange(0, 3 * 3600, 30.0)


def dry_log(light=950.0, lag=900.0, seed=0, **more):
    noise = np.random.default_rng(seed).normal
    plate = 25 + 160 * light / 950 * -np.expm1(-TIME / lag) + noise(0, 0.2, TIME.size)
    irradiance = light + noise(0, 4, TIME.size)
    return {"time": TIME, "t_plate": plate, "t_amb": 25.0, "irradiance": irradiance, **more}


def test_the_estimate_meets_a_keymark_sheet():
    result = analysed(curve_table(*KEYMARK))
    assert result.stagnation.estimated.value == pytest.approx(189.8, abs=0.1)
    assert result.stagnation.extrapolation.zero_heat_at == pytest.approx(128.2, abs=0.1)
    assert "safety factor 1.2 of ISO 9806:2017" in printed(result)
    assert Units.US.interval(result.stagnation.estimated).startswith("373.")


def test_the_pyranometers_error_reaches_the_estimate():
    found = analysed(curve_table(*KEYMARK), uncertainty={"irradiance": "2 %"}).stagnation.estimated
    slope = 3.51 + 2 * 0.017 * 128.2
    assert found.u95 == pytest.approx(1.96 * 1.2 * 0.02 * 729 / slope, rel=0.02)
    assert float(Units.US.interval(found).split(" ± ")[1]) == pytest.approx(
        1.8 * found.u95, abs=0.1
    )


def test_a_line_gives_only_an_upper_bound():
    result = analysed(curve_table(0.75, 4.0, 0.0, np.repeat([0.0, 50], 3)))
    assert result.stagnation.estimated.value == pytest.approx(1.2 * (30 + 750 / 4))
    assert "an upper bound" in result.doubts["stagnation.estimated"]


def test_an_unglazed_curve_from_one_wind_is_too_low():
    result = analysed(curve_table(0.8, 18.0, 0.0, np.repeat([0.0, 20], 3)), {"kind": "unglazed"})
    assert "too low for calm air" in result.doubts["stagnation.estimated"]
    assert not result.stagnation.extrapolation.is_upper_bound


def test_a_curve_with_no_clear_loss_gives_none():
    table = curve_table(0.7, 0.3, 0.0, np.repeat([0.0, 30], 3))
    table["efficiency"] += np.resize([0.01, -0.01, 0], 6)
    result = analysed(table)
    assert result.stagnation is None
    assert any("No estimated stagnation" in warning for warning in result.warnings)


@pytest.mark.parametrize("seed", range(3))
def test_a_dry_log_needs_no_other_channel_and_no_fluid(seed):
    result = analyse(pd.DataFrame(dry_log(seed=seed)), setup={"collector": {"area": "2 m^2"}})
    measured = result.stagnation.measured
    assert measured.value == pytest.approx(198.4, abs=min(0.4, measured.u95))
    assert codes(result) == {"no-heat-channels", "stagnation-wind-unknown", "scatter-only"}


@pytest.mark.parametrize("kind", ["unglazed", "air", "evacuated"])
def test_any_kind_of_collector_may_be_dry(kind):
    setup = {"collector": {"area": "2 m^2", "kind": kind}}
    result = analyse(pd.DataFrame(dry_log(wind=0.5)), setup=setup)
    assert result.stagnation.measured.value == pytest.approx(198.4, abs=0.4)
    assert codes(result) == {"no-heat-channels", "scatter-only"}


def test_a_table_of_one_reading_will_do():
    result = analysed({"t_plate": [185.0], "t_amb": 25.0, "irradiance": 950.0, "wind": 0.5})
    assert result.stagnation.measured.value == pytest.approx(198.42, abs=0.01)


@pytest.mark.parametrize(
    ("log", "code"),
    [
        (dry_log(wind=2.0), "stagnation-wind"),
        (dry_log(light=800.0), "stagnation-irradiance"),
        (dry_log(mass_flow=0.0, t_in=25.0, t_out=60.0), "stagnation-with-fluid"),
    ],
)
def test_conditions_are_checked(log, code):
    result = analysed(log)
    assert result.stagnation.measured.value == pytest.approx(198.4, abs=0.5)
    assert code in codes(result)


def test_a_level_at_which_fluid_boils_is_passed_over():
    log = dry_log(lag=300.0)
    log["t_plate"] = np.where(TIME < 7200, np.minimum(log["t_plate"], 130), log["t_plate"])
    assert analysed(log).stagnation.measured.value == pytest.approx(198.4, abs=0.5)


@pytest.mark.parametrize(
    ("log", "reason"), [(dry_log(lag=9000.0), "never steady"), (dry_log(light=400.0), "700 W/m²")]
)
def test_it_is_withheld_with_the_reason(log, reason):
    result = analysed(log)
    assert result.stagnation is None
    assert any(reason in warning for warning in result.warnings)


def test_a_cooled_plate_is_not_taken_for_a_dry_one():
    assert analysed(dry_log(mass_flow=0.04, t_in=25.0, t_out=33.0)).stagnation is None
    with pytest.raises(InputError, match="mass_flow"):
        analysed(dry_log(t_in=25.0, t_out=33.0))


def test_a_dry_log_has_a_report(tmp_path, unrendered):
    write_result(analysed(dry_log()), tmp_path)
    assert "Measured stagnation" in (tmp_path / "report.html").read_text(encoding="utf-8")
