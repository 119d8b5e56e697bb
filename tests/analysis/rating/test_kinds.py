"""Tubes, air heaters, PVT, pressure drop and stagnation in `convert` and `compare`."""

import numpy as np
import pytest

import analysis
from tests.analysis.rating.sheets import (
    TUBES,
    VACUUM_PLATE,
    converted,
    estimate,
    result,
    sheet,
    stored,
    table,
)
from tests.harness.commands import heliorig

AIR = {"area": "2 m^2", "kind": "air", "fr_ta": 0.55, "fr_ul": 5.0, "flow": "0.05 kg/s"}
PVT = {"area": "1.6 m^2", "aperture_area": "1.4 m^2", "eta0": 0.5, "a1": 9.0}
PVT |= {"electrical": {"power": "280 W", "temperature_coefficient": "-0.41 %/K"}}
PVT |= {"pressure_drop": {"a": 1000, "b": 50000}, "stagnation": {"measured": "176 degF"}}


def rows(modifiers, **more):
    return [{"angle": a, "k": estimate(k, 0.01), "points": 2, **more} for a, k in modifiers]


def test_the_kd_of_tubes_is_their_own_or_the_integral_and_says_which(tmp_path):
    found = converted(tmp_path, TUBES, "--json").json
    assert found["kd"]["value"] == pytest.approx(1.136, abs=5e-4)
    assert found["eta0_b"]["value"] == 0.483
    assert "integral of KL·KT" in found["kd_source"]
    stated = converted(tmp_path, TUBES | {"kd": 1.1}, "--to", "iso9806")
    assert "Kd is the data sheet's; over an isotropic sky, K integrates to 1.136" in stated.out
    assert "KT\t1.24\t1.25\t1.29\t1.08" in stated.out
    assert not stated.err


def test_a_stored_b0_that_cannot_follow_its_table_is_not_used(tmp_path):
    incidence = {"b0": estimate(-0.47, 0.1), "table": rows([(30, 1.29), (45, 1.26), (60, 1.2)])}
    found = heliorig("convert", result(tmp_path, incidence=incidence), "--to", "iso9806", "--json")
    angles = np.radians(np.arange(0.05, 90, 0.1))
    k = np.interp(np.degrees(angles), [0, 30, 45, 60, 90], [1, 1.29, 1.26, 1.2, 0])
    integral = np.average(k, weights=np.sin(2 * angles))
    assert found.json["iso9806"]["kd"] == pytest.approx(integral, abs=1e-3)  # and not 1/(1 + b0)
    assert found.json["kd"]["u95"] > 0
    assert "b0" not in found.json["iso9806"]
    assert "does not agree with its table" in found.err


def test_a_result_of_tubes_gives_its_own_kd_and_both_tables(tmp_path):
    filled = rows(TUBES["k_transversal"][:-1], plane="transversal")
    filled += rows(TUBES["k_longitudinal"][:-1], plane="longitudinal")
    incidence = {"table": filled[:3], "filled_table": filled, "kd": estimate(1.136)}
    path = result(tmp_path, incidence=incidence | {"kd_basis": "Kd is not measured."})
    text = heliorig("convert", path, "--to", "iso9806").out
    for expected in ("Kd\t1.14", "0.89\t0.44\t0.00", "1.15\t0.97\t0.00", "Kd is not measured."):
        assert expected in text


def test_a_law_is_given_only_where_it_follows_the_table(tmp_path):
    x = 1 / np.cos(np.radians(np.arange(10, 70, 10))) - 1
    tube = {"area": "2 m^2", "fr_ta": 0.42, "fr_ul": 1.0}
    tube["k"] = table(*(1 + 1.3766 * x - 0.9294 * x**2).tolist())  # SRCC 2012033A
    srcc = converted(tmp_path, tube, "--to", "srcc", "--json").json["srcc"]
    assert (srcc["b0"], srcc["b1"]) == pytest.approx((1.3766, -0.9294))
    assert "-0.9294;" in converted(tmp_path, tube, "--to", "energyplus").out
    sam = converted(tmp_path, tube, "--to", "sam")
    assert "iam" not in sam.out
    assert "the modifier is left out" in sam.err
    assert "left out" in converted(tmp_path, TUBES, "--to", "energyplus").out

    plate = converted(tmp_path, VACUUM_PLATE, "--to", "sam", "--json")
    misfit = np.abs(1 - plate.json["sam"]["iam"] * x - [1, 1, 0.99, 0.98, 0.95, 0.88]).max()
    assert misfit < 0.02
    assert f"misses the table by up to {misfit:.3f}" in plate.err


def test_tubes_are_compared_in_each_plane(tmp_path):
    turned = TUBES | {"k_transversal": TUBES["k_longitudinal"], "kd": 1.1}
    paths = sheet(tmp_path, TUBES | {"kd": 1.1}, "a"), sheet(tmp_path, turned, "b")
    (pair,) = analysis.compare(*paths).others
    differing = {(d.plane, d.angle): d.difference.value for d in pair.modifiers if d.significant}
    assert {plane for plane, _ in differing} == {"transversal"}
    assert differing["transversal", 30] == pytest.approx(0.99 - 1.29)
    assert "At an angle, K differs" in heliorig("compare", *paths, "--out", tmp_path).out


def test_an_air_heater_stays_at_its_own_flow(tmp_path):
    found = converted(tmp_path, AIR, "--json").json
    assert found["eta0"]["value"] == pytest.approx(0.55 / (1 - 5 / (0.05 * 1007)))
    assert "cannot be converted" in converted(tmp_path, AIR, "--flow", "0.1 kg/s", status=2).err
    assert "for liquids" in converted(tmp_path, AIR, "--to", "sam", status=2).err
    both = sheet(tmp_path, AIR, "a"), sheet(tmp_path, AIR | {"flow": "0.1 kg/s"}, "b")
    compared = analysis.compare(*both)
    assert compared.others[0].differences[0].other.value == 0.55
    assert "air-flows-differ" in [warning.code for warning in compared.warnings]


def test_an_air_heaters_other_tested_flow_is_taken_as_it_was_measured(tmp_path):
    collector, flow = (
        stored()["collector"] | {"kind": "air"},
        stored()["rating_conditions"]["mass_flow"],
    )
    curve = {"fr_ta": 0.7, "fr_ul": 5.0, "eta0": 0.75, "a1": 5.4, "a2": 0.0}
    faster = {"mass_flow": 2 * flow, **{name: estimate(v, 0.02) for name, v in curve.items()}}
    path = result(tmp_path, collector=collector, flow_effect=[faster])
    found = heliorig("convert", path, "--flow", f"{2.05 * flow} kg/s", "--json").json
    assert found["fr_ta"] == pytest.approx(estimate(0.7, 0.02))
    assert found["mass_flow"] == 2 * flow
    conditions = stored()["rating_conditions"] | {"mass_flow": 2 * flow}
    first = result(tmp_path, "first", collector=collector, rating_conditions=conditions)
    assert analysis.compare(first, path).others[0].differences[0].other.value == 0.7


def test_an_open_loop_is_named(tmp_path):
    (tmp_path / "r.json").write_text('{"format": 1, "flow_effect": [{"mass_flow": 0.05}]}')
    assert "open loop" in heliorig("convert", tmp_path / "r.json", status=2).err


def test_further_results_follow_the_area_and_the_flow(tmp_path):
    found = converted(tmp_path, PVT, "--area", "aperture", "--flow", "0.1 kg/s", "--json").json
    assert found["electrical"]["efficiency"]["value"] == pytest.approx(0.2)
    assert found["electrical"]["temperature_coefficient"]["value"] == pytest.approx(-0.0041)
    assert found["pressure_drop"]["at_mass_flow"] == pytest.approx(100 + 500)
    assert found["stagnation"]["measured"]["value"] == pytest.approx(80)
    hotter = PVT | {"stagnation": {"measured": "90 degC"}}
    paths = sheet(tmp_path, PVT, "a"), sheet(tmp_path, hotter, "b")
    shown = " ".join(heliorig("compare", *paths, "--units", "us", "--out", tmp_path).out.split())
    assert "stagnation, measured 176.0 194.0 18.00 °F DIFFERS" in shown


def test_a_results_further_tests_keep_their_intervals_and_doubts(tmp_path):
    uncertainty = stored()["uncertainty"]
    entry = {"source": "electrical_power", "effect": 0.001, "share": 1.0}
    uncertainty["budgets"]["electrical.efficiency"] = [entry]
    sections = {"electrical": {"efficiency": estimate(0.17, 0.00196)}, "uncertainty": uncertainty}
    sections["stagnation"] = {"estimated": estimate(150.0, unit="°C")}
    path = result(tmp_path, doubts={"stagnation.estimated": ["an upper bound"]}, **sections)
    found = heliorig("convert", path, "--json").json
    assert found["electrical"]["efficiency"]["u95"] == pytest.approx(0.00196, rel=1e-3)
    assert found["notes"] == ["Doubts about stagnation, estimated: an upper bound."]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({name: v for name, v in AIR.items() if name != "flow"}, "give that flow"),
        (PVT | {"electrical": {}}, "one of efficiency and power"),
        (PVT | {"electrical": {"power": "2.8 kW"}}, "more than cells give"),
        (PVT | {"electrical": {"efficiency": 0.2, "temperature_coefficient": -0.41}}, "%/K"),
        (PVT | {"pressure_drop": {}}, "give a, b or both"),
        ({name: v for name, v in TUBES.items() if name != "k_transversal"}, "need each other"),
    ],
)
def test_a_mistake_is_named(tmp_path, keys, message):
    assert message in converted(tmp_path, keys, status=2).err
