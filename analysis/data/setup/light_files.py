"""The files that a `[light]` section names, as the tables that take their places in it."""

import re
from pathlib import Path

import numpy as np

from analysis.base.arrays import Floats
from analysis.base.errors import InputError
from analysis.base.toml import Document
from analysis.data.setup.sheet import Sheet, read_sheet

_METRES = {"mm": 0.001, "cm": 0.01, "m": 1.0, "in": 0.0254, "ft": 0.3048}
_REFERENCE = re.compile(r"ref|monitor", re.IGNORECASE)
_NUMBERING = re.compile(r"(point|no|number|index|n|#)\.?$", re.IGNORECASE)
_X, _Y = (re.compile(rf"({n})(?![a-z])", re.IGNORECASE) for n in ("x|col(umn)?", "y|row"))
_FAR_OFF = 2.0  # times the readings; an even series with such a number gives positions
_LONGEST_IN_MICROMETRES = 100.0


def read_map(path: Path) -> Document:
    """Read a grid of readings, or a list of points with the columns x, y and irradiance."""
    sheet = read_sheet(path)
    if columns := _columns_of_a_list(sheet):
        return {"file": path.name, **_from_list(sheet, *columns, path)}
    grid, lines = sheet.numbers, sheet.lines
    if np.isfinite(grid[1:, 1:]).any():
        usual = float(np.nanmedian(grid[1:, 1:]))
        top, left = (int(_are_positions(edge, usual)) for edge in (grid[0, 1:], grid[1:, 0]))
        grid, lines = grid[top:, left:], lines[top:]
    _require_whole(grid, lines, path)
    return {"file": path.name, "irradiance": grid.tolist()}


def read_spectrum(path: Path) -> Document:
    """Read a column of wavelengths, in nm or µm, and one of values."""
    sheet = read_sheet(path)
    is_whole = np.isfinite(sheet.numbers).all(axis=1)
    is_data = np.isfinite(sheet.numbers[:, 0]) | np.maximum.accumulate(is_whole)
    numbers = sheet.numbers[is_data]  # an instrument lists its settings above
    if numbers.shape[1] != 2:
        raise InputError(
            f"{path}: a spectrum has two columns of numbers, the wavelength and the value, and "
            f"this has {numbers.shape[1]}."
        )
    _require_whole(numbers, np.array(sheet.lines)[is_data].tolist(), path)
    wavelength, values = numbers.T
    to_nm = 1000.0 if wavelength.max() < _LONGEST_IN_MICROMETRES else 1.0
    return {
        "file": path.name,
        "wavelength": (to_nm * wavelength).tolist(),
        "values": values.tolist(),
    }


def _columns_of_a_list(sheet: Sheet) -> tuple[int, int] | None:
    """Return the columns of x and y."""
    x, y = ([i for i, name in enumerate(sheet.heading) if axis.match(name)] for axis in (_X, _Y))
    if len(x) == len(y) == 1:
        return x[0], y[0]
    if sheet.numbers.shape[1] != 3:
        return None
    across, along = (np.unique(column).size for column in sheet.numbers.T[:2])
    return (0, 1) if min(across, along) > 1 and across * along == len(sheet.numbers) else None


def _from_list(sheet: Sheet, x: int, y: int, path: Path) -> Document:
    numbers, names = sheet.numbers, sheet.heading
    others = [i for i, name in enumerate(names) if i not in (x, y) and not _NUMBERING.match(name)]
    references = [i for i in others if _REFERENCE.search(names[i])]
    if len(readings := [i for i in others if i not in references]) != 1 or references[1:]:
        raise InputError(
            f"{path}: a list of points has the columns x, y and irradiance, and may have one "
            f"named reference. This has {', '.join(names)}."
        )
    columns = {"irradiance": readings[0]}
    if references and np.isfinite(numbers[:, references]).any():
        columns["reference"] = references[0]
    _require_whole(numbers[:, [x, y, *columns.values()]], sheet.lines, path)
    (xs, across), (ys, along) = (np.unique(numbers[:, i], return_inverse=True) for i in (x, y))
    if not len(set(zip(across, along, strict=True))) == len(numbers) == xs.size * ys.size:
        raise InputError(
            f"{path}: its {len(numbers)} points do not fill a grid of {xs.size} by {ys.size}, "
            "with each place once."
        )
    order = np.lexsort((across, along))
    table: Document = {
        key: numbers[order, i].reshape(ys.size, xs.size).tolist() for key, i in columns.items()
    }
    units = [re.search(rf"[\W_]({'|'.join(_METRES)})\W*$", names[i]) for i in (x, y)]
    steps = [
        float(np.diff(places).max(initial=0)) * _METRES[unit[1]]
        for unit, places in zip(units, (xs, ys), strict=True)
        if unit
    ]
    return table | ({"spacing": f"{max(steps):.6g} m"} if len(steps) == 2 and max(steps) else {})


def _are_positions(edge: Floats, usual: float) -> bool:
    places = edge[np.isfinite(edge)]
    steps = np.diff(places)
    is_a_series = bool(steps.size and np.allclose(steps, steps.mean(), rtol=0.02) and steps.any())
    return is_a_series and bool(((places < usual / _FAR_OFF) | (places > usual * _FAR_OFF)).any())


def _require_whole(numbers: Floats, lines: list[int], path: Path) -> None:
    if (lacking := np.isnan(numbers).any(axis=1)).any():
        raise InputError(f"{path}: line {lines[lacking.argmax()]} lacks a number.")
