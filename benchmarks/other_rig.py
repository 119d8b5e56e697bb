"""The dynamic fit on collectors and rigs from a model that shares nothing with the simulation."""

import sys

import numpy as np
import pandas as pd

import heliorig
from tests.analysis.methods.other_rig import SETUP, drawn

NAMES = ("eta0", "a1", "b0", "a5")


def trial(seed: int, kind: str) -> dict[str, float]:
    rows, truth, _ = drawn(seed, kind)
    fit = heliorig.analyse(rows, setup=SETUP).dynamic
    miss = {name: getattr(fit, name).value - true for name, true in truth.items()}
    excess = np.linspace(0, 60, 25)
    curve = miss["eta0"] - (miss["a1"] + miss["a2"] * excess) * excess / 900
    held = {f"{name} held": abs(miss[name]) <= getattr(fit, name).u95 for name in NAMES}
    sizes = {
        "curve": np.abs(curve).max(),
        "b0": abs(miss["b0"]),
        "a5": abs(miss["a5"]) / truth["a5"],
    }
    return sizes | held


def main(first: int = 2000, logs: int = 100) -> None:
    for kind, number in (("flat-plate", logs), ("heat-pipe", logs // 5)):
        table = pd.DataFrame([trial(seed, kind) for seed in range(first, first + number)])
        held = table.filter(like="held")
        sizes = table.drop(columns=held.columns).quantile([0.5, 0.9]).round(4)
        print(f"{number} logs, {kind}\n{sizes}\n{held.mean().round(2).to_string()}\n", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
