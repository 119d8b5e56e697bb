"""The tests that differ under the sky."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Annotated

from pydantic import Field

from analysis.base.phrases import duration
from analysis.base.quantities import Duration, OneOrMore
from analysis.base.toml import Section
from procedures.bench import Scan
from procedures.levels import Inlet, InletLevel, set_inlet
from procedures.run import Run, at_time_of_day
from procedures.sunlight import SIDES

USEFUL = 300.0  # W/m²; the least that ISO 9806 counts
ON_LEVEL = 3.0  # K
STEEP, NEAR_NORMAL = 50.0, 35.0  # degrees
CLOUDED = 0.5  # diffuse share
OFFSETS = {0.0: 0.5, 45.0: 0.25, 60.0: 0.25}  # a tracker's incidences, and their shares of the time
LONGEST_ROW = 120.0  # s that one scan can count for


_OBLIQUE, _NEAR_NORMAL = "sun at a large incidence angle", "sun near normal incidence"


class QuasiDynamicTest(Section):
    inlet: OneOrMore[Inlet]
    sun: Annotated[Duration, Field(ge=1800)] = 4 * 3600.0  # at each level
    cloud: Duration = 1800.0  # in the whole test


def point_by_the_sun(run: Run, name: str, inlet: InletLevel, incidence: float, side: str) -> None:
    """On a fixed mount. Heat goes into the collector all morning and comes out all afternoon, so a
    pair of points about noon cancels it.
    """
    with run.step(f"{name}, {side}"):
        set_inlet(run, inlet)
        run.set(incidence=incidence)
        at_time_of_day(run, side)
        run.measure_steady_point()
    at_time_of_day(run, "")


def paired_points(run: Run, title: str, inlet: InletLevel, points: int) -> None:
    for side in SIDES:
        for _ in range(math.ceil(points / 2)):
            point_by_the_sun(run, f"{title}, inlet {inlet}", inlet, 0, side)


def angles_by_the_sun(
    run: Run, angles: Sequence[float], inlet: InletLevel, title: str = "incidence"
) -> None:
    """In the order in which one clear day brings them."""
    rising = sorted({0.0, *map(abs, angles)})
    for side, ordered in zip(SIDES, (rising[::-1], rising), strict=True):
        for angle in ordered:
            point_by_the_sun(run, f"{title} {angle:g}°", inlet, angle, side)


def quasi_dynamic(run: Run, test: QuasiDynamicTest, tracks: bool, timeout: float) -> None:
    """Hold each level, in any weather, until the data covers what the regression needs."""
    clouds = _Coverage(math.nan, {"cloud": test.cloud})
    for inlet in test.inlet:
        for angle, share in (OFFSETS if tracks else {0.0: 1.0}).items():
            needs = {"sun": share * test.sun}
            if not tracks:
                needs |= dict.fromkeys(("morning sun", "afternoon sun"), test.sun / 4)
                needs |= dict.fromkeys((_OBLIQUE, _NEAR_NORMAL), test.sun / 8)
            with run.step(f"quasi-dynamic, inlet {inlet}" + f", at {angle:g}°" * tracks):
                set_inlet(run, inlet)
                run.set(incidence=angle)
                level = _Coverage(math.nan if inlet.above_ambient else inlet.value, needs, clouds)
                run.wait_until(level.add, level, timeout, expected=3 * needs["sun"])
    with run.step("quasi-dynamic, under cloud"):
        run.set(incidence=0)
        run.wait_until(clouds.add, clouds, timeout, expected=0)


class _Coverage:
    """Counts the seconds in each kind of weather. As text, it says which are still missing."""

    def __init__(
        self, t_in: float, needs: dict[str, float], also: "_Coverage | None" = None
    ) -> None:
        self._t_in = t_in
        self._needs = needs
        self._also = also
        self._had: Counter[str] = Counter()
        self._last: Scan | None = None

    def add(self, scan: Scan) -> bool:
        """Say whether all is covered."""
        if self._also:
            self._also.add(scan)
        last, self._last = self._last, scan
        if last and math.isfinite(scan["power"]) and self._is_level(scan, last):
            seconds = round(min(scan["time"] - last["time"], LONGEST_ROW))
            self._had.update(dict.fromkeys(_kinds(scan), seconds))
        return not str(self)

    def __str__(self) -> str:
        left = {kind: needed - self._had[kind] for kind, needed in self._needs.items()}
        return ", ".join(f"{duration(s)} more of {kind}" for kind, s in left.items() if s > 0)

    def _is_level(self, scan: Scan, last: Scan) -> bool:
        ramping = abs(scan["t_in"] - last["t_in"]) > 0.1 + 0.003 * (scan["time"] - last["time"])
        return not (ramping or abs(scan["t_in"] - self._t_in) > ON_LEVEL)


def _kinds(scan: Scan) -> list[str]:
    irradiance, incidence = scan["irradiance"], scan["incidence"]
    if incidence < 70 and irradiance > USEFUL / 2 and scan.get("diffuse", 0) > CLOUDED * irradiance:
        return ["cloud"]
    if not (irradiance >= USEFUL and incidence < 70):
        return []
    side = "morning sun" if math.sin(math.radians(scan["sun_azimuth"])) > 0 else "afternoon sun"
    return [
        "sun",
        side,
        *[_OBLIQUE] * (incidence > STEEP),
        *[_NEAR_NORMAL] * (incidence < NEAR_NORMAL),
    ]
