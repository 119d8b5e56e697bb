"""Rig hours and errors of the short programme on the rough rig, beside those of ASHRAE 93.

Each runs through the real drivers, with no calibration errors. The curve's error is the largest at
900 W/m², from ambient to the hottest Tm − Ta of the test. For tubes, K stands in place of b0.
"""

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from analysis.data.record.reader import read_record
from analysis.findings import data_of
from analysis.pipeline import analyse_dataset
from sim_hardware.physics.specimens import SPECIMENS
from tests.harness.jobs import COLLECTOR, load_job, measured_and_true, simulate, write_rig

IRRADIANCE = 900.0
NAMES = ("eta0", "a1", "b0", "a5")
TUBE = COLLECTOR.replace("[fluid]", 'kind = "evacuated"\ntime_constant = "11 min"\n[fluid]')
ACROSS_TUBES = 'stand.axis = "in-plane"'  # so that it turns them in one plane only


def run(programme: str, specimen: str, folder: Path, **options: object) -> float:
    """Return the hours."""
    test, collector = folder / "test.toml", TUBE if specimen == "tube" else COLLECTOR
    test.write_text(f'programme = "{programme}"\n{collector}', encoding="utf-8")
    rig = write_rig(folder, ACROSS_TUBES, ["stand.tilt"]) if specimen == "tube" else None
    outcome, _ = simulate(load_job(test, rig), folder / programme, specimen=specimen, **options)
    assert outcome.cause is None, outcome.cause
    return read_record(folder / programme).last_time / 3600


def errors(folder: Path, is_ideal: bool, specimen: str) -> dict[str, float]:
    """Also say whether each interval holds. Error-free sensors get no calibration's interval."""
    result, truth = measured_and_true(folder)
    if is_ideal:
        data = data_of(result)
        setup = data.setup.model_copy(update={"uncertainty": {}})
        result = analyse_dataset(replace(data, setup=setup))
    fit, true = result.dynamic, truth["dynamic"]
    miss = {name: getattr(fit, name).value - true.get(name, 0.0) for name in (*NAMES, "a2")}
    held = {f"{n} held": abs(miss[n]) <= getattr(fit, n).u95 for n in NAMES if n in true}
    excess = np.linspace(0, result.rating_conditions.largest_excess, 50)
    curve = miss["eta0"] - (miss["a1"] + miss["a2"] * excess) * excess / IRRADIANCE
    modifier = abs(miss["b0"]) if "b0" in true else _worst_k(fit, specimen)
    return {
        "curve": np.abs(curve).max(),
        "b0": modifier,
        "a5": abs(miss["a5"]) / true["a5"],
        "point": abs(fit.held_back_point.difference.value),
        **held,
    }


def _worst_k(fit: object, specimen: str) -> float:
    """Across the tubes."""
    optics, table = SPECIMENS[specimen].tubes, fit.modifier_table
    across = [entry for entry in table if entry.plane != "incidence_longitudinal"]
    return max(abs(e.k.value - optics.modifier(np.cos(np.radians(e.angle)), 90)) for e in across)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("specimens", nargs="*", default=["light", "simon", "heavy", "tube"])
    parser.add_argument("--first", type=int, default=100, help="seed")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--alone", action="store_true", help="do not run ASHRAE 93")
    parser.add_argument("--calibration", action="store_true", help="draw calibration errors too")
    given, trials = parser.parse_args(), []
    for specimen in given.specimens:
        for seed in range(given.first, given.first + given.seeds):
            options = {"seed": seed, "rough": True, "ideal": not given.calibration}
            with tempfile.TemporaryDirectory() as name:
                trial = {"hours": run("short", specimen, folder := Path(name), **options)}
                if not given.alone:
                    trial["share"] = trial["hours"] / run("ashrae93", specimen, folder, **options)
                trial |= errors(folder / "short", not given.calibration, specimen)
            print(specimen, seed, {key: round(float(v), 4) for key, v in trial.items()}, flush=True)
            trials.append({"specimen": specimen, **trial})
    table = pd.DataFrame(trials).set_index("specimen").astype(float)
    held = table.filter(like="held")
    each = table.drop(columns=held.columns).groupby(level=0, sort=False)
    print(f"\nMedian\n{each.median().round(4)}")
    print(f"\nNine in ten\n{each.quantile(0.9, interpolation='lower').round(4)}")
    print(f"\nOf {len(table)} tests\n{held.mean().round(2).to_string()}")


if __name__ == "__main__":
    main()
