"""Commands that work on stored data."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from analysis.base.errors import InputError
from analysis.base.phrases import count
from rig.cli.annual import Azimuth, Mount, SystemFile, Temperatures, Tilt, given, year_quantities
from rig.cli.options import Json, UnitsOption, UnitSystem

if TYPE_CHECKING:
    from analysis.result import Result


def analyse(
    paths: Annotated[
        list[Path], Argument(help="Runs, logs, folders of logs, or tables of points.")
    ],
    setup: Annotated[
        Path | None,
        Option(
            help="A setup file. It describes a log from another program, or corrects the settings "
            "of a run."
        ),
    ] = None,
    out: Annotated[Path | None, Option(help="The folder for the results and the report.")] = None,
    overwrite: Annotated[
        bool, Option("--overwrite", help="Replace an earlier result in the --out folder.")
    ] = False,
    weather: Annotated[
        Path | None,
        Option(help="An EPW or TMY weather file. The annual yield in that weather is added."),
    ] = None,
    tilt: Tilt = None,
    azimuth: Azimuth = None,
    temperature: Temperatures = None,
    mount: Mount = None,
    system: SystemFile = None,
    design: Annotated[
        str | None, Option(help="A design file. Its prediction is compared with the test result.")
    ] = None,
    json: Json = False,
    units: UnitsOption = UnitSystem.SI,
) -> None:
    """Calculate the results of a run, a log or a table of points."""
    from analysis import pipeline
    from analysis.base.display_units import Units
    from analysis.data.record.reader import is_run
    from rig.cli.output import publish, say, warn
    from rig.cli.reading import fit_progress, progress_bar

    year = year_quantities(tilt, azimuth, temperature) | given(mount=mount, system=system)
    if year and not weather:
        raise InputError("--tilt, --azimuth, --temperature, --mount and --system need --weather.")
    additions = list(_additions(design, weather, year))
    if out:
        _check_out(out, paths, overwrite)
    one_run = len(paths) == 1 and paths[0].is_dir() and is_run(paths[0])
    with progress_bar(paths), fit_progress():
        result = pipeline.analyse(*paths, setup=setup)
    for add in additions:
        result = add(result)
    written: list[Path] = []
    if folder := out or (paths[0] if one_run else None):
        from analysis.report.folder import write_result

        try:
            written = write_result(result, folder, Units(units))
        except InputError as error:
            if out:
                raise
            warn(f"{error} The result was not saved.")  # an archived run may be read-only
    publish(result, json, Units(units), written)
    for sentence in _about_corrections(result, written):
        say(sentence)
    if not (folder or json or result.rating_conditions):
        say("Add --out DIR for the report, with its plots of the levels and of the time history.")


def _additions(
    design: str | None, weather: Path | None, year: dict[str, Any]
) -> Iterator[Callable[["Result"], "Result"]]:
    """Check their options before a long analysis, and load only the models that are asked for."""
    from analysis.pipeline import with_annual, with_prediction

    if design:
        from analysis.design.files import DesignFile

        drawing = DesignFile.find(design)
        yield partial(with_prediction, design=drawing.design(), sources=[drawing.path])
    if weather:
        from analysis.annual.study import Study

        yield partial(with_annual, study=Study(weather=weather, **year))


def _about_corrections(result: "Result", written: list[Path]) -> Iterator[str]:
    from analysis.findings import data_of

    for trail in data_of(result).provenance.trails:
        run = trail.path.parent
        is_kept = any(path.parent.resolve() == run.resolve() for path in written)
        if trail.corrections != trail.stored and not is_kept:
            yield f"This setup is not kept with {run}. To keep it, analyse that run with no --out."
        elif number := len(trail.in_force):
            yield (
                f"{run} has {count(number, 'correction')} in force. "
                f"`heliorig corrections {run}` lists and withdraws them."
            )


def _check_out(out: Path, paths: list[Path], overwrite: bool) -> None:
    """A result may have been signed, and a run's folder holds the result of that run alone."""
    from analysis.data.record.schema import FILE_NAME
    from analysis.report.folder import RESULT

    if out.exists() and not out.is_dir():
        raise InputError(f"{out} is a file. Give a folder with --out.")
    if (out / FILE_NAME).exists():
        if not {path.resolve() for path in paths} <= {out.resolve(), (out / FILE_NAME).resolve()}:
            raise InputError(f"{out} is the folder of a run. Give another folder with --out.")
    elif (out / RESULT).exists() and not overwrite:
        raise InputError(f"{out} already holds a result. Give another folder, or add --overwrite.")


def inspect(
    file: Annotated[Path, Argument(help="A log or a table, in any format that analyse reads.")],
    draft: Annotated[
        Path | None,
        Option(help="Write a draft setup to this new file. Each guess in it is marked."),
    ] = None,
    sheet: Annotated[str | None, Option(help="The sheet to read, in an Excel workbook.")] = None,
    group: Annotated[str | None, Option(help="The group to read, in a TDMS file.")] = None,
    decimal: Annotated[
        str | None, Option(help="The decimal separator, '.' or ',', if it cannot be detected.")
    ] = None,
    encoding: Annotated[
        str | None, Option(help="The text encoding, if it is neither Unicode nor Windows-1252.")
    ] = None,
    json: Json = False,
    record: Annotated[
        int | None,
        Option(
            help="If the file has several kinds of row, read those that begin with this number."
        ),
    ] = None,
) -> None:
    """Show the columns of a log, and draft a setup file for it."""
    from analysis import draft_setup, inspect_log
    from analysis.base.files import write_new
    from rig.cli.output import print_json, say, warn
    from rig.cli.reading import description, progress_bar

    given = {"sheet": sheet, "group": group, "decimal": decimal, "encoding": encoding}
    with progress_bar([file]):
        inspection = inspect_log(file, record=record, **{k: v for k, v in given.items() if v})
    if draft:
        write_new(draft, draft_setup(inspection))
    if json:
        print_json(inspection.to_dict())
    else:
        print("\n".join(description(inspection)))
    for warning in inspection.warnings:
        warn(warning)
    if draft:
        say(f"Wrote {draft}. Check each line marked GUESS, and complete each marked FILL IN.")
    elif not json:
        say("To draft a setup for it, add --draft setup.toml.")


def export(
    run: Annotated[Path, Argument(help="A run's folder.")],
    to: Annotated[
        Path, Option(help="The file to write. Its name must end in .csv, .xlsx or .parquet.")
    ],
    overwrite: Annotated[
        bool, Option("--overwrite", help="Replace the file if it exists.")
    ] = False,
    json: Json = False,
    units: UnitsOption = UnitSystem.SI,
) -> None:
    """Write a run's calibrated readings to a CSV, Excel or Parquet file."""
    from analysis.data.record import export as exporting
    from rig.cli.output import print_json

    scans = exporting.export(run, to, overwrite, units)
    if json:
        print_json({"file": str(to), "rows": len(scans), "units": scans.attrs["units"]})
    else:
        print(f"Wrote {len(scans)} scans to {to}.")
        print("Units: " + ", ".join(f"{n} {u}" for n, u in scans.attrs["units"].items() if u) + ".")
