"""A result as lines of text."""

import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice

from analysis.base.display_units import Units
from analysis.base.phrases import count
from analysis.findings import Findings
from analysis.report import further, incidence, tables
from analysis.report.air import air_blocks
from analysis.report.annual import annual_blocks
from analysis.report.blocks import Block, Table, Text
from analysis.report.light import light_sentences
from analysis.report.overview import level_blocks
from analysis.report.prediction import comparison_blocks
from analysis.report.unglazed import weather_sentence
from analysis.report.unsteady import model_checks

Truth = Mapping[str, Mapping[str, float]]
_WIDTH = 100


def summary(result: Findings, units: Units, truth: Truth | None = None) -> Iterator[str]:
    yield tables.subject(result, units)
    if on_beam := tables.beam_sentence(result):
        yield on_beam
    if len(result.points):
        yield f"{count(len(result.points), 'point')}, {int(result.points['used'].sum())} used"
    if result.energy_kwh is not None:
        yield f"Net heat: {tables.net_heat(result.energy_kwh, units)}"
    if overall := result.overall_efficiency:
        doubts = tables.doubts(result, tables.OVERALL)
        yield f"Overall efficiency: {units.interval(overall)}" + f"  ({doubts})" * bool(doubts)
    yield from as_text(level_blocks(result, units, {}))
    for block in (
        _estimates(result, units, truth),
        lines_of(tables.flows(result, units)),
        islice(as_text(air_blocks(result, units, {}, truth)), 1, None),  # less its blank line
        _effects(result, units, truth or {}),
        light_sentences(result.light) if result.light else (),
        as_text(Text("paragraph", text) for text in further.sentences(result, units)),
        map(units.converted, _conformity(result)),
        as_text(comparison_blocks(result.prediction, units, {}) if result.prediction else ()),
        as_text(annual_blocks(result.annual, units) if result.annual else ()),
    ):
        if lines := list(block):
            yield from ("", *lines)


def aligned(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()


def lines_of(table: Table) -> Iterator[str]:
    return aligned([*filter(None, [table.header]), *table.rows] if table.rows else [])


def as_text(blocks: Iterable[Block]) -> Iterator[str]:
    """Set a report's blocks for a terminal, without their pictures."""
    for block in blocks:
        if isinstance(block, Table):
            yield from lines_of(block)
        elif isinstance(block, Text):
            yield from [""] * block.kind.endswith("heading")
            yield from textwrap.wrap(block.text, _WIDTH)


def _estimates(result: Findings, units: Units, truth: Truth | None) -> Iterator[str]:
    rows = []
    for path, label, estimate in tables.headline_estimates(result):
        if path == tables.OVERALL:
            continue
        section, key = path.split(".")
        true = (truth or {}).get(section, {}).get(key)
        beside = "" if true is None else units.rounded_like(estimate, true)
        source = tables.largest_source(result, path)
        figures = units.interval(estimate), beside, units.label(estimate.unit)
        rows.append((tables.full_name(path, label), *figures, source, tables.doubts(result, path)))
    if rows:
        largest = "largest source of uncertainty" * any(row[-2] for row in rows)
        doubts = "cautions" * any(row[-1] for row in rows)
        yield from aligned(
            [("", "result ± uncertainty", "true" * bool(truth), "", largest, doubts), *rows]
        )


def _effects(result: Findings, units: Units, truth: Truth) -> Iterator[str]:
    if fit := result.unsteady:
        for table in tables.modifiers(fit):
            yield from (*lines_of(table), "")
        yield tables.fit_sentence(fit, units)
        yield from model_checks(result.dynamic, units) if result.dynamic else ()
    yield from textwrap.wrap(weather_sentence(result, units), _WIDTH)
    if result.incidence:
        for line in incidence.lines(result.incidence, truth.get("incidence", {})):
            yield from textwrap.wrap(line, _WIDTH)
    if result.flux_independence:
        yield tables.flux_sentence(result, units)
    if booster := result.booster:
        x = units.display("m²K/W")
        rows = [
            [f"(Ti − Ta)/G, {x.label}", *(f"{x.of(row.x):.3g}" for row in booster.gain)],
            ["heat with mirrors / without", *(f"{row.gain.value:.2f}" for row in booster.gain)],
        ]
        if booster.cost:
            costs = (f"{row.cost_ratio.value:.2f}" for row in booster.cost)
            rows.append(["cost of heat with mirrors / without", *costs])
        yield from aligned(rows)


def _conformity(result: Findings) -> Iterator[str]:
    if result.conformity and len(result.points):
        yield tables.conformity_tally(result)
        unmet = [check for check in result.conformity if check.status != "met"]
        yield from (f"  {check.status}: {check.requirement} ({check.detail})" for check in unmet)
