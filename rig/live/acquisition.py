"""The bench: scans on a fixed schedule, records each, and stops safely when it must."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress

from analysis.data.record.schema import NOTICE
from analysis.data.record.writer import Recorder, RecordError
from drivers.readings import Quality, Reading
from procedures.bench import Equipment, Scan, StoppedError
from rig.config.rig_file import READ_WITHIN
from rig.live.clock import Clock
from rig.live.converter import Converter
from rig.live.interlocks import Interlocks
from rig.live.poller import Poller
from rig.live.record_sync import RecordSync
from rig.live.safe_state import SafeState, bring_about, not_secure
from rig.live.station import Station

LEAST_PATIENCE = 0.25  # s of real time, which a simulation that is sped up would undercut
CLOCK_JUMP = 2.0  # s


def patience(interval: float, speed: float) -> float:
    return (
        READ_WITHIN * interval
        if speed == 1
        else max(READ_WITHIN * interval / speed, LEAST_PATIENCE)
    )


class Acquisition:
    """Once it has stopped, for any cause, it stays stopped: a procedure cannot undo that."""

    def __init__(
        self,
        equipment: Equipment,
        poller: Poller,
        converter: Converter,
        interlocks: Interlocks,
        recorder: Recorder,
        clock: Clock,
        heartbeat: Callable[[], None],
    ) -> None:
        self.equipment = equipment
        self.cause: str | None = None  # of the stop, once one is asked for
        self.is_finished = False  # the one stop that is no failure
        self.still_on: list[str] | None = None  # once the safe state has been tried
        self.needs_guardian = False  # for what may yet obey
        self.lamps_need_a_person = False  # they are switched by hand, and may be on
        self.holds_mount = False  # since someone has stopped an actuator
        self.notices: list[str] = []
        self.unrecorded: str | None = None  # why the end is not on record
        self._poller = poller
        self._safe_state = SafeState(
            equipment.outdoors, poller.stations, equipment.manual, equipment.air
        )
        self._converter = converter
        self._interlocks = interlocks
        self._recorder = recorder
        self._record_sync = RecordSync(recorder)
        self._clock = clock
        self._heartbeat = poller.while_waiting = heartbeat
        self._hum_told = 0  # Hz
        self._declared: dict[str, Reading] = {}
        self._origin, self._tick = clock.now(), -1
        self._time_of_day_ahead = clock.utc() - clock.now()
        self._driving, self._stopping = threading.Lock(), threading.Lock()

    def scan(self) -> Scan:
        try:
            if not self._await_tick(lambda: self.cause is None):
                raise StoppedError(self.cause)
            scan = self._take_scan()
            self._safe_state.has_flow = self._interlocks.has_flow(scan)
            if trips := self._interlocks.trips(scan):
                raise StoppedError(f"Interlock: {'; '.join(trips)}.{self._troubles()}")
            self._restart(scan)
        except BaseException as error:
            self.request_stop(str(error) or type(error).__name__)
            self.make_safe()
            raise
        return scan

    def drive(self, role: str, value: float | None) -> None:
        with self._driving:
            if self.cause is not None:
                raise StoppedError(self.cause)
            for station in self._filling(role):
                demand = value and value * station.role.share
                if station.demand is None and demand is not None:
                    self._check_start(station)
                if not (station.managed and station.demand == demand):
                    station.demand, station.managed = demand, True
                    self._poller.command(station)

    def is_running(self, role: str) -> bool:
        return all(station.is_running for station in self._filling(role))

    def expect_flow(self, mass_flow: float | None) -> None:
        self._interlocks.expected_flow = mass_flow

    def announce(self, text: str) -> None:
        self._recorder.add_event(self._clock.now(), NOTICE, text)
        self.notices.append(text)

    def declare(self, channel: str, value: float) -> None:
        known = Reading(float(value))
        self._declared = {
            **self._declared,
            channel: Reading.bad(Quality.UNKNOWN) if math.isnan(value) else known,
        }

    def request_stop(self, cause: str) -> None:
        """Safe to call from a signal handler or any thread. The first cause stands."""
        self.cause = self.cause or cause

    def finish(self) -> None:
        if self.cause is None:
            self.is_finished, self.cause = True, "The test is finished."

    def make_safe(self) -> None:
        """Put each instrument in its safe state, in order, whatever becomes of the others."""
        self.finish()
        with self._stopping:
            if self.still_on is not None:
                return
            with self._driving:  # so that no order that is still waiting goes out
                for station in self._poller.stations.values():
                    station.managed = False
            self.holds_mount = self._safe_state.respect_stops()
            self.lamps_need_a_person = "lamps" in self.equipment.manual and (
                self._declared.get("lamps_on", Reading(0)).value != 0 or self._interlocks.sees_light
            )
            self._secure()
            self._record_end()

    def take_lamps_as_off(self) -> None:
        """A person has switched them off, so the bath need no longer cool the collector."""
        self.lamps_need_a_person = False
        self.declare("lamps_on", 0)
        for station in self._poller.stations.values():
            station.is_secure = False
        self._secure()
        with suppress(RecordError):
            self._recorder.add_event(self._clock.now(), "safe", self.state_left)

    def _secure(self) -> None:
        self._safe_state.is_covered = (
            "lamps" in self.equipment.manual and not self.lamps_need_a_person
        )
        demands = self._safe_state.demands
        left = bring_about(demands, self._poller, self._clock, self._heartbeat)
        by_hand = ["lamps (they are switched by hand)"] * self.lamps_need_a_person
        self.needs_guardian, self.still_on = bool(left), by_hand + not_secure(demands)

    @property
    def state_left(self) -> str:
        """How the rig is left once it has been made safe, where the user must be told."""
        is_news = not self.is_finished or self.unrecorded or self._safe_state.needs_flow
        return self._safe_state.description() if is_news else ""

    def stop_pump(self) -> bool:
        """For the end of a test, when the collector is cool and dark. Say whether all is off."""
        if self.still_on or self._safe_state.needs_flow:
            return False
        self._safe_state.run_on(self._clock, self._heartbeat)
        demands = dict.fromkeys(self._safe_state.left_running)
        bring_about(demands, self._poller, self._clock, self._heartbeat)
        self.still_on = not_secure(demands)
        return not self.still_on

    def watch(self, is_wanted: Callable[[], bool]) -> Iterator[Scan]:
        """Go on reading and recording a rig that has been made safe."""
        for station in self._poller.stations.values():
            station.managed = False
        while self._await_tick(is_wanted):
            yield self._take_scan()

    def _filling(self, role: str) -> list[Station]:
        return [s for s in self._poller.stations.values() if role in (s.name, s.role.name)]

    def _check_start(self, station: Station) -> None:
        if objections := self._interlocks.objections(station.role):
            self.request_stop(f"Interlock: {'; '.join(objections)}.")
            raise StoppedError(self.cause)

    def _restart(self, scan: Scan) -> None:
        with self._driving:
            for station in [] if self.cause else list(self._interlocks.restarts(scan)):
                self.announce(
                    f"The {station.name} was found off, and was started again, as limits.restart "
                    "allows."
                )
                station.allow_restart()
                self._poller.command(station)

    def _await_tick(self, is_wanted: Callable[[], bool]) -> bool:
        """Ticks count from the origin, so that lateness never adds up. Missed ones are lost."""
        interval = self.equipment.scan_interval
        due = math.ceil((self._clock.now() - self._origin) / interval - 0.25)
        self._tick = max(self._tick + 1, due)
        while is_wanted():
            self._heartbeat()
            self._record_sync.sync_if_due()
            self._poller.refresh()
            if self._clock.approach(self._origin + self._tick * interval):
                return True
        return False

    def _take_scan(self) -> Scan:
        time, utc = self._clock.now(), self._clock.utc()
        raw = self._poller.read(patience(self.equipment.scan_interval, self._clock.speed))
        by_hand_off = "pump" in self.equipment.manual and self._interlocks.expected_flow == 0
        readings, values = self._converter.convert({**raw, **self._declared}, utc, by_hand_off)
        self._recorder.add_scan(time, utc, readings)
        self._record_news()
        if (hum := self._converter.hum_frequency) != self._hum_told:
            self._hum_told = hum
            self._recorder.add_event(time, "instrument", self._converter.hum)
        if abs(jump := utc - time - self._time_of_day_ahead) > CLOCK_JUMP:
            self._recorder.add_event(time, "clock", f"The PC's clock jumped by {jump:+.0f} s.")
        self._time_of_day_ahead = utc - time
        return {"time": time, **values}

    def _record_news(self) -> None:
        for station in self._poller.stations.values():
            while station.news:
                self._recorder.add_event(self._clock.now(), "instrument", station.news.popleft())

    def _record_end(self) -> None:
        now, recorder = self._clock.now(), self._recorder
        try:
            self._record_news()
            for what in self.still_on or ():
                recorder.add_event(now, "alarm", f"Not made safe: {what}.")
            if self.state_left:
                recorder.add_event(now, "safe", self.state_left)
            if self.is_finished:
                recorder.add_event(now, "finished", "")
            else:
                recorder.add_event(now, "stopped", str(self.cause))
            recorder.sync()
        except RecordError as error:
            self.unrecorded = str(error)

    def _troubles(self) -> str:
        stations = self._poller.stations.values()
        return "".join(f" The {s.name}: {s.trouble}." for s in stations if s.trouble)
