"""When the sun allows a point on a collector that answers it only after many minutes."""

import math
from collections import deque
from collections.abc import Iterator

import numpy as np

from analysis.base.phrases import duration
from procedures.bench import Scan
from procedures.sunlight import facing_the_sun

SETTLED_AFTER = 5  # time constants
MOST_STORED = 0.004  # of a point's heat
_CLOUD, _CLOUD_LAG = 0.03, 120.0  # a change of this share, against the last so many seconds


class SlowResponse:
    """Follows the light as the collector does. The profile's bands would let per cents be stored.

    On a fixed mount some always is, and a pair of points about noon cancels it. There it is enough
    that no cloud has passed of late.
    """

    def __init__(self, time_constant: float, period: float, tracks: bool) -> None:
        self._time_constant, self._period, self._tracks = time_constant, period, tracks
        self._felt: deque[tuple[float, float]] = deque()  # the time, and the irradiance with a lag
        self._lately, self._cloud_at = 0.0, -math.inf

    def follow(self, scan: Scan) -> None:
        now, sun = scan["time"], float(facing_the_sun({k: np.array(v) for k, v in scan.items()}))
        if not math.isfinite(sun):
            return
        before, felt = self._felt[-1] if self._felt else (now, 0.0)
        felt += (scan["irradiance"] - felt) * -math.expm1((before - now) / self._time_constant)
        self._felt.append((now, felt))
        while len(self._felt) > 2 and self._felt[1][0] <= now - self._period:
            self._felt.popleft()
        if abs(sun - self._lately) > _CLOUD * sun:
            self._cloud_at = now
        self._lately += (sun - self._lately) * -math.expm1((before - now) / _CLOUD_LAG)

    def obstacles(self) -> Iterator[str]:
        if len(self._felt) < 2:
            yield "a reading of the irradiance"
            return
        (start, first), (now, felt) = self._felt[0], self._felt[-1]
        if self._tracks:
            stored = self._time_constant * abs(felt - first) / (now - start) / max(felt, 1.0)
            if stored > MOST_STORED:
                yield f"a sun so steady that under {MOST_STORED:.1%} of the heat is stored"
        elif (left := self._cloud_at + self._needed - now) > 0:
            yield f"{duration(left)} more with no cloud"

    @property
    def _needed(self) -> float:
        return SETTLED_AFTER * self._time_constant + self._period
