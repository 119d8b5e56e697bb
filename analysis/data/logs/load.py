"""Foreign files, read through a setup into a dataset."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd

from analysis.base.arrays import Floats, Indices, floats
from analysis.base.errors import InputError
from analysis.base.notices import Notice, hint
from analysis.base.phrases import count, some
from analysis.base.toml import validate
from analysis.data.calibration import check_calibrations
from analysis.data.channels import CHANNELS, FLOWS, FLUID_TEMPERATURES, LIGHT, Channel, in_words
from analysis.data.dataset import (
    Dataset,
    Provenance,
    fluid_at_the_site,
    tabulate,
    without_impossible,
)
from analysis.data.declared import as_declared
from analysis.data.derived import AGREEMENT, air_channels, disagree, heat_in
from analysis.data.logs.clock import Basis
from analysis.data.logs.folders import tables_in
from analysis.data.logs.formats.frame import channels_by_name, open_frame
from analysis.data.logs.frozen import without_frozen_rows
from analysis.data.logs.no_heat import without_spells_of_no_heat
from analysis.data.logs.order import chronological, spread_within_stamps
from analysis.data.logs.plausibility import plausibility_warnings
from analysis.data.logs.readings import joined_times, read_channels
from analysis.data.logs.resistances import from_ohms, in_ohms
from analysis.data.logs.sensors import sensor_warnings
from analysis.data.logs.slow_channels import across_gaps
from analysis.data.logs.stand_ins import (
    beam_in_the_plane,
    checks_of_the_heat,
    from_given_heat,
    incidence_from_planes,
)
from analysis.data.logs.without_heat import tabulate_without_heat
from analysis.data.profile import load_profile
from analysis.data.setup.columns import Columns, is_of_a_dry_collector, lack_for_heat
from analysis.data.setup.fluid import load_fluid
from analysis.data.setup.sections import RawSetup, Setup, SetupSource
from analysis.data.simulator import under_the_lamps

_NEEDED_FOR_EFFICIENCY = (*FLOWS, *FLUID_TEMPERATURES, *LIGHT, "t_amb")


def read_log(*paths: str | Path | pd.DataFrame, setup: SetupSource) -> pd.DataFrame:
    """Return the checked readings of logs or tables in SI, with `power` in W. Nothing is fitted.

    `time` is in seconds: Unix time if `attrs["utc"]` is true. `attrs["warnings"]` says what was
    left out or looks wrong. Raises InputError for a file that cannot be used.
    """
    data = load_logs(paths, setup)
    rows = data.rows.drop(columns="disagreement")
    rows.attrs = {"utc": data.epoch is not None, "warnings": data.warnings}
    return rows


def load_logs(sources: Sequence[str | Path | pd.DataFrame], setup_source: SetupSource) -> Dataset:
    """Read files and folders of one layout: a log in order of time, or a table as it is."""
    if not sources:
        raise InputError("Name a log to read.")
    raw_setup = RawSetup.read(setup_source)
    frames = [source for source in sources if isinstance(source, pd.DataFrame)]
    paths = [Path(source) for source in sources if not isinstance(source, pd.DataFrame)]
    warnings: list[Notice] = []
    setup, setup_path = _checked(raw_setup, frames, warnings), raw_setup.path
    channels = setup.channels
    if channels is None:
        raise InputError(f"{setup_path}: add a [channels] section that names the file's columns.")
    warnings += _about_channels(channels)
    tables = tables_in(paths, setup.file, channels.keys, warnings)
    files = [
        read_channels(table, channels, setup.file, warnings)
        for table in chain(map(open_frame, frames), tables)
    ]
    paths = [file.path for file in files]
    starts = np.cumsum([0, *(file.rows for file in files)])

    def name_row(position: int) -> str:
        file = int(np.searchsorted(starts, position, side="right")) - 1
        row = f"row {position - starts[file] + 1}"
        return row if len(paths) == 1 else f"{row} of {paths[file].name}"

    # Each piece is let go as it is joined, and each column as it is sorted, to keep memory low.
    readings = {name: _joined([f.values.pop(name) for f in files]) for name in channels.readings}
    order, basis = np.arange(starts[-1]), None
    if channels.time:
        readings["time"], basis = joined_times(files, channels.time, warnings)
        readings["time"] = spread_within_stamps(readings, warnings)
        order = _order(readings, basis, starts, paths, name_row, warnings)
        if order.size < starts[-1] or (np.diff(order) < 0).any():
            for name in readings:
                readings[name] = readings[name][order]
    del files

    measured = channels.channels
    readings |= from_ohms(readings, setup, setup_path, warnings)
    _complete_and_check(readings, order.size, setup, setup_path, warnings)
    readings |= without_frozen_rows(readings, setup, warnings)
    readings |= _calibrated(readings, measured, setup, setup_path, warnings)
    readings |= incidence_from_planes(readings, setup)
    readings |= beam_in_the_plane(readings, setup, basis, warnings)
    fluid = fluid_at_the_site(load_fluid(setup.fluid), setup, measured, warnings)
    readings |= across_gaps(readings, air_channels(readings, fluid))
    meter_at = channels.meter_at
    if unused := checks_of_the_heat(measured):
        measured = {name: channel for name, channel in measured.items() if name not in unused}
    if lack := lack_for_heat(measured.keys()):
        table = tabulate_without_heat(readings, fluid, meter_at)
    else:
        readings = from_given_heat(readings, fluid, setup, warnings)
        table = tabulate(readings, fluid, meter_at, warnings)

    warnings += _disagreements(table, order, name_row)
    data = Dataset(
        table,
        setup,
        fluid,
        load_profile(setup, setup_path.parent),
        epoch=0.0 if basis is Basis.UTC else None,
        warnings=warnings,
        measured=measured,
        provenance=Provenance(
            [*paths[len(frames) :], *raw_setup.files], calibrations=setup.calibration
        ),
        is_local_time=basis is Basis.LOCAL,
    )
    data = without_spells_of_no_heat(as_declared(under_the_lamps(data)))
    warnings += plausibility_warnings(data.rows, setup, basis)
    warnings += sensor_warnings(data.rows, setup, basis)
    if not (channels.time or lack):  # a point that is left out shows its heat, to find the slip
        data.rows["power"] = heat_in(table, fluid)
    return data


def _checked(setup: RawSetup, frames: list[pd.DataFrame], warnings: list[Notice]) -> Setup:
    document = setup.document
    if frames and "channels" not in document:
        document = {**document, "channels": channels_by_name(frames[0], warnings)}
    mapped = document.get("channels")
    if isinstance(mapped, dict) and is_of_a_dry_collector(mapped.keys()):
        document = {"fluid": {"name": "air"}, **document}  # which is all that it holds
    return validate(Setup, document, setup.path)


def _about_channels(channels: Columns) -> Iterator[Notice]:
    # Its user may think that `aoi` is the incidence.
    if made_up := [name for name in channels.channels if name not in CHANNELS]:
        yield hint(
            "channels-in-no-fit",
            "These channels are averaged into the points, but used in no fit: "
            f"{some(made_up, 12)}. The fits know a channel only by its name, such as wind or "
            "incidence.",
        )
    for name in (name for name in channels.constants if name in _NEEDED_FOR_EFFICIENCY):
        yield Notice(
            "constant-channel",
            f"The {in_words(name)} is stated as {channels.constants[name].value}, and was not "
            "logged. Any change in it during the test is an undetected error in the results.",
            advice=f"If you can, log {name}.",
        )


def _joined(pieces: list[Floats]) -> Floats:
    return pieces[0] if len(pieces) == 1 else np.concatenate(pieces)


def _order(
    readings: dict[str, Floats],
    basis: Basis,
    starts: Indices,
    paths: list[Path],
    name_row: Callable[[int], str],
    warnings: list[Notice],
) -> Indices:
    file_of = np.repeat(np.arange(len(paths)), np.diff(starts))
    try:
        order = chronological(
            pd.DataFrame(readings, copy=False), file_of, basis, name_row, warnings
        )
    except InputError as error:
        raise InputError(f"{some(paths, 2)}: {error}") from None
    if not order.size:
        raise InputError(f"{some(paths, 2)}: no row has a readable time.")
    return order


def _complete_and_check(
    readings: dict[str, Floats], rows: int, setup: Setup, setup_path: Path, warnings: list[Notice]
) -> None:
    """Add the constants, and take out what cannot be."""
    channels = setup.channels
    assert channels is not None
    measured, area = channels.channels, setup.collector.area
    readings |= {
        name: np.full(rows, constant.in_si(measured[name], area))
        for name, constant in channels.constants.items()
    }
    if channels.units.get("power") == "W/m^2":
        readings["power"] = area * readings["power"]
    for name, channel in measured.items():
        try:
            readings[name] = _possible(channel, readings[name], setup, warnings)
        except InputError as error:
            raise InputError(f"{setup_path}: channels.{name}: {error}") from None


def _possible(channel: Channel, values: Floats, setup: Setup, warnings: list[Notice]) -> Floats:
    if setup.channels and np.isnan(values).all():
        column = setup.channels.readings[channel.name].column
        raise InputError(f"column '{column}' holds no readings.")
    return without_impossible(channel, values, setup.collector.area, warnings)


def _disagreements(
    table: pd.DataFrame, order: Indices, name_row: Callable[[int], str]
) -> Iterator[Notice]:
    disagreeing = order[disagree(floats(table, "disagreement"))]
    if disagreeing.size:
        named = some(map(name_row, disagreeing))
        yield Notice(
            "temperatures-disagree",
            f"The fluid temperatures disagree with each other by over {AGREEMENT} K in {named}. "
            "Such rows are left out.",
        )
    if disagreeing.size > len(table) / 2:
        yield hint(
            "most-rows-disagree",
            "Most rows disagree: check the column and unit of each fluid temperature.",
        )


def _calibrated(
    readings: dict[str, Floats],
    measured: Mapping[str, Channel],
    setup: Setup,
    setup_path: Path,
    warnings: list[Notice],
) -> dict[str, Floats]:
    units = {name: channel.unit for name, channel in measured.items()}
    try:
        check_calibrations(setup.calibration, units, in_ohms(setup))
    except InputError as error:
        raise InputError(f"{setup_path}: {error}") from None
    corrected = {}
    for name, calibration in setup.calibration.items():
        if beyond := int(calibration.outside(readings[name], units[name]).sum()):
            warnings.append(
                Notice(
                    "beyond-calibration",
                    f"The {in_words(name)} lies outside its calibration table in "
                    f"{count(beyond, 'row')}.",
                    advice=f"Extend the table of {name}.",
                )
            )
        corrected[name] = calibration.correct(readings[name], units[name])
    return corrected
