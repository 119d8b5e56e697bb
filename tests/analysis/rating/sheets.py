"""Published data sheets, and results that are made up around a stored one."""

import json

import tomli_w

from tests.harness.commands import heliorig
from tests.harness.paths import FORMATS


def table(*modifiers):
    return [[10 * n, k] for n, k in enumerate(modifiers, start=1)]


# Solar Keymark licences 011-7S1890F, 011-7S2827 R and 011-7S2354 P
VACUUM_PLATE = {"area": "1.96 m^2", "eta0_b": 0.737, "kd": 0.957, "a1": 0.504, "a2": 0.006}
VACUUM_PLATE |= {"k": table(1, 1, 0.99, 0.98, 0.95, 0.88, 0.72, 0.36, 0), "tested_to": "155 K"}
TUBES = {"area": "2 m^2", "eta0_b": 0.483, "a1": 0.63, "kind": "evacuated"}
TUBES |= {"k_transversal": table(1.24, 1.25, 1.29, 1.08, 1.23, 1.18, 1.15, 0.97, 0)}
TUBES |= {"k_longitudinal": table(1, 1, 0.99, 0.98, 0.97, 0.94, 0.89, 0.44, 0)}
UNCOVERED = {"area": "1 m^2", "eta0": 0.475, "c1": 7.411, "c3": 1.7, "c4": 0.437, "c6": 0.003}


def sheet(folder, keys, name="sheet"):
    (path := folder / f"{name}.toml").write_text(tomli_w.dumps({"name": name, **keys}), "utf-8")
    return path


def converted(folder, keys, *options, status=0):
    return heliorig("convert", sheet(folder, keys), *options, status=status)


def estimate(value, u95=0.0, unit=""):
    return {"value": value, "u95": u95, "unit": unit}


def stored():
    return json.loads((FORMATS / "1.json").read_bytes())


def result(folder, name="result", **sections):
    (path := folder / f"{name}.json").write_text(json.dumps(stored() | sections))
    return path
