"""Simon's whole programme, through the real drivers and sockets."""

import json
import math

import pandas as pd
import pytest
from scipy.stats import linregress

from tests.harness.commands import heliorig
from tests.released import inventory

BTU_PER_H_FT2, GAL_PER_MIN = 3.154591, 6.309020e-5  # in SI, from NIST SP 811
US_SETUP = """
[collector]
name = "From an old logger"
area = "1248 in^2"
[fluid]
name = "ethylene glycol"
mass_fraction = 0.5
[booster]
aperture_ratio = 2.12
mirror_angle = "62 deg"
[channels]
time = { column = "Time" }
t_in = { column = "Inlet", unit = "degF" }
t_out = { column = "Outlet", unit = "degF" }
t_amb = { column = "Air", unit = "degF" }
volume_flow = { column = "Flow", unit = "gal/min" }
irradiance = { column = "Flux", unit = "Btu/(h*ft^2)" }
incidence = { column = "Angle", unit = "deg" }
boosters = { column = "Mirrors" }
"""
ESTIMATES = {
    "steady_state": ("fr_ta", "fr_ul", "eta0", "a1", "a2"),
    "incidence": ("b0",),
    "transient": ("time_constant", "capacity_flow", "capacity_no_flow", "capacity_integral"),
    "booster": ("z", "reflectivity", "crossover"),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("demo") / "run"


@pytest.fixture(scope="module")
def demo(folder):
    return heliorig("demo", "--ideal", "--json", "--out", folder).json


@pytest.mark.parametrize(
    ("section", "key", "within"),
    [
        ("steady_state", "fr_ta", {"rel": 0.005}),
        ("steady_state", "fr_ul", {"rel": 0.02}),
        ("incidence", "b0", {"abs": 0.01}),
        ("booster", "reflectivity", {"abs": 0.02}),
        *(("transient", key, {"rel": 0.05}) for key in ESTIMATES["transient"]),
    ],
)
def test_recovers_the_specimen(demo, section, key, within):
    assert demo[section][key]["value"] == pytest.approx(demo["truth"][section][key], **within)


def test_the_specimen_has_the_figures_that_agree_with_simons_text(demo):
    truth = demo["truth"]
    assert truth["steady_state"]["fr_ta"] == pytest.approx(0.59, abs=0.002)
    assert truth["steady_state"]["fr_ul"] == pytest.approx(4.5, abs=0.05)
    assert truth["steady_state"]["a2"] == pytest.approx(0.005, abs=0.0005)
    assert truth["transient"]["capacity_flow"] == pytest.approx(14300, rel=0.01)
    assert truth["booster"]["z"] == pytest.approx(0.763, abs=0.005)
    assert truth["booster"]["crossover"] == pytest.approx(0.0588, rel=0.02)


def test_every_test_of_the_programme_has_a_result(demo):
    assert sum("steady_state" in point["fits"] for point in demo["points"]) >= 16
    assert len(demo["flow_effect"]) == 3
    assert demo["flux_independence"]["verdict"] == "independent"
    assert demo["zero_check"]["offset"]["value"] == pytest.approx(0, abs=0.01)
    assert [round(row["angle"], 1) for row in demo["incidence"]["table"]] == [0, 41.5, 57.5, 65.2]


def test_the_no_flow_line_leaves_out_its_first_minutes(demo):
    (decay,) = [decay for decay in demo["transient"]["decays"] if decay["kind"] == "no flow"]
    assert 120 < decay["line_from"] < 600


def test_it_leaves_a_plot_for_each_test(demo, folder):
    plots = {path.stem for path in folder.glob("*.png") if path.read_bytes()[1:4] == b"PNG"}
    assert plots - {"levels", "residuals", "history"} == {
        "efficiency",
        "flow",
        "flux",
        "incidence",
        "transient",
        "booster",
    }


def test_analyse_gives_the_same_numbers(demo, folder):
    stored = json.loads((folder / "result.json").read_text())
    again = heliorig("analyse", folder / "record.sqlite", "--json").json
    assert again == stored == {key: value for key, value in demo.items() if key != "truth"}


def test_under_lamps_the_beams_efficiency_is_the_measured_one(demo, folder):
    iso = heliorig("convert", folder, "--to", "iso9806", "--json").json["iso9806"]
    assert iso["eta0_b"] == pytest.approx(demo["steady_state"]["eta0"]["value"])


def test_us_units_are_shown_on_request(demo, folder):
    text = heliorig("analyze", folder / "record.sqlite", "--units", "us").out
    (line,) = [line for line in text.splitlines() if line.startswith("Slope FR·UL")]
    assert line.split()[5] == "Btu/(h·ft²·°F)"
    assert float(line.split()[2]) == pytest.approx(
        demo["steady_state"]["fr_ul"]["value"] / 5.678, abs=0.001
    )


def scatter(result, section, key):
    """The interval without calibration. A log has other points, so the line's misfit counts too."""
    if key in ("fr_ta", "fr_ul"):
        points = pd.DataFrame([p for p in result["points"] if "steady_state" in p["fits"]])
        line = linregress((points.t_in - points.t_amb) / points.irradiance, points.efficiency)
        return 2 * (line.stderr if key == "fr_ul" else line.intercept_stderr)
    budget = result["uncertainty"]["budgets"][f"{section}.{key}"]
    return 2 * next(entry["effect"] for entry in budget if entry["source"] == "scatter")


def test_an_unlabelled_log_in_us_units_gives_the_same_results(demo, folder, tmp_path):
    heliorig("export", folder, "--to", tmp_path / "scans.csv")
    scans = pd.read_csv(tmp_path / "scans.csv")
    fahrenheit = 1.8 * scans[["t_in", "t_out", "t_amb"]] + 32
    fahrenheit.set_axis(["Inlet", "Outlet", "Air"], axis="columns").assign(
        Time=scans["time"],
        Flow=scans["volume_flow"] / GAL_PER_MIN,
        Flux=scans["irradiance"] / BTU_PER_H_FT2,
        Angle=scans["incidence"],
        Mirrors=scans["boosters"],
    ).to_csv(tmp_path / "log.csv", index=False, float_format="%.6g")
    (tmp_path / "setup.toml").write_text(US_SETUP)

    log = heliorig(
        "analyse", tmp_path / "log.csv", "--setup", tmp_path / "setup.toml", "--json"
    ).json
    # It is in proportion to the line's slope, which goes by the points that each has taken.
    slopes = [result["steady_state"]["fr_ul"]["value"] for result in (demo, log)]
    log["transient"]["capacity_no_flow"]["value"] *= slopes[0] / slopes[1]
    apart = {
        key: (demo[section][key]["value"], log[section][key])
        for section, keys in ESTIMATES.items()
        for key in keys
        if abs(demo[section][key]["value"] - log[section][key]["value"])
        > math.hypot(scatter(demo, section, key), scatter(log, section, key))
    }
    assert not apart
    assert len(log["flow_effect"]) == 3
    assert log["flux_independence"]["verdict"] == "independent"


def test_every_released_file_and_key_is_still_there(demo, folder):
    assert not inventory.released("demo") - set(inventory.demo_keys(folder))
