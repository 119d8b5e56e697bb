"""What the steps of the pump show."""

import math
from collections.abc import Sequence
from itertools import pairwise

from analysis.data.channels import CHANNELS
from procedures.bench import Scan
from procedures.commissioning.findings import Findings
from procedures.commissioning.observations import Observations, Subject, Trace

CLEAR_RISE = 1.04  # from one step to the next; pulsation is less
BY_HAND = 1.5  # times, between what was asked for and what is read
COLLAPSED = 0.7  # of the flow that there was
SPEED_MISS = 0.1  # share of what the drive was told
FLOW_MARGIN = 1.1  # times the least flow
LEAST_AVERAGING = 10.0  # s


def rises(steps: Sequence[Trace], floor: float) -> int:
    """Count how often in a row, at the end, a flow over `floor` has risen with the pump."""
    flows, count = [step.settled("mass_flow") for step in steps], 0
    for before, after in pairwise(flows):
        count = count + 1 if before > floor and after > CLEAR_RISE * before else 0
    return count


def follows_pump(seen: Observations, subject: Subject) -> bool:
    return bool(rises(seen.pump_steps, subject.equipment.least_flow))


def is_proven(seen: Observations, subject: Subject) -> bool:
    """The reading has followed the pump's steps, and gone with its stop."""
    least = subject.equipment.least_flow
    return (
        seen.flowing.is_whole
        and FLOW_MARGIN * least <= seen.flowing.settled("mass_flow") <= _most_flow(subject)
        and (subject.is_in_the_sun or seen.pump_stopped.mean("mass_flow", last=1) < least)
    )


def _most_flow(subject: Subject) -> float:
    """A reading beyond this would satisfy the interlocks with a mere trickle."""
    return CHANNELS["mass_flow"].possible_range(subject.area or 1.0)[1]


def judge_flow(seen: Observations, subject: Subject, found: Findings) -> None:
    steps, stopped = [step for step in seen.pump_steps if step.is_whole], seen.pump_stopped
    left = stopped.mean("mass_flow", last=1)
    if stopped.is_whole and left >= subject.equipment.least_flow:
        found.fault(
            "flow_at_rest",
            "flowmeter pump",
            f"The flow reads {left:.3g} kg/s with the pump stopped. The flowmeter is stuck, has "
            "a wrong zero or picks up hum; or the pump does not stop.",
        )
    elif stopped.is_whole and math.isnan(left):
        found.fault("dead", "flowmeter", "The flow cannot be read with the pump stopped.")
    elif steps and seen.has_tried_pump and not follows_pump(seen, subject):
        _explain_no_flow(steps, subject, found)
    elif seen.flowing.is_whole and not is_proven(seen, subject):
        _explain_no_flow([seen.flowing], subject, found)
    elif is_proven(seen, subject):
        found.measure("mass_flow", "Flow in all steps", seen.flowing.settled("mass_flow"), "kg/s")
        if "pump" in subject.equipment.manual:
            _judge_by_hand(seen.flowing, found)
        else:
            _measure_loop(seen, subject, found)
        if seen.tripped_at:
            _judge_trip(seen.tripped_at, seen.flowing.settled("mass_flow"), found)


def _judge_trip(scan: Scan, before: float, found: Findings) -> None:
    flow = scan["mass_flow"]
    if math.isnan(scan.get("volume_flow", flow)):  # a mass flow may only lack its temperature
        found.fault("dead", "flowmeter", "The flowmeter has lost its reading. Check its wiring.")
    elif flow < COLLAPSED * before:
        text = f"The flow fell from {before:.3g} to {flow:z.3g} kg/s."
        hint = "Look for a stopped pump, air, a leak or a blockage, and at the flowmeter's wiring."
        found.fault("no_flow", "pump flowmeter", f"{text} {hint}")


def _explain_no_flow(steps: list[Trace], subject: Subject, found: Findings) -> None:
    last = steps[-1]
    flow, speed = last.settled("mass_flow"), last.settled("pump_frequency")
    if speed < (1 - SPEED_MISS) * last.setting and not rises(steps, 0):
        text = f"The pump's drive was set to {last.setting:.0f} Hz, and gives {speed:.0f} Hz."
        found.fault("no_flow", "pump", f"{text} Check its limits, and that it is on remote.")
    elif flow > _most_flow(subject):
        text = f"The flow reads {flow:.3g} kg/s, which is too large for any collector."
        found.fault("flow_scale", "flowmeter", f"{text} Check the unit of its K-factor or range.")
    elif math.isnan(flow):
        found.fault(
            "flow_scale",
            "flowmeter",
            "With the pump running, the flowmeter gives no reading, or one that cannot be real. "
            "Check its wiring, and the unit of its K-factor or range.",
        )
    elif rises(steps, 0) >= 2:
        found.fault(
            "flow_scale",
            "flowmeter pump",
            f"The flow follows the pump, but reaches only {flow:.3g} kg/s, and "
            f"{subject.equipment.least_flow:.3g} kg/s is the least allowed. Check the unit of the "
            "flowmeter's K-factor or range, and look for a valve that is nearly shut.",
        )
    elif flow < -subject.equipment.least_flow:
        text = f"The flow reads {flow:.3g} kg/s: the flowmeter or the pump is the wrong way round."
        found.fault("reversed", "flowmeter pump", text)
    else:
        found.fault(
            "no_flow",
            "pump flowmeter",
            f"The flow does not follow the pump: it reads {flow:z.3g} kg/s with the pump on. "
            "The pump does not deliver (a shut valve, air, or the wrong rotation), or the "
            "flowmeter is dead or on another channel.",
        )


def _judge_by_hand(flowing: Trace, found: Findings) -> None:
    flow = flowing.settled("mass_flow")
    if not 1 / BY_HAND < flow / flowing.setting < BY_HAND:
        found.fault(
            "flow_scale",
            "flowmeter pump",
            f"The flow was to be set to {flowing.setting:.3g} kg/s, and reads {flow:.3g} kg/s. If "
            "it was set correctly, check the unit of the flowmeter's K-factor or range.",
        )


def _measure_loop(seen: Observations, subject: Subject, found: Findings) -> None:
    equipment, (low, high) = subject.equipment, seen.pump_steps[-2:]
    lower, upper = low.settled("mass_flow"), high.settled("mass_flow")
    gain = (upper - lower) / (high.setting - low.setting)
    found.measure("flow_gain", "Gain of the flow loop", gain, "kg/s per Hz")
    response = high.time_to("mass_flow", lower, 0.9 * (upper - lower))
    found.measure("flow_response", "Response time of the flow (90 % of a step)", response, "s")
    found.suggest("loops.flow.averaging", max(round(response), LEAST_AVERAGING), "s")
    # As the loop has it: the square of the flow is linear in the square of the speed.
    slope = (high.setting**2 - low.setting**2) / (upper**2 - lower**2)
    needed = math.sqrt(max(low.setting**2 + slope * (subject.mass_flow**2 - lower**2), 0))
    if subject.area is not None:
        found.measure("pump_frequency", "Pump's speed for the test's flow", needed, "Hz")
    start = (needed if subject.area else seen.flowing.setting) / equipment.pump_frequency
    found.suggest("loops.flow.start", min(max(start, 0.05), 0.85))
    if start > 1:
        found.unchecked.append(
            f"The test's flow of {subject.mass_flow:.3g} kg/s: the pump seems too small for it."
        )
