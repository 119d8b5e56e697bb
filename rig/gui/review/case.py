"""A run or a log under review, with the setup that the operator's choices make."""

import tempfile
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

import tomli_w

from analysis.base.display_units import Units
from analysis.base.errors import InputError
from analysis.base.files import replacing
from analysis.base.text import read_text
from analysis.base.toml import Document, read_document
from analysis.data.logs.folders import files_in
from analysis.data.logs.inspection import Inspection, inspect_log
from analysis.data.record.corrections import REVIEW, Correction, Trail
from analysis.data.record.load import load_runs
from analysis.data.record.reader import is_run
from analysis.data.record.schema import FILE_NAME
from analysis.data.setup.sections import SetupSource
from analysis.pipeline import analyse, analyse_dataset
from analysis.report.folder import RESULT, refuse_to_overwrite, write_result
from analysis.result import Result
from rig.gui.forms import anchored
from rig.gui.review.periods import renumbered
from rig.gui.review.sheet import DRAWING

_PERIOD = "period"
_MARK = "# Written by heliorig's window."
_HEADING = f"{_MARK} `heliorig analyse --setup` with this file repeats the review.\n"


@dataclass(frozen=True)
class Case:
    source: Path
    setup: Document = field(default_factory=dict)
    kept: tuple[Correction, ...] = ()  # a run's corrections, as they stood when it was opened
    withdrawn: frozenset[int] = frozenset()

    @classmethod
    def of(cls, source: Path) -> Self:
        """An earlier review, in the folder where its report goes by default, is taken up again."""
        case = cls(source.resolve())
        if case.is_run:
            return replace(case, kept=tuple(Trail.of(case.usual_folder).in_force))
        earlier = case.usual_folder / REVIEW
        return case.with_setup(earlier) if earlier.exists() else case

    @property
    def is_run(self) -> bool:
        return is_run(self.source)

    @property
    def usual_folder(self) -> Path:
        source = self.source
        if self.is_run:
            return source if source.is_dir() else source.parent
        return source.with_name(f"{source.stem}-results")

    @property
    def changes(self) -> tuple[Document, frozenset[int]]:
        """What is lost unless the report is written."""
        return self.setup, self.withdrawn

    @property
    def corrections(self) -> list[Correction]:
        return [one for one in self.kept if one.number not in self.withdrawn]

    @property
    def exclusions(self) -> dict[int, str]:
        kept = {point: one.value for point, one in self._kept_exclusions.items()}
        return kept | {entry["point"]: entry["reason"] for entry in self.setup.get("exclude", ())}

    @property
    def _kept_exclusions(self) -> dict[int, Correction]:
        keys = ((one.key.partition("."), one) for one in self.corrections)
        return {int(point): one for (section, _, point), one in keys if section == "exclude"}

    @property
    def periods(self) -> list[Document]:
        kept = (one.value for one in self.corrections if one.key == _PERIOD)
        return list(self.setup.get(_PERIOD, next(kept, ())))

    def with_periods(self, periods: list[Document]) -> Self:
        if periods == self.periods:
            return self
        case = self.withdrawing(*(one.number for one in self.kept if one.key == _PERIOD))
        setup = {key: value for key, value in self.setup.items() if key != _PERIOD}
        return replace(case, setup=setup | ({_PERIOD: periods} if periods else {}))

    def withdrawing(self, *numbers: int) -> Self:
        return replace(self, withdrawn=self.withdrawn | set(numbers))

    def with_setup(self, path: Path) -> Self:
        return replace(self, setup=anchored(read_document(path), path.parent))

    def excluding(self, exclusions: dict[int, str]) -> Self:
        setup = {key: value for key, value in self.setup.items() if key != "exclude"}
        case = self.withdrawing(
            *(c.number for n, c in self._kept_exclusions.items() if exclusions.get(n) != c.value)
        )
        new = sorted(pair for pair in exclusions.items() if pair[0] not in case._kept_exclusions)
        listed = [{"point": point, "reason": why} for point, why in new]
        return replace(case, setup=setup | ({"exclude": listed} if listed else {}))

    def inspect(self) -> Inspection:
        """A folder's largest file stands for all of its logs."""
        if not (files := files_in(self.source)):
            raise InputError(f"{self.source} contains neither a run nor a log.")
        largest = max(files, key=lambda file: file.exists() and file.stat().st_size)
        return inspect_log(largest, **self.setup.get("file", {}))

    def analyse(self) -> Result:
        if self.is_run:
            return self._analyse_run(self.setup)
        with tempfile.TemporaryDirectory(prefix="heliorig-") as scratch:
            setup = Path(scratch) / REVIEW
            try:
                return self._analyse_from(setup)
            except InputError as error:
                raise InputError(str(error).replace(f"{setup}: ", "")) from None

    def analyse_in_place_of(self, before: Result) -> tuple[Self, Result]:
        """For other periods than those of `before`: each exclusion follows its point."""
        result = self.excluding({}).analyse()
        case = self.excluding(renumbered(self.exclusions, before, result))
        return case, case.analyse() if case.exclusions else result

    def would_replace(self, folder: Path) -> bool:
        return (folder / RESULT).exists()

    def write(self, folder: Path, units: Units) -> list[Path]:
        """The report names the setup and its checksum, so it is made from the saved one."""
        setup = folder / REVIEW
        is_its_own = self.is_run and folder.resolve() == self.usual_folder
        if (folder / FILE_NAME).exists() and not is_its_own:
            raise InputError(f"{folder} is the folder of another run. Choose a different one.")
        if setup.exists() and not read_text(setup).startswith(_MARK):
            raise InputError(f"{setup} would be overwritten. Choose another folder.")
        refuse_to_overwrite(folder, [self.source])
        if is_its_own:
            Trail.of(folder).save()  # with whatever only the earlier review holds
        result = self._analyse_from(setup)
        with DRAWING:
            written = write_result(result, folder, units)
        if not self.setup:
            setup.unlink(missing_ok=True)
        return written

    def _analyse_from(self, setup: Path) -> Result:
        if self.setup:
            with replacing(setup) as draft:
                draft.write_text(_HEADING + tomli_w.dumps(self.setup), encoding="utf-8")
        saved = setup if self.setup else None
        return self._analyse_run(saved) if self.is_run else analyse(self.source, setup=saved)

    def _analyse_run(self, setup: SetupSource | None) -> Result:
        # The trail itself withdraws a correction that the setup states anew.
        restated = {*self.setup, *(f"exclude.{e['point']}" for e in self.setup.get("exclude", ()))}
        withdrawn = self.withdrawn - {one.number for one in self.kept if one.key in restated}
        return analyse_dataset(load_runs([self.source], setup, withdrawn, "in the window"))
