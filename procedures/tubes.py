"""The incidence angle test of evacuated tubes: across them, and along them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Annotated, Self

from pydantic import Field, PositiveInt, model_validator

from analysis.base.errors import InputError
from analysis.base.quantities import OneOrMore
from analysis.base.toml import Section, one_of
from analysis.data.setup.sections import Collector
from procedures import methods, outdoor_methods
from procedures.bench import Outdoors
from procedures.levels import AMBIENT, ANGLE_SETS, Angles, Inlet
from procedures.run import Run, in_plane
from procedures.settling import Settling
from procedures.slow_response import SETTLED_AFTER
from procedures.sunlight import SOAK

ACROSS, ALONG = "transversal", "longitudinal"
TUBE_KEYS = {"planes", "longitudinal_angles"}
USUAL_TIME_CONSTANT = 600.0  # s, for tubes whose own is not stated
_PATIENCE = 12  # time constants, for the outlet's creep to end


class IncidenceTest(Section):
    angles: Angles = ANGLE_SETS["ashrae"]  # of tubes, across them
    points: PositiveInt = 1
    inlet: Inlet = AMBIENT  # a cold oil may be too thick
    planes: Annotated[OneOrMore[Annotated[str, one_of(ACROSS, ALONG)]], Field(min_length=1)] = [
        ACROSS,
        ALONG,
    ]
    longitudinal_angles: Angles = [50.0]

    @model_validator(mode="after")
    def _check_planes(self) -> Self:
        for key, plane in (("angles", ACROSS), ("longitudinal_angles", ALONG)):
            if key in self.model_fields_set and plane not in self.planes:
                raise InputError(f"{key} are for the {plane} plane, which is not in planes")
        return self

    def angles_in(self, plane: str) -> Sequence[float]:
        if plane == ALONG:
            return self.longitudinal_angles
        return self.angles if "angles" in self.model_fields_set else ANGLE_SETS["tubes"]


def response_time(collector: Collector) -> float | None:
    """Tubes answer so slowly that the standards' waits would leave per cents of the heat stored."""
    if collector.kind != "evacuated":
        return None
    return collector.time_constant or USUAL_TIME_CONSTANT


def slowed(settling: Settling, time_constant: float | None, outdoors: bool) -> Settling:
    """Lengthen the waits that the test file does not state."""
    if time_constant is None:
        return settling
    waits = {"patience": max(settling.patience, _PATIENCE * time_constant)}
    if outdoors:
        waits["soak"] = max(SOAK, (SETTLED_AFTER + 1) * time_constant)
    unstated = waits.keys() - settling.model_fields_set
    return settling.model_copy(update={name: waits[name] for name in unstated})


@dataclass(frozen=True)
class Sweep:
    """The test in one plane."""

    test: IncidenceTest
    plane: str
    tubes: str  # how they lie until the collector is turned
    turned: bool
    by_the_sun: bool  # on a fixed mount

    def __call__(self, run: Run) -> None:
        test, title = self.test, f"{self.plane} incidence"
        in_plane(run, as_mounted(self.plane, self.tubes), self.turned)
        angles = test.angles_in(self.plane)
        if self.by_the_sun:
            outdoor_methods.angles_by_the_sun(run, angles, test.inlet, title)
        else:
            methods.incidence_angle(run, angles, test.points, test.inlet, title)


def as_mounted(plane: str, tubes: str) -> str:
    """A rig names its planes for tubes that run up the slope."""
    return plane if tubes == "sloping" else {ACROSS: ALONG, ALONG: ACROSS}[plane]


def sweeps(test: IncidenceTest, tubes: str, outdoors: Outdoors | None) -> Iterator[Sweep]:
    """A stand, a mount with one axis, and the sun itself all move the light sideways.

    For the other plane the collector is turned by hand. Outdoors that is done only on request.
    """
    tracking = outdoors.mount.tracking if outdoors else ""
    asked_for = test.model_fields_set
    for plane in dict.fromkeys(test.planes):
        turned = as_mounted(plane, tubes) == ALONG and tracking != "two-axis"
        if turned and outdoors:
            if not asked_for & {"planes", "longitudinal_angles" if plane == ALONG else "angles"}:
                continue
            if tracking != "fixed" or not outdoors.shaded:
                raise InputError(
                    f"tests.incidence: the {plane} plane needs a two-axis mount, or a fixed one "
                    "with a [shade], under which the collector is turned by hand. Leave it out "
                    "of planes."
                )
        yield Sweep(test, plane, tubes, turned, by_the_sun=tracking == "fixed")
