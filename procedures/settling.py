"""When a point may be taken: on target, soaked, and steady by the profile."""

import math
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from typing import Annotated

import numpy as np
from pydantic import Field

from analysis.base.arrays import Floats
from analysis.base.quantities import Drift, Duration, in_unit
from analysis.base.toml import Section
from analysis.data.profile import Steadiness
from analysis.methods.steady_state.creep import WINDOW, creep, outlet_drift
from analysis.methods.steady_state.steadiness import (
    Criterion,
    assess,
    in_last,
    known_mean,
    valid_rows,
)
from procedures.bench import Equipment, Judged, Targets
from procedures.control.wind import TOLERANCE as WIND_TOLERANCE

INLET_TOLERANCE, SHARE_TOLERANCE = 0.5, 2.0  # K; % of flow and irradiance
BY_HAND = 4  # times looser, for what an operator sets
AFTER_TRIM = WINDOW + 300.0  # s, so that the outlet's answer is out of the window of its creep
INLET_DRIFT = 0.003  # K/min; more could cancel the outlet's creep, and so hide it


class Settling(Section):
    """The `[settling]` section of a test file."""

    soak: Annotated[float, in_unit("s"), Field(ge=0)] = 0.0  # the least time at each condition
    # The standards allow more, but heat that still flows into the covers then biases the point.
    drift: Drift = 0.01 / 60
    # Even then the covers hold back a per cent of the heat. A point waits this long for the creep
    # to end, and no longer, since a noisy rig may never show that it has.
    patience: Annotated[float, in_unit("s"), Field(ge=0)] = 3600.0
    timeout: Duration = 3 * 3600.0
    operator_timeout: Duration = 24 * 3600.0
    weather_timeout: Duration = 14 * 86400.0


def point_criteria(
    rows: Mapping[str, Floats],
    targets: Targets,
    limits: Steadiness,
    settling: Settling,
    equipment: Equipment,
    held_for: float,
    untrimmed_for: float,
) -> Iterator[Criterion]:
    """Yield what a point must meet, the most telling first, `held_for` seconds at its targets."""
    interval = equipment.scan_interval
    yield from on_target(rows, targets, limits, equipment)
    yield from assess(rows, limits, interval)
    yield settled(rows, settling, interval)
    yield after_trim(untrimmed_for)
    if held_for < min(settling.patience, settling.timeout):
        yield creep(rows, interval)
        if targets.heat and "bath" not in equipment.manual:
            yield inlet_at_rest(rows, interval)
    yield soaked(settling.soak, held_for)


class Stopwatch:
    """Times how long each criterion has been met."""

    def __init__(self) -> None:
        self._since: dict[tuple[str, str], float] = {}

    def read(self, criteria: Iterable[Criterion], now: float) -> list[Judged]:
        criteria = list(criteria)
        self._since = {c.key: self._since.get(c.key, now) for c in criteria if c.met}
        return [Judged(c, now - self._since.get(c.key, now)) for c in criteria]


def settled(rows: Mapping[str, Floats], settling: Settling, interval: float) -> Criterion:
    drift = outlet_drift(rows, interval)
    return Criterion("t_out settled", 60 * drift, 60 * settling.drift, "K/min", "settled", "t_out")


def after_trim(untrimmed_for: float) -> Criterion:
    """A step of the set point is within the profile's band, and yet stores heat."""
    left = max(0.0, AFTER_TRIM - untrimmed_for)
    return Criterion("t_in to recover from a change of set point", left, 0, "s", "trim", "t_in")


def inlet_at_rest(rows: Mapping[str, Floats], interval: float) -> Criterion:
    """The window is tapered, so that a bath's cycling does not pass for a drift."""
    recent = valid_rows(rows) & in_last(WINDOW, rows["time"], interval)
    time, t_in, drift = rows["time"][recent], rows["t_in"][recent], math.nan
    if time.size > 4:
        drift = np.polyfit(time - time[0], t_in, 1, w=np.sqrt(np.hanning(time.size)))[0]
    return Criterion(
        "t_in to stop drifting", 60 * abs(drift), INLET_DRIFT, "K/min", "drift", "t_in"
    )


def soaked(soak: float, held_for: float) -> Criterion:
    return Criterion("soak time", soak - held_for, 0, "s", "soak")


def on_target(
    rows: Mapping[str, Floats], targets: Targets, limits: Steadiness, equipment: Equipment
) -> Iterator[Criterion]:
    period = valid_rows(rows) & in_last(limits.period, rows["time"], equipment.scan_interval)
    mean = partial(known_mean, chosen=period)

    def near(channel: str, level: str, miss: float, most: float, unit: str, role: str) -> Criterion:
        most *= BY_HAND if role in equipment.manual else 1
        return Criterion(f"{channel} at {level}", miss, most, unit, "target", channel)

    if targets.heat:
        miss = abs(mean(rows["t_in"]) - targets.t_in)
        yield near("t_in", f"{targets.t_in:.1f} °C", miss, INLET_TOLERANCE, "K", "bath")
    miss = 100 * abs(mean(rows["mass_flow"]) / targets.mass_flow - 1)
    yield near("mass_flow", f"{targets.mass_flow:.3g} kg/s", miss, SHARE_TOLERANCE, "%", "pump")
    if wind := targets.wind:
        miss = 100 * abs(mean(rows["wind"]) / wind - 1)
        most = 100 * WIND_TOLERANCE * (2 if "fan" in equipment.manual else 1)
        yield Criterion(f"wind at {wind:.1f} m/s", miss, most, "%", "target", "wind")
    if (level := targets.irradiance) and not equipment.fixed_lamps:
        beam = rows["irradiance"] / np.cos(np.radians(rows.get("incidence", 0.0)))
        miss = 100 * abs(mean(beam) / level - 1)
        yield near("irradiance", f"{level:.0f} W/m²", miss, SHARE_TOLERANCE, "%", "lamps")
