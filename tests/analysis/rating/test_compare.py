"""`heliorig compare`."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest

import analysis
from tests.analysis.methods.steady_state.foreign import rating, scattered, write
from tests.analysis.methods.steady_state.specimens import LIGHT
from tests.harness.commands import heliorig


@pytest.fixture
def tested(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def test(name, optical=1.0, seed=0, flow=None, **collector):
        specimen = replace(LIGHT, optical=LIGHT.optical * optical)
        rows = scattered(
            rating(specimen, flow=flow), specimen, np.random.default_rng(seed), watts=1
        )
        data, setup = write(
            tmp_path, specimen, rows, uncertainty={"irradiance": "1.5 %"}, collector=collector
        )
        (tmp_path / name).write_text(json.dumps(analysis.analyse(data, setup=setup).to_dict()))
        return name

    return test


def by_quantity(pair):
    return {d["quantity"]: d for d in reversed(pair["differences"])}


def test_only_a_change_beyond_the_uncertainty_is_significant(tested, tmp_path):
    names = tested("before"), tested("same", seed=1), tested("worn", 0.9, seed=2)
    found = heliorig("compare", *names, "--json").json
    assert [(pair["name"], pair["differs"]) for pair in found["others"]] == [
        ("same", False),
        ("worn", True),
    ]
    eta0 = by_quantity(found["others"][1])["eta0"]
    assert eta0["difference"]["value"] == pytest.approx(-0.1 * eta0["first"]["value"], rel=0.02)
    assert eta0["difference"]["u95"] == pytest.approx(
        math.hypot(eta0["first"]["u95"], eta0["other"]["u95"]), rel=0.001
    )
    assert (tmp_path / "comparison.png").read_bytes()[1:4] == b"PNG"


def test_a_shared_pyranometer_cancels(tested, tmp_path):
    names = tested("before"), tested("after", 0.98, seed=1)
    apart = heliorig("compare", *names)
    assert "agrees within" in apart.out
    assert "--same-sensors" in apart.err
    assert "differs by more than" in heliorig("compare", *names, "--same-sensors").out
    assert len(list(tmp_path.glob("comparison*.png"))) == 2


def test_other_areas_and_flows_are_made_comparable(tested):
    first = tested("a", area_basis="aperture", gross_area=f"{1.25 * LIGHT.area} m^2")
    gross = tested("b", 1.0, 0, area=f"{1.25 * LIGHT.area} m^2", aperture_area=f"{LIGHT.area} m^2")
    slow = tested("c", flow=LIGHT.flow / 3, area_basis="aperture")
    found = heliorig("compare", first, gross, slow, "--same-sensors", "--json").json
    for pair in found["others"]:
        assert by_quantity(pair)["fr_ta"]["difference"]["value"] == pytest.approx(0, abs=0.001)
    assert any("converted to the flow" in warning for warning in found["warnings"])
    assert "aperture_area" in heliorig("compare", first, tested("d"), status=2).err


def test_one_result_is_too_few(tested):
    assert "two or more" in heliorig("compare", tested("a"), status=2).err
