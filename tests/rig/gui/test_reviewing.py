"""Reviews of a run and of a foreign table, and what the window keeps."""

import json

import numpy as np
import pytest
from PySide6.QtWidgets import QSplitter

from tests.harness.commands import heliorig
from tests.harness.jobs import load_job, quick_rig, simulate, write_test

AREA, FLOW, LIGHT = 2.0, 0.04, 900.0


def value_of(view, name):
    return next(row for row in view.findings.estimates.rows if row[0] == name)


@pytest.mark.usefixtures("unrendered")
def test_a_review_of_a_run_with_an_exclusion(hands, tmp_path):
    run = tmp_path / "run"
    simulate(load_job(write_test(tmp_path), quick_rig(tmp_path)), run)
    first = heliorig("analyse", run, "--json").json
    window = hands.open()
    view, findings = window.review_view, window.review_view.findings
    window.tabs.setCurrentIndex(2)
    hands.click("Open a run")
    hands.choose_file(run)
    hands.wait(lambda: len(findings.points.rows) == 6)
    assert len(findings.strips.periods) == 6
    hands.pick(findings.points, 5)
    assert not findings.exclude.isEnabled()  # not without a reason
    hands.type(findings.reason, 'The "door" was open')
    hands.click("Exclude")
    hands.wait(lambda: findings.points.rows[5][-1] == '✖ excluded: The "door" was open')
    assert len(findings.curve.groups["Not used"].data) == 1
    _, now, before, *_ = value_of(view, "FR·UL")
    assert float(before) == pytest.approx(first["steady_state"]["fr_ul"]["value"], abs=0.006)
    assert float(now.split()[0]) != float(before)

    window.close()
    assert "kept only when its report is written" in hands.question()
    hands.click("Cancel")
    hands.click("Write the report")
    hands.click("Replace them")
    hands.wait(lambda: "Wrote report.pdf" in view.message.text())
    written = json.loads((run / "result.json").read_text())
    assert "door" in (run / "report.html").read_text("utf-8")
    again = heliorig("analyse", run, "--setup", run / "review.toml", "--json").json
    assert written == again == heliorig("analyse", run, "--json").json
    assert written["steady_state"] != first["steady_state"]

    window.close()
    view = hands.open().review_view
    hands.window.tabs.setCurrentIndex(2)
    view.open(run)
    hands.wait(lambda: view.findings.points.rows)
    hands.pick(view.findings.points, 5)
    hands.click("Include again")
    hands.wait(lambda: view.findings.points.rows[5][-1].startswith("✔"))
    hands.click("Write the report")
    hands.click("Replace them")
    hands.wait(lambda: "Wrote report.pdf" in view.message.text())
    assert heliorig("analyse", run, "--json").json == first
    assert "WITHDRAWN: point 6 excluded" in heliorig("corrections", run).out

    (tmp_path / "fix.toml").write_text("calibration.irradiance.polynomial = [0, 1.05]")
    corrected = heliorig("analyse", run, "--setup", tmp_path / "fix.toml", "--json").json

    def shows(result):
        shown = float(value_of(view, "FR(τα)")[1].split()[0])
        return shown == pytest.approx(result["steady_state"]["fr_ta"]["value"], abs=0.001)

    view.open(run)
    hands.wait(lambda: view.findings.corrections.rows)
    assert shows(corrected)
    view.findings.lists.setCurrentIndex(2)
    hands.pick(view.findings.corrections, 0)
    hands.click("Withdraw")
    hands.wait(lambda: shows(first))
    assert view.has_unsaved_work
    hands.click("Write the report")
    hands.click("Replace them")
    hands.wait(lambda: "Wrote report.pdf" in view.message.text())
    assert heliorig("analyse", run, "--json").json == first


def test_a_foreign_table_is_mapped_and_gives_its_line(hands, tmp_path):
    t_in = np.array([20.0, 20, 40, 40, 60, 60, 80, 80])
    power = AREA * (0.75 * LIGHT - 4.0 * (t_in - 20)) + np.tile([0.5, -0.5], 4)
    water = np.repeat([4181, 4180, 4186, 4199], 2)  # J/(kg·K), from the steam tables
    rows = zip(t_in, t_in + power / (FLOW * water), strict=True)
    lines = [f"{inlet:.4f},{outlet:.4f},68,{LIGHT},{FLOW * 3600}" for inlet, outlet in rows]
    (log := tmp_path / "old.csv").write_text("\n".join(["Tin,Tout,<i>room,G,flow", *lines]))
    window = hands.open()
    view, lines = window.review_view, window.review_view.mapping.lines
    window.tabs.setCurrentIndex(2)
    hands.click("Open a log")
    hands.choose_file(log)
    hands.wait(lambda: "8 rows" in view.message.text())
    assert lines["t_in"].column.currentText() == "1  Tin"
    hands.click("Analyse")
    hands.wait(lambda: "t_amb: this is required" in view.message.text())
    lines["t_amb"].column.setCurrentText("3  <i>room")
    hands.type(lines["t_amb"].unit, "degF")
    hands.type(view.mapping.form.editors["collector.area"], "2 m^2")
    hands.type(view.mapping.form.editors["fluid.name"], "water")
    hands.click("Analyse")
    hands.wait(lambda: view.message.text().startswith("✖") and "unit" in view.message.text())
    hands.type(lines["wind"].unit, "3 m/s")  # with no column, a constant
    hands.type(lines["mass_flow"].unit, "kg/h")  # which is never guessed
    hands.click("Analyse")
    hands.wait(lambda: view.findings.estimates.rows)
    assert float(value_of(view, "FR(τα)")[1].split()[0]) == pytest.approx(0.75, abs=0.002)
    assert float(value_of(view, "FR·UL")[1].split()[0]) == pytest.approx(4.0, abs=0.03)
    assert view.findings.result.points["wind"].tolist() == [3] * 8
    assert "scatter only" in value_of(view, "FR(τα)")[-1]
    window.units.setCurrentText("US units")
    assert float(value_of(view, "FR·UL")[1].split()[0]) == pytest.approx(4.0 / 5.678, abs=0.006)
    assert view.findings.points.rows[2][1] == "104.0"

    (theirs := tmp_path / "taken").mkdir()
    (theirs / "report.pdf").write_text("signed")
    hands.type(view.folder, str(theirs))
    hands.click("Write the report")
    hands.wait(lambda: "would be overwritten" in view.message.text())
    assert [(f.name, f.read_text()) for f in theirs.iterdir()] == [("report.pdf", "signed")]
    hands.type(view.folder, str(tmp_path / "out"))
    hands.click("Write the report")
    hands.wait(lambda: "Wrote" in view.message.text())
    again = heliorig("analyse", log, "--setup", tmp_path / "out" / "review.toml", "--json").json
    assert again == json.loads((tmp_path / "out" / "result.json").read_text())


def test_a_folder_of_logs_is_opened_as_one(hands, tmp_path):
    (folder := tmp_path / "days").mkdir()
    window = hands.open()
    view = window.review_view
    window.tabs.setCurrentIndex(2)
    view.open(folder)
    hands.wait(lambda: "neither a run nor a log" in view.message.text())
    for inlet in (20, 40, 60):
        row = f"{inlet},{inlet + 9 - inlet / 20},20,{LIGHT},{FLOW}"
        (folder / f"{inlet}.csv").write_text(f"Tin,Tout,Tamb,G,flow (kg/s)\n{row}\n{row}1\n")
    view.open(folder)
    hands.wait(lambda: "largest file" in view.message.text())
    hands.type(view.mapping.form.editors["collector.area"], "2 m^2")
    hands.type(view.mapping.form.editors["fluid.name"], "water")
    hands.click("Analyse")
    hands.wait(lambda: len(view.findings.points.rows) == 6)


def test_the_window_keeps_its_layout_and_units(hands):
    window = hands.open()
    window.resize(1300, 700)
    window.tabs.setCurrentIndex(1)
    window.units.setCurrentText("US units")
    window.findChild(QSplitter, "run").setSizes([600, 330, 330])
    shares = np.array(window.findChild(QSplitter, "run").sizes())
    assert window.minimumSizeHint().width() < 1280
    window.close()
    window = hands.open()
    window.resize(1300, 700)
    window.tabs.setCurrentIndex(1)
    hands.wait(lambda: np.allclose(window.findChild(QSplitter, "run").sizes(), shares, atol=3))
    assert window.run_view.readings.tiles["t_in"].title.text() == "Inlet, °F"
