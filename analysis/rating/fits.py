"""What each method's fit reports."""

from dataclasses import dataclass, field

import pandas as pd

from analysis.stats.estimate import Estimate


@dataclass(frozen=True)
class ModifierEntry:
    plane: str  # the channel of its angle
    angle: float
    k: Estimate


@dataclass(frozen=True, kw_only=True, eq=False)
class UnsteadyFit:
    """A term that is named in `dropped` is zero, with no interval."""

    eta0_b: Estimate
    b0: Estimate
    kappa: Estimate | None = None
    kd: Estimate
    a1: Estimate
    a2: Estimate
    a3: Estimate
    a4: Estimate
    a5: Estimate
    a6: Estimate
    a7: Estimate
    a8: Estimate | None = None  # where the collector ran hot enough to try it
    eta0: Estimate  # for light that is 15 % diffuse, where Kd is known
    fr_ta: Estimate
    fr_ul: Estimate
    modifier: str
    modifier_table: list[ModifierEntry]
    dropped: dict[str, str]
    ranges: dict[str, tuple[float, float]]  # of nine tenths of the fitted rows, by condition

    @property
    def has_wind(self) -> bool:
        return not self.dropped.keys() >= {"a3", "a6", "a7"}


@dataclass(frozen=True)
class RatingWeather:
    """The weather of an unglazed collector's points. What is not known is None."""

    wind: float | None  # at which the curves hold
    winds: tuple[float, float] | None  # the least and the greatest
    net_long_wave: tuple[float, float] | None  # likewise
    emittance_ratio: float | None  # the ε/α that a4 was taken from, where it was not fitted
    fitted: list[str]  # the terms that the points determine


@dataclass(frozen=True)
class SteadyState:
    """η = fr_ta − fr_ul·(Ti − Ta)/G, and η = eta0 − a1·ΔT/G − a2·ΔT²/G with ΔT = Tm − Ta.

    An unglazed collector also has ISO 9806:2017's terms of wind and long-wave, where the test gives
    them. Both curves then hold at `weather.wind`, with no net long-wave irradiance.
    """

    fr_ta: Estimate
    fr_ul: Estimate
    eta0: Estimate
    a1: Estimate
    a2: Estimate
    a3: Estimate | None = None
    a4: Estimate | None = None
    a6: Estimate | None = None
    a7: Estimate | None = None
    weather: RatingWeather | None = None


@dataclass(frozen=True)
class ModifierRow:
    angle: float
    k: Estimate
    points: int
    plane: str | None = None  # "transversal" or "longitudinal", where that is known


@dataclass(frozen=True)
class Incidence:
    b0: Estimate | None  # none, where K does not follow its law
    table: list[ModifierRow]
    k50: Estimate | None = None  # of tubes, across them
    kd: Estimate | None = None
    k50_longitudinal: Estimate | None = None
    kd_basis: str | None = None  # which Kd that is, in words
    filled_table: list[ModifierRow] | None = None  # carried on to 80°, as Kd takes it


@dataclass(frozen=True)
class ElectricalPoint:
    t_cell: float
    irradiance: float
    incidence: float
    efficiency: float
    corrected: float  # to 1000 W/m² at normal incidence


@dataclass(frozen=True)
class Electrical:
    """P/A = efficiency·G·(1 + temperature_coefficient·(Tc − 25 °C)), at normal incidence.

    The cells are at Tc = Tm + cell_rise·G − cell_fall·(Tm − Ta). Where the fluid's temperature
    stood for theirs in the fit, both are zero, and it must stand for theirs in any use as well.
    """

    efficiency: Estimate  # at 25 °C and 1000 W/m², on the collector's stated area
    temperature_coefficient: Estimate | None  # 1/K; none, where the test had one temperature
    cell_rise: float = 0.0  # K for each W/m²
    cell_fall: float = 0.0  # K for each K
    cell_temperature: str = "t_mean"  # what gave it: or "t_plate", or "cell_conductance"
    corrected_for: list[str] = field(default_factory=list)  # the light's terms in the fit
    points: list[ElectricalPoint] = field(default_factory=list)


@dataclass(frozen=True)
class RatingConditions:
    """Means over the rating's points."""

    points: int
    mass_flow: float
    heat_capacity: float  # J/(kg·K)
    irradiance: float
    largest_excess: float  # the greatest Tm − Ta
    weighting: str
    diffuse_share: float | None = None  # where it is known


@dataclass(frozen=True, kw_only=True, eq=False)
class QuasiDynamic(UnsteadyFit):
    averaging: float  # s
    rms: float  # of the intervals' heat about the fit, in W/m²


@dataclass(frozen=True)
class ResidualTest:
    """The outlet's residuals, parted into what is noise and what the model misses. Both in K."""

    noise: float
    misfit: float
    passed: bool
    widening: float  # of the scatter's intervals, against those of a model that fits


@dataclass(frozen=True)
class HeldBackPoint:
    """A steady point that had no part in the fit."""

    t_in: float
    t_amb: float
    irradiance: float
    measured: float  # efficiency
    predicted: float  # by the model, with any heat that was still being stored
    stored: float  # what that heat takes off the curve's efficiency
    difference: Estimate  # measured less predicted


@dataclass(frozen=True, kw_only=True, eq=False)
class Dynamic(UnsteadyFit):
    capacity: Estimate
    plate_lag: Estimate
    cover_lag: Estimate | None = None  # where the model has a cover
    # These three are the rig's, where the data shows that it has pipes.
    inlet_delay: Estimate | None = None
    outlet_delay: Estimate | None = None
    pipe_capacity: Estimate | None = None
    pyranometer_lag: float = 0.0  # s
    residual_test: ResidualTest | None = None
    held_back_point: HeldBackPoint | None = None
    segments: int
    rms: float  # K, of the outlet on data that was left out of the fit
    rms_fitted: float
    validation: str  # how it was left out
    predicted_time: float  # s of it
    _course: pd.DataFrame = field(repr=False)

    @property
    def course(self) -> pd.DataFrame:
        """The rows, with `used`, and the outlet as `predicted` without them."""
        return self._course


COEFFICIENTS = {"line": ("fr_ta", "fr_ul"), "quadratic": ("eta0", "a1", "a2")}
