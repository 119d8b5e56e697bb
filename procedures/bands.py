"""Finding out early that a rig cannot hold one of a profile's bands."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from itertools import chain

from analysis.base.arrays import Floats
from analysis.base.phrases import duration
from analysis.data.profile import Profile
from analysis.methods.steady_state.steadiness import Criterion, band_criteria
from procedures.bench import Bench, StoppedError

LOOK_EVERY = 60.0  # s
RECENT = 600.0  # s; a band that is broken within these is broken over any longer span
TELL_AFTER, STOP_AFTER = 10, 30  # looks
ROOM_TELL_AFTER = 25  # a room that swings may still hold the band in each of its calm spells
LATE_LOOKS = 15
MENDING = 0.8  # of an excursion, from the first half of the looks to the second
_HELD = {"t_in": "inlet temperature", "mass_flow": "flow", "irradiance": "irradiance"}
_IN_THE_ROOM = {"t_amb": "air temperature", "wind": "wind"}  # which may calm down by themselves


class BandWatch:
    """Follows each wait for a point, from the moment at which its targets are reached."""

    def __init__(self, profile: Profile, bench: Bench) -> None:
        limits = profile.steadiness
        bands = {n: band.model_copy(update={"before": 0.0}) for n, band in limits.bands.items()}
        recent = limits.model_copy(update={"period": min(RECENT, limits.span), "bands": bands})
        self._views = recent, limits  # for quick swings, and for slow ones
        self._profile, self._bench = profile.name, bench
        self._names = _HELD | _IN_THE_ROOM
        if bench.equipment.outdoors:  # where all else is weather
            self._names = {name: _HELD[name] for name in ("t_in", "mass_flow")}
        self._told: set[object] = set()  # channels, and keys of criteria
        self._broken: dict[tuple[int, str], list[Criterion]] = defaultdict(list)
        self._late: list[list[Criterion]] = []
        self._looked, self._arrived, self._is_first = -math.inf, math.inf, True

    def begin(self, is_first: bool) -> None:
        """A rig that has never held the bands is stopped; one that has may do so again."""
        self._arrived, self._is_first = math.inf, is_first
        self._broken.clear()
        self._late.clear()

    def is_due(self, now: float) -> bool:
        return now - self._looked >= LOOK_EVERY

    def look(self, rows: Mapping[str, Floats], is_on_target: bool, disturbed: float) -> None:
        """`disturbed` is when the engine itself last moved the conditions."""
        now = float(rows["time"][-1])
        if disturbed > self._arrived or now - self._looked > RECENT:
            self._arrived = math.inf
            self._broken.clear()
        self._looked = now
        if is_on_target:
            self._arrived = min(self._arrived, now)
        for view, limits in enumerate(self._views):
            if now - self._arrived >= limits.span:
                criteria = band_criteria(rows, limits, self._bench.equipment.scan_interval)
                for channel in sorted(criteria.keys() & self._names):
                    looks, criterion = self._broken[view, channel], criteria[channel]
                    looks[:] = [*looks, criterion] if criterion.observed > criterion.limit else []
                    self._judge(channel, looks, now - self._arrived)

    def look_late(self, unmet: Iterable[Criterion], held_for: float) -> None:
        """For a point that is overdue. Its criteria may each be met at times, and never at once."""
        self._late.append(list(unmet))
        if len(self._late) == LATE_LOOKS and (failures := list(chain(*self._late))):
            ((key, times),) = Counter(criterion.key for criterion in failures).most_common(1)
            last = next(criterion for criterion in reversed(failures) if criterion.key == key)
            self._tell(
                key,
                f"There is still no point after {duration(held_for)}. In {times} of the last "
                f"{LATE_LOOKS} minutes, the run was waiting for {last}. Does the temperature of "
                "the bath or the room fluctuate?",
            )

    def _tell(self, subject: object, text: str) -> None:
        if subject not in self._told:
            self._told.add(subject)
            self._bench.announce(text)

    def _judge(self, channel: str, looks: list[Criterion], seconds: float) -> None:
        enough = ROOM_TELL_AFTER if channel in _IN_THE_ROOM else TELL_AFTER
        if len(looks) < enough or _is_mending(looks[-TELL_AFTER:]):
            return
        best = min(looks, key=lambda look: look.observed)
        text = (
            f"The rig does not hold the {self._names[channel]} ({channel}) within the band of "
            f"{self._profile}: in {duration(seconds)} it has kept at best to "
            f"±{best.observed:.3g} {best.unit}, and the band is ±{best.limit:.3g} {best.unit}."
        )
        if self._is_first and channel in _HELD and len(looks) >= STOP_AFTER:
            raise StoppedError(
                f"{text} Make it steadier, or widen the band in a profile of your own."
            )
        self._tell(channel, text)


def _is_mending(looks: list[Criterion]) -> bool:
    excursions = [look.observed for look in looks]
    half = len(excursions) // 2
    return min(excursions[half:]) < MENDING * min(excursions[:half])
