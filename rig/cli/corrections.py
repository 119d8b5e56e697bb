"""The command that lists and withdraws a run's corrections."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from analysis.base.errors import InputError
from rig.cli.options import Json, UnitsOption, UnitSystem


def corrections(
    run: Annotated[Path, Argument(help="A run's folder.")],
    withdraw: Annotated[
        list[int] | None,
        Option(help="The number of a correction to withdraw. Repeat the option for more."),
    ] = None,
    reason: Annotated[
        str, Option(help="The reason for withdrawing it, which is kept in the audit trail.")
    ] = "",
    json: Json = False,
    units: UnitsOption = UnitSystem.SI,
) -> None:
    """List or withdraw a run's corrections and excluded points.

    After a withdrawal, the result and the report are written again.
    """
    from analysis.data.record.corrections import Trail
    from analysis.data.record.reader import read_record
    from rig.cli.output import print_json, say

    if reason and not withdraw:
        raise InputError("--reason can only be used with --withdraw.")
    folder = read_record(run).path.parent
    if withdraw:
        from analysis.data.record.load import load_runs
        from analysis.pipeline import analyse_dataset
        from analysis.report.folder import write_result

        data = load_runs([run], withdrawn=withdraw, reason=reason)
        write_result(analyse_dataset(data), folder, units)
        say(f"Wrote the result and the report again, in {folder}")
    listed = Trail.of(folder).corrections
    if json:
        print_json({"corrections": [one.model_dump(mode="json") for one in listed]})
        return
    for one in listed:
        print(f"{one.number:3}  {'WITHDRAWN: ' * bool(one.withdrawn)}{one}\n     made {one.made}")
        if one.withdrawn:
            print(f"     withdrawn {one.withdrawn}")
    if not listed:
        print("This run has no corrections.")
