"""The short programme: change the inlet and the light until the dynamic fit is good enough.

It fits as it goes, and takes whichever move would narrow the intervals most. The inlet goes to its
hottest and comes down again, since heat that is stored on the way up would otherwise pass for a
loss. The way down is also the cool-down, and ends in one steady point, which the fit never sees.
"""

import math
from collections.abc import Sequence
from functools import partial
from itertools import cycle, product
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from analysis.base.errors import InputError, UnsupportedError
from analysis.base.phrases import duration
from analysis.base.quantities import Angle, Duration, Fraction
from analysis.base.toml import Section
from analysis.data.dataset import Dataset
from analysis.methods.dynamic.planning import Aim, Move, Outlook, Precision
from procedures.bench import Equipment, Scan
from procedures.levels import Inlet, InletLevel
from procedures.run import Run, record_point, recorded_so_far
from procedures.targets import coldest_inlet

DARK_START = 30.0  # s at rest, so that the fit can use the very first rows
SHORTEST_MOVE, LONGEST_MOVE = 180.0, 360.0  # s from one fit to the next
LONGEST_VIEW = 1800.0  # s ahead
RAMP_STEP = 30.0  # s between set points, which a bath smooths into a ramp
THERE = 3.0  # K from a level
STALLED = 0.1 / 60  # K/s; an inlet that moves more slowly has come as far as it can
POINT, POINT_DRIFT, POINT_BAND = 300.0, 0.05 / 60, 1.0  # s, K/s and K: ASHRAE 93, under lamps
LONGEST_SETTLING = 2700.0  # s; the model then allows for what is still being stored
UNDER_TOUCH = 8.0  # K; from a point this cool, little is left of the cool-down

_Target = Annotated[Fraction, Field(gt=0, lt=1)]


class ShortTest(Section):
    """The targets are half-widths of 95 % intervals, of the scatter alone."""

    hottest: Inlet = InletLevel(60.0, above_ambient=True)
    sweep: Annotated[Duration, Field(ge=1200)] | None = None  # the least time up and down again
    angle: Annotated[Angle, Field(ge=0, le=70)] = 60.0  # 0 for a rig with no stand
    efficiency: _Target = 0.007  # anywhere on the curve
    b0: _Target = 0.01  # or each K of a table
    a5: _Target = 0.15  # as a share of it
    longest: Duration = 4 * 3600.0

    @model_validator(mode="after")
    def _check_times(self) -> Self:
        if self.longest < (self.sweep or 3600.0):
            raise InputError("longest must leave time for one sweep")
        return self


def short_test(
    run: Run, test: ShortTest, irradiance: float, equipment: Equipment, has_table: bool
) -> None:
    """A rehearsal lists the longest time. With `has_table`, K is measured at three angles."""
    shares = (1 / 3, 2 / 3, 1) if has_table else (1,)
    angles = sorted({round(share * test.angle, -1 if has_table else 9) for share in shares} - {0})
    with run.step("short test"):
        with run.step("dark start"):
            run.set(t_in=run.ambient, irradiance=0)
            run.hold(DARK_START)
        excitation = _Excitation(run, test, irradiance, angles, equipment)
        with run.step("excitation"):
            excitation.perform()
        with run.step("held-back point"):
            run.set(t_in=excitation.coolest, irradiance=irradiance, incidence=0)
            steady = _Steady(excitation.response_time)
            run.wait_until(steady.add, "the outlet to be steady", expected=3 * POINT)
            record_point(run, POINT)


class _Excitation:
    def __init__(
        self, run: Run, test: ShortTest, beam: float, angles: Sequence[float], equipment: Equipment
    ) -> None:
        self._run, self._test = run, test
        self._hottest, air = test.hottest.at(run.ambient), run.ambient
        coolest = min(equipment.touch_temperature - UNDER_TOUCH, (air + self._hottest) / 2)
        self.coolest = max(coolest, air, coldest_inlet(equipment))
        self.response_time = SHORTEST_MOVE
        self._aim = Aim(beam, self._hottest - air, angles)
        self._lights = [(beam, 0.0), (0.0, 0.0), *((beam, angle) for angle in angles)]
        self._targets = {"efficiency": test.efficiency, "modifier": test.b0, "a5": test.a5}
        self._ramp = 2 * abs(self._hottest - air) / test.sweep if test.sweep else math.inf
        self._rates = [min(r, self._ramp) for r in (equipment.heating_rate, equipment.cooling_rate)]
        self._set_point = air
        self._outlook: Outlook | None = None
        self._has_been_hot = self._is_stalled = False
        self._first_lights = cycle(self._lights)

    def perform(self) -> None:
        if (data := recorded_so_far(self._run)) is None:
            self._rehearse()
            return
        is_met = False  # it stays so: more readings only add to what is known
        while True:
            spent = self._take_stock(data)
            unmet = self._unmet()
            is_late = spent + self._descent_time >= self._test.longest
            verdict = "; ".join(unmet) or "the targets are met"
            self._run.note(f"After {duration(spent)}: {verdict}.")
            is_met = is_met or (self._has_been_hot and not unmet)
            may_end = is_late or is_met
            if may_end and self._is_down:
                break
            self._make(self._next_move(may_end), verdict)
            data = recorded_so_far(self._run)
            assert data is not None
        if not is_met:
            self._run.note("The short test ended at its longest time, and has not met its targets.")

    def _rehearse(self) -> None:
        """So that every target is checked."""
        moves = list(product((self._hottest, self.coolest), self._lights))
        for t_in, (irradiance, incidence) in moves:
            self._run.set(t_in=t_in, irradiance=irradiance, incidence=incidence)
            self._run.hold(self._test.longest / len(moves))

    def _take_stock(self, data: Dataset) -> float:
        """Fit all that is on record, which may be from before a stop. Return its seconds."""
        try:
            self._outlook = Outlook(data, self._aim, self._outlook.values if self._outlook else {})
            self.response_time = self._outlook.response_time
        except UnsupportedError:
            self._outlook = None
        rows = data.rows[data.rows.get("exclude", 0 * data.rows["time"]) == 0]
        self._has_been_hot |= bool(rows["t_in"].max() > self._hottest - THERE)
        return float(len(rows) * np.nan_to_num(rows["time"].diff().median()))

    def _unmet(self) -> list[str]:
        if self._outlook is None:
            return ["there is no fit yet"]
        names = {"efficiency": "the efficiency", "a5": "a5, as a share of its value,"}
        names["modifier"] = "b0" if len(self._aim.angles) == 1 else "K"
        return [
            f"{names[name]} is known within ±{u95.max():.2g}, and should be within ±{target:g}"
            for name, u95 in self._outlook.precision([self._approach], self._rates).items()
            if not u95.max() <= (target := self._targets[name])
        ]

    @property
    def _t_in(self) -> float:
        t_in = self._run.latest["t_in"]
        return t_in if math.isfinite(t_in) else self._set_point

    @property
    def _is_down(self) -> bool:
        is_stuck = self._is_stalled and self._set_point == self.coolest
        return self._t_in < self.coolest + THERE or is_stuck

    @property
    def _descent_time(self) -> float:
        return max(0.0, self._t_in - self.coolest) / self._rates[1]

    @property
    def _seconds(self) -> float:
        return min(max(2 * self.response_time, SHORTEST_MOVE), LONGEST_MOVE)

    def _next_move(self, may_end: bool) -> Move:
        inlets = [self.coolest if may_end or self._has_been_hot else self._hottest]
        if self._outlook is None:
            return Move(inlets[0], *next(self._first_lights), self._seconds)
        if self._has_been_hot and not (may_end or self._descent_will_do()):
            inlets = [self._hottest, (self._hottest + self.coolest) / 2, self.coolest]
        # Each is judged as if it lasted, since a slow collector shows late what a light does.
        view = min(max(3 * self.response_time, 1.5 * self._seconds), LONGEST_VIEW)
        moves = [Move(t_in, *light, view) for t_in, light in product(inlets, self._lights)]
        seconds = self._seconds
        if may_end:
            seconds = min(seconds, max(self._descent_time, RAMP_STEP))
        return min(moves, key=lambda move: self._score([move]))._replace(seconds=seconds)

    def _descent_will_do(self) -> bool:
        """Say whether the way down would meet the targets, under one light or each in turn."""
        for lights in (self._lights[::-1], *([light] for light in self._lights)):
            seconds = max(self._descent_time / len(lights), SHORTEST_MOVE)
            moves = [Move(self.coolest, *light, seconds) for light in lights]
            if max(self._shares([*moves, self._approach])) <= 1:
                return True
        return False

    @property
    def _approach(self) -> Move:
        """The first minutes of the wait for the held-back point, which the fit does see."""
        return Move(
            self.coolest, self._aim.irradiance, 0.0, max(0.0, 2 * self.response_time - POINT)
        )

    def _shares(self, moves: Sequence[Move]) -> list[float]:
        assert self._outlook is not None
        reached: Precision = self._outlook.after(moves, self._rates)
        return [u95 / self._targets[name] for name, each in reached.items() for u95 in each]

    def _score(self, moves: Sequence[Move]) -> float:
        """The results that are furthest from their targets count most.

        Each K counts by itself. One angle narrows only one, so the worst K would show no gain.
        """
        return sum(share**4 for share in self._shares(moves))

    def _make(self, move: Move, verdict: str) -> None:
        run, t_in = self._run, self._t_in
        began = run.latest["time"]
        run.set(irradiance=move.irradiance, incidence=move.incidence)
        steps = math.ceil(move.seconds / RAMP_STEP) if self._test.sweep else 1
        for step in range(1, steps + 1):
            most = self._ramp * move.seconds / steps
            self._set_point = min(max(move.t_in, self._set_point - most), self._set_point + most)
            run.set(t_in=self._set_point)
            end = began + move.seconds * step / steps
            run.wait_until(partial(_is_after, end), f"the next fit ({verdict})")
        self._learn(move, (self._t_in - t_in) / (run.latest["time"] - began), t_in)

    def _learn(self, move: Move, rate: float, began_at: float) -> None:
        """Take the bath's rates from what it does. The rig file's are only rough."""
        is_heating, is_far = move.t_in > began_at, abs(move.t_in - self._t_in) > THERE
        gained = rate if is_heating else -rate
        was_stalled, self._is_stalled = self._is_stalled, is_far and gained < STALLED
        if is_far and gained > STALLED:
            self._rates[not is_heating] = (self._rates[not is_heating] + gained) / 2
        if was_stalled and self._is_stalled and is_heating and not self._has_been_hot:
            self._run.note(f"The inlet rises no further than {self._t_in:.0f} °C.")
            self._has_been_hot, self._hottest = True, self._t_in
            self._aim = self._aim._replace(hottest=self._t_in - self._run.ambient)


def _is_after(moment: float, scan: Scan) -> bool:
    return scan["time"] >= moment


class _Steady:
    """Says when the last minutes may serve as the held-back point."""

    def __init__(self, response_time: float) -> None:
        self._least = POINT + max(POINT, 2 * response_time)
        self._scans: list[tuple[float, float, float]] = []

    def add(self, scan: Scan) -> bool:
        if math.isfinite(scan["t_in"] + scan["t_out"]):
            self._scans.append((scan["time"], scan["t_in"], scan["t_out"]))
        if not self._scans or (waited := scan["time"] - self._scans[0][0]) < self._least:
            return False
        if len(recent := [one for one in self._scans if one[0] >= scan["time"] - POINT]) < 3:
            return False
        time, t_in, t_out = np.transpose(recent)
        is_steady = abs(np.polyfit(time, t_out, 1)[0]) < POINT_DRIFT
        return bool(is_steady and np.ptp(t_in) < 2 * POINT_BAND) or waited > LONGEST_SETTLING
