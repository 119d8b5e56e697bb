"""The long-wave irradiance on an unglazed collector: measured, estimated or assumed."""

from dataclasses import replace
from enum import StrEnum

import numpy as np
import pandas as pd

from analysis.base.arrays import Floats, floats
from analysis.base.notices import Notice
from analysis.data.dataset import Dataset
from analysis.physics.heat import black_body, net_long_wave
from analysis.physics.sky import clear_sky_long_wave, dew_point_of


class LongWave(StrEnum):
    """Where it comes from."""

    MEASURED = "measured"
    DEW_POINT = "dew point"
    ROOM = "room"  # whose walls are taken to be as warm as the air
    UNKNOWN = "unknown"


# Standard uncertainties in W/m², where [uncertainty] states none. They are heliorig's own.
USUAL_DEVIATIONS = {LongWave.DEW_POINT: 15.0, LongWave.ROOM: 25.0}


def long_wave_source(data: Dataset) -> LongWave:
    def was_read(name: str) -> bool:
        return name in data.measured and bool(data.rows[name].notna().any())

    if was_read("long_wave"):
        return LongWave.MEASURED
    if any(role == "lamps" for role, _ in data.provenance.instruments) or (
        data.measured.keys() & {"lamp_voltage", "lamps_on"}
    ):
        return LongWave.ROOM
    if was_read("dew_point") or was_read("humidity"):
        return LongWave.DEW_POINT
    return LongWave.UNKNOWN if data.outdoors or data.setup.mount else LongWave.ROOM


def with_long_wave(data: Dataset) -> Dataset:
    """Give an unglazed collector's rows a `long_wave`. Any other data is returned as it is."""
    if not data.setup.collector.is_unglazed:
        return data
    rows, source = data.rows, long_wave_source(data)
    notices, of_the_air = list(_NOTICES.get(source, ())), black_body(rows["t_amb"])
    if source is LongWave.MEASURED:
        long_wave = floats(rows, "long_wave")
    elif source is LongWave.DEW_POINT:
        long_wave = clear_sky_long_wave(rows["t_amb"], dew_points(rows), _tilt(data, notices))
    elif source is LongWave.ROOM and data.setup.analysis.method == "steady-state":
        long_wave = of_the_air
    else:
        return replace(data, warnings=[*data.warnings, *notices])
    # A cover hides the sky from the collector, whatever the sensors see.
    is_covered = (rows.get("covered", 0) == 1) | (rows.get("shade_open", 1) == 0)
    rows = rows.assign(long_wave=np.where(is_covered, of_the_air, long_wave))
    return replace(data, rows=rows, warnings=[*data.warnings, *notices])


def net_long_wave_of(table: pd.DataFrame) -> Floats:
    """Return E in W/m², of rows or points. Where it is not known at all, it counts as zero."""
    if "long_wave" not in table or table["long_wave"].isna().all():
        return np.zeros(len(table))
    return net_long_wave(table["long_wave"], table["t_amb"])


def dew_points(table: pd.DataFrame) -> Floats:
    """Return °C, or NaN where there is neither a dew point nor a humidity."""
    read = table.reindex(columns=["dew_point", "humidity"])
    derived = dew_point_of(floats(table, "t_amb"), floats(read, "humidity"))
    return np.where(read["dew_point"].isna(), derived, floats(read, "dew_point"))


def _tilt(data: Dataset, notices: list[Notice]) -> Floats | float:
    if data.setup.mount:
        return data.setup.mount.tilt
    if "tilt_angle" in data.rows:
        return floats(data.rows, "tilt_angle")
    notices.append(
        Notice(
            "tilt-assumed",
            "The tilt is not known, so the collector is taken to be horizontal under the open sky.",
            advice=(
                "If it was tilted, give [mount]. If the test was indoors, leave out the channels "
                "dew_point and humidity."
            ),
        )
    )
    return 0.0


_NOTICES = {
    LongWave.DEW_POINT: [
        Notice(
            "long-wave-estimated",
            "The long-wave irradiance is estimated from the dew point, with the ground as warm as "
            "the air. That holds under a clear sky only.",
            advice="Leave out data with cloud or haze, or measure long_wave.",
        )
    ],
    LongWave.ROOM: [
        Notice(
            "long-wave-assumed",
            "The long-wave irradiance was not measured, so its net value is taken as 0, as in a "
            "room whose walls are as warm as the air. Hot lamps can then make η0 about 4 % too "
            "high. If the test was outdoors, η0 is up to 10 % too low.",
            advice="Give long_wave, dew_point or humidity.",
        )
    ],
    LongWave.UNKNOWN: [
        Notice(
            "long-wave-unknown",
            "Neither the long-wave irradiance nor the humidity was measured. The long-wave term "
            "a4 is therefore not given, and η0 holds for the sky of the test. A clear sky lowers "
            "η0 by about 10 %.",
            advice="Give a channel long_wave, dew_point or humidity.",
        )
    ],
}
