"""The commands under `--units us`."""

import json
import re
import shutil

import pandas as pd
import pytest
import typer

from analysis.base.display_units import Units
from analysis.data.channel_units import shown_unit
from heliorig import annual_yield, read_scans
from procedures.bench import Request
from rig.cli import app
from rig.cli.groups import GROUPS
from rig.cli.operator import TerminalOperator
from tests.analysis.annual.skies import GREENSBORO
from tests.harness.commands import heliorig
from tests.harness.jobs import load_job, quick_rig, write_rig, write_test
from tests.harness.paths import FORMATS, PROJECT
from tests.harness.processes import served

US = "--units", "us"
IN_SI = re.compile(r"\d ?(°C|K\b|W/m|kg/|m/s|m²|mm\b|deg ?C)")
RESULT = FORMATS / "1.json"
YEAR = "yield", "iea-single-glazed", "--weather", GREENSBORO, "--json"


@pytest.fixture
def run(tmp_path):
    (tmp_path / "run").mkdir()
    shutil.copy(FORMATS / "1.sqlite", tmp_path / "run/record.sqlite")
    return tmp_path / "run"


def test_a_temperature_takes_a_unit_and_a_bare_one_stays_in_celsius():
    with_unit = heliorig(*YEAR, "--temperature", "122F", "--tilt", "30 deg", *US)
    bare = heliorig(*YEAR, "--temperature", "50", "--tilt", "30", *US)
    assert with_unit.json == bare.json
    assert "note:" not in with_unit.err
    assert "--temperature 50 has no unit, so it is taken as 50 °C, which is 122 °F" in bare.err
    year = annual_yield("iea-single-glazed", GREENSBORO, temperatures=["122 degF"], tilt="30 deg")
    assert year.to_dict()["yields"] == bare.json["yields"]


def test_the_excess_is_a_difference():
    reply = heliorig("convert", RESULT, "--excess", "54F", "--excess", "10", "--json")
    assert {row["excess"] for row in reply.json["power_table"]} == {10, 30}
    assert "note:" not in reply.err


@pytest.mark.parametrize(
    ("value", "error"),
    [("5 psi", "--temperature: the unit 'psi' is of the wrong kind"), ("1000F", "-22 to 932 °F")],
)
def test_a_bad_temperature_is_refused(value, error):
    assert error in heliorig(*YEAR, "--temperature", value, *US, status=2).err


def test_warnings_are_restated_and_json_is_not(run, tmp_path):
    arguments = "analyse", shutil.move(run / "record.sqlite", tmp_path), "--json"
    si, us = heliorig(*arguments), heliorig(*arguments, *US)
    assert IN_SI.search(si.err)
    assert not IN_SI.search(us.err)
    assert us.json["warnings"] == si.json["warnings"]


def test_a_folder_named_with_a_quantity_keeps_its_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "inlet 45 °C again").mkdir()
    assert "inlet 45 °C again" in heliorig("convert", "inlet 45 °C again/", *US, status=2).err


def test_the_environment_sets_the_default(tmp_path, monkeypatch):
    plan = "run", write_test(tmp_path), "--dry-run"
    monkeypatch.setenv("HELIORIG_UNITS", "US")
    assert "Btu/(h·ft²)" in heliorig(*plan).out
    assert "W/m²" in heliorig(*plan, "--units", "si").out
    assert "Btu" not in heliorig(*plan, "--json").out


def test_check_and_off(monkeypatch):
    with served("--speed", 20) as rig:
        shown = heliorig("check", rig.file, *US).out
        in_json = heliorig("check", rig.file, *US, "--json").json["readings"]["t_amb"]
        assert not IN_SI.search(heliorig("off", rig.file, *US).out)
        monkeypatch.setenv("HELIORIG_UNITS", "imperial")
        assert "must be si or us" in heliorig("off", rig.file).err
    assert float(re.search(r"t_amb +(\S+) °F", shown)[1]) == pytest.approx(75.2, abs=1)
    assert not IN_SI.search(shown)
    assert (in_json["value"], in_json["unit"]) == (pytest.approx(24, abs=0.5), "degC")


def test_a_run_is_shown_in_us_units_and_recorded_in_si(tmp_path):
    test = write_test(tmp_path, 'steady_state = { inlet = ["104 degF"], points = 1 }')
    arguments = "--rig", quick_rig(tmp_path), "--sim", "--out", tmp_path / "run", "--json"
    reply = heliorig("run", test, *arguments, *US)
    assert "inlet 104.0 °F" in reply.err
    assert not IN_SI.search(reply.err)
    assert any("inlet 40.0 °C" in step for step in set(read_scans(tmp_path / "run")["step"]))


def test_a_request_is_also_given_in_si(capsys, monkeypatch):
    monkeypatch.setattr("sys.stdin", None)
    TerminalOperator(Units.US).ask(Request("Set the bath to 45.0 °C."))
    us, si = capsys.readouterr().err.splitlines()
    assert "Set the bath to 113.0 °F." in us
    assert si.strip() == "In SI units: Set the bath to 45.0 °C."


def test_the_protocol_of_a_commissioning(tmp_path):
    out = tmp_path / "out"
    reply = heliorig("commission", write_rig(tmp_path), "--sim", "--yes", "--out", out, *US)
    assert "°F" in reply.out
    assert not IN_SI.search(reply.out + reply.err)
    assert (out / "protocol.md").read_text(encoding="utf-8") == reply.out[:-1]
    stored = json.loads((out / "protocol.json").read_bytes())
    assert stored["first_readings"]["t_amb"]["unit"] == "°C"


def test_a_light_map_is_placed_in_inches_and_typed_in_si(tmp_path, monkeypatch):
    monkeypatch.setattr("builtins.input", lambda: "1000")
    size = "--width", "20 in", "--length", "20 in", "--spacing", "10 in"
    reply = heliorig("light-map", tmp_path / "map.csv", *size, *US, status=1)  # too coarse
    assert "5.00 in from the left" in reply.err
    assert "Mean irradiance: 317.00 Btu/(h·ft²)" in reply.out


def test_scans_in_us_units(run):
    si, us = read_scans(run), read_scans(run, units="us")
    expected = {
        "t_in": ("°F", 1.8 * si["t_in"] + 32),
        "t_rise": ("Δ°F", 1.8 * si["t_rise"]),
        "mass_flow": ("lb/h", 7936.641 * si["mass_flow"]),
        "volume_flow": ("gal/min", 15850.32 * si["volume_flow"]),
        "irradiance": ("Btu/(h·ft²)", si["irradiance"] / 3.154591),
        "power": ("Btu/h", 3.412142 * si["power"]),
        "wind_raw": ("V", si["wind_raw"]),
    }
    for name, (unit, values) in expected.items():
        assert us.attrs["units"][name] == unit
        assert us[name].to_numpy() == pytest.approx(values.to_numpy(), rel=1e-6, nan_ok=True)


def test_each_exported_file_says_its_units(run):
    for name in ("us.csv", "us.xlsx", "us.parquet"):
        assert "t_in °F" in heliorig("export", run, "--to", run / name, *US).out
    assert (run / "us.csv").read_bytes().startswith(b"\xef\xbb\xbf")  # which Excel needs for °
    t_in = read_scans(run, units="us")["t_in"].to_numpy()
    assert pd.read_csv(run / "us.csv")["t_in (°F)"].to_numpy() == pytest.approx(t_in, nan_ok=True)
    assert pd.read_excel(run / "us.xlsx", "units", index_col=0)["unit"]["t_in"] == "°F"
    assert pd.read_parquet(run / "us.parquet").attrs["units"]["t_in"] == "°F"


@pytest.mark.parametrize(
    ("name", "unit", "value", "shown"),
    [
        ("volume_flow", "m^3/s", 0.3048**3, (60, "cfm")),
        ("air_pressure", "Pa", 101325, (14.696, "psia")),
        ("pressure_drop", "kPa", 6.894757, (1, "psi")),
        ("electrical_power", "W", 200, (200, "W")),
        ("sky", "K", 260, (260, "K")),
        ("stand_angle", "deg", 30, (30, "deg")),
    ],
)
def test_the_channels_of_an_air_rig(name, unit, value, shown):
    found = shown_unit(name, unit, Units.US, is_air=True)
    assert (found.of(value), found.label) == (pytest.approx(shown[0], rel=1e-4), shown[1])


def test_a_procedure_may_give_its_targets_in_us_units(tmp_path):
    (tmp_path / "mine.py").write_text(
        'def mine(run):\n    with run.step("hot"):\n'
        '        run.set(t_in="302 degF", mass_flow="300 lb/h", irradiance="285 Btu/hr-ft2")\n'
        "        run.hold(5)\n"
    )
    test = write_test(tmp_path, "", '[[procedures]]\nfile = "mine.py"\nfunction = "mine"')
    assert re.search(r"inlet of 150(\.0)? °C", heliorig("run", test, "--dry-run", status=2).err)


def test_the_example_in_the_manual(tmp_path):
    manual = (PROJECT / "docs/units.md").read_text(encoding="utf-8")
    example = re.search(r"```toml\n(.*?)```", manual, re.S)[1]
    (tmp_path / "test.toml").write_text(example, encoding="utf-8")
    steps = " ".join(step.name for step in load_job(tmp_path / "test.toml").programme.steps)
    assert "ambient + 20 K" in steps
    assert "60.0 °C" in steps


def test_the_help_lists_every_command_once():
    commands = typer.main.get_command(app).commands
    listed = [name for names in GROUPS.values() for name in names]
    assert sorted(listed) == sorted(name for name, one in commands.items() if not one.hidden)
    assert re.search(r"Set up a rig:\n +init +Write", heliorig("--help").out)
