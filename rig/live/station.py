"""One instrument under watch: kept connected, and kept at what is demanded of it."""

import math
from collections import deque
from collections.abc import Callable
from enum import Enum, auto
from typing import TypeVar, cast

from drivers.errors import BadReplyError, InstrumentError, RefusedError
from drivers.readings import Quality, Reading, Sample
from drivers.roles import Actuator, Forgetful, Instrument
from rig.live.connection import Connection, Link

STRIKES = 3  # failed settings in a row, after which it counts as faulty
STOWED_WITHIN = 1.0  # degrees
_QUALITIES: dict[type, Quality] = {BadReplyError: Quality.MALFORMED, RefusedError: Quality.FAULT}

T = TypeVar("T")


class State(Enum):
    UNKNOWN = auto()  # as it was found, or on against orders
    OFF = auto()  # it has confirmed a stop
    IN_DOUBT = auto()  # a start went out, and no reply came back
    STARTING = auto()  # it took the start, and has not yet shown that it runs
    RUNNING = auto()


class Station:
    """No method raises. Only its link's thread calls them; others may set `demand` and look.

    What it finds switched off, it leaves off until `allow_restart`.
    """

    def __init__(
        self, connection: Connection, driver: Instrument, link: Link, identity: str | None = None
    ) -> None:
        self.connection = connection
        self.name, self.role = connection.name, connection.role
        self.identity = identity
        self.connected = False
        self.trouble = ""  # why it is not connected
        self.faults: tuple[str, ...] = ()  # kept once seen, since an instrument may tell only once
        self.news: deque[str] = deque()
        self.demand: float | None = None
        self.managed = False  # else it is only read
        self.state = State.UNKNOWN
        self.found_off = False  # by a person, a protection or a power cut
        self.shows_on = False  # in its last sample
        self.is_running_down = False  # it is slower at each sample
        self.is_secure = False
        self._driver = driver
        self._link = link
        self._quality = Quality.SILENT
        self._running: bool | None = None  # in its last sample since the last start
        self._output = math.nan  # its main reading
        self._sent: float | None = None
        self._strikes = 0
        self._failure = ""  # of the last command, if it failed

    @property
    def is_off(self) -> bool:
        return self.state is State.OFF and not self.shows_on

    @property
    def is_running(self) -> bool:
        return self.state is State.RUNNING and self.connected and not self.was_stopped

    @property
    def was_stopped(self) -> bool:
        """Something other than heliorig has stopped it."""
        return self.found_off or bool(self.faults)

    @property
    def can_confirm(self) -> bool:
        """Its samples show whether it is on."""
        return self._running is not None or not math.isnan(self._output + self.connection.off_below)

    @property
    def hindrance(self) -> str:
        stopped = ", ".join(self.faults) or "it was found switched off" * self.found_off
        unmet = "it is still on" if self.demand is None else "it has not reached its setting"
        return self.trouble or self._failure or stopped or unmet

    def connect(self) -> None:
        self._attempt(self._connect)

    def read(self) -> Sample:
        sample = self._look()
        if sample is None:
            return self.missing(self._quality)
        self.obey()
        readings = {self.connection.channel(name): one for name, one in sample.readings.items()}
        return Sample(readings, sample.faults, sample.running)

    def missing(self, quality: Quality | None = None) -> Sample:
        quality = quality or (Quality.LATE if self.connected else self._quality)
        names = map(self.connection.channel, self._driver.channels)
        return Sample(dict.fromkeys(names, Reading.bad(quality)))

    def inspect(self) -> None:
        """Bring what is known of it up to date, and send it nothing."""
        if not self.connected:
            self.connect()
        self._look()

    def obey(self) -> None:
        demand = self.demand
        if not self.managed:
            return
        if demand is None:
            if self._is_out_of_sight:  # a stop would hide that someone else was first
                self.inspect()
            # Even over a link that has failed: a command may arrive where no reply does.
            if not self.is_off and self.identity:
                self._command(self._stop)
        elif self.state in (State.UNKNOWN, State.OFF):
            # A start may clear a trip, so look for one first. It also proves the link.
            if self._look() and not self.was_stopped and self.demand is not None:
                self._command(lambda: self._start(demand))
        elif self.connected and not self.was_stopped and demand != self._sent:
            self._command(lambda: self._set(demand))

    def allow_restart(self) -> None:
        self.state, self.found_off = State.UNKNOWN, False

    def hold_off(self, reason: str) -> None:
        self.faults = self.faults or (reason,)

    def switch_off(self) -> None:
        """Switch off for certain, whatever it was last known to be, and read it back."""
        self.demand, self.managed, self.state, self.shows_on = None, True, State.UNKNOWN, False
        self.obey()
        if not self.is_off:
            self.connect()
            self.obey()
        if self.is_off or self._quality is Quality.FAULT:  # it answers, if only to refuse
            self.inspect()

    def secure(self, value: float | None) -> None:
        """Work towards its safe value, or off. Call it again until `is_secure`.

        A value only changes the setting of what runs, or of what heliorig itself switched off.
        """
        if value is not None:
            self.inspect()
        if value is None or self.is_held_off:
            self.switch_off()
            self.is_secure = self.is_off and (value is None or self.is_at(value))
            return
        if self.state is State.UNKNOWN and self._running is None and not self.role.moves:
            self.state = State.STARTING  # it cannot tell whether it runs, and so is only set
        self.demand, self.managed = value, True
        self.obey()
        self.is_secure = self._sent == value and self.is_at(value)

    @property
    def is_held_off(self) -> bool:
        """It is off, and not by an order of this process."""
        return self.was_stopped or (self.state is State.UNKNOWN and self._running is False)

    def is_at(self, value: float) -> bool:
        return not self.role.moves or abs(self._output - value) <= STOWED_WITHIN

    def refresh(self) -> None:
        if self.connected and isinstance(self._driver, Forgetful):
            self._attempt(self._driver.refresh)

    def close(self) -> None:
        self._link.close()

    @property
    def _is_out_of_sight(self) -> bool:
        return self.state is State.RUNNING and not self.connected

    def _connect(self) -> None:
        identity = self._driver.connect()
        self.connection.check_identity(identity)
        if self.identity not in (None, identity):
            raise BadReplyError(f"it was '{self.identity}', and now is '{identity}'")
        if self.trouble:
            self.news.append(f"{self.name} answers again.")
        self.identity, self.connected, self.trouble = identity, True, ""

    def _look(self) -> Sample | None:
        sample = self._attempt(self._driver.read) if self.connected else None
        if sample:
            self.faults = self.faults or sample.faults
            output = self.connection.output(sample)
            self.is_running_down = self.role.runs_down and output < self._output
            self._output = output
            self.shows_on = self.connection.shows_on(sample)
            self._running = self.connection.is_running(sample, self._sent or self.demand)
            self._compare()
        return sample

    def _compare(self) -> None:
        if self.state in (State.UNKNOWN, State.OFF):
            return
        if self._running is False and self.state is State.IN_DOUBT:
            self.hold_off(f"its start failed: {self._failure}")  # or someone has since undone it
        elif self._running is False:  # one that is starting is given time, but no second start
            self.found_off |= self.state is State.RUNNING
        elif self._running is None and self.state is State.IN_DOUBT:
            self.state = State.UNKNOWN  # only another start can settle it
        else:
            self.state = State.RUNNING
            if self._sent == self.demand:
                self._strikes = 0

    def _stop(self) -> None:
        self.found_off |= self.state is State.STARTING and self._running is False
        if not self._is_out_of_sight:
            self.state = State.UNKNOWN
        cast(Actuator, self._driver).stop()
        self.state, self._sent = State.OFF, None

    def _start(self, value: float) -> None:
        self.state, self._running = State.IN_DOUBT, None
        try:
            cast(Actuator, self._driver).start(value)
        except InstrumentError as error:
            if error.is_before_start or isinstance(error, RefusedError):
                self.state = State.UNKNOWN
            raise
        self.state, self._sent = State.STARTING, value

    def _set(self, value: float) -> None:
        cast(Actuator, self._driver).set(value)
        self._sent = value

    def _command(self, action: Callable[[], object]) -> None:
        """A setting that fails each time that the link is back is a fault, and no lost link."""
        is_setting = self.demand is not None
        self._failure = "" if self._attempt(lambda: action() or True) else self.trouble
        if self._failure and is_setting:
            self._strikes += 1
            if self._strikes >= STRIKES:
                self.hold_off(f"its settings fail: {self._failure}")

    def _attempt(self, action: Callable[[], T]) -> T | None:
        try:
            return action()
        except Exception as error:  # noqa: BLE001 - an outside driver's bug is one more failure
            known = isinstance(error, InstrumentError)
            cause = str(error) if known else f"its driver failed: {type(error).__name__}: {error}"
            if self.connected:
                self.news.append(f"{self.name} is lost: {cause}.")
            self.connected, self.trouble, self._sent = False, cause, None
            self._quality = _QUALITIES.get(type(error), Quality.SILENT)
            self._link.close()  # whatever is still on its way must not be taken for an answer
            return None
