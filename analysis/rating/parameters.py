"""The numbers that describe a collector."""

from dataclasses import dataclass

from analysis.physics.efficiency import collector_heat

WEATHER_TERMS = ("a3", "a4", "a6", "a7")  # of wind and long-wave irradiance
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
    **dict.fromkeys(("plate_lag", "cover_lag"), "s"),
}


@dataclass(frozen=True, kw_only=True)
class CollectorParameters:
    """In `UNITS`, for each m² of `area`. What was not measured is None."""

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
    table_error: float = 0.0  # standard uncertainties, by which every tabulated K is moved

    @property
    def known(self) -> dict[str, float]:
        return {name: value for name, value in vars(self).items() if value is not None}

    @property
    def has_wind(self) -> bool:
        return self.a3 is not None or self.a6 is not None

    @property
    def has_long_wave(self) -> bool:
        return self.a4 is not None or self.a7 is not None

    def heat(self, irradiance: float, excess: float) -> float:
        """Return W/m² in a steady state at normal incidence, with Tm − Ta at `excess`."""
        curve = self.eta0, self.a1, self.a2
        return float(collector_heat(irradiance, excess, *curve, a8=self.a8 or 0.0))
