"""A rig file, with the changes that are not yet saved. The file stays the truth."""

import codecs
import copy
import re
import shutil
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from analysis.base.errors import InputError
from analysis.base.files import replacing
from analysis.base.toml import Document
from analysis.data.setup.sections import with_named_files
from rig.config.job import File, LoadedRig
from rig.gui.rig.editing import Place, differences, get, put, rewritten
from rig.live.connection import check_addresses

_PLACED = re.compile(r"([\w.\[\]-]+): (.*)")


class Remark(NamedTuple):
    place: Place  # empty if it is about the whole rig
    text: str
    is_mistake: bool = True  # else only the real instruments cannot be used yet

    def __str__(self) -> str:
        return f"{'✖' if self.is_mistake else '⚠'} {self.text[:1].upper()}{self.text[1:]}"


@dataclass(frozen=True)
class Verdict:
    rig: LoadedRig | None  # None if it has a mistake
    remarks: list[Remark]


class Draft:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._file = File.read(path)
        self._saved = self._file.document
        if "collector" in self._saved and "limits" not in self._saved:
            raise InputError(f"{path} is a test file. Open it in the Start view.")
        self.document = copy.deepcopy(self._saved)

    @property
    def is_edited(self) -> bool:
        return any(differences(self._saved, self.document))

    def set(self, place: Place, value: object, within: int = 0) -> None:
        """None takes a key out, and the tables that were made only for it.

        The first `within` names of its place are tables that stay.
        """
        put(self.document, place, value)
        for end in reversed(range(within + 1, len(place))):
            if get(self.document, place[:end]) == {} and get(self._saved, place[:end]) != {}:
                is_commented = end == 1 and place[0] in self._saved
                put(self.document, place[:end], {} if is_commented else None)

    def take(self, settings: Document, place: Place = ()) -> None:
        for key, value in settings.items():
            if isinstance(value, dict):
                self.take(value, (*place, key))
            else:
                self.set((*place, key), value)

    def discard(self) -> None:
        self.document = copy.deepcopy(self._saved)

    def catch_up(self) -> str:
        """Take in what another program has written, under the unsaved changes. Say if it has."""
        if (now := File.read(self.path)).text == self._file.text:
            return ""
        theirs = now.document
        merged, clashes = copy.deepcopy(theirs), []
        for place, value in _leaves(self._saved, self.document):
            if get(theirs, place) not in (get(self._saved, place), value):
                clashes.append(".".join(place))
            put(merged, place, value)
        news = f"Another program has changed {self.path.name}, and the forms now show that."
        news += " Your unsaved entries are kept." * self.is_edited
        if clashes:
            news += f" If you save, they replace its changes to {', '.join(clashes)}."
        self._file, self._saved, self.document = now, theirs, merged
        return news

    def save(self) -> None:
        """Write nothing over a change that the user has not seen."""
        marked, ending = False, "\n"
        target = self.path.resolve()  # a link stays a link
        if target.exists():
            if news := self.catch_up():
                raise InputError(f"Nothing was saved. {news} Check the entries, and save again.")
            old = target.read_bytes()
            marked, ending = old.startswith(codecs.BOM_UTF8), "\r\n" if b"\r\n" in old else "\n"
        text = rewritten(self._file.text, self.document)
        with replacing(target) as new:
            new.write_text(text, "utf-8-sig" if marked else "utf-8", newline=ending)
            with suppress(OSError):
                shutil.copymode(target, new)
        self._file, self._saved = File(self.path, text), copy.deepcopy(self.document)

    def snapshot(self) -> "Draft":
        """For another thread to check, while the typing goes on."""
        return copy.deepcopy(self)

    def check(self) -> Verdict:
        """Check the text that would be saved, as a test would."""
        try:
            rig = LoadedRig.of(File(self.path, rewritten(self._file.text, self.document)))
            with_named_files(self.document, self.path)
        except InputError as error:
            lines = str(error).replace(f"{self.path}: ", "").splitlines()
            return Verdict(None, [_remark(line, is_mistake=True) for line in lines])
        return Verdict(
            rig, [_remark(f"{line}.", False) for line in check_addresses(rig.connections)]
        )


def _leaves(old: Document, new: Document) -> list[tuple[Place, object]]:
    """A new table counts key by key, since another program may have added the same table."""
    found: list[tuple[Place, object]] = []
    for place, value in differences(old, new):
        if isinstance(value, dict) and value:
            found += [((*place, *inner), leaf) for inner, leaf in _leaves({}, value)]
        else:
            found.append((place, value))
    return found


def _remark(line: str, is_mistake: bool) -> Remark:
    if placed := _PLACED.fullmatch(line):
        return Remark(tuple(re.sub(r"\[\d+\]", "", placed[1]).split(".")), placed[2], is_mistake)
    return Remark((), line, is_mistake)
