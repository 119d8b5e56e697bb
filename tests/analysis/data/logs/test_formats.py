"""Each logger's file gives the clean log's readings, in the units that it states itself."""

import gzip
import io
from datetime import UTC, datetime
from functools import partial
from zoneinfo import ZoneInfo

import openpyxl
import pytest

from analysis import InputError, inspect_log, read_log
from tests.analysis.data.logs import writers
from tests.analysis.data.logs.writers import NAMES

CHANNELS = ("t_in", "t_out", "t_amb", "irradiance", "mass_flow", "wind")
LOCAL, IN_UTC, EAST = (
    "2024-06-14T10:00:00",
    "2024-06-14T10:00:00+00:00",
    "2024-06-14T10:00:00+02:00",
)
BENCHLINK = [f"{101 + n} <{name}>" for n, name in enumerate(NAMES)]
FILES = {  # the format, its writer, the time's column, the other columns, and the start
    "delimited": (writers.delimited, '"Time"', NAMES, LOCAL),
    "delimited gzip": (writers.packed(writers.delimited), '"Time"', NAMES, LOCAL),
    "toa5": (writers.toa5, '"TIMESTAMP"', NAMES, LOCAL),
    "hobo": (writers.hoboware, '"Date Time"', NAMES, EAST),
    "hobo mobile": (writers.hobomobile, '"Date Time, GMT +0200"', NAMES, EAST),
    "benchlink": (writers.benchlink, '"Time"', BENCHLINK, LOCAL),
    "benchlink tabs": (partial(writers.benchlink, separator="\t"), "2", BENCHLINK, LOCAL),
    "yokogawa": (writers.yokogawa, '"Time"', [f"000{n}" for n in range(1, 7)], LOCAL),
    "yokogawa by tag": (writers.yokogawa, "1", NAMES, LOCAL),
    "picolog": (writers.picolog, '"Time"', [f"{name} Ave." for name in NAMES], None),
    "kickstart": (writers.kickstart, '"Time (s)", unit = "s"', NAMES, None),
    "lvm": (partial(writers.lvm, decimal=","), '"X_Value"', NAMES, LOCAL),
    "lvm commas": (partial(writers.lvm, x_columns="One", separator=","), "1", NAMES, LOCAL),
    "lvm one axis": (partial(writers.lvm, x_columns="One", runs_on=True), "1", NAMES, LOCAL),
    "lvm X for each": (partial(writers.lvm, x_columns="Multi"), '"X_Value"', NAMES, LOCAL),
    "tdms": (writers.tdms, '"Time"', NAMES, IN_UTC),
    "tdms time channel": (partial(writers.tdms, waveform=False), '"Time"', NAMES, IN_UTC),
    "parquet": (writers.parquet, '"Time"', NAMES, LOCAL),
    "parquet gzip": (writers.packed(writers.parquet), '"Time"', NAMES, LOCAL),
    "xlsx": (writers.xlsx, '"Time"', NAMES, LOCAL),
}


def save(log, content, time='"Time"', names=NAMES, more="", name="log.txt"):
    """Write the file under a name that tells nothing, with a setup that gives no unit."""
    columns = (f'{c} = {{ column = "{n}" }}\n' for c, n in zip(CHANNELS, names, strict=True))
    log.setup = log.setup.partition("[channels]")[0] + "[channels]\n" + "".join(columns)
    log.setup += f"time = {{ column = {time} }}\n{more}"
    return log.save(content, name)[0]


def read(log, *paths):
    return read_log(*paths, setup=log.folder / "setup.toml")


@pytest.mark.parametrize("form", FILES)
def test_a_format_gives_the_clean_readings(log, form):
    writer, time, names, start = FILES[form]
    clean = read(log, log.save()[0])
    rows = read(log, save(log, writer(log.rows[1:]), time, names))
    assert rows.drop(columns="time").equals(clean.drop(columns="time"))
    assert rows.attrs == {"utc": start in (IN_UTC, EAST), "warnings": []}
    first = datetime.fromisoformat(start or "1970-01-01")
    first = first.replace(tzinfo=first.tzinfo or UTC).timestamp()
    assert rows["time"].tolist() == [first + 60 * n for n in range(90)]


@pytest.mark.parametrize("form", FILES)
def test_a_format_is_described(log, form):
    writer, _, _, start = FILES[form]
    found = inspect_log(save(log, writer(log.rows[1:]))).to_dict()
    assert (found["format"], found["start"], found["warnings"]) == (form.split()[0], start, [])
    assert found["rows"] == 90 + (form == "hobo")  # its event
    (flow,) = (column for column in found["columns"] if column["unit"] == "kg/h")
    assert (flow["first"], flow["missing"]) == (144, form == "hobo")


@pytest.mark.parametrize("form", FILES)
@pytest.mark.parametrize("share", [0.02, 0.3, 0.8])
def test_a_cut_off_file_gives_true_readings_or_a_message(log, form, share):
    writer, time, names, _ = FILES[form]
    clean, content = read(log, log.save()[0]), writer(log.rows[1:])
    path = save(log, content[: int(share * len(content))], time, names)
    try:
        power = read(log, path)["power"].dropna()
        answered = power.equals(clean["power"][power.index])
    except InputError as error:
        answered = str(log.folder) in str(error)
    assert answered


@pytest.mark.parametrize("writer", [writers.hoboware, writers.tdms, writers.lvm, writers.parquet])
def test_a_unit_that_contradicts_the_file_is_reported(log, writer):
    save(log, b"", time='"Date Time"' if writer is writers.hoboware else "1")
    log.edit('"wind" }', '"wind", unit = "mph" }')
    rows = read(log, log.save(writer(log.rows[1:]))[0])
    assert rows["wind"][0] == pytest.approx(3.1 * 0.44704)
    assert "is labelled m/s, but was read in mph" in rows.attrs["warnings"][0]


def test_a_signal_that_is_not_scaled_is_reported(log):
    path = save(log, writers.toa5(log.rows[1:]).replace(b"W/m^2", b"mV"), "1")
    with pytest.raises(InputError, match=r"'G' is in mV, so in channels\.irradiance: add the unit"):
        read(log, path)
    log.edit('"G" }', '"G", unit = "W/m^2" }')
    log.save()
    assert "is labelled mV" in read(log, path).attrs["warnings"][0]


@pytest.mark.parametrize(
    ("content", "key"),
    [
        (lambda rows: writers.xlsx(rows, sheets=("East", "West")), "sheet"),
        (lambda rows: writers.tdms(rows, groups=("East", "West")), "group"),
    ],
)
def test_one_of_several_parts_must_be_named(log, content, key):
    content = content(log.rows[1:])
    path = save(log, content)
    assert f"Choose 'West' with --{key}" in inspect_log(path).warnings[0]
    with pytest.raises(InputError, match=f'{key} = "East" or {key} = "West"'):
        read(log, path)
    with pytest.raises(InputError, match=f"no {key} 'Wets' with data; did you mean 'West'"):
        read(log, save(log, content, more=f'[file]\n{key} = "Wets"'))
    assert len(read(log, save(log, content, more=f'[file]\n{key} = "West"'))) == 90


def test_channels_at_different_rates_are_not_paired(log):
    as_tdms = writers.tdms(log.rows[1:], paces=(60.0,) * 5 + (30.0,))
    as_lvm = writers.lvm(log.rows[1:]).replace(b"60.0\r\n***", b"30.0\r\n***")
    for content in (as_tdms, as_lvm):
        with pytest.raises(InputError, match="not sampled at the same times"):
            read(log, save(log, content, "1"))


@pytest.mark.parametrize(
    ("writer", "time", "old", "new"),
    [
        (writers.lvm, "1", b"inlet\toutlet", b"outlet\tinlet"),
        (writers.toa5, "1", b"Deg C", b"Deg F"),
        (writers.hoboware, "2", b"GMT+02:00", b"GMT+01:00"),
    ],
)
def test_an_appended_run_with_another_header_is_refused(log, writer, time, old, new):
    first, second = writer(log.rows[1:46]), writer(log.rows[46:])
    assert len(read(log, save(log, first + second, time))) == 90
    with pytest.raises(InputError, match="a later header has"):
        read(log, save(log, first + second.replace(old, new), time))


def test_each_file_keeps_its_own_offset(log):
    winter = [
        (f"{time[:11]}{int(time[11:13]) - 1:02}{time[13:]}", *r) for time, *r in log.rows[46:]
    ]
    paths = [
        save(log, writers.hoboware(rows, offset), '"Date Time", timezone = "Etc/GMT-2"', name=name)
        for rows, offset, name in ((winter, "+01:00", "b"), (log.rows[1:46], "+02:00", "a"))
    ]
    rows = read(log, *paths)
    assert set(rows["time"].diff().dropna()) == {60}
    assert rows.attrs["warnings"] == [
        f"{paths[0]}: its times are in UTC+01:00 as it says, and not in Etc/GMT-2."
    ]


def test_a_workbook_keeps_three_decimals_among_text_with_commas(log):
    log.change("wind", lambda _: "3.125")
    path = save(log, writers.xlsx(log.rows[1:]), more='[file]\ndecimal = ","')
    assert set(read(log, path)["wind"]) == {3.125}


def test_a_folder_of_mixed_formats_with_notes(log, analyse_command):
    clean, rows, folder = log.analyse(), log.rows[1:], log.folder / "logs"
    (folder / "June").mkdir(parents=True)
    save(log, gzip.compress(writers.delimited(rows[50:])), name="logs/a.gz")
    save(log, writers.parquet(rows[:60]), name="logs/June/b")
    (folder / "notes.txt").write_text("The pump was replaced.\n")
    before = set(folder.rglob("*"))
    result = analyse_command(folder, "--setup", log.folder / "setup.toml").json
    assert result["steady_state"] == clean["steady_state"]
    assert result["energy_kwh"] == clean["energy_kwh"]
    assert result["warnings"][0].startswith(f"Passed over {folder / 'notes.txt'}")
    assert set(folder.rglob("*")) == before


def test_a_folder_with_no_log(log):
    save(log, b"Nothing was logged.\n")
    with pytest.raises(
        InputError, match=r"holds no log that fits the setup\.\n.*log\.txt: no rows of numbers"
    ):
        read(log, log.folder)


@pytest.mark.parametrize("start", ["2024-03-31T00:30Z", "2024-10-27T00:30Z"])
def test_segments_that_start_on_both_sides_of_a_clock_change(log, start):
    times = [datetime.fromisoformat(start).timestamp() + 60 * n for n in range(90)]
    for row, time in zip(log.rows[1:], times, strict=True):
        row[0] = f"{datetime.fromtimestamp(time, ZoneInfo('Europe/Vienna')):%Y-%m-%d %H:%M:%S}"
    path = save(log, writers.lvm(log.rows[1:]), '1, timezone = "Europe/Vienna"')
    assert read(log, path)["time"].tolist() == times


def test_a_sheet_counts_columns_from_a_and_may_hold_remarks(log):
    book = openpyxl.load_workbook(io.BytesIO(writers.xlsx(log.rows[1:])))
    book["Data"].insert_cols(1, 2)
    book["Data"]["J20"] = "pump 2 on"
    path = save(log, b"", time="3", name="log.xlsx")
    book.save(path)
    assert read(log, path)["t_in"].tolist() == [float(row[1]) for row in log.rows[1:]]
