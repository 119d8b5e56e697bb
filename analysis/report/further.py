"""What the terminal and the report say of electricity, pressure drop and stagnation."""

from collections.abc import Iterator, Mapping

import numpy as np

from analysis.base.display_units import Units
from analysis.base.phrases import count, duration
from analysis.findings import Findings
from analysis.methods.further.pressure_drop import PressureDrop
from analysis.methods.further.stagnation import Exposure, Extrapolation, Stagnation
from analysis.physics.stagnation import AMBIENT, IRRADIANCE
from analysis.rating.fits import Electrical
from analysis.report.blocks import Block, Image, Table, Text
from analysis.report.wording import name_of, three_digits

_MOST_POINTS = 30
_CELLS = {
    "t_plate": "The absorber temperature is taken as the cell temperature.",
    "t_mean": "The mean fluid temperature is taken as the cell temperature.",
    "cell_conductance": "The cell temperature is calculated from the fluid temperature and the "
    "stated conductance between the cells and the fluid.",
}


def sentences(result: Findings, units: Units) -> Iterator[str]:
    """Say what each of these results holds for."""
    if result.electrical:
        yield _about_electricity(result.electrical, units)
    if result.pressure_drop:
        yield _about_pressure(result.pressure_drop, units)
    if result.stagnation:
        yield _about_stagnation(result.stagnation, units)


def reference_conditions(result: Findings, units: Units) -> Iterator[str]:
    """Say the same in the few words that a data sheet has room for."""
    if result.electrical:
        yield _electrical_conditions(result.electrical, units)
    if result.stagnation:
        yield _stagnation_conditions(units)


def pressure_table(found: PressureDrop, units: Units, marks: str) -> Iterator[Block]:
    """From the curve, over the tested flows. With no curve, at the greatest flow."""
    used = sorted((one.mass_flow, one.pressure_drop) for one in found.points if one.used)
    shown = used[-1:]
    if found.a and found.b:
        flows = np.linspace(used[0][0], used[-1][0], 5).tolist()
        shown = [(flow, found.a.value * flow + found.b.value * flow**2) for flow in flows]
    flow, pascal = units.display("kg/s"), units.display("Pa")
    at = "" if found.temperature is None else f" at {units.text(found.temperature, '°C', '.0f')}"
    header = [f"Mass flow, {flow.label}", *(three_digits(flow.of(one)) for one, _ in shown)]
    row = [f"Pressure drop, {pascal.label}", *(three_digits(pascal.of(one)) for _, one in shown)]
    yield Text("subheading", f"Pressure drop, for {found.fluid}{at}{marks}")
    yield Table(header, [row], "l" + "r" * len(shown))


def sections(result: Findings, units: Units, svgs: Mapping[str, str]) -> Iterator[Block]:
    if electrical := result.electrical:
        terms = ", ".join(map(name_of, electrical.corrected_for))
        corrected = f" The fit corrects for the effect of: {terms}." * bool(terms)
        yield Text("heading", "Electrical performance")
        yield Image(svgs["electrical"], f"{_about_electricity(electrical, units)}{corrected}")
    if pressure := result.pressure_drop:
        yield Text("heading", "Pressure drop")
        yield Image(svgs["pressure_drop"], _about_pressure(pressure, units))
        yield from _pressure_points(pressure, units)
    if result.stagnation:
        yield Text("heading", "Stagnation temperature")
        values = {"measured": result.stagnation.measured, "estimated": result.stagnation.estimated}
        for how, value in values.items():
            if value:
                shown = f"{units.interval(value)} {units.label(value.unit)}"
                yield Text("paragraph", f"The {how} stagnation temperature is {shown}.")
        yield Text("paragraph", _about_stagnation(result.stagnation, units))


def _about_electricity(found: Electrical, units: Units) -> str:
    return f"{_electrical_conditions(found, units)} {_CELLS[found.cell_temperature]}"


def _electrical_conditions(found: Electrical, units: Units) -> str:
    cells = units.text(25.0, "°C", ".0f") if found.temperature_coefficient else "test temperature"
    return (
        f"The electrical efficiency is for cells at {cells}, in "
        f"{units.text(1000.0, 'W/m²', '.0f')} at normal incidence."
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
    zero = "The sensor's zero offset was not measured."
    if found.zero is not None:
        zero = f"The sensor's zero offset of {units.text(found.zero, 'Pa', 'z.3g')} is subtracted."
    fittings = "is subtracted" if found.fittings_subtracted else "is included"
    return f"{lead} ({count(found.flows, 'flow')}). {zero} The loss in the fittings {fittings}."


def _pressure_points(found: PressureDrop, units: Units) -> Iterator[Block]:
    used = [point for point in found.points if point.used]
    listed = used[:: -(-len(used) // _MOST_POINTS)]
    flow, celsius, pascal = (units.display(unit) for unit in ("kg/s", "°C", "Pa"))
    header = [f"Mass flow, {flow.label}", f"Fluid temperature, {celsius.label}"]
    header += [f"Sensor reading, {pascal.label}", f"Pressure drop, {pascal.label}"]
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
        yield Text("note", f"The laboratory holds {count(more, 'more point')}.")


def _stagnation_conditions(units: Units) -> str:
    light, air = units.text(IRRADIANCE, "W/m²", ".0f"), units.text(AMBIENT, "°C", ".0f")
    return f"The stagnation temperature is for {light} and {air} ambient."


def _about_stagnation(found: Stagnation, units: Units) -> str:
    said = [_stagnation_conditions(units)]
    said += _about_exposure(found.exposure, units) if found.exposure else ()
    said += _about_extrapolation(found.extrapolation, units) if found.extrapolation else ()
    return " ".join(said)


def _about_exposure(exposure: Exposure, units: Units) -> Iterator[str]:
    plate, air = (units.text(t, "°C", ".1f") for t in (exposure.t_plate, exposure.t_amb))
    held = f", over {duration(exposure.duration)}" if exposure.duration else ""
    light = units.text(exposure.irradiance, "W/m²", ".0f")
    yield f"The absorber was measured at {plate}, in {light} and {air} ambient{held}."


def _about_extrapolation(how: Extrapolation, units: Units) -> Iterator[str]:
    reached, tested = (units.text(k, "K", ".0f") for k in (how.zero_heat_at, how.tested_to))
    wind = f" in a wind of {units.text(how.wind, 'm/s', '.2g')}" if how.wind else ""
    yield (
        f"The estimate extrapolates the efficiency curve{wind} to zero power, at Tm − Ta = "
        f"{reached}. The test reached {tested}. The estimate includes the safety factor "
        f"{how.safety_factor:g} of {how.edition}."
    )
    if how.is_upper_bound:
        yield "It is an upper bound, since the curve has no a2 above zero."
    if how.lacks_calm:
        yield "It is too low for calm air, since the curve has no terms for the wind."
    if how.under_load:
        yield "It is valid with the cells under load. At open circuit the collector gets hotter."
