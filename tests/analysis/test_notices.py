"""A notice keeps the report's finding apart from the operator's advice."""

import ast
import copy
import pickle
import re
import shutil
from collections import defaultdict
from pathlib import Path

import pytest

import analysis
from analysis import analyse
from analysis.base.errors import UnsupportedError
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


# The position of the text that a report prints, among the arguments of each call.
FOR_THE_READER = {"Notice": [1], "as_notice": [1], "UnsupportedError": [0]}
FOR_THE_READER |= {"Check": [0, 2], "verdict": [0, 2], "Missed": [0]}
SETTING = re.compile(r"\[+[a-z_.]+\]|(?<!\w)--[a-z]|\b[a-z][a-z0-9]*_[a-z0-9]|\b[a-z]+ = [\"tf{]")
INSTRUCTION = re.compile(r"(^|[.:;] )(Check|Set|Give|Add|Map|State|Remove|check|set|give|add|see) ")


def wording(node, assigned):
    """Yield the literal text in an expression, and in the variables that it is built from."""
    match node:
        case ast.Constant(str(text)):
            yield text
        case ast.Name(name):
            others = {key: values for key, values in assigned.items() if key != name}
            for value in assigned.get(name, ()):
                yield from wording(value, others)
        case ast.JoinedStr() | ast.FormattedValue() | ast.BinOp():
            for part in ast.iter_child_nodes(node):
                yield from wording(part, assigned)
        case ast.IfExp(_, either, other):
            yield from (*wording(either, assigned), *wording(other, assigned))


def findings_in(source):
    for statement in ast.parse(source).body:
        assigned = defaultdict(list)
        for node in ast.walk(statement):
            match node:
                case ast.Assign([ast.Name(name)], value) | ast.AugAssign(ast.Name(name), _, value):
                    assigned[name].append(value)
        for call in (node for node in ast.walk(statement) if isinstance(node, ast.Call)):
            called = getattr(call.func, "id", getattr(call.func, "attr", ""))
            for position in FOR_THE_READER.get(called, ()):
                for argument in call.args[position : position + 1]:
                    yield from wording(argument, assigned)


def faults_in(source):
    return [
        text for text in findings_in(source) if SETTING.search(text) or INSTRUCTION.search(text)
    ]


@pytest.mark.parametrize("words", ["No [site].", "Use --log.", "No t_in.", "It is odd. Check it."])
def test_a_setting_is_found_in_a_finding_and_allowed_in_advice(words):
    assert faults_in(f"def f():\n text = f'{{x}} {words}'\n return Notice('code', text)")
    assert not faults_in(f"Notice('code', 'It is odd.', advice='{words}')")


def test_no_finding_names_a_setting_or_gives_an_instruction():
    sources = Path(analysis.__file__).parent.rglob("*.py")
    assert [fault for path in sources for fault in faults_in(path.read_text("utf-8"))] == []


def test_a_refusal_keeps_its_advice_out_of_the_finding():
    refusal = UnsupportedError("the flow is low", advice="Set flow.")
    assert str(refusal) == "the flow is low. Set flow"
    notice = pickle.loads(pickle.dumps(refusal)).as_notice("no-fit", "No fit is given")
    assert (notice.finding, notice.advice) == ("No fit is given: the flow is low.", "Set flow.")


def test_a_correction_is_told_in_words(tmp_path):
    shutil.copy(FORMATS / "1.sqlite", tmp_path / "record.sqlite")
    setup = {"calibration": {"t_in": {"polynomial": [0, 1.001]}}, "collector": {"area": "2 m^2"}}
    (told,) = (one for one in analyse(tmp_path, setup=setup).warnings if one.code == "corrected")
    assert "calibration of inlet temperature × 1.001" in told.finding
    assert "collector area = 2 m^2" in told.finding
