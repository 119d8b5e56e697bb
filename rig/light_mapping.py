"""Taking a light map point by point. The file is whole after each reading, so none is lost."""

import csv
import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from analysis.base.errors import InputError
from analysis.base.files import replacing
from analysis.base.text import read_text
from analysis.data.channels import CHANNELS
from analysis.physics.heat import DARK

HEADER = ["x (mm)", "y (mm)", "irradiance (W/m2)", "reference (W/m2)"]
MOST_POINTS = 2000
BACK = "back"


@dataclass
class Point:
    x: float  # mm from the left edge
    y: float  # mm from the top edge
    readings: tuple[float, ...] = ()  # the probe's, and maybe the test's pyranometer's


def planned(width: float, length: float, spacing: float) -> list[Point]:
    """Return the middles of equal cells, in the order of the shortest path. All is in m."""
    across, along = (max(2, math.ceil(round(side / spacing, 6))) for side in (width, length))
    if across * along > MOST_POINTS:
        raise InputError(f"That grid has {across * along} points. Check the sizes' units.")
    return [
        Point(round(1000 * width * (i + 0.5) / across), round(1000 * length * (j + 0.5) / along))
        for j in range(along)
        for i in range(across)[:: -1 if j % 2 else 1]
    ]


def begun(path: Path) -> list[Point]:
    """Return the points of a map that was taken by prompts, and none for any other file."""
    try:
        header, *rows = csv.reader(read_text(path).splitlines())
        points = [
            Point(float(x), float(y), tuple(map(float, filter(None, rest)))) for x, y, *rest in rows
        ]
    except (InputError, ValueError, csv.Error):
        return []
    return points if header == HEADER else []


def take(
    points: list[Point], path: Path, ask: Callable[[str], str], say: Callable[[str], None]
) -> None:
    """Ask for each point that has no reading yet."""
    _save(points, path)
    while left := [number for number, point in enumerate(points) if not point.readings]:
        number, point = left[0], points[left[0]]
        place = f"{point.x:g} mm from the left, {point.y:g} mm from the top"
        answer = ask(f"Point {number + 1} of {len(points)}, {place}: ")
        if answer.strip().casefold() == BACK:
            points[max(number - 1, 0)].readings = ()
        else:
            try:
                point.readings = _readings(answer, {len(other.readings) for other in points} - {0})
            except InputError as mistake:
                say(str(mistake))
        _save(points, path)


def _readings(answer: str, counts: set[int]) -> tuple[float, ...]:
    """`counts` holds how many numbers the other points have."""
    try:
        readings = tuple(float(word.strip(",;").replace(",", ".")) for word in answer.split())
    except ValueError:
        readings = ()
    if len(readings) not in (counts or {1, 2}):
        wanted = "two numbers with a space between them" if counts == {2} else "one number"
        raise InputError(f"Type {wanted}, in W/m², or {BACK} for the point before.")
    for reading in readings:
        if not DARK <= reading <= CHANNELS["irradiance"].high:
            raise InputError(f"Lamps cannot give {reading:g} W/m². Type it again.")
    return readings


def _save(points: list[Point], path: Path) -> None:
    rows = ([f"{value:g}" for value in (point.x, point.y, *point.readings)] for point in points)
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([HEADER, *([*row, "", ""][: len(HEADER)] for row in rows)])
