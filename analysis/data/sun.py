"""The sun's angles at the times of a log."""

import numpy as np

from analysis.base.arrays import Floats
from analysis.base.errors import InputError
from analysis.data.dataset import Dataset
from analysis.physics.geometry import IncidenceAngles, incidence_angles, sun_position


def hour_angle(data: Dataset, time: Floats) -> Floats:
    """Return the degrees from solar noon, to a few minutes. The setup must have a site."""
    from pvlib.solarposition import equation_of_time_spencer71

    assert data.setup.site is not None
    assert data.epoch is not None
    days = (data.epoch + time) / 86400
    correction = equation_of_time_spencer71(days % 365.2425 + 1) / 4  # minutes, as degrees
    return np.asarray((360 * days + data.setup.site.longitude + correction) % 360 - 180)


def sun_angles(data: Dataset, time: Floats, every: float = 0.0) -> IncidenceAngles:
    """The setup must have a site and a mount."""
    site, mount = data.setup.site, data.setup.mount
    assert site is not None
    assert mount is not None
    if data.epoch is None:
        raise InputError(
            "The sun's angle needs dates and times in a known zone: add timezone to channels.time, "
            "or map an incidence channel."
        )
    sun = sun_position(data.epoch + time, *site.place, every=every)
    return incidence_angles(*sun, mount.tilt, mount.azimuth, tubes=data.setup.analysis.tubes)
