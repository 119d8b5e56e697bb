"""What was changed about a run after the test. It stays beside the record, as an audit trail.

A correction is one key of a setup. None is ever deleted: it is withdrawn, or a later one takes its
place. docs/record.md describes the file.
"""

import getpass
import json
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Self

import tomli_w
from pydantic import field_serializer

from analysis.base.errors import InputError
from analysis.base.files import replacing
from analysis.base.toml import Document, Section, read_document, validate
from analysis.data.channels import in_words
from analysis.data.setup.letterhead import PICTURES, only_identifies
from analysis.data.setup.sections import RawSetup
from analysis.data.setup.uncertainty import restated

FILE_NAME, FORMAT = "record-corrections.toml", 1
REVIEW = "review.toml"  # the window's setup; an earlier release kept a run's corrections in it
KEY_BY_KEY = ("collector", "analysis", "uncertainty", "report", "calibration", "lags")
PROFILE = "analysis.profile"
_HEADING = "# Kept by heliorig. To list or withdraw these, use `heliorig corrections`.\n"


class Stamp(Section):
    at: datetime
    by: str
    note: str = ""

    @classmethod
    def now(cls, note: str) -> Self:
        user = "unknown"
        with suppress(OSError, KeyError, ImportError):
            user = getpass.getuser()
        return cls(at=datetime.now(UTC).replace(microsecond=0), by=user, note=note)

    def __str__(self) -> str:
        return f"{self.at:%Y-%m-%d %H:%M} UTC by {self.by}" + f" ({self.note})" * bool(self.note)


class Correction(Section):
    number: int
    key: str  # such as "calibration.irradiance", "exclude.7" or "fluid"
    value: Any
    limits: Document | None = None  # of the profile that `value` names
    made: Stamp
    withdrawn: Stamp | None = None

    @property
    def for_the_reader(self) -> str:
        """Say what was corrected, with none of the setup's keys."""
        section, _, key = self.key.partition(".")
        match section, self.value:
            case "calibration", {"polynomial": [0, factor]}:
                return f"calibration of {in_words(key)} × {factor}"
            case "calibration" | "uncertainty", _:
                subject = f"{section} of {in_words(key)}"
            case _:
                subject = f"{section} {key}".strip().replace("_", " ")
        is_simple = isinstance(self.value, str | int | float) and key != "profile"
        return f"{subject} = {self.value}" if is_simple else subject

    @property
    def bears_on_results(self) -> bool:
        return not only_identifies(self.key)

    @field_serializer("value", when_used="json")
    def _without_a_picture(self, value: Any) -> Any:
        return "a picture" if self.key in PICTURES and value else value

    def __str__(self) -> str:
        section, _, key = self.key.partition(".")
        if section == "exclude":
            return f"point {key} excluded: {self.value}"
        match self.value:
            case {"polynomial": [0, factor]} if section == "calibration":
                return f"calibration of {key} × {factor}"
            case dict(light) if section == "light":
                named = (
                    f"{k} {v.get('file', '') if isinstance(v, dict) else v}"
                    for k, v in light.items()
                )
                return f"light: {', '.join(text.strip() for text in named)}"
        if self.key in PICTURES and self.value:
            return f"{self.key} = a picture"
        return f"{self.key} = {json.dumps(self.value, ensure_ascii=False, default=str)}"


class _Stored(Section):
    format: int
    correction: list[Correction] = []


@dataclass(frozen=True)
class Trail:
    path: Path
    corrections: list[Correction]
    stored: list[Correction]  # as the file had them

    @classmethod
    def of(cls, folder: Path) -> Self:
        path = folder / FILE_NAME
        trail = cls(path, stored := _read(path), stored)
        if (folder / REVIEW).is_file():
            trail = trail.corrected_by(RawSetup.read(folder / REVIEW), only_new=True)
        return trail

    @property
    def in_force(self) -> list[Correction]:
        return [one for one in self.corrections if not one.withdrawn]

    @property
    def document(self) -> Document:
        """The corrections in force, as one setup."""
        setup = Document()
        for one in self.in_force:
            section, _, key = one.key.partition(".")
            if not key:
                setup[section] = one.value
            elif section == "exclude":
                setup.setdefault(section, []).append({"point": int(key), "reason": one.value})
            else:
                setup[section] = restated(setup.get(section, {}), {key: one.value})
        return setup

    @property
    def limits(self) -> Document | None:
        return next((one.limits for one in self.in_force if one.key == PROFILE), None)

    def corrected_by(self, setup: RawSetup, only_new: bool = False) -> Self:
        """With `only_new`, what has once been withdrawn does not come back."""
        trail = self
        for key, value in _items(setup.document):
            limits = read_document(setup.path.parent / str(value)) if key == PROFILE else None
            known = trail.corrections if only_new else trail.in_force
            if any((one.key, one.value, one.limits) == (key, value, limits) for one in known):
                continue
            number, made = len(trail.corrections) + 1, Stamp.now(f"from {setup.path.name}")
            new = Correction(number=number, key=key, value=value, limits=limits, made=made)
            older = [one.number for one in trail.in_force if one.key == key]
            trail = trail.without(older, f"replaced by number {number}")
            trail = replace(trail, corrections=[*trail.corrections, new])
        return trail

    def without(self, numbers: Collection[int], reason: str) -> Self:
        for number in set(numbers) - {one.number for one in self.in_force}:
            raise InputError(f"{self.path.parent} has no correction {number} in force.")
        stamp = {"withdrawn": Stamp.now(reason)} if numbers else {}
        marked = [
            c.model_copy(update=stamp) if c.number in numbers else c for c in self.corrections
        ]
        return replace(self, corrections=marked)

    def save(self) -> None:
        if self.corrections == (on_disk := _read(self.path)):
            return
        if on_disk != self.stored:
            raise InputError(f"{self.path} has changed since this analysis. Analyse the run again.")
        stored = _Stored(format=FORMAT, correction=self.corrections).model_dump(exclude_none=True)
        try:
            text = _HEADING + tomli_w.dumps(stored)
        except TypeError as error:
            raise InputError(f"This setup cannot be kept with the run: {error}.") from None
        with replacing(self.path) as draft:
            draft.write_text(text, encoding="utf-8")


def _read(path: Path) -> list[Correction]:
    if not path.is_file():
        return []
    document = read_document(path)
    if isinstance(document.get("format"), int) and document["format"] > FORMAT:
        raise InputError(f"{path} is from a newer heliorig. Upgrade this one.")
    return validate(_Stored, document, path).correction


def _items(setup: Document) -> Iterator[tuple[str, Any]]:
    """Whatever is malformed stays whole, so that the setup's own check can name it."""
    for section, value in setup.items():
        if section in KEY_BY_KEY and isinstance(value, dict):
            yield from ((f"{section}.{key}", one) for key, one in value.items())
        elif section == "exclude" and isinstance(value, list) and all(map(_is_exclusion, value)):
            yield from ((f"exclude.{one['point']}", one["reason"]) for one in value)
        else:
            yield section, value


def _is_exclusion(entry: object) -> bool:
    is_whole = isinstance(entry, dict) and entry.keys() == {"point", "reason"}
    return is_whole and type(entry["point"]) is int  # type: ignore[index]
