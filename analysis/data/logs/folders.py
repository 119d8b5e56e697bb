"""The tables in the files and folders that a user names."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from analysis.base.errors import InputError
from analysis.base.notices import Notice, hint
from analysis.data.logs.formats import AmbiguousPartError, open_table
from analysis.data.logs.table import Key, Table
from analysis.data.setup.file_format import FileFormat

_COMPANIONS = (".toml", ".tdms_index")


def files_in(path: Path) -> list[Path]:
    """Return a file, or those in and below a folder but for setups, indexes and hidden ones."""
    if not path.is_dir():
        return [path]
    return sorted(
        file
        for file in path.rglob("*")
        if file.is_file()
        and file.suffix.lower() not in _COMPANIONS
        and not any(part.startswith((".", "~$")) for part in file.relative_to(path).parts)
    )


def tables_in(
    paths: Sequence[Path], form: FileFormat, keys: Sequence[Key], warnings: list[Notice]
) -> Iterator[Table]:
    """A named file must have the columns. One in a folder that has not is passed over, aloud."""
    seen: set[Path] = set()
    for path in paths:
        files, refusals = files_in(path), []
        for file in (file for file in files if file.resolve() not in seen):
            try:
                table = open_table(file, form, keys)
            except InputError as refusal:
                if file == path or isinstance(refusal, AmbiguousPartError):
                    raise
                refusals.append(str(refusal))
            else:
                seen.add(file.resolve())
                yield table
        if len(refusals) == len(files):
            raise InputError(
                "\n".join([f"{path}: this folder holds no log that fits the setup.", *refusals[:3]])
            )
        warnings += (hint("file-passed-over", f"Passed over {refusal}") for refusal in refusals)
