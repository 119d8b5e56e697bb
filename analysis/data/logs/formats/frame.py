"""A pandas DataFrame, read as a file's table is."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from analysis.base.errors import InputError
from analysis.base.notices import Notice, hint
from analysis.base.phrases import some
from analysis.base.toml import Document
from analysis.data.channels import (
    CHANNELS,
    FLOWS,
    FLUID_TEMPERATURES,
    HEAT,
    can_name_a_channel,
    channel_named,
    is_misspelt,
    is_worked_out,
)
from analysis.data.logs.formats.typed import as_cells
from analysis.data.logs.table import Block, Heading, Request, Table, folded
from analysis.data.setup.columns import serves_without_heat


def open_frame(frame: pd.DataFrame) -> Table:
    frame = _with_index(frame)
    units = frame.attrs.get("units", {})

    def blocks(request: Request) -> Iterator[Block]:
        yield {
            position: as_cells(_array(frame.iloc[:, position])) for position in request.positions
        }

    headings = [
        Heading(str(name), "s" if kind.kind == "m" else units.get(name) or None)
        for name, kind in frame.dtypes.items()
    ]
    return Table(Path("DataFrame"), "frame", headings, blocks)


def channels_by_name(frame: pd.DataFrame, warnings: list[Notice]) -> Document:
    """Return the `[channels]` of a frame whose columns bear the channels' names."""
    frame, channels, unread = _with_index(frame), Document(), []
    names = [folded(str(label)) for label in frame.columns]
    for label, column in frame.items():
        name, unit = folded(str(label)), frame.attrs.get("units", {}).get(label, "")
        is_number = column.dtype.kind in "biuf" and column.notna().any()
        if name == "time":
            channels[name] = {"column": str(label)} | (
                {"unit": "s"} if column.dtype.kind in "iufm" else {}
            )
        elif name in CHANNELS or (
            is_number and can_name_a_channel(name) and not is_misspelt(name, names)
        ):
            unit = unit or channel_named(name).unit
            channels[name] = {"column": str(label)} | ({"unit": unit} if unit else {})
        elif (is_number or column.dtype.kind in "mM") and not is_worked_out(name):
            unread.append(f"'{label}'")
    if "mass_flow" in channels:
        channels.pop("volume_flow", None)
    if channels.keys() & set(FLOWS) and len(channels.keys() & set(FLUID_TEMPERATURES)) > 1:
        channels = {name: column for name, column in channels.items() if name not in HEAT}
    if "t_amb" not in channels and not serves_without_heat(channels.keys()):
        raise InputError(
            f"The DataFrame has no column t_amb, but {some(frame.columns, 12) or 'none'}. Name its "
            "columns as the channels are named, or give the setup `channels` that map them."
        )
    if unread:
        text = (
            "These columns of the DataFrame are not read, since no channel has such a name: "
            f"{some(unread, 12)}."
        )
        warnings.append(hint("columns-not-read", text))
    return channels


def _with_index(frame: pd.DataFrame) -> pd.DataFrame:
    """An index of times, or one with a name, is a column too."""
    is_time = isinstance(frame.index, pd.DatetimeIndex | pd.TimedeltaIndex)
    name = frame.index.name or ("time" if is_time else None)
    if name is None or name in frame.columns:
        return frame
    with_index = frame.assign(**{str(name): frame.index})
    return (
        with_index.assign(time=frame.index) if is_time and "time" not in with_index else with_index
    )


def _array(column: "pd.Series[Any]") -> pa.Array:
    try:
        array = pa.array(column, from_pandas=True)
    except pa.ArrowException:  # numbers and text in one column
        array = pa.array(column.astype(str), from_pandas=True)
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array
