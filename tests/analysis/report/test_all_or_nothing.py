"""A folder never holds parts of two results."""

import errno
import shutil
import sys
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import pytest

from analysis.base.errors import InputError
from analysis.base.files import replacing_together
from analysis.report import folder as result_folder
from tests.harness.commands import heliorig
from tests.harness.paths import FORMATS

pytestmark = pytest.mark.usefixtures("unrendered")


@contextmanager
def open_elsewhere(path):
    """Windows lets nobody move, replace or remove an open file. Elsewhere that is imitated."""

    def refusing(operation):
        def attempt(*paths, **options):
            if path in paths:
                raise PermissionError(errno.EACCES, "Access is denied")
            return operation(*paths, **options)

        return attempt

    if sys.platform == "win32":
        with path.open("rb"):
            yield
    else:
        with mock.patch.multiple(
            Path, replace=refusing(Path.replace), unlink=refusing(Path.unlink)
        ):
            yield


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def run(tmp_path):
    (run := tmp_path / "run").mkdir()
    shutil.copy(FORMATS / "1.sqlite", run / "record.sqlite")
    heliorig("analyse", run)
    (tmp_path / "fix.toml").write_text("calibration.irradiance.polynomial = [0, 1.05]")
    return run


def correct(run, status=0):
    return heliorig("analyse", run, "--setup", run.parent / "fix.toml", "--out", run, status=status)


@pytest.mark.parametrize("name", ["report.pdf", "points.csv", "results.xlsx"])
def test_an_open_file_is_named_and_neither_result_nor_corrections_change(run, name):
    before = contents(run)
    with open_elsewhere(run / name):
        complaint = correct(run, status=2).err
    assert f"{run / name} cannot be written" in complaint
    assert "open in another program" in complaint
    assert contents(run) == before

    correct(run)
    assert contents(run).keys() - before.keys() == {"record-corrections.toml"}
    assert contents(run)["points.csv"] != before["points.csv"]


def test_a_pdf_that_cannot_be_set_costs_only_the_pdf(run):
    before = contents(run)
    with mock.patch.object(result_folder, "to_pdf", side_effect=InputError("Typst crashed.")):
        assert "Typst crashed" in correct(run, status=2).err
    assert before.keys() - contents(run).keys() == {"report.pdf"}
    assert contents(run)["result.json"] != before["result.json"]


def test_a_prediction_is_all_or_nothing_too(tmp_path):
    heliorig("predict", "flat-plate", "--out", tmp_path)
    before = contents(tmp_path)
    with open_elsewhere(tmp_path / "prediction.png"):
        assert "prediction.png" in heliorig("predict", "trough", "--out", tmp_path, status=2).err
    assert contents(tmp_path) == before


def test_a_failure_at_the_last_file_takes_back_those_before_it(tmp_path):
    old, gone, new, last = (tmp_path / name for name in ("old", "gone", "new", "last"))
    old.write_bytes(b"1")
    gone.write_bytes(b"1")
    files = {old: b"2", gone: None, new: b"2", last: b"2"}
    with pytest.raises(InputError, match="last cannot be written"), replacing_together(files):
        last.mkdir()
    assert contents(tmp_path) == {"old": b"1", "gone": b"1", "last": False}
    with pytest.raises(InputError, match="it is a folder"), replacing_together(files):
        pass
