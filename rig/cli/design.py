"""The command that predicts a collector from its construction."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from analysis.base.errors import InputError
from rig.cli.options import Json, UnitsOption, UnitSystem
from rig.cli.output import print_json, say, warn


def predict(
    design: Annotated[
        str, Argument(help="A design file, or an example: flat-plate, aerogel or trough.")
    ],
    sweep: Annotated[
        str | None, Option(help="A key of the design file to vary, such as covers[1].gap.")
    ] = None,
    first: Annotated[
        str | None,
        Option("--from", help='The first value of the sweep, such as "5 mm" or "0.25 in".'),
    ] = None,
    last: Annotated[str | None, Option("--to", help="The last value of the sweep.")] = None,
    steps: Annotated[
        int | None, Option(help="The number of values in the sweep. [default: 11]")
    ] = None,
    log: Annotated[
        bool, Option("--log", help="Space the values of the sweep logarithmically.")
    ] = False,
    out: Annotated[Path | None, Option(help="The folder for result.json and the plots.")] = None,
    copy: Annotated[
        Path | None,
        Option(help="Copy the design to this new file, as a start for your own design."),
    ] = None,
    json: Json = False,
    units: UnitsOption = UnitSystem.SI,
) -> None:
    """Predict a collector's test result from its construction."""
    from analysis.base.display_units import Units
    from analysis.base.files import write_new
    from analysis.design import prediction
    from analysis.design import sweep as sweeping
    from analysis.design.files import DesignFile
    from analysis.report.predicted_folder import check_folder, document_of, write_prediction
    from analysis.report.prediction import prediction_blocks, sweep_blocks
    from analysis.report.text import as_text

    if any((sweep, first, last, steps, log)) and not all((sweep, first, last)):
        raise InputError("A sweep needs all of --sweep, --from and --to.")
    if out:
        check_folder(out)
    found, swept = prediction.predict(design), None
    if sweep and first and last:
        count = 11 if steps is None else steps
        swept = sweeping.sweep(DesignFile.find(design), sweep, first, last, count, log)
    written = write_prediction(found, swept, out, Units(units)) if out else []
    if copy:
        write_new(copy, found.design_file)
        written.append(copy)
    if json:
        print_json(document_of(found, swept))
    else:
        blocks = [*prediction_blocks(found, Units(units))]
        blocks += sweep_blocks(swept, Units(units)) if swept else ()
        print("\n".join(as_text(blocks)), flush=True)
    for warning in (*found.warnings, *(swept.warnings if swept else ())):
        warn(warning)
    if written or not json:
        say(f"Wrote {', '.join(map(str, written))}" if written else "For plots, add --out DIR.")
