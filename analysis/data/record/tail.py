"""Following a record as it grows."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from analysis.base.toml import validate
from analysis.data.dataset import fluid_at_the_site
from analysis.data.record.load import physical_scans
from analysis.data.record.reader import Record, read_record
from analysis.data.setup.sections import Setup
from analysis.physics.fluids import Fluid

_PORTION = 20_000  # scans at a time, so that catching up on a week needs little memory


@dataclass(frozen=True)
class News:
    record: Record
    scans: pd.DataFrame  # calibrated, and not given before
    qualities: dict[str, str]  # of the record's last scan
    has_more: bool


class Tail:
    def __init__(self, run: Path) -> None:
        self._run = run
        self._given = -math.inf

    def news(self) -> News:
        record = read_record(self._run)
        scans = record.raw_scans(self._given, _PORTION)
        if len(scans):
            self._given = scans["time"].iloc[-1]
            sessions = {int(n): record.sessions[int(n)] for n in scans["sitting"].unique()}
            setup = validate(Setup, record.latest.setup, record.path)
            fluid = fluid_at_the_site(Fluid.from_document(record.latest.fluid), setup, (), [])
            scans = physical_scans(replace(record, sessions=sessions), scans, fluid, warnings=[])
        return News(record, scans, record.last_qualities(), has_more=len(scans) == _PORTION)
