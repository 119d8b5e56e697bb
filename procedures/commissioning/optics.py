"""What light shows of the lamps, the pyranometer and the stand, and by its heat of the flow."""

import math

import numpy as np

from analysis.physics.heat import DARK
from procedures.commissioning.dialogue import Answer
from procedures.commissioning.findings import Findings
from procedures.commissioning.flow import LEAST_AVERAGING
from procedures.commissioning.observations import Observations, Subject, Trace
from procedures.commissioning.temperatures import WARMED, WINDOW, warming
from procedures.control.lamps import EXPONENT

ROUGHLY = 1.3  # times, between the pyranometer and what the rig file says of the lamps
NOTABLY = 0.15  # share; less than that, and yet worth a word
BRIGHTEST_SKY, LEAST_SUN = 1500.0, 400.0  # W/m²
CLOUDED = 0.25  # share by which the sun may change while its heat is judged
STEEPEST = 45.0  # degrees of incidence at which the heat is still judged
EFFICIENCY = 0.32, 0.97  # with the inlet as warm as the air: from sparse tubes to a bare absorber
UNKNOWN_FLUID = 1.15  # a litre of water holds this much more heat than one of antifreeze
GALLON = 3.785  # L
ARRIVED = 0.1  # degrees
OFF_NORMAL = 3.0  # degrees
COSINE_MISS = 0.22  # of the fall in irradiance that a turn should bring


def judge_axes(seen: Observations, found: Findings) -> None:
    for axis, move in seen.moves.items():
        angle = move.mean(f"{axis}_angle", last=1)
        if move.is_whole and not abs(angle - move.setting) <= ARRIVED:
            text = f"The {axis} was sent to {move.setting:.1f}°, and stays at {angle:z.1f}°."
            found.fault("stuck", axis, f"{text} Look for a brake, a limit switch or a jam.")


def judge_light(seen: Observations, subject: Subject, found: Findings) -> None:
    outdoors = subject.equipment.outdoors
    dark = (seen.dark or seen.at_rest).mean("irradiance", WINDOW)
    if not outdoors:
        found.measure("irradiance_zero", "Zero of the pyranometer", dark, "W/m²")
    if (scan := seen.tripped_at) and scan.get("shutter_open") == 0 and scan["irradiance"] >= DARK:
        text = f"The pyranometer reads {scan['irradiance']:.0f} W/m² with the shutter shut."
        hint = (
            "The shutter is stuck or wired the wrong way, or the pyranometer is between it and the "
            "lamps."
        )
        return found.fault("light_stays", "shutter", f"{text} {hint}")
    if not outdoors and abs(dark) >= DARK:
        text = f"The pyranometer reads {dark:.0f} W/m² with the light off."
        hint = "Check its zero and its channel, and look for daylight, or light that stays on."
        return found.fault("zero", "pyranometer", f"{text} {hint}")
    if not seen.lit.is_whole:
        return None
    irradiance = seen.lit.mean("irradiance", WINDOW / 2) - (0 if outdoors else dark)
    is_warmed = any(abs(warming(name, seen)) > WARMED for name in ("t_rise", "t_plate"))
    if not irradiance >= DARK:
        return _explain_dark(irradiance, is_warmed, subject, found)
    (_judge_sun if outdoors else _judge_lamps)(irradiance, seen, subject, found)
    if len(seen.turned) == 2 and not found.suspects("stand"):
        _judge_turns(seen, subject, found)
    return _judge_heat(irradiance, seen, subject, found)


def _explain_dark(irradiance: float, is_warmed: bool, subject: Subject, found: Findings) -> None:
    equipment = subject.equipment
    if math.isnan(irradiance):
        text = "In the light the pyranometer gives no reading, or one that cannot be real."
        hint = "Check its polarity, and the unit of its sensitivity."
        found.fault("irradiance_scale", "pyranometer", f"{text} {hint}")
    elif is_warmed:
        text = f"The light warms the collector, but the pyranometer reads {irradiance:z.0f} W/m²."
        hint = "It is covered, out of the beam or dead, or its sensitivity has a wrong unit."
        found.fault("covered", "pyranometer", f"{text} {hint}")
    elif equipment.outdoors:
        found.unchecked.append("The pyranometer and the heat balance: there was no sun.")
    else:
        text = "Neither the pyranometer nor the collector gets any light."
        hint = (
            "Check the lamps and their fuses, and look for a shutter or anything else in the beam."
        )
        found.fault("no_light", "lamps" + " shutter" * equipment.has_shutter, f"{text} {hint}")


def _judge_sun(irradiance: float, seen: Observations, subject: Subject, found: Findings) -> None:
    found.measure("irradiance", "Irradiance", irradiance, "W/m²")
    if irradiance > BRIGHTEST_SKY:
        text = f"The pyranometer reads {irradiance:.0f} W/m², which is more than the sun can give."
        found.fault("irradiance_scale", "pyranometer", f"{text} Check its sensitivity.")


def _judge_lamps(irradiance: float, seen: Observations, subject: Subject, found: Findings) -> None:
    equipment, lit, dimmed = subject.equipment, seen.lit, seen.dimmed
    found.measure("irradiance", "Irradiance", irradiance, "W/m²")
    if seen.dark_again.is_whole and seen.dark_again.mean("irradiance", last=1) > irradiance / 4:
        text = "The light was switched off, and the pyranometer still reads it."
        found.fault("light_stays", "lamps pyranometer", f"{text} Look at the lamps now.")
    if not (incidence := _incidence(lit, subject)) <= STEEPEST:
        found.unchecked.append("The pyranometer's sensitivity: the stand did not face the light.")
        return
    share = 1.0 if equipment.fixed_lamps else lit.setting / equipment.lamp_voltage
    key = "irradiance" if equipment.fixed_lamps else "max_irradiance"
    beam = irradiance / math.cos(math.radians(incidence))
    if not 1 / ROUGHLY < beam / (expected := equipment.lamp_irradiance * share**EXPONENT) < ROUGHLY:
        found.fault(
            "irradiance_scale",
            "pyranometer lamps",
            f"The pyranometer reads {beam:.0f} W/m² where lamps.{key} states about {expected:.0f} "
            "W/m². Check its sensitivity, and that nothing shades it. If it is right, lamps are "
            f"out, or lamps.{key} is wrong.",
        )
        return
    if abs(beam / expected - 1) > NOTABLY:
        found.unchecked.append(
            f"The pyranometer's sensitivity: it reads {100 * beam / expected:.0f} % of what "
            f"lamps.{key} states. Only a second pyranometer can tell which is right."
        )
    exponent = EXPONENT
    if dimmed.is_whole and (lower := dimmed.settled("irradiance")) > 0:
        upper = lit.mean("irradiance", WINDOW / 4)
        gain = (upper - lower) / (lit.setting - dimmed.setting)
        found.measure("lamp_gain", "Gain of the irradiance loop", gain, "W/m² per V")
        exponent = math.log(upper / lower) / math.log(lit.setting / dimmed.setting)
        if exponent < 1:
            text = f"The irradiance hardly follows the voltage: only {gain:z.2g} W/m² per V."
            hint = "Is the supply at its current limit?"
            found.fault("no_dimming", "lamps", f"{text} {hint}")
            return
    found.suggest(f"lamps.{key}", beam / share**exponent, "W/m^2")
    if not dimmed.is_whole:
        return
    response = lit.time_to("irradiance", 0, 0.9 * irradiance)
    found.measure(
        "irradiance_response", "Response time of the irradiance (90 % of a step)", response, "s"
    )
    found.suggest("loops.irradiance.averaging", max(round(response / 2), LEAST_AVERAGING), "s")


def _incidence(lit: Trace, subject: Subject) -> float:
    is_fixed = not (subject.equipment.stand or subject.equipment.outdoors)
    return 0.0 if is_fixed else lit.mean("incidence", WINDOW / 2)


def _judge_turns(seen: Observations, subject: Subject, found: Findings) -> None:
    """The irradiance goes as 1 − r + r·cos(turn − error). Three angles give r and the error."""
    stand, traces = subject.equipment.stand, [seen.lit, *seen.turned]
    assert stand is not None
    angles = np.array([trace.mean("stand_angle", last=1) for trace in traces])
    readings = [seen.lit.mean("irradiance", WINDOW / 4)]
    readings += [trace.settled("irradiance") for trace in seen.turned]
    if not (seen.turned[-1].is_whole and np.isfinite([*angles, *readings]).all()):
        return
    turns = np.radians(angles - stand.normal_at)
    terms = np.column_stack([np.ones(3), np.cos(turns), np.sin(turns)])
    constant, ahead, aside = np.linalg.solve(terms, readings)
    swing, error = math.hypot(ahead, aside), math.degrees(math.atan2(aside, ahead))
    expected = 1 - math.cos(math.radians(float(stand.incidence(np.array(stand.normal_at + 90)))))
    share = swing / (constant + swing) / expected
    if share < 0.3 or ahead < 0:
        text = "The irradiance does not fall as the stand turns. The pyranometer must turn with"
        hint = "the collector. If it does, check the stand's coupling and its scale."
        found.fault("not_turning", "stand pyranometer", f"{text} {hint}")
    elif abs(share - 1) > COSINE_MISS:
        text = f"As the stand turns, the irradiance falls by {100 * share:.0f} % of what it should."
        hint = "Check the stand's axis, tilt and scale in the rig file, and that the beam is even."
        found.fault("stand_geometry", "stand", f"{text} {hint}")
    else:
        normal_at = stand.normal_at + error
        found.measure("normal_at", "The pyranometer faces the light at", normal_at, "°")
        if abs(error) > OFF_NORMAL:
            text = f"The light is brightest with the stand at {normal_at:z.1f}°, and normal_at is"
            hint = f"{stand.normal_at:g}°. Correct it, or the pyranometer's mounting."
            found.fault("stand_zero", "stand", f"{text} {hint}")
            found.suggest("stand.normal_at", normal_at, "deg")


def _judge_heat(irradiance: float, seen: Observations, subject: Subject, found: Findings) -> None:
    """Over its loss in the dark, a collector gains FR(τα) of the light, whatever the zeros."""
    if found.suspects("t_in", "t_out", "t_rise", "pyranometer", "flowmeter"):
        found.unchecked.append("The heat balance: one of its sensors is at fault.")
        return
    lately = seen.lit["irradiance"][seen.lit.elapsed > seen.lit.duration - 2 * WINDOW]
    is_steady = np.nanmax(lately) - np.nanmin(lately) < CLOUDED * irradiance
    is_weak = subject.equipment.outdoors and not (irradiance >= LEAST_SUN and is_steady)
    if is_weak or not _incidence(seen.lit, subject) <= STEEPEST:
        found.unchecked.append("The heat balance: the light was too weak, unsteady or oblique.")
        return
    gained = warming("power", seen) / irradiance  # m²
    found.measure("optical_area", "Heat gained over irradiance, A·FR(τα)", gained, "m²")
    low, high = EFFICIENCY
    if seen.was_too_hot:
        found.unchecked.append(
            "The heat balance: the light was ended early, since the collector came near a limit "
            "or warmed too much. Is the flow really as large as it reads?"
        )
    elif not warming("t_rise", seen) > WARMED / 4:
        text = "The pyranometer reads light, but the outlet does not warm. Is the collector covered"
        hint = "or bypassed, or is the outlet sensor upstream of it?"
        found.fault("no_heat", "collector t_out", f"{text} {hint}")
    elif subject.area is not None:
        efficiency = gained / subject.area
        found.measure("efficiency", "FR(τα), roughly", efficiency)
        if not low <= efficiency <= high:
            text = f"The collector seems to gain {100 * efficiency:.0f} % of the light, and real"
            _blame_flow(f"{text} ones gain {100 * low:.0f} to {100 * high:.0f} %.", subject, found)
    else:
        found.areas = gained / (high * UNKNOWN_FLUID), gained / low
        if seen.answer_on("area") is Answer.NO:
            text = "The heat would suit a collector of {:.2g} to {:.2g} m², and this one is not."
            _blame_flow(text.format(*found.areas), subject, found)


def _blame_flow(seen: str, subject: Subject, found: Findings) -> None:
    """Indoors the lamps have vouched for the pyranometer."""
    others = ["pyranometer"] * bool(subject.equipment.outdoors)
    others += ["t_rise"] * ("t_out" not in subject.channels)
    found.fault(
        "heat_balance",
        " ".join(["flowmeter", *others]),
        f"{seen} Check the flowmeter's K-factor or range: one per gallon in place of per litre is "
        f"wrong by {GALLON:.1f} times. Then check the collector's area and the fluid"
        + "".join(f", and the sensitivity of {name}" for name in others)
        + ".",
    )
