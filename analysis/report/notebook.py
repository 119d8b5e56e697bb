"""A result as a Python prompt and a notebook show it."""

from html import escape

from analysis.base.display_units import Units
from analysis.base.phrases import count
from analysis.findings import Findings
from analysis.report import tables

_LONGEST_NAME = 40
_MOST_IN_A_LINE = 2  # estimates


def one_line(result: Findings) -> str:
    """It names the attributes, and so needs no Greek, which a console may lack."""
    estimates = [
        f"{path.rpartition('.')[2]} = {Units.SI.interval(estimate)}"
        for path, _, estimate in tables.headline_estimates(result)
        if (path == tables.OVERALL) == (result.rating_conditions is None)
    ]
    found = ", ".join(
        [*estimates[:_MOST_IN_A_LINE], *["no curve"] * (not result.rating_conditions)]
    )
    tally = f"{count(len(result.points), 'point')}, {count(len(result.warnings), 'warning')}"
    return f"<Result of {result.collector.name[:_LONGEST_NAME]!r}: {found}; {tally}>"


def html_table(result: Findings) -> str:
    rows = [
        _row(
            "td",
            label,
            Units.SI.interval(estimate),
            Units.SI.label(estimate.unit),
            tables.doubts(result, path),
            path,
        )
        for path, label, estimate in tables.headline_estimates(result)
    ]
    header = _row("th", "", "value ± uncertainty (95 %)", "unit", "cautions", "attribute") * bool(
        rows
    )
    warnings = "".join(f"<li>{escape(text)}</li>" for text in result.warnings)
    # These classes keep Jupyter from setting what lies between two $ as a formula.
    return (
        '<div class="tex2jax_ignore mathjax_ignore">'
        f"<p><b>{escape(tables.subject(result, Units.SI))}</b></p>"
        f"<table>{header}{''.join(rows)}</table><ul>{warnings}</ul></div>"
    )


def _row(tag: str, *cells: str) -> str:
    return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"
