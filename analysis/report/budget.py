"""The report's section on uncertainty."""

from collections.abc import Iterator

import numpy as np

from analysis.base.display_units import Units
from analysis.findings import Findings
from analysis.report import tables
from analysis.report.blocks import Block, Table, Text
from analysis.report.wording import Wording, listed, name_of
from analysis.stats import budget
from analysis.stats.budget import Budgets, Contribution

_SMALL_SHARE = 0.005
_SOURCES = {
    budget.SCATTER: "scatter of the data",
    budget.SETTLING: "temperatures not fully settled",
    budget.TIMING: "timing of the readings",
    budget.SLOW_STORAGE: "slowly stored heat",
    budget.UNMEASURED_K: "K at untested angles",
    budget.SIMPLIFICATION: "simplified model of the covers",
    budget.CURVATURE: "form of the heat loss equation",
    budget.HELD_BACK: "check against a steady point",
}
MEANING = (
    "The number after ± is the expanded uncertainty. The true value is expected to lie within it "
    "with a probability of 95 %. The coverage factor is about 2, and larger where there are few "
    "points. It was evaluated by the Guide to the Expression of Uncertainty in Measurement (GUM), "
    "with the sources taken as independent."
)


def source_name(source: str) -> str:
    return _SOURCES.get(source) or name_of(source)


def stated_uncertainties(budgets: Budgets, units: Units) -> Iterator[tuple[str, str]]:
    for name, text in budgets.stated.items():
        text = text.replace("^2", "²").replace("^3", "³").replace("kg*K", "kg·K")
        text = text.replace("delta_degC", "K").replace("degC", "K").replace("°C", "K")
        yield (
            name_of(name),
            units.converted(text.removesuffix(" deg") + "°" * text.endswith(" deg")),
        )


def blocks(result: Findings, units: Units) -> Iterator[Block]:
    if not (budgets := result.uncertainty):
        return
    yield Text("heading", "All results and their uncertainty")
    yield Text("paragraph", MEANING)
    yield Text("lead", _inputs(budgets, units))
    say, rows = Wording(result, units), []
    for path, label, estimate in tables.headline_estimates(result):
        size, entries = units.display(estimate.unit).size, budgets.budgets.get(path, [])
        sources = [_contribution(e, size) for e in entries if e.share >= _SMALL_SHARE]
        value = f"{units.interval(estimate)} {units.label(estimate.unit)}".strip()
        doubts = say(tables.doubts(result, path))
        remarks = ", ".join(sources) + f"\nCautions: {doubts}." * bool(doubts)
        rows.append([tables.full_name(path, label), value, remarks.strip()])
    header = ["Result", "Value", "Standard uncertainty from each source (share of the variance)"]
    yield Table(header, rows, "llw")
    if budgets.correlation:
        pairs = (
            f"{' and '.join(tables.LABELS['steady_state'][n] for n in pair.split(','))} {r:z.2f}"
            for pair, r in budgets.correlation.items()
        )
        yield Text("note", f"Correlation coefficients: {'; '.join(pairs)}.")


def _inputs(budgets: Budgets, units: Units) -> str:
    if not budgets.stated:
        return (
            "The laboratory stated no calibration uncertainty. So the ± values cover only the "
            "scatter of the data, and the real uncertainty is larger."
        )
    stated = "; ".join(f"{name} {text}" for name, text in stated_uncertainties(budgets, units))
    said = (
        f"The laboratory stated these standard uncertainties (coverage factor 1): {stated}. Each "
        "applies to all points alike, and was carried through the whole calculation."
    )
    if budgets.not_stated:
        said += f" Not stated, and so left out: {listed(map(name_of, budgets.not_stated))}."
    return said


def _contribution(entry: Contribution, size: float) -> str:
    deviation = np.format_float_positional(abs(entry.effect) / size, 2, fractional=False, trim="-")
    return f"{source_name(entry.source)} {deviation}\xa0({100 * entry.share:.0f}\xa0%)"
