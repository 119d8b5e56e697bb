"""The HTML and the PDF, as other programs read them."""

import hashlib
import re
import shutil
import sqlite3
from contextlib import closing
from html.parser import HTMLParser

import openpyxl
import pandas as pd
import pytest
from PIL import Image
from pypdf import PdfReader

import analysis
from analysis.base.display_units import Units
from analysis.base.notices import Audience
from analysis.report.particulars import what_is_not_stated
from analysis.report.wording import Wording
from tests.analysis.methods.steady_state.foreign import Log, point, rating, write
from tests.analysis.methods.steady_state.specimens import LIGHT
from tests.harness.commands import heliorig
from tests.harness.jobs import ONE_POINT, quick_rig, write_test
from tests.harness.paths import FORMATS

HOSTILE = ["<script>alert(1)</script>", '#import "x" *a* $b$ @c', "=1+1"]


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += f" {data}"


def squeezed(text):
    return "".join(text.replace("\u200b", "").split())


def pdf_pages(folder):
    return [squeezed(page.extract_text()) for page in PdfReader(folder / "report.pdf").pages]


def lowest_text(page, word):
    """In points above the paper's edge. The footer ends at 48."""
    heights = []

    def note(text, on_page, in_text, *_):
        if word in text:
            heights.append(in_text[5] * on_page[3] + on_page[5])

    page.extract_text(visitor_text=note)
    return min(heights)


def report(tmp_path, rows, units="si", **sections):
    data, setup = write(tmp_path, LIGHT, rows, **sections)
    result = analysis.analyse(data, setup=setup)
    analysis.write_result(result, tmp_path / "out", units)
    return result, Page(tmp_path / "out" / "report.html"), pdf_pages(tmp_path / "out")


def test_both_reports_hold_the_result_and_its_evidence(tmp_path):
    Image.new("RGB", (400, 100), "navy").save(tmp_path / "logo.jpg")
    result, page, pdf = report(
        tmp_path,
        rating(LIGHT),
        uncertainty={"irradiance": "1.5 %"},
        exclude=[{"point": 3, "reason": "air in the meter"}],
        report={"laboratory": "Example Test House", "logo": "logo.jpg"},
    )
    eta0 = result.steady_state.eta0
    first_page = [
        "Example Test House",
        f"{eta0.value:.3f} ± {eta0.u95:.3f}",
        "Power of one collector",
    ]
    first_page += ["Excluded by the laboratory: point 3", "Requirement not met", "Authorised by"]
    checksum = hashlib.sha256((tmp_path / "data.csv").read_bytes()).hexdigest()
    for text in first_page:
        assert squeezed(text) in pdf[0]
    for text in [*first_page, "air in the meter", "irradiance 1.5 %", checksum]:
        assert squeezed(text) in squeezed(page.text)
        assert squeezed(text) in "".join(pdf)
    assert [link[:14] for link in page.links] == ["data:image/png", *["data:image/svg"] * 3]
    assert len(PdfReader(tmp_path / "out" / "report.pdf").pages[0].images) == 1


@pytest.mark.parametrize("name", HOSTILE)
def test_a_users_text_stays_text_in_the_reports(tmp_path, name):
    sections = {"report": {"laboratory": name, "reference": name}, "collector": {"name": name}}
    _, page, pdf = report(
        tmp_path, rating(LIGHT)[:2], exclude=[{"point": 1, "reason": name}], **sections
    )
    assert "script" not in page.tags
    assert page.text.count(name) >= 5
    assert pdf[0].count(squeezed(name)) >= 4
    assert pd.read_csv(tmp_path / "out" / "points.csv")["reasons"][0] == f"excluded: {name}"


@pytest.mark.parametrize("name", [*HOSTILE, "{=1+1}"])
def test_a_users_text_stays_text_in_a_workbook(tmp_path, name):
    record = shutil.copy(FORMATS / "1.sqlite", tmp_path / "record.sqlite")
    with closing(sqlite3.connect(record)) as db:
        db.execute(
            "UPDATE sittings SET snapshot = json_set(snapshot, '$.setup.collector.name', ?)", [name]
        )
        db.execute("UPDATE steps SET name = ?", [name])
        db.commit()
    heliorig("export", record, "--to", tmp_path / "scans.xlsx")
    book = openpyxl.load_workbook(tmp_path / "scans.xlsx")
    for cell in (book["about"]["B1"], book["scans"]["C10"]):
        assert (cell.value, cell.data_type) == (name, "s")


def test_the_data_sheet_is_one_page_even_when_all_is_long(tmp_path):
    Image.new("RGB", (100, 400)).save(tmp_path / "logo.png")
    log = (
        Log(LIGHT)
        .curve()
        .hold(*(point(LIGHT, angle=a) for a in (45, 60)))
        .light_off(100)
        .pump_off()
    )
    words = "A long name with many words in it " * 3
    texts = dict.fromkeys(("laboratory", "address", "client", "tested_by", "deviations"), words)
    _, _, pdf = report(
        tmp_path,
        log.rows(1),
        "us",
        collector={"name": "X" * 90, "manufacturer": words, "model": words, "photo": "logo.png"},
        report={**texts, "logo": "logo.png"},
    )
    assert squeezed("cover scatter only") in pdf[0]
    assert "Authorisedby" in pdf[0]
    assert squeezed("1. Laboratory, client and test item") in pdf[1]
    assert lowest_text(PdfReader(tmp_path / "out" / "report.pdf").pages[0], "Authorised") > 48
    assert "Btu" in pdf[0]


def test_data_with_no_curve_says_so_and_leaves_no_old_figure(tmp_path):
    report(tmp_path, rating(LIGHT))
    _, page, pdf = report(tmp_path, Log(LIGHT).hold(point(LIGHT), seconds=100).rows())
    assert "gives no efficiency curve" in page.text
    assert squeezed("gives no efficiency curve") in pdf[0]
    assert {path.name for path in (tmp_path / "out").glob("*.png")} == {"history.png", "levels.png"}


@pytest.mark.usefixtures("unrendered")
def test_a_runs_record_carries_its_logo_instruments_and_events(tmp_path):
    Image.new("RGB", (40, 10)).save(tmp_path / "logo.png")
    rig = quick_rig(tmp_path, 'report = { laboratory = "Example Test House", logo = "logo.png" }')
    test = write_test(tmp_path, ONE_POINT, '[report]\nreference = "R-7"')
    run = tmp_path / "run"
    heliorig(
        "run", test, "--rig", rig, "--sim", "--out", run, "--fault", "trip bath at 2 min", status=1
    )
    (tmp_path / "logo.png").unlink()
    heliorig("resume", run)
    page = Page(run / "report.html")
    checksum = hashlib.sha256((run / "record.sqlite").read_bytes()).hexdigest()
    for text in (
        "Example Test House",
        "R-7",
        "GEN150-33",
        "57° from the horizontal",
        "Indoors, under a solar simulator",
        "low level alarm",
        "simulated rig",
        checksum,
    ):
        assert text in page.text
    assert page.links[0].startswith("data:image/png")


@pytest.mark.parametrize("logo", ["absent.png", "data.csv"])
def test_a_logo_that_is_no_picture_is_named(tmp_path, logo):
    with pytest.raises(analysis.InputError, match=f"report.logo.*{logo}"):
        report(tmp_path, rating(LIGHT), report={"logo": logo})


def test_someone_elses_report_is_not_overwritten(tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "report.pdf").write_text("mine")
    with pytest.raises(analysis.InputError, match="overwritten"):
        report(tmp_path, rating(LIGHT))
    assert [path.read_text() for path in (tmp_path / "out").iterdir()] == ["mine"]


IDENTITY = {
    "collector": {
        "manufacturer": "Example Solar",
        "model": "FP-2",
        "serial_number": "S-1042",
        "description": "A copper absorber under one glass.",
        "received": "2025-03-31",
        "photo": "photo.png",
    },
    "report": {
        "laboratory": "Example Test House",
        "address": "1 Sample Road",
        "reference": "R-7",
        "revision": "B",
        "client": "Example Heating",
        "client_address": "2 Specimen Street",
        "tested_by": "Test engineer",
        "authorised_by": "Head of laboratory",
        "deviations": "The fan_2 of rig [b] was off.",
        "place": "Roof stand",
        "test_dates": "2025-04-02",
        "instruments": "Pyranometer, certificate C-1",
    },
}


def test_a_complete_report_has_every_entry_and_each_page_is_identified(tmp_path):
    Image.new("RGB", (300, 200), "navy").save(tmp_path / "photo.png")
    sections = {**IDENTITY, "report": {**IDENTITY["report"], "tilt": 45}}
    result, page, pdf = report(tmp_path, rating(LIGHT), **sections)
    entries = [text for keys in IDENTITY.values() for text in keys.values() if text != "photo.png"]
    for text in (*entries, "45° from the horizontal", "relate only to the item tested"):
        assert squeezed(text) in "".join(pdf)
        assert text in page.text
    assert "not stated" not in page.text
    assert not list(what_is_not_stated(result))
    for number, text in enumerate(pdf, start=1):
        assert squeezed("Test report R-7 · Revision B") in text
        assert f"Page{number}of{len(pdf)}" in text
        assert ("Endofthetestreport" in text) == (number == len(pdf))
    assert len(PdfReader(tmp_path / "out" / "report.pdf").pages[0].images) == 1


@pytest.mark.usefixtures("unrendered")
def test_the_operator_is_told_what_is_missing_and_the_customer_gets_no_advice(tmp_path):
    data, setup = write(tmp_path, LIGHT, rating(LIGHT), report={"client": "Example Heating"})
    said = heliorig("analyse", data, "--setup", setup, "--out", tmp_path / "out").err
    (asked,) = [line for line in said.splitlines() if "not stated" in line and "--setup" in line]
    assert "serial_number" in asked
    assert "authorised_by" in asked
    assert "client," not in asked
    text = Page(tmp_path / "out" / "report.html").text
    assert re.search(r"Serial number\s+not stated", text)
    warnings = analysis.analyse(data, setup=setup).warnings
    hints = [one for one in warnings if one.audience is Audience.OPERATOR]
    assert hints
    assert "[uncertainty]" in said
    assert not [one for one in (*hints, "[uncertainty]") if one in text]


@pytest.mark.usefixtures("unrendered")
def test_nothing_of_the_pc_and_no_si_reaches_a_us_report(tmp_path, monkeypatch):
    monkeypatch.setattr("getpass.getuser", lambda: "operator7")
    (run := tmp_path / "run").mkdir()
    with closing(sqlite3.connect(shutil.copy(FORMATS / "1.sqlite", run / "record.sqlite"))) as db:
        db.execute(
            "UPDATE sittings SET snapshot = json_set(snapshot, '$.files.rig.text', ?, "
            "'$.identities.bath', 'Circulator on bath-pc')",
            ['[bath]\nhost = "bath-pc"'],
        )
        events = {
            "stopped": r"t_out is 95 °C, and bath-pc:502 is silent; see C:\Users\operator7\a.log",
            "instrument": "Reconnected to other-pc.",
            "warning": "\nA hint for the operator.",
        }
        db.executemany("INSERT INTO events VALUES (1, ?, ?)", events.items())
        db.commit()
    fix = {"calibration": {"t_in": {"polynomial": [0, 1.001]}}, "uncertainty": {"t_in": "0.05 K"}}
    analysis.write_result(analysis.analyse(run, setup=fix), run, "us")
    text = Page(run / "report.html").text.partition("@media")[2]
    assert "outlet temperature is 203 °F" in text
    assert "Corrected after the test: calibration of inlet temperature × 1.001" in text
    assert not re.findall(r"operator7|-pc|A hint|\b[a-z]+_[a-z]+\b", text)
    assert not re.findall(r"°C|W/|kg/s|m/s|m²|\d K\b", text)


@pytest.mark.parametrize(
    ("message", "printed"),
    [
        (
            "Too slow (660 s; state time_constant in [collector] to lengthen it).",
            "Too slow (660 s).",
        ),
        ("It is 0.15 off. If so, set zero_check = false in [analysis].", "It is 0.15 off."),
        (
            "/home/a user/logs/day_1.csv: t_amb is stuck.",
            "day_1.csv: ambient temperature is stuck.",
        ),
        (r"\\server\share\my logs\a.csv is short.", "a.csv is short."),
        ("No reply at 192.0.2.7:502, or on COM3.", "No reply at its address, or on its address."),
        ("K is 1/(1 + b0) at 0.02 kg/s, or a / b.", "K is 1/(1 + b0) at 0.02 kg/s, or a / b."),
    ],
)
def test_a_message_is_restated_for_the_customer(tmp_path, message, printed):
    data, setup = write(tmp_path, LIGHT, rating(LIGHT)[:1])
    assert Wording(analysis.analyse(data, setup=setup), Units.SI)(message) == printed
