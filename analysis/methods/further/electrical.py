"""A PVT collector's electrical efficiency, and how it falls as the cells get warmer."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.base.arrays import Floats, floats
from analysis.base.errors import UnsupportedError
from analysis.base.notices import Notice
from analysis.data.channels import STAGNANT
from analysis.data.dataset import Dataset
from analysis.data.simulator import without_spectral_factor
from analysis.methods.further.electrical_rows import at_maximum_power, efficiency_of, lit_rows
from analysis.methods.further.samples import Ledger, fluid_sensors
from analysis.methods.shared.sensor_errors import light_corrections
from analysis.rating.fits import Electrical, ElectricalPoint
from analysis.stats.estimate import Estimate
from analysis.stats.regression import Fit, derive, least_squares

TEMPERATURE, IRRADIANCE = 25.0, 1000.0  # °C and W/m², at which the efficiency is stated
_LEAST_SPAN = 8.0  # K of the cells' temperature, for its coefficient
_AVERAGING, _LEAST_MEANS = 600.0, 12  # s; a shorter log gets shorter means
_LEAST_RANGES = {"irradiance": 0.2, "incidence": 0.05, "diffuse": 0.1}  # of each term
_USUAL_COEFFICIENT = (-0.007, -0.001)  # 1/K, from old crystalline cells to amorphous ones
_ALIKE = 0.97  # a correlation
_CLEAR_SKY = 0.15  # a diffuse share
_DIFFUSE_LOSS = 0.05  # standard uncertainty of the modifier for diffuse light, if it is taken as 1
_MOST_EFFICIENCY = 0.3
_USUAL_CONDUCTANCE = 50.0  # W/(m²K) from the cells to the fluid, to show the size of a doubt
_STEEP, _DIM = 30.0, 700.0  # degrees and W/m²


def fit_electrical(data: Dataset, ledger: Ledger, warnings: list[Notice]) -> Electrical:
    data, spectral_factor = without_spectral_factor(data)
    source, area = _cells_from(data), data.setup.collector.area
    rows = lit_rows(data, _cell_temperature(data.rows, data, source))

    def design(rows: pd.DataFrame) -> Floats:
        terms = _varied(_terms(rows, data, source))
        return np.column_stack([np.ones(len(rows)), *terms.values()])

    samples = _means(at_maximum_power(rows, area, design, warnings))
    model = _Model(samples, data, source)
    inputs = ["electrical_power", "irradiance", "area", *light_corrections(data, spectral=False)]
    inputs += ["t_plate"] if source == "t_plate" else fluid_sensors(data)
    unknown = {}
    if data.outdoors and "diffuse" not in model.names:
        share = float(_terms(samples, data, source)["diffuse"].mean()) or _CLEAR_SKY
        unknown["efficiency"] = {"diffuse light": _DIFFUSE_LOSS * share}
    estimates = ledger.calibrated("electrical", model.estimates, samples, inputs, unknown)
    cells = _cell_temperature(samples, data, source)
    efficiency, corrected = efficiency_of(samples, area), model.at_standard_light()
    rise, fall = _cells_over_fluid(samples, cells, area)
    found = Electrical(
        estimates["efficiency"],
        estimates.get("temperature_coefficient"),
        rise / spectral_factor,  # it goes with the thermal curve's irradiance
        fall,
        cell_temperature=source,
        corrected_for=[name for name in model.names if name != "temperature"],
        points=[
            ElectricalPoint(*values)
            for values in np.column_stack(
                [cells, samples["irradiance"], samples["incidence"], efficiency, corrected]
            ).tolist()
        ],
    )
    warnings += _doubts(found, samples, data)
    if source == "t_mean":
        warnings.append(_about_the_fluid(found, samples, data))
    return found


def _cells_from(data: Dataset) -> str:
    if "t_plate" in data.rows and data.rows["t_plate"].notna().any():
        return "t_plate"
    has_heat = data.setup.collector.cell_conductance and data.rows["power"].notna().any()
    return "cell_conductance" if has_heat else "t_mean"


def _cell_temperature(rows: pd.DataFrame, data: Dataset, source: str) -> Floats:
    """With the pump off, the fluid at the sensors says nothing of the cells."""
    if source == "t_plate":
        return floats(rows, "t_plate")
    collector = data.setup.collector
    is_still = floats(rows, "mass_flow") < STAGNANT * collector.area
    fluid = np.where(is_still, np.nan, floats(rows, "t_mean"))
    if source == "t_mean":
        return fluid
    assert collector.cell_conductance is not None
    return fluid + floats(rows, "power") / (collector.area * collector.cell_conductance)


def _terms(rows: pd.DataFrame, data: Dataset, source: str) -> dict[str, Floats]:
    """Each is zero at 25 °C, in a normal beam of 1000 W/m²."""
    light = floats(rows, "irradiance")
    share = floats(rows, "diffuse") / light if "diffuse" in rows else np.zeros_like(light)
    share = np.clip(np.nan_to_num(share, nan=_CLEAR_SKY), 0, 1)
    return {
        "temperature": _cell_temperature(rows, data, source) - TEMPERATURE,
        "incidence": (1 - share) * (1 / np.cos(np.radians(floats(rows, "incidence"))) - 1),
        "irradiance": np.log(light / IRRADIANCE),
        "diffuse": share,
    }


def _varied(terms: dict[str, Floats]) -> dict[str, Floats]:
    ranges = {"temperature": _LEAST_SPAN, **_LEAST_RANGES}
    varied = {name: term for name, term in terms.items() if np.ptp(term) >= ranges[name]}
    # Oblique light is also weak. Where the two cannot be told apart, the angle is the cause.
    pair = [varied[name] for name in ("incidence", "irradiance") if name in varied]
    if len(pair) == 2 and abs(float(np.corrcoef(pair).min())) > _ALIKE:
        del varied["irradiance"]
    return varied


def _means(rows: pd.DataFrame) -> pd.DataFrame:
    """Means over some minutes, in which the sensors' different lags cancel."""
    if "time" not in rows:
        return rows
    time = floats(rows, "time")
    seconds = min(_AVERAGING, max(float(np.ptp(time)), 1.0) / _LEAST_MEANS)
    return rows.groupby((time - time[0]) // seconds).mean()


class _Model:
    """η = η25·(1 + γ·(Tc − 25)) · (1 + Σ k·term), with each term of the light that is clear."""

    def __init__(self, samples: pd.DataFrame, data: Dataset, source: str) -> None:
        self._samples, self._data, self._source = samples, data, source
        varied = _varied(_terms(samples, data, source))
        self.names = ["temperature"] * ("temperature" in varied and len(samples) > 2)
        if len(samples) < 2:
            raise UnsupportedError("it needs two readings or more in the light")
        self.names += [name for name in varied if name != "temperature"]
        del self.names[max(len(samples) - 4, "temperature" in self.names) :]
        for name in reversed([name for name in self.names if name != "temperature"]):
            term = self._fit(samples, data)[0].estimate(1 + self.names.index(name))
            if abs(term.value) <= term.u95:
                self.names.remove(name)

    def estimates(self, samples: pd.DataFrame, data: Dataset) -> dict[str, Estimate]:
        fit = self._fit(samples, data)[0]
        found = {"efficiency": fit.estimate(0)}
        if "temperature" in self.names:
            slope = derive(lambda at_25, slope, *_: slope / at_25, fit, unit="1/K")
            found["temperature_coefficient"] = slope
        return found

    def at_standard_light(self) -> Floats:
        """Return each sample's efficiency, as it would be in a normal beam of 1000 W/m²."""
        efficiency = efficiency_of(self._samples, self._data.setup.collector.area)
        return efficiency - self._fit(self._samples, self._data)[1]

    def _fit(self, samples: pd.DataFrame, data: Dataset) -> tuple[Fit, Floats]:
        """Also return the light's part of each efficiency."""
        efficiency = efficiency_of(samples, data.setup.collector.area)
        terms, warmth = _terms(samples, data, self._source), np.ones(len(samples))
        first_of_light = 1 + ("temperature" in self.names)
        for _ in range(3):  # the light's terms act on the efficiency at each temperature
            columns = [terms[n] * (1.0 if n == "temperature" else warmth) for n in self.names]
            regressors = [np.ones(len(samples)), *columns]
            fit = least_squares(efficiency, *regressors)
            if "temperature" in self.names:
                warmth = 1 + fit.coefficients[1] / fit.coefficients[0] * terms["temperature"]
        of_light = (
            np.column_stack(regressors)[:, first_of_light:] @ fit.coefficients[first_of_light:]
        )
        return _widened(fit) if data.is_log else fit, of_light


def _widened(fit: Fit) -> Fit:
    """Neighbouring means of a log err alike, and so count as fewer."""
    misses = fit.residuals
    likeness = float(misses[1:] @ misses[:-1]) / max(float(misses @ misses), 1e-30)
    likeness = min(max(likeness, 0.0), 0.9)
    factor = (1 + likeness) / (1 - likeness)
    freedom = max(min(2, fit.degrees_of_freedom), math.floor(fit.degrees_of_freedom / factor))
    return replace(fit, covariance=factor * fit.covariance, degrees_of_freedom=freedom)


def _cells_over_fluid(samples: pd.DataFrame, cells: Floats, area: float) -> tuple[float, float]:
    """Fit Tc − Tm = rise·G − fall·(Tm − Ta), as the cells are warmer by the heat they pass on."""
    fluid = floats(samples, "t_mean")
    excess = fluid - floats(samples, "t_amb")
    known = np.isfinite(excess) & (floats(samples, "mass_flow") >= STAGNANT * area)
    if not known.any():
        return 0.0, 0.0
    has_levels = np.ptp(excess[known]) >= _LEAST_SPAN
    terms = np.column_stack([floats(samples, "irradiance"), -excess * has_levels])
    rise, fall = np.linalg.lstsq(terms[known], (cells - fluid)[known])[0].tolist()
    return rise, fall


def _doubts(found: Electrical, samples: pd.DataFrame, data: Dataset) -> Iterator[Notice]:
    coefficient, (low, high) = found.temperature_coefficient, _USUAL_COEFFICIENT
    if coefficient is None:
        mean = np.mean([point.t_cell for point in found.points])
        yield Notice(
            "one-cell-temperature",
            f"No temperature coefficient is given: it needs three readings over {_LEAST_SPAN:g} K "
            f"or more. The electrical efficiency holds for cells at {mean:.0f} °C, and not at 25 "
            "°C.",
        )
    elif not low <= coefficient.value <= high or coefficient.u95 > -coefficient.value / 2:
        yield Notice(
            "unusual-coefficient",
            f"The temperature coefficient of {100 * coefficient.value:.2f} ± "
            f"{100 * coefficient.u95:.2f} %/K is unusual or poorly determined. Cells have from "
            f"{100 * low:g} to {100 * high:g} %/K.",
            advice="Check that the load tracks the maximum power.",
        )
    if found.efficiency.value > _MOST_EFFICIENCY:
        yield Notice(
            "unusual-electrical-efficiency",
            f"An electrical efficiency of {found.efficiency.value:.2f} is more than common cells "
            "give.",
            advice="Check the area, and that electrical_power is that of one collector.",
        )
    angle, light = samples["incidence"].min(), samples["irradiance"].max()
    if angle > _STEEP or light < _DIM:
        yield Notice(
            "electrical-far-from-standard",
            f"The electrical readings have at most {light:.0f} W/m², and an incidence of "
            f"{angle:.0f}° or more. That is far from 1000 W/m² at normal incidence.",
        )
    if data.outdoors and "incidence" not in data.rows and not samples["incidence"].any():
        yield Notice(
            "electrical-incidence-unknown",
            "The electrical efficiency assumes normal incidence, since the angle is not known.",
            advice="If it was not, map an incidence channel, or add [site] and [mount].",
        )


def _about_the_fluid(found: Electrical, samples: pd.DataFrame, data: Dataset) -> Notice:
    example = ""
    if found.temperature_coefficient and samples["power"].notna().all():
        collector = data.setup.collector.model_copy(update={"cell_conductance": _USUAL_CONDUCTANCE})
        other = replace(data, setup=data.setup.model_copy(update={"collector": collector}))
        then = _Model(samples, other, "cell_conductance").estimates(samples, other)
        if coefficient := then.get("temperature_coefficient"):
            example = (
                f" With {_USUAL_CONDUCTANCE:g} W/(m²K) from cells to fluid, the efficiency would "
                f"be {100 * then['efficiency'].value:.2f} %, and its temperature coefficient "
                f"{100 * coefficient.value:.2f} %/K."
            )
    return Notice(
        "fluid-for-cells",
        "The cell temperature is taken to be that of the fluid. Irradiated cells are warmer than "
        "the fluid, so the electrical efficiency and its coefficient are smaller than on a "
        f"module's data sheet.{example}",
        advice="Log t_plate, or give cell_conductance in [collector].",
    )
