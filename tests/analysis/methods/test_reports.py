"""Both methods in the reports, and in `convert` and `compare`."""

import json

import numpy as np
import openpyxl
import pytest
from pypdf import PdfReader

from tests.analysis.methods.logs import GLAZED, WEATHER_TERMS, outdoor_days, write
from tests.harness.commands import heliorig


def reported(folder, rows, method):
    arguments = write(folder, rows, method, uncertainty={"irradiance": "1.5 %"})
    shown = heliorig("analyse", *arguments, "--out", folder / "out").out
    return folder / "out", shown


@pytest.fixture(scope="module")
def quasi_dynamic(tmp_path_factory):
    noise = np.random.default_rng(0).normal(0, 3, 1920)
    rows = outdoor_days(GLAZED | WEATHER_TERMS, error=noise)
    return reported(tmp_path_factory.mktemp("quasi"), rows, "quasi-dynamic")


@pytest.fixture(scope="module")
def dynamic(tmp_path_factory, absorber_log):
    return reported(tmp_path_factory.mktemp("dynamic"), absorber_log, "dynamic")


def data_sheet(folder):
    return " ".join(PdfReader(folder / "report.pdf").pages[0].extract_text().split())


def test_the_quasi_dynamic_data_sheet(quasi_dynamic):
    folder, shown = quasi_dynamic
    for words in ("quasi-dynamic", "Kd", "a6", "Power of one collector", "wind of 3 m/s"):
        assert words in data_sheet(folder)
    assert "η0,b" in shown
    assert {"coverage.png", "regression.png"} <= {path.name for path in folder.iterdir()}


def test_the_dynamic_report_says_that_it_is_no_standards_method(dynamic):
    folder, shown = dynamic
    assert "not the method of any standard" in data_sheet(folder)
    assert "not the method of any standard" in (folder / "report.html").read_text("utf-8")
    assert "kept out of the fit" in shown
    assert "Kd" not in shown  # which this log cannot give


def test_the_workbook_of_a_dynamic_test_lists_its_readings_and_charts_its_curve(dynamic):
    folder, _ = dynamic
    book = openpyxl.load_workbook(folder / "results.xlsx")
    fit = json.loads((folder / "result.json").read_text())
    assert book["Points"].max_row - 1 == fit["rating_conditions"]["points"]
    assert book["Curve"]["B2"].value == pytest.approx(fit["dynamic"]["eta0"]["value"])
    assert len(book["Curve"]._charts[0].series) == 1


def test_convert_keeps_the_coefficients_and_their_intervals(quasi_dynamic):
    folder, _ = quasi_dynamic
    fit = json.loads((folder / "result.json").read_text())["quasi_dynamic"]
    converted = heliorig("convert", folder, "--to", "iso9806", "--json").json
    for name in GLAZED | WEATHER_TERMS:
        assert converted["iso9806"][name] == pytest.approx(fit[name]["value"])
    for name in ("eta0", "a1", "a2", "a5", "fr_ul"):
        assert converted[name]["u95"] == pytest.approx(fit[name]["u95"], rel=1e-3)
    assert any("3 m/s" in warning for warning in converted["warnings"])


def test_compare_takes_either_method(quasi_dynamic, dynamic, tmp_path):
    folders = quasi_dynamic[0], quasi_dynamic[0], dynamic[0]
    found = heliorig("compare", *folders, "--same-sensors", "--out", tmp_path, "--json").json
    assert [pair["differs"] for pair in found["others"]] == [False, True]
