"""What a result holds beyond its single numbers: its tables and its checks."""

from collections.abc import Iterator

from analysis.base.display_units import Units
from analysis.report import tables
from analysis.report.air import air_blocks
from analysis.report.blocks import Block, Items, Table, Text
from analysis.report.overview import level_blocks
from analysis.report.unsteady import model_checks
from analysis.result import Result

_MODIFIERS = {
    None: "K",
    "longitudinal": "KL, along the tubes",
    "transversal": "KT, across the tubes",
}


def details_of(result: Result, units: Units) -> Iterator[Block]:
    yield from air_blocks(result, units, {})
    if found := result.incidence:
        yield Text("heading", "Incidence angle modifier")
        rows = [
            [_MODIFIERS[row.plane], f"{row.angle:.1f}°", units.interval(row.k), str(row.points)]
            for row in found.table[1:]  # the first is 1 by definition
        ]
        yield Table(["Modifier", "Angle", "Value ± U (95 %)", "Points"], rows, "lrrr")
        yield Text("note", found.kd_basis or "")
    if fit := result.unsteady:
        yield Text("heading", "Checks of the fit")
        yield Text("paragraph", tables.fit_sentence(fit, units))
        for sentence in model_checks(result.dynamic, units) if result.dynamic else ():
            yield Text("paragraph", sentence)
        if fit.modifier_table:
            yield Text("heading", "Incidence angle modifier for beam irradiance")
            yield from tables.modifiers(fit)
    if result.power_table:
        yield Text("heading", f"Power per unit of {result.collector.area_basis} area")
        yield tables.power(result.power_table, units, whole=False)
        yield Text("note", tables.POWER_MARKS)
    yield from level_blocks(result, units, {})
    if result.indicative and result.indicative.missed:
        yield Text("subheading", "Limits of the standard that the indicative curve does not meet")
        yield Items("list", [units.converted(str(one)) for one in result.indicative.missed])


def conformity_of(result: Result, units: Units) -> Iterator[Block]:
    if result.conformity:
        yield Text("heading", f"Conformity with {result.profile}")
        rows = [
            [check.status, units.converted(check.requirement), units.converted(check.detail)]
            for check in sorted(result.conformity, key=lambda check: check.status == "met")
        ]
        yield Table(["Status", "Requirement", "In this test"], rows, "lww")
