"""A notice keeps the report's finding apart from the operator's advice."""

import copy
import pickle
import shutil

import pytest

from analysis import analyse
from analysis.base.notices import Notice, hint
from analysis.data.record.reader import read_record
from analysis.data.record.writer import Recorder
from tests.harness.paths import FORMATS

ADVISED = Notice("low-flow", "The flow is low.", advice="Set flow under [conditions].")
NOTICES = [ADVISED, Notice("low-flow", "The flow is low."), hint("unused", "Remove zero_check.")]


def parts(notice):
    return notice.text, notice.finding, notice.advice, notice.audience


def test_the_text_is_the_finding_and_then_the_advice():
    assert ADVISED == ADVISED.text == "The flow is low. Set flow under [conditions]."
    assert ADVISED.finding == "The flow is low."
    assert ADVISED.about("A").finding == "A: The flow is low."
    assert ADVISED.about("A") == f"A: {ADVISED}"


@pytest.mark.parametrize("notice", NOTICES)
def test_a_copy_keeps_the_parts(notice):
    for twin in (pickle.loads(pickle.dumps(notice)), copy.deepcopy(notice)):
        assert parts(twin) == parts(notice)


def test_a_record_keeps_the_parts(tmp_path):
    path = shutil.copy(FORMATS / "1.sqlite", tmp_path / "record.sqlite")
    record = read_record(tmp_path)
    recorder = Recorder(path, record.latest, {}, record.epoch)
    for notice in NOTICES:
        recorder.add_event(record.last_time, "warning", notice)
    recorder.close()
    recorded = [one for one in analyse(tmp_path).warnings if one.code == "recorded"]
    assert [parts(one) for one in recorded[-3:]] == [parts(one) for one in NOTICES]
