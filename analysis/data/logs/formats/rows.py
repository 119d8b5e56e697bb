"""Rows that are no readings of this table: summaries, comments, and other kinds of record."""

from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from analysis.base.notices import Notice, hint
from analysis.base.phrases import some

# A mean is one however it is labelled. "Max" may begin the name of a point, such as "max flow".
_SUMMARY = (
    r"(?i)\b(means?|average[sd]?|avg|median|st\w*\.? ?dev\w*|mittel(wert)?e?|promedio|moyenne)\b"
    r"|^(totals?|sums?|summe|gesamt|min(imum)?|max(imum)?|std|sd|mw|ø)[\s\d.:]*$"
)
COMMENT = r"^(#($|[^NRDV])|//|%|!)"  # but not a spreadsheet's #N/A, #REF!, #DIV/0! or #VALUE!


def labelled_rows(path: Path, labels: pa.Array, warnings: list[Notice]) -> pa.Array:
    """Mark the rows that their first cell sets aside, unless the table is made of them."""
    marked = pa.repeat(False, len(labels))
    ends = pc.min_max(labels).as_py()
    if ends["min"] and "0" <= ends["min"] <= ends["max"] < ":":  # as a long log's times are
        return marked
    for pattern in (_SUMMARY, COMMENT):
        matches = pc.match_substring_regex(labels, pattern)
        if 0 < len(found := labels.filter(matches)) <= len(labels) / 2:
            warnings.append(set_aside(path, found.unique().to_pylist()))
            marked = pc.or_(marked, matches)
    return marked


def set_aside(path: Path, labels: list[str]) -> Notice:
    named = some(f"'{label[:30]}'" for label in labels)
    return Notice(
        "summary-rows",
        f"The log's rows labelled {named} are not readings, and were left out.",
        advice=f"They are in {path}.",
    )


def other_records(path: Path, kept: str, others: set[str]) -> Notice:
    return hint(
        "other-records",
        f"{path}: the rows that begin with {kept} are read, and not those with "
        f"{some(sorted(others))}. To read another kind, set [file] record = {min(others)}.",
    )
