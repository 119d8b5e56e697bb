"""results.xlsx: the report's numbers in cells, in the reader's units."""

import io
import math
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from analysis.base.display_units import Units
from analysis.base.errors import InputError
from analysis.data.channels import CHANNELS
from analysis.findings import Findings, data_of, rating_in
from analysis.methods.steady_state.weather import GAIN, in_reference_weather
from analysis.physics.heat import DARK
from analysis.report import budget, method, points, tables
from analysis.report.air import flow_ratings, rated_quantities
from analysis.report.curves import efficiency_band, entered, span
from analysis.report.incidence import measured_modifiers
from analysis.report.particulars import moment, particulars
from analysis.report.wording import Wording, capitalised, name_of
from analysis.stats.estimate import Estimate

Cell = str | float | datetime | None
Row = Sequence[Cell]

_MARK = "heliorig writes this file again at each analysis."
_MOST_READINGS = 5000  # of a dynamic test, which has no points
_ESTIMATE = ["Value", "Uncertainty (95 %)", "Unit"]
_X = points.COLUMNS["reduced"]


class _Heading(list[str]):
    """A row that is set in bold."""


def to_xlsx(result: Findings, units: Units) -> bytes:
    import xlsxwriter

    say, file = Wording(result, units), io.BytesIO()
    listed, curve = list(_points(result, units, say)), list(_curve(result, units))
    sheets: dict[str, tuple[Iterable[Row], Sequence[int]]] = {
        "Results": (_results(result, units, say), (52, 16, 18, 18, 18, 18)),
        "Points": (listed, (7, 19, *[14] * 40)),
        "Curve": (curve, (22, 14, 14, 14)),
        "Budget": (_budget(result, units), (48, 32, 20, 18, 18)),
        "Conformity": (_conformity(result, say), (60, 14, 70)),
    }
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"comments": _MARK})
        for name, (rows, widths) in sheets.items():
            _fill(book, book.add_worksheet(name), rows, widths)
        book.get_worksheet_by_name("Points").freeze_panes(1, 1)
        if len(listed) > 1:
            chart = _chart(book, listed, len(curve) - 1, with_points=not result.dynamic)
            book.get_worksheet_by_name("Curve").insert_chart("F2", chart)
    return file.getvalue()


def is_ours(path: Path) -> bool:
    """Excel keeps a workbook's properties, so this holds after someone has saved it again."""
    try:
        with zipfile.ZipFile(path) as book:
            return _MARK.encode() in book.read("docProps/core.xml")
    except (KeyError, zipfile.BadZipFile):
        return False
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Is it open?") from None


def _fill(book: Any, sheet: Any, rows: Iterable[Row], widths: Sequence[int]) -> None:
    bold = book.add_format({"bold": True, "bottom": 1, "text_wrap": True, "valign": "top"})
    dated = book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width)
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            if isinstance(row, _Heading):
                sheet.write_string(number, column, cell, bold)
            elif isinstance(cell, str):
                _write_text(sheet, number, column, cell)
            elif isinstance(cell, datetime):
                sheet.write_datetime(number, column, cell, dated)
            elif cell is not None and math.isfinite(cell):
                sheet.write_number(number, column, cell)


def _write_text(sheet: Any, row: int, column: int, text: str) -> None:
    """Never `write`, which makes formulas and links of some texts."""
    text = text.encode(errors="replace").decode()
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it as its own XML
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
    elif text:
        sheet.write_string(row, column, text)


def _figures(estimate: Estimate, units: Units) -> list[Cell]:
    unit = units.display(estimate.unit)
    return [unit.of(estimate.value), estimate.u95 / unit.size, unit.label]


def _titled(name: str, unit: str, units: Units) -> str:
    return f"{name} ({units.label(unit)})" if unit else name


def _section(heading: Sequence[str], rows: Iterable[Row]) -> list[Row]:
    """Nothing, if there are no rows."""
    found = list(rows)
    return [_Heading(heading), *found, []] if found else []


def _results(result: Findings, units: Units, say: Wording) -> Iterator[Row]:
    area = units.display("m²")
    yield _Heading(["Thermal performance test", ""])
    yield "Collector", result.collector.name
    yield "Method", method.method_name(result)
    yield "Fluid", result.fluid
    basis = f"Area on which the results are based ({result.collector.area_basis})"
    yield basis, area.of(result.collector.area), area.label
    yield []
    estimates = (
        [tables.full_name(path, label), *_figures(one, units), say(tables.doubts(result, path))]
        for path, label, one in tables.headline_estimates(result)
    )
    yield from _section(["Result", *_ESTIMATE, "Cautions"], estimates)
    yield from _section(
        ["Incidence angle modifier", *_ESTIMATE[:2], "Angle (°)"],
        ([symbol, k.value, k.u95, angle] for symbol, angle, k in measured_modifiers(result)),
    )
    yield from _tables(result, units)
    conditions: Iterator[Row] = (
        [capitalised(name_of(name)), *map(unit.of, values), unit.label]
        for name, values in method.condition_ranges(result)
        if values and (unit := units.display(CHANNELS[name].symbol))
    )
    yield from _section(["Test conditions", "Minimum", "Mean", "Maximum", "Unit"], conditions)
    entries = particulars(result, units)
    shown = (entry.shown for key, entry in entries.items() if key != "collector.photo")
    yield from _section(["Laboratory, client and test item", ""], shown)
    yield from _section(["Remarks"], zip(say.findings(result.warnings)))
    yield ["The results relate only to the item tested."]


def _tables(result: Findings, units: Units) -> Iterator[Row]:
    kelvin, flux, flow, pascal = map(units.display, ("K", "W/m²", "kg/s", "Pa"))
    at_flow = _titled("Mass flow", "kg/s", units)
    yield from _section(
        [
            *("Power of one collector", *_ESTIMATE),
            *(_titled("Irradiance", "W/m²", units), _titled("Tm − Ta", "K", units)),
        ],
        (
            [
                "Extrapolated" if one.extrapolated else "Within the tested range",
                *(*_figures(one.per_collector, units), flux.of(one.irradiance)),
                kelvin.of(one.excess),
            ]
            for one in result.power_table or ()
        ),
    )
    yield from _section(
        ["Rating at each flow", *_ESTIMATE, at_flow],
        (
            [name, *_figures(estimate, units), flow.of(rating.mass_flow)]
            for rating in flow_ratings(result)
            for name, estimate in rated_quantities(rating)
        ),
    )
    yield from _section(
        ["Efficiency at each inlet level", *_ESTIMATE[:2], _titled("Inlet", "°C", units)],
        (
            [
                "Steady" if level.steady else "Not steady",
                *(level.efficiency.value, level.efficiency.u95, units.display("°C").of(level.t_in)),
            ]
            for level in result.levels or ()
        ),
    )
    drops = result.pressure_drop.points if result.pressure_drop else ()
    yield from _section(
        ["Pressure drop", "Value", "Unit", at_flow],
        (
            ["Measured", pascal.of(one.pressure_drop), pascal.label, flow.of(one.mass_flow)]
            for one in drops
            if one.used
        ),
    )


def _measured(result: Findings) -> pd.DataFrame:
    if not result.dynamic:
        return result.points
    rows = method.fitted_rows(result)
    rows = rows.iloc[:: 1 + len(rows) // _MOST_READINGS]
    lit = rows["irradiance"].where(rows["irradiance"] > DARK)
    return rows.assign(
        start=rows["time"],
        efficiency=rows["power"] / (lit * result.collector.area),
        fits=pd.Series([["dynamic_fit"]] * len(rows), rows.index),
        reasons=pd.Series([[]] * len(rows), rows.index),
    )


def _points(result: Findings, units: Units, say: Wording) -> Iterator[Row]:
    """The last column has the efficiency of the points that the chart shows."""
    if not len(table := _measured(result)):
        yield ["This test has no points."]
        return
    table, data = points.with_reduced_temperature(table), data_of(result)
    is_fitted = table.index.isin(method.fitted_rows(result).index) | (not result.rating_conditions)
    table["charted"] = in_reference_weather(table)["efficiency"].where(is_fitted)
    charted = "Efficiency in the chart" + ", at the wind and sky of the curve" * (GAIN in table)
    columns = points.columns_of(result, table) | dict(points.other_channels(result))
    if not result.dynamic:
        columns["charted"] = points.Column(charted, "", "", "")
    titles = (_titled(f"{c.name} {c.symbol}".strip(), c.unit, units) for c in columns.values())
    yield _Heading(["No.", points.time_heading(result), "Used for", *titles])
    shown = {name: units.display(column.unit) for name, column in columns.items()}
    for number, point in enumerate(table.to_dict("records"), start=1):
        start: Cell = None
        if "start" in point:
            start = moment(data, point["start"]) or points.hours_into(result, point["start"])
        values = (unit.of(point[name]) for name, unit in shown.items())
        yield [number, start, points.use_of(point, say), *values]


def _curve(result: Findings, units: Units) -> Iterator[Row]:
    if (rating := rating_in(result)) is None:
        yield ["This data gives no efficiency curve."]
        return
    x = np.linspace(0, rating.tested_to / rating.irradiance, 21)
    if result.steady_state:
        x = span(entered(result, "steady_state"), "t_mean")
    at = f"Efficiency at {units.text(rating.irradiance, 'W/m²', '.0f')}"
    title = _titled(f"{_X.name} {_X.symbol}", _X.unit, units)
    yield _Heading([title, at, "Lower limit (95 %)", "Upper limit (95 %)"])
    yield from zip(units.display(_X.unit).of(x), *efficiency_band(rating, x, "t_mean"), strict=True)


def _chart(book: Any, listed: Sequence[Row], curve_rows: int, with_points: bool) -> Any:
    """No text of a user's enters it, since a title that starts with = is a formula."""
    chart, titles, last = book.add_chart({"type": "scatter"}), listed[0], len(listed) - 1
    x = next(n for n, title in enumerate(titles) if str(title).startswith(_X.name))
    if with_points:  # single readings of a dynamic test are mostly stored heat
        chart.add_series(
            {
                "name": "Measured",
                "categories": ["Points", 1, x, last, x],
                "values": ["Points", 1, len(titles) - 1, last, len(titles) - 1],
                "marker": {"type": "circle", "size": 5},
            }
        )
    if curve_rows:
        chart.add_series(
            {
                "name": "Fitted curve (steady, at normal incidence)",
                "categories": ["Curve", 1, 0, curve_rows, 0],
                "values": ["Curve", 1, 1, curve_rows, 1],
                "marker": {"type": "none"},
                "line": {"width": 1.5},
            }
        )
    chart.set_title({"name": "Collector efficiency"})
    chart.set_x_axis({"name": titles[x], "label_position": "low"})
    chart.set_y_axis({"name": "Efficiency", "label_position": "low"})
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": 720, "height": 440})
    return chart


def _budget(result: Findings, units: Units) -> Iterator[Row]:
    if not (budgets := result.uncertainty):
        yield ["This test has no uncertainty budget."]
        return
    rows: Iterator[Row] = (
        [
            tables.full_name(path, label),
            capitalised(budget.source_name(entry.source)),
            abs(entry.effect) / units.display(estimate.unit).size,
            units.label(estimate.unit),
            100 * entry.share,
        ]
        for path, label, estimate in tables.headline_estimates(result)
        for entry in budgets.budgets.get(path, ())
    )
    heading = ["Result", "Source", "Standard uncertainty", "Unit", "Share of the variance (%)"]
    yield from _section(heading, rows)
    inputs = chain(
        budget.stated_uncertainties(budgets, units),
        ((name_of(name), "not stated") for name in budgets.not_stated),
    )
    stated = ((capitalised(name), text) for name, text in inputs)
    yield from _section(["Input", "Stated standard uncertainty"], stated)
    yield [budget.MEANING]


def _conformity(result: Findings, say: Wording) -> Iterator[Row]:
    heading = [f"Requirement ({result.profile})", "Result", "Found"]
    yield from _section(heading, method.conformity_rows(result, say))
    yield _Heading(["Deviations from the method"])
    yield from zip(method.deviations(result, say) or ["None stated, and none found."])
