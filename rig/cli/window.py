"""The command that opens the operator's window. No other loads Qt."""

import os
import subprocess
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit

from analysis.base.errors import InputError
from rig.cli.output import say

_DISPLAYS = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
_TRIAL = "from PySide6.QtWidgets import QApplication; QApplication([])"


def gui(
    run: Annotated[Path | None, Argument(help="A run's folder, to show at once.")] = None,
) -> None:
    """Open the window. Closing it does not stop a running test."""
    if run and not run.exists():
        raise InputError(f"{run}: there is no such folder.")
    if obstacle := _obstacle():
        say(f"error: {obstacle} Every other command works without one.")
        raise Exit(1)
    from rig.gui.app import show_window

    show_window(run)


def _obstacle() -> str:
    if sys.platform in ("win32", "darwin"):
        return ""
    if not any(map(os.environ.get, _DISPLAYS)):
        return "There is no display to open a window on."
    # Qt aborts the process that cannot reach its display, so another one tries first.
    trial = subprocess.run([sys.executable, "-P", "-c", _TRIAL], capture_output=True, check=False)
    if not trial.returncode:
        return ""
    complaint = trial.stderr.decode(errors="replace")
    if "could not connect to display" in complaint or "Failed to create wl_display" in complaint:
        return "There is no display to open a window on: the one that is named does not answer."
    return "Qt cannot open a window; on Debian or Ubuntu, install libxcb-cursor0 and libegl1."
