"""A whole programme in one noisy log, with nothing to say where one test ends."""

import json

import pytest

import analysis
from analysis.base.jsonable import to_json
from tests.analysis.methods.steady_state.foreign import Log, point, rating
from tests.analysis.methods.steady_state.specimens import CP, LIGHT

MIRRORS = {"aperture_ratio": 2.0, "mirror_angle": 60}  # rays at 60°, where K = 1 − b0
US_SETUP = f"""
[collector]
area = "{LIGHT.area / 0.3048**2} ft^2"
[fluid]
name = "test fluid"
heat_capacity = {{ unit = "J/(kg*K)", temperature = [0, 200], values = [{CP}, {CP}] }}
density = {{ unit = "kg/m^3", temperature = [0, 200], values = [1050, 900] }}
[booster]
aperture_ratio = 2.0
mirror_angle = "60 deg"
[channels]
time = {{ column = "time", unit = "min" }}
t_in = {{ column = "t_in", unit = "degF" }}
t_out = {{ column = "t_out", unit = "degF" }}
t_amb = {{ column = "t_amb", unit = "degF" }}
irradiance = {{ column = "irradiance", unit = "Btu/(h*ft^2)" }}
volume_flow = {{ column = "gpm", unit = "gal/min" }}
incidence = {{ column = "incidence", unit = "deg" }}
boosters = {{ column = "boosters" }}
"""


def programme(specimen, seed):
    log = Log(specimen, interval=5 if specimen.time_constant() < 100 else 20)
    log.hold(point(specimen, beam=0), *rating(specimen))
    log.hold(*(point(specimen, over, beam) for over in specimen.levels[:2] for beam in (250, 550)))
    log.hold(*(point(specimen, angle=angle) for angle in (30, 45, 60)))
    log.hold(*rating(specimen, [900], flow=specimen.flow / 2))
    log.light_off(specimen.time_constant(), lasting=4).pump_off(lasting=0.7, mixing=0.1)
    log.hold(*rating(specimen, [900], boost=1 + 0.7 * (1 - specimen.b0)))
    rows = log.rows(seed)
    return rows.assign(t_out=rows.t_out + 0.07)


def test_every_result_comes_from_the_channels_alone(analyse, specimen):
    result = analyse(specimen, programme(specimen, seed=1), booster=MIRRORS)
    transient = result.transient
    assert result.zero_check.offset.value == pytest.approx(0.07, abs=0.01)
    assert result.steady_state.fr_ta.value == pytest.approx(specimen.fr_ta(), rel=0.005)
    assert result.steady_state.fr_ul.value == pytest.approx(specimen.fr_ul(), rel=0.02)
    assert result.flow_effect[0].f_prime_ul.value == pytest.approx(specimen.loss, rel=0.02)
    assert result.flux_independence.verdict in ("independent", "negligible")
    assert result.incidence.b0.value == pytest.approx(specimen.b0, abs=0.01)
    assert result.booster.reflectivity.value == pytest.approx(0.7, abs=0.02)
    assert transient.time_constant.value == pytest.approx(specimen.time_constant(), rel=0.05)
    for name in ("capacity_flow", "capacity_no_flow", "capacity_integral"):
        assert getattr(transient, name).value == pytest.approx(specimen.capacity, rel=0.05)
    document = json.loads(to_json(result.to_dict()))
    assert document["transient"]["capacity_flow"].keys() == {"value", "u95", "unit"}


def test_us_units_and_a_volume_flow_give_the_same_results(analyse, tmp_path):
    rows = programme(LIGHT, seed=2)
    metric = analyse(LIGHT, rows, booster=MIRRORS).to_dict()
    rows.assign(
        gpm=rows.mass_flow / (1050 - 0.75 * rows.t_in) / 3.785411784e-3 * 60,
        time=rows.time / 60,
        irradiance=rows.irradiance / 3.154591,
        **{name: 1.8 * rows[name] + 32 for name in ("t_in", "t_out", "t_amb")},
    ).to_csv(tmp_path / "us.csv", index=False)
    (tmp_path / "us.toml").write_text(US_SETUP)
    us = analysis.analyse(tmp_path / "us.csv", setup=tmp_path / "us.toml").to_dict()
    compared = [
        (us[section][name]["value"], item["value"])
        for section in ("steady_state", "incidence", "transient", "booster")
        for name, item in metric[section].items()
        if "value" in item
    ]
    assert len(compared) == 15
    for found, expected in compared:
        assert found == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("rows", [1, 2, 50])
def test_a_scrap_of_log_gives_a_warning_and_no_fit(analyse, rows):
    result = analyse(LIGHT, Log(LIGHT).hold(point(LIGHT)).rows()[:rows])
    assert result.steady_state is None
    assert result.warnings[0].startswith("No steady period was found")
