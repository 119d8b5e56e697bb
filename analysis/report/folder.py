"""The files that a result leaves in a folder."""

import io
from collections.abc import Iterable
from pathlib import Path

from analysis.base import jsonable
from analysis.base.display_units import Units
from analysis.base.errors import InputError
from analysis.base.files import replacing_together, write_csv
from analysis.base.jsonable import to_json
from analysis.data.record.schema import FILE_NAME
from analysis.findings import Findings, data_of
from analysis.report.content import report_of
from analysis.report.figures import FIGURE_NAMES, pictures_of
from analysis.report.render import to_html, to_pdf
from analysis.report.workbook import is_ours, to_xlsx

RESULT, POINTS, HTML, PDF = jsonable.FILE_NAME, "points.csv", "report.html", "report.pdf"
WORKBOOK = "results.xlsx"
_PICTURES = tuple(f"{name}.png" for name in FIGURE_NAMES)


def write_result(result: Findings, folder: str | Path, units: str = "si") -> list[Path]:
    """Write or replace the result's JSON, points, workbook, figures and reports; return the paths.

    `units` is "si" or "us". A file that heliorig did not write is never touched. If one file cannot
    be replaced, none is. In a run's own folder, the setup behind the result is kept among that
    run's corrections.
    """
    folder = Path(folder)
    refuse_to_overwrite(folder, data_of(result).provenance.files)
    # What is not made again is removed, so that none outlives the result that it shows.
    contents: dict[str, bytes | None] = dict.fromkeys(
        (RESULT, POINTS, WORKBOOK, *_PICTURES, HTML, PDF)
    )
    contents[RESULT] = (to_json(result.to_dict()) + "\n").encode()
    contents[POINTS] = _points_csv(result)
    contents[WORKBOOK] = to_xlsx(result, Units(units))
    pictures = pictures_of(result, Units(units))
    contents |= {f"{name}.png": one.png for name, one in pictures.items()}
    report = report_of(result, Units(units), pictures)
    contents[HTML] = to_html(report)
    try:
        contents[PDF] = to_pdf(report)
    except InputError:  # which costs only the PDF
        _store(contents, result, folder)
        raise
    return _store(contents, result, folder)


def _points_csv(result: Findings) -> bytes:
    lists = {n: result.points[n].map("; ".join) for n in ("fits", "reasons") if n in result.points}
    write_csv(result.points.assign(**lists), table := io.BytesIO())
    return table.getvalue()


def _store(contents: dict[str, bytes | None], result: Findings, folder: Path) -> list[Path]:
    files = {folder / name: content for name, content in contents.items()}
    with replacing_together(files):
        for trail in (trails := data_of(result).provenance.trails):
            if len(trails) == 1 and trail.path.parent.resolve() == folder.resolve():
                trail.save()
    return [path for path, content in files.items() if content is not None]


def refuse_to_overwrite(folder: Path, inputs: Iterable[Path]) -> None:
    present = [
        folder / name
        for name in (RESULT, POINTS, WORKBOOK, HTML, PDF, *_PICTURES)
        if (folder / name).exists()
    ]
    ours = (folder / FILE_NAME).exists() or _is_result(folder / RESULT)
    for path in present:
        if not ours or any(path.samefile(source) for source in inputs if source.exists()):
            raise InputError(f"{path} would be overwritten. Give another folder.")
    if folder / WORKBOOK in present and not is_ours(folder / WORKBOOK):
        raise InputError(
            f"{folder / WORKBOOK} would be overwritten, and heliorig did not write it. Rename it."
        )


def _is_result(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return b"".join(file.read(40).split()).startswith(b'{"format":')
    except OSError:
        return False
