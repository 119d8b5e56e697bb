"""A second process that brings the safe state if the controller dies or hangs.

It listens to a pipe from the controller: the pipe's end means death, and silence means a hang.
It runs on the same PC over the same cables, so it is no substitute for a hardware interlock.
"""

import math
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager, nullcontext, suppress
from pathlib import Path
from typing import IO, Self

from rig.live.connection import open_all
from rig.live.detached import start_orphan
from rig.live.securing import secure_once
from rig.live.station import Station
from rig.roles import Safe

BEAT, RELEASE, HOLD_MOUNT, READY = b".", b"R", b"H", b"!"
BEAT_EVERY = 0.25  # s
KEEP_TRYING = 3600.0  # s, for instruments that do not answer
LOG_NAME = "guardian.log"


class Guardian:
    """The controller's end. If it is closed without `release`, the guardian acts."""

    def __init__(
        self, demands: Mapping[Station, float | None], hang_for: float, folder: Path
    ) -> None:
        from analysis.data.record.postscript import sessions_started  # too heavy for the other end

        known = [
            (station.connection, station.identity, value)
            for station, value in demands.items()
            if station.role.safe is not Safe.HALTED
        ]
        self._orders = known, hang_for, folder.resolve(), sessions_started(folder), os.getpid()
        self._last_beat = 0.0
        self._pipe = self._spawn()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        with suppress(OSError):
            self._pipe.close()

    def beat(self) -> None:
        if time.monotonic() - self._last_beat >= BEAT_EVERY:
            self._last_beat = time.monotonic()
            if not self._tell(BEAT):  # someone has killed it
                self._pipe.close()
                self._pipe = self._spawn(wait=False)

    def release(self) -> None:
        self._tell(RELEASE)
        self._last_beat = math.inf  # its end is now no reason to start another

    def hand_over(self, holds_mount: bool) -> None:
        """Leave it what has not obeyed yet."""
        if holds_mount:
            self._tell(HOLD_MOUNT)

    def _tell(self, message: bytes) -> bool:
        try:
            self._pipe.write(message)
        except OSError:
            return False
        return True

    def _spawn(self, wait: bool = True) -> IO[bytes]:
        go_between = start_orphan(__name__, subprocess.PIPE if wait else subprocess.DEVNULL)
        threading.Thread(target=go_between.wait, daemon=True).start()  # or it stays as a zombie
        assert go_between.stdin is not None
        with suppress(OSError):
            go_between.stdin.write(pickle.dumps(self._orders))
        if go_between.stdout:
            with go_between.stdout:
                if go_between.stdout.read(1) != READY:
                    raise OSError("the guardian process could not be started")
        return go_between.stdin


def _guard() -> None:
    known, hang_for, folder, sessions, controller = pickle.load(sys.stdin.buffer)
    opened = open_all([connection for connection, _, _ in known])
    # With its identity known, an instrument is told to stop even if no reply gets back.
    demands = {
        Station(connection, driver, link, identity): value
        for (connection, identity, value), (driver, link) in zip(known, opened, strict=True)
    }
    os.write(sys.stdout.fileno(), READY)
    last_word = _listen(hang_for)
    if last_word == RELEASE:
        return
    if last_word == HOLD_MOUNT:
        demands = {s: value for s, value in demands.items() if s.role.safe is not Safe.STOWED}
    if last_word is None:  # else it might keep the serial port, or wake and light the lamps again
        with suppress(OSError):
            os.kill(controller, getattr(signal, "SIGKILL", signal.SIGTERM))
    cause = f"The controller {'hung' if last_word is None else 'ended'}"
    if done := _secure(demands, folder / LOG_NAME, cause):
        from analysis.data.record.postscript import add_postscript

        kind = "safe" if all(station.is_secure for station in demands) else "alarm"
        add_postscript(
            folder,
            sessions,
            kind,
            f"{cause}. The guardian: {'; '.join(done)}.",
        )


def _listen(hang_for: float) -> bytes | None:
    """Return what ends the beats, which is empty at the pipe's end, or None for silence."""
    heard: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def relay() -> None:
        while (message := sys.stdin.buffer.read(1)) == BEAT:
            heard.put(message)
        heard.put(message)

    threading.Thread(target=relay, daemon=True).start()
    try:
        while (message := heard.get(timeout=hang_for)) == BEAT:
            pass
    except queue.Empty:
        return None
    return message


def _secure(demands: dict[Station, float | None], log: Path, cause: str) -> list[str]:
    """Return what became of each instrument. The log has it at once."""
    done = []

    def report(text: str) -> None:
        done.append(text)
        with suppress(OSError), log.open("a", encoding="utf-8") as file:
            print(
                time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime()), f"{cause}: {text}.", file=file
            )

    def reporting(action: Callable[[Station], None], stations: Iterable[Station]) -> None:
        for station in stations:
            if not station.is_secure:
                action(station)
                if station.is_secure:
                    station.close()
                    state = "switched off" if station.is_off else f"put at {demands[station]:g}"
                    report(f"{station.name} {state}")

    give_up = time.monotonic() + KEEP_TRYING
    while secure_once(demands, reporting) and time.monotonic() < give_up:
        time.sleep(0.5)
    for station in (station for station in demands if not station.is_secure):
        report(f"{station.name} COULD NOT be made safe: {station.hindrance}")
    return done


def _outlasting_a_shutdown() -> AbstractContextManager[None]:
    """A shutdown is to end the controller first, and the guardian once it has done its work."""
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    if sys.platform == "win32":
        from rig.live.windows_shutdown import LAST, holding_shutdown

        return holding_shutdown(lambda cause: None, LAST)
    return nullcontext()


if __name__ == "__main__":
    with _outlasting_a_shutdown():
        _guard()
    os._exit(0)  # the relay thread may still hold standard input, which would block a plain exit
