"""A simulator's light map and spectrum."""

import io

import numpy as np
import pandas as pd
import pytest
from pvlib.spectrum import calc_spectral_mismatch_field, get_reference_spectra

import heliorig as api
from analysis import InputError
from analysis.data.setup.light_files import read_map, read_spectrum
from tests.harness.commands import heliorig
from tests.harness.jobs import load_job, measured_and_true, quick_rig, simulate, write_test

GRID = [[880.5, 900, 910], [920, 950, 940], [905, 930, 915], [860, 870, 890]]
MEAN = float(np.mean(GRID))
NM = np.arange(280.0, 4001, 5)
HALOGEN = NM**-5 / np.expm1(1.4388e7 / (NM * 3000))  # Planck's law
SELECTIVE = 0.05 + 0.8 / (1 + (NM / 2500) ** 8)


def joined(rows, separator=","):
    return "\n".join(separator.join(map(str, row)) for row in rows) + "\n"


def labelled(corner, top, left):
    return [[corner, *top], *([name, *row] for name, row in zip(left, GRID, strict=True))]


POINTS = [[100 * i, 120 * j, g] for j, row in enumerate(GRID) for i, g in enumerate(row)]
FORMS = {
    "bare": joined(GRID),
    "spaces": joined(GRID, "  "),
    "decimal comma": joined(GRID, ";").replace(".", ","),
    "decimal comma and spaces": joined(GRID, " ").replace(".", ","),
    "title and comment": "Light map of 3 May\n# 2031\n\n" + joined(GRID, "\t"),
    "positions": joined(labelled("", [75, 225, 375], [75, 225, 375, 525])),
    "positions from a zero corner": joined(labelled(0, [0, 150, 300], [0, 150, 300, 450])),
    "positions under a label": joined(labelled("y/x", [0.1, 0.2, 0.3], [0.4, 0.3, 0.2, 0.1])),
    "letters and numbers": joined(labelled("", "ABC", [1, 2, 3, 4])),
    "numbers and letters": joined(labelled("", [1, 2, 3], "ABCD")),
    "with a mean": joined([*labelled("", "ABC", "abcd"), ["Mean", 891, 912, 913]]),
    "list": joined([["x (mm)", "y (mm)", "G (W/m2)"], *POINTS[::-1]]),
    "list with no heading": joined(POINTS),
    "numbered list": joined([["Point", "X", "Y", "G"], *([n, *p] for n, p in enumerate(POINTS))]),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_map_is_read_however_it_is_laid_out(tmp_path, form, encoding):
    (path := tmp_path / "map.csv").write_text(FORMS[form], encoding=encoding, newline="\r\n")
    assert read_map(path)["irradiance"] == GRID


def test_a_map_is_read_from_a_workbook(tmp_path):
    frame = pd.DataFrame(GRID, index=[0, 150, 300, 450], columns=[0, 150, 300])
    frame.to_excel(path := tmp_path / "map.xlsx", startrow=2, startcol=1)
    assert read_map(path)["irradiance"] == GRID


def test_an_even_slope_of_light_is_not_taken_for_positions(tmp_path):
    slope = [[800 + 20 * i + 30 * j for i in range(4)] for j in range(4)]
    (path := tmp_path / "map.csv").write_text(joined(slope))
    assert read_map(path)["irradiance"] == slope


def test_a_dim_edge_is_not_taken_for_positions(tmp_path):
    dim = [[300, 400, 410, 440], *([350 + 15 * row**2, 900, 910, 905] for row in range(3))]
    (path := tmp_path / "map.csv").write_text(joined(dim))
    assert read_map(path)["irradiance"] == dim


def analysed(light, standard="iso9806", **more):
    """Points of a collector with η0 0.8 and a1 4, at the pyranometer's own readings."""
    t_mean = np.repeat([20.0, 40, 60, 80], 2)
    rise = 2 * (0.8 * 900 - 4 * (t_mean - 20)) / (0.04 * 4000)
    frame = pd.DataFrame({"t_mean": t_mean, "t_rise": rise, "t_amb": 20, "irradiance": 900})
    table = {"unit": "J/(kg*K)", "temperature": [0, 200], "values": [4000, 4000]}
    setup = {
        "collector": {"area": "2 m^2"},
        "fluid": {"name": "Plain", "heat_capacity": table},
        "analysis": {"standard": standard},
        "light": light,
    }
    return api.analyse(frame.assign(mass_flow=0.04), setup=setup | more)


def status(result, words):
    return next(check.status for check in result.conformity if words in check.requirement)


def codes(result):
    return {warning.code for warning in result.warnings}


def test_the_maps_mean_moves_the_peak_efficiency_and_not_the_loss():
    result = analysed({"map": GRID, "reference": "950 W/m^2", "spacing": "15 cm"})
    assert result.steady_state.eta0.value == pytest.approx(0.8 * 950 / MEAN)
    assert result.steady_state.a1.value == pytest.approx(4)
    assert (status(result, "irradiance uniform"), status(result, "mm apart")) == ("met", "met")
    (of_the_map,) = (e for e in result.uncertainty.budgets["steady_state.eta0"] if e.share > 0.5)
    of_the_mean = np.std(GRID, ddof=1) / np.sqrt(12) / MEAN
    assert of_the_map.source == "light_map"
    assert of_the_map.effect == pytest.approx(-0.8 * 950 / MEAN * of_the_mean, rel=0.02)


def test_a_reference_at_each_point_takes_out_the_lamps_drift():
    drift = np.linspace(0.8, 1.2, 12).reshape(4, 3)
    table = {"irradiance": (GRID * drift).tolist(), "reference": (950 * drift).tolist()}
    found = analysed({"map": table}).light
    assert (found.factor, found.map.highest) == pytest.approx((MEAN / 950, 950 / MEAN - 1))


def test_the_spread_is_checked_by_the_standards_own_limit():
    light = {"map": [[780, 900], [940, 940]], "spacing": "200 mm"}
    iso, ashrae = analysed(light), analysed(light, "ashrae93")
    assert (status(iso, "irradiance uniform"), status(iso, "mm apart")) == ("met", "breached")
    assert status(ashrae, "irradiance uniform") == "breached"
    assert "irradiance not uniform" in ashrae.doubts["steady_state.eta0"]
    assert "map-without-reference" in codes(iso)
    assert iso.steady_state.eta0.value == pytest.approx(0.8)


@pytest.mark.parametrize(
    ("text", "more", "message"),
    [
        ("900,910\n905,\n", {}, "line 2 lacks a number"),
        ("900,910\n905,9x0\n", {}, "line 2 lacks a number"),
        ("900,5\n910,5\n905,1\n930,0\n", {}, "check the decimal mark"),
        ("#DIV/0!,910\n905,900\n905,900\n", {}, "line 1 lacks a number"),
        ("900,910\n", {}, "at least 4 readings"),
        ("x,y,G\n0,0,900\n1,0,901\n0,1,902\n", {}, "do not fill a grid of 2 by 2"),
        ("x,y,G,T\n0,0,900,20\n1,0,901,20\n", {}, "This has x, y, G, T"),
        ("1,020\t1,010\n990\t995\n", {}, "thousands separators"),
        ("no numbers here\n", {}, "holds no numbers"),
        ("285,290\n280,288\n", {"reference": "900 W/m^2"}, "Give both in W/m²"),
    ],
)
def test_a_doubtful_map_is_refused(tmp_path, text, more, message):
    (path := tmp_path / "map.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        analysed({"map": str(path), **more})


def spectrum(values, kept=slice(None)):
    return {"wavelength": NM[kept].tolist(), "values": values[kept].tolist()}


def test_the_spectral_factor_is_pvlibs_mismatch():
    sun = get_reference_spectra()["global"]
    lamps = pd.Series(np.interp(sun.index, NM, HALOGEN), sun.index)
    expected = calc_spectral_mismatch_field(pd.Series(SELECTIVE, NM), lamps, sun)
    result = analysed(
        {"lamp_spectrum": spectrum(HALOGEN), "absorber_spectrum": spectrum(SELECTIVE)}
    )
    assert expected < 0.95
    assert result.steady_state.eta0.value == pytest.approx(0.8 / expected, rel=1e-3)
    assert "spectrum" in result.uncertainty.not_stated


def test_a_pyranometer_that_sees_as_the_absorber_does_needs_no_correction():
    factor = api.physics.spectral_factor((NM, HALOGEN), (NM, SELECTIVE), (NM, 3 * SELECTIVE))
    assert factor == pytest.approx(1)


def test_a_narrow_line_keeps_its_energy():
    line = [280, 2502.0, 2502.1, 2502.2, 4000], [0, 0, 1, 0, 0]
    even = api.physics.spectral_factor(([280, 2400, 2500, 2600, 4000], line[1]), (NM, 1 / NM))
    assert api.physics.spectral_factor(line, (NM, 1 / NM)) == pytest.approx(even, rel=0.002)


@pytest.mark.parametrize(
    ("light", "is_warned"),
    [
        ({"absorber_spectrum": spectrum(0.9 - 2e-6 * NM)}, False),
        ({"absorber_spectrum": spectrum(1 - NM / 5000, NM < 1100)}, True),
        ({}, True),
    ],
)
def test_a_small_or_unknown_shift_is_not_corrected(light, is_warned):
    result = analysed({"lamp_spectrum": spectrum(HALOGEN), **light})
    assert result.steady_state.eta0.value == pytest.approx(0.8)
    assert ("spectrum-not-corrected" in codes(result)) == is_warned


def test_a_spectrum_may_be_in_micrometres_under_an_instruments_header(tmp_path):
    text = "Integration time;100\nµm;counts\n" + joined([[2.5, 1], [1.0, 9], [0.3, 2]], ";")
    (path := tmp_path / "lamps.txt").write_text(text, encoding="cp1252")
    assert read_spectrum(path)["wavelength"] == [2500, 1000, 300]


def test_a_map_is_taken_by_prompts_and_goes_on_after_a_break(tmp_path, monkeypatch):
    path, size = tmp_path / "map.csv", ("--width", "30 cm", "--length", "0.25 m")
    monkeypatch.setattr(
        "sys.stdin", io.StringIO("9000 900\n700 900\nback\n900 900\n910\n910,5 900\n")
    )
    first = heliorig("light-map", path, *size, status=1)
    assert "Lamps cannot give 9000" in first.err
    assert "two numbers" in first.err
    with pytest.raises(InputError, match="line 4 lacks a number"):
        read_map(path)
    monkeypatch.setattr("sys.stdin", io.StringIO("920 900\n930 900\n"))
    second = heliorig("light-map", path, *size, "--json")
    assert "Point 3 of 4, 225 mm from the left, 188 mm from the top" in second.err
    assert read_map(path)["irradiance"] == [[900, 910.5], [930, 920]]
    assert (second.json["factor"], second.json["spacing"]) == pytest.approx((915.125 / 900, 0.15))
    assert "never overwritten" in heliorig("light-map", path, *size, status=2).err


def test_a_run_under_uneven_halogen_light_gives_the_curve_under_the_sun(tmp_path):
    files = {"map": GRID, "lamp_spectrum": np.c_[NM, HALOGEN], "tau": np.c_[NM, SELECTIVE]}
    for name, rows in files.items():
        np.savetxt(tmp_path / f"{name}.csv", rows, delimiter=",")
    rig = quick_rig(
        tmp_path,
        '[light]\nmap = "map.csv"\nreference = "950 W/m^2"\nlamp_spectrum = "lamp_spectrum.csv"',
    )
    light = '[light]\nabsorber_spectrum = "tau.csv"'
    assert "Ask for at least" in load_job(write_test(tmp_path, more=light), rig).warnings[0]
    test = write_test(tmp_path, more=f'{light}\n[conditions]\nirradiance = "1000 W/m^2"')
    simulate(load_job(test, rig), tmp_path / "run")
    for name in files:  # the record carries them
        (tmp_path / f"{name}.csv").unlink()
    result, truth = measured_and_true(tmp_path / "run")
    assert result.light.factor < 0.88
    assert result.steady_state.eta0.value == pytest.approx(truth["steady_state"]["eta0"], rel=0.005)


def test_cells_and_a_dry_plate_take_the_map_and_its_error_but_cells_no_spectrum(tmp_path):
    light = {"map": GRID, "reference": f"{MEAN / 1.05} W/m^2"}
    for name, values in (
        ("lamp_spectrum", HALOGEN / HALOGEN.max()),
        ("absorber_spectrum", SELECTIVE),
    ):
        np.savetxt(path := tmp_path / f"{name}.csv", np.column_stack([NM, values]), delimiter=",")
        light[name] = str(path)
    rows = pd.DataFrame({"t_plate": [120.0, 120.1], "t_amb": 20.0, "irradiance": 950.0})
    setup = {
        "collector": {"area": "2 m^2", "pvt": True},
        "fluid": {"name": "water"},
        "light": light,
    }
    dry = api.analyse(rows, setup=setup)
    cells = api.analyse(rows.assign(electrical_power=2 * 0.12 * 950 * 1.05), setup=setup)
    assert cells.light.spectrum.applied
    assert cells.electrical.efficiency.value == pytest.approx(0.12)
    for result, path in ((cells, "electrical.efficiency"), (dry, "stagnation.measured")):
        assert "light_map" in [entry.source for entry in result.uncertainty.budgets[path]]
