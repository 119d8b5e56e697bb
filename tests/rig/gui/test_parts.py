"""The window's parts that need no run."""

import numpy as np
import pandas as pd
import pytest

from analysis.base.display_units import Units
from rig.config.job import TEMPLATES
from rig.gui.forms import Form
from rig.gui.run.manual import ManualPanel, Setting
from rig.gui.start.choice import Choice, levels_of
from rig.gui.start.levels import LEVELS
from rig.gui.traces import Traces
from rig.remote.messages import RunState
from tests.harness.jobs import ONE_POINT, load_job, write_test


@pytest.mark.parametrize("seed", range(5))
def test_an_outline_keeps_the_newest_rows_and_loses_no_spike(seed):
    rng = np.random.default_rng(seed)
    rows = pd.DataFrame({"time": np.arange(30_000.0), "a": rng.standard_cauchy(30_000)})
    rows.loc[rng.integers(0, 29_000, 300), "a"] = np.nan
    traces = Traces(["a"], 5000)
    for part in np.array_split(rows.index, rng.integers(2, 200)):
        traces.extend(rows.loc[part], epoch=0)
    assert traces.span[0] <= 25_000
    assert traces.span[1] == 29_999
    _, values, _ = traces.outline(25_001, 29_999, 100)
    kept = rows["a"][25_000:].astype(np.float32)
    assert (np.nanmin(values["a"]), np.nanmax(values["a"])) == (kept.min(), kept.max())
    assert values["a"].size <= 202


@pytest.mark.parametrize("bins", [10, 10_000])
def test_no_line_is_drawn_across_a_break(bins):
    traces = Traces(["a"], 5000)
    traces.extend(pd.DataFrame({"time": np.r_[0:500, 4000:4500], "a": 1.0}), epoch=0)
    time, _, joined = traces.outline(0, 4500, bins)
    assert (time[~joined] < 1000).tolist() == [True, False]


def test_a_manual_setting_is_typed_in_the_shown_unit_and_keeps_its_digits(qtbot):
    setting = Setting("Bath", "°C", dict.fromkeys(Units, 1))
    setting.put(23.456, Units.US)
    assert setting.si == 23.456
    setting.box.setValue(212)
    assert setting.si == pytest.approx(100)


def edited(qtbot, test, entries):
    qtbot.addWidget(form := Form(LEVELS))
    form.load(levels_of(test))
    for path, text in entries.items():
        form.editors[path].setText(text)
    return Choice(TEMPLATES / "simulated-rig.toml", test, form.document(), speed=1.0)


def test_an_edit_changes_only_what_was_edited(qtbot, tmp_path):
    (tmp_path / "own.py").write_text(
        "def own(run):\n    with run.step('own'):\n        run.hold(9)"
    )
    test = write_test(tmp_path, ONE_POINT, '[[procedures]]\nfile = "own.py"\nfunction = "own"')
    test.write_text('programme = "ashrae93"\n' + test.read_text())
    before = test.read_text()
    choice = edited(qtbot, test, {"collector.name": 'New "one"'})
    saved = choice.command(tmp_path / "elsewhere" / "run")[1]
    assert load_job(saved).programme.steps == load_job(test).programme.steps
    assert load_job(saved).test.specification.collector.name == 'New "one"'
    assert test.read_text() == before


@pytest.mark.parametrize(
    ("path", "text"),
    [
        ("tests.incidence.angles", "41,5"),
        ("tests.steady_state.inlet", "45,5 degC"),
        ("tests.steady_state.inlet", "45, 65 degC"),
        ("tests.steady_state.points", "1.5"),
        ("collector.area", "2"),
    ],
)
def test_a_doubtful_level_is_refused_by_name(qtbot, path, text):
    with pytest.raises(ValueError, match=path):
        edited(qtbot, TEMPLATES / "demo.toml", {path: text}).job()


def test_manual_control_of_an_air_rig_names_its_blower_and_heater(qtbot):
    qtbot.addWidget(panel := ManualPanel())
    assert panel.pump.switch.text() == "Pump on, at"
    panel.start_from(RunState("", 0, 0, None, (), False, 0.07, 0, 0, "", False, None, True), None)
    assert panel.pump.switch.text() == "Blower on, at"
    assert panel.bath.switch.text().startswith("Heater")
    assert "heater need the blower" in panel.hint.text()
