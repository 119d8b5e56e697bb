"""Both methods on measured data, against published figures and an independent calculation."""

from dataclasses import replace
from pathlib import Path

import pytest

from analysis.data.setup.sections import Analysis
from analysis.pipeline import analyse_dataset, load
from tests.harness.commands import heliorig
from tests.harness.paths import MEASURED

pytestmark = pytest.mark.skipif(not MEASURED.is_dir(), reason=f"no measured data in {MEASURED}")


@pytest.fixture(scope="module")
def fhw_year():
    files = pytest.importorskip("sunpeek_exampledata.FHW")
    return load([Path(files.DEMO_DATA_PATH_1YEAR)], MEASURED / "fhw" / "setup.toml")


def test_htw_saar_agrees_with_the_published_fit():
    days = sorted((MEASURED / "htw-saar").glob("PVT_*.txt"))
    result = heliorig("analyse", *days, "--setup", days[0].with_name("setup.toml"), "--json").json
    fit = result["quasi_dynamic"]
    assert fit["eta0_b"]["value"] == pytest.approx(0.407, abs=0.015)
    assert fit["a1"]["value"] == pytest.approx(13.67, rel=0.05)
    assert fit["a5"]["value"] == pytest.approx(35_800, rel=0.15)
    assert any("wind terms" in w and "not identifiable" in w for w in result["warnings"])


def test_fhw_year_agrees_with_the_reference_regression(fhw_year):
    result = analyse_dataset(fhw_year)
    (power,) = (p for p in result.power_table if (p.irradiance, p.excess) == (1000, 50))
    assert power.per_area.value == pytest.approx(575, rel=0.02)
    assert 6500 < result.quasi_dynamic.a5.value < 9000


def test_fhw_may_predicts_august(fhw_year):
    options = Analysis(
        method="dynamic",
        fit_span=["2017-05-01T00:00Z", "2017-06-01T00:00Z"],
        predict_span=["2017-08-01T00:00Z", "2017-09-01T00:00Z"],
    )
    setup = fhw_year.setup.model_copy(update={"analysis": options})
    result = analyse_dataset(replace(fhw_year, setup=setup))
    fit, by_intervals = result.dynamic, analyse_dataset(fhw_year).quasi_dynamic
    assert fit.rms < 0.6
    assert abs(fit.b0.value - by_intervals.b0.value) < fit.b0.u95
    assert any(warning.code == "b0-by-half-day" for warning in result.warnings)
    assert fit.predicted_time > 150 * 3600
