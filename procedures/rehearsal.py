"""Going through a procedure with no hardware, to list its steps and estimate their time."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from analysis.base.errors import InputError
from analysis.data.profile import Steadiness
from procedures.bench import Equipment, Request, Scan, Targets
from procedures.methods import COOL_DOWN
from procedures.settling import Settling
from procedures.sunlight import SIDES

ROOM = 22.0  # °C
AFTER_A_CHANGE, AFTER_NEW_INLET = 180.0, 600.0  # s of settling beyond the profile's own span
OUTDOOR_PACE = 4.0  # hours that pass for each one of good sun; a guess
MOST_STEPS = 10_000


@dataclass
class PlannedStep:
    name: str
    seconds: float = 0.0
    points: int = 0
    needs_operator: bool = False


class Rehearsal:
    """Answers as an ordinary flat plate would, or with the `recorded` means of a finished step."""

    ambient = ROOM

    def __init__(
        self,
        equipment: Equipment,
        limits: Steadiness,
        settling: Settling,
        area: float,
        recorded: Iterable[Scan] = (),
    ) -> None:
        self.steps: list[PlannedStep] = []
        self.hottest_inlet = -math.inf
        self._equipment = equipment
        self._limits = limits
        self._settling = settling
        self._area = area
        self._recorded = iter(recorded)
        self._open: list[PlannedStep] = []
        self._targets = Targets(ROOM, 0.0, 0.0)
        self._to_settle = 0.0
        self._to_noon = 0.0
        self._waits = 0
        self._is_lit = False

    @property
    def latest(self) -> Scan:
        targets = self._targets
        irradiance = targets.irradiance * math.cos(math.radians(targets.incidence))
        power = self._area * (0.7 * irradiance - 4.0 * (targets.t_in - ROOM))
        rise = power / (4000 * targets.mass_flow) if targets.mass_flow else 0.0
        scan = {
            "t_in": targets.t_in,
            "mass_flow": targets.mass_flow,
            "incidence": targets.incidence,
        }
        scan |= {
            "boosters": bool(targets.boosters),
            "irradiance": irradiance,
            "power": power,
            "t_rise": rise,
        }
        scan |= {"t_out": targets.t_in + rise, "t_mean": targets.t_in + rise / 2, "t_amb": ROOM}
        scan["time"] = sum(step.seconds for step in self.steps)
        return defaultdict(lambda: math.nan, scan)

    def begin_step(self, name: str) -> None:
        self.steps.append(PlannedStep(name))
        self._open.append(self.steps[-1])

    def end_step(self, finished: bool) -> None:
        self._open.pop()

    def apply(self, targets: Targets) -> None:
        if targets.boosters is None:
            targets = replace(targets, boosters=self._targets.boosters)
        if targets.turned is None:
            targets = replace(targets, turned=self._targets.turned)
        self.hottest_inlet = max(self.hottest_inlet, targets.t_in)
        old, self._targets = self._targets, targets
        if targets == old:
            return
        equipment, inlet = self._equipment, old.t_in
        is_handled = (targets.boosters, targets.turned) != (old.boosters, old.turned)
        if is_handled:
            inlet = min(inlet, equipment.touch_temperature)
            self._spend((old.t_in - inlet) / equipment.cooling_rate)
        if targets.side == SIDES[0] and old.side != SIDES[0]:
            self._to_noon = 86400.0
        switches_lamps = self._light(bool(targets.irradiance), bool(targets.mass_flow))
        by_hand = {
            "lamps": switches_lamps or len(self.steps) == 1,
            "shutter": bool(targets.irradiance) != bool(old.irradiance),
            "fan": targets.wind != old.wind,
            **dict.fromkeys(equipment.auxiliaries, len(self.steps) == 1),
            "shade": bool(targets.irradiance) != bool(old.irradiance),
            "bath": targets.t_in != old.t_in,
            "pump": targets.mass_flow != old.mass_flow,
            "stand": targets.incidence != old.incidence,
        }
        if is_handled or any(by_hand[role] for role in equipment.manual):
            self._open[-1].needs_operator = True
        rise = targets.t_in - inlet
        ramp = rise / equipment.heating_rate if rise > 0 else -rise / equipment.cooling_rate
        extra = AFTER_NEW_INLET if abs(rise) > 5 else AFTER_A_CHANGE
        self._to_settle = max(ramp + extra + self._limits.span, self._settling.soak)

    def settle(self, record: bool) -> Scan:
        pace = OUTDOOR_PACE if self._equipment.outdoors and self._targets.irradiance else 1
        self._spend(pace * max(self._to_settle, self._limits.period) + self._to_noon)
        self._to_noon = 0.0
        self._open[-1].points += record
        return next(self._recorded, self.latest) if record else self.latest

    def record_point(self, seconds: float) -> None:
        self._open[-1].points += 1

    def hold(self, seconds: float) -> None:
        self._spend(seconds)

    def wait_until(
        self, done: Callable[[Scan], object], what: object, timeout: float | None, expected: float
    ) -> None:
        done(self.latest)  # so that a mistake in it shows now, and not at night
        self._spend(expected)

    def ask(self, request: Request) -> None:
        self._open[-1].needs_operator = True
        self._spend(0)

    def note(self, text: str) -> None:
        pass

    def repeat_step(self, fault: str) -> None:
        pass

    def discard_step(self, warning: str) -> None:
        pass

    def dataset(self) -> None:
        return None

    def _light(self, is_wanted: bool, flows: bool) -> bool:
        """Say whether lamps of fixed output are switched, and spend the time that this takes."""
        may_stay = self._equipment.has_shutter and flows and self._open[-1].name != COOL_DOWN
        was_lit, self._is_lit = self._is_lit, is_wanted or (self._is_lit and may_stay)
        if (lamps := self._equipment.fixed_lamps) and self._is_lit and not was_lit:
            self._spend(lamps.warm_up)
        return was_lit != self._is_lit

    def _spend(self, seconds: float) -> None:
        self._waits += 1
        if self._waits > MOST_STEPS:
            raise InputError(
                f"the procedure does not end within {MOST_STEPS} waits in a rehearsal."
            )
        self._open[-1].seconds += seconds
        self._to_settle = max(0.0, self._to_settle - seconds)
