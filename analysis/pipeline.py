"""From data to a result: the one path that a live run, its record and a foreign log all take.

Each method and each addition is imported where it is used, since imports cost seconds.
"""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from analysis.base.arrays import floats
from analysis.base.errors import InputError, UnsupportedError
from analysis.base.notices import Notice, hint
from analysis.base.phrases import count, some
from analysis.data.channels import CHANNELS, in_words
from analysis.data.dataset import Dataset, Provenance
from analysis.data.derived import air_channels
from analysis.data.long_wave import with_long_wave
from analysis.data.record.reader import is_run
from analysis.data.sampling import row_durations
from analysis.data.setup.sections import SetupSource
from analysis.data.simulator import simulator_light
from analysis.findings import data_of, estimates_in, rating_in
from analysis.methods.further.results import further_results, with_inherited_doubts
from analysis.methods.shared.checks import Check, breaches, check_light_map
from analysis.methods.shared.doubts import doubts_about
from analysis.methods.shared.overview import overview_of
from analysis.methods.shared.sensor_errors import empty_budgets, relevant_sources
from analysis.methods.shared.tubes import with_modifier_of_tubes
from analysis.methods.steady_state.air import air_assumptions
from analysis.methods.steady_state.beam import on_the_beam
from analysis.methods.steady_state.indicative import fit_indicative
from analysis.methods.steady_state.points import take_points
from analysis.methods.steady_state.weather import GAIN
from analysis.rating.power import power_table, sky_power_table
from analysis.result import Result

if TYPE_CHECKING:
    from analysis.annual.study import Study
    from analysis.design.model import Design

# What each point has had since format 1, in that order. Any other channel follows them.
_POINT_COLUMNS = (
    *("start", "end", "t_in", "t_out", "t_mean", "t_amb", "irradiance", "mass_flow", "incidence"),
    *("boosters", "wind", "diffuse", "unfocused", "power", "efficiency", "residual", "outlier"),
    *("weight", "long_wave", "incidence_longitudinal", "incidence_transversal"),
    *("used", "fits", "reasons"),
)


def analyse(*paths: str | Path | pd.DataFrame, setup: SetupSource | None = None) -> Result:
    """Analyse runs, logs, tables of points, or DataFrames. Nothing is written.

    Parameters
    ----------
    paths : run folders; or files, folders of files and DataFrames, which `setup` describes. A
        DataFrame whose columns bear the channels' names, in SI, needs no `channels`. With a
        column `time`, or dates and times as its index, it is a log. Otherwise each row is a point.
    setup : a TOML file, or a dict with the same keys. For a run, it corrects what was recorded.

    Raises
    ------
    InputError : for input that cannot be used. The message gives the cause and the remedy.
    """
    return analyse_dataset(load(paths, setup))


def load(sources: Sequence[str | Path | pd.DataFrame], setup: SetupSource | None) -> Dataset:
    if not sources:
        raise InputError("Name a run folder or a log to analyse.")
    if strays := [
        type(s).__name__ for s in sources if not isinstance(s, str | PathLike | pd.DataFrame)
    ]:
        raise InputError(
            f"A {strays[0]} cannot be analysed. Give paths or DataFrames, and then setup=."
        )
    paths = [Path(source) for source in sources if not isinstance(source, pd.DataFrame)]
    if missing := [path for path in paths if not path.exists()]:
        raise InputError(f"{some(missing)}: there is no such file or folder.")
    runs = sum(map(is_run, paths))
    if runs == len(sources):
        from analysis.data.record.load import load_runs

        return load_runs(paths, setup)
    if runs:
        raise InputError("Runs and foreign logs cannot be analysed together.")
    if setup is None and paths:
        raise InputError(f"{paths[0]}: a log needs --setup FILE, to name its columns and units.")
    from analysis.data.logs.load import load_logs

    return load_logs(sources, {} if setup is None else setup)


def analyse_dataset(data: Dataset) -> Result:
    method, data = data.setup.analysis.method, on_the_beam(data)
    if data.lack_for_heat:
        result = _without_heat(data)
    else:
        data = with_long_wave(data)
        result = _steady_state(data) if method == "steady-state" else _unsteady(data, method)
    result = _with_further_results(_with_light(result))
    warnings = [
        *result.warnings,
        *(result.uncertainty.warnings(in_words) if result.uncertainty else ()),
    ]
    warnings += () if data.lack_for_heat else air_assumptions(data)
    doubts = doubts_about((path for path, _ in estimates_in(result)), warnings)
    doubts = with_inherited_doubts(doubts, result)
    result = replace(result, warnings=list(dict.fromkeys(warnings)), doubts=doubts)
    if (rating := rating_in(result)) is None:
        return result
    return replace(result, power_table=power_table(rating), sky_power_table=sky_power_table(rating))


def with_annual(result: Result, study: "Study") -> Result:
    """Add a year of output."""
    from analysis.annual.study import sources_of, year_of

    if (rating := rating_in(result)) is None:
        return _extended(
            result,
            [Notice("no-annual", "No annual output is given: there is no efficiency curve.")],
            [],
        )
    if data_of(result).setup.analysis.tubes == "level":
        study = replace(study, tubes="level")
    annual = year_of(rating, study)
    new = [one.about("Annual output") for one in annual.warnings if one not in result.warnings]
    return _extended(replace(result, annual=annual), new, sources_of(annual))


def with_prediction(result: Result, design: "Design", sources: list[Path]) -> Result:
    """Add what the design gives at the test's own conditions."""
    from analysis.design.against_test import compare_with_test

    if (rating := rating_in(result)) is None:
        text = "No prediction is compared with this test: there is no efficiency curve."
        return _extended(result, [Notice("no-prediction", text)], [])
    points = result.dynamic.course if result.dynamic else result.points
    found = compare_with_test(design, rating, points, data_of(result))
    new = [notice.about("Prediction") for notice in found.warnings]
    return _extended(replace(result, prediction=found), new, sources)


def _extended(result: Result, warnings: list[Notice], sources: list[Path]) -> Result:
    """The `sources` are named among the report's inputs."""
    data = data_of(result)
    data = replace(data, provenance=data.provenance.joined(Provenance(sources)))
    return replace(result, warnings=[*result.warnings, *warnings], _data=data)


def _with_light(result: Result) -> Result:
    data = data_of(result)
    if data.setup.light is None:
        return result
    light = simulator_light(data.setup.light, data.profile)
    checks = list(check_light_map(light.map, data.profile.simulator)) if light.map else []
    warnings = [*result.warnings, *breaches(checks, data.profile.name, "uneven-light")]
    return replace(result, light=light, conformity=[*result.conformity, *checks], warnings=warnings)


def _with_further_results(result: Result) -> Result:
    data, warnings = data_of(result), list(result.warnings)
    found, budgets = further_results(data, rating_in(result), result.uncertainty, warnings)
    return replace(result, **vars(found), uncertainty=budgets, warnings=warnings)


def _without_heat(data: Dataset) -> Result:
    text = f"These channels give no thermal efficiency. For that, {data.lack_for_heat}."
    if data.is_dry:
        text = "With no flow and no fluid temperature mapped, the collector is taken to be dry."
        data = replace(data, fluid=replace(data.fluid, name="no fluid"))
    return _result(data, pd.DataFrame(), [*data.warnings, hint("no-heat-channels", text)])


def _unsteady(data: Dataset, method: str) -> Result:
    warnings = list(data.warnings)
    data = with_modifier_of_tubes(data, warnings)
    quasi_dynamic, dynamic, points, conformity = None, None, pd.DataFrame(), list[Check]()
    if data.setup.analysis.zero_check or data.setup.analysis.weighting != "none":
        warnings.append(
            hint("options-not-used", f"The {method} method takes no zero_check and no weighting.")
        )
    try:
        if not data.is_log:
            raise UnsupportedError(
                "it needs a log with a time channel, and the data is a table of points"
            )
        if method == "dynamic" and "mass_flow_out" in air_channels(data.measured, data.fluid):
            raise UnsupportedError(
                "its model does not allow for air leakage, and the flow was measured at the "
                "outlet too",
                advice="Remove the channel mass_flow_out, or choose another method.",
            )
        if method == "dynamic":
            from analysis.methods.dynamic.fit import fit_dynamic

            dynamic, assessment = fit_dynamic(data, warnings)
        else:
            from analysis.methods.quasi_dynamic.fit import fit_quasi_dynamic

            quasi_dynamic, assessment, points, conformity = fit_quasi_dynamic(data, warnings)
    except UnsupportedError as reason:
        warnings.append(reason.as_notice("no-fit", f"No {method} fit is given"))
        return _with_overview(_result(data, points, warnings), None)
    result = replace(
        _result(data, points, warnings),
        quasi_dynamic=quasi_dynamic,
        dynamic=dynamic,
        rating_conditions=assessment.conditions,
        uncertainty=assessment.budgets,
        conformity=conformity,
    )
    return _with_overview(result, None)


def _steady_state(data: Dataset) -> Result:
    from analysis.methods.steady_state.fit import fit_steady_state

    warnings = list(data.warnings)
    test = fit_steady_state(data, warnings)
    result = replace(
        _result(test.corrected, test.points, warnings),
        **vars(test.sections),
        diagnostics=test.diagnostics,
        uncertainty=test.budgets,
        conformity=test.conformity,
        rating_conditions=test.conditions,
        nearest_miss=test.nearest_miss,
    )
    return _with_overview(result, test.judged, test.is_steady)


def _with_overview(result: Result, points: pd.DataFrame | None, are_steady: bool = True) -> Result:
    """Add what the data shows whatever became of the fits. `points` are those in the light."""
    data, warnings = data_of(result), list(result.warnings)
    is_rated = result.rating_conditions is not None
    if points is None:
        points = pd.DataFrame() if data.is_log else take_points(data, [])
    if (found := overview_of(data, points, are_steady, is_rated)) is None:
        return result
    budgets = result.uncertainty or empty_budgets(relevant_sources(data, angles=False), data)
    return replace(
        result,
        overall_efficiency=found.efficiency,
        levels=found.levels,
        indicative=None if is_rated else fit_indicative(data, points, warnings),
        uncertainty=replace(
            budgets, budgets={"overall_efficiency": found.budget, **budgets.budgets}
        ),
        warnings=warnings,
    )


def _result(data: Dataset, points: pd.DataFrame, warnings: list[Notice]) -> Result:
    energy = None
    if data.is_log and data.rows["power"].notna().any():
        joules = np.nansum(floats(data.rows, "power") * row_durations(floats(data.rows, "time")))
        energy = float(joules) / 3.6e6
        if lost := int(data.rows["power"].isna().sum()):
            warnings.append(
                Notice(
                    "net-heat-incomplete",
                    f"The net heat leaves out {count(lost, 'row')} with no valid reading.",
                )
            )
    columns = [n for n in dict.fromkeys([*_POINT_COLUMNS, *data.averaged_channels]) if n in points]
    columns += [GAIN, "capacity_rate"] * (GAIN in points)
    made_up = [name for name in data.averaged_channels if name in points and name not in CHANNELS]
    is_quasi_dynamic = data.setup.analysis.method == "quasi-dynamic"
    return Result(
        collector=data.setup.collector,
        fluid=data.fluid.name,
        profile=(data.profile.quasi_dynamic if is_quasi_dynamic else data.profile).name,
        energy_kwh=energy,
        points=points[columns],
        channel_units={name: data.measured[name].unit for name in made_up} or None,
        warnings=list(dict.fromkeys(warnings)),
        notices=data.provenance.notices,
        _data=data,
    )
