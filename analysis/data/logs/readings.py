"""One file's columns as a setup's channels, in SI."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timezone
from itertools import accumulate
from pathlib import Path

import numpy as np
import pyarrow as pa

from analysis.base.arrays import Floats
from analysis.base.errors import InputError
from analysis.base.notices import Notice, hint
from analysis.base.phrases import count, some
from analysis.base.units import conversion
from analysis.data.channels import SHARE, in_words
from analysis.data.logs.clock import (
    DAY,
    Basis,
    Times,
    are_serial_days,
    by_summer_time,
    continued,
    counted_times,
    in_utc,
    times_since,
)
from analysis.data.logs.gather import Numbers, gather
from analysis.data.logs.labels import contradiction, unit_for
from analysis.data.logs.numbers import is_code, parse_numbers
from analysis.data.logs.table import Heading, Request, Table
from analysis.data.logs.time_cells import joined_fields, joined_text
from analysis.data.logs.times import parse_times
from analysis.data.setup.columns import ChannelMap, Column, TimeColumn
from analysis.data.setup.file_format import FileFormat


@dataclass(frozen=True)
class FileReadings:
    path: Path
    rows: int
    values: dict[str, Floats]
    time: Times | pa.ChunkedArray | None  # dates stay text until all files are read
    zone: timezone | None


def read_channels(
    table: Table, channels: ChannelMap, form: FileFormat, warnings: list[Notice]
) -> FileReadings:
    numeric, time = channels.readings, channels.time
    own_clock = bool(time and table.timed and table.position(time.column) == 0)
    is_counted = time and (time.unit or own_clock)
    numeric |= {"time": time} if time and is_counted else {}
    stamped = [table.position(key) for key in time.keys] if time and not is_counted else []
    positions = {name: table.position(column.column) for name, column in numeric.items()}
    request = table.request(list(positions.values()), stamped, form, warnings)
    request.zone = time.zone if time else None
    flags = [positions[name] for name in channels.readings if not channels.units[name]]
    found = gather(table, request, flags)
    if not found.rows:
        raise InputError(f"{table.path}: the columns that the setup names hold no data.")
    if request.unaligned:
        raise InputError(
            f"{table.path}: these channels were not sampled at the same times. "
            "Resample them, or name channels that were."
        )

    values = {}
    for name, column in numeric.items():
        position, place = positions.pop(name), f"{table.path}: column '{column.column}'"
        cells = _checked(found.numbers[position], name, place, warnings)
        if position not in positions.values():
            del found.numbers[position]
        if name != "time":
            cells = _without_codes(cells, form.missing, name, place, warnings)
        target, heading = channels.units.get(name, "s"), table.headings[position]
        values[name] = _in_si(cells, name, target, column, heading, place, warnings)

    stamps = _joined([found.text[p] for p in stamped], time) if time and stamped else None
    if table.has_events:
        is_reading = ~np.all([np.isnan(values[name]) for name in channels.readings], axis=0)
        values = {name: column[is_reading] for name, column in values.items()}
        stamps = stamps and stamps.filter(is_reading)
    rows = len(next(iter(values.values())))
    if time and "time" in values:
        stamps = _counted(values.pop("time"), time, table, own_clock, warnings)
    elif time and stamps and (seconds := _labelled_count(stamps, time, table, request)) is not None:
        stamps = _counted(seconds, time, table, own_clock, warnings)
    return FileReadings(table.path, rows, values, stamps, table.zone)


def _joined(cells: list[pa.ChunkedArray], time: TimeColumn) -> pa.ChunkedArray:
    return joined_fields(cells, time.format or "") if time.columns else joined_text(cells)


def _labelled_count(
    cells: pa.ChunkedArray, time: TimeColumn, table: Table, request: Request
) -> Floats | None:
    """Return the seconds of a column of numbers whose name gives their unit."""
    unit = unit_for(table.headings[table.position(time.column)], "s")
    if time.format or time.date or not unit:
        return None
    values, unread = parse_numbers(cells.combine_chunks(), request.decimal or "")
    return conversion(unit, "s").scale * values if unread.size < values.size / 2 else None


def _counted(
    seconds: Floats, time: TimeColumn, table: Table, own_clock: bool, warnings: list[Notice]
) -> Times:
    if own_clock and table.origin:
        return times_since(table.origin, seconds, time.zone)
    labelled = unit_for(table.headings[table.position(time.column)], "s")
    scale = conversion(time.unit or labelled or "s", "s").scale
    if labelled and scale == conversion(labelled, "s").scale == 1 and are_serial_days(seconds):
        text = f"{table.path}: its times are labelled {labelled}, but are a spreadsheet's days."
        warnings.append(hint("serial-days", text))
        return counted_times(DAY * seconds, in_days=True)
    return counted_times(seconds, in_days=scale == DAY)


def joined_times(files: Sequence[FileReadings], spec: TimeColumn, warnings: list[Notice]) -> Times:
    """Read all dates at once, so that one file can settle the order of day and month for all."""
    place = f"{some((file.path for file in files), 2)}: column '{spec.column}'"
    texts = [file.time for file in files if isinstance(file.time, pa.ChunkedArray)]
    parsed = []
    if texts:
        cells = pa.chunked_array([chunk for text in texts for chunk in text.chunks], pa.string())
        seconds, basis = parse_times(cells, spec.format, place)
        parsed = [Times(s, basis) for s in np.split(seconds, list(accumulate(map(len, texts))))]
    parts: list[Times] = []
    for file in files:
        times = file.time if isinstance(file.time, Times) else parsed.pop(0)
        if spec.restarts and times.basis is Basis.ELAPSED:
            times = continued(times, after=parts[-1] if parts else None)
        parts.append(in_utc(times, file.zone or spec.zone, f"{file.path}: column '{spec.column}'"))
        if not (file.zone and spec.zone):
            continue
        if local := by_summer_time(times, file.zone, spec.zone):
            parts[-1] = local
        elif _zones_differ(parts[-1], file.zone, spec):
            warnings.append(
                hint(
                    "zone-of-the-file",
                    f"{file.path}: its times are in {file.zone} as it says, and not in "
                    f"{spec.timezone}.",
                )
            )
    if len({part.basis for part in parts}) > 1:
        raise InputError(
            f"{place}: only some of the files give a date or a zone. "
            "Add timezone to channels.time, or analyse them separately."
        )
    return Times(np.concatenate([part.seconds for part in parts]), parts[0].basis)


def _zones_differ(times: Times, own: timezone, spec: TimeColumn) -> bool:
    known = times.seconds[~np.isnan(times.seconds)]
    if times.basis is not Basis.UTC or not known.size:
        return False
    return datetime.fromtimestamp(known[0], spec.zone).utcoffset() != own.utcoffset(None)


def _checked(numbers: Numbers, name: str, place: str, warnings: list[Notice]) -> Floats:
    if numbers.unread:
        example = f"'{numbers.example[:40]}' in row {numbers.example_row}"
        if np.isnan(numbers.values).all():
            raise InputError(f"{place} holds no numbers, but text such as {example}.")
        warnings.append(
            Notice(
                "text-in-numbers",
                f"The logged {in_words(name)} has {count(numbers.unread, 'cell')} with no number, "
                f"such as {example}. Such cells are taken as missing.",
                advice=f"See {place}.",
            )
        )
    return numbers.values


def _without_codes(
    cells: Floats, own: list[float], name: str, place: str, warnings: list[Notice]
) -> Floats:
    """Codes are found before any gain, which could turn one into a possible reading."""
    coded = is_code(cells, own)
    if not coded.any():
        return cells
    warnings.append(
        Notice(
            "missing-value-codes",
            f"The logged {in_words(name)} has "
            f"{count(int(coded.sum()), 'overload or missing-value code')}, such as "
            f"{cells[coded.argmax()]:.9g}. Such codes are taken as missing.",
            advice=f"See {place}.",
        )
    )
    return np.where(coded, np.nan, cells)


def _in_si(
    cells: Floats,
    name: str,
    target: str,
    column: Column,
    heading: Heading,
    place: str,
    warnings: list[Notice],
) -> Floats:
    if column.scaled:  # and so in another unit than the file's, by design
        cells = column.gain * cells + column.offset
    if not target:
        return cells
    unit = column.unit or unit_for(heading, target) or (SHARE if target == SHARE else None)
    if unit is None:
        stated = f"is in {heading.unit}" if heading.unit else "gives no unit"
        raise InputError(
            f"{place} {stated}, so in channels.{name}: add the unit, such as unit = "
            f'"{target.replace("delta_degC", "K")}".'
        )
    if not column.scaled and (label := contradiction(heading, name, unit, target)):
        warnings.append(
            Notice(
                "unit-contradicted",
                f"The logged {in_words(name)} is labelled {label}, but was read in {unit}.",
                advice=f"Check the unit of channels.{name} in the setup, against {place}.",
            )
        )
    to_si = conversion(unit, target)
    return cells if (to_si.scale, to_si.offset) == (1, 0) else to_si.scale * cells + to_si.offset
