"""The editions of ISO 9806, and the power under three skies."""

import json

import numpy as np
import pytest

import analysis
from tests.analysis.methods.steady_state.foreign import point, rating, write
from tests.analysis.methods.steady_state.specimens import LIGHT
from tests.analysis.rating.sheets import UNCOVERED, VACUUM_PLATE, converted, result, sheet
from tests.harness.commands import heliorig

PRINTED = {  # W, in the vacuum plate's test report
    (850, 150): [1435, 1395, 1334, 1251, 1147, 1022, 850],
    (440, 260): [995, 955, 893, 811, 707, 582, 410],
    (200, 200): [565, 525, 464, 381, 278, 153, 0],
}
WINDY = {"area": "1 m^2", "eta0_b": 0.6, "kd": 0.9, "a1": 12.0, "a3": 2.0, "a4": 0.4, "a6": 0.03}


def by_sky(document, key="per_collector"):
    found = {}
    for row in document["sky_power_table"]:
        found.setdefault((row["beam"], row["diffuse"]), []).append(row[key]["value"])
    return found


def test_the_21_powers_of_a_test_report(tmp_path):
    found = converted(tmp_path, VACUUM_PLATE | {"edition": 2013}, "--json").json
    assert [row["excess"] for row in found["sky_power_table"][:7]] == [0, 30, 60, 90, 120, 150, 185]
    assert {sky: list(map(round, row)) for sky, row in by_sky(found).items()} == PRINTED
    shown = " ".join(converted(tmp_path, VACUUM_PLATE, "--edition", "2013").out.split())
    assert "grey sky, 200 + 200 W/m² 565 525 464 381 278 153 0" in shown
    later = converted(tmp_path, VACUUM_PLATE, "--excess", 0, "--json").json
    assert by_sky(later)[0, 400] == pytest.approx([1.96 * 0.737 * 0.957 * 400])


def test_a_sheet_of_2013_in_2017(tmp_path):
    reply = converted(tmp_path, UNCOVERED, "--to", "iso9806", "--json").json
    found = reply["iso9806"]
    assert (found["eta0_b"], found["a1"], found["a4"]) == pytest.approx((0.466, 12.511, 0.437))
    assert reply["edition"] == "ISO 9806:2017"
    assert by_sky(reply)[850, 150][0] == pytest.approx(466 - 43.7)
    text = converted(tmp_path, UNCOVERED, "--to", "iso9806", "--edition", "2013").out
    assert "c1\t7.411" in text
    assert "ISO 9806:2013" in text


@pytest.mark.parametrize("seed", range(5))
def test_each_edition_gives_the_same_heat_by_its_own_equation_and_comes_back(tmp_path, seed):
    rng = np.random.default_rng(seed)
    held = {n: v * rng.uniform(0.8, 1.1) for n, v in WINDY.items() if n != "area"}
    keys = {"area": "1 m^2", **held, "a2": 0.01, "a5": 9000.0, "edition": 2017}
    editions = converted(tmp_path, keys, "--json").json["editions"]
    beam, diffuse, excess, wind, sky = rng.uniform([0, 0, 0, 0, -100], [900, 400, 40, 6, 0])

    def heat(p, letter, u):
        a1, a2, a3, a4, a6 = (p[f"{letter}{n}"] for n in (1, 2, 3, 4, 6))
        gain = p["eta0_b"] * (beam + p["kd"] * diffuse) - a6 * u * (beam + diffuse) + a4 * sky
        return gain - (a1 + a2 * excess + a3 * u) * excess

    for year, letter in (("2013", "c"), ("2025", "a")):
        assert heat(editions[year], letter, wind) == pytest.approx(heat(keys, "a", wind - 3))
        for left_out in ("eta0_hem", "eta0_b"):
            again = {n.removesuffix("_hem"): v for n, v in editions[year].items() if n != left_out}
            back = converted(tmp_path, again | {"area": "1 m^2", "edition": year}, "--json").json
            assert back["editions"]["2017"] == pytest.approx(editions["2017"], rel=1e-12)


def test_the_unglazed_form_by_its_own_equation(tmp_path):
    form = {"bu": 0.05, "b1": 10.0, "b2": 3.0, "kd": 0.95}
    keys = {"area": "1 m^2", "eta0": 0.9, **form}
    found = converted(tmp_path, keys, "--edition", "2017", "--excess", 10, "--json").json
    expected = 0.9 * (1 - 0.05 * 1.3) * (1000 - 0.85 * 100) - (10 + 3 * 1.3) * 10
    assert by_sky(found)[850, 150] == pytest.approx([expected])
    assert {name: found["editions"]["2013"][name] for name in form} == pytest.approx(form)
    assert any("taken as 0.85" in warning for warning in found["warnings"])
    assert not any("not exact" in warning for warning in found["warnings"])
    assert "not exact" in converted(tmp_path, WINDY | {"kind": "unglazed"}).out


def test_what_an_edition_cannot_hold_is_said(tmp_path):
    keys = WINDY | {"a7": 0.02, "a8": 1e-7, "edition": 2017}
    said = {
        year: converted(tmp_path, keys, "--to", "iso9806", "--edition", year)
        for year in (2013, 2017, 2025)
    }
    assert ["no a7" in one.err for one in said.values()] == [True, False, True]
    assert ["has no a8" in one.err for one in said.values()] == [True, False, False]
    assert ["a7" in one.out for one in said.values()] == [False, True, False]
    assert "2.0 W/m²" in said[2025].err


def test_wind_terms_with_no_edition_count_from_3_m_s_and_say_so(tmp_path):
    found = converted(tmp_path, WINDY, "--json").json
    assert found["a1"]["value"] == 12
    assert any("No edition is stated" in warning for warning in found["warnings"])
    assert "No edition" not in converted(tmp_path, WINDY | {"edition": "ISO 9806:2017"}).err


def test_a8_is_in_both_tables(tmp_path):
    keys = {"area": "1 m^2", "eta0": 0.7, "a1": 0.5, "a8": 1e-8}
    found = converted(tmp_path, keys, "--excess", 200, "--json").json
    for name in ("power_table", "sky_power_table"):
        assert found[name][0]["per_area"]["value"] == pytest.approx(700 - 100 - 16)


@pytest.mark.parametrize(
    ("share", "said"), [(None, "taken as 15 % diffuse"), (0.0, "lamps"), (0.25, "was 25 % diffuse")]
)
def test_the_light_of_the_test_is_taken_out(tmp_path, share, said):
    rows = [*rating(LIGHT), *(point(LIGHT, angle=angle) for angle in (40, 50, 60))]
    data, setup = write(tmp_path, LIGHT, rows, uncertainty={"irradiance": "1.5 %"})
    document = analysis.analyse(data, setup=setup).to_dict()
    assert document["edition"] == "ISO 9806:2017"
    blue, plain = document["sky_power_table"][0], document["power_table"][0]
    assert blue["per_area"] == pytest.approx(plain["per_area"])  # the test's light is taken as it
    document["rating_conditions"] |= {} if share is None else {"diffuse_share": share}
    (tmp_path / "result.json").write_text(json.dumps(document))
    found = heliorig("convert", tmp_path, "--json").json
    eta0, kd = found["eta0"]["value"], 1 / (1 + found["b0"]["value"])
    diffuse = 0.15 if share is None else share
    grey = 400 * kd * eta0 / (1 - diffuse + diffuse * kd)
    assert by_sky(found, "per_area")[0, 400][0] == pytest.approx(grey)
    assert said in found["kd_source"]


def test_one_collector_in_two_editions_agrees_and_the_skies_show_what_the_curve_hides(tmp_path):
    later = {"area": "1 m^2", "eta0": 0.466, "a1": 12.511, "a3": 1.7, "a4": 0.437, "a6": 0.003}
    paths = [sheet(tmp_path, keys, name) for name, keys in (("old", UNCOVERED), ("new", later))]
    paths.append(sheet(tmp_path, later | {"a4": 0.337}, "other"))
    same, other = analysis.compare(*paths).others
    assert not any(d.significant for d in [*same.differences, *same.sky_power_table])
    assert [d.quantity for d in other.differences if d.significant] == ["a4"]
    assert other.sky_power_table[0].difference.value == pytest.approx(10)
    assert "blue sky, 0 K" in heliorig("compare", *paths, "--out", tmp_path).out


@pytest.mark.parametrize(
    ("keys", "options", "message"),
    [
        (UNCOVERED | {"edition": 2017}, [], "c1 belongs to the edition of 2013"),
        (UNCOVERED | {"edition": 2019}, [], "no edition of ISO 9806"),
        (UNCOVERED | {"a1": 7}, [], "only one of a1 and c1"),
        (WINDY | {"c2": 0.01}, [], "state the edition"),
        (UNCOVERED | {"c5": 42.2}, [], "a bare c5"),
        (UNCOVERED | {"c6": 0.19}, [], "no optical efficiency"),
        (UNCOVERED | {"bu": 0.05}, [], "give eta0, bu, b1 and b2"),
        (UNCOVERED | {"bu": 0.05, "b1": 9, "b2": 2}, [], "give either"),
        (WINDY | {"edition": 2025, "a7": 0.01}, [], "2025 has no a7"),
        ({"area": "1 m^2", "fr_ta": 0.7, "fr_ul": 9, "c3": 1}, [], "goes with eta0"),
        (WINDY, ["--edition", "2013", "--to", "sam"], "cannot be used with"),
        (WINDY, ["--excess", "nan"], "--excess must be"),
    ],
)
def test_a_mistake_is_named(tmp_path, keys, options, message):
    assert message in converted(tmp_path, keys, *options, status=2).err


def test_a_result_of_another_edition_is_not_misread(tmp_path):
    path = result(tmp_path, edition="ISO 9806:2025")
    assert "names the edition" in heliorig("convert", path, status=2).err
