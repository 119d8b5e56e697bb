"""Tests run from the window, each in a process of its own."""

import json
import tomllib

import pytest

from analysis import analyse
from analysis.data.record.reader import read_record
from tests.harness.jobs import ONE_POINT, example_rig, load_job, simulate, write_test
from tests.harness.processes import eventually, scan_times, served, started


def logged(window):
    return [row[1] for row in window.run_view.log.rows]


def test_a_whole_simulated_test(hands, tmp_path):
    window = hands.open()
    start, view, run = window.start_view, window.run_view, tmp_path / "my run"
    fields = start.form.editors
    for test in ("incidence", "transient", "flow_effect", "flux_independence"):
        fields[f"tests.{test}"].click()
    for test in ("steady_state", "boosters"):
        hands.type(fields[f"tests.{test}.irradiance"], "")
    hands.type(fields["tests.boosters.inlet"], "30 degC")
    hands.type(fields["tests.steady_state.inlet"], "25 degC, 45 degC, 650 degC")
    assert not start.start.isEnabled()
    hands.wait(lambda: "limits.fluid_temperature" in start.verdict.text())
    hands.type(fields["tests.steady_state.inlet"], "25 degC, 45 degC, 65 degC")
    hands.click("Check the instruments")
    assert "6 steps, 5 points" in start.verdict.text()
    hands.wait(lambda: "The rig is ready" in start.health.text())
    hands.type(start.folder, str(run))
    hands.click("Start the test")

    hands.sees_state("Step 1 of 6: zero check")
    hands.wait(
        lambda: view.criteria.rows and view.readings.tiles["t_in"].quality.text() == "✔ good"
    )
    assert ("✔", "Inlet steady") in [row[:2] for row in view.criteria.rows]
    assert not start.start.isEnabled()
    assert not hands.questions()  # its own test needs none
    hands.click("Pause")
    hands.sees_state("Paused")
    hands.type(view.note, "Wiped the <b>dome</b>", enter=True)
    hands.wait(lambda: view.log.rows[-1][2] == "Wiped the <b>dome</b>")
    view.speed.setCurrentText("As fast as possible")
    view.speed.activated.emit(0)
    hands.click("Resume")

    hands.wait(lambda: window.banner.request.text == "Fit the mirrors.")
    assert window.windowTitle().startswith("ACTION NEEDED")
    hands.wait(lambda: view.fit.text().startswith("4 points. FR(τα) = 0.5"))
    assert "±" not in view.fit.text()
    assert len(view.curve.groups["Efficiency test"].data) == 3
    assert view.curve.line.yData[0] > view.curve.line.yData[-1]
    hands.click("It is done")
    hands.sees_state("Finished")
    assert {"paused", "resumed", "request", "answer", "finished"} <= set(logged(window))
    assert not window.banner.headline
    assert not window.stop.isEnabled()

    hands.wait((run / "truth.json").exists)
    result = json.loads((run / "result.json").read_text())
    assert [round(point["t_in"]) for point in result["points"][1:]] == [25, 45, 65, 30]
    hands.wait(lambda: "±" in view.fit.text())
    shown, signed = window.run.result.steady_state.fr_ul, result["steady_state"]["fr_ul"]
    assert (shown.value, shown.u95) == pytest.approx((signed["value"], signed["u95"]), rel=1e-12)
    assert "incidence" not in tomllib.loads((tmp_path / "my run.toml").read_text("utf-8"))["tests"]


def test_manual_control_a_stop_and_a_trip_on_instruments_in_real_time(hands, tmp_path):
    with served("--speed", 20) as rig:
        window = hands.open()
        start, view = window.start_view, window.run_view
        start.source.setCurrentIndex(start.source.findData("real"))
        hands.type(start.rig, str(rig.file))
        start.test.setText(str(write_test(tmp_path, ONE_POINT)))
        hands.type(start.folder, str(tmp_path / "run"))
        hands.click("Start under manual control")
        hands.sees_state("Manual control")
        assert rig.is_safe()
        view.manual.light.switch.click()
        hands.click("Apply")
        hands.wait(lambda: "pump cannot be stopped" in window.banner.notice.text)
        view.manual.pump.switch.click()
        hands.click("Apply")
        hands.wait(rig.is_lit)

        window.tabs.setCurrentIndex(2)
        hands.click("STOP")
        hands.sees_state("Stopped")
        assert rig.is_safe()
        assert "Lamps and heat are off" in view.detail.text()
        assert not window.banner.headline
        assert view.readings.tiles["t_in"].quality.text() == "✔ good"

        hands.click("Resume")
        hands.wait(rig.is_lit)
        rig.tell("fault open t_amb")
        hands.wait(lambda: "t_amb (overload)" in window.banner.alarm.text)
        hands.wait(lambda: view.readings.tiles["t_amb"].quality.text() == "✖ OVERLOAD")
        rig.tell("fault stalled pump for 60 s")
        hands.wait(lambda: "Interlock: no flow" in window.banner.alarm.text)
        assert rig.is_safe()
        assert window.windowTitle().startswith("ALARM")

        window.close()
        window = hands.open()  # in the morning
        hands.wait(lambda: "Interlock: no flow" in window.banner.alarm.text)
        hands.click("Acknowledge")
        assert not window.banner.alarm.isVisible()
        window.tabs.setCurrentIndex(1)
        hands.click("Resume")
        hands.wait(lambda: "t_amb: its reading is bad" in window.banner.notice.text)
        assert not window.banner.alarm.isVisible()


def test_a_run_from_the_command_line_outlives_its_windows(hands, tmp_path):
    run, test = tmp_path / "run", write_test(tmp_path)
    with served("--speed", 20) as rig, started("run", test, "--rig", rig.file, "--out", run) as cli:
        with started("gui") as other:
            window = hands.open()
            hands.click("Attach to this test")
            hands.sees_state("Step 1 of 7")
            other.kill()
        window.close()
        scans = len(scan_times(run))
        eventually(lambda: len(scan_times(run)) > scans + 2)

        window = hands.open()
        hands.click("Attach to this test")
        hands.sees_state("Step 1 of 7")
        hands.click("Skip")
        assert "Skip 'steady state, inlet ambient" in hands.question()
        hands.click("Skip it")
        hands.sees_state("Step 2 of 7")
        hands.pick(window.run_view.steps, 0)
        hands.click("Repeat")
        hands.click("Repeat it")
        hands.sees_state("Step 1 of 7")
        assert read_record(run).skipped == []

        hands.wait(rig.is_lit)
        cli.kill()
        hands.wait(lambda: "lamps switched off" in window.banner.alarm.text)
        assert f"{window.run.folder.name}: The test ended unexpectedly" in window.banner.alarm.text
        assert rig.state["lamp_voltage"] == 0


def test_a_stop_while_the_run_is_starting_lights_nothing(hands, tmp_path):
    window = hands.open()
    hands.type(window.start_view.folder, str(tmp_path / "run"))
    window.start_view.speed_box.setCurrentText("Real time")
    hands.click("Start the test")
    hands.click("STOP")
    hands.sees_state("Stopped")
    assert not read_record(tmp_path / "run").raw_scans()["lamp_voltage"].any()


@pytest.mark.parametrize("how", ["End the readings", "close"])
def test_the_cool_down_is_watched_and_annotated_after_a_stop(hands, tmp_path, how):
    window, run = hands.open(), tmp_path / "run"
    view = window.run_view
    window.start_view.test.setText(str(write_test(tmp_path, ONE_POINT)))
    hands.type(window.start_view.folder, str(run))
    hands.click("Start the test")
    hands.wait(lambda: window.run and window.run.latest.get("t_rise", 0) > 3)
    hands.click("STOP")
    hands.sees_state("Stopped: the readings go on")
    hands.wait(lambda: window.run.latest["t_rise"] < 2)
    assert view.readings.tiles["t_out"].quality.text() == "✔ good"
    assert window.run.latest["mass_flow"] > 0.01
    assert not window.stop.isEnabled()
    assert [row[0] for row in view.steps.rows] == ["■ stopped", ""]
    hands.type(view.note, "Smell of hot glycol", enter=True)
    hands.wait(lambda: view.log.rows[-1][2] == "Smell of hot glycol")

    window.close() if how == "close" else hands.click(how)
    hands.wait((run / "result.json").exists)
    assert read_record(run).last_time < 2 * 3600
    assert analyse(run).transient is None  # the light's going off was no test


def test_resuming_with_a_changed_file_offers_the_choice(hands, tmp_path):
    test, run = write_test(tmp_path, ONE_POINT), tmp_path / "run"
    simulate(load_job(test), run, "off pump at 1 min")
    test.write_text(test.read_text().replace("Test specimen", "Another"))
    steps = hands.open(run).run_view.steps
    hands.wait(lambda: [row[0] for row in steps.rows] == ["■ stopped", ""])
    hands.click("Resume")
    hands.wait(hands.questions)
    assert hands.question() == f"{test} changed since the run began."
    hands.wait(lambda: hands.window.run.record)
    hands.click("Go on as recorded")
    hands.sees_state("Finished")


def test_lamps_that_are_switched_by_hand_are_called_for_after_a_stop(hands, tmp_path):
    manual = 'lamps = { model = "manual", irradiance = "950 W/m^2", restrike = "0 s" }'
    rig = example_rig(tmp_path, "metal-halide", manual, ["lamps", "banks", "shutter"])
    test, run = write_test(tmp_path, ONE_POINT), tmp_path / "run"
    options = "--sim", "--window", "--speed", 600, "--fault", "stalled pump at 2 h"
    test.write_text(test.read_text() + '[settling]\nsoak = "9 h"')
    with started("run", test, "--rig", rig, "--out", run, *options):
        eventually(lambda: scan_times(run))
        banner = hands.open(run).banner
        for request in ("Switch the lamps off.", "cannot switch them off", "LAMPS OFF NOW"):
            hands.wait(lambda words=request: words in banner.request.text)
            if "NOW" in request:
                hands.wait(lambda: "DANGER" in banner.alarm.text)
            hands.click("It is done")
        hands.wait(lambda: "Lamps and heat are off" in read_record(run).events[-1].text)
