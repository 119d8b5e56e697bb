"""The standard stagnation temperature: estimated from the curve, and measured on a dry plate."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from analysis.base.arrays import Flags, Floats, floats
from analysis.base.errors import UnsupportedError
from analysis.base.notices import Notice
from analysis.base.phrases import duration
from analysis.data.channels import STAGNANT
from analysis.data.dataset import Dataset
from analysis.data.sampling import row_durations
from analysis.methods.further.samples import Ledger, admitted
from analysis.methods.shared.sensor_errors import light_corrections
from analysis.physics.efficiency import REFERENCE_WIND
from analysis.physics.stagnation import (
    AMBIENT,
    EDITION,
    IRRADIANCE,
    SAFETY_FACTOR,
    stagnation_from_curve,
    stagnation_from_plate,
)
from analysis.rating.model import Rating
from analysis.rating.parameters import CollectorParameters
from analysis.stats.budget import SCATTER
from analysis.stats.estimate import Estimate, Part, combined
from analysis.stats.propagation import parts

CALM = 1.0  # m/s
LIGHT_BAND = 0.10  # about the standard irradiance
_MOST_GLAZED_LOSS = 10.0  # W/(m²K) of a1
_BRIGHT = 700.0  # W/m²; from less, the conversion to the standard irradiance is too far
_WINDOW, _LEAST_WINDOW = 1200.0, 300.0  # s in which the plate must be steady
_DRIFT = 0.01  # of the plate's excess over the air, in the whole window
_FLICKER = 0.03  # standard deviation of the irradiance in the window, as a share of it
_HOTTEST = 0.05  # of the excess; a steady level further down had fluid boiling in it, or wind
_WIDEST = 0.5  # of the estimate's excess over the air, for its interval


@dataclass(frozen=True)
class Exposure:
    """Means over the readings behind the measured temperature."""

    t_plate: float
    t_amb: float
    irradiance: float
    wind: float | None
    duration: float | None  # s; a table has none


@dataclass(frozen=True, kw_only=True)
class Extrapolation:
    """How the curve gave the estimated temperature."""

    edition: str = EDITION
    safety_factor: float = SAFETY_FACTOR
    zero_heat_at: float  # Tm − Ta
    tested_to: float  # Tm − Ta
    wind: float | None  # at which the curve was taken, if it has terms for the wind
    is_upper_bound: bool  # the curve is a line, so the losses at that temperature are too small
    lacks_calm: bool  # an unglazed collector's curve that holds for the test's wind only
    under_load: bool  # a PVT collector's curve, with its cells at the maximum power point


@dataclass(frozen=True, kw_only=True)
class Stagnation:
    """At 1000 W/m² and 30 °C."""

    measured: Estimate | None = None
    exposure: Exposure | None = None
    estimated: Estimate | None = None
    extrapolation: Extrapolation | None = None


def estimate_stagnation(
    rating: Rating, is_pvt: bool, ledger: Ledger
) -> tuple[Estimate, Extrapolation]:
    if rating.kind == "trough":
        raise UnsupportedError(
            "a trough's efficiency curve cannot be extrapolated to so hot a receiver"
        )
    own = rating.parameters
    is_unglazed = rating.kind == "unglazed" or own.a1 > _MOST_GLAZED_LOSS
    wind = CALM if is_unglazed and own.has_wind else None
    breeze = 0.0 if wind is None else wind - REFERENCE_WIND
    is_line = own.a2 <= 0 and not own.a8

    def temperature(curve: CollectorParameters) -> float:
        eta0 = curve.eta0 - breeze * (curve.a6 or 0.0)
        a1 = curve.a1 + breeze * (curve.a3 or 0.0)
        a2, a8 = curve.a2 * (own.a2 > 0), curve.a8 or 0.0
        return float(stagnation_from_curve(eta0, a1, a2, a8=a8))

    value = temperature(own)
    excess = value / SAFETY_FACTOR - AMBIENT
    if not (math.isfinite(value) and rating.estimate(temperature).u95 <= _WIDEST * excess):
        raise UnsupportedError("the curve does not show clearly where the efficiency falls to zero")
    effects = rating.effects(temperature)
    scatter = parts([(error, effect) for error, effect in effects if error.source == SCATTER])
    shared = {error.source: effect for error, effect in effects if error.source != SCATTER}
    estimate = ledger.entered("stagnation.estimated", combined(value, scatter, "°C"), shared)
    lacks_calm = is_unglazed and wind is None
    return estimate, Extrapolation(
        zero_heat_at=excess,
        tested_to=rating.tested_to,
        wind=wind,
        is_upper_bound=is_line and not (lacks_calm or is_pvt),
        lacks_calm=lacks_calm,
        under_load=is_pvt,
    )


def measure_stagnation(
    data: Dataset, ledger: Ledger, warnings: list[Notice]
) -> tuple[Estimate, Exposure] | None:
    """Return None where the collector never stands in bright light with no flow."""
    if not (data.is_dry or "t_plate" in data.rows):
        return None
    rows = data.rows
    is_still = data.is_dry | (floats(rows, "mass_flow") < STAGNANT * data.setup.collector.area)
    exposed = admitted(data) & is_still & (floats(rows, "irradiance") >= _BRIGHT)
    exposed &= floats(rows, "t_plate") > floats(rows, "t_amb")
    if not data.is_log:
        chosen = exposed
    elif data.is_dry or row_durations(floats(rows, "time"))[exposed].sum() >= _WINDOW:
        chosen = _steady(rows, exposed) if exposed.any() else exposed
    else:
        return None
    if not exposed.any():
        if data.is_dry:
            raise UnsupportedError(
                f"the absorber plate is never above ambient temperature at {_BRIGHT:g} W/m² or more"
            )
        return None
    if not chosen.any():
        hottest = rows[exposed].sort_values("t_plate").iloc[-1]
        raise UnsupportedError(
            f"the plate and the irradiance are never steady for {duration(_WINDOW)}. The plate "
            f"reached {hottest['t_plate']:.0f} °C, in {hottest['irradiance']:.0f} W/m²"
        )
    chosen = _best(rows, chosen)
    seconds = float(row_durations(floats(rows, "time"))[chosen].sum()) if data.is_log else None
    repeats = max(1.0, seconds / _WINDOW) if seconds else int(chosen.sum())

    def estimator(samples: pd.DataFrame, _: Dataset) -> dict[str, Estimate]:
        each = _standardised(samples)
        spread = float(np.std(each, ddof=1)) if each.size > 1 else 0.0
        part = Part(spread / math.sqrt(repeats), max(1, each.size - 1))
        return {"measured": combined(float(np.median(each)), [part], "°C")}

    samples, inputs = rows[chosen], ["t_plate", "t_amb", "irradiance"]
    sources = inputs + light_corrections(data)
    measured = ledger.calibrated("stagnation", estimator, samples, sources)["measured"]
    t_plate, t_amb, irradiance = (float(samples[name].mean()) for name in inputs)
    exposure = Exposure(t_plate, t_amb, irradiance, None, seconds)
    if "wind" in samples and samples["wind"].notna().any():
        exposure = replace(exposure, wind=float(samples["wind"].mean()))
    warnings += _breaches(exposure, data)
    return measured, exposure


def _standardised(rows: pd.DataFrame) -> Floats:
    return stagnation_from_plate(rows["t_plate"], rows["t_amb"], rows["irradiance"])


def _steady(rows: pd.DataFrame, exposed: Flags) -> Flags:
    """Mark the rows that end a window in which the light and the plate held."""
    time = floats(rows, "time")
    interval = float(np.median(row_durations(time)))
    window = max(min(_WINDOW, float(np.ptp(time))), _LEAST_WINDOW, 2 * interval)
    excess = floats(rows, "t_plate") - floats(rows, "t_amb")
    course = pd.DataFrame(
        {"time": time - time[0], "excess": excess, "light": floats(rows, "irradiance")},
        index=pd.to_timedelta(time - time[0], unit="s"),
    ).where(np.broadcast_to(exposed[:, None], (time.size, 3)))
    rolling = course.rolling(pd.Timedelta(seconds=window), closed="both")
    means, spreads = rolling.mean(), rolling.std()
    slope = rolling["excess"].cov(course["time"]) / spreads["time"] ** 2
    is_steady = (
        (rolling["time"].count() * interval >= 0.95 * window)
        & (slope.abs() * window <= _DRIFT * means["excess"])
        & (spreads["excess"] <= _FLICKER * means["excess"])
        & (spreads["light"] <= _FLICKER * means["light"])
    )
    return np.asarray(exposed & is_steady.to_numpy(dtype=bool))


def _best(rows: pd.DataFrame, chosen: Flags) -> Flags:
    """Keep the rows that meet the test's conditions, if any do, and of those the hottest level."""
    wind = floats(rows, "wind") if "wind" in rows else np.zeros(len(rows))
    for is_met in (np.abs(floats(rows, "irradiance") / IRRADIANCE - 1) <= LIGHT_BAND, wind < CALM):
        chosen = chosen & is_met if (chosen & is_met).any() else chosen
    excess = _standardised(rows[chosen]) - AMBIENT
    hottest = chosen.copy()
    hottest[chosen] = excess >= (1 - _HOTTEST) * np.quantile(excess, 0.95)
    return hottest


def _breaches(exposure: Exposure, data: Dataset) -> Iterator[Notice]:
    if abs(exposure.irradiance / IRRADIANCE - 1) > LIGHT_BAND + 1e-9:
        yield Notice(
            "stagnation-irradiance",
            f"The stagnation temperature was measured in {exposure.irradiance:.0f} W/m², which is "
            f"not within {100 * LIGHT_BAND:g} % of {IRRADIANCE:g} W/m². The losses grow faster "
            "than the temperature, so a value scaled up from a lower irradiance is too high.",
        )
    if exposure.wind is None or exposure.wind >= CALM:
        wind = "not logged" if exposure.wind is None else f"{exposure.wind:.1f} m/s"
        yield Notice(
            "stagnation-wind-unknown" if exposure.wind is None else "stagnation-wind",
            f"The wind speed during the stagnation test was {wind}. The test asks for under "
            f"{CALM:g} m/s, since more wind lowers the stagnation temperature.",
        )
    if not data.is_dry:
        yield Notice(
            "stagnation-with-fluid",
            "The stagnation temperature is from readings with no flow. It is too low if fluid was "
            "still boiling in the collector, or circulating by itself.",
        )
