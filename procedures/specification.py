"""A test file: the collector, and which tests to run on it at which levels."""

from pathlib import Path
from typing import Any, Self

from pydantic import Field, PositiveInt, StrictBool, field_validator, model_validator

from analysis.base.errors import InputError, suggest
from analysis.base.quantities import Irradiance, OneOrMore, Pressure, Speed
from analysis.base.toml import Document, Section, overlay, read_document
from analysis.data.setup.fluid import load_fluid
from analysis.data.setup.sections import Subject
from procedures.levels import AnyFlow, FlowLevel, Inlet, InletLevel
from procedures.outdoor_methods import QuasiDynamicTest
from procedures.pressure_drop import PressureDropTest
from procedures.settling import Settling
from procedures.short import ShortTest
from procedures.tubes import TUBE_KEYS, IncidenceTest

PROGRAMMES = Path(__file__).with_name("programmes")
VOLUME_AT = 20.0  # °C
AIR_FLOW = FlowLevel(0.03, per_area=True, by_volume=True)  # ASHRAE 93's higher one


class NominalConditions(Section):
    """What holds wherever a test names no level of its own."""

    flow: AnyFlow = FlowLevel(0.02, per_area=True)
    irradiance: Irradiance = 900.0
    loop_pressure: Pressure | None = None  # in place of the rig file's
    wind: Speed | None = None


class ZeroCheck(Section):
    pass


class Points(Section):
    """`points` at each irradiance, in each wind, at each inlet level."""

    inlet: OneOrMore[Inlet]
    irradiance: OneOrMore[Irradiance] | None = None
    winds: OneOrMore[Speed] | None = None
    points: PositiveInt = 1


class FlowEffect(Points):
    flows: OneOrMore[AnyFlow]


class Transient(Section):
    with_flow: StrictBool = True
    no_flow: StrictBool = True
    heat_up: StrictBool = False
    no_flow_inlet: Inlet = InletLevel(50.0, above_ambient=True)


class Tests(Section):
    zero_check: ZeroCheck | None = None
    steady_state: Points | None = None
    flow_effect: FlowEffect | None = None
    flux_independence: Points | None = None
    incidence: IncidenceTest | None = None
    transient: Transient | None = None
    pressure_drop: PressureDropTest | None = None
    boosters: Points | None = None
    dynamic: ShortTest | None = None
    quasi_dynamic: QuasiDynamicTest | None = None

    @field_validator("*", mode="before")
    @classmethod
    def _switch(cls, table: object) -> object:
        """`true` takes a test as it comes, and `false` drops one that a programme has."""
        return {} if table is True else None if table is False else table


class CustomProcedure(Section):
    file: str
    function: str
    arguments: dict[str, Any] = {}


class Specification(Subject):
    programme: str | None = None
    conditions: NominalConditions = Field(default_factory=NominalConditions)
    settling: Settling = Field(default_factory=Settling)
    tests: Tests = Field(default_factory=Tests)
    procedures: list[CustomProcedure] = []

    @property
    def mass_flow(self) -> float:
        is_usual_air = self.heats_air and "flow" not in self.conditions.model_fields_set
        return self.mass_flow_at(AIR_FLOW if is_usual_air else self.conditions.flow)

    def mass_flow_at(self, level: FlowLevel) -> float:
        """A volume is of the cold fluid, since a test holds the mass flow at every inlet."""
        whole = level.value * (self.collector.area if level.per_area else 1)
        if not level.by_volume:
            return whole
        if (density := load_fluid(self.fluid).density) is None:
            raise InputError("A flow by volume needs a [fluid.density] table.")
        return whole * float(density.held(VOLUME_AT))

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.procedures and not any(test for _, test in self.tests):
            raise InputError('there is nothing to run: add programme = "ashrae93", or [tests]')
        given = self.tests.incidence.model_fields_set if self.tests.incidence else set()
        if (keys := given & TUBE_KEYS) and self.collector.kind != "evacuated":
            raise InputError(f'tests.incidence.{min(keys)} needs kind = "evacuated" in [collector]')
        if self.tests.boosters and not self.booster:
            raise InputError(
                "the booster test needs [booster] with aperture_ratio and mirror_angle; "
                "or leave it out with boosters = false under [tests]"
            )
        return self


def with_programme(document: Document, source: object) -> Document:
    """Lay a test file over the ready programme that it names."""
    if "programme" not in document:
        return document
    name, known = str(document["programme"]), sorted(p.stem for p in PROGRAMMES.glob("*.toml"))
    if name.casefold() not in known:
        raise InputError(f"{source}: programme: '{name}' is not known; {suggest(name, known)}")
    programme = read_document(PROGRAMMES / f"{name.casefold()}.toml")
    collector, tests = document.get("collector"), document.get("tests")
    if isinstance(collector, dict) and str(collector.get("kind")).casefold() == "evacuated":
        programme["tests"].get("incidence", {}).pop("angles", None)  # which are a flat plate's
    if isinstance(tests, dict):  # `true` must not wipe out the programme's levels
        kept = {k: v for k, v in tests.items() if v is not True or k not in programme["tests"]}
        document = {**document, "tests": kept}
    return overlay(programme, document)


def setup_document(document: Document, specification: Specification) -> Document:
    """Return the sections that an analysis needs. Its nominal flow is the test's."""
    setup = {key: document[key] for key in Subject.model_fields if key in document}
    nominal = {"nominal_flow": f"{specification.mass_flow!r} kg/s"}
    return {**setup, "analysis": {**nominal, **setup.get("analysis", {})}}
