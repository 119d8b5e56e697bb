"""A profile: one standard's limits, as an editable file."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, PositiveInt, StrictBool, field_validator

from analysis.base.errors import InputError, suggest
from analysis.base.quantities import (
    Angle,
    Drift,
    Duration,
    Fraction,
    Irradiance,
    Length,
    Speed,
    TemperatureDifference,
    in_unit,
)
from analysis.base.toml import Document, Section, overlay, read_document, validate
from analysis.base.units import parse_quantity
from analysis.data.channels import CHANNELS
from analysis.data.setup.sections import Subject

_BANDED = ("t_in", "t_out", "t_amb", "mass_flow", "irradiance", "wind", "long_wave")
_PROFILES = Path(__file__).with_name("profiles")


class Band(Section):
    """How far a channel may stray from its mean over the period: the larger of two limits."""

    within: Annotated[float, Field(ge=0)] = 0.0
    or_share: Annotated[Fraction, Field(ge=0, le=1)] = 0.0
    before: Annotated[float, in_unit("s"), Field(ge=0)] | None = None  # else the preconditioning


class Steadiness(Section):
    preconditioning: Annotated[float, in_unit("s"), Field(ge=0)]
    period: Duration
    period_time_constants: float = 0.0
    averaging: Duration
    outlet_drift: Drift | None = None
    bands: dict[str, Band]

    def held_for(self, band: Band) -> float:
        """Return the seconds for which a band must hold, the period included."""
        return self.period + (self.preconditioning if band.before is None else band.before)

    @property
    def span(self) -> float:
        """The seconds of readings that a verdict needs."""
        return max(map(self.held_for, self.bands.values()), default=self.period)

    @field_validator("bands", mode="before")
    @classmethod
    def _convert_bands(cls, bands: Any) -> Any:
        if not isinstance(bands, dict):
            return bands
        converted = dict(bands)
        for name, band in bands.items():
            if name not in _BANDED:
                raise InputError(f"unknown key '{name}'; {suggest(name, _BANDED)}")
            if isinstance(band, dict) and "within" in band:
                unit = CHANNELS[name].difference_unit
                converted[name] = {**band, "within": parse_quantity(band["within"], unit)}
        return converted


class ConditionLimits(Section):
    least_irradiance: Irradiance
    most_diffuse: Fraction
    wind: tuple[Speed, Speed]
    most_incidence: Angle
    counts_long_wave: StrictBool = False  # the least irradiance is of G″


class Plan(Section):
    levels: PositiveInt
    points_per_level: PositiveInt
    ambient_spread: TemperatureDifference | None = None
    least_rise: TemperatureDifference | None = None
    lowest_level_within: TemperatureDifference | None = None
    winds: list[tuple[Speed, Speed]] = []  # each of which needs points


class SimulatorLimits(Section):
    uniformity: Fraction
    spectral_shift: Fraction
    grid: Length | None = None


class QuasiDynamicLimits(Section):
    name: str
    sampling: Duration
    averaging: tuple[Duration, Duration]
    flow_within: Fraction
    flow_between: Fraction
    irradiance: tuple[Irradiance, Irradiance]
    wind: tuple[Speed, Speed]
    least_rise: TemperatureDifference
    incidence: tuple[Angle, Angle]
    levels: PositiveInt
    time_per_level: Duration
    lowest_level_within: TemperatureDifference
    cloudy_share: Fraction
    warming: Drift


class Profile(Section):
    name: str
    steadiness: Steadiness
    conditions: ConditionLimits
    plan: Plan
    simulator: SimulatorLimits
    quasi_dynamic: QuasiDynamicLimits

    def with_period_of_at_least(self, seconds: float) -> "Profile":
        period = max(self.steadiness.period, seconds)
        steadiness = self.steadiness.model_copy(update={"period": period})
        return self.model_copy(update={"steadiness": steadiness})


def profile_document(subject: Subject, folder: Path) -> Document:
    """Return the standard's limits, overlaid with the user's profile, found from `folder`."""
    path = None if subject.analysis.profile is None else folder / subject.analysis.profile
    own = (path, read_document(path)) if path else None
    return limits_of(subject.analysis.standard, own, subject)


def limits_of(
    standard: str, own: tuple[Path, Document] | None, subject: Subject | None = None
) -> Document:
    """With a `subject`, they are those for its kind of collector."""
    document = overlay(*(read_document(_PROFILES / f"{n}.toml") for n in ("shared", standard)))
    if subject and subject.heats_air:
        document = overlay(document, read_document(_PROFILES / f"{standard}-air.toml"))
    if subject and subject.collector.is_unglazed:
        document = _for_unglazed(document, "steadiness", "conditions", "plan")
    if own:
        path, changes = own
        for named in (document, document["quasi_dynamic"]):
            named["name"] += f", changed by {path.name}"
        document = overlay(document, changes)
        validate(Profile, document, path)
    return document


def _for_unglazed(document: Document, *sections: str) -> Document:
    changes = read_document(_PROFILES / "unglazed.toml")
    named = {**document, "name": f"{document['name']}, unglazed"}
    return overlay(named, {name: changes[name] for name in sections})


def profile_from(document: Document, subject: Subject) -> Profile:
    """Return the profile, with its period lengthened if the collector is known to be slow."""
    if subject.collector.is_unglazed and "winds" not in document["plan"]:
        # The kind was corrected after a run, whose points stay as they were taken.
        document = _for_unglazed(document, "conditions", "plan")
    standard = limits_of(subject.analysis.standard, None)  # an old record lacks the newer tables
    profile = validate(Profile, standard | document, "profile")
    needed = profile.steadiness.period_time_constants * (subject.collector.time_constant or 0)
    return profile.with_period_of_at_least(needed)


def load_profile(subject: Subject, folder: Path) -> Profile:
    return profile_from(profile_document(subject, folder), subject)
