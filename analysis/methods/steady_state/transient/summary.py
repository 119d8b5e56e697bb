"""All the decays of a log, gathered into one result."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.base.errors import NotMeasuredError, UnsupportedError
from analysis.base.notices import Notice
from analysis.base.phrases import count, duration
from analysis.data.dataset import Dataset
from analysis.data.record.schema import HEAT_UP
from analysis.methods.steady_state.curves import Curves, as_felt
from analysis.methods.steady_state.transient.heat_up import HeatUp, Span
from analysis.methods.steady_state.transient.line import Decay
from analysis.methods.steady_state.transient.no_flow import no_flow_capacity, no_flow_line
from analysis.methods.steady_state.transient.search import light_offs, pump_offs, uncoverings
from analysis.methods.steady_state.transient.with_flow import FlowDecay
from analysis.stats.estimate import Estimate
from analysis.stats.groups import at_flow
from analysis.stats.regression import pooled

STRAIGHT = 0.98  # r² below which a line's capacity carries a warning
_WITH_FLOW = ("time_constant", "capacity_flow", "capacity_integral")
_HEATING = ("time_constant_heat_up", "capacity_heat_up")
_IN_WORDS = {
    "time_constant": "time constant",
    "time_constant_heat_up": "time constant from heating up",
    "capacity_flow": "heat capacity from cooling with flow",
    "capacity_no_flow": "heat capacity from cooling with no flow",
    "capacity_integral": "heat capacity from the heat balance",
    "capacity_heat_up": "heat capacity from heating up",
}
_NOT_FOUND = {
    **dict.fromkeys(_WITH_FLOW, "the light never goes off suddenly with the inlet at ambient"),
    "capacity_no_flow": "the collector never stands warm in the dark with the pump stopped",
}


@dataclass(frozen=True)
class Transient:
    """The capacities differ on a real collector, because it is not one lump."""

    decays: list[Decay]
    time_constant: Estimate | None = None
    time_constant_heat_up: Estimate | None = None  # in `time_constant` too, if `covered`
    capacity_flow: Estimate | None = None
    capacity_no_flow: Estimate | None = None
    capacity_integral: Estimate | None = None
    capacity_heat_up: Estimate | None = None
    heat_ups: list[Span] | None = None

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
        self.heat_ups: list[Span] = []
        self.dead_time = self.heat_up_dead_time = 0.0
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
                self.refusals[name].append(f"{when} into the log, {reason.reason}")

    def refusal(self) -> UnsupportedError:
        """For when nothing was found."""
        first = {name: refused[0] for name, refused in self.refusals.items() if refused}
        return UnsupportedError("; ".join(dict.fromkeys(first.values())), _concerning(first))

    def gaps(self) -> Iterator[Notice]:
        """Say what is missing or was left out, with like reasons in one sentence."""
        by_reason: dict[tuple[str, str], list[str]] = defaultdict(list)
        asked = {name: "" for name in _HEATING if self.refusals[name]}
        for name, not_found in (_NOT_FOUND | asked).items():
            refused = self.refusals[name]
            if name not in self.estimates:
                by_reason["There is no", refused[0] if refused else not_found].append(name)
            elif refused:
                lead = f"The analysis has left out {count(len(refused), 'decay')} from the"
                by_reason[lead, refused[0]].append(name)
        for (lead, reason), names in by_reason.items():
            results = " or ".join(_IN_WORDS[name] for name in names)
            yield Notice(
                "transient-withheld", f"{lead} {results}: {reason}.", advice=_concerning(names)
            )


def _concerning(names: Iterable[str]) -> str:
    return f"This concerns {', '.join(names)}."


def fit_transients(
    data: Dataset, curves: Curves | None, nominal_flow: float, warnings: list[Notice]
) -> Transient:
    if not data.is_log or len(data.rows) < 2:
        raise NotMeasuredError("no time history")
    found = _Findings(origin=data.rows["time"].iloc[0])
    decay_flow = _add_light_offs(found, data, curves, nominal_flow)
    _add_heat_ups(found, data, curves, decay_flow)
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
        raise found.refusal()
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
                f"The outlet temperature begins to fall only {duration(found.dead_time)} after "
                "the light goes off. Pipes or slow sensors add to the time constant and the heat "
                "capacities, so these are not values of the collector alone.",
                advice="Put the sensors nearer to the collector.",
            )
        )
    if found.heat_up_dead_time:
        warnings.append(
            Notice(
                "heat-up-dead-time",
                f"The outlet temperature begins to rise only {duration(found.heat_up_dead_time)} "
                "after the light comes on. Pipes or slow sensors add to the time constant and the "
                "heat capacity from heating up.",
                advice="Put the sensors nearer to the collector.",
            )
        )
    if bent := [decay for decay in found.decays if decay.r_squared < STRAIGHT]:
        worst = min(bent, key=lambda decay: decay.r_squared)
        warnings.append(
            Notice(
                "bent-decay",
                f"The cooling curve with {worst.kind} is not exponential (r² "
                f"{worst.r_squared:.3f}), so one heat capacity describes this collector poorly.",
            )
        )
    if data.outdoors and "capacity_no_flow" in found.estimates:
        warnings.append(
            Notice(
                "no-flow-outdoors",
                "The heat capacity from cooling with no flow holds only if the outlet sensor sits "
                "in the collector, and the sky was no colder than during the efficiency test.",
            )
        )
    estimates = {name: pooled(repeats) for name, repeats in found.estimates.items()}
    return Transient(found.decays, heat_ups=found.heat_ups or None, **estimates)


def _add_heat_ups(found: _Findings, data: Dataset, curves: Curves | None, flow: float) -> None:
    """A run's light comes on at many steps, and only the one that was meant for this counts."""
    rows, is_run = data.rows, bool(data.provenance.trails)
    if is_run and HEAT_UP not in rows and "covered" not in rows:
        return
    for event in uncoverings(rows, data.setup.collector.area):
        is_meant = HEAT_UP in rows and bool((event.covered[HEAT_UP] == 1).all())
        is_at_flow = np.isnan(flow) or at_flow(event.lit["mass_flow"].to_numpy().mean(), flow)
        if not is_at_flow or (is_run and not (is_meant or event.is_declared)):
            continue
        # Light that merely came on in a log is no attempt at a test, and its failure is no news.
        names = ["time_constant"] if event.is_declared else _HEATING if is_meant else ()
        with found.attempt(event.lit, *names):
            heat_up = HeatUp(event, data)
            found.add("time_constant_heat_up", heat_up.time_constant)
            found.heat_ups.append(heat_up.span)
            found.heat_up_dead_time = max(found.heat_up_dead_time, heat_up.dead_time)
            if event.is_declared:
                found.add("time_constant", heat_up.time_constant)
            with found.attempt(event.lit, *["capacity_heat_up"] * is_meant):
                found.add(
                    "capacity_heat_up", heat_up.capacity(curves and curves.in_wind_of(event.lit))
                )
    if HEAT_UP in rows and not (found.heat_ups or found.refusals[_HEATING[0]]):
        with found.attempt(rows[rows[HEAT_UP] == 1], *_HEATING):
            raise UnsupportedError("the light did not come on suddenly, at the nominal flow")


def _add_light_offs(
    found: _Findings, data: Dataset, curves: Curves | None, nominal_flow: float
) -> float:
    """Return the flow that was taken. The time constant depends on it, so two are never mixed."""
    events = list(light_offs(data.rows, data.setup.collector.area))
    # A heat-up's own way into the dark is no repeat of the decay test.
    events = [e for e in events if HEAT_UP not in e.dark or e.dark[HEAT_UP].iloc[0] != 1] or events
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
