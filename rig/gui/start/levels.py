"""The fields of a test file that an operator is likely to change."""

from collections.abc import Iterator

from analysis.data.setup.sections import AREA_BASES, COLLECTOR_KINDS
from procedures.levels import ANGLE_SETS
from rig.gui.entries import AREA, FLOW, IRRADIANCE, SPEED, TEMPERATURE
from rig.gui.forms import NOT_STATED, Field

FLUID = (
    Field("fluid.name", "Fluid", hint="water, propylene glycol, Therminol 66, …"),
    Field("fluid.mass_fraction", "Glycol, by mass", "number", "such as 0.4; empty for others"),
)
_INLETS = "such as ambient, 45 degC, ambient + 40 K"


def _points(test: str, title: str, *more: Field) -> Iterator[Field]:
    yield Field(f"tests.{test}", title, "switch")
    yield from more
    yield Field(f"tests.{test}.inlet", "Inlet levels", "list", _INLETS, quantity=TEMPERATURE)
    yield Field(
        f"tests.{test}.irradiance", "Irradiances", "list", "the nominal one", quantity=IRRADIANCE
    )
    yield Field(
        f"tests.{test}.winds", "Winds, with a fan", "list", "the nominal one", quantity=SPEED
    )
    yield Field(f"tests.{test}.points", "Points at each level", "number", "1")


LEVELS = (
    Field("collector.name", "Collector", heading="Collector and fluid"),
    Field("collector.kind", "Kind", "choice", choices=(NOT_STATED, *COLLECTOR_KINDS)),
    Field("collector.pvt", "It also gives electricity (PVT)", "flag", is_usual=False),
    Field("collector.area", "Area", hint="such as 2 m^2", quantity=AREA),
    Field("collector.area_basis", "Area basis", "choice", choices=AREA_BASES),
    *FLUID,
    Field(
        "conditions.flow",
        "Nominal flow",
        hint="0.02 kg/(s*m^2)",
        quantity=FLOW,
        heading="Conditions and tests",
    ),
    Field("conditions.irradiance", "Nominal irradiance", hint="900 W/m^2", quantity=IRRADIANCE),
    Field("conditions.wind", "Wind, with a fan", hint="3 m/s", quantity=SPEED),
    Field("settling.soak", "Shortest time at each level", hint="none: only until steady"),
    Field("tests.zero_check", "Zero check", "switch"),
    *_points("steady_state", "Efficiency curve"),
    Field("tests.incidence", "Incidence angles", "switch"),
    Field("tests.incidence.angles", "Angles, degrees", "list", "30, 45, 60", list(ANGLE_SETS)),
    Field("tests.incidence.points", "Points at each level", "number", "1"),
    Field("tests.transient", "Time constant and heat capacity", "switch"),
    Field("tests.transient.with_flow", "Decay with flow", "flag"),
    Field("tests.transient.no_flow", "Decay with no flow", "flag"),
    *_points(
        "flow_effect",
        "Other flows",
        Field("tests.flow_effect.flows", "Flows", "list", "such as 0.01 kg/(s*m^2)", quantity=FLOW),
    ),
    *_points("flux_independence", "Other irradiances"),
    *_points("boosters", "Mirror boosters"),
    Field("tests.dynamic", "Short test, with no steady state", "switch"),
    Field("tests.dynamic.hottest", "Hottest inlet", hint="ambient + 60 K", quantity=TEMPERATURE),
    Field("tests.quasi_dynamic", "Quasi-dynamic test, outdoors", "switch"),
    Field("tests.quasi_dynamic.inlet", "Inlet levels", "list", _INLETS, quantity=TEMPERATURE),
    Field("booster.aperture_ratio", "Mirrors' aperture ratio", "number", "with mirrors only"),
    Field("booster.mirror_angle", "Mirrors' angle", "number", "with mirrors only"),
)
IDENTITY = (
    Field("collector.manufacturer", "Manufacturer", heading="The specimen"),
    Field("collector.model", "Model"),
    Field("collector.serial_number", "Serial number"),
    Field("collector.description", "Description", hint="cover, absorber, insulation, …"),
    Field("collector.photo", "Photo", hint="a PNG or JPEG file"),
    Field("collector.received", "Received on", hint="year-month-day"),
    Field("report.client", "Client", heading="The report"),
    Field("report.client_address", "Client's address"),
    Field("report.reference", "Report number"),
    Field("report.revision", "Revision"),
    Field("report.tested_by", "Tested by"),
    Field("report.authorised_by", "Authorised by"),
    Field("report.deviations", "Deviations from the method", "sentences", "with ; between them"),
)
