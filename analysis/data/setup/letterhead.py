"""What identifies a report and its specimen. None of it bears on a result."""

import base64
import io
from datetime import date
from pathlib import Path
from typing import Annotated, NamedTuple

from pydantic import BeforeValidator, Field, PlainSerializer

from analysis.base.errors import InputError
from analysis.base.quantities import Angle
from analysis.base.toml import Document, Section


def _as_date(value: object) -> date:
    try:
        return date.fromisoformat(str(value))
    except ValueError:
        raise InputError(f"write the date as year-month-day (2025-03-31), not '{value}'") from None


Text = Annotated[str, BeforeValidator(lambda v: str(v) if type(v) is int else v)]  # revision = 2
Day = Annotated[date, BeforeValidator(_as_date), PlainSerializer(date.isoformat)]
Sentences = Annotated[list[str], BeforeValidator(lambda v: [v] if isinstance(v, str) else v)]


class Letterhead(Section):
    """The `[report]` section."""

    laboratory: str = ""
    address: str = ""
    logo: str = Field("", repr=False)  # a file's name; after `with_pictures`, the picture itself
    reference: Text = ""
    revision: Text = ""
    client: str = ""
    client_address: str = ""
    tested_by: str = ""
    authorised_by: str = ""
    deviations: Sentences = []  # from the method
    # These four say what a log or a record does not. They are only printed.
    place: str = ""
    test_dates: Annotated[str, BeforeValidator(str)] = ""
    tilt: Annotated[Angle, Field(ge=0, le=180)] | None = None
    instruments: Sentences = []  # each with its certificate


class Identity(Section):
    """The keys of `[collector]` that say which specimen was tested."""

    name: str = "Unnamed collector"
    manufacturer: str | None = None
    model: Text | None = None
    serial_number: Text | None = None
    description: str | None = None
    photo: str | None = Field(None, exclude=True, repr=False)  # as the logo
    received: Day | None = None


class _Picture(NamedTuple):
    pixels: tuple[int, int]  # at most
    format: str


PICTURES = {
    "report.logo": _Picture((900, 300), "png"),
    "collector.photo": _Picture((900, 900), "jpeg"),
}


def only_identifies(key: str) -> bool:
    """Whether a setup's key, such as "collector.model", leaves every result as it is."""
    section, _, name = key.partition(".")
    return section == "report" or (section == "collector" and name in Identity.model_fields)


def with_pictures(document: Document, source: Path) -> Document:
    """Put each picture in the place of its file's name, so that a record can carry it."""
    for key, picture in PICTURES.items():
        heading, _, entry = key.partition(".")
        section = document.get(heading)
        if isinstance(section, dict) and (name := section.get(entry)):
            embedded = _embedded(source.parent / str(name), picture, f"{source}: {key}")
            document = {**document, heading: {**section, entry: embedded}}
    return document


def picture_bytes(embedded: str | None) -> bytes | None:
    return base64.b64decode(embedded.partition(",")[2]) if embedded else None


def _embedded(path: Path, picture: _Picture, place: str) -> str:
    from PIL import Image, ImageOps

    try:
        with Image.open(path, formats=("PNG", "JPEG", "GIF", "BMP")) as original:
            small = ImageOps.exif_transpose(original).convert("RGBA")
    except (OSError, ValueError, Image.DecompressionBombError) as error:
        cause = getattr(error, "strerror", None) or "it must be a PNG, JPEG, GIF or BMP picture"
        raise InputError(f"{place}: {path} cannot be read: {cause}.") from None
    small.thumbnail(picture.pixels)
    if picture.format == "jpeg":  # which has no transparency
        small = Image.alpha_composite(Image.new("RGBA", small.size, "white"), small).convert("RGB")
    small.save(file := io.BytesIO(), picture.format)
    return f"data:image/{picture.format};base64,{base64.b64encode(file.getvalue()).decode()}"
