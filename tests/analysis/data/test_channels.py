"""One more row in the table of channels, or one more name in a user's file, is all it takes."""

import json

import pandas as pd
import pytest

from analysis.data.channels import CHANNELS, Channel
from analysis.data.record.reader import read_record
from heliorig import InputError, analyse, read_scans, write_result
from tests.analysis.methods.steady_state.foreign import Log, point, rating, warned
from tests.analysis.methods.steady_state.specimens import LIGHT
from tests.harness.jobs import ONE_POINT, load_job, quick_rig, simulate, write_test

pytestmark = pytest.mark.usefixtures("unrendered")

SETUP = {"collector": {"area": f"{LIGHT.area} m^2"}, "fluid": {"name": "water"}}
SUCTION = Channel("suction", "Suction of the fan", "Pa", 10, 1000)


def frame_of(rows, **units):
    frame = pd.DataFrame(rows)
    frame.attrs["units"] = units
    return frame


def test_a_new_row_reaches_the_record_the_points_and_the_exports(tmp_path, monkeypatch):
    monkeypatch.setitem(CHANNELS, "suction", SUCTION)
    wiring = 'channel = 115, sensor = "volts", gain = 0.1, unit = "hPa"'
    rig = quick_rig(tmp_path, f"channels.suction = {{ {wiring} }}")
    simulate(load_job(write_test(tmp_path, ONE_POINT), rig), run := tmp_path / "run")
    write_result(result := analyse(run), run)
    # The plant gives a sensor that it does not know the air's temperature, as a plain number.
    expected = result.points["t_amb"].tolist()
    for pressures in (
        [taken.means["suction"] for taken in read_record(run).points],
        read_scans(run)["suction"][-1:],
        result.points["suction"],
        pd.read_csv(run / "points.csv")["suction"],
    ):
        assert list(pressures) == pytest.approx(expected, abs=0.5)
    assert "Suction of the fan" in (run / "report.html").read_text(encoding="utf-8")


def test_a_new_row_converts_and_checks_a_logs_column(monkeypatch):
    monkeypatch.setitem(CHANNELS, "suction", SUCTION)
    table = frame_of(rating(LIGHT, suction=2), suction="hPa")
    table.loc[0, "suction"] = 0
    result = analyse(table, setup=SETUP)
    assert result.points["suction"][1:].tolist() == pytest.approx([200] * 15)
    assert warned(result, "suction of the fan has 1 impossible reading")


def test_a_users_own_channels_are_averaged_and_exported(tmp_path):
    rows = Log(LIGHT).hold(point(LIGHT)).rows()
    is_even = rows.index % 2 == 0
    rows = rows.assign(dp=2 + is_even, t_glass=104.0, vane=1 + 358 * is_even)
    result = analyse(frame_of(rows, dp="kPa", t_glass="degF", vane="deg"), setup=SETUP)
    write_result(result, tmp_path)
    document = json.loads((tmp_path / "result.json").read_bytes())
    assert document["channel_units"] == {"dp": "kPa", "t_glass": "degC", "vane": "deg"}
    for means in (document["points"][0], pd.read_csv(tmp_path / "points.csv").iloc[0]):
        assert (means["dp"], means["t_glass"]) == pytest.approx((2.5, 40), abs=0.02)
        assert abs(means["vane"] - 180) == pytest.approx(180, abs=0.05)
    assert "kPa" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_gap_in_one_costs_no_point():
    table = frame_of(rating(LIGHT, dp=2.0))
    table.loc[::2, "dp"] = None
    assert analyse(table, setup=SETUP).points["used"].all()


@pytest.mark.parametrize(("name", "message"), [("wnd", "wind"), ("residual", "residual")])
def test_a_slip_or_a_name_that_is_taken_is_refused(name, message):
    table = frame_of(rating(LIGHT, spare=1))
    units = {"irradiance": "W/m^2", "mass_flow": "kg/s"}
    names = "t_in", "t_out", "t_amb", *units
    channels = {one: {"column": one, "unit": units.get(one, "degC")} for one in names}
    with pytest.raises(InputError, match=message):
        analyse(table, setup=SETUP | {"channels": channels | {name: {"column": "spare"}}})
