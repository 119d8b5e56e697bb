"""What each instrument is left at when a run ends, in the order in which it is put there."""

from collections.abc import Callable, Collection, Iterator, Mapping

from procedures.bench import AirLoop, Outdoors, table_name
from rig.live.clock import Clock
from rig.live.poller import Poller
from rig.live.securing import hold_mount, secure_once
from rig.live.station import Station
from rig.roles import ROLES, Safe

COOLING = 20.0  # °C, for a bath whose collector cannot be covered
KEEP_TRYING = 30.0  # s, to switch off what does not answer; then the guardian takes over
STOW_WITHIN, LONGEST_PAUSE = 300.0, 16.0  # s
LAMPS_BY_HAND = (
    "The lamps are switched by hand: no interlock or stop of heliorig switches them off."
)
Demands = dict[Station, float | None]  # None is off


class SafeState:
    """The pump is left running. Where the light cannot be ended, as in the sun, the bath cools.

    A duct heater is always off: nothing would watch over its flow of air.
    """

    def __init__(
        self,
        outdoors: Outdoors | None,
        stations: Mapping[str, Station],
        manual: Collection[str] = (),
        air: AirLoop | None = None,
    ) -> None:
        self.has_flow = True  # as far as is known
        self._manual = manual
        self._air = air
        self._outdoors = outdoors
        self._stations = stations
        self.is_covered = False  # a person has covered the collector, or switched the lamps off

    @property
    def is_in_the_light(self) -> bool:
        """Or may be, and heliorig has nothing with which to end that."""
        is_lit = self._outdoors is not None or "lamps" in self._manual
        return is_lit and not (self.is_covered or self._stations.keys() & {"shade", "shutter"})

    @property
    def needs_flow(self) -> bool:
        """A duct heater that is worked by hand may still be on."""
        return self.is_in_the_light or bool(self._air and "bath" in self._manual)

    @property
    def left_to_a_person(self) -> str:
        return LAMPS_BY_HAND if "lamps" in self._manual and not self.is_covered else ""

    @property
    def demands(self) -> Demands:
        values = dict(self._outdoors.stow if self._outdoors else {})
        values |= {"bath": COOLING} if self.is_in_the_light and self._flows else {}
        stations = sorted(self._stations.values(), key=lambda station: station.role.safe_order)
        return {s: values.get(s.name) for s in stations if s.role.safe not in (None, Safe.RUNNING)}

    @property
    def left_running(self) -> list[Station]:
        return [s for s in self._stations.values() if s.role.safe is Safe.RUNNING]

    @property
    def pump(self) -> Station | None:
        """Or the blower."""
        return next((s for s in self._stations.values() if s.role.name == "pump"), None)

    def run_on(self, clock: Clock, while_waiting: Callable[[], None]) -> None:
        """Wait for a blower to cool a heater that is off, and may have been on until now."""
        if self._air and self.pump and self.pump.shows_on:
            cooled = clock.now() + self._air.run_on
            while not clock.approach(cooled):
                while_waiting()

    @property
    def without_moving(self) -> Demands:
        return {s: value for s, value in self.demands.items() if s.role.safe is not Safe.STOWED}

    def respect_stops(self) -> bool:
        """Keep the mount still if a person or a protection has stopped anything. Say whether."""
        for station in self._stations.values():
            if station.role.safe and station.was_stopped:
                hold_mount(self._stations.values(), station)
                return True
        return False

    def description(self) -> str:
        """Say how the rig is left; nothing, if light or heat have not obeyed."""
        return "" if not_secure(self.without_moving) else " ".join(self._sentences())

    def _sentences(self) -> Iterator[str]:
        pump_name, bath_name = (table_name(role, self._air) for role in ("pump", "bath"))
        pump = f"the {pump_name} {'has stopped' if self._has_stopped() else 'is left as it was'}"
        bath = self._stations.get("bath")
        cover = "shade" if self._outdoors else "shutter" if self.left_to_a_person else ""
        remedy = "cover the collector" if self._outdoors else "switch the lamps off"
        if not self.is_in_the_light and "bath" in self._manual:
            light = f"The {cover} is shut" if cover else "The lamps are off"
            yield f"{light}; {pump}. Switch the {bath_name} off by hand."
        elif not self.is_in_the_light:
            light = f"The {cover} is shut and the heat is" if cover else "Lamps and heat are"
            yield f"{light} off; {pump}."
        elif self._air and self._flows:
            heater = "Switch the heater off by hand. " * ("bath" in self._manual)
            when = "now, since the cooler is off" if self._air.cools else "before you stop it"
            yield f"{heater}The blower runs on: {remedy} {when}."
        elif not self._flows or (bath and bath.is_off):
            lacking = "The bath is off" if self._flows else "There is no flow"
            remedy = "cover it" if self._outdoors else remedy
            yield f"{lacking}, so nothing cools the collector: {remedy} now."
            yield from ["Switch the heater off by hand."] * bool(
                self._air and "bath" in self._manual
            )
        elif bath is None:
            yield f"The pump runs on. Set the bath to cool, and {remedy}, by hand."
        else:
            yield (
                f"The pump runs on, with the bath at {COOLING:.0f} °C: {remedy} before "
                "you stop them."
            )
        if self._outdoors and self._outdoors.stow and not not_secure(self.demands):
            yield "The mount is stowed."
        yield from (
            f"Make the {n} safe by hand." for n in sorted(self._manual) if not ROLES[n].loop
        )

    @property
    def _flows(self) -> bool:
        return self.has_flow and not self._has_stopped()

    def _has_stopped(self) -> bool:
        return bool(self.pump and self.pump.was_stopped)


def bring_about(
    demands: Demands, poller: Poller, clock: Clock, while_waiting: Callable[[], None]
) -> list[Station]:
    """Keep trying for a while, whatever becomes of the others. Return those that may yet obey."""
    stowing = any(station.role.safe is Safe.STOWED for station in demands)
    give_up, pause = clock.now() + (STOW_WITHIN if stowing else KEEP_TRYING), 1.0
    while left := _that_matter(secure_once(demands, poller.complete)):
        if any(station.is_running_down for station in left):
            give_up = clock.now() + KEEP_TRYING
        if clock.now() >= give_up:
            break
        retry, pause = clock.now() + pause, min(2 * pause, LONGEST_PAUSE)
        while not clock.approach(retry):
            while_waiting()
    return left


def not_secure(demands: Demands) -> list[str]:
    """Name each, and say why."""
    return [f"{s.name} ({s.hindrance})" for s in _that_matter(list(demands)) if not s.is_secure]


def _that_matter(stations: list[Station]) -> list[Station]:
    return [station for station in stations if station.role.safe is not Safe.HALTED]
