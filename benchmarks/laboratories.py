"""Each example laboratory runs its own test on the rough rig, through its real drivers."""

import sys
import tempfile
from pathlib import Path

from rig.cli.hardware import LABORATORIES
from rig.config.job import TEMPLATES
from rig.simulated_specimen import usual_specimen
from tests.harness.jobs import load_job, measured_and_true, simulate


def main(first: int = 0, seeds: int = 3) -> None:
    for name in LABORATORIES:
        job = load_job(TEMPLATES / name / "test.toml", TEMPLATES / name / "rig.toml")
        specimen = usual_specimen(job.test) or "simon"
        for seed in range(first, first + seeds):
            with tempfile.TemporaryDirectory() as folder:
                outcome, laboratory = simulate(
                    job, Path(folder), rough=True, seed=seed, specimen=specimen
                )
                result, truth = measured_and_true(Path(folder))
            line = result.steady_state
            misses = [
                f"{key} {getattr(line, key).value / truth['steady_state'][key] - 1:+.2%}"
                for key in ("fr_ta", "fr_ul")
                if line
            ]
            hours = f"{laboratory.plant.time / 3600:.1f} h"
            print(name, seed, hours, *misses, outcome.cause or "finished", sep=", ", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
