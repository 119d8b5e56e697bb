"""A collector's year, beside the catalogue's."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from analysis.annual.array import NOT_IN_THE_REPORT
from analysis.annual.by_products import about_the_by_products
from analysis.annual.catalogue import CATALOGUE
from analysis.annual.collectors import Assumptions, CollectorModel, rated, takes_kd, takes_long_wave
from analysis.annual.exposure import NEAR_THE_GROUND, about_the_long_wave, about_the_wind
from analysis.annual.light import MOUNTS, SKY_MODELS, Mounting, equator
from analysis.annual.output import Output, Scenario, Yield, output_of
from analysis.annual.system import System, load_system
from analysis.annual.weather_log import read_weather_log
from analysis.annual.year import Year, whole_year
from analysis.base.errors import InputError, suggest
from analysis.base.jsonable import plain
from analysis.base.notices import Notice, hint
from analysis.base.units import number_in
from analysis.data.setup.sections import Site
from analysis.data.weather import read_weather
from analysis.physics.efficiency import REFERENCE_WIND
from analysis.physics.geometry import TUBES
from analysis.rating.conversions import on_area
from analysis.rating.model import Rating
from analysis.rating.modifiers import about_the_light

TEMPERATURES = (30.0, 50.0, 70.0, 90.0)
SCENOCALC: dict[str, Any] = {
    "temperatures": (25.0, 50.0, 75.0),
    "at_mean": True,
    "sky_model": "hay-davies",
    "albedo": 0.2,
}
UNGLAZED = 9.0  # W/(m²K) of a1, which no covered collector reaches


@dataclass(frozen=True, kw_only=True)
class Study:
    """What is asked. docs/yield.md describes each of these."""

    weather: str | Path
    temperatures: Sequence[float] = TEMPERATURES
    tilt: float | None = None
    azimuth: float | None = None
    mount: str | None = None
    tubes: str = "sloping"
    at_mean: bool = False
    albedo: float = 0.2
    split: str | None = None
    setup: str | Path | None = None
    system: str | Path | None = None
    sky_model: str = "isotropic"
    wind_factor: float = NEAR_THE_GROUND
    scenocalc: bool = False

    @classmethod
    def of(cls, **options: Any) -> Self:
        """With `scenocalc`, its conventions are the defaults, and no option may contradict them."""
        if (given := options.get("temperatures")) is not None:
            listed = [given] if isinstance(given, str) else given
            options["temperatures"] = [number_in(one, "degC") for one in listed]
        for angle in options.keys() & {"tilt", "azimuth"}:
            options[angle] = number_in(options[angle], "deg")
        return cls(**(SCENOCALC if options.get("scenocalc") else {}) | options)

    def __post_init__(self) -> None:
        ranges = [("temperature", t, -30, 500) for t in self.temperatures]
        ranges += [("tilt", self.tilt or 0, 0, 90), ("azimuth", self.azimuth or 0, 0, 360)]
        ranges += [("wind factor", self.wind_factor, 0, 2)]
        for name, value, low, high in (*ranges, ("albedo", self.albedo, 0, 1)):
            if not low <= value <= high:
                hint = " North is 0, and south 180." * (name == "azimuth")
                unit = " °C" * (name == "temperature")
                raise InputError(
                    f"The {name} must be from {low} to {high}{unit}, not {value:g}{unit}.{hint}"
                )
        if not len(self.temperatures):
            raise InputError("Give at least one temperature.")
        words = (self.mount or "fixed", MOUNTS), (self.tubes, TUBES), (self.sky_model, SKY_MODELS)
        for word, known in words:
            if word not in known:
                raise InputError(f"'{word}' is not known; {suggest(word, known)}")
        if self.scenocalc:
            self._check_scenocalc()

    def _check_scenocalc(self) -> None:
        kept = {
            "25, 50 and 75 °C": set(self.temperatures) <= set(SCENOCALC["temperatures"]),
            "the fluid's mean temperature": self.at_mean,
            "the sky model hay-davies": self.sky_model == SCENOCALC["sky_model"],
            "an albedo of 0.2": self.albedo == SCENOCALC["albedo"],
        }
        if broken := [convention for convention, is_kept in kept.items() if not is_kept]:
            raise InputError(
                f"--scenocalc takes {broken[0]}, and another option contradicts that. Leave that "
                "option out, or use --sky-model hay-davies --mean in place of --scenocalc."
            )


@dataclass(frozen=True, kw_only=True)
class Annual:
    """`yields` are those of `collector`."""

    yields: list[Yield]
    temperature_of: str  # "inlet" or "mean"
    sky_model: str = "isotropic"
    scenocalc: bool = False
    weather: dict[str, Any]
    collector: Output
    catalogue: list[Output]
    currency: str | None = None
    price_source: str | None = None
    warnings: list[Notice] = field(default_factory=list)
    _files: list[Path] = field(default_factory=list, repr=False)

    def to_dict(self) -> dict[str, Any]:
        document: dict[str, Any] = plain(self)
        return document


def sources_of(annual: Annual) -> list[Path]:
    return annual._files


def year_of(rating: Rating, study: Study) -> Annual:
    """On the gross area where that is known, since the catalogue is."""
    gross = on_area(rating, "gross") if "gross" in rating.areas else rating
    return carry_out(
        study, rated(gross, Assumptions(study.tubes, study.wind_factor, study.scenocalc))
    )


def carry_out(study: Study, collector: CollectorModel) -> Annual:
    system = None if study.system is None else load_system(study.system)
    path = Path(study.weather)
    weather = read_weather_log(path, Path(study.setup)) if study.setup else read_weather(path)
    warnings = list(weather.warnings)
    year, site = whole_year(weather, study.split, warnings), weather.site
    scenario = Scenario(
        year,
        list(map(float, study.temperatures)),
        study.at_mean,
        study.albedo,
        system,
        study.sky_model,
        study.scenocalc,
    )
    mounting = _mounting(collector, study, site)
    output = output_of(collector, mounting, scenario, True, warnings)
    others = [
        output_of(other, _mounting(other, study, site), scenario, False, warnings)
        for other in CATALOGUE.values()
        if other is not collector
    ]
    warnings += _about_the_mounting(mounting, study, site, system)
    if collector.rating:
        warnings += _about_the_rating(collector.rating, output, system)
        warnings += _about_the_weather(collector.rating, collector.assumptions, year)
        warnings += _about_the_kind(collector.rating, collector.assumptions, system)
        warnings += about_the_by_products(collector.rating, max(study.temperatures))
        warnings += _about_the_ends(collector.rating, system)
    prices = system.prices if system else None
    return Annual(
        yields=output.yields,
        temperature_of="mean" if study.at_mean else "inlet",
        sky_model=study.sky_model,
        scenocalc=study.scenocalc,
        weather={
            "name": weather.name,
            "latitude": site.latitude,
            "longitude": site.longitude,
            "ghi_kwh_per_m2": float(year.ghi.sum() / 1000),
            "dni_kwh_per_m2": float(year.dni.sum() / 1000),
            "t_amb": float(year.temp_air.mean()),
        },
        collector=output,
        catalogue=others,
        currency=prices.currency if prices else None,
        price_source=prices.source or None if prices else None,
        warnings=warnings,
        _files=weather.files,
    )


def _mounting(collector: CollectorModel, study: Study, site: Site) -> Mounting:
    """A trough must track, and by default has the report's east-west axis."""
    mount = study.mount or "fixed"
    if collector.mounting or mount != "fixed" or collector.kind == "trough":
        return collector.mounting or Mounting("east-west" if mount == "fixed" else mount)
    tilt = abs(site.latitude) if study.tilt is None else study.tilt
    return Mounting(mount, tilt, equator(site.latitude) if study.azimuth is None else study.azimuth)


def _about_the_mounting(
    used: Mounting, study: Study, site: Site, system: System | None
) -> Iterator[Notice]:
    is_fixed = used.mount == "fixed"
    asked = study.mount or ("fixed" if study.tilt is not None or study.azimuth is not None else "")
    if asked not in ("", used.mount) or (is_fixed and study.tilt not in (None, used.tilt)):
        yield hint(
            "mount-not-as-asked",
            f"This collector cannot be mounted as asked. Its mount is: {used}.",
        )
    elif not is_fixed and (study.tilt is not None or study.azimuth is not None):
        yield hint("tilt-not-used", f"The tilt and azimuth are not used: the mount is {used}.")
    away = math.cos(math.radians(used.azimuth - equator(site.latitude))) < -0.01
    if is_fixed and away and used.tilt > 5 and abs(site.latitude) > 5:
        yield (
            Notice(
                "faces-the-pole",
                "The collector faces away from the equator, which at latitude "
                f"{site.latitude:.1f}° lies at an azimuth of {equator(site.latitude):.0f}°.",
            )
        )
    if system and system.rows and used.mount == "two-axis":
        yield Notice(
            "shading-not-modelled",
            "Shading between two-axis trackers is not calculated. The optical factor is used in "
            "its place.",
        )


def _about_the_ends(rating: Rating, system: System | None) -> Iterator[Notice]:
    row = system.trough if system and rating.kind == "trough" else None
    if row and not (row.tested_length or rating.end_loss_length):
        yield (
            Notice(
                "end-loss-twice",
                "If the trough's K holds the end loss of the module that was tested, that is "
                "taken off twice.",
                advice="Give the module's length as trough.tested_length.",
            )
        )


def _about_the_weather(rating: Rating, assumptions: Assumptions, year: Year) -> Iterator[Notice]:
    rated, is_unglazed = rating.parameters, rating.kind == "unglazed"
    if rated.has_wind:
        yield about_the_wind(year, assumptions.wind_factor)
    elif rated.a1 > UNGLAZED or is_unglazed:
        yield Notice(
            "wind-of-the-test",
            "A heat loss as large as this collector's depends on the wind. These yields are for "
            "the wind of the test.",
        )
    if takes_long_wave(rating, assumptions):
        yield from about_the_long_wave(year)
    elif rated.has_long_wave:
        yield Notice(
            "long-wave-left-out",
            "The long-wave terms a4 and a7 are left out, so the yields are too high.",
            advice='They count with --scenocalc, or for a collector of kind = "unglazed".',
        )
    elif is_unglazed:
        text = "No a4 is known, so the loss to a clear sky is left out. The yields may be too high."
        yield Notice("long-wave-left-out", text)


def _about_the_kind(
    rating: Rating, assumptions: Assumptions, system: System | None
) -> Iterator[Notice]:
    is_derived = takes_kd(rating, assumptions) and not rating.parameters.kd
    if (is_derived or rating.kd_basis) and rating.kind != "trough":
        yield Notice("kd-derived", about_the_light(rating))
    yield from (remark for remark in rating.remarks if remark.code in ("one-plane", "b0-not-used"))
    if rating.heats_air:
        text = f"These yields hold at {rating.mass_flow:.3g} kg/s of air, and at no other flow."
        yield Notice("at-its-own-flow", text)
    if system and rating.kind in NOT_IN_THE_REPORT:
        yield Notice(
            "reductions-of-a-flat-plate",
            f"There are no typical output reductions for the kind '{rating.kind}', so those of a "
            "flat plate are used where none are stated.",
        )


def _about_the_rating(rating: Rating, output: Output, system: System | None) -> Iterator[Notice]:
    rated = rating.parameters
    yield from rating.notices
    tested = f"from {rating.tested_from:z.0f} to {rating.tested_to:.0f} K above ambient"
    tested += ", which is assumed because none is stated" * rating.is_range_assumed
    if outside := [f"{y.temperature:g}" for y in output.yields if y.extrapolated]:
        yield Notice(
            "beyond-tested-range",
            f"At {', '.join(outside)} °C the fluid is outside the tested range, {tested}.",
        )
    if (
        output.storage
        and system
        and system.storage
        and system.storage.hottest > rating.tested_to + 30
    ):
        yield Notice(
            "store-beyond-tested-range", f"The store runs hotter than the tested range, {tested}."
        )
    if rated.a1 < REFERENCE_WIND * (rated.a3 or 0.0):
        yield (
            Notice(
                "negative-loss",
                f"The loss a1 is negative{' in still air' * bool(rated.a3)}, which is not "
                "physically possible. The loss in each hour is kept at zero or more, but the "
                "yields are doubtful.",
            )
        )
    if rated.b0 is None and not rating.modifier_tables:
        yield Notice(
            "no-modifier",
            "No incidence angle modifier is known. K is taken as 1, so the yields are too high.",
        )
    if rating.errors and not rating.calibrated:
        yield Notice("scatter-only", "The uncertainty intervals cover the test's scatter only.")
    if rating.area_basis != "gross":
        yield Notice(
            "not-on-gross-area",
            f"This collector's yields are for its {rating.area_basis} area, and those of the "
            "catalogue for the gross area.",
        )
