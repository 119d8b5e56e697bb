"""What a mailbox holds, and where the mailboxes are."""

import json
import os
import stat
import tempfile
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from pydantic import TypeAdapter

from procedures.bench import Mode, Status
from procedures.supervision import Order

# These names, and the folder's, stay as they are: a window must reach a run of an older release.
RUN_STATE, LOCK = "bulletin.json", "alive.lock"
STOP = "stop"  # an empty file, which needs no room on the disk and no version in common
WATCHED = "watched"  # an empty file, which a window touches for as long as it shows the run
DISMISSED = "dismissed"  # an empty file, which ends the watch over a stopped rig
MESSAGE = ".message"

T = TypeVar("T")


@dataclass(frozen=True)
class RunState:
    folder: str
    process: int
    issue: int  # rises with each posting, so that silence shows
    speed: float | None  # of a simulation that can be told another
    movable: tuple[str, ...]  # what manual control can set: "light", "stand"
    outdoors: bool
    nominal_flow: float
    question: int  # counts the requests, so that a late answer cannot confirm the next
    refusals: int
    refusal: str  # the last
    stopping: bool
    status: Status | None
    has_blower: bool = False  # and a heater, in place of a pump and a bath

    @property
    def has_stopped(self) -> bool:
        """The test is over, and its process only watches the rig cool."""
        return self.status is not None and self.status.mode is Mode.STOPPED


@dataclass(frozen=True)
class Message:
    """One with nothing in it says that a window is there."""

    order: Order | None = None
    note: str = ""
    answer: int = 0  # to this question
    speed: float = 0.0


def mailboxes_folder() -> Path:
    """Raises OSError if another user could reach into it."""
    if not hasattr(os, "getuid"):  # on Windows each user has a temporary folder of their own
        folder = Path(tempfile.gettempdir()) / "heliorig-desks"
        folder.mkdir(exist_ok=True)
        return folder
    folder = Path(tempfile.gettempdir()) / f"heliorig-desks-{os.getuid()}"
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.getuid() or found.st_mode & 0o077:
        raise PermissionError(f"{folder} is not yours alone; remove it")
    return folder


def post(message: RunState | Message, path: Path) -> None:
    draft = path.with_suffix(".draft")
    draft.write_text(json.dumps(asdict(message)), encoding="utf-8")
    draft.replace(path)


def read(kind: type[T], path: Path) -> T:
    """Raises OSError or ValueError."""
    message: T = _adapter(kind).validate_python(json.loads(path.read_bytes()))  # type: ignore[arg-type]
    return message


@cache
def _adapter(kind: type) -> TypeAdapter[Any]:
    return TypeAdapter(kind)
