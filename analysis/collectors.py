"""A collector, from whatever names it: its year, and its comparison with others.

The annual and design models are imported where they are used, since imports cost seconds.
"""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from analysis.base.errors import InputError, suggest
from analysis.base.jsonable import FILE_NAME
from analysis.base.toml import Document, read_document, validate
from analysis.data.record.reader import is_run
from analysis.findings import Findings, rating_in
from analysis.rating.comparison import Comparison, compare_ratings
from analysis.rating.data_sheet import DataSheet
from analysis.rating.further import FurtherTests
from analysis.rating.model import Rating
from analysis.rating.stored import no_rating, read_rating

if TYPE_CHECKING:
    from analysis.annual.study import Annual
    from analysis.design.prediction import Prediction
    from analysis.result import Result

Source: TypeAlias = "Result | Prediction | str | Path"


def annual_yield(collector: Source, weather: str | Path, **options: Any) -> "Annual":
    """Return a collector's output over a year, beside that of a catalogue of others.

    Parameters
    ----------
    collector : a `Result` or a prediction; the path of a run, of a result.json or of a file of
        coefficients; or a name in the catalogue, such as "iea-single-glazed".
    weather : an EPW, TMY3, TMY2, PVGIS or NSRDB file; or a log, with the option `setup`.
    options : those of `heliorig yield`, such as `tilt` and `azimuth` in degrees, and a list of
        `temperatures` in °C, or as text such as "120 degF". `sky_model` is "isotropic",
        "hay-davies" or "perez", and `scenocalc=True` takes ScenoCalc's conventions.

    Raises
    ------
    InputError : for input that cannot be used.
    """
    from analysis.annual.catalogue import CATALOGUE
    from analysis.annual.study import Study, carry_out, year_of

    study = Study.of(weather=weather, **options)
    if isinstance(collector, str | Path):
        name = str(collector).casefold()
        if name in CATALOGUE and not Path(collector).is_file():
            return carry_out(study, CATALOGUE[name])
        if not Path(collector).exists():
            remedy = suggest(name, CATALOGUE)
            raise InputError(f"{collector} is no file, and is not in the catalogue; {remedy}")
    return year_of(load_rating(collector, needs_area=False), study)


def compare(*collectors: Source, same_sensors: bool = False) -> Comparison:
    """Say whether each collector differs from the first by more than the 95 % interval.

    Parameters
    ----------
    collectors : two or more. Each is a `Result` or a prediction, or the path of a run, of a
        result.json or of a file of coefficients.
    same_sensors : whether the tests shared their calibrations, whose errors then cancel.

    Raises
    ------
    InputError : for input that cannot be used.
    """
    ratings = list(map(load_rating, collectors))
    if len({rating.name for rating in ratings}) < len(ratings):  # one collector, tested twice
        ratings = [
            replace(
                one, name=str(source) if isinstance(source, str | Path) else f"{one.name} ({n})"
            )
            for n, (one, source) in enumerate(zip(ratings, collectors, strict=True), start=1)
        ]
    return compare_ratings(ratings, same_sensors)


def load_rating(source: Source, needs_area: bool = True) -> Rating:
    if not isinstance(source, str | Path):
        return _rating_in(source, "The result")
    path = Path(source)
    if (path / FILE_NAME).is_file():
        path = path / FILE_NAME
    if path.is_dir() and not is_run(path):
        raise InputError(f"{path} holds neither a run nor a {FILE_NAME}.")
    if path.suffix.lower() == ".toml":
        document = read_document(path)
        if not (needs_area or _depends_on_its_area(document)):
            document = {"area": "1 m^2", **document}
        return validate(DataSheet, document, path).rating()
    if not is_run(path):
        return read_rating(path)
    from analysis.pipeline import analyse

    return _rating_in(analyse(path), path)


def _depends_on_its_area(sheet: Document) -> bool:
    has_power = isinstance(cells := sheet.get("electrical"), dict) and "power" in cells
    return has_power or any(k in ("flow", "pressure_drop") or k.endswith("_area") for k in sheet)


def _rating_in(source: "Result | Prediction", name: object) -> Rating:
    if isinstance(source, Findings):
        if (rating := rating_in(source)) is None:
            raise no_rating(
                name, source.indicative is not None, FurtherTests.model_validate(source)
            )
        return rating
    from analysis.design.prediction import Prediction, predicted_rating

    if not isinstance(source, Prediction):
        kind = type(source).__name__
        raise InputError(f"A {kind} is no collector. Give a Result, a prediction or a path.")
    return predicted_rating(source)
