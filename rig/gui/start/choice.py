"""What the operator has chosen to run, and the command that runs it."""

import math
from dataclasses import dataclass
from datetime import date
from itertools import count
from pathlib import Path

import tomli_w

from analysis.base.errors import InputError
from analysis.base.files import write_new
from analysis.base.toml import Document
from procedures.specification import with_programme
from rig.config.job import File, Job, LoadedRig, LoadedTest
from rig.gui.forms import anchored, value_at
from rig.live.preflight import Survey, look_at
from rig.simulated_specimen import usual_specimen
from rig.simulation import SimulationOptions, simulated

_EDITED = "# The levels as they were set in heliorig's window, for the run of the same name.\n"
_OF_A_PROGRAMME = ("tests", "conditions")


@dataclass(frozen=True)
class Choice:
    rig: Path
    test: Path
    edited: Document | None  # in place of the test file's own content
    speed: float | None  # of a simulation; None for the real rig

    def job(self) -> Job:
        test = File(self.test, self._edited_text()) if self.edited else File.read(self.test)
        try:
            job = Job.of(LoadedTest.of(test), LoadedRig.of(File.read(self.rig)))
        except InputError as error:
            raise InputError(str(error).replace(f"{self.test}: ", "")) from None
        if self.speed is None:
            job.rig.require_addresses()
        return job

    def survey(self, job: Job) -> tuple[LoadedRig, Survey]:
        """Look at the instruments, and switch nothing on."""
        if self.speed is None:
            return job.rig, look_at(job.rig)
        options = SimulationOptions(specimen=usual_specimen(job.test) or SimulationOptions.specimen)
        with simulated(job.rig, job.test, options) as (_, document):
            rig = LoadedRig.of(job.rig.file, document)
            return rig, look_at(rig)

    def command(self, folder: Path) -> list[object]:
        """Edits are saved beside the run's folder. The test file itself is never changed."""
        if folder.exists() and (folder.is_file() or any(folder.iterdir())):
            raise InputError(f"{folder} exists, and a run never overwrites. Choose a new name.")
        test = self.test.resolve()
        if self.edited:
            test, text = _edits_beside(folder), self._edited_text()
            folder.parent.mkdir(parents=True, exist_ok=True)
            if not (test.exists() and File.read(test).text == text):  # from a start that failed
                write_new(test, text)
        command = ["run", test, f"--rig={self.rig.resolve()}", f"--out={folder}"]
        if self.speed is not None:
            command += ["--sim", *[f"--speed={self.speed}"] * math.isfinite(self.speed)]
        return command

    def _edited_text(self) -> str:
        return _EDITED + tomli_w.dumps(anchored(self.edited or {}, self.test.parent))


def levels_of(test: Path, programme: str | None = None) -> Document:
    """Return the test with its programme written out, or with another in place of its levels."""
    document = File.read(test).document
    if programme:
        kept = {key: value for key, value in document.items() if key not in _OF_A_PROGRAMME}
        if pressure := value_at(document, "conditions.loop_pressure"):  # which is the loop's
            kept["conditions"] = {"loop_pressure": pressure}
        document = {**kept, "programme": programme}
    return {k: v for k, v in with_programme(document, test).items() if k != "programme"}


def fresh_folder(parent: Path, taken: Path | None = None) -> Path:
    names = (parent / f"run-{date.today()}-{number}" for number in count(1))
    return next(n for n in names if not (n == taken or n.exists() or _edits_beside(n).exists()))


def _edits_beside(folder: Path) -> Path:
    return folder.with_name(f"{folder.name}.toml")
