"""`--trace`, for any command that talks to instruments, and the command that replays its file."""

from collections import Counter
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from analysis.base.errors import InputError
from rig.cli.options import Json
from rig.cli.output import print_json, say, warn

MOST_SHOWN = 20

Trace = Annotated[
    Path | None,
    Option("--trace", metavar="FILE", help="Log every byte to and from the instruments."),
]


def traced(path: Path | None) -> AbstractContextManager[None]:
    from drivers.links.trace import tracing

    return tracing(path, warn)


def check_outside(trace: Path | None, folder: Path) -> None:
    if trace and trace.resolve().is_relative_to(folder.resolve()):
        raise InputError("Put the trace outside the folder of the run, which must begin empty.")


def replay(
    trace: Annotated[Path, Argument(help="A file that --trace wrote.")], json: Json = False
) -> None:
    """Run the drivers on a recorded trace, and show what fails or has changed."""
    from rig import replay as replaying

    found = replaying.replay(trace)
    counts = Counter(call.instrument for call in found.calls)
    failures = [f"{call} fails as it did: {call.recorded}" for call in found.failures]
    differences = [
        f"{call} gave {call.recorded or 'nothing'}, and now gives {call.replayed or 'nothing'}"
        for call in found.differences
    ]
    if json:
        findings = {"failures": failures, "differences": differences}
        print_json({"calls": counts, **findings, "left_out": found.left_out})
    else:
        for name, count in counts.items():
            print(f"{name}: {count} calls")
        for lines in (failures, differences):
            for line in lines[:MOST_SHOWN]:
                print(line)
            if len(lines) > MOST_SHOWN:
                print(f"and {len(lines) - MOST_SHOWN} more, which --json lists")
    for name, cause in found.left_out.items():
        warn(f"Calls of {name} are left out: {cause}.")
    if not found.calls:
        say("error: the trace holds no call that can be replayed.")
    if differences or not found.calls:
        raise Exit(1)
    say("Every call that was replayed gives what it gave on the rig.")
