"""A prediction, as the terminal and the report show it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from analysis.base.display_units import Units
from analysis.rating.parameters import UNITS
from analysis.rating.power import IRRADIANCES
from analysis.report.blocks import Image, Table, Text

if TYPE_CHECKING:  # every result's summary imports this module
    from analysis.design.against_test import DesignComparison
    from analysis.design.model import Figures
    from analysis.design.prediction import Prediction
    from analysis.design.sweep import Sweep

COEFFICIENTS = {
    "fr_ta": "FR(τα)",
    "fr_ul": "FR·UL",
    "eta0": "η0",
    "a1": "a1",
    "a2": "a2",
    "b0": "b0",
}
FIGURES = {
    "tau_alpha": ("Transmittance-absorptance product, (τα)", ""),
    "tau_alpha_effective": ("Effective transmittance-absorptance product, (τα)e", ""),
    "absorbed_in_aerogel": ("Absorbed in the aerogel", ""),
    "aerogel_transmittance": ("Transmittance of the tile alone", ""),
    "absorbed_in_glass": ("Absorbed in the glass", ""),
    "reflected": ("Reflected away", ""),
    "b0_absorber": ("b0 of (τα) alone", ""),
    "sky_angle": ("Equivalent angle of the sky", "°"),
    "ground_angle": ("Equivalent angle of the ground", "°"),
    "u_top": ("Top loss, at the middle level", "W/(m²K)"),
    "u_back": ("Back loss", "W/(m²K)"),
    "u_edge": ("Edge loss", "W/(m²K)"),
    "fin_efficiency": ("Fin efficiency", ""),
    "rim_angle": ("Rim angle", "°"),
    "spread": ("Combined optical error", "mrad"),
    "intercept": ("Intercept factor", ""),
    "optical_efficiency": ("Optical efficiency", ""),
    "end_loss_length": ("Trough length assumed for the end loss in K", "m"),
    "peak_flux": ("Peak of the absorbed flux", "suns"),
    "concentration": ("Geometric concentration ratio", ""),
    "limit_flat": ("Limit of concentration, flat receiver", ""),
    "limit_tube": ("Limit of concentration, tube", ""),
    "limit_tube_with_errors": ("Limit of concentration, tube, with the optical error", ""),
    "heat_loss": ("Heat loss at the day's tube temperature", "W/m"),
    "noon_efficiency": ("Efficiency at noon", ""),
    "day_efficiency": ("Efficiency over the day", ""),
}
_POINTS = {
    "t_in": ("inlet", "°C", ".1f"),
    "t_out": ("outlet", "°C", ".1f"),
    "t_absorber": ("absorber", "°C", ".1f"),
    "u_l": ("UL", "W/(m²K)", ".3f"),
    "f_prime": ("F′", "", ".3f"),
    "f_r": ("FR", "", ".3f"),
    "efficiency": ("efficiency", "", ".3f"),
}
_Block = Text | Table | Image


def prediction_blocks(prediction: Prediction, units: Units) -> Iterator[_Block]:
    collector, at = prediction.collector, prediction.rating_conditions
    yield Text(
        "paragraph",
        f"{collector.name}: {units.text(collector.area, 'm²')} gross, "
        f"{units.text(at.mass_flow, 'kg/s', '.3g')} of {prediction.fluid}, "
        f"{units.text(at.irradiance, 'W/m²', '.0f')} of beam.",
    )
    yield Text("subheading", "Predicted, on the gross area")
    curves = {name: e for name, e in vars(prediction.steady_state).items() if name in COEFFICIENTS}
    found = {**curves, "b0": prediction.b0}
    rows = [[COEFFICIENTS[n], units.interval(e), units.label(e.unit)] for n, e in found.items()]
    yield Table([], rows, "lrl")
    listed = (f"{row.k.value:.3f} at {row.angle:g}°" for row in prediction.incidence.table[2:-1])
    yield Text("paragraph", f"K: {', '.join(listed)}")

    yield Text("subheading", "At each level, with UL on the aperture")
    points = prediction.points.iloc[: at.points]
    columns = [
        [format(units.display(unit).of(value), form) for value in points[name]]
        for name, (_, unit, form) in _POINTS.items()
    ]
    header = [_headed(label, unit, units) for label, unit, _ in _POINTS.values()]
    yield Table(header, list(zip(*columns, strict=True)), "r" * len(header))
    yield from _figures(prediction.design, units)


def sweep_blocks(sweep: Sweep, units: Units) -> Iterator[_Block]:
    yield Text("subheading", f"Effect of {sweep.parameter}")
    extra = [key for key in ("intercept", "day_efficiency") if key in sweep.steps[0].design]
    names = ("fr_ta", "fr_ul", "b0")
    header = [sweep.unit or "value", *(_headed(COEFFICIENTS[n], UNITS[n], units) for n in names)]
    header += ["η, coldest", "η, hottest", *(key.replace("_", " ") for key in extra)]
    rows = []
    for step in sweep.steps:
        values = [units.display(UNITS[name]).of(getattr(step, name)) for name in names]
        values += [
            step.efficiencies[0],
            step.efficiencies[-1],
            *map(step.design.__getitem__, extra),
        ]
        rows.append([f"{step.value:g}", *(f"{value:.4f}" for value in values)])
    yield Table(header, rows, "r" * len(header))


def comparison_blocks(
    found: DesignComparison, units: Units, svgs: Mapping[str, str]
) -> Iterator[_Block]:
    """With no pictures, this is for a terminal."""
    verdict = "differs from it by more than" if found.differs else "agrees with it within"
    yield Text(
        "paragraph",
        f"The design “{found.name}” was calculated for the test conditions. The measured power "
        f"{verdict} the test's 95 % interval. The model's own error is not known.",
    )
    flux = units.text(IRRADIANCES[0], "W/m²", ".0f")
    rows = [
        [
            COEFFICIENTS.get(d.quantity)
            or f"power, Tm − Ta = {units.text(d.excess or 0, 'K', '.0f')}",
            units.rounded_like(d.other, d.first.value),
            *map(units.interval, (d.other, d.difference)),
            units.label(d.difference.unit),
            "DIFFERS" * d.significant,
        ]
        for d in found.differences
    ]
    yield Table([f"at {flux}", "predicted", "measured", "difference", "", ""], rows, "lrrrll")
    yield from (Text("paragraph", hint) for hint in _where_to_look(found))
    if svgs:
        yield Image(svgs["prediction"], "The design calculation and the measurement.")
        yield from _figures(found.design, units)


def _where_to_look(found: DesignComparison) -> Iterator[str]:
    off = {d.quantity: d.difference.value for d in found.differences if d.significant}
    if found.differs and off.get("fr_ta", 0) < 0:
        yield (
            "FR(τα) is low: look at the glazing, the coating, the bond of tube to sheet, how the "
            "flow is shared, and a mirror's focus."
        )
    if found.differs and off.get("fr_ul", 0) > 0:
        yield "FR·UL is high: look at the emittance, damp or bridged insulation, and any vacuum."


def _figures(figures: Figures, units: Units) -> Iterator[_Block]:
    yield Text("subheading", "Properties of the design, based on its aperture")
    rows = [
        [
            label,
            f"{units.display(unit).of(figures[key]):{'.3f' if abs(figures[key]) < 10 else '.1f'}}",
            units.label(unit),
        ]
        for key, (label, unit) in FIGURES.items()
        if key in figures
    ]
    yield Table([], rows, "lrl")


def _headed(label: str, unit: str, units: Units) -> str:
    return f"{label}, {units.label(unit)}" if unit else label
