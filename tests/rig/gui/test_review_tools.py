"""Periods that are dragged on the history, its clock, and what Review does with a result."""

import json
import shutil
import time
import tomllib
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QDesktopServices, QFontMetrics

from analysis import analyse
from analysis.base.display_units import Units
from analysis.data.record.reader import read_record
from analysis.findings import data_of
from analysis.methods.steady_state.steadiness import Criterion
from analysis.pipeline import load
from procedures.bench import Judged, Status
from rig.gui.review.case import Case
from rig.gui.review.details import details_of
from rig.gui.review.periods import Span, period_for
from rig.gui.run.lists import waiting_sentence
from rig.gui.timeline import Timeline
from rig.gui.widgets import Table
from tests.analysis.annual.skies import GREENSBORO
from tests.harness.commands import heliorig
from tests.harness.jobs import ONE_POINT, load_job, quick_rig, simulate, write_test

SUBJECT = '[collector]\narea = "2 m^2"\n[fluid]\nname = "water"\n'
CHANNELS = """
t_in = { column = "Tin", unit = "degC" }
t_out = { column = "Tout", unit = "degC" }
t_amb = { column = "Ta", unit = "degC" }
irradiance = { column = "G", unit = "W/m^2" }
mass_flow = { column = "m", unit = "kg/s" }
"""
NOON = datetime(2031, 6, 21, 12)
CLOCKS = {  # the keys of the time channel, and how its ticks at 30 and 60 min must read
    "elapsed": (', unit = "s"', ["0:30", "1:00"]),
    "local": ("", ["12:30", "13:00"]),
    "zoned": (', timezone = "Europe/Vienna"', ["12:30", "13:00"]),
}


def write_log(folder, clock, seconds=None):
    """The cover comes off after 30 min, and the outlet follows with a time constant of 100 s."""
    seconds = np.arange(0, 5400, 10.0) if seconds is None else seconds
    rise = 8 * (1 - np.exp(-np.maximum(seconds - 1800, 0) / 100))
    noise = np.random.default_rng(0).normal(0, 0.005, seconds.size)
    dates = [f"{NOON + timedelta(seconds=s):%Y-%m-%d %H:%M:%S.%f}" for s in seconds]
    times = seconds + 700.1 if clock == "elapsed" else dates
    rows = {"t": times, "Tin": 20, "Tout": 20 + rise + noise, "Ta": 20, "G": 900, "m": 0.04}
    pd.DataFrame(rows).to_csv(log := folder / "log.csv", index=False)
    text = f'{SUBJECT}[channels]\ntime = {{ column = "t"{CLOCKS[clock][0]} }}{CHANNELS}'
    (setup := folder / "setup.toml").write_text(text)
    return log, setup


@pytest.fixture
def far_from_utc(monkeypatch):
    if not hasattr(time, "tzset"):
        pytest.skip("this system cannot change its time zone")
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "XXX+7")
        time.tzset()
        yield
    time.tzset()


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    simulate(load_job(write_test(folder), quick_rig(folder)), folder / "run")
    return folder / "run"


@pytest.fixture
def run(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "run")


def reviewing(hands, source, setup=None):
    window = hands.open()
    window.resize(1366, 700)
    window.tabs.setCurrentIndex(2)
    view = window.review_view
    view.open(source)
    if setup:
        view.use_setup(setup)
        hands.click("Analyse")
    hands.wait(view.write.isEnabled)
    return view


def drag(qtbot, strips, start, end):
    """With the mouse, across the irradiance chart, between two places on the time axis."""
    area, canvas = strips._plots[1].vb, strips._canvas
    level = np.mean(area.viewRange()[1])
    first, last = (
        canvas.mapFromScene(area.mapViewToScene(QPointF(x, level))) for x in (start, end)
    )
    qtbot.mousePress(canvas.viewport(), Qt.MouseButton.LeftButton, pos=first)
    for place in ((first + last) / 2, last):
        qtbot.wait(30)  # pyqtgraph drops moves that come too fast
        qtbot.mouseMove(canvas.viewport(), place)
    qtbot.mouseRelease(canvas.viewport(), Qt.MouseButton.LeftButton, pos=last)


def add(hands, view, start, end, covered=False):
    hands.click("Select a period")
    origin = view.findings.timeline.origin
    view.findings.strips.select((origin + start, origin + end))
    view.findings.covered.setChecked(covered)
    hands.click("Add the period")


def write_report(hands, view, replacing):
    hands.click("Write the report")
    if replacing:
        hands.click("Replace them")
    hands.wait(lambda: view.message.text().startswith(("✔", "✖")))
    assert "Wrote report.pdf" in view.message.text()


@pytest.mark.usefixtures("far_from_utc", "qapp")
@pytest.mark.parametrize("clock", CLOCKS)
def test_a_history_is_on_the_clock_of_its_log(tmp_path, clock):
    log, setup = write_log(tmp_path, clock)
    data = load([log], setup)
    timeline, first = Timeline.of(data), data.rows["time"].iloc[0]
    axis, start = timeline.axis(), timeline.origin + first
    axis.fontMetrics = QFontMetrics(axis.font())
    spacing = axis.tickValues(start, start + 5400, 400)[-1][0]
    assert axis.tickStrings([start + 1800, start + 3600], 1, spacing) == CLOCKS[clock][1]
    assert timeline.text(first + 61) == ("0:01:01" if clock == "elapsed" else "2031-06-21 12:01:01")


@pytest.mark.parametrize("clock", CLOCKS)
def test_a_saved_period_holds_just_the_rows_that_were_selected(tmp_path, clock):
    rng = np.random.default_rng(1)
    log, setup = write_log(tmp_path, clock, rng.choice([0.1, 0.25, 1, 7], 400).cumsum().round(2))
    data = load([log], setup)
    times = data.rows["time"].to_numpy()
    edges = np.r_[0, np.sort(rng.choice(np.arange(2, 398, 2), 60, replace=False)), 400]
    rows = [(times[first], times[stop - 1]) for first, stop in pairwise(edges)]
    periods = [period_for(Span(first, last + 0.01), data) for first, last in rows]
    case = Case(log).with_setup(setup).with_periods(periods)
    assert data_of(case.analyse()).periods == rows


@pytest.mark.usefixtures("unrendered")
@pytest.mark.parametrize("clock", ["elapsed", "local"])
def test_a_cover_is_dragged_on_a_log_and_gives_the_time_constant(hands, qtbot, tmp_path, clock):
    log, setup = write_log(tmp_path, clock)
    view = reviewing(hands, log, setup)
    findings = view.findings
    assert findings.result.transient is None
    start = findings.timeline.origin + data_of(findings.result).rows["time"].iloc[0]
    hands.click("Select a period")
    assert not findings.add_period.isEnabled()
    drag(qtbot, findings.strips, start + 1800, start + 100)
    assert findings.strips.selection == pytest.approx((start + 100, start + 1800), abs=15)
    findings.strips.select((start + 1, start + 2))
    hands.click("Add the period")
    assert "at least two readings" in view.message.text()
    findings.strips.select((start - 50, start + 1795))
    findings.covered.click()
    hands.click("Add the period")
    hands.wait(lambda: findings.periods.rows)
    assert findings.periods.rows[0][2:] == ["30 min", "The collector was covered"]
    assert findings.result.transient.time_constant.value == pytest.approx(100, rel=0.1)

    hands.click("Columns")  # the form knows nothing of the period, and must not drop it
    hands.click("Analyse")
    write_report(hands, view, replacing=False)
    saved = tmp_path / "log-results" / "review.toml"
    (period,) = tomllib.loads(saved.read_text("utf-8"))["period"]
    assert period["end"] == ("1800 s" if clock == "elapsed" else NOON + timedelta(minutes=30))
    again = heliorig("analyse", log, "--setup", saved, "--json").json
    assert again == json.loads(saved.with_name("result.json").read_text())

    findings.lists.setCurrentIndex(1)
    hands.pick(findings.periods, 0)
    hands.click("Change to covered or uncovered")
    hands.click("Use only my period")
    hands.wait(lambda: findings.periods.rows[0][-1] == "Taken as a point")
    assert len(findings.points.rows) == 1
    hands.pick(findings.periods, 0)
    hands.click("Remove the period")
    hands.wait(lambda: not findings.periods.rows)
    assert findings.result.transient is None


@pytest.mark.usefixtures("unrendered")
def test_a_period_of_a_run_is_a_correction_and_an_exclusion_stays_with_its_point(hands, run):
    taken, first = read_record(run).periods, analyse(run).to_dict()
    view = reviewing(hands, run)
    findings = view.findings
    hands.pick(findings.points, 4)
    hands.type(findings.reason, "Door", enter=True)
    write_report(hands, view, replacing=view._shown.would_replace(run))

    for count, before in ((7, taken[1][0]), (8, taken[2][0])):
        add(hands, view, before - 200, before - 100)
        if count == 7:
            assert "6 points outside" in hands.question()
            hands.click("Keep the other points")
        hands.wait(lambda count=count: len(findings.points.rows) == count)
        write_report(hands, view, replacing=True)
        points = analyse(run).points
        assert set(taken) < set(zip(points["start"], points["end"], strict=True))
        excluded = points[["excluded: Door" in reasons for reasons in points["reasons"]]]
        assert excluded["start"].tolist() == [taken[4][0]]

    findings.lists.setCurrentIndex(2)
    hands.pick(
        findings.corrections, [r[1] for r in findings.corrections.rows].index("8 periods declared")
    )
    hands.click("Withdraw")
    hands.wait(lambda: len(findings.points.rows) == 6)
    findings.lists.setCurrentIndex(0)
    hands.pick(findings.points, 4)
    hands.click("Include again")
    write_report(hands, view, replacing=True)
    assert analyse(run).to_dict() == first


def test_the_loss_of_an_excluded_point_is_announced(hands, run):
    view = reviewing(hands, run)
    hands.pick(view.findings.points, 4)
    hands.type(view.findings.reason, "Door", enter=True)
    hands.wait(lambda: view.has_unsaved_work)
    add(hands, view, *read_record(run).periods[1])
    hands.click("Use only my period")
    hands.wait(lambda: len(view.findings.points.rows) == 1)
    assert "Door" in view.message.text()
    assert "Door" not in view.findings.points.rows[0][-1]


def test_a_run_is_exported_and_its_pdf_is_opened(hands, run, tmp_path, monkeypatch):
    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: not opened.append(url.fileName()))
    (run / "report.pdf").write_text("signed")
    view = reviewing(hands, run)
    hands.click("Open the PDF")
    assert opened == ["report.pdf"]
    hands.pick(view.findings.points, 4)
    hands.type(view.findings.reason, "Door", enter=True)
    hands.wait(lambda: view.has_unsaved_work)
    hands.click("Open the PDF")
    assert "does not show them" in hands.question()
    hands.click("Cancel")

    hands.window.units.setCurrentText("US units")
    (target := tmp_path / "scans.csv").write_text("mine")
    hands.click("Export the scans")
    hands.choose_file(target)
    assert target.read_text() == "mine"
    hands.click("Replace it")
    hands.wait(lambda: "✔ Wrote" in view.message.text())
    inlet = pd.read_csv(target).filter(regex="^t_in").iloc[:, 0]
    assert inlet.max() == pytest.approx(1.8 * data_of(analyse(run)).rows["t_in"].max() + 32)


def test_a_result_is_compared_and_given_its_year(hands, run, tmp_path):
    view = reviewing(hands, run)
    page, fit = view.comparison, view.findings.result.steady_state
    view.tabs.setCurrentIndex(2)
    hands.type(page.other, str(sheet := tmp_path / "sheet.toml"), enter=True)
    hands.wait(lambda: page.message.text().startswith("✖"))
    assert "sheet.toml" in page.message.text()
    sheet.write_text('name = "<b>Rival"\narea = "2 m^2"\neta0 = 0.9\na1 = "3 W/(m^2*K)"\n')
    hands.press(page.start)
    hands.wait(lambda: page.picture.png)
    assert "<b>Rival" in page.sheet.toPlainText()
    assert f"{0.9 - fit.eta0.value:.3f}" in page.sheet.toPlainText()

    page = view.year
    view.tabs.setCurrentIndex(3)
    hands.type(page.weather, str(GREENSBORO))
    hands.type(page.temperatures, "45,5")
    hands.click("Calculate")
    assert "'45,5' is not a number" in page.message.text()
    hands.type(page.temperatures, "50")
    hands.type(page.tilt, "20")
    hands.type(page.azimuth, "150")
    page.sky.setCurrentText("Perez")
    view.comparison.take(view.findings.result, is_revision=False)  # which saves a second figure
    hands.window.units.setCurrentText("US units")
    assert page.temperatures.text() == "122"
    hands.click("Calculate")
    hands.wait(lambda: page.picture.png)
    options = "--tilt", 20, "--azimuth", 150, "--temperature", 50, "--sky-model", "perez"
    (year,) = heliorig("yield", run, "--weather", GREENSBORO, *options, "--json").json["yields"]
    assert f"{year['kwh_per_m2'] * 0.316998:.1f}" in page.sheet.toPlainText()

    view.tabs.setCurrentIndex(0)
    hands.pick(view.findings.points, 4)
    hands.type(view.findings.reason, "Door", enter=True)
    hands.wait(lambda: view.has_unsaved_work)
    assert f"{year['kwh_per_m2'] * 0.316998:.1f}" not in page.sheet.toPlainText()
    hands.wait(lambda: page.picture.png)


def test_a_long_text_in_a_table_is_wrapped_and_not_cut(qtbot):
    qtbot.addWidget(table := Table(["Result", "Doubts"], wide=1))
    table.fill([("a1", "few"), ("a2", "a doubt of many words; " * 4)])
    table.resize(250, 300)
    table.show()
    qtbot.waitUntil(lambda: table.rowHeight(1) > 2 * table.rowHeight(0))


@pytest.mark.parametrize(
    ("swing", "expected"),
    [
        (0.05, "Conditions are steady. Holding for 18 more minutes."),
        (0.5, "Waiting for steady conditions. Not yet met: Inlet steady."),
    ],
)
def test_conditions_are_called_steady_only_when_they_are(swing, expected):
    hold = Criterion("hold", 1050, 0, "s", "span")
    criteria = [
        Judged(hold, 0),
        Judged(Criterion("t_in steady", swing, 0.1, "K", "band", "t_in"), 0),
    ]
    status = Status("step", 0, 1, str(hold), 0, {}, criteria=criteria)
    assert waiting_sentence(status, Units.SI) == expected


def test_the_tables_and_checks_of_a_result_are_shown(hands, run):
    view = reviewing(hands, run)
    hands.window.units.setCurrentText("US units")
    for page in (view.details, view.conformity):
        assert "Btu" in page.toPlainText()
        assert "W/m²" not in page.toPlainText()
    assert "ft²" in view.message.text()


def test_the_table_of_k_is_among_the_details():
    t_in, angle = np.r_[np.repeat([20, 40, 60], 2), 20, 20], np.r_[[0] * 6, 45, 60]
    k = 1 - 0.1 * (1 / np.cos(np.radians(angle)) - 1)
    power = 2 * (0.75 * 900 * k - 4 * (t_in - 20)) + np.tile([0.01, -0.01], 4)
    rows = {"t_in": t_in, "power": power, "t_amb": 20, "irradiance": 900, "mass_flow": 0.04}
    result = analyse(pd.DataFrame(rows | {"incidence": angle}), setup=tomllib.loads(SUBJECT))
    table = next(block for block in details_of(result, Units.SI) if block.kind == "table")
    _, at, value, _ = table.rows[-1]
    assert (at, float(value.split()[0])) == ("60.0°", pytest.approx(0.9, abs=0.001))


def test_a_quasi_dynamic_analysis_takes_no_period_as_a_point(hands, tmp_path):
    log, setup = write_log(tmp_path, "elapsed")
    setup.write_text('analysis.method = "quasi-dynamic"\n' + setup.read_text())
    view = reviewing(hands, log, setup)
    add(hands, view, 3000, 4000)
    assert "forms its own intervals" in view.message.text()


def test_the_code_in_a_stopped_run_is_not_run_to_list_its_steps(hands, tmp_path):
    mark = tmp_path / "ran"
    own = f"def own(run):\n    open({str(mark)!r}, 'w').close()\n    with run.step('own'):\n"
    (tmp_path / "own.py").write_text(f"{own}        run.hold(9)")
    test = write_test(tmp_path, ONE_POINT, '[[procedures]]\nfile = "own.py"\nfunction = "own"')
    simulate(load_job(test), tmp_path / "run", "off pump at 1 min")
    mark.unlink()
    window = hands.open(tmp_path / "run")
    hands.wait(lambda: window.run_view.steps.rows and not window.run._planner.is_busy)
    assert [row[0] for row in window.run_view.steps.rows] == ["■ stopped"]
    assert not mark.exists()
