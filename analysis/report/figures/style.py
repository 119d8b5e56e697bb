"""How figures look, and how they become pictures. Series differ in shape as well as colour."""

import io
import textwrap
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from analysis.base.display_units import Units
from analysis.base.files import replacing

X = "m²K/W"
GREY, LIGHT = "#555555", "#d9d9d9"
WIDTH = 7.0  # inches: the width of a page's text, so that nothing is scaled
PREDICTION_HEIGHT, YIELD_HEIGHT = 2.9, 3.9
# From Okabe and Ito's set for colour-blind readers.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#000000", "#cc79a7", "#e69f00")
_MARKERS = "os^Dv<"
_LINES = ("-", "--", "-.", ":")
SETTINGS: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 8.5,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e6e6e6",
    "legend.fontsize": 7,
    "legend.framealpha": 0.9,
    "lines.linewidth": 1.2,
    "lines.markersize": 3.5,
    "errorbar.capsize": 2,
    "text.parse_math": False,  # a user's $ is a dollar
    "svg.hashsalt": "heliorig",
}


@dataclass(frozen=True)
class Picture:
    png: bytes
    svg: bytes


def dots(series: int, **changes: Any) -> dict[str, Any]:
    colour, marker = _COLOURS[series % len(_COLOURS)], _MARKERS[series % len(_MARKERS)]
    return {"color": colour, "marker": marker, "linestyle": "", "zorder": 3, **changes}


def stroke(series: int, **changes: Any) -> dict[str, Any]:
    colour, line = _COLOURS[series % len(_COLOURS)], _LINES[series % len(_LINES)]
    return {"color": colour, "linestyle": line, **changes}


def shade(series: int) -> dict[str, Any]:
    return {"color": stroke(series)["color"], "alpha": 0.18, "linewidth": 0}


def legend_label(name: str) -> str:
    return f" {textwrap.shorten(name, 200)[:48]}"  # a leading _ would hide it


def efficiency_axes(axes: Axes, units: Units, title: str, basis: str = "i") -> None:
    reduced = f"Reduced temperature (T{basis} − Ta)/G, {units.label(X)}"
    axes.set(title=title, xlabel=reduced, ylabel="Efficiency")
    axes.locator_params(axis="x", nbins=6)


def add_legends(figure: Figure) -> None:
    for axes in figure.axes:
        if axes.get_legend_handles_labels()[0] and not (axes.get_legend() or figure.legends):
            axes.legend()


def picture(draw: Callable[[Figure], None], height: float = 2.9) -> Picture:
    with mpl.rc_context(), warnings.catch_warnings():
        mpl.rcdefaults()  # a report looks the same whatever a user's matplotlibrc says
        mpl.rcParams.update(SETTINGS)
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in another script
        figure = Figure(figsize=(WIDTH, height), dpi=160, layout="constrained")
        canvas = FigureCanvasAgg(figure)
        draw(figure)
        add_legends(figure)
        ConstrainedLayoutEngine().execute(figure)  # once, for both formats
        png, svg = io.BytesIO(), io.BytesIO()
        figure.set_layout_engine(None)
        canvas.print_figure(png, format="png")
        figure.savefig(svg, format="svg", dpi=200, metadata={"Date": None, "Creator": None})
    return Picture(png.getvalue(), svg.getvalue())


def write_new_picture(
    folder: Path, stem: str, draw: Callable[[Figure], None], height: float
) -> Path:
    """Number the name, if it is taken."""
    names = (folder / f"{stem}{f'-{number}' * (number > 1)}.png" for number in count(1))
    path = next(name for name in names if not name.exists())
    with replacing(path) as draft:
        draft.write_bytes(picture(draw, height).png)
    return path
