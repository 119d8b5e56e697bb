"""One parameter of a design, stepped through a range."""

import copy
import re
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from analysis.base.errors import InputError
from analysis.base.notices import Notice
from analysis.base.toml import Document
from analysis.base.units import conversion, split_quantity
from analysis.design.files import DesignFile, design_of
from analysis.design.model import Figures
from analysis.design.prediction import foreseen
from analysis.rating.fits import COEFFICIENTS

MOST_STEPS = 200
_DIFFERENCES = {"conditions.sky_below_air"}  # whose units would be converted as temperatures
_PART = re.compile(r"([A-Za-z_]\w*)((?:\[\d+\])*)")


@dataclass(frozen=True)
class Step:
    value: float  # in the sweep's unit
    fr_ta: float
    fr_ul: float
    eta0: float
    a1: float
    a2: float
    b0: float
    efficiencies: list[float]  # at each inlet level
    design: Figures


@dataclass(frozen=True)
class Sweep:
    parameter: str
    unit: str
    logarithmic: bool
    inlet: list[float]  # of the first step
    steps: list[Step]
    warnings: list[Notice]


def sweep(
    file: DesignFile, parameter: str, first: str, last: str, steps: int, logarithmic: bool = False
) -> Sweep:
    """`parameter` is a key such as "covers[1].gap". The ends are written as its value would be."""
    if not 2 <= steps <= MOST_STEPS:
        raise InputError(f"--steps must lie between 2 and {MOST_STEPS}.")
    start, end, unit = _ends(parameter, first, last)
    if logarithmic and not min(start, end) > 0:
        raise InputError("--log needs both ends above zero.")
    spaced = (np.geomspace if logarithmic else np.linspace)(start, end, steps)
    if parameter == "day.number":  # the only whole number in a design
        spaced = spaced.round()
    found, warnings, inlets = [], [], []
    for value in (float(f"{value:.6g}") for value in spaced):
        written = f"{value:g} {unit}" if unit else int(value) if value.is_integer() else value
        source = f"{file.label}, with {parameter} = {written}"
        design = design_of(_with(file.document, parameter, written), source)
        one = foreseen(design, source)
        names = chain(*COEFFICIENTS.values())
        curves = {name: getattr(one.steady_state, name).value for name in names}
        efficiencies = one.points["efficiency"].tolist()[: len(design.conditions.inlet)]
        b0 = one.b0.value
        found.append(Step(value, **curves, b0=b0, efficiencies=efficiencies, design=one.design))
        warnings.append((str(written), one.warnings))
        inlets.append(sorted(design.conditions.inlet))
    return Sweep(parameter, unit, logarithmic, inlets[0], found, _of_some_steps(warnings))


def _of_some_steps(warnings: list[tuple[str, list[Notice]]]) -> list[Notice]:
    return [
        notice.about(f"At {written}")
        for written, of_the_step in warnings
        for notice in of_the_step
        if not all(notice in others for _, others in warnings)
    ]


def _ends(parameter: str, first: str, last: str) -> tuple[float, float, str]:
    with suppress(ValueError):
        if np.isfinite(bare := [float(first), float(last)]).all():
            return bare[0], bare[1], ""
    try:
        (start, unit), (end, other) = split_quantity(first, "mm"), split_quantity(last, "mm")
        if unit != other and parameter in _DIFFERENCES:
            raise InputError("write both in one unit")
        return start, conversion(other, unit)(end), unit
    except InputError as error:
        raise InputError(f"--from and --to: {error}.") from None


def _with(document: Document, parameter: str, value: object) -> Document:
    """Lists count from 1, as in error messages."""
    places: list[str | int] = []
    for part in parameter.split("."):
        if not (match := _PART.fullmatch(part)):
            raise InputError(f"--sweep: '{parameter}' is no key; write one like covers[1].gap.")
        places += [match[1], *(int(number) - 1 for number in re.findall(r"\d+", match[2]))]
    holder: Any = (document := copy.deepcopy(document))
    for depth, place in enumerate(places, start=1):
        if isinstance(holder, list) and isinstance(place, str):
            raise InputError(f"--sweep: {parameter} needs a number, as in {places[depth - 2]}[1].")
        is_entry = isinstance(holder, list) and place in range(len(holder))
        if not (is_entry or (isinstance(holder, dict) and isinstance(place, str))):
            raise InputError(f"--sweep: the design's file has no {parameter}.")
        if depth == len(places):
            holder[place] = value
        else:
            holder = holder[place] if is_entry else holder.setdefault(place, {})
    return document
