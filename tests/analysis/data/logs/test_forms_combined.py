"""Forms of time and of rows, alone and mixed at random, against the clean log."""

import random
import re
from datetime import datetime, timedelta

import numpy as np
import pytest
import xlsxwriter

from heliorig import InputError, analyse, draft_setup, inspect_log, read_log

NAMES = ["Tin", "Tout", "Tamb", "G", "Flow"]
UNITS = {"t_in": "degC", "t_out": "degC", "t_amb": "degC", "irradiance": "W/m^2"}
UNITS["mass_flow"] = "kg/h"
SETUP = {"collector": {"area": "2 m^2"}, "fluid": {"name": "water"}}
ROWS, START = 90, datetime(2023, 12, 31, 23, 30)


def readings(rows=ROWS):
    noise = np.random.default_rng(0).normal(0, [0.1, 0.1, 0.1, 2, 1], (rows, 5))
    return (np.array([40, 47, 22, 900, 144]) + noise).round(2)


def setup_with(time, keys=NAMES, **sections):
    channels = {n: {"column": k, "unit": u} for (n, u), k in zip(UNITS.items(), keys, strict=True)}
    return SETUP | {"channels": channels | ({"time": time} if time else {}), **sections}


def at_hour_24(form):
    """Write midnight as the end of the day before."""

    def written(moment, _):
        if moment.time() != datetime.min.time():
            return [f"{moment:{part}}" for part in form]
        return [f"{moment - timedelta(days=1):{part.replace('%H', '24')}}" for part in form]

    return written


def plain(*form):
    # Field by field, since strftime on Windows takes no character from outside the code page.
    return lambda moment, _: [re.sub("%.", lambda f: f"{moment:{f[0]}}", part) for part in form]


def as_numbers(written):
    return lambda *time: [str(int(cell)) for cell in written(*time)]


def date_where_it_changes(moment, before):
    is_new = before is None or before.date() != moment.date()
    return [f"{moment:%d.%m.%Y}" * is_new, f"{moment:%H:%M:%S}"]


def in_fields(form, names):
    return {"columns": names, "format": form}


ONE, TWO = {"column": "Time"}, {"column": "Time", "date": "Date"}
YMDHM, YJ = ["Year", "Month", "Day", "Hour", "Minute"], ["Year", "DOY", "hhmm"]
# Each has its names, the way to write a time, its keys in the setup, and whether it has a date.
TIMES = {
    "iso": (["Time"], plain("%Y-%m-%d %H:%M:%S"), ONE, True),
    "24:00": (["Time"], at_hour_24(["%Y-%m-%d %H:%M:%S"]), ONE, True),
    "day first, 24:00": (["Date", "Time"], at_hour_24(["%d/%m/%Y", "%H:%M"]), TWO, True),
    "am and pm": (["Time"], plain("%m/%d/%Y %I:%M:%S %p"), ONE, True),
    "a narrow space": (["Time"], plain("%m/%d/%Y\xa0%I:%M:%S\u202f%p"), ONE, True),
    "both full": (["Date", "Time"], plain(*["%Y-%m-%dT%H:%M:%S"] * 2), TWO, True),
    "date where it changes": (["Date", "Time"], date_where_it_changes, TWO, True),
    "the same in one column": (
        ["Time"],
        lambda *time: ["T".join(filter(None, date_where_it_changes(*time))).replace("T", " ")],
        ONE,
        True,
    ),
    "five fields": (
        YMDHM,
        as_numbers(plain("%Y", "%m", "%d", "%H", "%M")),
        in_fields("%Y %m %d %H %M", YMDHM),
        True,
    ),
    "hhmm": (YJ, as_numbers(at_hour_24(["%Y", "%j", "%H%M"])), in_fields("%Y %j %H%M", YJ), True),
    "time of day": (["Time"], plain("%H:%M"), ONE, False),
    "time of day, 24:00": (["Time"], at_hour_24(["%H:%M:%S"]), ONE, False),
    "time of day, pm": (["Time"], plain("%I:%M:%S %p"), ONE | {"format": "%I:%M:%S %p"}, False),
    "named unit": (
        ["Time(min)"],
        lambda moment, _: [f"{(moment - START) / timedelta(minutes=1):g}"],
        {"column": "Time(min)"},
        False,
    ),
}


def padded_signs(table, _):
    table[1:] = [[*row[:-5], *(f"+{cell:>8}" for cell in row[-5:])] for row in table[1:]]


def optional_note(table, rng):
    table[0].append("Note")
    for row in rng.sample(table[1:], rng.choice([0, 1, 80])):
        row.append("cloud")


def summaries(table, rng):
    table.insert(rng.randrange(5, 80), ["Mean 1", *table[3][1:]])
    table.append(["Average of all", *table[3][1:]])


def commented_row(table, rng):
    table.insert(rng.randrange(5, 80), [f"# {table[3][0]}", *table[3][1:]])


def trailing_separator(table, _):
    table[1:] = [[*row, ""] for row in table[1:]]


def header_behind_a_mark(table, _):
    table[0][0] = f"# {table[0][0]}"


def title(table, _):
    table[:0] = [["Roof rig"], []]


ROW_FORMS = (
    *(padded_signs, optional_note, summaries, commented_row),
    *(trailing_separator, header_behind_a_mark, title),
)


def written(path, time, forms=(), separator=",", end="\n", step=60, seed=0):
    names, write, *_ = TIMES[time]
    moments = [START + timedelta(seconds=step * n) for n in range(ROWS)]
    rows = zip(moments, [None, *moments], readings(), strict=False)
    table = [
        [*names, *NAMES],
        *([*write(t, last), *(f"{v:g}" for v in row)] for t, last, row in rows),
    ]
    for form in forms:
        form(table, random.Random(seed))
    path.write_text("\n".join(separator.join(row) for row in table) + end, encoding="utf-8")
    return path


def assert_clean(found, time, step=60):
    assert found[list(UNITS)].to_numpy() * [1, 1, 1, 1, 3600] == pytest.approx(readings())
    assert np.diff(found["time"]) == pytest.approx(step, abs=1e-3)
    if TIMES[time][-1]:
        assert found["time"][0] == (START - datetime(1970, 1, 1)).total_seconds()


@pytest.mark.parametrize("time", TIMES)
def test_each_form_of_time_is_read_and_drafted(tmp_path, time):
    path = written(tmp_path / "log.csv", time)
    assert_clean(read_log(path, setup=setup_with(TIMES[time][2])), time)
    draft = (
        draft_setup(inspect_log(path)).replace('# area = "?', 'area = "2').replace("# name", "name")
    )
    draft = draft.replace("# mass_flow", "mass_flow").replace('"?"', '"kg/h"')
    (tmp_path / "draft.toml").write_text(draft)
    assert_clean(read_log(path, setup=tmp_path / "draft.toml"), time)


@pytest.mark.parametrize("separator", ",\t ")
@pytest.mark.parametrize("form", ROW_FORMS)
def test_each_form_of_rows_is_read_and_inspected(tmp_path, form, separator):
    if separator == " " and form in (padded_signs, summaries):
        separator = ";"
    path = written(tmp_path / "log.txt", "iso", [form], separator)
    assert_clean(read_log(path, setup=setup_with(ONE)), "iso")
    found = inspect_log(path)
    assert ([column.name for column in found.columns][:6], found.rows) == (["Time", *NAMES], ROWS)


def test_any_mix_gives_the_clean_readings_or_a_message(tmp_path):
    refused = []
    for seed in range(300):
        rng = random.Random(seed)
        time, separator = rng.choice(list(TIMES)), rng.choice(",;\t| ")
        forms = [form for form in ROW_FORMS if rng.random() < 0.3]
        if separator == " ":  # which cannot hold an empty cell, or a label of two words
            forms = [form for form in forms if form not in (padded_signs, summaries)]
            time = "iso" if "change" in time or "one column" in time else time
        step = rng.choice([60, 30, 20]) if time in ("hhmm", "five fields", "iso") else 60
        path = written(tmp_path / "log", time, forms, separator, rng.choice(["", "\n"]), step, seed)
        try:
            found = read_log(path, setup=setup_with(TIMES[time][2]))
        except InputError as error:
            refused.append(f"{seed} {time} {separator!r} {[f.__name__ for f in forms]}: {error}")
        else:
            assert_clean(found, time, step)
    assert not refused


def simple(path, header, times, rows=None):
    rows = readings(len(times)) if rows is None else rows
    lines = (",".join(map(str, [time, *row])) for time, row in zip(times, rows, strict=True))
    path.write_text("\n".join([",".join([header, *NAMES]), *lines, ""]))
    return path


def test_milliseconds_in_a_column_of_their_own(tmp_path):
    counts = np.cumsum(np.tile([20, 330, 7], 30))
    times = [
        f"{START + timedelta(seconds=int(n) // 1000):%Y/%m/%d %H:%M:%S},{n % 1000}" for n in counts
    ]
    path = simple(tmp_path / "log.csv", "Time,ms", times)
    time = in_fields("%Y/%m/%d %H:%M:%S %f", ["Time", "ms"])
    assert f'format = "{time["format"]}"' in draft_setup(inspect_log(path))
    found = read_log(path, setup=setup_with(time))
    assert np.diff(found["time"]) == pytest.approx(np.diff(counts) / 1000, abs=1e-5)


@pytest.mark.parametrize(
    ("times", "keys", "cause"),
    [
        ([30_000 * (n % 45) + 998 for n in range(90)], {"unit": "ms"}, "count has restarted"),
        ([f"{n % 60:02}:00.0" for n in range(90)], {}, "hours were lost"),
        ([f"{n % 60:02}:00.0" for n in range(90)], {"format": "%M:%S.%f"}, "hours were lost"),
        ([f"{n // 60}:{n % 60:02}" for n in range(90)], {}, "or minutes and seconds"),
        ([START + timedelta(minutes=n - 25 * (n > 44)) for n in range(90)], {}, "back by 25 min"),
    ],
)
def test_the_real_cause_is_named(tmp_path, times, keys, cause):
    path = simple(tmp_path / "log.csv", "Time", times)
    with pytest.raises(InputError, match=cause) as refusal:
        read_log(path, setup=setup_with(ONE | keys))
    assert "timezone" not in str(refusal.value)
    if "restarts = true" in str(refusal.value):
        found = read_log(path, setup=setup_with(ONE | keys | {"restarts": True}))
        assert found["t_in"].to_numpy() == pytest.approx(readings()[:, 0])
        assert len(set(np.diff(found["time"]).round())) == (1 if "hours" in cause else 2)


@pytest.mark.parametrize("keeps_summer_time", [False, True])
@pytest.mark.parametrize(("day", "offset", "jump"), [("11-03", 7, -60), ("03-10", 8, 60)])
def test_a_clock_against_its_headers_offset(tmp_path, keeps_summer_time, day, offset, jump):
    start = datetime.fromisoformat(f"2024-{day} 00:30")
    moves = [jump * keeps_summer_time * (n >= 90) for n in range(180)]
    times = [start + timedelta(minutes=n + move) for n, move in enumerate(moves)]
    path = simple(tmp_path / "log.csv", f'"Date Time, GMT-0{offset}:00"', times)
    time = {"column": "Date Time", "timezone": "America/Vancouver"}
    found = read_log(path, setup=setup_with(time))["time"]
    first = (start + timedelta(hours=offset) - datetime(1970, 1, 1)).total_seconds()
    assert found.tolist() == [first + 60 * n for n in range(180)]


@pytest.mark.parametrize("other", ["205,2024,9,{0},12.6", "205,2024,9,{0},1,2,3,4,5"])
def test_of_several_kinds_of_record_the_commonest_is_read(tmp_path, other):
    lines = []
    for minute, row in enumerate(readings(50)):
        lines.append(",".join(map(str, [101, 2024, 9, 1000 + minute, *row])))
        lines += [other.format(1000 + minute)] * (minute % 10 == 0)
    (path := tmp_path / "log.dat").write_text("\n".join([*lines, ""]))
    setup = setup_with(in_fields("%Y %j %H%M", [2, 3, 4]), keys=range(5, 10))
    found = read_log(path, setup=setup)
    assert found["t_in"].to_numpy() == pytest.approx(readings(50)[:, 0])
    assert "record = 205" in found.attrs["warnings"][0]
    assert inspect_log(path, record=205).rows == 5


def test_a_second_schedule_with_columns_of_its_own(tmp_path):
    times = [f"{START + timedelta(minutes=n):%Y/%m/%d %H:%M:%S}.000,n" for n in range(400)]
    text = simple(tmp_path / "log.csv", "Timestamp,TZ", times).read_text()
    battery = "2023/12/31 23:30:00.010,n,,,,,,12.6\n"
    (tmp_path / "log.csv").write_text(text.replace("Flow", "Flow,Battery") + battery)
    assert len(read_log(tmp_path / "log.csv", setup=setup_with({"column": "Timestamp"}))) == 400


def test_a_name_that_holds_the_separator_shifts_nothing(tmp_path):
    path = simple(
        tmp_path / "log.csv", "Time, local", [START + timedelta(minutes=n) for n in range(9)]
    )
    with pytest.raises(InputError, match="cells where 7 are expected"):
        read_log(path, setup=setup_with(ONE))


@pytest.mark.parametrize(("last", "is_kept"), [("144.1", True), ("14", False)])
def test_an_unended_last_line_is_kept_unless_its_number_was_cut(tmp_path, last, is_kept):
    rows = [[*row[:4], f"{row[4]:.2f}"] for row in readings(9)]
    rows[-1][-1] = last
    path = simple(tmp_path / "points.csv", "run", range(9), rows)
    path.write_text(path.read_text().rstrip())
    assert len(read_log(path, setup=setup_with(None))) == 8 + is_kept


def test_a_column_named_like_a_mark_shifts_nothing_under_unused_notes(tmp_path):
    path = simple(tmp_path / "points.csv", "#", range(9))
    path.write_text(path.read_text().replace("Flow", "Flow,Notes"))
    found = read_log(path, setup=setup_with(None))
    assert found["t_in"].to_numpy() == pytest.approx(readings(9)[:, 0])


def test_a_header_of_numbers_and_one_with_tags_like_dates(tmp_path):
    for names in (["101", "102", "103", "104", "105"], ["Tin", "1-JAN-2", "20-11-3", "G", "Flow"]):
        path = written(tmp_path / "log.csv", "iso")
        path.write_text(path.read_text().replace(",".join(NAMES), ",".join(names)))
        assert [column.name for column in inspect_log(path).columns] == ["Time", *names]


def test_a_log_that_is_taken_for_a_table_carries_that_doubt(tmp_path):
    path = simple(tmp_path / "log.csv", "millis", range(0, 90_000, 1000))
    assert 'time = { column = "millis", unit = "ms" }' in draft_setup(inspect_log(path))
    doubts = analyse(path, setup=setup_with(None)).doubts
    assert "steadiness not checked" in doubts["overall_efficiency"]


def workbook(path, header, times, form=None, stray=None):
    with xlsxwriter.Workbook(path) as book:
        events, sheet = book.add_worksheet("Events"), book.add_worksheet("Data")
        events.write_row(0, 0, ["No.", "Time", *"abcdefg"])
        for line in (1, 2):
            events.write_row(line, 0, [line, 0.5, *["Logged"] * 7])
        sheet.write_row(0, 0, [header, *NAMES])
        for line, (time, row) in enumerate(zip(times, readings(), strict=True), start=1):
            sheet.write(line, 0, time, book.add_format({"num_format": form}) if form else None)
            sheet.write_row(line, 1, row)
        if stray:
            sheet.write(stray, "note")
    return path


@pytest.mark.parametrize(
    ("header", "first", "form", "keys"),
    [
        ("Time", 0.98, "hh:mm:ss", {}),
        ("Scan Sweep Time (Sec)", 45457.41, None, {"unit": "s"}),
        ("Scan Sweep Time (Sec)", 45457.41, None, {}),
    ],
)
def test_a_workbooks_days(tmp_path, header, first, form, keys):
    path = workbook(tmp_path / "log.xlsx", header, first + np.arange(ROWS) / 1440, form)
    assert_clean(read_log(path, setup=setup_with({"column": header, **keys})), "time of day")
    assert f'time = {{ column = "{header}"' in draft_setup(inspect_log(path))


@pytest.mark.parametrize("stray", ["CM1048576", "XFD1048576", "XFD1"])
def test_a_stray_cell_far_away_costs_nothing(tmp_path, stray):
    found = inspect_log(workbook(tmp_path / "log.xlsx", "Time", range(ROWS), stray=stray))
    assert (found.form.sheet, found.rows) == ("Data", ROWS)
    assert [column.name for column in found.columns] == ["Time", *NAMES]


def test_campbells_binary_form_is_named(tmp_path):
    (tmp_path / "log.dat").write_bytes(b'"TOB3","1","CR1000X"\r\n"Tin"\r\n' + bytes(range(4)) * 50)
    with pytest.raises(InputError, match=r"Campbell.*CardConvert"):
        inspect_log(tmp_path / "log.dat")
