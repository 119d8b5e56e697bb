"""The numbers that describe a collector."""

from collections.abc import Iterator
from dataclasses import dataclass

from analysis.base.notices import Notice
from analysis.physics.efficiency import collector_heat

WEATHER_TERMS = ("a3", "a4", "a6", "a7")  # of wind and long-wave irradiance
# The results of further tests: each one's path in a result, and its name here.
FURTHER = {
    "electrical.efficiency": "electrical_efficiency",
    "electrical.temperature_coefficient": "temperature_coefficient",
    "pressure_drop.a": "pressure_drop_a",
    "pressure_drop.b": "pressure_drop_b",
    "stagnation.measured": "stagnation_measured",
    "stagnation.estimated": "stagnation_estimated",
}
UNITS = {
    **dict.fromkeys(("fr_ta", "eta0", "eta0_b", "b0", "kd", "a4"), ""),
    **dict.fromkeys(("fr_ul", "a1"), "W/(m²K)"),
    "a2": "W/(m²K²)",
    "a3": "J/(m³K)",
    "a5": "J/(m²K)",
    **dict.fromkeys(("a6", "a7"), "s/m"),
    "a8": "W/(m²K⁴)",
    "kappa": "",
    "capacity": "J/(m²K)",
    "pipe_capacity": "J/(m²K)",
    **dict.fromkeys(("plate_lag", "cover_lag", "inlet_delay", "outlet_delay"), "s"),
    "electrical_efficiency": "",
    "temperature_coefficient": "1/K",
    "pressure_drop_a": "Pa·s/kg",
    "pressure_drop_b": "Pa·s²/kg²",
    **dict.fromkeys(("stagnation_measured", "stagnation_estimated"), "°C"),
}


@dataclass(frozen=True, kw_only=True)
class CollectorParameters:
    """Those of ISO 9806:2017, in `UNITS`, for each m² of `area`. What is not known is None."""

    area: float
    fr_ta: float
    fr_ul: float
    eta0: float  # for all the light of the test
    a1: float
    a2: float = 0.0
    eta0_b: float | None = None
    kd: float | None = None
    b0: float | None = None
    a3: float | None = None
    a4: float | None = None
    a5: float | None = None
    a6: float | None = None
    a7: float | None = None
    a8: float | None = None
    electrical_efficiency: float | None = None  # with the cells at 25 °C
    temperature_coefficient: float | None = None
    cell_rise: float = 0.0  # the cells are at Tm + cell_rise·G − cell_fall·(Tm − Ta)
    cell_fall: float = 0.0
    pressure_drop_a: float | None = None  # these two are for the whole collector
    pressure_drop_b: float | None = None
    stagnation_measured: float | None = None
    stagnation_estimated: float | None = None
    table_error: float = 0.0  # standard uncertainties, by which every tabulated K is moved
    law_error: float = 0.0  # likewise, for a Kd that follows from b0

    @property
    def known(self) -> dict[str, float]:
        return {name: value for name, value in vars(self).items() if value is not None}

    @property
    def has_wind(self) -> bool:
        return self.a3 is not None or self.a6 is not None

    @property
    def has_long_wave(self) -> bool:
        return bool(self.a4 or self.a7)

    def about_the_weather(self) -> Iterator[Notice]:
        if self.a3 or self.a6 or self.has_long_wave:
            wind = "a wind of 3 m/s" if self.has_wind or self.a7 else "the wind of the test"
            text = f"The curves hold in {wind}, with no net long-wave irradiance."
            yield Notice("reference-weather", text)

    def pressure_drop(self, mass_flow: float) -> float | None:
        """Return Pa, at a flow in kg/s."""
        if self.pressure_drop_a is None or self.pressure_drop_b is None:
            return None
        return (self.pressure_drop_a + self.pressure_drop_b * mass_flow) * mass_flow

    def heat(self, irradiance: float, excess: float) -> float:
        """Return W/m² in a steady state at normal incidence, with Tm − Ta at `excess`."""
        curve = self.eta0, self.a1, self.a2
        return float(collector_heat(irradiance, excess, *curve, a8=self.a8 or 0.0))
