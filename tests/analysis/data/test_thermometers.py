"""Resistance thermometers against published tables, in the analysis and in the simulation."""

import math

import numpy as np
import pandas as pd
import pytest

from analysis.base.toml import validate
from analysis.data.measurement import Measurement
from analysis.data.thermometers import Coefficients
from analysis.physics.thermometry import callendar_van_dusen, its90
from heliorig import InputError, read_log
from sim_hardware.physics.resistances import resistance

PT100 = {"r0": "100 ohm", "a": 3.9083e-3, "b": -5.775e-7, "c": -4.183e-12}
IEC_60751 = {  # °C and ohms, from the standard's table
    -200: 18.52,
    -100: 60.26,
    -50: 80.31,
    -20: 92.16,
    0: 100.0,
    20: 107.79,
    50: 119.40,
    100: 138.51,
    200: 175.86,
    400: 247.09,
    850: 390.48,
}
FIXED_POINTS = {  # °C and the reference ratio, from table 1 of ITS-90
    -189.3442: 0.21585975,
    -38.8344: 0.84414211,
    0.01: 1.0,
    29.7646: 1.11813889,
    156.5985: 1.60980185,
    231.928: 1.89279768,
    419.527: 2.56891730,
}
TDK_8016 = {  # °C and ohms of a B57861S0103, whose B25/100 is 3988 K
    -20: 97070,
    -10: 55330,
    0: 32650,
    10: 19900,
    25: 10000,
    40: 5327,
    50: 3603,
    60: 2488,
    80: 1258,
    100: 680.0,
    120: 389.3,
}
BETA = {"r25": "10 kohm", "beta": "3988 K"}
NTC = {"a": 1.125e-3, "b": 2.347e-4, "c": 8.57e-8}
SPRT = {"rtpw": "100 ohm", "a": -0.02, "b": -1e-4, "c": 2e-5}


def thermometer(**keys):
    return validate(Coefficients, keys, "here").thermometer


def celsius(sensor, *ohms):
    return sensor.celsius(np.array(ohms, dtype=float))


def simulated(sensor, temperatures):
    return [resistance(t, sensor.model_dump(exclude_none=True)) for t in temperatures]


def test_platinum_follows_the_table_of_iec_60751():
    sensor = thermometer(platinum=PT100)
    found = callendar_van_dusen(np.array([*IEC_60751.values()]), **sensor.model_dump())
    assert found == pytest.approx([*IEC_60751], abs=0.005 / 0.38)  # the table's last digit
    assert simulated(sensor, IEC_60751) == pytest.approx([*IEC_60751.values()], abs=0.005)


def test_a_pt1000_with_no_c_takes_that_of_the_standard():
    sensor = thermometer(platinum={"r0": "1 kohm", "a": PT100["a"], "b": PT100["b"]})
    assert celsius(sensor, 602.56, 1385.06) == pytest.approx([-100, 100], abs=0.002)


def test_the_reference_function_meets_the_fixed_points_of_its_90():
    ohms = 25 * np.array([*FIXED_POINTS.values()])
    found = its90(ohms, 25, (0, 0, 0), None)
    assert found == pytest.approx([*FIXED_POINTS], abs=0.00013)  # as ITS-90 says of its inverse
    ideal = thermometer(platinum={"rtpw": "25 ohm", "a": 0})
    assert simulated(ideal, FIXED_POINTS) == pytest.approx(ohms, abs=1e-6)


def test_deviations_fitted_at_the_fixed_points_give_those_points_again():
    """As a calibration laboratory finds them, from the ratios that it has measured."""
    measured = {-189.3442: 0.2311, -38.8344: 0.8472, 156.5985: 1.5977, 231.928: 1.8750}
    w = np.array([*measured.values()])
    deviation = w - [FIXED_POINTS[t] for t in measured]
    a4, b4 = np.linalg.solve(np.c_[w - 1, (w - 1) * np.log(w)][:2], deviation[:2])
    a, b = np.linalg.solve(np.c_[w - 1, (w - 1) ** 2][2:], deviation[2:])
    sensor = thermometer(platinum={"rtpw": "100 ohm", "a": a, "b": b, "a4": a4, "b4": b4})
    assert celsius(sensor, *100 * w[1:]) == pytest.approx([*measured][1:], abs=0.00013)
    assert simulated(sensor, measured) == pytest.approx(100 * w, abs=1e-5)


def test_steinhart_hart_through_three_rows_of_a_makers_table_meets_the_others():
    rows = [0, 50, 100]
    x = np.log([TDK_8016[t] for t in rows])
    fitted = np.linalg.solve(np.c_[x**0, x, x**3], 1 / (np.array(rows) + 273.15))
    sensor = thermometer(thermistor=dict(zip("abc", fitted, strict=True)))
    assert celsius(sensor, *TDK_8016.values()) == pytest.approx([*TDK_8016], abs=0.03)
    assert simulated(sensor, TDK_8016) == pytest.approx([*TDK_8016.values()], rel=0.001)
    assert sensor.nominal == pytest.approx(10_000, rel=0.001)


def test_beta_meets_the_table_only_at_the_two_temperatures_for_which_it_is_stated():
    sensor = thermometer(thermistor=BETA)
    assert celsius(sensor, 10_000, 680) == pytest.approx([25, 100], abs=0.02)
    assert celsius(sensor, TDK_8016[0]) == pytest.approx([0.8], abs=0.05)
    assert simulated(sensor, [25, 100]) == pytest.approx([10_000, 680], rel=0.0005)


EVERY_KIND = pytest.mark.parametrize(
    "keys",
    [{"platinum": PT100}, {"platinum": SPRT}, {"thermistor": NTC}, {"thermistor": BETA}],
    ids=["Callendar-Van Dusen", "ITS-90", "Steinhart-Hart", "beta"],
)


@EVERY_KIND
def test_the_analysis_undoes_the_simulation(keys):
    sensor, temperatures = thermometer(**keys), np.linspace(-60, 220, 57)
    found = celsius(sensor, *simulated(sensor, temperatures))
    assert found == pytest.approx(temperatures, abs=0.00013)


@EVERY_KIND
def test_a_shorted_or_open_sensor_has_no_temperature(keys):
    assert np.isnan(celsius(thermometer(**keys), -5, 0, 2, 15, 5e7, math.inf, math.nan)).all()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"platinum": PT100 | {"a": 0.00385}}, "platinum.a: this should be greater"),
        ({"platinum": PT100 | {"b": 5.775e-7}}, "platinum.b: this should be less"),
        ({"platinum": PT100 | {"c": -4.183e-9}}, "platinum.c: this should be greater"),
        ({"platinum": {"r0": "100.02 ohm"}}, "platinum.a: this is required"),
        ({"platinum": PT100 | {"r0": "100 kohm"}}, "platinum.r0: this should be less"),
        ({"platinum": SPRT | {"a": PT100["a"]}}, "platinum.a: this should be less"),
        ({"platinum": SPRT | {"a4": -0.02}}, "both a4 and b4"),
        ({"platinum": SPRT | PT100}, "unknown key 'r0'"),
        ({"platinum": 100}, "must be a table"),
        ({"thermistor": NTC | {"b": 2.347e-3}}, "thermistor.b: this should be less"),
        ({"thermistor": {"beta": "3988 K"}}, "thermistor.r25: this is required"),
        ({"thermistor": BETA | {"r25": "10 ohm"}}, "thermistor.r25: this should be greater"),
        ({"thermistor": BETA, "platinum": PT100}, "only one of"),
    ],
)
def test_coefficients_that_no_sensor_has_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        thermometer(**keys)


def measurement(**calibration):
    document = {"units": {"t_in": "degC", "t_amb": "degC"}, "calibration": calibration}
    return validate(Measurement, document | {"thermometers": {"t_in": {"platinum": PT100}}}, "here")


@pytest.mark.parametrize(
    ("calibration", "expected"),
    [
        ({"polynomial": [0.5, 1]}, 100.5),
        ({"platinum": PT100 | {"r0": "138.5055 ohm"}}, 0),
        ({"platinum": PT100 | {"r0": "138.5055 ohm"}, "polynomial": [0.5, 1]}, 0.5),
    ],
)
def test_a_calibration_replaces_the_coefficients_or_follows_them(calibration, expected):
    values = measurement(t_in=calibration).physical({"t_in": np.array([138.5055])}, None)
    assert values["t_in"] == pytest.approx([expected], abs=1e-6)


@pytest.mark.parametrize(
    ("calibration", "message"),
    [
        ({"t_amb": {"platinum": PT100}}, "read in ohms, and t_amb is not"),
        ({"t_in": {"platinum": PT100 | {"r0": "1000 ohm"}}}, "1000 ohms, but t_in has 100"),
    ],
)
def test_coefficients_for_another_sensor_are_refused(calibration, message):
    with pytest.raises(InputError, match=message):
        measurement(**calibration)


def log_in_ohms(t_amb_unit="kohm", **calibration):
    columns = {
        "t_in": ("ohm", [107.79, 119.40, 0.4, 119.40]),
        "t_out": ("degC", [25.0, 55.0, 55.0, 55.0]),
        "t_amb": (t_amb_unit, [10.0] * 4),
        "irradiance": ("W/m^2", [900.0] * 4),
        "mass_flow": ("kg/s", [0.02] * 4),
    }
    setup = {
        "collector": {"area": "1 m^2"},
        "fluid": {"name": "water"},
        "channels": {name: {"column": name, "unit": unit} for name, (unit, _) in columns.items()},
        "calibration": {"t_in": {"platinum": PT100}, "t_amb": {"thermistor": BETA}} | calibration,
    }
    return read_log(pd.DataFrame({n: cells for n, (_, cells) in columns.items()}), setup=setup)


def test_a_log_in_ohms_takes_the_same_keys():
    rows = log_in_ohms(t_amb={"thermistor": BETA, "polynomial": [-1, 1]})
    assert [*rows["t_in"]] == pytest.approx([20, 50, math.nan, 50], abs=0.013, nan_ok=True)
    assert [*rows["t_amb"]] == pytest.approx([24] * 4)
    assert any(
        "inlet temperature sensor is outside 50 to 400 ohms in 1 row" in str(w)
        for w in rows.attrs["warnings"]
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"t_in": {"polynomial": [0, 1]}}, "t_in is in ohms. Give its coefficients"),
        ({"t_out": {"platinum": PT100}}, "read in ohms, and t_out is not"),
        ({"t_amb_unit": "ohm"}, "t_amb is outside .* Check its unit"),
    ],
)
def test_a_log_whose_ohms_cannot_be_converted_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        log_in_ohms(**changes)
