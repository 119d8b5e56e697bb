"""A reader for each format, chosen by what the file holds and never by its name."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from analysis.base.errors import InputError, suggest
from analysis.data.logs.formats import lvm
from analysis.data.logs.formats.delimited import open_delimited
from analysis.data.logs.source import signature, text_blocks
from analysis.data.logs.table import Key, Table
from analysis.data.setup.file_format import FileFormat

WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def open_tables(path: Path, form: FileFormat, keys: Sequence[Key] = ()) -> list[Table]:
    """Return the file's table, or one for each of its sheets or groups that `form` allows.

    The names among `keys` help to find a header. Libraries load only for their own format.
    """
    start = signature(path)
    if start.startswith(b"PAR1"):
        from analysis.data.logs.formats.parquet import open_parquet

        return [open_parquet(path)]
    if start.startswith(b"TDSm"):
        from analysis.data.logs.formats.tdms import open_groups

        return _named(path, open_groups(path), "group", form.group)
    if start.startswith(WORKBOOKS):
        from analysis.data.logs.formats.workbook import open_sheets

        return _named(path, open_sheets(path, keys, form.sheet), "sheet", form.sheet)
    if start.lstrip(b'"').startswith((b"TOB1", b"TOB2", b"TOB3")):
        raise InputError(
            f"{path}: this is Campbell Scientific's binary TOB form. "
            "Convert it to TOA5 text with CardConvert, which comes with LoggerNet and PC400."
        )
    text = partial(text_blocks, path, form.encoding)
    if next(text()).startswith(lvm.SIGNATURE):
        return [lvm.open_lvm(path, text)]
    return [open_delimited(path, text, keys, record=form.record)]


def open_table(path: Path, form: FileFormat, keys: Sequence[Key]) -> Table:
    """Return the one table in the file that has all the columns."""
    fitting, refusals = [], []
    for table in open_tables(path, form, keys):
        try:
            for key in keys:
                table.position(key)
        except InputError as refusal:
            refusals.append((keys.index(key), refusal))
        else:
            fitting.append(table)
    if not fitting:
        raise max(refusals, key=lambda refusal: refusal[0])[1]  # of the table that came nearest
    if len(fitting) > 1:
        choices = " or ".join(f'{k} = "{v}"' for table in fitting for k, v in table.part.items())
        raise AmbiguousPartError(f"{path}: several parts have these columns. Add [file] {choices}.")
    return fitting[0]


class AmbiguousPartError(InputError):
    """Several sheets or groups could be meant."""


def _named(path: Path, tables: list[Table], kind: str, name: str | None) -> list[Table]:
    if not tables:
        raise InputError(f"{path}: no {kind} holds any data.")
    named = [table for table in tables if name in (None, table.part[kind])]
    if not named:
        known = suggest(str(name), (table.part[kind] for table in tables))
        raise InputError(f"{path}: there is no {kind} '{name}' with data; {known}")
    return named
