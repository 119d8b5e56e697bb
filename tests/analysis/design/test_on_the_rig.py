"""Each design as the specimen, and as the yardstick of a test."""

import json

import numpy as np
import pandas as pd
import pypdf
import pytest

from analysis.design.files import EXAMPLES
from tests.analysis.design.designs import predicted, written
from tests.harness.commands import heliorig
from tests.harness.jobs import ONE_POINT, quick_rig, write_test

SETUP = """
[collector]
area = "24 m^2"
kind = "trough"
[fluid]
name = "Therminol 66"
[channels]
t_in = { column = "t_in", unit = "degC" }
t_out = { column = "t_out", unit = "degC" }
t_amb = { column = "t_amb", unit = "degC" }
mass_flow = { column = "mass_flow", unit = "kg/s" }
irradiance = { column = "total", unit = "W/m^2" }
"""


@pytest.fixture(scope="module", params=EXAMPLES)
def tested(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo") / request.param
    command = "demo", "--specimen", request.param, "--ideal", "--out", folder, "--json"
    return folder, heliorig(*command).json


def test_a_virtual_test_returns_the_prediction(tested):
    folder, result = tested
    prediction = result["prediction"]
    assert not prediction["differs"]
    assert {"fr_ta", "fr_ul", "eta0", "a1", "a2", "b0"} < {
        d["quantity"] for d in prediction["differences"]
    }
    assert [d for d in prediction["differences"] if d["significant"]] == []
    # The specimen marches through segments, and the prediction has a closed form.
    for key, share in (("fr_ta", 0.003), ("fr_ul", 0.01)):
        true = result["truth"]["steady_state"][key]
        assert prediction["steady_state"][key]["value"] == pytest.approx(true, rel=share)
    pages = pypdf.PdfReader(folder / "report.pdf").pages
    assert any("Comparison with the design" in page.extract_text() for page in pages)


def test_it_also_meets_the_prediction_that_was_made_beforehand(tested, tmp_path):
    heliorig("predict", tested[0].name, "--out", tmp_path)
    found = heliorig("compare", tmp_path, tested[0], "--out", tmp_path, "--json").json
    assert not found["others"][0]["differs"]


@pytest.mark.usefixtures("unrendered")
def test_a_specimen_that_falls_short_of_its_design_is_told(tested, tmp_path):
    folder, _ = tested
    better = {
        "flat-plate": {"absorber__emittance": 0.03, "casing__back__thickness": "150 mm"},
        "aerogel": {
            "aerogel__thickness": "45 mm",
            "aerogel__absorption": "0 1/m",
            "aerogel__density": "20 kg/m^3",
        },
        "trough": {"envelope__pressure": "0.01 Pa"},
    }
    design = written(tmp_path, folder.name, **better[folder.name])
    reply = heliorig("analyse", folder, "--design", design, "--out", tmp_path / "out")
    assert "FR·UL is high" in reply.out
    assert json.loads((tmp_path / "out" / "result.json").read_text())["prediction"]["differs"]


@pytest.mark.usefixtures("unrendered")
def test_the_record_keeps_the_design(tmp_path):
    design = written(tmp_path, "flat-plate", absorber__absorptance=0.5)
    files = write_test(tmp_path), "--rig", quick_rig(tmp_path)
    start = "run", *files, "--sim", "--ideal", "--specimen", design
    heliorig(*start, "--out", tmp_path / "run", "--fault", "stalled pump at 1.2 h", status=1)
    design.unlink()
    result = heliorig("resume", tmp_path / "run", "--json").json
    expected = predicted("flat-plate", absorber__absorptance=0.5).steady_state.fr_ta.value
    assert result["steady_state"]["fr_ta"]["value"] == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(
    ("kind", "specimen", "named"),
    [
        ("flat-plate", "trough", 'kind = "trough"'),
        ("trough", "trough", "outdoors"),
        ("trough", "simon", "not a trough"),
        ("flat-plate", "trogh", "trough"),
        ("flat-plate", "gone.toml", "no such design"),
    ],
)
def test_a_specimen_must_suit_the_test(kind, specimen, named, tmp_path):
    test = write_test(tmp_path)
    test.write_text(test.read_text().replace("[fluid]", f'kind = "{kind}"\n[fluid]'))
    start = "run", test, "--sim", "--specimen", specimen, "--out", tmp_path / "run"
    assert named in heliorig(*start, status=2).err


def analysed_trough(folder, more):
    points = pd.concat([predicted("trough").points.iloc[:4]] * 2)
    diffuse = np.repeat([60.0, 200.0], 4)
    points.assign(diffuse=diffuse, total=900 + diffuse).to_csv(folder / "points.csv")
    (folder / "setup.toml").write_text(SETUP + more)
    return heliorig(
        "analyse", folder / "points.csv", "--setup", folder / "setup.toml", "--json"
    ).json


@pytest.mark.parametrize(
    ("channel", "column", "stated", "error"),
    [
        ("diffuse", "diffuse", "irradiance", 1030 / 900),
        ("diffuse", "diffuse", "diffuse", -130 / 900),
        ("beam", "irradiance", "beam", 1),
    ],
)
def test_a_trough_is_rated_on_the_beam(channel, column, stated, error, tmp_path):
    more = f'{channel} = {{ column = "{column}", unit = "W/m^2" }}\n[uncertainty]\n{stated} = "1 %"'
    result = analysed_trough(tmp_path, more)
    fr_ta = predicted("trough").steady_state.fr_ta.value
    assert result["steady_state"]["fr_ta"]["value"] == pytest.approx(fr_ta, rel=1e-4)
    effects = {
        e["source"]: e["effect"] for e in result["uncertainty"]["budgets"]["steady_state.fr_ta"]
    }
    assert effects[stated] == pytest.approx(-0.01 * error * fr_ta, rel=0.01)


def test_a_trough_with_no_beam_channel_gets_a_warning(tmp_path):
    assert any("taken as beam" in warning for warning in analysed_trough(tmp_path, "")["warnings"])


def test_a_test_with_no_steady_point_returns_the_prediction_too(tmp_path):
    test = write_test(tmp_path, "dynamic = true", '[analysis]\nmethod = "dynamic"')
    options = "--sim", "--ideal", "--specimen", "flat-plate", "--out", tmp_path / "run", "--json"
    result = heliorig("run", test, *options).json
    assert not any(d["significant"] for d in result["prediction"]["differences"])
    predicted, true = result["prediction"]["steady_state"], result["truth"]["dynamic"]
    assert predicted["fr_ul"]["value"] == pytest.approx(true["fr_ul"], rel=0.01)


@pytest.mark.usefixtures("unrendered")
def test_the_pump_is_large_enough_for_the_design(tmp_path):
    design = written(tmp_path, "flat-plate", conditions__flow="0.09 kg/(s*m^2)")
    test = write_test(tmp_path, ONE_POINT, '[conditions]\nflow = "0.09 kg/s"')
    options = "--rig", quick_rig(tmp_path), "--sim", "--specimen", design, "--out", tmp_path / "run"
    (point,) = heliorig("run", test, *options, "--json").json["points"]
    assert point["mass_flow"] == pytest.approx(0.09, rel=0.02)
