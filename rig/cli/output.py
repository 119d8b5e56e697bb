"""Results go to standard output; everything else goes to standard error."""

import io
import os
import re
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from analysis.base.display_units import Units
    from analysis.result import Result


class Reader:
    """The units that this command's messages are shown in, which `--units` sets."""

    def __init__(self) -> None:
        self.begin(())

    def begin(self, arguments: Iterable[str]) -> None:
        self.units = "si"
        # A folder may be named "run at 45 °C", and a message must not rename it.
        typed = {str(Path(one.rpartition("=")[2])) for one in arguments if " " in one.strip()}
        self._typed = "|".join(map(re.escape, sorted(typed, key=len, reverse=True)))

    def converted(self, message: str) -> str:
        if self.units == "si":
            return message
        from analysis.base.display_units import Units

        parts = re.split(f"({self._typed})", message) if self._typed else [message]
        parts[::2] = map(Units(self.units).converted, parts[::2])
        return "".join(parts)


reader = Reader()


def use_utf8() -> None:
    """A file or a pipe would get the system's code page, which may have no Greek."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            is_chosen = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=None if is_chosen else "utf-8", errors="replace")


def say(text: str) -> None:
    with suppress(OSError):  # a closed pipe must not fail a run
        print(text, file=sys.stderr, flush=True)


def warn(text: str) -> None:
    say(f"warning: {reader.converted(text)}")


def say_error(cause: object) -> None:
    say(f"error: {reader.converted(str(cause))}")


def not_made_safe(what: str) -> str:
    return f"DANGER: not made safe: {reader.converted(what)}. Make it safe by hand now."


def print_json(document: dict[str, Any]) -> None:
    from analysis.base.jsonable import plain, to_json

    print(to_json(plain(document)), flush=True)


def publish(
    result: "Result",
    json: bool,
    units: "Units",
    written: list[Path],
    extra: dict[str, Any] | None = None,
) -> None:
    extra = extra or {}
    if json:
        from analysis.base.jsonable import plain, to_json

        print(to_json(result.to_dict() | plain(extra)), flush=True)
    else:
        from analysis.report.text import summary

        print("\n".join(summary(result, units, extra.get("truth"))), flush=True)
    for warning in result.warnings:
        warn(warning)
    if written:
        from analysis.report.particulars import what_is_not_stated

        for sentence in what_is_not_stated(result):
            say(sentence)
        say(f"Wrote {', '.join(path.name for path in written)} in {written[0].parent}")
