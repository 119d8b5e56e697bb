import numpy as np
import pytest
from pydantic import ValidationError

from analysis.data.calibration import Calibration
from analysis.data.measurement import Measurement
from analysis.physics.fluids import Fluid, Property
from tests.analysis.methods.steady_state.foreign import rating, warned
from tests.analysis.methods.steady_state.specimens import LIGHT

# 10 cSt at 0 °C, and 1 cSt at 100 °C.
FLUID = Fluid("oil", *(Property([0, 100], v) for v in ([2e3, 2e3], [1e3, 1e3], [1e-2, 1e-3])))
TURBINE = {"t_in": "degC", "flow_frequency": "Hz", "volume_flow": "m^3/s"}


def physical(raw, **measurement):
    arrays = {name: np.array(values, dtype=float, ndmin=1) for name, values in raw.items()}
    return Measurement(**measurement).physical(arrays, FLUID)


def test_a_polynomial_starts_with_its_constant_and_works_in_its_own_unit():
    calibration = Calibration(unit="degF", polynomial=[1.8, 1, 1e-4])
    expected = [100 + (1.8 + 1e-4 * 212**2) / 1.8]
    assert calibration.correct(np.array([100.0]), "degC") == pytest.approx(expected)


def test_a_rise_in_fahrenheit_has_no_offset_of_32():
    calibration = Calibration(unit="degF", polynomial=[0, 1.01])
    assert calibration.correct(np.array([10.0]), "delta_degC") == pytest.approx([10.1])


def test_a_table_interpolates_and_says_where_it_ends():
    calibration = Calibration(table=[(50, 51), (0, 0), (100, 100)])
    indicated = np.array([-10, 25, 50, 110, np.nan])
    found = calibration.correct(indicated, "degC")
    assert found == pytest.approx([-10.2, 25.5, 51, 109.8, np.nan], nan_ok=True)
    assert calibration.outside(indicated, "degC").tolist() == [True, False, False, True, False]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"table": [(0, 1), (1, 0)]}, "must rise"),
        ({"table": [(0, 0), (0, 1)]}, "must rise"),
        ({"table": [(0, 0), (1, 1)], "polynomial": [0, 1]}, "only one"),
    ],
)
def test_an_ambiguous_calibration_is_refused(given, message):
    with pytest.raises(ValidationError, match=message):
        Calibration(**given)


def test_a_k_factor_turns_pulses_into_flow():
    raw = {"t_in": 20, "flow_frequency": 100, "volume_flow": np.nan}
    values = physical(raw, units=TURBINE, calibration={"volume_flow": {"k_factor": "2000 1/L"}})
    assert values["volume_flow"] == pytest.approx([0.05e-3])


def test_a_k_curve_follows_the_logarithm_of_frequency_over_viscosity():
    curve = {"k_curve": {"unit": "1/L", "table": [(10, 1800), (1000, 2000)]}}
    raw = {"t_in": [0, 100, 100], "flow_frequency": [100, 100, 0], "volume_flow": [np.nan] * 3}
    values = physical(raw, units=TURBINE, calibration={"volume_flow": curve})
    assert values["volume_flow"] == pytest.approx([100 / 1800e3, 100 / 1900e3, 0])


def test_volts_are_scaled_before_they_are_calibrated():
    values = physical(
        {"irradiance": 0.008},
        units={"irradiance": "W/m^2"},
        scales={"irradiance": (1e5, -2)},
        calibration={"irradiance": {"polynomial": [0, 1.02]}},
    )
    assert values["irradiance"] == pytest.approx([1.02 * 798])


def test_a_thermopile_is_corrected_for_its_temperature():
    units = {"t_mean": "degC", "t_rise": "delta_degC"}
    values = physical({"t_mean": 75, "t_rise": 10.5}, units=units, thermopile=(0.001, 25))
    assert values["t_rise"] == pytest.approx([10])


def test_a_setups_calibration_reaches_the_fit(analyse, specimen):
    rows = [{**row, "irradiance": row["irradiance"] / 1.03} for row in rating(specimen)]
    fit = analyse(specimen, rows, calibration={"irradiance": {"polynomial": [0, 1.03]}})
    assert fit.steady_state.fr_ta.value == pytest.approx(specimen.fr_ta())


def test_readings_beyond_a_calibration_are_called_out(analyse):
    result = analyse(LIGHT, rating(LIGHT), calibration={"t_in": {"table": [[0, 0], [70, 70]]}})
    assert warned(result, "inlet temperature lies outside its calibration table in 4 rows")


def test_a_record_may_hold_a_further_channel_in_a_unit_of_its_own():
    recorded = Measurement(units={"pressure_drop": "kPa", "air_pressure": "V", "humidity": "%"})
    values = recorded.for_analysis({name: np.array([2.5]) for name in recorded.units})
    assert values == {"pressure_drop": 2500, "air_pressure_signal": 2.5, "humidity": 2.5}
    units = {name: channel.unit for name, channel in recorded.channels.items()}
    assert units == {"pressure_drop": "Pa", "air_pressure_signal": "V", "humidity": "%"}
