"""The collector equation on a log's rows, and which of its terms the log can identify."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from analysis.base.arrays import Floats, floats
from analysis.base.errors import UnsupportedError
from analysis.data.channels import PLANES
from analysis.methods.shared.modifiers import Modifier, Tables, modifier_for
from analysis.methods.shared.rows import beam_of
from analysis.physics.efficiency import REFERENCE_WIND, a1_in_wind, collector_heat
from analysis.physics.heat import DARK, net_long_wave
from analysis.physics.iam import secant_excess
from analysis.rating.parameters import WEATHER_TERMS
from analysis.stats.propagation import Values

# How far a condition must vary for its terms to be told from the others.
LEAST_EXCESS = 10.0  # K
LEAST_WIND = 1.5  # m/s: half the range that ISO 9806 asks for
LEAST_LONG_WAVE = 30.0  # W/m²
LEAST_DIFFUSE_SHARE = 0.1
LEAST_SECANT = 0.1  # as from 0° to 25°
LEAST_FOR_A8 = 120.0  # K of Tm − Ta; below it, a2 describes the radiation as well
_GUST = 600.0  # s; a collector does not follow the wind over less

_ORDINARY = {
    "eta0_b": 0.7,
    "kd": 0.9,
    "a1": 4.0,
    "a2": 0.01,
    "a3": 0.5,
    "a4": 0.3,
    "a6": 0.01,
    "a7": 0.01,
}


class Exposure:
    """The light and weather of each row. A term that `values` lacks is zero."""

    def __init__(self, rows: pd.DataFrame, modifier: Modifier) -> None:
        self._modifier = modifier
        self._angles = {name: floats(rows, name) for name in ("incidence", *PLANES) if name in rows}
        self._irradiance = floats(rows, "irradiance")
        self._diffuse = self._irradiance - beam_of(rows)
        self._wind = floats(rows, "wind") if "wind" in rows else REFERENCE_WIND
        self._long_wave = _net_long_wave(rows) if "long_wave" in rows else 0.0

    def heat(self, values: Values, excess: Floats | float) -> Floats:
        """Return the steady heat in W/m². With no Kd, all the light is beam."""
        return collector_heat(
            self._irradiance,
            excess,
            values["eta0_b"],
            diffuse=self._diffuse,
            kb=self._modifier(values, self._angles),
            kd=values.get("kd"),
            wind=self._wind,
            net_long_wave=self._long_wave,
            **{name: values[name] for name in ("a1", "a2", "a8", *WEATHER_TERMS) if name in values},
        )

    def a1(self, values: Values) -> Floats:
        return a1_in_wind(values["a1"], values.get("a3", 0.0), self._wind)


def _net_long_wave(rows: pd.DataFrame) -> Floats:
    return net_long_wave(rows["long_wave"], rows["t_amb"])


@dataclass(frozen=True)
class Terms:
    modifier: Modifier
    start: dict[str, float]  # those to fit, each with an ordinary value
    unidentified: dict[str, str]  # the others, each with its reason

    def without(self, name: str, reason: str) -> "Terms":
        return replace(self, unidentified=self.unidentified | {name: reason})


def identifiable_terms(rows: pd.DataFrame, form: str, near_ambient: bool = False) -> Terms:
    """`form` names the modifier. The heat capacity is left to each method.

    With `near_ambient`, one level there will do, since the heat loss then matters little.
    """
    lit = rows[beam_of(rows) >= DARK]
    if lit.empty:
        raise UnsupportedError("there is no beam irradiance while the fluid flows")
    low, high = usual_range(floats(rows, "t_mean") - floats(rows, "t_amb"))
    one_level = (
        f"the mean fluid temperature above ambient (Tm − Ta) only varies from {low:z.0f} to "
        f"{high:z.0f} K, and the heat loss needs a range of {LEAST_EXCESS:.0f} K"
    ) * (high - low < LEAST_EXCESS)
    if one_level and not (near_ambient and abs(high + low) / 2 <= LEAST_EXCESS):
        raise UnsupportedError(one_level)
    wind, sky, angle = _wind_lack(rows), _long_wave_lack(rows), _angle_lack(lit)
    lacks = {"kd": _diffuse_lack(rows), "b0": angle, "a3": wind, "a6": wind, "a4": sky}
    lacks |= {"a7": wind or sky, "a1": one_level, "a2": one_level, "a3": wind or one_level}
    modifier = Tables() if angle else modifier_for(form, lit)
    start = {name: value for name, value in _ORDINARY.items() if not lacks.get(name)}
    start |= {"a8": 1e-8} if high >= LEAST_FOR_A8 and not one_level else {}
    return Terms(modifier, start | modifier.start, {n: why for n, why in lacks.items() if why})


def usual_range(values: Floats) -> tuple[float, float]:
    """Return the range of nine tenths of the values, so that a stray few support no term."""
    low, high = np.quantile(values, [0.05, 0.95]).tolist()
    return low, high


def _wind_lack(rows: pd.DataFrame) -> str:
    if "wind" not in rows:
        return "the wind speed was not measured"
    low, high = usual_range(rows["wind"].groupby(rows["time"] // _GUST).mean().to_numpy())
    return f"the wind stays {_near(low, high, 1)} m/s" * (high - low < LEAST_WIND)


def _long_wave_lack(rows: pd.DataFrame) -> str:
    if "long_wave" not in rows:
        return "the long-wave irradiance was not measured"
    low, high = usual_range(_net_long_wave(rows))
    reason = f"the net long-wave irradiance stays {_near(low, high)} W/m²"
    return reason * (high - low < LEAST_LONG_WAVE)


def _diffuse_lack(rows: pd.DataFrame) -> str:
    if "diffuse" not in rows:
        return "neither the beam nor the diffuse irradiance was measured"
    bright = rows[rows["irradiance"] >= DARK]
    low, high = usual_range(1 - beam_of(bright) / floats(bright, "irradiance"))
    reason = f"the diffuse fraction stays {_near(100 * low, 100 * high)} %"
    return reason * (high - low < LEAST_DIFFUSE_SHARE)


def _angle_lack(lit: pd.DataFrame) -> str:
    low, high = usual_range(floats(lit, "incidence"))
    narrow = bool(secant_excess(high) - secant_excess(low) < LEAST_SECANT)
    return f"the incidence stays {_near(low, high)}°" * narrow


def _near(low: float, high: float, decimals: int = 0) -> str:
    first, last = (f"{end:z.{decimals}f}" for end in (low, high))
    return f"at {first}" if first == last else f"between {first} and {last}"
