"""`heliorig convert`, against a data sheet and worked examples."""

import json

import pytest

from tests.analysis.methods.steady_state.foreign import point, rating, write
from tests.analysis.methods.steady_state.specimens import LIGHT, curved
from tests.harness.commands import heliorig

# From a Solar Keymark data sheet.
KEYMARK = """
area = "2.02 m^2"
eta0_b = 0.739
kd = 0.91
a1 = 3.51
a2 = 0.017
a5 = 10620
tested_to = "53 K"
"""
LINE = 'name = "A; b, c!"\narea = "2 m^2"\nfr_ta = 0.7\nfr_ul = 4\nb0 = 0.1\n'


@pytest.fixture
def convert(tmp_path):
    def with_file(text, *options, status=0):
        (tmp_path / "c.toml").write_text(text)
        return heliorig("convert", tmp_path / "c.toml", *options, status=status)

    return with_file


def analysed(folder, specimen, rows, **sections):
    data, setup = write(folder, specimen, rows, **sections)
    return heliorig("analyse", data, "--setup", setup, "--json").out


def test_the_keymark_row_is_reproduced_to_the_watt(convert):
    row = [p for p in convert(KEYMARK, "--json").json["power_table"] if p["irradiance"] == 1000]
    printed = {0: 729, 10: 692, 30: 608, 50: 511, 70: 400, 83: 321}
    assert {p["excess"]: round(p["per_area"]["value"]) for p in row} == printed
    assert [p["extrapolated"] for p in row] == [False] * 4 + [True] * 2
    assert "G = 1000 W/m² 729 692 608 511 400 321" in " ".join(convert(KEYMARK).out.split())
    iso = convert(KEYMARK, "--to", "iso9806", "--json").json["iso9806"]
    assert (iso["eta0_b"], iso["kd"], iso["a5"]) == pytest.approx((0.739, 0.91, 10620))


def test_another_flow_and_the_mean_basis(convert):
    found = convert(LINE, "--flow", "0.005 kg/(s*m^2)", "--json").json
    assert found["fr_ta"]["value"] == pytest.approx(0.7 * 0.9305, rel=1e-4)
    assert found["fr_ul"]["value"] == pytest.approx(4 * 0.9305, rel=1e-4)
    assert found["eta0"]["value"] == pytest.approx(0.7 * 1.0245, rel=1e-4)
    back = convert(
        f'area = "2 m^2"\neta0 = {found["eta0"]["value"]}\na1 = {found["a1"]["value"]}', "--json"
    ).json
    assert (back["fr_ta"]["value"], back["fr_ul"]["value"]) == pytest.approx((0.7, 4))


def test_another_area_leaves_the_collectors_power(convert):
    text = f'{LINE}aperture_area = "1.75 m^2"'
    gross, aperture = (
        convert(text, "--area", area, "--json").json for area in ("gross", "aperture")
    )
    assert aperture["fr_ta"]["value"] == pytest.approx(0.8)
    watts = [[p["per_collector"]["value"] for p in one["power_table"]] for one in (gross, aperture)]
    assert watts[0] == pytest.approx(watts[1])
    assert "absorber_area" in convert(text, "--area", "absorber", status=2).err


def test_each_convention_has_its_own_signs(convert):
    assert json.loads(convert(LINE, "--to", "sam").out) == {
        "area_coll": 2,
        "FRta": 0.7,
        "FRUL": 4,
        "iam": 0.1,
        "test_fluid": 0,
        "test_flow": 0.04,
    }
    srcc = convert(LINE, "--to", "srcc").out
    assert "slope -4.000 W/(m²K)" in srcc
    assert "slope -0.704 Btu/(h·ft²·°F)" in srcc
    assert "1 -0.100(1/cos θ − 1)" in srcc
    assert "Kd\t0.91" in convert(LINE, "--to", "iso9806").out
    idf = "".join(
        line.partition("!")[0] for line in convert(LINE, "--to", "energyplus").out.splitlines()
    )
    kind, name, area, fluid, flow, basis, *terms = map(
        str.strip, idf.strip().removesuffix(";").split(",")
    )
    assert (kind, name, fluid, basis) == (
        "SolarCollectorPerformance:FlatPlate",
        "A b c",
        "Water",
        "Inlet",
    )
    assert list(map(float, [area, flow, *terms])) == pytest.approx([2, 4e-5, 0.7, -4, 0, -0.1, 0])


def test_conventions_are_on_the_gross_area_or_say_that_they_are_not(convert):
    text = f'{LINE}area_basis = "aperture"\n'
    assert "State gross_area" in convert(text, "--to", "sam").err
    assert json.loads(convert(f'{text}gross_area = "2.5 m^2"', "--to", "sam").out)["FRta"] == 0.56


def test_the_inlet_quadratic_gives_the_measured_points(tmp_path):
    specimen = curved(LIGHT)
    (tmp_path / "r.json").write_text(analysed(tmp_path, specimen, rating(specimen)))
    c = heliorig("convert", tmp_path / "r.json", "--to", "srcc", "--json").json["srcc"]
    for over in specimen.levels:
        row = point(specimen, over, beam=910)
        heat = specimen.rate() * (row["t_out"] - row["t_in"])
        assert c["c0"] * 910 + c["c1"] * over + c["c2"] * over**2 == pytest.approx(heat, abs=0.1)


def test_a_result_keeps_its_intervals(tmp_path):
    rows = [*rating(curved(LIGHT)), *(point(LIGHT, angle=angle) for angle in (40, 50, 60))]
    stated = {"irradiance": "1.5 %", "t_amb": "0.3 K", "area": "1 %"}
    (tmp_path / "result.json").write_text(
        text := analysed(tmp_path, LIGHT, rows, uncertainty=stated)
    )
    result, found = json.loads(text), heliorig("convert", tmp_path, "--json").json
    for key, estimate in {**result["steady_state"], "b0": result["incidence"]["b0"]}.items():
        assert found[key]["u95"] == pytest.approx(estimate["u95"], rel=1e-5)


def test_us_units(convert):
    assert "0.7044 Btu/(h·ft²·°F)" in " ".join(convert(LINE, "--units", "us").out.split())


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ('area = "2 m^2"\nfr_ta = 0.7', [], "fr_ta with fr_ul"),
        ('area = "2 m^2"\neta0_b = 0.7\na1 = 3', [], "needs kd"),
        ('area = "2 m^2"\neta0 = 73\na1 = 3', [], "eta0"),
        ('area = "2 m^2"\nfr_ta = 0.7\nfr_ul = -4', [], "fr_ul"),
        (LINE, ["--flow", "2 L/min"], "not a mass flow"),
        (LINE + 'aperture_area = "3 m^2"', [], "larger than the gross"),
    ],
)
def test_a_mistake_is_named(convert, text, options, message):
    assert message in convert(text, *options, status=2).err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2", "not a heliorig result"),
        ("[1]", "not a heliorig result"),
        ('{"format": 1}', "no efficiency curve"),
        ('{"format": 99}', "newer"),
    ],
)
def test_a_file_that_is_no_rating_is_named(tmp_path, text, message):
    (tmp_path / "r.json").write_text(text)
    assert message in heliorig("convert", tmp_path / "r.json", status=2).err
