"""What must hold on every scan, whatever the procedure is doing."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from analysis.base.phrases import duration
from analysis.physics.heat import DARK
from procedures.bench import Equipment, Limit, Scan
from procedures.control.lamps import beam_irradiance
from rig.config.limits import Limits
from rig.live.station import State, Station
from rig.roles import Role

STAND_MARGIN = 0.5  # degrees beyond its limits
OPEN_CIRCUIT = 0.05  # of the most current that the lamps have drawn
FORGIVING = 0.5  # s that a timer loses in each sound one, so that a wavering fault still trips
JITTER = 0.4  # of the scan interval
MOST_RESTARTS, RESTARTS_WITHIN = 3, 3600.0  # of one role; s
LAMPLIGHT = 2 * DARK  # W/m², which no room gives
LIT, UNLIT = 0.4, 0.2  # of what lamps of fixed output should give
_COVERS = ("shade", "shutter")  # the heat that they let in is that of the sun or the lamps
_FLUID = ("t_in", "t_out", "t_bath")


class Condition(NamedTuple):
    cause: str  # names its timer
    is_amiss: bool | None  # None for want of a reading, which leaves the timer as it is
    allowed: float  # s
    text: str
    needs_heat: bool = True  # it is harmless while nothing gives heat


class Interlocks:
    def __init__(
        self, limits: Limits, equipment: Equipment, stations: Mapping[str, Station]
    ) -> None:
        self.expected_flow: float | None = None
        self._limits = limits
        self._equipment = equipment
        self._stations = stations
        self._hottest = dict.fromkeys(_FLUID, limits.fluid_temperature)
        self._watched = ["t_in", "t_out", "mass_flow"]
        if limits.plate_temperature is not None:
            self._hottest["t_plate"] = limits.plate_temperature
            self._watched.append("t_plate")
        place = equipment.outdoors
        self._travel = place.limits if place else {"stand": equipment.stand_limits}
        self._has_flowed = False
        self._last_time = 0.0
        self._most_current = dict.fromkeys(stations, 0.0)
        self._latest: Scan | None = None
        self._was_lit = False  # since lamps of fixed output were last uncovered
        self._restarts: dict[str, list[float]] = {
            name: [] for name, s in stations.items() if {s.role.name, name} & set(limits.restart)
        }
        self._timers: dict[str, float] = {}

    def trips(self, scan: Scan) -> list[str]:
        """Return the cause of each trip."""
        self._has_flowed |= scan["mass_flow"] >= self._equipment.least_flow
        self._latest = scan
        heating = self._heating(scan)
        return [
            *self._instruments(scan),
            *self._temperatures(scan, heating),
            *self._light_gone_out(scan),
            *self._beyond_limits(scan, heating),
            *self._timed(scan, heating),
        ]

    @property
    def sees_light(self) -> bool:
        return self._latest is not None and self._latest["irradiance"] >= LAMPLIGHT

    def objections(self, role: Role) -> list[str]:
        """Return each limit that forbids it to start, so that it is not on for even one scan."""
        cases = ("always", "heat", *["light"] * (role.loop == "irradiance"))
        limits = [
            limit for limit in self._equipment.limits if role.gives_heat and limit.when in cases
        ]
        return [text for limit in limits if self._latest and (text := limit.breach(self._latest))]

    def has_flow(self, scan: Scan) -> bool:
        """A flow that cannot be read is hoped for."""
        enough = (1 - self._limits.flow_deviation) * (self.expected_flow or 0)
        return not scan["mass_flow"] < max(enough, self._equipment.least_flow)

    def restarts(self, scan: Scan) -> Iterator[Station]:
        """Yield what may come back unasked, once all that it depends on runs."""
        for role, times in self._restarts.items():
            if not ((station := self._stations.get(role)) and station.found_off):
                continue
            others = [
                s
                for s in self._stations.values()
                if s.role.name in station.role.needs and not s.role.bank
            ]
            is_ready = all(other.is_running or other.demand is None for other in others)
            flows = not station.role.gives_heat or scan["mass_flow"] >= self._equipment.least_flow
            if station.demand is None or (is_ready and flows):
                times.append(scan["time"])
                yield station

    def _may_restart(self, role: str, now: float) -> bool:
        recent = [time for time in self._restarts.get(role, ()) if now - time < RESTARTS_WITHIN]
        return role in self._restarts and len(recent) < MOST_RESTARTS

    def _instruments(self, scan: Scan) -> Iterator[str]:
        found_off = []
        for role, station in self._stations.items():
            if station.faults:
                yield f"{role} fault: {', '.join(station.faults)}"
            elif station.found_off and not self._may_restart(role, scan["time"]):
                found_off.append(role)
        if found_off:
            roles = ", the ".join(found_off)
            yield f"a person, a protection or a power cut switched off the {roles}"
        for axis, (low, high) in self._travel.items():
            angle = scan.get(f"{axis}_angle", math.nan)
            driven = axis in self._stations and self._stations[axis].demand is not None
            if driven and (angle < low - STAND_MARGIN or angle > high + STAND_MARGIN):
                yield f"the {axis} is at {angle:.1f}°, outside its limits of {low:g}° to {high:g}°"

    def _temperatures(self, scan: Scan, heating: str) -> Iterator[str]:
        equipment = self._equipment
        coldest, hottest = equipment.fluid_range
        for name, limit in self._hottest.items():
            value = scan.get(name, math.nan)
            is_at = f"{name} is {value:.1f} °C"
            # With light and heat off, cooling is the best that can happen, and must go on.
            if heating and value > limit:
                yield f"over-temperature: {is_at}, over its limit of {limit:g} °C"
            elif heating and name in _FLUID and value > hottest:
                yield f"boiling: {is_at}, and the fluid boils at {equipment.boiling_point:.1f} °C"
            elif name in _FLUID and value < coldest:
                yield f"freezing: {is_at}, and the fluid freezes at {equipment.freezing_point:g} °C"

    def _light_gone_out(self, scan: Scan) -> Iterator[str]:
        """A contactor shows only its coil. What opened its circuit may close it again."""
        if (lamps := self._equipment.fixed_lamps) is None:
            return
        share = beam_irradiance(scan) / lamps.irradiance
        is_ordered = all(s.demand for s in self._stations.values() if s.role.loop == "irradiance")
        is_open = scan["lamps_on"] == scan.get("shutter_open", 1) == 1
        self._was_lit = is_ordered and is_open and (self._was_lit or share >= LIT)
        if self._was_lit and share < UNLIT:
            yield "the light has gone out, or the pyranometer is covered"

    def _beyond_limits(self, scan: Scan, heating: str) -> Iterator[str]:
        for limit in self._equipment.limits:
            if not limit.delay and self._applies(limit, scan, heating) and limit.breach(scan):
                yield limit.breach(scan)

    def _applies(self, limit: Limit, scan: Scan, heating: str) -> bool:
        if limit.when == "light":
            return heating == "sun" or self._lamps_may_be_on(scan)
        return limit.when == "always" or bool(heating)

    def _timed(self, scan: Scan, heating: str) -> Iterator[str]:
        """A timer starts while there is heat, and then runs for as long as its cause."""
        passed, self._last_time = scan["time"] - self._last_time, scan["time"]
        timers, interval = self._timers, self._equipment.scan_interval
        for cause, is_amiss, allowed, text, needs_heat in self._conditions(scan, heating):
            matters = bool(heating) or not needs_heat
            if cause not in timers:
                timers |= {cause: 0.0} if is_amiss and matters else {}
            elif is_amiss:
                timers[cause] += passed
                if matters and timers[cause] >= allowed - JITTER * interval:
                    yield f"{text} for {duration(timers[cause])}"
            elif is_amiss is not None:
                timers[cause] -= FORGIVING * passed if matters else math.inf
                if timers[cause] < -(FORGIVING + JITTER) * interval:
                    del timers[cause]

    def _conditions(self, scan: Scan, heating: str) -> Iterator[Condition]:
        yield from self._flow(scan["mass_flow"], heating)
        yield from self._readings(scan)
        yield from self._actuators(scan)
        yield from self._limited(scan, heating)
        if lamps := self._equipment.fixed_lamps:
            should_be_dark = scan["lamps_on"] == 0 or scan.get("shutter_open") == 0
            is_lit = should_be_dark and scan["irradiance"] > UNLIT * lamps.irradiance
            text = (
                "the pyranometer has seen light, though the lamps are off or the shutter is shut,"
            )
            yield Condition("stray light", is_lit, self._limits.lost_for, text, needs_heat=False)

    def _limited(self, scan: Scan, heating: str) -> Iterator[Condition]:
        for limit in self._equipment.limits:
            name, applies = limit.channel, self._applies(limit, scan, heating)
            is_lost, breach = math.isnan(scan[name]), limit.breach(scan)
            text = f"the monitored channel {name} is lost"
            yield Condition(
                f"{name} unseen", applies and is_lost, self._limits.lost_for, text, False
            )
            is_amiss = None if is_lost else applies and bool(breach)
            if limit.delay:
                yield Condition(f"{name} beyond", is_amiss, limit.delay, f"{breach},", False)

    def _flow(self, flow: float, heating: str) -> Iterator[Condition]:
        limits, expected = self._limits, self.expected_flow or math.nan
        is_read = not math.isnan(flow)
        is_low = flow < self._equipment.least_flow
        text = f"no flow with the {heating} on"
        yield Condition("no flow", is_low if is_read else None, limits.no_flow_for, text)
        is_far = abs(flow / expected - 1) > limits.flow_deviation
        text = f"a flow of {flow:.3g} kg/s, far from its target of {expected:.3g} kg/s,"
        yield Condition("flow off target", is_far if is_read else None, limits.off_target_for, text)

    def _readings(self, scan: Scan) -> Iterator[Condition]:
        limits = self._limits
        for name in self._watched:
            text = f"the safety sensor {name} is lost"
            yield Condition(f"{name} lost", math.isnan(scan[name]), limits.lost_for, text)
        for name in ("irradiance", "t_amb", *["wind"] * bool(self._equipment.fan_frequency)):
            text = f"no reading of {name}"
            yield Condition(f"{name} lost", math.isnan(scan[name]), limits.blind_for, text)
        for name, role in ((n, s.role) for n, s in self._stations.items() if s.role.safe):
            allowed = limits.lost_for if role.gives_heat else limits.blind_for
            text = f"no reading from the {name}"
            yield Condition(f"{name} lost", math.isnan(scan[role.channel]), allowed, text)

    def _actuators(self, scan: Scan) -> Iterator[Condition]:
        limits = self._limits
        for role, station in self._stations.items():
            if not station.role.safe or station.role.moves:
                continue
            is_on = station.shows_on and not station.is_running_down
            is_read = not math.isnan(scan.get(station.role.channel, 0))
            disobeys = station.managed and station.demand is None and (is_on if is_read else None)
            is_lamps = station.role.name == "lamps"
            allowed = limits.no_flow_for if is_lamps else limits.lost_for
            text = f"the {role} {'are' if role == 'lamps' else 'is'} still on, though switched off,"
            yield Condition(f"{role} on", disobeys, allowed, text, needs_heat=False)
            is_starting = station.state is State.STARTING and station.connected
            text = f"the {role} did not start, though switched on,"
            yield Condition(f"{role} off", is_starting, limits.lost_for, text, needs_heat=False)
            if is_lamps:  # a contactor or a fuse beyond the supply
                drawn = scan.get(station.role.channel_for("lamp_current"), math.nan)
                most = self._most_current[role] = max(self._most_current[role], drawn)
                is_open = station.shows_on and drawn < OPEN_CIRCUIT * most
                text = f"the {role} have drawn no current"
                yield Condition(f"{role} open", is_open and station.is_running, 0, text)

    def _heating(self, scan: Scan) -> str:
        """Name what gives heat, or may: the lamps, the sun, the bath, or nothing."""
        # A collector that already stands in the sun must be given time to get its flow.
        if self._equipment.outdoors and self._has_flowed and not scan["irradiance"] < DARK:
            return "sun"
        if self._lamps_may_be_on(scan):
            return "lamps"
        sources = (s for s in self._stations.values() if s.role.gives_heat and _may_be_on(s))
        return next((source.name for source in sources if source.name not in _COVERS), "")

    def _lamps_may_be_on(self, scan: Scan) -> bool:
        if "lamps" in self._equipment.manual:
            return scan["lamps_on"] != 0 or self.sees_light
        return any(s.role.name == "lamps" and _may_be_on(s) for s in self._stations.values())


def _may_be_on(station: Station) -> bool:
    return not (station.is_off or (station.found_off and not station.shows_on))
