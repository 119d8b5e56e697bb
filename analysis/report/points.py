"""The measured points, as the report and the workbook both list them."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import pandas as pd

from analysis.base.display_units import Units
from analysis.base.phrases import count
from analysis.data.channels import UNFOCUSED
from analysis.findings import Findings, data_of
from analysis.report.blocks import Block, Image, Table, Text
from analysis.report.particulars import moment
from analysis.report.wording import Wording, capitalised, name_of

MOST_ROWS = 400  # of a table; more would be unread pages


class Column(NamedTuple):
    name: str
    symbol: str
    unit: str
    form: str


COLUMNS = {
    "irradiance": Column("Irradiance", "G", "W/m²", ".0f"),
    "diffuse": Column("Diffuse irradiance", "Gd", "W/m²", ".0f"),
    "long_wave": Column("Long-wave irradiance", "EL", "W/m²", ".0f"),
    "incidence": Column("Incidence angle", "θ", "°", ".1f"),
    "wind": Column("Wind speed", "u", "m/s", ".1f"),
    "t_amb": Column("Ambient temperature", "Ta", "°C", ".1f"),
    "t_in": Column("Inlet temperature", "Ti", "°C", ".2f"),
    "t_out": Column("Outlet temperature", "To", "°C", ".2f"),
    "t_mean": Column("Mean fluid temperature", "Tm", "°C", ".2f"),
    "mass_flow": Column("Mass flow", "ṁ", "kg/s", "#.4g"),
    "power": Column("Thermal power", "Q", "W", ".0f"),
    "reduced": Column("Reduced temperature", "(Tm−Ta)/G", "m²K/W", ".4f"),
    "efficiency": Column("Efficiency", "η", "", ".4f"),
}
_FITS = {
    "steady_state": "curve",
    "quasi_dynamic": "curve",
    "flow_effect": "flow",
    "flux_independence": "irradiance",
    "incidence": "angle",
    "booster": "mirrors",
}


def with_reduced_temperature(points: pd.DataFrame) -> pd.DataFrame:
    """It has no meaning in the dark, where there is no efficiency either."""
    reduced = (points["t_mean"] - points["t_amb"]) / points["irradiance"]
    return points.assign(reduced=reduced.where(points["efficiency"].notna()))


def columns_of(result: Findings, points: pd.DataFrame) -> dict[str, Column]:
    """An incidence that was only assumed is left out."""
    hidden = ["diffuse"] * (UNFOCUSED in points)
    hidden += ["incidence"] * ("incidence" not in data_of(result).rows)
    return {n: column for n, column in COLUMNS.items() if n in points and n not in hidden}


def use_of(point: Mapping[Any, Any], say: Wording) -> str:
    fits = ", ".join(_FITS.get(fit, fit.replace("_", " ")) for fit in point["fits"])
    reasons = (one if one.startswith("excluded") else say(one) for one in point["reasons"])
    return "OUTLIER; " * bool(point.get("outlier")) + (fits or f"Not used: {'; '.join(reasons)}")


def time_heading(result: Findings) -> str:
    data = data_of(result)
    if moment(data, 0.0) is None:
        return "Start, hours into the data"
    return "Start, local time" if data.is_local_time else "Start, UTC"


def hours_into(result: Findings, time: float) -> float:
    return float(time - data_of(result).rows["time"].iloc[0]) / 3600


def blocks(result: Findings, units: Units, svgs: Mapping[str, str]) -> Iterator[Block]:
    if "history" in svgs or len(result.points):
        yield Text("heading", "Measured data")
    if "history" in svgs:
        yield Image(svgs["history"], "The main readings over the whole test.")
    if len(result.points):
        yield from _table(result, units)
        yield from _other_channels(result, units)


def _table(result: Findings, units: Units) -> Iterator[Block]:
    points, say = with_reduced_temperature(result.points), Wording(result, units)
    columns, has_times = columns_of(result, points), "start" in points
    if result.quasi_dynamic:  # its nights would fill pages
        points = points[points["used"] | points["efficiency"].notna()]
    # Where not all can be shown, those that the laboratory must answer for come first.
    points = points.assign(plain=~points.get("outlier", False) & points["used"])
    listed = points.sort_values("plain", kind="stable").head(MOST_ROWS).sort_index()
    rows, notes = [], dict[str, str]()
    for index, point in zip(listed.index, listed.to_dict("records"), strict=True):
        values = (
            "–" if math.isnan(point[name]) else f"{units.display(unit).of(point[name]):z{form}}"
            for name, (_, _, unit, form) in columns.items()
        )
        use = use_of(point, say)
        if not point["fits"]:  # the reasons are too long for a cell
            use = f"none ({notes.setdefault(use, str(len(notes) + 1))})"
        start = [_start(result, point["start"])] if has_times else []
        rows.append([str(index + 1), *start, *values, use])
    header = ["No.", *[time_heading(result).replace(", ", "\n").split(" into")[0]] * has_times]
    header += [f"{c.symbol}\n{_narrow(units.label(c.unit))}" for c in columns.values()]
    yield Text("subheading", "Points")
    yield Text(
        "lead",
        "Each row is a mean over one period. The last column says whether the point was used for "
        "the efficiency curve, or for another test, such as that of the angle or of the flow.",
    )
    yield Table([*header, "Used for"], rows, "r" * len(header) + "w")
    yield from (Text("note", f"({number}) {reasons}") for reasons, number in notes.items())
    if dark := len(result.points) - len(points):
        yield Text("note", f"The table leaves out {count(dark, 'unused point')} in the dark.")
    if more := len(points) - len(listed):
        yield Text("note", f"The laboratory holds {count(more, 'more point')}.")


def _narrow(unit: str) -> str:
    return unit.replace("/", "/\n") if len(unit) > 8 else unit


def _start(result: Findings, time: float) -> str:
    start = moment(data_of(result), time)
    return f"{start:%Y-%m-%d %H:%M}" if start else f"{hours_into(result, time):.2f}"


def other_channels(result: Findings) -> Iterator[tuple[str, Column]]:
    points = result.points
    for name, channel in data_of(result).averaged_channels.items():
        is_new = name in points and name not in COLUMNS and not channel.is_flag
        if is_new and points[name].notna().any():
            yield name, Column(capitalised(name_of(name)), "", channel.symbol, ".4g")


def _other_channels(result: Findings, units: Units) -> Iterator[Block]:
    rows = []
    for name, column in other_channels(result):
        unit, ends = units.display(column.unit), result.points[name].agg(["min", "max"])
        rows.append([column.name, *(f"{unit.of(end):z.4g}" for end in ends), unit.label])
    if rows:
        yield Text("subheading", "Range of the other readings, over all the points")
        yield Table(["Quantity", "Minimum", "Maximum", "Unit"], rows, "lrrw")
