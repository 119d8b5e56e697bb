"""National Instruments' TDMS: groups of channels, timed by a channel or as waveforms."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
from nptdms import TdmsChannel, TdmsFile, TdmsGroup
from nptdms.log import log_manager

from analysis.base.errors import InputError
from analysis.base.notices import Notice
from analysis.data.logs import limits, progress
from analysis.data.logs.formats.typed import as_cells
from analysis.data.logs.source import seekable
from analysis.data.logs.table import Block, Heading, Request, Table

_ROWS_IN_A_BLOCK = 1 << 18


def open_groups(path: Path) -> list[Table]:
    with _opened(path) as file:
        return [_table(path, group) for group in file.groups() if any(map(len, group.channels()))]


@contextmanager
def _opened(path: Path) -> Iterator[TdmsFile]:
    log_manager.set_level(logging.ERROR)  # a cut-off file is reported among the warnings
    try:
        with seekable(path) as stream, TdmsFile.open(stream) as file:
            yield file
    except InputError:
        raise
    except Exception as error:  # noqa: BLE001 - npTDMS meets damage with any type, even this
        raise InputError(f"{path}: this TDMS file cannot be read: {error}.") from None


def _table(path: Path, group: TdmsGroup) -> Table:
    channels = group.channels()
    limits.check_columns(path, len(channels))
    limits.check(path, max(map(len, channels)), limits.ROWS, "rows")
    headings = [Heading(channel.name, _unit(channel)) for channel in channels]
    waveforms = [channel for channel in channels if "wf_increment" in channel.properties]
    # A channel of times outranks the waveform's pace, which LabVIEW sets to 1 s if it knows none.
    timed = bool(waveforms) and not any(
        channel.dtype.kind == "M" or channel.name.casefold() == "time" for channel in channels
    )
    origin = _start(waveforms[0]) if timed else None
    if timed:
        headings.insert(0, Heading("Time", "s"))
    blocks = partial(_blocks, path, group.name, timed, origin)
    return Table(
        path, "tdms", headings, blocks, timed=timed, origin=origin, part={"group": group.name}
    )


def _unit(channel: TdmsChannel) -> str | None:
    stated = channel.properties.get("unit_string") or channel.properties.get("NI_UnitDescription")
    return str(stated).strip() if stated else None


def _start(channel: TdmsChannel) -> datetime | None:
    start = channel.properties.get("wf_start_time")
    if not isinstance(start, np.datetime64) or start < np.datetime64("1905"):  # LabVIEW's zero
        return None
    moment: datetime = start.astype("datetime64[us]").item().replace(tzinfo=UTC)
    return moment + timedelta(seconds=float(channel.properties.get("wf_start_offset", 0)))


def _pace(channel: TdmsChannel, origin: datetime | None) -> tuple[float, float]:
    """Return the seconds from `origin` to the first sample, and between samples."""
    start = _start(channel)
    delay = (start - origin).total_seconds() if start and origin else 0.0
    return delay, float(channel.properties["wf_increment"])


def _blocks(
    path: Path, group: str, timed: bool, origin: datetime | None, request: Request
) -> Iterator[Block]:
    with _opened(path) as file:
        if file.file_status.incomplete_final_segment:
            request.warnings.append(
                Notice(
                    "file-cut-off",
                    "A log file is cut off, and only its complete part was read.",
                    advice=f"It is {path}.",
                )
            )
        every = dict(enumerate(file[group].channels(), start=timed))
        channels = {i: every[i] for i in request.positions if i in every} or every
        paces = [_pace(c, origin) for c in channels.values() if "wf_increment" in c.properties]
        delay, step = paces[0] if paces else (0.0, np.nan)
        rows = max(map(len, channels.values()))
        drifts = (abs(d - delay) + rows * abs(s - step) for d, s in paces)
        request.unaligned = any(drift > step / 2 for drift in drifts)
        for first in range(0, rows, _ROWS_IN_A_BLOCK):
            length = min(_ROWS_IN_A_BLOCK, rows - first)
            block = {i: _cells(channel, first, length) for i, channel in channels.items()}
            if timed:
                block[0] = pa.array(delay + step * np.arange(first, first + length))
            yield block
            progress.report(path, (first + length) / rows)


def _cells(channel: TdmsChannel, first: int, length: int) -> pa.Array:
    if first >= len(channel):
        return pa.nulls(length, pa.string())
    values = channel.read_data(first, length)
    kind = pa.timestamp("us", "UTC") if values.dtype.kind == "M" else None
    cells = as_cells(pa.array(values).cast(kind, safe=False) if kind else pa.array(values))
    return pa.concat_arrays([cells, pa.nulls(length - len(cells), cells.type)])
