import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pvlib
import pytest
from matplotlib.figure import Figure

import analysis
from analysis.base.display_units import Units
from analysis.data.setup.fluid import FluidSpec
from analysis.design.aerogel import Spectrum
from analysis.design.files import EXAMPLES, DesignFile
from analysis.design.flat_plate import Cover, Edge, FlatPlate
from analysis.design.sweep import sweep as sweep_of
from analysis.design.trough import Trough
from analysis.report.figures.prediction import swept
from tests.analysis.design.designs import GLASS, design, predicted, written
from tests.harness.commands import heliorig
from tests.harness.paths import PROJECT

GREENSBORO = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"


@pytest.mark.parametrize("example", EXAMPLES)
def test_a_prediction_serves_as_a_result(example, tmp_path):
    own, folder = tmp_path / "own.toml", tmp_path / "out"
    assert "FR(τα)" in heliorig("predict", example, "--copy", own, "--units", "us").out
    found = heliorig("predict", own, "--out", folder, "--json").json
    assert (
        found
        == json.loads((folder / "result.json").read_text())
        == analysis.predict(example).to_dict()
    )
    assert (folder / "prediction.png").stat().st_size > 10_000

    year = heliorig("yield", folder, "--weather", GREENSBORO, "--temperature", 80, "--json").json
    assert 300 < year["yields"][0]["kwh_per_m2"] < 1300
    assert any("prediction" in warning for warning in year["warnings"])
    assert year["collector"]["kind"] == found["collector"]["kind"]
    sheet = heliorig("convert", folder, "--to", "iso9806", "--json").json["iso9806"]
    assert sheet["eta0_b"] == pytest.approx(found["steady_state"]["eta0"]["value"])


def test_compare_tells_a_second_cover(tmp_path):
    heliorig("predict", "flat-plate", "--out", tmp_path / "one")
    heliorig(
        "predict", written(tmp_path, "flat-plate", covers=[GLASS] * 2), "--out", tmp_path / "two"
    )
    found = heliorig(
        "compare", tmp_path / "one", tmp_path / "two", "--out", tmp_path, "--json"
    ).json
    changes = {d["quantity"]: d["difference"]["value"] for d in found["others"][0]["differences"]}
    assert changes["fr_ta"] < 0 < changes["b0"]
    assert changes["fr_ul"] < 0


def test_a_trough_is_not_passed_off_as_a_flat_plate(tmp_path):
    heliorig("predict", "trough", "--out", tmp_path)
    assert "flat plates" in heliorig("convert", tmp_path, "--to", "sam", status=2).err
    assert heliorig("convert", tmp_path, "--to", "iso9806", "--json").json["iso9806"]["kd"] == 0


def test_each_step_of_a_sweep_is_that_design(tmp_path):
    span = "--from", "10 mm", "--to", "4 cm", "--steps", 3, "--out", tmp_path, "--json"
    sweep = heliorig("predict", "flat-plate", "--sweep", "covers[1].gap", *span).json["sweep"]
    assert [step["value"] for step in sweep["steps"]] == [10, 25, 40]
    wide = predicted("flat-plate", covers=[{**GLASS, "gap": "40 mm"}])
    assert sweep["steps"][-1]["fr_ul"] == pytest.approx(wide.steady_state.fr_ul.value)
    assert (tmp_path / "sweep.png").exists()
    heliorig("predict", "flat-plate", "--out", tmp_path)
    assert not (tmp_path / "sweep.png").exists()


@pytest.mark.parametrize(
    ("example", "key", "first", "last"),
    [
        ("flat-plate", "absorber.emittance", "0.05", "0.9"),
        ("flat-plate", "absorber.absorptance", "80 %", "95 %"),
        ("flat-plate", "tubes.bond", "1 W/(m*K)", "100 W/(m*K)"),
        ("flat-plate", "conditions.ambient", "30 degF", "30 degC"),
        ("aerogel", "aerogel.thickness", "10 mm", "40 mm"),
        ("trough", "envelope.pressure", "0.01 Pa", "1 bar"),
        ("trough", "tube.emittances[2][2]", "0.2", "0.4"),
    ],
)
def test_any_parameter_can_be_swept(example, key, first, last):
    span = "--from", first, "--to", last, "--steps", 3, "--log", "--json"
    steps = heliorig("predict", example, "--sweep", key, *span).json["sweep"]["steps"]
    assert len({step["efficiencies"][-1] for step in steps}) == 3


def test_a_whole_number_is_swept_in_whole_steps():
    span = "--from", 70, "--to", 80, "--steps", 4, "--json"
    steps = heliorig("predict", "trough", "--sweep", "day.number", *span).json["sweep"]["steps"]
    assert [step["value"] for step in steps] == [70, 73, 77, 80]


@pytest.mark.parametrize(
    ("key", "first", "last", "named"),
    [
        ("covers.gap", "5 mm", "9 mm", "covers[1]"),
        ("covers[2].gap", "5 mm", "9 mm", "no covers[2].gap"),
        ("covers[0].gap", "5 mm", "9 mm", "no covers[0].gap"),
        ("tubes.spasing", "5 cm", "9 cm", "spacing"),
        ("tubes.spacing", "5 mm", "9 cm", "tubes.spacing = 5 mm"),
        ("tubes.spacing", "5", "9", "needs its unit"),
        ("tubes.spacing", "5 cm", "9 K", "--from and --to"),
        ("tubes.spacing", "nan", "inf", "--from and --to"),
    ],
)
def test_a_bad_sweep_is_named(key, first, last, named):
    span = "--from", first, "--to", last
    assert named in heliorig("predict", "flat-plate", "--sweep", key, *span, status=2).err


@pytest.mark.parametrize(
    ("example", "changes", "named"),
    [
        ("flat-plate", {"kind": None}, "kind"),
        ("flat-plate", {"kind": "dish"}, "kind"),
        ("flat-plate", {"absorber__emittance": 1.2}, "absorber.emittance"),
        ("flat-plate", {"absorber__absorptance": 0}, "absorber.absorptance"),
        ("flat-plate", {"absorber__thickness": "0.3 m"}, "absorber.thickness"),
        ("flat-plate", {"absorber__material": "coper"}, "copper"),
        ("flat-plate", {"tubes__spacing": "8 mm"}, "tubes.spacing"),
        ("flat-plate", {"tubes__wall": "5 mm"}, "tubes: wall"),
        ("flat-plate", {"casing__back": None}, "casing.back"),
        ("flat-plate", {"covers": [{**GLASS, "gap": "-5 mm"}]}, "covers[1].gap"),
        (
            "flat-plate",
            {"covers": [{"gap": "2 cm", "thickness": "3 mm", "transmittance": 0.97}]},
            "covers[1]: transmittance",
        ),
        ("flat-plate", {"conditions__inlet": ["20 degC", "22 degC"]}, "conditions.inlet"),
        ("flat-plate", {"conditions__inlet": ["20 degC", "500 degC"]}, "conditions.inlet"),
        ("flat-plate", {"conditions__flow": "70 kg/(s*m^2)"}, "conditions.flow"),
        (
            "flat-plate",
            {
                "fluid": {
                    "name": "own",
                    "heat_capacity": {
                        "unit": "J/(kg*K)",
                        "temperature": [0, 99],
                        "values": [4e3, 4e3],
                    },
                }
            },
            "conductivity",
        ),
        ("trough", {"tube__material": "polypropylene"}, "tube.material"),
        ("aerogel", {"covers": []}, "aerogel needs"),
        ("aerogel", {"aerogel__density": "3000 kg/m^3"}, "aerogel.density"),
        (
            "aerogel",
            {"aerogel__absorption": {"unit": "1/m", "wavelength": [400, 900], "values": [1, 2]}},
            "absorption.wavelength",
        ),
        ("trough", {"tube__diameter": "46 mm"}, "tube.diameter"),
        ("trough", {"mirror__focal_length": "2 cm"}, "mirror.focal_length"),
        ("trough", {"mirror__reflectance": 1.05}, "mirror.reflectance"),
        ("trough", {"errors__slope": "-1 mrad"}, "errors.slope"),
        ("trough", {"day__energy": "15 kWh/m^2"}, "day: with this noon"),
        ("trough", {"conditions__flow": "1 kg/h"}, "conditions.flow"),
    ],
)
def test_an_impossible_design_is_named(example, changes, named, tmp_path):
    path = written(tmp_path, example, **changes)
    message = heliorig("predict", path, status=2).err
    assert path.name in message
    assert named in message


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"conditions__flow": "0.001 kg/(s*m^2)"}, "rough"),
        ({"covers": [], "absorber__emittance": 0.9, "conditions__wind": "9 m/s"}, "loses more"),
        ({"conditions__tilt": 90}, "limit of its correlation"),
        ({"tubes__serpentine": True, "tubes__diameter": "3 mm"}, "m/s"),
        ({"conditions__inlet": ["60 degC", "90 degC"]}, "between the levels"),
    ],
)
def test_a_doubtful_design_gets_a_warning(changes, said):
    assert any(said in warning for warning in predicted("flat-plate", **changes).warnings)


def test_laminar_oil_in_a_trough_gets_one_too():
    assert any("Re " in warning for warning in predicted("trough", mirror__length="2 m").warnings)
    assert predicted("flat-plate").warnings == predicted("aerogel").warnings == []


def test_a_prediction_replaces_no_other_result(tmp_path):
    (tmp_path / "result.json").write_text('{"format": 1}')
    assert "another folder" in heliorig("predict", "trough", "--out", tmp_path, status=2).err
    assert heliorig("predict", "trough", "--copy", tmp_path / "result.json", status=2).err
    assert (tmp_path / "result.json").read_text() == '{"format": 1}'


def test_the_manual_names_every_key():
    manual = (PROJECT / "docs" / "prediction.md").read_text(encoding="utf-8")
    sections = {type(part) for name in EXAMPLES for _, part in design(name)}
    sections |= {FlatPlate, Trough, Cover, Edge, Spectrum}
    keys = {key for s in sections - {FluidSpec} for key in getattr(s, "model_fields", ())}
    assert [key for key in keys if not re.search(rf"[`\[]{key}\b", manual)] == []


def test_a_first_use_prints_nothing_but_its_json(tmp_path):
    """CoolProp is loaded only while the cache is empty, and its own code writes to stdout."""
    command = [sys.executable, "-m", "rig", "predict", "flat-plate", "--json"]
    empty = {**os.environ, "XDG_CACHE_HOME": str(tmp_path), "PYTHONUNBUFFERED": ""}
    reply = subprocess.run(command, env=empty, capture_output=True, check=True)
    fr_ul = json.loads(reply.stdout)["steady_state"]["fr_ul"]["value"]
    assert fr_ul == pytest.approx(predicted("flat-plate").steady_state.fr_ul.value)


def test_a_table_of_absorptance_may_begin_at_the_normal():
    without, within = (
        predicted("flat-plate", absorber__angular=[*first, [60, 0.9]]) for first in ([], [[0, 1]])
    )
    assert within.incidence == without.incidence


def test_a_logarithmic_sweep_has_plain_numbers_on_its_axis():
    steps = sweep_of(DesignFile.find("trough"), "envelope.pressure", "0.01 Pa", "1 bar", 2, True)
    swept(steps, Units.SI, figure := Figure())
    labels = [label.get_text() for label in figure.axes[-1].get_xticklabels()]
    assert len(list(map(float, labels))) > 2
