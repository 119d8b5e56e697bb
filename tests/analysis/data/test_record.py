"""A stored record: reading, exporting and correcting it."""

import pickle
import shutil
import sqlite3
from contextlib import closing
from functools import partial

import numpy as np
import openpyxl
import pandas as pd
import pytest

from analysis import analyse, draft_setup, inspect_log, read_scans
from analysis.data.record.reader import read_record
from analysis.data.record.schema import FORMAT
from tests.harness.commands import heliorig
from tests.harness.paths import FORMATS


@pytest.fixture
def run(tmp_path):
    """A run with 60 s scans, which stopped with three of four levels done."""
    (tmp_path / "run").mkdir()
    shutil.copy(FORMATS / "1.sqlite", tmp_path / "run" / "record.sqlite")
    return tmp_path / "run"


def alter(run, statement):
    with closing(sqlite3.connect(run / "record.sqlite")) as db:
        db.execute(statement)
        db.commit()


def corrected(run, text):
    (run.parent / "setup.toml").write_text(text)
    return analyse(run, setup=run.parent / "setup.toml")


def test_each_format_has_a_stored_record():
    assert {int(path.stem) for path in FORMATS.glob("*.sqlite")} == set(range(1, FORMAT + 1))


def test_format_1_opens_whole(run):
    record, scans = read_record(run), read_scans(run)
    assert (len(scans), len(record.points), len(record.steps), len(record.events)) == (171, 4, 5, 4)
    assert "34972A" in record.latest.identities["scanner"]
    row = scans.iloc[100]
    assert (row["elapsed"], row["t_in"], row["t_out"], row["irradiance"]) == (
        6000,
        39.943,
        45.316,
        900,
    )
    assert (row["t_amb_raw"], row["t_amb"]) == (24.432, pytest.approx(24.532))
    assert row["step"] == "steady state, inlet 40.0 °C, 900 W/m²"
    # Water has 992.2 kg/m³ and 4180 J/(kg·K) there, and the turbine gives 20 000 pulses a litre.
    assert row["power"] == pytest.approx(403.999 / 2e7 * 992.2 * 4180 * 5.373, rel=5e-4)
    assert scans["bad_readings"][30] == "t_plate overload"
    assert np.isnan(scans["t_plate"][30])
    assert analyse(run).steady_state.fr_ta.value == pytest.approx(0.580, abs=0.001)


def test_a_runs_result_can_go_to_another_process(run):
    result = analyse(run)
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


@pytest.mark.usefixtures("unrendered")
def test_format_1_resumes(run):
    result = heliorig("resume", run, "--json").json
    assert [round(point["t_in"]) for point in result["points"]] == [24, 24, 40, 55, 60]


def test_a_newer_format_is_refused(run):
    alter(run, f"PRAGMA user_version = {FORMAT + 1}")
    assert "Upgrade" in heliorig("analyse", run, status=2).err


@pytest.mark.parametrize("kept", [0, 50, 5000, 50_000])
def test_a_damaged_record_is_named(run, kept):
    path = run / "record.sqlite"
    path.write_bytes(path.read_bytes()[:kept])
    assert "record.sqlite" in heliorig("analyse", run, status=2).err


def test_a_corrected_pyranometer_moves_the_intercept_and_not_the_slope(run):
    before, after = analyse(run), corrected(run, "calibration.irradiance.polynomial = [0, 1.02]")
    old, new = before.steady_state, after.steady_state
    assert new.fr_ta.value == pytest.approx(old.fr_ta.value / 1.02)
    assert new.fr_ul.value == pytest.approx(old.fr_ul.value)
    assert any(
        text.startswith("Corrected after the test: calibration of irradiance × 1.02")
        for text in after.warnings
    )


def test_a_corrected_k_factor_starts_from_the_raw_frequency(run):
    after = corrected(run, 'calibration.volume_flow.k_factor = "25000 pulse/L"')
    assert after.points["mass_flow"].to_numpy() == pytest.approx(
        0.8 * analyse(run).points["mass_flow"]
    )


def test_runs_are_analysed_together_and_a_copy_counts_once(run, tmp_path):
    other = shutil.copytree(run, tmp_path / "other")
    assert len(analyse(run, other, run / "record.sqlite").points) == 4
    alter(other, "UPDATE sittings SET utc = utc + 86400")
    assert len(analyse(run, other).points) == 8
    alter(other, "UPDATE sittings SET snapshot = json_set(snapshot, '$.setup.collector.name', 'B')")
    assert "differ in the collector's name" in heliorig("analyse", run, other, status=2).err


@pytest.mark.parametrize("flow", ["mass_flow", "volume_flow"])
def test_either_flows_uncertainty_replaces_the_recorded_one(run, flow):
    fit = corrected(run, f'uncertainty.{flow} = "5 %"').steady_state
    assert fit.fr_ul.u95 / fit.fr_ul.value == pytest.approx(0.1, abs=0.005)


def test_a_correction_that_leaves_the_nominal_flow_says_so(run):
    result = corrected(run, 'calibration.volume_flow.k_factor = "25000 pulse/L"')
    assert any("Set nominal_flow" in warning for warning in result.warnings)


def test_a_conversion_repeats_what_the_reader_must_know_of_the_run(run):
    assert "simulated rig" in heliorig("convert", run).err


def test_a_drafted_setup_finds_the_channels_of_an_export(run, tmp_path):
    heliorig("export", run, "--to", tmp_path / "scans.csv")
    draft = draft_setup(inspect_log(tmp_path / "scans.csv"))
    for channel in ("mass_flow", "incidence", "boosters"):
        assert f'{channel} = {{ column = "{channel}"' in draft


@pytest.mark.parametrize("suffix", ["csv", "parquet", "xlsx"])
def test_every_export_holds_the_same_scans(run, tmp_path, suffix):
    target = tmp_path / f"scans.{suffix}"
    heliorig("export", run, "--to", target)
    read_excel = partial(pd.read_excel, engine="openpyxl")
    table = {"csv": pd.read_csv, "parquet": pd.read_parquet, "xlsx": read_excel}[suffix](target)
    numbers = read_scans(run).select_dtypes("number")
    pd.testing.assert_frame_equal(table[numbers.columns], numbers, check_dtype=False)
    assert "exists" in heliorig("export", run, "--to", target, status=2).err
    heliorig("export", run, "--to", target, "--overwrite")


def test_a_steps_name_is_never_a_formula(run, tmp_path):
    alter(run, "UPDATE steps SET name = '=1+1'")
    for name in ("scans.csv", "scans.xlsx"):
        heliorig("export", run, "--to", tmp_path / name)
    cell = openpyxl.load_workbook(tmp_path / "scans.xlsx")["scans"]["C10"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert pd.read_csv(tmp_path / "scans.csv")["step"][10] == "'=1+1"


def test_an_unknown_export_format_is_named(run, tmp_path):
    assert ".parquet" in heliorig("export", run, "--to", tmp_path / "scans.doc", status=2).err
