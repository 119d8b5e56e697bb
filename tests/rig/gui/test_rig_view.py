"""A rig is described, read, commissioned and used in the window, with no file edited by hand."""

import json
import shutil
import tomllib
from pathlib import Path

import pytest
from PySide6.QtWidgets import QComboBox

from analysis.data.record.reader import read_record
from rig.gui.rig.part_list import NAME, READING
from tests.harness.jobs import example_rig, write_test
from tests.harness.processes import eventually, served

RIG_TAB = 3


def opened(hands, rig):
    window = hands.open()
    window.tabs.setCurrentIndex(RIG_TAB)
    window.rig_view.open(rig)
    return window.rig_view


def enter(hands, place, **entries):
    view = hands.window.rig_view
    view.parts.choose(place)
    for key, text in entries.items():
        if isinstance(editor := view.form.lines[key].editor, QComboBox):
            editor.setCurrentText(text)
        else:
            hands.type(editor, text)


def add(hands, kind, name=""):
    hands.window.rig_view.kind.setCurrentText(kind)
    hands.window.rig_view.name.setCurrentText(name)
    hands.click("Add")


def reading(view, *place):
    return view.parts.rows[place].text(READING)


def test_from_an_example_to_a_report(hands, tmp_path):
    window, lab = hands.open(), tmp_path / "lab"
    view, start = window.rig_view, window.start_view
    lab.mkdir()
    window.tabs.setCurrentIndex(RIG_TAB)
    view.example.setCurrentIndex(view.example.findData("labjack"))
    hands.click("Start from this example")
    hands.choose_file(lab)
    enter(hands, (), scan_interval="30 s")
    enter(hands, ("channels", "t_plate"), type="T")
    add(hands, "Calibration", "t_in")
    enter(hands, ("calibration", "t_in"), polynomial="-0.03, 1.0004", certificate="0417")
    enter(hands, ("report",), laboratory="Our laboratory")
    hands.click("Save")
    hands.click("Show live readings")
    hands.wait(lambda: reading(view, "channels", "t_in").endswith("°C"))
    assert reading(view, "calibration", "t_in") == reading(view, "channels", "t_in")
    hands.click("Set up a test")

    assert not view.readings.is_on
    fields = start.form.editors
    for test in ("zero_check", "incidence", "transient"):
        fields[f"tests.{test}"].setChecked(False)
    hands.type(fields["tests.steady_state.inlet"], "25, 45, 65")
    hands.type(fields["tests.steady_state.points"], "1")
    hands.type(fields["collector.serial_number"], "0042")
    start.speed_box.setCurrentText("As fast as it can")
    hands.type(start.folder, str(run := lab / "run"))
    hands.click("Start the test")
    hands.wait(lambda: window.banner.request.text or (run / "truth.json").exists())
    while not (run / "truth.json").exists():  # this rig's stand is turned by hand
        window.banner.request.button.click()
        hands.wait(lambda: window.banner.request.text or (run / "truth.json").exists())
    hands.wait(lambda: window.run.is_over)
    window.run_view.reviewing.emit()
    hands.type(window.review_view.folder, str(lab / "report"))
    hands.click("Write the report")
    hands.wait((lab / "report/report.pdf").exists)

    snapshot = read_record(run).latest
    rig = tomllib.loads(snapshot.files["rig"]["text"])
    assert rig["channels"]["t_plate"]["type"] == "T"
    assert rig["calibration"] == {"t_in": {"polynomial": [-0.03, 1.0004], "certificate": "0417"}}
    assert "# the largest signal, in volts" in snapshot.files["rig"]["text"]
    assert snapshot.setup["report"]["laboratory"] == "Our laboratory"
    assert snapshot.setup["collector"]["serial_number"] == "0042"
    points = json.loads((run / "result.json").read_text())["points"]
    assert [round(point["t_in"]) for point in points] == [25, 45, 65]


def test_a_mistake_shows_at_its_field_and_nothing_typed_is_lost(hands, tmp_path):
    view = opened(hands, rig := example_rig(tmp_path, "metal-halide"))
    enter(hands, ("channels", "wind"), shunt="250")
    hands.wait(lambda: "ohm" in view.form.lines["shunt"].remark.text())
    assert view.parts.rows["channels", "wind"].text(NAME).startswith("✖")
    enter(hands, ("channels", "wind"), sensor="volts")
    assert view.draft.document["channels"]["wind"] == {"channel": 105, "sensor": "volts"}
    enter(hands, ("limits",))
    enter(hands, ("channels", "wind"), sensor="4-20mA")
    rig.write_text(rig.read_text("utf-8").replace("My metal", "Their metal"), "utf-8")
    hands.wait(lambda: "Another program" in view.news.text())
    assert view.form.lines["shunt"].editor.text() == "250"
    for leave in (hands.window.close, view.browse.click, view.save.click):
        leave()
        assert "not saved" in hands.question() or "mistake" in hands.question()
        hands.click("Cancel")
    assert tomllib.loads(rig.read_text("utf-8"))["channels"]["wind"]["shunt"] == "250 ohm"


def test_instruments_are_added_and_removed(hands, tmp_path):
    view = opened(hands, rig := example_rig(tmp_path, "metal-halide"))
    view.parts.choose(("fan",))
    hands.click("Remove")
    hands.click("Remove it")
    add(hands, "Further bank of lamps", "lower")
    enter(hands, ("banks", "lower"), model="modbus-relay", coil="3")
    hands.click("Save")
    saved = tomllib.loads(rig.read_text("utf-8"))
    assert "fan" not in saved
    assert saved["banks"]["lower"] == {"model": "modbus-relay", "coil": 3}
    view.source.setCurrentIndex(view.source.findData(True))
    hands.wait(lambda: "address" in view.read.toolTip())
    assert not view.read.isEnabled()
    assert not view.commissioning.begin.isEnabled()
    assert hands.window.minimumSizeHint().width() <= 1366
    assert hands.window.minimumSizeHint().height() <= 700


def test_no_test_starts_with_changes_that_are_not_saved(hands, tmp_path):
    view = opened(hands, example_rig(tmp_path, "metal-halide"))
    start = hands.window.start_view
    hands.click("Set up a test")
    hands.wait(start.start.isEnabled)
    enter(hands, ("limits",), fluid_temperature="97 degC")
    assert not start.start.isEnabled()
    assert "not saved" in start.verdict.text()
    view.save.click()
    hands.wait(start.start.isEnabled)


def test_the_test_form_shows_and_takes_the_chosen_units(hands, tmp_path):
    window = hands.open()
    form = window.start_view.form
    window.start_view.test.setText(str(write_test(tmp_path)))
    as_written = form.document()
    window.units.setCurrentText("US units")
    assert form.editors["tests.steady_state.inlet"].text() == "ambient, 113 degF, 149 degF"
    assert form.document() == as_written
    hands.type(form.editors["collector.area"], "20")
    hands.type(form.editors["report.deviations"], "No fan, so no wind; Two points")
    form.editors["collector.kind"].setCurrentText("evacuated")
    form.editors["collector.pvt"].click()
    window.units.setCurrentText("SI units")
    changed = {"area": "20 ft^2", "kind": "evacuated", "pvt": True}
    assert form.document()["collector"] == as_written["collector"] | changed
    assert form.document()["report"] == {"deviations": ["No fan, so no wind", "Two points"]}


@pytest.fixture
def real(hands, tmp_path):
    """Simulated instruments on loopback ports, which the window takes for real ones."""
    with served("--speed", 200) as rig:
        view = opened(hands, Path(shutil.copy(rig.file, tmp_path / "rig.toml")))
        view.source.setCurrentIndex(view.source.findData(True))
        yield view, rig
        view.commissioning.leave()
        hands.wait(lambda: not view.holds_the_rig)


def pump_runs(rig):
    return rig.state["pump_frequency"] > 1


def test_real_readings_end_at_a_new_address_and_at_a_test(hands, real, monkeypatch):
    view, rig = real
    hands.click("Show live readings")
    hands.wait(lambda: reading(view, "channels", "t_in"))
    before = float(reading(view, "channels", "t_in").split()[0])
    assert before == pytest.approx(rig.state["t_in"], abs=0.5)
    assert not hands.window.start_view.start.isEnabled()
    add(hands, "Calibration", "t_in")
    enter(hands, ("calibration", "t_in"), polynomial="5, 1")
    hands.wait(lambda: view.read.toolTip() == "" and reading(view, "calibration", "t_in"))
    assert float(reading(view, "calibration", "t_in").split()[0]) == pytest.approx(
        before + 5, abs=0.5
    )
    assert not pump_runs(rig)
    assert rig.is_safe()
    enter(hands, ("scanner",), timeout="9 s")
    hands.wait(lambda: "changed an instrument" in view.health.text())
    monkeypatch.setattr("rig.gui.rig.readings.running_tests", lambda **_: ["a test"])
    hands.click("Show live readings")
    assert "a test is running" in view.health.text()
    assert not view.readings.is_on


def test_commissioning_waits_for_a_yes_and_ends_at_stop(hands, real):
    view, rig = real
    page = view.commissioning
    view.pages.setCurrentWidget(page)
    hands.click("Start commissioning the real rig")
    hands.wait(page.question.text)
    assert not pump_runs(rig)
    hands.click("Yes")
    hands.wait(lambda: pump_runs(rig))
    hands.press(hands.window.stop)
    hands.wait(lambda: not page.is_running)
    assert rig.is_safe()
    assert "Stopped by the operator" in page.protocol.toPlainText()
    assert not hands.questions()
    assert not hands.window.stop.isEnabled()

    hands.click("Start commissioning the real rig")
    hands.click("Yes")
    hands.wait(lambda: page.question.text())
    hands.window.close()
    assert "being commissioned" in hands.question()
    hands.click("Close the window")
    eventually((page.folder / "protocol.md").exists)
    hands.wait(lambda: not page.is_running)
    assert rig.is_safe()
    page.take.click()
    assert "averaging" in view.draft.document["loops"]["flow"]
    assert "loops" not in tomllib.loads(view.draft.path.read_text("utf-8"))


def test_an_alarm_of_commissioning_rings_and_a_double_click_answers_nothing(hands, tmp_path):
    page = opened(hands, example_rig(tmp_path, "by-hand")).commissioning
    alarm = {
        "question": "Switch the lamps off.",
        "number": 1,
        "answers": ["done"],
        "is_alarm": True,
    }
    page._hear(alarm)
    assert hands.window.banner.alarm.text == "Switch the lamps off."
    assert not page.answers["done"].isEnabled()
    hands.wait(page.answers["done"].isEnabled)


def test_a_simulation_suggests_nothing_for_the_real_rig(hands, tmp_path):
    view = opened(hands, example_rig(tmp_path, "labjack"))
    page = view.commissioning
    view.pages.setCurrentWidget(page)
    hands.click("Start commissioning the simulation")
    hands.click("Yes")
    hands.wait(page.question.text)
    hands.press(hands.window.stop)
    hands.wait(lambda: not page.is_running)
    assert json.loads((page.folder / "protocol.json").read_text("utf-8"))["settings"]
    assert not page.take.isVisible()
