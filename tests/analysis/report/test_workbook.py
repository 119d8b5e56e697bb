"""results.xlsx, as another program reads it."""

import io
import shutil
from datetime import UTC, datetime

import openpyxl
import pytest

import analysis
from analysis.base.display_units import Units
from analysis.findings import data_of
from analysis.report.workbook import to_xlsx
from tests.analysis.methods.steady_state.foreign import rating, write
from tests.analysis.methods.steady_state.specimens import LIGHT
from tests.harness.paths import FORMATS

BTU_LOSS = 5.678263  # W/(m²K) in one Btu/(h·ft²·°F)


def analysed(folder, **sections):
    data, setup = write(folder, LIGHT, rating(LIGHT), **sections)
    return analysis.analyse(data, setup=setup)


def workbook(result, units=Units.SI):
    return openpyxl.load_workbook(io.BytesIO(to_xlsx(result, units)))


def column(sheet, title):
    return next(cells[1:] for cells in sheet.iter_cols(values_only=True) if cells[0] == title)


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return analysed(tmp_path_factory.mktemp("log"), uncertainty={"irradiance": "1.5 %"})


@pytest.mark.parametrize(
    ("units", "size", "unit"), [(Units.SI, 1, "W/(m²K)"), (Units.US, BTU_LOSS, "Btu/(h·ft²·°F)")]
)
def test_results_and_budget_are_numbers_in_the_chosen_units(result, units, size, unit):
    book, a1, name = workbook(result, units), result.steady_state.a1, "Heat loss coefficient a1"
    row = next(row for row in book["Results"].values if row[0] == name)
    assert row[1:4] == (pytest.approx(a1.value / size), pytest.approx(a1.u95 / size), unit)
    sources = [row for row in book["Budget"].values if row[0] == name]
    largest = result.uncertainty.budgets["steady_state.a1"][0]
    assert sources[0][2] == pytest.approx(abs(largest.effect) / size)
    assert sum(row[4] for row in sources) == pytest.approx(100)
    assert "Met" in column(book["Conformity"], "Result")


def test_the_chart_shows_the_points_on_their_curve(result):
    book = workbook(result, Units.US)
    inlets = column(book["Points"], "Inlet temperature Ti (°F)")
    assert inlets == pytest.approx(list(result.points["t_in"] * 1.8 + 32))

    def cells(reference):
        sheet, _, place = reference.numRef.f.partition("!")
        return [cell.value for (cell,) in book[sheet][place.replace("$", "")]]

    measured, curve = book["Curve"]._charts[0].series
    points = result.points
    reduced = (points["t_mean"] - points["t_amb"]) / points["irradiance"]
    assert cells(measured.xVal) == pytest.approx(list(reduced * BTU_LOSS))
    assert cells(measured.yVal) == pytest.approx(list(points["efficiency"]))
    assert cells(curve.yVal)[0] == pytest.approx(result.steady_state.eta0.value)


@pytest.mark.parametrize("text", ["=1+1", "{=1+1}", "https://example.com", "007", "<r>a<b</r>"])
def test_a_users_text_stays_text(tmp_path, text):
    book = workbook(analysed(tmp_path, collector={"name": text}, report={"deviations": text}))
    for name in ("Results", "Conformity"):
        (cell,) = [cell for row in book[name] for cell in row if cell.value == text]
        assert (cell.data_type, cell.hyperlink) == ("s", None)


def test_a_runs_points_have_their_time():
    result = analysis.analyse(FORMATS / "1.sqlite")
    start = column(workbook(result)["Points"], "Start, UTC")[0]
    true = datetime.fromtimestamp(data_of(result).epoch + result.points["start"][0], UTC)
    assert abs(start.replace(tzinfo=UTC) - true).total_seconds() <= 1


@pytest.mark.usefixtures("unrendered")
def test_a_users_own_workbook_in_a_runs_folder_is_kept(tmp_path):
    shutil.copy(FORMATS / "1.sqlite", tmp_path / "record.sqlite")
    openpyxl.Workbook().save(own := tmp_path / "results.xlsx")
    before = own.read_bytes()
    with pytest.raises(analysis.InputError, match="did not write it"):
        analysis.write_result(analysis.analyse(tmp_path), tmp_path)
    assert own.read_bytes() == before
