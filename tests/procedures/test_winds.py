"""Steady points at several winds, on the simulated unglazed specimen."""

import pytest
from matplotlib.figure import Figure

from analysis import InputError
from analysis.base.display_units import Units
from analysis.data.record.reader import read_record
from analysis.pipeline import analyse
from analysis.report.data_sheet import data_sheet
from analysis.report.figures.curves import efficiency
from analysis.report.text import as_text
from rig.config.job import TEMPLATES
from sim_hardware.physics.collector import Collector
from sim_hardware.physics.specimens import SPECIMENS, Surroundings
from tests.harness.jobs import load_job, measured_and_true, quick_rig, simulate, write_test
from tests.harness.stands import write_stand

FAN_AND_SENSORS = (TEMPLATES / "specimens" / "unglazed" / "rig.toml").read_text(encoding="utf-8")
WINDS = 'steady_state = { inlet = ["ambient", "ambient + 15 K"], winds = ["3 m/s", "0.7 m/s"] }'


def unglazed_test(folder, tests):
    path = write_test(folder, tests, '[conditions]\nflow = "0.04 kg/s"')
    text = path.read_text(encoding="utf-8").replace("[collector]", '[collector]\nkind = "unglazed"')
    path.write_text(text, encoding="utf-8")
    return path


def test_a_fan_gives_each_wind_and_the_specimen_is_recovered(tmp_path):
    tests = WINDS.replace('"3 m/s", ', '"3 m/s", "1.5 m/s", ')
    job = load_job(unglazed_test(tmp_path, tests), quick_rig(tmp_path, FAN_AND_SENSORS))
    outcome, _ = simulate(job, tmp_path / "run", specimen="unglazed")
    result, truth = measured_and_true(tmp_path / "run")
    assert outcome.cause is None
    assert result.points["wind"].tolist() == pytest.approx([3, 1.5, 0.7] * 2, rel=0.1)
    for name in ("fr_ta", "fr_ul", "eta0", "a1", "a3"):
        found = getattr(result.steady_state, name).value
        assert found == pytest.approx(truth["steady_state"][name], rel=0.02), name
    for name in ("a4", "a6", "a7"):
        found = getattr(result.steady_state, name)
        assert found.value == pytest.approx(truth["steady_state"][name], abs=found.u95), name
    first_page = " ".join(as_text(data_sheet(result, Units.US, {})))
    assert "Btu/(h·ft²·°F·mph)" in first_page
    assert "The curves are valid in a wind of 6.7 mph" in first_page
    efficiency(result, Units.SI, figure := Figure())
    assert figure.axes[1].get_legend_handles_labels()[1] == ["0.7 m/s", "1.5 m/s", "3.0 m/s"]


def test_under_lamps_winds_need_a_fan(tmp_path):
    with pytest.raises(InputError, match=r"a wind needs a \[fan\]"):
        load_job(unglazed_test(tmp_path, WINDS), quick_rig(tmp_path))


def test_outdoors_with_no_fan_the_winds_are_natures_and_the_sky_is_from_the_dew_point(tmp_path):
    dew_point = '[channels]\ndew_point = { channel = 108, sensor = "rtd" }'
    stand = write_stand(tmp_path, "azimuth", dew_point, interval=60)
    job = load_job(unglazed_test(tmp_path, WINDS), stand)
    outcome, _ = simulate(job, tmp_path / "run", specimen="unglazed", sky="clear")
    result, truth = measured_and_true(tmp_path / "run")
    assert outcome.cause is None
    assert len(result.points) == 4
    codes = {warning.code for warning in result.warnings}
    assert "long-wave-estimated" in codes
    assert "tilt-assumed" not in codes
    eta0 = result.steady_state.eta0
    assert eta0.value == pytest.approx(truth["steady_state"]["eta0"], abs=eta0.u95)


def test_outdoors_a_point_waits_for_the_calm_that_its_fan_needs(tmp_path):
    tests = 'steady_state = { inlet = "ambient", winds = "0.7 m/s" }'
    stand = write_stand(tmp_path, "azimuth", FAN_AND_SENSORS, interval=60)
    job = load_job(unglazed_test(tmp_path, tests), stand)

    def breeze_until_noon(laboratory):
        advance = laboratory.advance

        def blow_and_advance(step):
            laboratory.plant.gale = 2.0 * (laboratory.plant.time < 7.5 * 3600)
            advance(step)

        laboratory.advance = blow_and_advance

    outcome, _ = simulate(job, tmp_path / "run", sky="clear", prepare=breeze_until_noon)
    winds = [point.means["wind"] for point in read_record(tmp_path / "run").points]
    assert outcome.cause is None
    assert winds == pytest.approx([0.7], rel=0.1)


def test_a_run_whose_kind_was_left_out_can_be_corrected(tmp_path):
    tests = WINDS.replace('"3 m/s", ', '"3 m/s", "1.5 m/s", ')
    job = load_job(write_test(tmp_path, tests), quick_rig(tmp_path, '[fan]\nmodel = "manual"'))
    simulate(job, tmp_path / "run", specimen="unglazed")
    assert "looks-unglazed" in {warning.code for warning in analyse(tmp_path / "run").warnings}
    result = analyse(tmp_path / "run", setup={"collector": {"kind": "unglazed", "area": "1 m^2"}})
    assert result.rating_conditions.points == 6
    assert result.steady_state.a3.value == pytest.approx(2.3, rel=0.1)


@pytest.mark.parametrize(("name", "share"), [("unglazed", 0.88), ("simon", 0.0)])
def test_only_a_bare_plate_feels_the_sky(name, share):
    night = Surroundings(20, 20, 3, 160, irradiance=0, net_long_wave=-100)
    assert Collector(SPECIMENS[name], 20).absorbed(night) == pytest.approx(-100 * share)
