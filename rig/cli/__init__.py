"""The `heliorig` command. Each subcommand imports only what it uses, since imports cost seconds."""

import atexit
import gc
import os
import sys

import typer

from analysis.base.errors import InputError
from rig.cli import (
    annual,
    commission,
    corrections,
    data,
    design,
    hardware,
    light_map,
    ratings,
    testing,
    tracing,
    window,
)
from rig.cli.groups import GroupedCommands
from rig.cli.options import check_units_variable
from rig.cli.output import reader, say_error, use_utf8
from rig.cli.wildcards import expanded

app = typer.Typer(
    cls=GroupedCommands,
    help="Run and analyse thermal tests of solar collectors.",
    epilog="To see the options of a command, type: heliorig COMMAND --help",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(testing.demo)
app.command()(hardware.init)
app.command()(hardware.check)
app.command()(commission.commission)
app.command()(light_map.light_map)
app.command()(hardware.off)
app.command()(testing.run)
app.command()(testing.resume)
app.command()(data.analyse)
app.command()(corrections.corrections)
app.command()(data.inspect)
app.command()(data.export)
app.command()(ratings.convert)
app.command()(ratings.compare)
app.command("yield")(annual.annual_yield)
app.command()(design.predict)
app.command()(hardware.sim)
app.command()(tracing.replay)
app.command()(window.gui)
app.command("analyze", hidden=True)(data.analyse)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"heliorig {version('heliorig')}")
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(
        False, "--version", help="Show the version.", callback=_show_version
    ),
) -> None:
    pass


def main(arguments: list[str] | None = None) -> None:
    """Exit with 0 when done, 1 if the test or analysis failed, and 2 for bad input."""
    use_utf8()
    if arguments is None and sys.platform == "win32":  # Click would take [1] for a wildcard
        arguments = list(expanded(sys.argv[1:]))
    # These saturation tables take CoolProp seconds to load, and no property used here needs them.
    os.environ.setdefault("COOLPROP_DISABLE_SUPERANCILLARIES_ENTIRELY", "1")
    # What is imported stays to the end. Searching it for garbage took a fifth of a short command.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    reader.begin(sys.argv[1:] if arguments is None else arguments)
    check_units_variable()
    try:
        app(arguments, prog_name="heliorig")
    except InputError as error:
        say_error(error)
        sys.exit(2)
    except OSError as error:
        say_error(error)
        sys.exit(1)
