"""The units that a US laboratory types. The factors are those of their definitions."""

import pytest
from pydantic import TypeAdapter

from analysis.base import quantities
from analysis.base.errors import InputError
from analysis.base.units import number_in, parse_quantity

FOOT, GALLON, BTU, PSI, INCH_OF_WATER = 0.3048, 3.785411784e-3, 1055.056, 6894.757, 249.0889
SPELLINGS = [
    ("degC", -155 / 9, "°F|F|f|degF|deg F|℉"),
    ("delta_degC", 5 / 9, "°F|F|degF|Δ°F"),
    ("K/s", 5 / 9 / 60, "°F/min|F/min"),
    ("m^3/s", GALLON / 60, "gpm|GPM|gal/min|US gal/min|USgpm"),
    ("m^3/s", GALLON / 3600, "gph|GPH|gal/hr"),
    ("m^3/s", FOOT**3 / 60, "cfm|CFM|acfm|ft³/min"),
    ("Pa", PSI, "psi|PSI|psia|psid"),
    ("Pa", INCH_OF_WATER, 'inH2O|inH₂O|in H2O|in. H2O|inWC|in. w.c.|inwg|"H2O'),
    ("Pa", 12 * INCH_OF_WATER, "ftH2O|ft H2O"),
    ("m/s", 5280 * FOOT / 3600, "mph|MPH"),
    ("m/s", FOOT / 60, "fpm|FPM|ft/min"),
    ("m^2", FOOT**2, "ft²|ft2|ft^2|sqft|sq ft|sq. ft."),
    ("kg/s", 0.45359237 / 3600, "lb/h|lbm/hr|LB/HR"),
    ("W", BTU / 3600, "Btu/h|BTU/hr|Btuh|BTUH"),
    ("W/m^2", BTU / 3600 / FOOT**2, "Btu/(h·ft²)|BTU/hr-ft2|Btuh/ft2|BTU/HR/FT2|Btu/hr-sq ft"),
    ("W/(m^2*K)", 1.8 * BTU / 3600 / FOOT**2, "Btu/(h·ft²·°F)|Btu/hr-ft2-F"),
    ("kWh", 1e6 * BTU / 3.6e6, "MMBtu"),
]


@pytest.mark.parametrize(("target", "one", "spellings"), SPELLINGS)
def test_each_spelling(target, one, spellings):
    for unit in spellings.split("|"):
        assert parse_quantity(f"1 {unit}", target) == pytest.approx(one, rel=1e-6), unit


def test_a_key_knows_whether_it_is_a_temperature_or_a_difference():
    assert TypeAdapter(quantities.Temperature).validate_python("50 °F") == pytest.approx(10)
    difference = TypeAdapter(quantities.TemperatureDifference)
    assert difference.validate_python("9 °F") == pytest.approx(5)


def test_a_gauge_pressure_is_not_taken_for_an_absolute_one():
    with pytest.raises(InputError, match="gauge pressure"):
        parse_quantity("30 psig", "bar")


@pytest.mark.parametrize("given", [50, "50", "50C", "122F", "122 degF", "323.15 K"])
def test_an_argument_may_be_bare_or_have_a_unit(given):
    assert number_in(given, "degC") == 50
