"""Telling where each temperature sensor really is, by how it answers the bath and the light.

place    the bath                the light
inlet    first                   not at all
plate    later                   at once
outlet   later, and a bit less   later
air      not at all              not at all
"""

import math
from statistics import median

import numpy as np

from analysis.data.channels import channel_named
from procedures.commissioning.findings import Findings
from procedures.commissioning.observations import Observations, Subject, Trace

WINDOW = 240.0  # s of a mean, over which a bath's cycling evens out
PLACES = {"t_in": "at the inlet", "t_out": "at the outlet", "t_plate": "on the plate"}
# The share of the bath's step that reaches each place. Heat is only lost on the way.
SHARES = {"t_in": (0.88, 1.07), "t_out": (0.68, 1.05), "t_plate": (0.5, 1.05)}
FOLLOWS = 0.45  # a room's air, or a sensor that hangs in it, moves by less
LEAST_STEP = 2.5  # K, of a bath that works
ENOUGH = 0.7  # of a step that was cut short; the room may have moved by a smaller one
MISSET = 1.1  # times the step that an operator was asked to set
STUCK_AFTER = 900.0  # s with not one digit changed
WARMED = 1.0  # K in the light
EARLY = 90.0  # s of light, in which a plate is well ahead of its fluid
SENSOR_LAG = 25.0  # s by which two sensors in one place may differ
USUAL_SENSOR = 10.0  # s of a sensor's lag, which passes for dead time
ZERO = 0.3  # K between inlet and outlet
AIR_DOUBT = 1.0  # K; the air that the collector has felt, against its reading
APART = 2.0  # K, between sensors that the rise does not depend on
ODD = 10.0  # K from all the others, in the dark
_TYPE = "Check its type (thermocouple, or ohms of an RTD) and its calibration in the rig file."


def judge_temperatures(seen: Observations, subject: Subject, found: Findings) -> None:
    for name in (*subject.temperatures, "t_rise"):
        if name in subject.channels:
            _judge_life(name, seen.everything, found)
    shares = _shares(seen, subject, found)
    _judge_air(shares, found)
    in_fluid = {n: share for n, share in shares.items() if n in PLACES and share > FOLLOWS}
    places = _places(in_fluid, seen)
    if strays := [name for name, place in places.items() if name != place]:
        where = ", and ".join(f"{name} as if it were {PLACES[places[name]]}" for name in strays)
        text = (
            f"{' and '.join(strays)} are swapped: {where.replace(' as if', ' answers as if', 1)}."
        )
        hint = " Or the fluid runs backwards." * (set(strays) == {"t_in", "t_out"})
        found.fault("swapped", " ".join(strays), text + hint)
    for name, share in shares.items():
        found.measure(f"{name}_gain", f"Share of the bath's step that {name} shows", share)
        if name in PLACES and not found.suspects(name):
            _judge_share(name, share, seen.heating.is_whole, found)
    _judge_rise(seen, subject, found)
    _judge_cooling(seen, found)
    _judge_zero(seen, subject, shares, found)
    if shares and seen.heating.is_whole and not found.suspects("t_in", "t_out"):
        _measure_delays(seen, subject, found)
    if seen.tripped_at and not found.faults:
        _find_odd_one(seen, subject, found)


def step_of(name: str, seen: Observations) -> float:
    """Return the K by which the bath's step has moved a reading."""
    last = WINDOW if seen.heating.is_whole else 1
    return seen.heating.mean(name, last) - seen.level.mean(name, WINDOW)


def warming(name: str, seen: Observations) -> float:
    """Return how far the light has moved a reading."""
    last = WINDOW / 2 if seen.lit.is_whole else 1
    return seen.lit.mean(name, last) - seen.dark.mean(name, WINDOW)


def _judge_life(name: str, everything: Trace, found: Findings) -> None:
    readings = everything[name]
    good = readings[np.isfinite(readings)]
    if readings.size - good.size > max(2, readings.size / 4) or (
        readings.size > 3 and np.isnan(readings[-3:]).all()
    ):
        text = f"{name} has lost its reading. Look for a broken wire or a loose terminal."
        found.fault("dead", name, text)
    elif everything.duration >= STUCK_AFTER and not np.ptp(good):
        reading = f"{good[0]:.2f} {channel_named(name).symbol}".strip()
        text = f"{name} is stuck: it reads {reading} all the time, without even noise."
        found.fault("stuck", name, text)


def _shares(seen: Observations, subject: Subject, found: Findings) -> dict[str, float]:
    """Return each sensor's share of the bath's step; nothing, if there was no such step."""
    heating, reference = seen.heating, _reference(seen, subject)
    steps = {name: step_of(name, seen) for name in subject.temperatures}
    step, asked = step_of(reference, seen), heating.setting - seen.level.setting
    others = [steps[name] for name in PLACES if name in steps and name != reference]
    if reference != "t_bath" and step > MISSET * asked and max(others, default=step) <= asked:
        step = asked  # the others bear out what the operator has set
    if not (heating.is_whole or step >= ENOUGH * asked):
        return {}
    if step >= LEAST_STEP and any(abs(moved) >= FOLLOWS * step for moved in steps.values()):
        return {name: moved / step for name, moved in steps.items() if math.isfinite(moved)}
    if heating.is_whole and step >= LEAST_STEP:
        found.fault(
            "bypassed",
            "bath t_in t_out",
            f"The bath rose by {step:.1f} K, and no sensor followed it. Its fluid does not reach "
            "the collector, or the sensors are not in their pockets.",
        )
    elif heating.is_whole and max(steps["t_in"], steps.get("t_out", 0)) > asked / 2:
        text = f"The fluid warmed, but the bath's own reading moved by only {step:z.1f} K."
        found.fault("stuck", "bath", f"{text} Check the sensor that it controls by.")
    elif heating.is_whole:
        text = f"The bath was set {asked:.0f} K higher, and the fluid rose by {step:z.1f} K."
        found.fault("no_heating", "bath", f"{text} Its heater is dead, or its cut-out has tripped.")
    return {}


def _reference(seen: Observations, subject: Subject) -> str:
    """A bath that is set by hand has no reading. The sensor that answers first stands for it."""
    if "t_bath" in subject.channels:
        return "t_bath"
    warmed = [name for name in subject.temperatures if step_of(name, seen) >= LEAST_STEP]
    return min(warmed, key=lambda name: _half_time(name, seen), default="t_in")


def _half_time(name: str, seen: Observations) -> float:
    return seen.heating.time_to(name, seen.level.mean(name, WINDOW), step_of(name, seen) / 2)


def _judge_air(shares: dict[str, float], found: Findings) -> None:
    if not shares.get("t_amb", 0) > FOLLOWS:
        return
    if idle := [name for name in PLACES if abs(shares.get(name, 1)) < FOLLOWS]:
        text = f"t_amb and {idle[0]} are swapped: t_amb follows the bath, and {idle[0]} does not."
        found.fault("swapped", f"t_amb {idle[0]}", text)
    else:
        text = "t_amb follows the bath. It touches the loop, or stands in the bath's warm air."
        found.fault("misplaced", "t_amb", text)


def _places(in_fluid: dict[str, float], seen: Observations) -> dict[str, str]:
    """Return, for each sensor that follows the bath, the one whose place it has."""
    places = {name: name for name in in_fluid}
    warmed = {name: warming(name, seen) / share for name, share in in_fluid.items()}
    is_lit = any(rise > WARMED for rise in warmed.values())
    if "t_in" in in_fluid:
        order = warmed if is_lit else {name: _half_time(name, seen) for name in in_fluid}
        first = min(order, key=lambda name: order[name])
        if order[first] < order["t_in"] - (WARMED if is_lit else SENSOR_LAG):
            places |= {first: "t_in", "t_in": first}
    named = {place: name for name, place in places.items()}
    if is_lit and {"t_out", "t_plate"} <= set(named):
        outlet, plate = named["t_out"], named["t_plate"]
        lit, ago = seen.lit, max(seen.lit.duration - EARLY, 0)
        early = {
            name: (lit.mean(name, ago=ago) - seen.dark.mean(name, EARLY)) / in_fluid[name]
            for name in (outlet, plate)
        }
        if early[outlet] > 1.3 * max(early[plate], 0) + WARMED / 4:
            places |= {outlet: "t_plate", plate: "t_out"}
    return places


def _judge_share(name: str, share: float, has_settled: bool, found: Findings) -> None:
    low, high = SHARES[name]
    shows = f"{name} shows {100 * share:z.0f} % of the bath's step"
    if share < -FOLLOWS:
        text = f"{name} falls as the bath rises. Its polarity is reversed."
        found.fault("reversed", name, text)
    elif share > high:
        found.fault("scale", name, f"{shows}, which is not possible. {_TYPE}")
    elif has_settled and share < FOLLOWS:
        text = f"{shows}. It is not in its pocket, or its channel reads another sensor."
        found.fault("misplaced", name, text)
    elif has_settled and share < low:
        text = f"{shows}, and {100 * low:.0f} % or more is usual. Is it deep in its pocket?"
        found.fault("scale", name, f"{text} {_TYPE}")


def _judge_rise(seen: Observations, subject: Subject, found: Findings) -> None:
    """The light warms the outlet alone, and a thermopile must agree."""
    if found.suspects("t_in", "t_out", "t_rise") or not seen.lit:
        return
    rise, over_bath = warming("t_rise", seen), warming("t_in", seen) - warming("t_bath", seen)
    if over_bath > WARMED + abs(rise) / 10:
        text = f"The light warmed t_in by {over_bath:.1f} K more than the bath."
        found.fault(
            "misplaced", "t_in", f"{text} It is downstream of the collector, or in the light."
        )
    elif "t_rise" in subject.channels and rise < -WARMED:
        text = f"t_rise fell by {-rise:.1f} K in the light. Its polarity is reversed."
        found.fault("reversed", "t_rise", text)
    elif {"t_rise", "t_out"} <= set(subject.channels):
        difference = warming("t_out", seen) - warming("t_in", seen)
        if abs(rise - difference) > ZERO + abs(difference) / 50:
            text = f"In the light t_rise gained {rise:.2f} K, and t_out − t_in {difference:.2f} K."
            found.fault("scale", "t_rise", f"{text} Check the thermopile's sensitivity.")


def _judge_cooling(seen: Observations, found: Findings) -> None:
    cooling = seen.cooling
    if not cooling.is_whole or found.suspects("bath"):
        return
    name = "t_bath" if "t_bath" in cooling.scans[0] else "t_in"
    start = cooling.scans[0][name]
    fall, asked = start - cooling.mean(name, last=1), start - cooling.setting
    overrun = seen.lit.mean(name, WINDOW / 2) - seen.heating.setting
    if found.suspects(name):
        return
    if fall < min(LEAST_STEP, asked / 2) or (name == "t_bath" and overrun > LEAST_STEP):
        found.fault(
            "no_cooling",
            "bath",
            f"The bath cools too little: it was set {asked:.0f} K lower, and fell by {fall:z.1f} K "
            f"in {cooling.duration / 60:.0f} min. Is its chiller or its cooling water on?",
        )
    elif (rate := _rate(cooling, name, start, -fall)) > 0:
        found.measure("cooling_rate", "Cooling rate of the bath", rate, "K/min")
        found.suggest("bath.cooling_rate", rate, "K/min")


def _rate(trace: Trace, name: str, start: float, change: float) -> float:
    """Return K/min, over the part of a change in which a bath works at full power."""
    seconds = trace.time_to(name, start, 0.6 * change) - trace.time_to(name, start, 0.1 * change)
    return 60 * 0.5 * abs(change) / seconds


def _judge_zero(
    seen: Observations, subject: Subject, shares: dict[str, float], found: Findings
) -> None:
    level = seen.level
    if not level.is_whole or found.suspects("t_in"):
        return
    inlet = level.mean("t_in", WINDOW)
    over_air = inlet - level.mean("t_amb", WINDOW)
    offsets, strays = {}, []
    for name in ("t_bath", "t_plate", "t_out", "t_rise"):
        if name not in subject.channels or found.suspects(name):
            continue
        offsets[name] = level.mean(name, WINDOW) - inlet * (name != "t_rise")
        doubt = abs(level.drift(name, WINDOW))
        if name != "t_bath":  # the collector loses heat to air that is not quite as warm
            lost = _lost_share("t_out" if name == "t_rise" else name, seen, shares)
            offsets[name] += 0 if found.suspects("t_amb") else lost * over_air
            doubt += lost * (AIR_DOUBT + abs(over_air) * (found.suspects("t_amb") or not shares))
        against = "" if name == "t_rise" else " against t_in"
        found.measure(f"{name}_zero", f"Zero of {name}{against}", offsets[name], "K")
        is_of_rise = name in ("t_out", "t_rise")
        if abs(offsets[name]) > (ZERO if is_of_rise else APART) + doubt:
            strays.append(name)
    for name in strays:
        if not found.suspects("t_in"):
            _blame_zero(name, offsets, found)


def _lost_share(name: str, seen: Observations, shares: dict[str, float]) -> float:
    """Of the inlet's excess over the air. With no step of the bath, a glazed collector's."""
    if not (shares and seen.heating.is_whole):
        return 0.1
    return max(1 - step_of(name, seen) / step_of("t_in", seen), 0.0)


def _blame_zero(name: str, offsets: dict[str, float], found: Findings) -> None:
    """If the other sensors side with this one, it is the inlet's that is wrong."""
    offset, others = offsets[name], [value for other, value in offsets.items() if other != name]
    pair = [name.replace("t_bath", "bath"), "t_in"]
    if name == "t_rise":
        pair, text = [name], f"t_rise reads {offset:+.2f} K"
    else:
        text = f"{name} reads {offset:+.2f} K against t_in"
        if not others or abs(median(others) - offset) < abs(median(others)):
            pair.reverse()
    text += ", in the dark and with the fluid as warm as the air."
    found.fault("zero", " ".join(pair), f"{text} The fault is more likely in {pair[0]}. {_TYPE}")


def _measure_delays(seen: Observations, subject: Subject, found: Findings) -> None:
    bath, inlet, outlet = (_half_time(name, seen) for name in ("t_bath", "t_in", "t_out"))
    found.measure("inlet_delay", "Delay from the bath to t_in", inlet - bath, "s")
    label = "Delay from t_in to t_out, through both pipes and the collector"
    found.measure("transit_delay", label, outlet - inlet, "s")
    rate = _rate(seen.heating, "t_in", seen.level.mean("t_in", WINDOW), step_of("t_in", seen))
    found.measure("heating_rate", "Heating rate of the bath", rate, "K/min")
    found.suggest("bath.heating_rate", rate, "K/min")
    is_step = seen.lit.is_whole and not (subject.unshuttered_warm_up or seen.was_too_hot)
    if is_step and not subject.is_lit_by_hand and (rise := warming("t_out", seen)) > WARMED:
        start = seen.dark.mean("t_out", EARLY)
        # The outlet begins to rise as a parabola, whose foot these two points give.
        first, second = (seen.lit.time_to("t_out", start, share * rise) for share in (0.04, 0.16))
        label = "Dead time from the light to t_out: the outlet's pipe and sensor"
        dead_time = max(2 * first - second, 0)
        found.measure("outlet_delay", label, dead_time, "s")
        if not subject.equipment.air:  # a kilogram of any liquid is near enough a litre
            in_the_pipe = max(dead_time - USUAL_SENSOR, 0) * seen.lit.mean("mass_flow")
            found.suggest("lags.outlet_pipe", in_the_pipe, "L")


def _find_odd_one(seen: Observations, subject: Subject, found: Findings) -> None:
    """For a trip that came before the steps could tell: one sensor alone is out of bounds."""
    scan, (coldest, hottest) = seen.tripped_at or {}, subject.equipment.fluid_range
    names = [name for name in (*PLACES, "t_bath") if name in subject.channels]
    for name in () if seen.lit else names:
        others = [scan[other] for other in names if other != name and math.isfinite(scan[other])]
        is_odd = others and all(abs(scan[name] - other) > ODD for other in others)
        if is_odd and not coldest < scan[name] < hottest:
            text = f"{name} reads {scan[name]:.1f} °C, and the others {median(others):.1f} °C."
            found.fault("scale", name, f"{text} {_TYPE}")
