"""The symbols and terms of a report. It defines those that it uses."""

import re
from collections.abc import Iterable, Iterator

from analysis.report.blocks import Block, Image, Table, Text

_MEANINGS = {
    "η": "Efficiency: thermal power divided by irradiance and by collector area",
    "η0": "Peak efficiency: the efficiency at normal incidence with Tm equal to Ta",
    "η0,b": "Peak efficiency for beam (direct) irradiance",
    "η0,hem": "Peak efficiency for 85 % beam and 15 % diffuse irradiance",
    "a1": "Heat loss coefficient",
    "a2": "Increase of the heat loss coefficient with temperature",
    "a3": "Increase of the heat loss coefficient with wind speed",
    "a4": "Share of the net long-wave irradiance that becomes thermal power",
    "a5": "Effective heat capacity per unit area",
    "a6": "Decrease of the peak efficiency with wind speed",
    "a7": "Decrease of a4 with wind speed",
    "a8": "Coefficient of the heat loss by radiation",
    "c1": "c1 to c6 are the names of a1 to a6 in ISO 9806:2013",
    "bu": "bu, b1 and b2 are the wind and heat loss coefficients of an unglazed collector in "
    "ISO 9806:2013",
    "FR(τα)": "Intercept of the efficiency line: the efficiency with Ti equal to Ta. FR is the "
    "heat removal factor, and τα the share of the irradiance that is absorbed",
    "FR·UL": "Slope of the efficiency line. UL is the overall heat loss coefficient",
    "F′UL": "Heat loss coefficient based on Tm. F′ is the collector efficiency factor",
    "G": "Irradiance in the plane of the collector",
    "Gb": "Beam (direct) part of G",
    "Gd": "Diffuse part of G",
    "EL": "Long-wave (thermal) irradiance from the sky and the surroundings",
    "σTa⁴": "Radiation of a black body at ambient temperature. EL − σTa⁴ is the net long-wave "
    "irradiance",
    "ε/α": "Thermal emittance of the absorber divided by its solar absorptance",
    "θ": "Incidence angle. At 0° (normal incidence) the beam is perpendicular to the collector",
    "K": "Incidence angle modifier: the peak efficiency at θ divided by that at 0°. After a "
    "number, K is the unit kelvin",
    "Kb": "K for beam irradiance",
    "Kd": "K for diffuse irradiance",
    "KL": "K in the longitudinal plane, along the tubes",
    "KT": "K in the transversal plane, across the tubes",
    "b0": "Coefficient of the incidence angle modifier: K = 1 − b0·(1/cos θ − 1)",
    "κ": "Exponent in the tangent form of the incidence angle modifier",
    "Ta": "Ambient air temperature",
    "Ti": "Fluid temperature at the inlet",
    "To": "Fluid temperature at the outlet",
    "Tm": "Mean fluid temperature, (Ti + To)/2. (Tm − Ta)/G is the reduced temperature",
    "dTm/dt": "Rate at which Tm changes with time",
    "Q": "Thermal power of the collector",
    "q": "Thermal power per unit area",
    "u": "Wind speed",
    "ṁ": "Mass flow of the fluid",
    "Δp": "Pressure drop across the collector",
    "Z": "Irradiance absorbed per unit of aperture area with mirrors, divided by that without",
    "p": "Probability that scatter alone would give a difference as large as the one found",
    "r²": "Coefficient of determination of a fit. It is 1 for a perfect fit",
    "rms": "Root mean square",
    "Residual": "Measured value minus the value of the fitted equation",
    "Time constant": "Time in which the outlet temperature makes 63.2 % of its response to a "
    "sudden change of the irradiance",
    "Stagnation temperature": "Temperature that the absorber reaches in full sun with no flow",
    "Overall efficiency": "All the heat gained divided by all the irradiation, over the whole "
    "test. It depends on the temperatures of this test, and is not a rating",
    "Inlet level": "A group of points with about the same inlet temperature",
    "Rating": "The fitted coefficients that describe the collector's performance",
}


def definitions(blocks: Iterable[Block]) -> Iterator[Block]:
    text = "\n".join(words for block in blocks for words in _words_in(block))
    rows = [[term, meaning] for term, meaning in _MEANINGS.items() if _is_used(term, text)]
    yield Text("heading", "Symbols and terms")
    yield Table([], rows, "lw")


def _is_used(term: str, text: str) -> bool:
    is_a_word = len(term) > 5 and term[-1].isalpha()
    pattern = f"(?i){re.escape(term)}" if is_a_word else rf"(?<!\w){re.escape(term)}(?![a-zA-Z0-9])"
    return bool(re.search(pattern, text))


def _words_in(block: Block) -> Iterable[str]:
    match block:
        case Text():
            return [block.text]
        case Table():
            return [cell for row in (block.header, *block.rows) for cell in row]
        case Image():  # Matplotlib draws each label as a path, with its text in a comment
            return [block.caption, *re.findall("<!-- (.*?) -->", block.svg)]
    return block.items
