"""A DataFrame and a dict do what a file and a setup do."""

import tomllib

import numpy as np
import pandas as pd
import pytest

from heliorig import InputError, analyse, read_log
from tests.analysis.methods.steady_state.foreign import Log, rating, warned, write
from tests.analysis.methods.steady_state.specimens import LIGHT

SETUP = {"collector": {"area": f"{LIGHT.area} m^2"}, "fluid": {"name": "water"}}
START = pd.Timestamp("2024-06-21 08:00", tz="Europe/Vienna")


@pytest.fixture
def points():
    return pd.DataFrame(rating(LIGHT))


@pytest.fixture(scope="module")
def log():
    return Log(LIGHT).curve().rows(seed=1)


def line_of(*frames, **sections):
    line = analyse(*frames, setup=SETUP | sections).steady_state
    return pytest.approx([line.fr_ta.value, line.fr_ul.value])


def test_it_gives_the_files_result_and_is_left_as_it_was(points, tmp_path):
    table, setup = write(tmp_path, LIGHT, points)
    document, before = tomllib.loads(setup.read_text()), points.copy()
    expected = analyse(table, setup=setup).steady_state.fr_ul.value
    assert expected == pytest.approx(LIGHT.fr_ul())
    unmapped = {key: value for key, value in document.items() if key != "channels"}
    for data, keys in [(table, document), (points, setup), (points, document), (points, unmapped)]:
        assert analyse(data, setup=keys).steady_state.fr_ul.value == pytest.approx(expected)
    pd.testing.assert_frame_equal(points, before)
    assert document == tomllib.loads(setup.read_text())


@pytest.mark.parametrize(
    "form",
    [
        lambda frame: frame.rename(columns=str.upper),
        lambda frame: frame.astype(object),
        lambda frame: frame.astype(str),
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.convert_dtypes(dtype_backend="pyarrow"),
        lambda frame: frame.set_index("t_in"),
        lambda frame: frame.set_axis([7] * len(frame)),
        lambda frame: frame.sample(frac=1, random_state=1),
        lambda frame: frame.assign(note="clean", efficiency=0.1),
    ],
)
def test_its_form_changes_nothing(points, form):
    assert line_of(form(points)).expected == line_of(points)


def test_other_units_and_names(points):
    fahrenheit = points.assign(t_in=points["t_in"] * 1.8 + 32)
    fahrenheit.attrs["units"] = {"t_in": "degF"}
    assert line_of(fahrenheit).expected == line_of(points)
    units = {"t_in": "degC", "t_out": "degC", "t_amb": "degC", "irradiance": "W/m^2"}
    channels = {name: {"column": f"My {name}", "unit": unit} for name, unit in units.items()}
    channels["mass_flow"] = {"column": "My mass_flow", "unit": "kg/s"}
    assert line_of(points.add_prefix("My "), channels=channels).expected == line_of(points)


@pytest.mark.parametrize("as_index", [False, True])
@pytest.mark.parametrize("start", [START, START.tz_localize(None), pd.Timedelta(0)])
def test_times_of_any_type_make_a_log(log, start, as_index):
    timed = log.assign(time=start + pd.to_timedelta(log["time"], unit="s"))
    timed = timed.set_index("time").rename_axis(None) if as_index else timed
    assert line_of(timed).expected == line_of(log)


def test_a_zone_is_kept_and_parts_are_joined(log):
    timed = log.assign(time=START + pd.to_timedelta(log["time"], unit="s"))
    assert read_log(timed, setup=SETUP)["time"].iloc[0] == START.timestamp()
    assert line_of(timed[500:], timed[:500]).expected == line_of(log)


def test_it_gets_the_checks_that_a_file_gets(points):
    points.loc[3, "t_out"], points.loc[5, "irradiance"] = np.nan, 9999
    result = analyse(points.assign(wnd=2.0), setup=SETUP)
    assert np.flatnonzero(~result.points["used"]).tolist() == [3, 5]
    assert warned(result, "not read", "'wnd'")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda frame: analyse(frame), "collector"),
        (lambda frame: analyse(frame, SETUP), "setup="),
        (lambda frame: analyse(frame.to_numpy(), setup=SETUP), "cannot be analysed"),
        (lambda frame: analyse(frame.add_prefix("x"), setup=SETUP), "no column t_amb"),
        (lambda frame: analyse(frame.drop(columns="mass_flow"), setup=SETUP), "mass_flow"),
        (lambda frame: analyse(frame[:0], setup=SETUP), "no data"),
        (lambda frame: analyse(frame, setup=SETUP | {"collector": {"area": 2}}), "unit"),
        (lambda frame: analyse(frame + 273.15, setup=SETUP), "cannot be"),
    ],
)
def test_a_mistake_is_named(points, call, message):
    with pytest.raises(InputError, match=message):
        call(points)
