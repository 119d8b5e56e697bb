"""What a year brings beside its heat: electricity, the pump's work, and stagnation."""

from collections.abc import Iterator

import numpy as np

from analysis.annual.collectors import Response
from analysis.annual.light import Light
from analysis.annual.year import Year
from analysis.base.arrays import Floats
from analysis.base.notices import Notice
from analysis.rating.model import Rating
from analysis.rating.parameters import CollectorParameters

_CELLS_RATED_AT = 25.0  # °C
_STAGNATION_AIR, _STAGNATION_LIGHT = 30.0, 1000.0  # °C and W/m²
_LIQUID, _AIR = 1000.0, 1.2  # kg/m³
_HALVINGS = 30


def electricity(
    rated: CollectorParameters, passed: Floats, response: Response, excess: Floats, year: Year
) -> Floats:
    """Return W/m² at the maximum power point, with the inlet `excess` above the air.

    In an hour that gives no heat the pump stands, and the collector settles by itself.
    """
    heat = response.heat(excess)
    mean = np.where(heat > 0, excess + response.half_rise * heat, _idle_excess(response, excess))
    cells = year.temp_air + mean + rated.cell_rise * passed - rated.cell_fall * mean
    warmth = 1 + (rated.temperature_coefficient or 0.0) * (cells - _CELLS_RATED_AT)
    return np.asarray((rated.electrical_efficiency or 0.0) * passed * np.maximum(warmth, 0))


def _idle_excess(response: Response, excess: Floats) -> Floats:
    """Return the Tm − Ta at which the heat is zero, between the air and the fluid."""
    low, high = np.zeros_like(excess), np.maximum(excess, 0)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        gains = response.at_mean(middle) > 0
        low, high = np.where(gains, middle, low), np.where(gains, high, middle)
    return low


def pumping_power(rating: Rating) -> float | None:
    """Return the hydraulic W/m² at the rating's flow, for the collector's own pressure drop."""
    if (drop := rating.parameters.pressure_drop(rating.mass_flow)) is None:
        return None
    volume_flow = rating.mass_flow / (_AIR if rating.heats_air else _LIQUID)
    return drop * volume_flow / rating.parameters.area


def hottest_stagnation(rating: Rating, light: Light, year: Year) -> float | None:
    """Return the °C of the year's worst hour with no flow. The rise goes as the irradiance."""
    if (standard := rating.parameters.stagnation_measured) is None:
        return None
    irradiance = light.beam if rating.kind == "trough" else light.total
    rise = (standard - _STAGNATION_AIR) * irradiance / _STAGNATION_LIGHT
    return float((year.temp_air + rise).max())


def about_the_by_products(rating: Rating, hottest_asked: float) -> Iterator[Notice]:
    rated = rating.parameters
    if rated.electrical_efficiency is None:
        if rating.is_pvt:
            text = "No electrical efficiency is known, so the year's electricity is left out."
            yield Notice("no-electricity", text)
    else:
        yield from (note for note in rating.notes if note.code.startswith("electrical."))
        if rated.temperature_coefficient is None:
            yield Notice(
                "no-temperature-coefficient",
                "No temperature coefficient is known, so warmer cells are taken to give as much "
                "electricity. At high temperatures that is too much.",
            )
    stagnation = rated.stagnation_measured or rated.stagnation_estimated
    if stagnation and hottest_asked >= stagnation:
        yield Notice(
            "above-stagnation",
            f"{hottest_asked:g} °C is above the standard stagnation temperature, of "
            f"{stagnation:.0f} °C. Any yield there is doubtful.",
        )
