"""What the terminal and the report say of electricity, pressure drop and stagnation."""

from collections.abc import Iterator, Mapping

from analysis.base.display_units import Units
from analysis.base.phrases import count, duration
from analysis.findings import Findings
from analysis.methods.further.pressure_drop import PressureDrop
from analysis.methods.further.stagnation import Exposure, Extrapolation, Stagnation
from analysis.physics.stagnation import AMBIENT, IRRADIANCE
from analysis.rating.fits import Electrical
from analysis.report.blocks import Block, Image, Table, Text

_MOST_POINTS = 30
_CELLS = {
    "t_plate": "The plate's temperature stands for the cells'.",
    "t_mean": "The mean fluid temperature stands for the cells'.",
    "cell_conductance": "The cells' temperature is the fluid's, plus the heat over the stated "
    "cell_conductance.",
}


def sentences(result: Findings, units: Units) -> Iterator[str]:
    """Say what each of these results holds for."""
    if result.electrical:
        yield _about_electricity(result.electrical, units)
    if result.pressure_drop:
        yield _about_pressure(result.pressure_drop, units)
    if result.stagnation:
        yield _about_stagnation(result.stagnation, units)


def sections(result: Findings, units: Units, svgs: Mapping[str, str]) -> Iterator[Block]:
    if electrical := result.electrical:
        terms = ", ".join(electrical.corrected_for)
        corrected = f" The fit allows for these: {terms}." * bool(terms)
        yield Text("heading", "Electricity")
        yield Image(svgs["electrical"], f"{_about_electricity(electrical, units)}{corrected}")
    if pressure := result.pressure_drop:
        yield Text("heading", "Pressure drop")
        yield Image(svgs["pressure_drop"], _about_pressure(pressure, units))
        yield from _pressure_points(pressure, units)
    if result.stagnation:
        yield Text("heading", "Stagnation temperature")
        yield Text("paragraph", _about_stagnation(result.stagnation, units))


def _about_electricity(found: Electrical, units: Units) -> str:
    cells = units.text(25.0, "°C", ".0f") if found.temperature_coefficient else "their temperature"
    return (
        f"The electrical efficiency is for cells at {cells}, in "
        f"{units.text(1000.0, 'W/m²', '.0f')} at normal incidence. {_CELLS[found.cell_temperature]}"
    )


def _about_pressure(found: PressureDrop, units: Units) -> str:
    flows = [point.mass_flow for point in found.points if point.used]
    at = "" if found.temperature is None else f" at {units.text(found.temperature, '°C', '.1f')}"
    least, most = units.display("kg/s").of(min(flows)), units.text(max(flows), "kg/s", ".3g")
    if found.a:
        lead = f"Δp = a·ṁ + b·ṁ² is for {found.fluid}{at}, from {least:.3g} to {most}"
    else:
        drop = max(point.pressure_drop for point in found.points if point.used)
        lead = f"The pressure drop is {units.text(drop, 'Pa')} at {most}, for {found.fluid}{at}"
    zero = "The sensor's zero was not measured."
    if found.zero is not None:
        zero = f"The sensor's zero of {units.text(found.zero, 'Pa', 'z.3g')} is subtracted."
    fittings = "is subtracted" if found.fittings_subtracted else "is included"
    return f"{lead} ({count(found.flows, 'flow')}). {zero} The drop in the fittings {fittings}."


def _pressure_points(found: PressureDrop, units: Units) -> Iterator[Block]:
    used = [point for point in found.points if point.used]
    listed = used[:: -(-len(used) // _MOST_POINTS)]
    flow, celsius, pascal = (units.display(unit) for unit in ("kg/s", "°C", "Pa"))
    header = [f"flow, {flow.label}", f"fluid, {celsius.label}"]
    header += [f"reading, {pascal.label}", f"pressure drop, {pascal.label}"]
    rows = [
        [
            f"{flow.of(point.mass_flow):.4g}",
            "–" if point.temperature is None else f"{celsius.of(point.temperature):.1f}",
            *(f"{pascal.of(drop):z.4g}" for drop in (point.reading, point.pressure_drop)),
        ]
        for point in listed
    ]
    yield Table(header, rows, "rrrr")
    if more := len(found.points) - len(listed):
        yield Text("note", f"result.json has {count(more, 'more point')}.")


def _about_stagnation(found: Stagnation, units: Units) -> str:
    light, air = units.text(IRRADIANCE, "W/m²", ".0f"), units.text(AMBIENT, "°C", ".0f")
    said = [f"The stagnation temperature is for {light} and {air}."]
    said += _about_exposure(found.exposure, units) if found.exposure else ()
    said += _about_extrapolation(found.extrapolation, units) if found.extrapolation else ()
    return " ".join(said)


def _about_exposure(exposure: Exposure, units: Units) -> Iterator[str]:
    plate, air = (units.text(t, "°C", ".1f") for t in (exposure.t_plate, exposure.t_amb))
    held = f", over {duration(exposure.duration)}" if exposure.duration else ""
    light = units.text(exposure.irradiance, "W/m²", ".0f")
    yield f"The plate was measured at {plate}, in {light} and {air}{held}."


def _about_extrapolation(how: Extrapolation, units: Units) -> Iterator[str]:
    reached, tested = (units.text(k, "K", ".0f") for k in (how.zero_heat_at, how.tested_to))
    wind = f" in a wind of {units.text(how.wind, 'm/s', '.2g')}" if how.wind else ""
    yield (
        f"The estimate carries the curve{wind} to Tm − Ta = {reached}, from a test up to {tested}, "
        f"and has the safety factor {how.safety_factor:g} of {how.edition}."
    )
    if how.is_upper_bound:
        yield "It is an upper bound, since the curve has no a2 above zero."
    if how.lacks_calm:
        yield "It is too low for calm air, since the curve has no terms for the wind."
    if how.under_load:
        yield "It holds with the cells under load. An open circuit makes the collector hotter."
