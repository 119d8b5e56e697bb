"""The keys that identify a report and its specimen."""

import io
import json
import shutil
import sqlite3
from contextlib import closing

import pytest
from PIL import Image

import analysis
from analysis.data.setup.letterhead import picture_bytes
from analysis.findings import data_of
from tests.harness.commands import heliorig
from tests.harness.paths import FORMATS

IDENTITY = """
[collector]
manufacturer = "Example Solar"
serial_number = 1042
received = 2025-03-31
photo = "photo.jpg"
[report]
revision = 2
deviations = "No fan was used."
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "run").mkdir()
    shutil.copy(FORMATS / "1.sqlite", tmp_path / "run" / "record.sqlite")
    on_its_side = Image.Exif()
    on_its_side[0x0112] = 6
    Image.new("RGB", (3000, 1500), "navy").save(tmp_path / "photo.jpg", exif=on_its_side)
    (tmp_path / "identity.toml").write_text(IDENTITY)
    return tmp_path / "run"


@pytest.mark.usefixtures("unrendered")
def test_identity_added_after_a_run_corrects_no_result(run):
    heliorig("analyse", run, "--setup", run.parent / "identity.toml")
    (run.parent / "photo.jpg").unlink()
    result = analysis.analyse(run)
    assert "corrected" not in [notice.code for notice in result.warnings]
    assert data_of(result).setup.report.deviations == ["No fan was used."]
    assert Image.open(io.BytesIO(picture_bytes(result.collector.photo))).size == (450, 900)
    stored = json.loads((run / "result.json").read_text())["collector"]
    assert (stored["serial_number"], stored["received"]) == ("1042", "2025-03-31")
    assert "photo" not in stored
    for options in ((), ("--json",)):
        listed = str(heliorig("corrections", run, *options))
        assert "a picture" in listed
        assert "base64" not in listed


def test_another_area_is_a_correction(run):
    result = analysis.analyse(run, setup={"collector": {"area": "1.9 m^2"}})
    assert "corrected" in [notice.code for notice in result.warnings]


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [("received", "03/04/25", "year-month-day"), ("photo", "absent.jpg", "cannot be read")],
)
def test_a_bad_identity_is_named(run, key, value, cause):
    with pytest.raises(analysis.InputError, match=f"collector.{key}.*{cause}"):
        analysis.analyse(run, setup={"collector": {key: value}})


@pytest.mark.usefixtures("unrendered")
def test_runs_on_two_specimens_are_not_joined(run):
    other = shutil.copytree(run, run.with_name("other"))
    with closing(sqlite3.connect(other / "record.sqlite")) as db, db:
        db.execute("UPDATE sittings SET snapshot = json_set(snapshot, '$.software', 'another')")
    for folder, serial in ((run, "A1"), (other, "A2")):
        setup = {"collector": {"serial_number": serial}}
        analysis.write_result(analysis.analyse(folder, setup=setup), folder)
    with pytest.raises(analysis.InputError, match="different specimens, A1 and A2"):
        analysis.analyse(run, other)
