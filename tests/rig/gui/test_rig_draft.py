"""A rig file is changed only where the user has changed it, and the forms follow the models."""

import copy
import difflib
import random
import sys
import tomllib
from datetime import date

import pytest

from analysis.base.display_units import Units
from analysis.base.errors import InputError
from rig.config.job import TEMPLATES
from rig.gui import entries
from rig.gui.rig.draft import Draft
from rig.gui.rig.editing import get, put, rewritten
from rig.gui.rig.keys import Key
from rig.gui.rig.parts import Part, parts_of, vacancies
from rig.roles import ROLES, Role, Safe

RIGS = sorted([*TEMPLATES.glob("*rig.toml"), *TEMPLATES.glob("*/rig.toml")])
each_rig = pytest.mark.parametrize("path", RIGS, ids=lambda p: str(p.relative_to(TEMPLATES)))


@pytest.fixture
def draft(tmp_path):
    (path := tmp_path / "rig.toml").write_bytes((TEMPLATES / "metal-halide/rig.toml").read_bytes())
    return Draft(path)


def saved_changes(draft):
    before = draft.path.read_text("utf-8").splitlines()
    draft.save()
    lines = difflib.ndiff(before, draft.path.read_text("utf-8").splitlines())
    return [line for line in lines if line[0] in "+-"]


def test_only_what_was_changed_differs(draft):
    draft.set(("lamps", "warm_up"), "25 min")
    draft.set(("channels", "t_in", "ohms"), 1000)
    draft.set(("channels", "t_plate"), {"channel": 104, "sensor": "rtd"})
    assert saved_changes(draft) == [
        '- t_in = { channel = 101, sensor = "rtd" }',
        '+ t_in = { channel = 101, sensor = "rtd", ohms = 1000 }',
        '+ t_plate = { channel = 104, sensor = "rtd" }',
        """- warm_up = "20 min"  # both are in the lamps' data sheet""",
        """+ warm_up = "25 min"  # both are in the lamps' data sheet""",
    ]
    assert not draft.is_edited


@pytest.mark.parametrize("change", [(("pump", "serial_port"), "COM3"), (("pump",), None)])
def test_a_comment_stays_with_the_heading_under_it(draft, change):
    draft.set(*change)
    draft.save()
    comment = "# These stop a run. They do not replace a hardware interlock on the lamps."
    assert f"\n\n{comment}\n[limits]" in draft.path.read_text("utf-8")


@each_rig
def test_any_edits_are_read_back_and_keep_the_comments(path):
    text, chance = path.read_text("utf-8"), random.Random(path.parent.name)
    values = [
        None,
        3,
        0.25,
        True,
        'a "b" \\ # °C',
        [1, "x"],
        [[1.5, 2]],
        date(2030, 1, 2),
        {"a": 1},
    ]
    for _ in range(4):
        document = tomllib.loads(text)
        parts = [*parts_of(document), *(Part(slot, "new") for slot in vacancies(document))]
        for part in chance.sample(parts, 5):
            key = chance.choice(part.keys(document))
            put(document, (*part.place, *key.place), copy.deepcopy(chance.choice(values)))
        changed = rewritten(text, document)
        assert tomllib.loads(changed) == document
        comments = [line for line in text.splitlines() if line.startswith("#")]
        assert [line for line in changed.splitlines() if line.startswith("#")] == comments


@each_rig
def test_every_key_of_an_example_has_a_field_that_gives_its_value_back(path):
    document = tomllib.loads(text := path.read_text("utf-8"))
    assert rewritten(text, document) == text
    for part in parts_of(document):
        assert part.strays(document) == []
        for key in part.keys(document):
            value = get(document, (*part.place, *key.place))
            assert key.value_of(key.text_of(value)) == value


def test_a_new_role_can_be_added_and_has_its_keys(monkeypatch):
    monkeypatch.setitem(ROLES, "stirrer", Role("stirrer", "speed", "Hz", Safe.OFF, by_hand=True))
    (slot,) = [slot for slot in vacancies({}) if slot.place == ("stirrer",)]
    model, setting = Part(slot).keys({"stirrer": {"model": "manual"}})
    assert model.choices == ("generic-scpi", "generic-modbus", "manual")
    assert (setting.place, setting.unit, setting.is_required) == (("setting",), "Hz", True)


@pytest.mark.parametrize(
    ("kind", "typed", "value"),
    [
        ("pairs", "20\t20.03\r\n80\t80.06\r\n", [[20, 20.03], [80, 80.06]]),
        ("pairs", "20, 20.03; 80, 80.06", [[20, 20.03], [80, 80.06]]),
        ("pairs", "20,5; 80,5", [["20,5"], ["80,5"]]),  # a decimal comma is never guessed at
        ("list", "0,03, 1", ["0,03", 1]),
        ("list", '"*CLS", "A 1, 2; B"', ["*CLS", "A 1, 2; B"]),
        ("tables", "{ a = 1, b = 2 }, { a = 3 }", [{"a": 1, "b": 2}, {"a": 3}]),
        ("text", "2031", "2031"),
        ("value", "101 # spare", "101 # spare"),
        ("value", "AIN0", "AIN0"),
    ],
)
def test_what_is_typed(kind, typed, value):
    assert Key(("key",), kind).value_of(typed) == value


def test_an_entry_that_is_cleared_again_is_no_change(draft):
    for value in ("5 s", None):
        draft.set(("loops", "flow", "averaging"), value)
    assert not draft.is_edited


def test_a_change_on_disk_is_never_overwritten_unseen(draft):
    draft.set(("name",), "Mine")
    draft.set(("report", "laboratory"), "Ours")
    theirs = draft.path.read_text("utf-8").replace("My metal", "Their metal")
    draft.path.write_text(theirs := theirs + '[report]\naddress = "Here"  # new\n', "utf-8")
    with pytest.raises(InputError, match=r"Nothing was saved.*replace its changes to name\."):
        draft.save()
    assert draft.path.read_text("utf-8") == theirs
    draft.save()
    saved = tomllib.loads(text := draft.path.read_text("utf-8"))
    assert (saved["name"], saved["report"]) == ("Mine", {"address": "Here", "laboratory": "Ours"})
    assert "# new" in text


def test_a_file_from_notepad_keeps_its_mark_and_its_line_ends(draft):
    old = b"\xef\xbb\xbf" + draft.path.read_text("utf-8").replace("\n", "\r\n").encode()
    draft.path.write_bytes(old)
    draft.set(("scan_interval",), "20 s")
    draft.save()
    assert draft.path.read_bytes() == old.replace(b'interval = "10 s"', b'interval = "20 s"')


@pytest.mark.skipif(sys.platform == "win32", reason="links need a privilege there")
def test_a_link_stays_a_link(draft, tmp_path):
    (link := tmp_path / "link.toml").symlink_to(draft.path)
    (linked := Draft(link)).set(("name",), "Linked")
    linked.save()
    assert link.is_symlink()
    assert Draft(draft.path).document["name"] == "Linked"


@pytest.mark.parametrize(
    ("quantity", "si", "us"),
    [
        (entries.TEMPERATURE, "ambient, -40 degC, 45 degC", "ambient, -40 degF, 113 degF"),
        (
            entries.TEMPERATURE,
            "ambient + 40 K, ambient - 5 K",
            "ambient + 72 degF, ambient - 9 degF",
        ),
        (entries.AREA, "9.2903 m^2", "100 ft^2"),
        (entries.SPEED, "4.4704 m/s", "10 mph"),
        (entries.FLOW, "3.7854 L/min", "1 gpm"),
        (entries.AREA, "2 furlongs, 1.2.3 m", "2 furlongs, 1.2.3 m"),
    ],
)
def test_entries_in_the_other_units(quantity, si, us):
    assert entries.in_units(si, quantity, Units.US) == us
    assert entries.in_units(us, quantity, Units.SI) == si
