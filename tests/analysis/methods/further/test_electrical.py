"""A PVT collector's electrical result, against closed forms and measured days."""

import tomllib

import numpy as np
import pytest

from heliorig import analyse
from tests.analysis.methods.further.cases import AREA, analysed, codes, curve_table, printed
from tests.harness.paths import MEASURED

ETA, GAMMA, CONDUCTANCE = 0.18, -0.0038, 45.0
PVT = {"pvt": True}


def days(seed=0, haze=(90.0, 130.0, 250.0)):
    """Four days on a fixed mount, with nights, cloud, and cells that lose in weak light."""
    rng = np.random.default_rng(seed)
    time = np.arange(0, 4 * 86400, 120.0)
    angle = np.abs(time % 86400 / 240 - 180)
    cosine = np.maximum(np.cos(np.radians(angle)), 1e-3)
    clear = np.repeat(rng.choice([1.0, 1.0, 0.9, 0.6], time.size // 20), 20)
    sky = np.repeat(rng.choice(haze, time.size // 30), 30)
    beam, diffuse = 900 * cosine * clear, np.where(angle < 90, sky, 0.0)
    light = beam + diffuse
    taken = beam * np.maximum(1 - 0.08 * (1 / cosine - 1), 0) + 0.93 * diffuse
    t_in, carried = 20 + 12 * (time // 86400), 2 * 0.04 * 4180 / AREA
    heat = (0.5 * taken - 6 * (t_in - 20)) / (1 + 6 / carried)
    t_mean = t_in + heat / carried
    cells = t_mean + heat / CONDUCTANCE
    power = AREA * ETA * taken * (1 + GAMMA * (cells - 25)) * (1 + 0.03 * np.log(light / 1000))
    return {
        "time": time,
        "irradiance": light,
        "diffuse": diffuse,
        "incidence": angle,
        "t_amb": 20.0,
        "t_mean": t_mean,
        "t_rise": AREA * heat / (0.04 * 4180),
        "mass_flow": 0.04,
        "t_plate": cells,
        "electrical_power": power * rng.normal(1, 0.004, time.size),
    }


def without(log, *names):
    return {name: column for name, column in log.items() if name not in names}


def electrical_only(log):
    return without(log, "t_mean", "t_rise", "mass_flow", "t_amb")


def assert_recovered(found):
    assert found.efficiency.value == pytest.approx(ETA, rel=0.005)
    assert found.temperature_coefficient.value == pytest.approx(GAMMA, rel=0.02)


@pytest.mark.parametrize("seed", range(4))
def test_it_allows_for_incidence_weak_light_and_night(seed):
    result = analysed(electrical_only(days(seed)), PVT)
    assert_recovered(result.electrical)
    assert codes(result) == {"no-heat-channels", "scatter-only"}
    assert result.stagnation is None


def test_the_interval_owns_up_to_diffuse_light_that_cannot_be_told_apart():
    found = analysed(electrical_only(days(haze=[130.0])), PVT).electrical.efficiency
    assert 0.005 * ETA < ETA - found.value < found.u95


def test_it_stands_beside_a_thermal_fit_and_gives_the_cells_temperature():
    result = analysed(days(), PVT, analysis={"method": "quasi-dynamic"})
    assert result.quasi_dynamic
    assert_recovered(found := result.electrical)
    assert found.cell_rise == pytest.approx(0.5 / CONDUCTANCE, rel=0.04)
    assert found.cell_fall == pytest.approx(6 / CONDUCTANCE, rel=0.04)
    assert "too low for an open circuit" in result.doubts["stagnation.estimated"]


def test_with_no_plate_the_fluid_stands_for_the_cells_unless_a_conductance_is_given():
    log, method = without(days(), "t_plate"), {"method": "quasi-dynamic"}
    result = analysed(log, PVT, analysis=method)
    assert result.electrical.efficiency.value < 0.98 * ETA
    assert "cell temperature taken as the fluid's" in result.doubts["electrical.efficiency"]
    stated = PVT | {"cell_conductance": f"{CONDUCTANCE} W/(m^2*K)"}
    assert_recovered(analysed(log, stated, analysis=method).electrical)


@pytest.mark.parametrize(
    ("spoil", "code"),
    [
        (lambda power, time: np.minimum(power, 290), "power-clipped"),
        (lambda power, time: power * (time % 10_000 > 3000), "open-circuit"),
        (lambda power, time: power * np.where(time % 10_000 > 2500, 1, 0.8), "electrical-outliers"),
    ],
)
def test_readings_off_the_maximum_power_point_are_left_out(spoil, code):
    log = electrical_only(days())
    result = analysed(log | {"electrical_power": spoil(log["electrical_power"], log["time"])}, PVT)
    assert_recovered(result.electrical)
    assert code in codes(result)


def table(**changes):
    points = curve_table(0.55, 6.0, 0.01)
    power = AREA * ETA * points["irradiance"] * (1 + GAMMA * (points["t_mean"] - 25))
    return points | {"t_plate": points["t_mean"], "electrical_power": power} | changes


def test_a_table_gives_it_with_the_calibration_errors():
    result = analysed(table(), PVT, uncertainty={"irradiance": "2 %", "area": "1 %"})
    assert_recovered(result.electrical)
    assert result.electrical.efficiency.u95 == pytest.approx(
        1.96 * ETA * np.hypot(0.02, 0.01), rel=0.01
    )
    assert "electrical_power" in result.uncertainty.not_stated
    assert "-0.380" in printed(result)


@pytest.mark.parametrize(
    ("changes", "collector", "code"),
    [
        ({"t_plate": 40.0}, PVT, "one-cell-temperature"),
        ({"t_plate": 100 - table()["t_plate"]}, PVT, "unusual-coefficient"),
        (
            {"electrical_power": 2 * table()["electrical_power"]},
            PVT,
            "unusual-electrical-efficiency",
        ),
        ({"incidence": 45.0}, PVT, "electrical-far-from-standard"),
        ({"diffuse": 100.0}, PVT, "electrical-incidence-unknown"),
        ({}, {}, "no-electrical"),
    ],
)
def test_doubts_are_raised(changes, collector, code):
    assert code in codes(analysed(table(**changes), collector))


@pytest.mark.parametrize(("watts", "reason"), [(0.0, "almost no power"), (100.0, "at its limit")])
def test_it_is_withheld_with_the_reason(watts, reason):
    result = analysed(electrical_only(days()) | {"electrical_power": watts}, PVT)
    assert result.electrical is None
    assert any(reason in warning for warning in result.warnings)


@pytest.mark.skipif(not MEASURED.is_dir(), reason=f"no measured data in {MEASURED}")
def test_htw_saar_comes_near_its_data_sheets_coefficient():
    folder = MEASURED / "htw-saar"
    setup = tomllib.loads((folder / "setup.toml").read_text(encoding="utf-8"))
    setup["collector"] |= PVT | {"cell_conductance": "50 W/(m^2*K)"}
    setup["channels"]["electrical_power"] = {"column": 21, "unit": "W"}
    found = analyse(*sorted(folder.glob("PVT_*.txt")), setup=setup).electrical
    assert found.temperature_coefficient.value == pytest.approx(-0.0041, rel=0.15)
    assert 0.85 * 280 < 1660 * found.efficiency.value < 280
