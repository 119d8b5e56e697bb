"""A year's output, as the terminal and the report both show it."""

from __future__ import annotations

import calendar
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING

from analysis.base.display_units import Units
from analysis.report.blocks import Image, Table, Text

if TYPE_CHECKING:  # every result's summary imports this module
    from analysis.annual.output import Output, Yield
    from analysis.annual.study import Annual

ENERGY = "kWh/m²"
FOCUSING = "trough", "central-receiver"
_Block = Text | Table | Image


def annual_blocks(annual: Annual, units: Units, svg: str = "") -> Iterator[_Block]:
    weather, own, energy = annual.weather, annual.collector, units.display(ENERGY)
    sunshine = units.text(weather["ghi_kwh_per_m2"], ENERGY, ".0f")
    on_aperture = units.text(own.irradiation_kwh_per_m2, ENERGY, ".0f")
    unfocused = ", with diffuse light that it cannot focus" * (own.kind in FOCUSING)
    yield Text(
        "paragraph",
        f"{weather['name']}, at {weather['latitude']:.2f}°, {weather['longitude']:.2f}°: "
        f"{sunshine} a year on the horizontal, and {on_aperture} on the collector ({own.mount})"
        f"{unfocused}. Each column is for a fixed {annual.temperature_of} temperature."
        f"{_sky(annual)}",
    )

    def ideal(found: Yield) -> str:
        interval = f" ± {energy.of(found.u95):.0f}" if found.u95 else ""
        return f"{energy.of(found.kwh_per_m2):.0f}{interval}{'*' * found.extrapolated}"

    yield Text("subheading", f"One collector, {energy.label} a year")
    yield _by_temperature(annual, units, {"mount": lambda output: output.mount}, ideal)
    if any(found.extrapolated for found in own.yields):
        yield Text("note", "A star (*) marks values outside the tested temperatures.")
    if svg:
        yield Image(
            svg,
            "The other collectors are the reference models of an IEA report of 1983, on the "
            "gross area.",
        )
    yield Text("subheading", f"{own.name}: {energy.label}, and operating hours")
    yield _months(annual, units)
    yield from _by_products(annual, units)
    if own.reduction:
        yield Text("subheading", f"In an array, {energy.label} a year")
        factor = {"factor": lambda output: f"{output.reduction:.2f}"}
        yield _by_temperature(
            annual, units, factor, lambda y: f"{energy.of(y.array_kwh_per_m2 or 0):.0f}"
        )
        yield Text(
            "note", "The values include the factor, any shading between rows, and any end loss."
        )
    yield from _costs(annual, units)
    yield from _stores(annual, units)


def _sky(annual: Annual) -> str:
    if annual.scenocalc:
        return " The conventions are ScenoCalc's, with the sky of Hay and Davies."
    return f" The sky model is {annual.sky_model}." * (annual.sky_model != "isotropic")


def _outputs(annual: Annual) -> list[Output]:
    return [annual.collector, *annual.catalogue]


def _temperatures(annual: Annual, units: Units) -> list[str]:
    return [units.text(found.temperature, "°C", ".4g") for found in annual.yields]


def _by_temperature(
    annual: Annual,
    units: Units,
    columns: Mapping[str, Callable[[Output], str]],
    cell: Callable[[Yield], str],
) -> Table:
    rows = [
        [output.name, *(text(output) for text in columns.values()), *map(cell, output.yields)]
        for output in _outputs(annual)
    ]
    header = ["", *columns, *_temperatures(annual, units)]
    return Table(header, rows, "w" + "l" * len(columns) + "r" * len(annual.yields))


def _months(annual: Annual, units: Units) -> Table:
    energy = units.display(ENERGY)
    columns = [
        [*zip(y.monthly_kwh_per_m2, y.monthly_hours, strict=True), (y.kwh_per_m2, y.hours)]
        for y in annual.yields
    ]
    rows = [
        [name, *(text for kwh, hours in cells for text in (f"{energy.of(kwh):.1f}", str(hours)))]
        for name, *cells in zip([*calendar.month_abbr[1:], "Year"], *columns, strict=True)
    ]
    header = [text for temperature in _temperatures(annual, units) for text in (temperature, "h")]
    return Table(["", *header], rows, "l" + "r" * len(header))


def _by_products(annual: Annual, units: Units) -> Iterator[_Block]:
    own, energy, rows, notes = annual.collector, units.display(ENERGY), [], []

    def electricity(found: Yield) -> str:
        interval = f" ± {energy.of(found.electricity_u95):.1f}" if found.electricity_u95 else ""
        return f"{energy.of(found.electricity_kwh_per_m2 or 0):.1f}{interval}"

    if own.yields[0].electricity_kwh_per_m2 is not None:
        rows.append(["Electricity", *map(electricity, own.yields)])
        notes.append("The electricity is direct current, at the maximum power point.")
    if own.yields[0].pumping_kwh_per_m2 is not None:
        pumping = (f"{energy.of(y.pumping_kwh_per_m2 or 0):.3g}" for y in own.yields)
        rows.append(["Pumping", *pumping])
        notes.append("Pumping is the hydraulic work on the collector's own pressure drop.")
    if rows:
        yield Text("subheading", f"Electricity and pumping energy, {energy.label} a year")
        yield Table(["", *_temperatures(annual, units)], rows, "l" + "r" * len(own.yields))
    if own.hottest_stagnation is not None:
        hottest = units.text(own.hottest_stagnation, "°C", ".0f")
        notes.append(f"With no flow, the collector would reach about {hottest} in its worst hour.")
    if notes:
        yield Text("note", " ".join(notes))


def _costs(annual: Annual, units: Units) -> Iterator[_Block]:
    if not any(output.cost for output in _outputs(annual)):
        return
    area, heat = units.display("m²"), units.display("kWh sold")

    def installed(output: Output) -> str:
        return f"{output.cost.installed * area.size:.2f}" if output.cost else "–"

    source = f" ({annual.price_source})" if annual.price_source else ""
    yield Text("subheading", f"The array's heat, in {annual.currency} per {heat.label}{source}")
    columns = {f"installed, per {area.label}": installed}
    yield _by_temperature(annual, units, columns, lambda y: _price(y.cost_per_kwh, units))
    if (cost := annual.collector.cost) and cost.parts:
        parts = (f"{n.replace('_', ' ')} {v * area.size:.2f}" for n, v in cost.parts.items())
        yield Text("note", f"The installed cost of this collector consists of: {', '.join(parts)}.")


def _stores(annual: Annual, units: Units) -> Iterator[_Block]:
    sized = [(output, output.storage) for output in _outputs(annual) if output.storage]
    if not sized:
        return
    load = units.text(sized[0][1].load_kwh, "kWh", ",.0f")
    yield Text("subheading", f"To meet {load} a year, with an ideal seasonal store")
    area, volume, energy = map(units.display, ("m²", "m³", ENERGY))
    header = ["", f"area, {area.label}", f"store, {volume.label}", energy.label]
    has_costs = any(output.system_cost for output, _ in sized)
    header += [f"system, {annual.currency}", f"per {units.label('kWh sold')}"] * has_costs
    rows = [
        [
            output.name,
            f"{area.of(sizing.area):.1f}",
            f"{volume.of(sizing.volume):.0f}",
            f"{energy.of(sizing.kwh_per_m2):.0f}",
            f"{output.system_cost:,.0f}" if output.system_cost else "–",
            _price(output.system_cost_per_kwh, units),
        ][: len(header)]
        for output, sizing in sized
    ]
    yield Table(header, rows, "w" + "r" * (len(header) - 1))


def _price(per_kwh: float | None, units: Units) -> str:
    if per_kwh is None:
        return "–"
    price = per_kwh * units.display("kWh sold").size
    return f"{price:,.0f}" if price >= 99.5 else f"{price:#.3g}"
