"""A setup: what an analysis must know that the readings do not say."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, NamedTuple, Self

from pydantic import Field, PlainValidator, StrictBool, model_validator

from analysis.base.errors import InputError
from analysis.base.quantities import (
    Angle,
    Area,
    Duration,
    Fraction,
    MassFlow,
    OneOrMore,
    in_unit,
    within,
)
from analysis.base.toml import Document, Section, one_of, read_document
from analysis.data.calibration import Calibration
from analysis.data.setup.air_channels import check_channels_suit
from analysis.data.setup.columns import Columns, checked_columns
from analysis.data.setup.file_format import FileFormat
from analysis.data.setup.fittings import FittingsDrop
from analysis.data.setup.fluid import FluidSpec, is_gas, load_fluid
from analysis.data.setup.lags import Lags
from analysis.data.setup.letterhead import Identity, Letterhead, with_pictures
from analysis.data.setup.light import Light, with_light_files
from analysis.data.setup.span import Period, Span
from analysis.data.setup.uncertainty import Uncertainties
from analysis.physics.geometry import TUBES

AREA_BASES = ("gross", "aperture", "absorber")
COLLECTOR_KINDS = ("flat-plate", "evacuated", "trough", "unglazed", "air")


class Collector(Identity):
    kind: Annotated[str, one_of(*COLLECTOR_KINDS)] | None = None  # else a flat plate
    pvt: StrictBool = False  # it also gives electricity
    cell_conductance: Annotated[float, within(5, 5000, "W/(m^2*K)")] | None = None  # to the fluid
    area: Area
    area_basis: Annotated[str, one_of(*AREA_BASES)] = "gross"
    gross_area: Area | None = None  # these three serve conversions
    aperture_area: Area | None = None
    absorber_area: Area | None = None
    time_constant: Duration | None = None  # a slow collector needs longer periods
    emittance_ratio: Annotated[Fraction, Field(gt=0, le=1.5)] | None = None  # ε/α, if unglazed

    @property
    def is_unglazed(self) -> bool:
        return self.kind == "unglazed"

    @property
    def areas(self) -> dict[str, float]:
        stated = {basis: getattr(self, f"{basis}_area") for basis in AREA_BASES}
        return {basis: area for basis, area in stated.items() if area} | {
            self.area_basis: self.area
        }

    @model_validator(mode="after")
    def _check_areas(self) -> Self:
        twice = getattr(self, f"{self.area_basis}_area")
        if twice and not math.isclose(twice, self.area, rel_tol=1e-3):
            raise InputError(
                f"area is the {self.area_basis} area, and {self.area_basis}_area differs"
            )
        if self.areas.get("aperture", 0) > self.areas.get("gross", math.inf):
            raise InputError("the aperture area is larger than the gross area")
        return self

    @model_validator(mode="after")
    def _check_emittance_ratio(self) -> Self:
        if self.emittance_ratio and not self.is_unglazed:
            raise InputError('emittance_ratio needs kind = "unglazed"')
        return self


class Site(Section):
    latitude: Annotated[Angle, Field(ge=-90, le=90)]
    longitude: Annotated[Angle, Field(ge=-180, le=180)]
    altitude: Annotated[float, in_unit("m")] = 0.0

    @property
    def place(self) -> tuple[float, float, float]:
        return self.latitude, self.longitude, self.altitude


class Mount(Section):
    tilt: Annotated[Angle, Field(ge=0, le=180)]
    azimuth: Annotated[Angle, Field(ge=0, le=360)]  # clockwise from north


class Booster(Section):
    aperture_ratio: Annotated[float, Field(gt=1)]
    mirror_angle: Annotated[Angle, Field(gt=45, lt=90)]
    reflectivity: Annotated[Fraction, Field(gt=0, le=1)] | None = None  # the maker's, to compare
    cost_share: Annotated[Fraction, Field(ge=0)] | None = None


class Analysis(Section):
    standard: Annotated[str, one_of("ashrae93", "iso9806")] = "ashrae93"
    profile: str | None = None  # a file whose limits replace the standard's
    method: Annotated[str, one_of("steady-state", "quasi-dynamic", "dynamic")] = "steady-state"
    nominal_flow: MassFlow | None = None
    averaging: Duration | None = None
    modifier: Annotated[str, one_of("b0", "tangent", "table", "biaxial")] = "b0"
    tubes: Annotated[str, one_of(*TUBES)] = "sloping"  # for a biaxial modifier
    segments: Annotated[int, Field(ge=1, le=100, strict=True)] = 20  # of the dynamic model
    fit_span: Span | None = None
    predict_span: Span | None = None
    weighting: Annotated[str, one_of("none", "heat", "sensors")] = "none"
    keep_creeping: StrictBool = False
    within_profile: StrictBool = False  # leave out the quasi-dynamic intervals that are outside it
    zero_check: StrictBool | None = None  # else indoors only, where no night sky cools the plate
    fittings: OneOrMore[FittingsDrop] | None = None  # their own pressure drop

    @model_validator(mode="after")
    def _check_method(self) -> Self:
        if self.predict_span and self.method != "dynamic":
            raise InputError('predict_span needs method = "dynamic"')
        if self.method == "steady-state" and (self.fit_span or self.modifier != "b0"):
            raise InputError('fit_span and modifier need method = "quasi-dynamic" or "dynamic"')
        return self


class Exclusion(Section):
    point: Annotated[int, Field(ge=1, strict=True)]  # as the report numbers them
    reason: Annotated[str, Field(pattern=r"\S")]


class Subject(Section):
    """The sections that a setup shares with a test file."""

    collector: Collector
    fluid: FluidSpec
    booster: Booster | None = None
    light: Light | None = None
    lags: Lags = Field(default_factory=Lags)
    analysis: Analysis = Field(default_factory=Analysis)
    uncertainty: Uncertainties = {}
    report: Letterhead = Field(default_factory=Letterhead)

    @property
    def tabulates_modifier(self) -> bool:
        """In the quasi-dynamic and dynamic methods."""
        if "modifier" in self.analysis.model_fields_set:
            return self.analysis.modifier in ("table", "biaxial")
        return self.collector.kind == "evacuated"

    @property
    def heats_air(self) -> bool:
        """A collector of any kind does, if its fluid is air."""
        return self.collector.kind == "air" or self.fluid.is_air

    @model_validator(mode="after")
    def _check_fluid(self) -> Self:
        if self.heats_air and (fluid := load_fluid(self.fluid)).density and not is_gas(fluid):
            raise InputError(
                f'an air heater needs name = "air" in [fluid], and {fluid.name} is a liquid'
            )
        return self


class Setup(Subject):
    site: Site | None = None
    mount: Mount | None = None
    file: FileFormat = Field(default_factory=FileFormat)
    channels: Annotated[Columns | None, PlainValidator(checked_columns)] = None
    calibration: dict[str, Calibration] = {}
    exclude: list[Exclusion] = []
    period: list[Period] = []

    @model_validator(mode="after")
    def _check_channels(self) -> Self:
        if self.channels:
            check_channels_suit(self.channels, self.heats_air)
        return self

    @model_validator(mode="after")
    def _check_light(self) -> Self:
        given = self.channels.channels.keys() if self.channels else {"irradiance"}
        is_beam_alone = "beam" in given and not given & {"irradiance", "diffuse"}
        if is_beam_alone and self.collector.kind != "trough":
            raise InputError(
                "channels: give irradiance, or both beam and diffuse. The beam alone will do for "
                'a concentrator: set kind = "trough" in [collector]'
            )
        return self


def with_named_files(document: Document, source: Path) -> Document:
    """Put what each file holds in the place of its name, which counts from `source`."""
    return with_light_files(with_pictures(document, source), source)


SetupSource = str | Path | Mapping[str, Any]


class RawSetup(NamedTuple):
    """A setup before it is checked. The `path` of a dict only names it in messages."""

    document: Document
    path: Path
    files: list[Path]

    @classmethod
    def read(cls, source: SetupSource) -> Self:
        if isinstance(source, Mapping):
            return cls(with_named_files(dict(source), path := Path("setup")), path, [])
        return cls(with_named_files(read_document(path := Path(source)), path), path, [path])
