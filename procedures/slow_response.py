"""When the sun allows a point on a collector that answers it only after many minutes."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from analysis.base.arrays import Floats
from analysis.base.phrases import duration
from analysis.methods.steady_state.steadiness import in_last
from procedures.bench import Scan, Targets
from procedures.sunlight import facing_the_sun

SETTLED_AFTER = 5  # time constants
MOST_STORED = 0.003  # of a point's heat
_SUN_PACE = 15 / 3600  # degrees a second
_LAG = 120.0  # s, against which a change is seen
_CLOUD, _NEW_INLET = 0.03, 0.5  # of the light; K


class SlowResponse:
    """The profile's bands would let per cents of the heat go into storage.

    On a fixed mount some always does, and a pair of points about noon cancels it. There it is
    enough that no cloud has passed of late, and that the inlet has stayed.
    """

    def __init__(self, time_constant: float, period: float, tracks: bool) -> None:
        self._time_constant, self._period, self._tracks = time_constant, period, tracks
        self._lately = np.zeros(2)  # the sun, and the inlet
        self._seen_at = self._disturbed_at = -math.inf

    def follow(self, scan: Scan) -> None:
        sun = facing_the_sun({name: np.array(value) for name, value in scan.items()})
        change = np.array([sun, scan["t_in"]]) - self._lately
        if not np.isfinite(change).all():
            return
        if (np.abs(change) > [_CLOUD * sun, _NEW_INLET]).any():
            self._disturbed_at = scan["time"]
        self._lately -= change * math.expm1((self._seen_at - scan["time"]) / _LAG)
        self._seen_at = scan["time"]

    def obstacles(self, rows: Mapping[str, Floats], interval: float) -> Iterator[str]:
        if self._tracks:
            if not self._stored_share(rows, interval) <= MOST_STORED:
                yield (
                    f"an outlet temperature so steady that under {MOST_STORED:.1%} of the heat is "
                    "stored"
                )
            return
        if (left := self._disturbed_at + self._needed - self._seen_at) > 0:
            yield f"{duration(left)} more of steady sun"

    def holds_inlet(self, targets: Targets, scan: Scan) -> bool:
        """Else it would follow the air at the same hour each day, and spoil the same point."""
        if self._tracks or not targets.plane:
            return False
        to_go = abs(abs(scan[f"incidence_{targets.plane}"]) - abs(targets.incidence))
        return to_go < _SUN_PACE * (self._needed + self._period)

    @property
    def _needed(self) -> float:
        return SETTLED_AFTER * self._time_constant + self._period

    def _stored_share(self, rows: Mapping[str, Floats], interval: float) -> float:
        """The outlet trails its steady value by its drift in one time constant."""
        known = in_last(self._period, rows["time"], interval) & np.isfinite(rows["power"])
        if known.sum() < 3:
            return math.inf
        time = rows["time"][known]
        drift = np.polyfit(time - time[0], rows["t_out"][known], 1)[0]
        return float(self._time_constant * abs(drift) / max(abs(rows["t_rise"][known].mean()), 1.0))
