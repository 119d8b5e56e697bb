"""One collector's year."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.annual.by_products import electricity, hottest_stagnation, pumping_power
from analysis.annual.collectors import CollectorModel, Response, passed_light
from analysis.annual.costs import OWN, Cost, Prices
from analysis.annual.light import ONE_AXIS, Light, Mounting, light_on
from analysis.annual.storage import Sizing, size
from analysis.annual.system import System
from analysis.annual.year import MONTH_OF_DAY, Year
from analysis.base.arrays import Floats
from analysis.base.errors import UnsupportedError
from analysis.base.notices import Notice
from analysis.rating.model import Rating
from analysis.rating.parameters import CollectorParameters

MARGIN = 5.0  # K beyond the tested range, which is still taken for tested
MOST_BEYOND = 0.1  # share of a yield


@dataclass(frozen=True)
class Yield:
    """`kwh_per_m2` is one collector's, and `array_kwh_per_m2` what is left of it in an array."""

    temperature: float
    kwh_per_m2: float
    u95: float | None
    hours: int
    monthly_kwh_per_m2: list[float]
    monthly_hours: list[int]
    extrapolated: bool
    array_kwh_per_m2: float | None = None
    cost_per_kwh: float | None = None
    electricity_kwh_per_m2: float | None = None
    electricity_u95: float | None = None
    monthly_electricity_kwh_per_m2: list[float] | None = None
    pumping_kwh_per_m2: float | None = None  # hydraulic, for the collector's own pressure drop


@dataclass(frozen=True, kw_only=True)
class Output:
    name: str
    kind: str
    area_basis: str
    mount: str
    irradiation_kwh_per_m2: float
    yields: list[Yield]
    reduction: float | None = None
    cost: Cost | None = None
    storage: Sizing | None = None
    system_cost: float | None = None
    system_cost_per_kwh: float | None = None
    hottest_stagnation: float | None = None  # °C


@dataclass(frozen=True)
class Scenario:
    year: Year
    temperatures: Sequence[float]
    at_mean: bool  # they are the fluid's mean, and not the inlet's
    albedo: float
    system: System | None
    sky_model: str
    scenocalc: bool


def output_of(
    collector: CollectorModel,
    mounting: Mounting,
    scenario: Scenario,
    is_named: bool,
    warnings: list[Notice],
) -> Output:
    light = light_on(mounting, scenario.year, scenario.albedo, scenario.sky_model)
    yields = [_yield(collector, scenario, light, t) for t in scenario.temperatures]
    output = Output(
        name=collector.name,
        kind=collector.kind,
        area_basis=collector.rating.area_basis if collector.rating else "gross",
        mount=str(mounting),
        irradiation_kwh_per_m2=float(light.total.sum() / 1000),
        yields=yields,
    )
    if rating := collector.rating:
        yields = [_with_by_products(y, collector, scenario, light) for y in yields]
        hottest = hottest_stagnation(rating, light, scenario.year)
        output = replace(output, yields=yields, hottest_stagnation=hottest)
    if (system := scenario.system) is None:
        return output
    year, is_in_rows = scenario.year, collector.mounting is None and mounting.mount != "two-axis"
    if system.rows and is_in_rows:
        light = system.rows.shaded(light, year)
    if system.trough and collector.kind == "trough" and mounting.mount in ONE_AXIS:
        # The catalogue's trough has no rating, and no end loss in its K.
        module = (rating.end_loss_length or system.trough.tested_length) if rating else None
        light = system.trough.with_end_loss(light, module)
    response = _response(collector, scenario, light)
    reduction = system.reductions.net(collector.kind, is_shaded=bool(system.rows and is_in_rows))
    in_array = [reduction * _kwh(response, y.temperature, year) for y in yields]
    yields = [replace(y, array_kwh_per_m2=kwh) for y, kwh in zip(yields, in_array, strict=True)]
    output = replace(output, yields=yields, reduction=reduction)
    if system.storage:
        try:
            output = replace(output, storage=size(system.storage, response, year, reduction))
        except UnsupportedError as reason:
            warnings.append(
                reason.as_notice("no-store", f"No store is sized for '{collector.name}'")
            )
    keys = [OWN] * is_named + [collector.kind] * collector.has_usual_price
    return _priced(output, system.prices, keys) if system.prices else output


def _response(collector: CollectorModel, scenario: Scenario, light: Light) -> Response:
    response = collector.respond(light, scenario.year)
    response = response._replace(runs_in_the_dark=scenario.scenocalc)
    return response._replace(half_rise=0.0) if scenario.at_mean else response


def _kwh(response: Response, temperature: float, year: Year) -> float:
    return float(response.heat(temperature - year.temp_air).sum() / 1000)


def _yield(
    collector: CollectorModel, scenario: Scenario, light: Light, temperature: float
) -> Yield:
    rating, year = collector.rating, scenario.year
    response = _response(collector, scenario, light)
    heat = response.heat(temperature - year.temp_air)

    def kwh(parameters: CollectorParameters) -> float:
        changed = _response(collector.with_parameters(parameters), scenario, light)
        return _kwh(changed, temperature, year)

    u95 = rating.estimate(kwh).u95 if rating and rating.errors else None
    monthly = np.bincount(MONTH_OF_DAY, heat.sum(axis=1) / 1000)
    hours = np.bincount(MONTH_OF_DAY, (heat > 0).sum(axis=1)).astype(int)
    excess = temperature - year.temp_air + response.half_rise * heat
    is_beyond = bool(rating and _share_beyond(rating, excess, heat, response) > MOST_BEYOND)
    total = float(monthly.sum())
    return Yield(
        temperature, total, u95, int(hours.sum()), monthly.tolist(), hours.tolist(), is_beyond
    )


def _with_by_products(
    found: Yield, collector: CollectorModel, scenario: Scenario, light: Light
) -> Yield:
    rating, year = collector.rating, scenario.year
    assert rating is not None
    if (pumping := pumping_power(rating)) is not None:
        found = replace(found, pumping_kwh_per_m2=pumping * found.hours / 1000)
    if rating.parameters.electrical_efficiency is None:
        return found

    def monthly(rated: CollectorParameters) -> Floats:
        response = _response(collector.with_parameters(rated), scenario, light)
        passed = passed_light(rating, rated, collector.assumptions, light)
        hourly = electricity(rated, passed, response, found.temperature - year.temp_air, year)
        return np.asarray(np.bincount(MONTH_OF_DAY, hourly.sum(axis=1) / 1000), dtype=float)

    total = rating.estimate(lambda rated: float(monthly(rated).sum()))
    return replace(
        found,
        electricity_kwh_per_m2=total.value,
        electricity_u95=total.u95 if rating.errors else None,
        monthly_electricity_kwh_per_m2=monthly(rating.parameters).tolist(),
    )


def _share_beyond(rating: Rating, excess: Floats, heat: Floats, response: Response) -> float:
    """Of the heat; or, if there is none, of the light."""
    outside = (excess > rating.tested_to + MARGIN) | (excess < rating.tested_from - MARGIN)
    weights = heat if heat.any() else np.maximum(response.gain, 0)
    return float(np.average(outside, weights=weights)) if weights.any() else 0.0


def _priced(output: Output, prices: Prices, keys: list[str]) -> Output:
    price = next((prices.collectors[key] for key in keys if key in prices.collectors), None)
    if price is None:
        return output
    cost = price.estimate(output.kind)
    yields = [
        replace(y, cost_per_kwh=prices.of_heat(cost.installed, y.array_kwh_per_m2 or 0.0))
        for y in output.yields
    ]
    output = replace(output, cost=cost, yields=yields)
    if output.storage and (whole := prices.of_system(cost.installed, output.storage)):
        per_kwh = prices.of_heat(whole, output.storage.load_kwh)
        return replace(output, system_cost=whole, system_cost_per_kwh=per_kwh)
    return output
