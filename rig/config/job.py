"""A test file and a rig file, checked together. They are kept as text, for the record."""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple, Self

from analysis.base.errors import InputError
from analysis.base.notices import hint
from analysis.base.text import read_text
from analysis.base.toml import Document, overlay, parse_document, validate
from analysis.data.channels import CHANNELS
from analysis.data.dataset import fluid_at_the_site
from analysis.data.measurement import Measurement
from analysis.data.profile import profile_document, profile_from
from analysis.data.record.schema import Snapshot
from analysis.data.setup.fluid import load_fluid
from analysis.data.setup.letterhead import with_pictures
from analysis.data.setup.light import MAP_KEYS, Light, with_light_files
from analysis.data.setup.sections import Setup
from analysis.data.setup.uncertainty import restated
from analysis.data.simulator import simulator_light
from analysis.physics.fluids import Fluid
from analysis.physics.fluids.coolprop import ATMOSPHERE
from analysis.physics.fluids.phases import Phases, phases_of
from procedures.bench import Equipment
from procedures.programme import Programme
from procedures.specification import Specification, setup_document, with_programme
from rig.config.layout import Layout, lay_out, measurement_document, with_scales
from rig.config.rig_file import Rig, rig_model
from rig.live.connection import Connection, check_addresses

TEMPLATES = Path(__file__).parents[1] / "templates"
USUAL_RISE = 10.0  # K, from the inlet to the outlet


class File(NamedTuple):
    path: Path
    text: str

    @classmethod
    def read(cls, path: Path) -> Self:
        return cls(path, read_text(path))

    @property
    def document(self) -> Document:
        return parse_document(self.text, self.path)

    def stored(self) -> dict[str, str]:
        """A file that came with heliorig has no path that the user could change."""
        is_template = self.path.is_relative_to(TEMPLATES)
        return {"path": "" if is_template else str(self.path.resolve()), "text": self.text}


@dataclass(frozen=True)
class LoadedRig:
    file: File
    rig: Rig
    connections: list[Connection]
    layout: Layout
    measurement: Document

    @classmethod
    def of(cls, file: File, document: Document | None = None) -> Self:
        """`document` stands in for the file's own, as when its rig is simulated."""
        document = file.document if document is None else document
        if "collector" in document and not _is_a_rig(document):
            raise InputError(f"{file.path} is a test file, and a rig file is needed here.")
        rig = validate(rig_model(), document, file.path)
        try:
            connections = rig.connections()
            layout = lay_out(rig, connections)
        except InputError as error:
            raise InputError(f"{file.path}: {str(error).rstrip('.')}.") from None
        measurement = measurement_document(rig, layout, document)
        validate(Measurement, measurement, file.path)
        return cls(file, rig, with_scales(connections), layout, measurement)

    def require_addresses(self) -> None:
        if mistakes := list(check_addresses(self.connections)):
            raise InputError("\n".join(f"{self.file.path}: {mistake}." for mistake in mistakes))


@dataclass(frozen=True)
class LoadedTest:
    files: dict[str, File]  # "test", and each file that it names
    specification: Specification
    setup: Document
    profile: Document
    fluid: Fluid

    @classmethod
    def of(cls, file: File, recorded: Snapshot | None = None) -> Self:
        """With a `recorded` session, all that the test file refers to is taken from there."""
        document = with_programme(file.document, file.path)
        if _is_a_rig(document) and "collector" not in document:
            raise InputError(
                f"{file.path} is a rig file: name the test first, and this with --rig."
            )
        if recorded and "light" in document:
            document = {**document, "light": recorded.setup["light"]}
        document = with_light_files(document, file.path)
        specification = validate(Specification, document, file.path)
        named = {f"procedure {p.file}": p.file for p in specification.procedures}
        if specification.analysis.profile:
            named["profile"] = specification.analysis.profile
        if recorded:
            files = {key: recorded_file(recorded, key) for key in named}
            profile, fluid = recorded.profile, Fluid.from_document(recorded.fluid)
        else:
            files = {key: File.read(file.path.parent / name) for key, name in named.items()}
            profile = profile_document(specification, file.path.parent)
            fluid = load_fluid(specification.fluid)
        setup = setup_document(document, specification)
        return cls({"test": file, **files}, specification, setup, profile, fluid)

    @property
    def phases(self) -> Phases:
        return phases_of(self.specification.fluid.name, self.specification.fluid.mass_fraction)


@dataclass(frozen=True)
class Job:
    test: LoadedTest
    rig: LoadedRig
    programme: Programme
    setup: Document  # for the analysis

    @classmethod
    def of(cls, test: LoadedTest, rig: LoadedRig, recorded: Snapshot | None = None) -> Self:
        """Rehearse the test on the rig, so that every mistake shows before anything is on."""
        specification = test.specification
        sources = {p.file: test.files[f"procedure {p.file}"].text for p in specification.procedures}
        equipment = _equipment(test, rig)
        profile = profile_from(test.profile, specification)
        try:
            _check_fit(test, rig)
            programme = Programme(specification, sources, equipment, profile)
        except InputError as error:
            raise InputError(f"{test.files['test'].path}: {error}") from None
        return cls(test, rig, programme, recorded.setup if recorded else _setup(test, rig))

    @property
    def files(self) -> dict[str, File]:
        return {**self.test.files, "rig": self.rig.file}

    @property
    def equipment(self) -> Equipment:
        return _equipment(self.test, self.rig)

    @property
    def fluid(self) -> Fluid:
        """As the analysis of the record will take it."""
        setup = validate(Setup, self.setup, self.test.files["test"].path)
        return fluid_at_the_site(self.test.fluid, setup, (), [])

    @property
    def light(self) -> Light | None:
        return Light.model_validate(self.setup["light"]) if "light" in self.setup else None

    @property
    def warnings(self) -> list[str]:
        texts = [*self._about_boiling(), *self._about_the_light(), *self._about_the_blower()]
        return [hint("rig-and-test", text) for text in texts]

    def _about_the_blower(self) -> list[str]:
        if self.rig.rig.blower or not self.test.specification.heats_air:
            return []
        return [
            "The fluid is air, and the rig has [pump] and [bath]. Write [blower] and [heater], "
            "so that the blower runs on after the heater."
        ]

    def _about_the_light(self) -> list[str]:
        """The lamps are held by the pyranometer's own reading."""
        subject = self.test.specification
        if not (light := self.light):
            return []
        profile = profile_from(self.test.profile, subject)
        factor, least = simulator_light(light, profile).factor, profile.conditions.least_irradiance
        if not factor * subject.conditions.irradiance < least <= subject.conditions.irradiance:
            return []
        return [
            f"[light] corrects the irradiance by {factor:.3f}, to under the {least:g} W/m² that a "
            f"rating needs. Ask for at least {math.ceil(least / factor / 10 + 1) * 10} W/m²."
        ]

    def _about_boiling(self) -> list[str]:
        hottest, boiling = self.programme.hottest_inlet, self.test.phases.boiling_point(ATMOSPHERE)
        if _loop_pressure(self.test, self.rig) or hottest + USUAL_RISE < boiling:
            return []
        return [
            f"The inlet goes up to {hottest:.0f} °C, and {self.test.fluid.name} boils at "
            f"{boiling:.0f} °C in an open loop. Nothing guards against boiling unless "
            "loop_pressure is stated under [limits] in the rig file."
        ]

    def on(self, rig: LoadedRig) -> Self:
        return replace(self, rig=rig)


def recorded_file(snapshot: Snapshot, key: str) -> File:
    stored = snapshot.files[key]
    return File(Path(stored["path"]) if stored["path"] else TEMPLATES / key, stored["text"])


def files_now(snapshot: Snapshot, rig: Path | None) -> tuple[dict[str, File], dict[str, File]]:
    """Return a run's files as they are now, and the changed ones. One that is gone is neither."""
    paths = {key: Path(stored["path"]) for key, stored in snapshot.files.items()}
    now = {key: File.read(path) for key, path in paths.items() if path.is_file()}
    now |= {"rig": File.read(rig)} if rig else {}
    return now, {key: f for key, f in now.items() if _differs(key, f, recorded_file(snapshot, key))}


def describe_changes(changed: dict[str, File]) -> str:
    return f"{', '.join(str(file.path) for file in changed.values())} changed since the run began."


def _differs(key: str, now: File, then: File) -> bool:
    """In a TOML file, comments and layout are no change."""
    return now.text != then.text if key.startswith("procedure") else now.document != then.document


def _is_a_rig(document: Document) -> bool:
    return "bath" in document or "blower" in document


def _loop_pressure(test: LoadedTest, rig: LoadedRig) -> float | None:
    return test.specification.conditions.loop_pressure or rig.rig.limits.loop_pressure


def _equipment(test: LoadedTest, rig: LoadedRig) -> Equipment:
    pressure, stated = _loop_pressure(test, rig), rig.rig.limits.freezing_point
    return replace(
        rig.rig.equipment(test.specification.collector.area),
        limits=rig.layout.limits,
        channels=frozenset(rig.layout.units),
        freezing_point=test.phases.freezing_point if stated is None else stated,
        boiling_point=test.phases.boiling_point(pressure) if pressure else math.inf,
    )


def _setup(test: LoadedTest, rig: LoadedRig) -> Document:
    """The rig file may hold what all of a laboratory's tests share. The test file outranks it."""
    shared = {
        k: v for k, v in rig.file.document.items() if k in ("uncertainty", "report", "site", "lags")
    }
    if rig.rig.shade and test.specification.tests.zero_check:  # no cold sky reaches the collector
        shared["analysis"] = {"zero_check": True}
    setup = overlay(
        with_pictures(shared, rig.file.path), with_pictures(test.setup, test.files["test"].path)
    )
    if light := _light(test, rig):
        setup["light"] = light
    stated = restated(shared.get("uncertainty", {}), test.setup.get("uncertainty", {}))
    return {**setup, "uncertainty": stated}


def _light(test: LoadedTest, rig: LoadedRig) -> Document:
    """The lamps' spectrum is the rig's, and τα the collector's. Either may have the map."""
    own: Document = test.setup.get("light", {})
    shared = with_light_files(rig.file.document, rig.file.path).get("light", {})
    light = {k: v for k, v in shared.items() if k not in MAP_KEYS or "map" not in own} | own
    if light and rig.rig.lamps is None:
        raise InputError(
            f"{test.files['test'].path}: [light] describes lamps, and this rig has none."
        )
    validate(Light, light, f"{rig.file.path}: light")
    return light


def _check_fit(test: LoadedTest, rig: LoadedRig) -> None:
    area, flow = test.specification.collector.area, test.specification.mass_flow
    if flow > CHANNELS["mass_flow"].possible_range(area)[1]:
        raise InputError(f"conditions.flow: no collector takes {flow:.3g} kg/s; check the unit.")
    if rig.rig.blower and not test.specification.heats_air:
        raise InputError(
            f'this rig has a [blower], and the fluid is {test.fluid.name}: write name = "air" in '
            "[fluid], or use a rig with a [pump]."
        )
    light = {"beam", "beam_normal", "diffuse"} & set(rig.layout.units)
    if test.specification.tests.quasi_dynamic and rig.rig.site and not light:
        raise InputError("the quasi-dynamic test needs a channel diffuse, beam or beam_normal.")
    if (
        "volume_flow" in rig.layout.units or "nozzle" in rig.measurement
    ) and test.fluid.density is None:
        raise InputError("this rig measures a volume flow, so add a [fluid.density] table.")
    turbine = rig.rig.calibration.get("volume_flow")
    if turbine and turbine.k_curve and test.fluid.viscosity is None:
        raise InputError("this rig's turbine has a k_curve, so add a [fluid.viscosity] table.")
