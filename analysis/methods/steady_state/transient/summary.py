"""All the decays of a log, gathered into one result."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.base.errors import NotMeasuredError, UnsupportedError
from analysis.base.notices import Notice
from analysis.base.phrases import count, duration
from analysis.data.dataset import Dataset
from analysis.methods.steady_state.curves import Curves, as_felt
from analysis.methods.steady_state.transient.heat_up import heat_up_time_constant
from analysis.methods.steady_state.transient.line import Decay
from analysis.methods.steady_state.transient.no_flow import no_flow_capacity, no_flow_line
from analysis.methods.steady_state.transient.search import light_offs, pump_offs, uncoverings
from analysis.methods.steady_state.transient.with_flow import FlowDecay
from analysis.stats.estimate import Estimate
from analysis.stats.groups import at_flow
from analysis.stats.regression import pooled

STRAIGHT = 0.98  # r² below which a line's capacity carries a warning
_WITH_FLOW = ("time_constant", "capacity_flow", "capacity_integral")
_NOT_FOUND = {
    **dict.fromkeys(_WITH_FLOW, "the light never goes off suddenly with the inlet at ambient"),
    "capacity_no_flow": "the collector never stands warm in the dark with the pump stopped",
}


@dataclass(frozen=True)
class Transient:
    """The capacities differ on a real collector, because it is not one lump."""

    decays: list[Decay]
    time_constant: Estimate | None = None
    time_constant_heat_up: Estimate | None = None  # which is also a part of `time_constant`
    capacity_flow: Estimate | None = None
    capacity_no_flow: Estimate | None = None
    capacity_integral: Estimate | None = None

    @property
    def capacity(self) -> Estimate | None:
        """The one that comes nearest to all the heat that the collector holds."""
        return self.capacity_integral or self.capacity_flow or self.capacity_no_flow


class _Findings:
    """What each decay gave for each quantity, or why it gave nothing."""

    def __init__(self, origin: float) -> None:
        self.estimates: dict[str, list[Estimate]] = defaultdict(list)
        self.refusals: dict[str, list[str]] = defaultdict(list)
        self.decays: list[Decay] = []
        self.dead_time = 0.0
        self._origin = origin

    def add(self, name: str, estimate: Estimate) -> None:
        self.estimates[name].append(estimate)

    @contextmanager
    def attempt(self, rows: pd.DataFrame, *names: str) -> Iterator[None]:
        try:
            yield
        except UnsupportedError as reason:
            when = duration(rows["time"].iloc[0] - self._origin)
            for name in names:
                self.refusals[name].append(f"{when} into the log, {reason}")

    def gaps(self) -> Iterator[Notice]:
        """Say what is missing or was left out, with like reasons in one sentence."""
        by_reason: dict[tuple[str, str], list[str]] = defaultdict(list)
        for name, not_found in _NOT_FOUND.items():
            refused = self.refusals[name]
            if name not in self.estimates:
                by_reason["No", refused[0] if refused else not_found].append(name)
            elif refused:
                by_reason[f"{count(len(refused), 'decay')} left out of", refused[0]].append(name)
        for (lead, reason), names in by_reason.items():
            yield Notice("transient-withheld", f"{lead} {', '.join(names)}: {reason}.")


def fit_transients(
    data: Dataset, curves: Curves | None, nominal_flow: float, warnings: list[Notice]
) -> Transient:
    if not data.is_log or len(data.rows) < 2:
        raise NotMeasuredError("no time history")
    found = _Findings(origin=data.rows["time"].iloc[0])
    decay_flow = _add_light_offs(found, data, curves, nominal_flow)
    _add_heat_ups(found, data, decay_flow)
    for rows in pump_offs(data.rows, data.setup.collector.area):
        with found.attempt(rows, "capacity_no_flow"):
            line = no_flow_line(as_felt(rows, curves, rows))
            found.add(
                "capacity_no_flow", no_flow_capacity(line, curves and curves.in_wind_of(rows))
            )
            found.decays.append(line)
    if not found.estimates and not any(found.refusals.values()):
        raise NotMeasuredError("no decay in the dark")
    if not found.estimates:
        raise UnsupportedError(" ".join(found.gaps()).rstrip("."))
    warnings += found.gaps()
    if decay_flow != nominal_flow and nominal_flow > 0 and "time_constant" in found.estimates:
        warnings.append(
            Notice(
                "decay-at-other-flow",
                f"The time constant is for {decay_flow:.3g} kg/s, and not for the nominal flow of "
                f"{nominal_flow:.3g} kg/s.",
            )
        )
    if found.dead_time:
        warnings.append(
            Notice(
                "dead-time",
                f"The outlet begins to fall only {duration(found.dead_time)} after the light goes "
                "off. Pipes or slow sensors add to the time constant and the heat capacities, "
                "which so are not the collector's alone. Put the sensors nearer to the collector.",
            )
        )
    if bent := [decay for decay in found.decays if decay.r_squared < STRAIGHT]:
        worst = min(bent, key=lambda decay: decay.r_squared)
        warnings.append(
            Notice(
                "bent-decay",
                f"The line of the decay with {worst.kind} is not straight (r² "
                f"{worst.r_squared:.3f}), so one heat capacity describes this collector poorly.",
            )
        )
    if data.outdoors and "capacity_no_flow" in found.estimates:
        warnings.append(
            Notice(
                "no-flow-outdoors",
                "capacity_no_flow holds only if the outlet sensor sits in the collector and the "
                "sky was no colder than during the curve.",
            )
        )
    return Transient(found.decays, **{name: pooled(e) for name, e in found.estimates.items()})


def _add_heat_ups(found: _Findings, data: Dataset, flow: float) -> None:
    for event in uncoverings(data.rows, data.setup.collector.area):
        if np.isnan(flow) or at_flow(event.lit["mass_flow"].to_numpy().mean(), flow):
            with found.attempt(event.lit, "time_constant"):
                found.add("time_constant_heat_up", heat_up := heat_up_time_constant(event))
                found.add("time_constant", heat_up)


def _add_light_offs(
    found: _Findings, data: Dataset, curves: Curves | None, nominal_flow: float
) -> float:
    """Return the flow that was taken. The time constant depends on it, so two are never mixed."""
    events = list(light_offs(data.rows, data.setup.collector.area))
    flows = [event.lit["mass_flow"].to_numpy().mean() for event in events]
    if events and not any(at_flow(flow, nominal_flow) for flow in flows):
        nominal_flow = flows[0]
    for event, flow in zip(events, flows, strict=True):
        with found.attempt(event.dark, *_WITH_FLOW):
            if not at_flow(flow, nominal_flow):
                raise UnsupportedError(f"the flow is not {nominal_flow:.3g} kg/s")
            decay = FlowDecay(event, data, curves)
            found.dead_time = max(found.dead_time, decay.dead_time)
            with found.attempt(event.dark, "time_constant"):
                found.add("time_constant", decay.time_constant)
            with found.attempt(event.dark, "capacity_flow"):
                found.decays.append(decay.line)
                found.add("capacity_flow", decay.capacity_flow())
            with found.attempt(event.dark, "capacity_integral"):
                found.add("capacity_integral", decay.capacity_integral())
    return nominal_flow
