"""The rows of the criteria, the steps and the events."""

import math
from collections.abc import Sequence
from dataclasses import replace

from analysis.base.display_units import Units
from analysis.base.phrases import count, duration
from analysis.data.record.reader import Record, is_within
from analysis.data.record.schema import AFTER_STOP
from analysis.methods.steady_state.steadiness import Criterion
from procedures.bench import Judged, ListedStep, Status, StepState
from rig.gui.run.readings import QUANTITIES
from rig.gui.wording import figure, time_of_day

Row = Sequence[str]

MOST_EVENTS = 500
_STATES = {
    "waiting": "",
    "running": "▶ running",
    "done": "✔ done",
    "skipped": "↷ skipped",
    "unreached": "✖ not reached",
}
_KINDS = {
    "alarm": "⚠ alarm",
    "notice": "⚠ notice",
    "stopped": "■ stopped",
    "warning": "⚠ warning",
    "operator": "✎ your note",
}
_UNITS = {"W/m^2": "W/m²"}


def criterion_row(judged: Judged, units: Units) -> Row:
    criterion = judged.criterion
    unit = units.display(_UNITS.get(criterion.unit, criterion.unit))
    if math.isnan(criterion.observed):
        now, band = "no reading", ""
    elif _is_a_wait(criterion):
        now, band = "" if criterion.met else duration(math.ceil(criterion.observed)), ""
    else:
        now = figure(unit.of(criterion.observed))
        now += " off" * (criterion.code == "target")
        band = f"{figure(unit.of(criterion.limit))} {unit.label}"
    held = duration(judged.held_for) if criterion.met else "not yet"
    return "✔" if criterion.met else "✖", _name(criterion, units), now, band, held


def waiting_sentence(status: Status, units: Units) -> str:
    """Where the test waits only for a time to pass, say so, and say for how long."""
    unmet = [judged.criterion for judged in status.criteria if not judged.criterion.met]
    if not any(status.waiting_for.startswith(str(one)) for one in unmet if _is_a_wait(one)):
        return f"Waiting for {units.converted(status.waiting_for).rstrip('.')}."
    if unsteady := [_name(one, units) for one in unmet if not _is_a_wait(one)]:
        return f"Waiting for steady conditions. Not yet met: {'; '.join(unsteady)}."
    minutes = math.ceil(max(one.observed for one in unmet) / 60)
    return f"Conditions are steady. Holding for {count(minutes, 'more minute')}."


def step_row(step: ListedStep, units: Units, is_live: bool) -> Row:
    is_ahead = step.state in ("waiting", "running")
    state = _STATES[step.state] or "☛ needs you" * step.needs_operator
    if step.state == "running" and not is_live:
        state = "■ stopped"
    return (
        state,
        units.converted(step.name),
        duration(step.seconds) * (is_ahead and step.seconds > 0),
    )


def recorded_steps(record: Record, plan: Sequence[ListedStep]) -> list[ListedStep]:
    """For a run that is not live. The `plan` adds the steps that Resume would still run."""
    begun = [step.name for step in record.steps.values() if step.name != AFTER_STOP]
    done, skipped, unreached = record.done_steps(), record.skipped, record.unreached

    def state_of(name: str) -> StepState:
        if name in done:
            return "done"
        if any(is_within(name, step) for step in skipped):
            return "skipped"
        if any(is_within(name, step) for step in unreached):
            return "unreached"
        return "running" if begun and is_within(begun[-1], name) else "waiting"

    if record.finished or not plan:
        names = dict.fromkeys([*begun, *skipped, *unreached])
        plan = [ListedStep(name, 0, False, "waiting") for name in names]
    return [replace(step, state=state_of(step.name)) for step in plan]


def event_rows(record: Record, units: Units) -> list[Row]:
    return [
        (
            time_of_day(record.epoch + time),
            _KINDS.get(kind, kind),
            text if kind == "operator" else units.converted(text.strip()),
        )
        for time, kind, text in record.events[-MOST_EVENTS:]
    ]


def _is_a_wait(criterion: Criterion) -> bool:
    return criterion.unit == "s" and not criterion.limit and math.isfinite(criterion.observed)


def _name(criterion: Criterion, units: Units) -> str:
    name, channel = units.converted(criterion.name), criterion.channel
    if channel in QUANTITIES and name.startswith(f"{channel} "):
        name = QUANTITIES[channel].title + name.removeprefix(channel)
    return name[0].upper() + name[1:]
