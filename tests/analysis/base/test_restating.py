"""Messages in US units. The expected figures come from the definitions of the units."""

import pytest

from analysis.base.display_units import Units

RESTATED = {
    "The inlet is 45.0 °C, 20.0 K above the air.": "The inlet is 113.0 °F, 36.0 °F above the air.",
    "from -10 to 100 °C": "from 14 to 212 °F",
    "from −10 °C": "from 14 °F",
    "20-40 °C, or 20–40 °C": "68-104 °F, or 68–104 °F",
    "20 ± 2 °C": "68 ± 4 °F",
    "wind of 2.2 to 4.5 m/s": "wind of 4.9 to 10.1 mph",
    "under 1, 1.5 and 3 m/s": "under 2.2, 3.4 and 6.7 mph",
    "within ±0.1 K": "within ±0.18 °F",
    "reads +0.50 K": "reads +0.90 °F",
    "a1 is 4.4 ± 0.3 W/(m²K).": "a1 is 0.775 ± 0.053 Btu/(h·ft²·°F).",
    "-0.4 %/K": "-0.22 %/°F",
    "drift 0.05 K/min": "drift 0.090 °F/min",
    "5e-03 K/s": "0.0090 °F/s",
    "699 W/m² is under 700 W/m²": "221.6 Btu/(h·ft²) is under 221.9 Btu/(h·ft²)",
    "1,000 m": "3281 ft",
    "0 Pa": "0 inH₂O",
    "Set the flow to 0.02 kg/s (72 kg/h).": "Set the flow to 159 lb/h.",
    "20 °C (3 m/s)": "68 °F (6.7 mph)",
    "point 3, 45 °C": "point 3, 113 °F",
    "from step 3 to 45 °C": "from step 3 to 113 °F",
    "at 12:30 and 5 K": "at 12:30 and 9.0 °F",
    "a1 and 5 K": "a1 and 9.0 °F",
    "ambient + 40 K": "ambient + 72 °F",
    "The lamps' heat is 10 K over the fluid's": "The lamps' heat is 18 °F over the fluid's",
    "'a 5 mm gap' is 254 mm": "'a 5 mm gap' is 10.00 in",
    "/logs/a.csv has 3 m/s": "/logs/a.csv has 6.7 mph",
    "/logs/run has 3 m/s": "/logs/run has 6.7 mph",
    "gap 5 mm wide.csv: 100 °C": "gap 5 mm wide.csv: 212 °F",
}
UNCHANGED = [
    "K is 0.93 at 50°, and 0.9 Kd",
    "the meter's 2 K-factors",
    "at 50 K = 0.9",
    'write flow = "0.04 kg/s"',
    "Wrote gap 5 mm.csv",
    "Wrote /tests/gap 5 mm wide/at 45 °C again.csv",
    r"Wrote C:\My tests\gap 5 mm wide\report.pdf",
    "5 min, 4 mA, 3 ms, 2 m^2 and 1 W/(m·K)",
    "nan °C",
]


@pytest.mark.parametrize(("si", "us"), RESTATED.items())
def test_a_quantity_is_restated_once_and_only_in_us_units(si, us):
    assert Units.US.converted(si) == us
    assert Units.US.converted(us) == us
    assert Units.SI.converted(si) == si


@pytest.mark.parametrize("text", UNCHANGED)
def test_what_is_no_quantity_stays(text):
    assert Units.US.converted(text) == text
