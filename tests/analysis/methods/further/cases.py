"""What the tests of the further results share."""

import numpy as np
import pandas as pd

from analysis.base.display_units import Units
from analysis.report.text import summary
from heliorig import analyse

AREA = 2.0


def analysed(columns, collector=None, **sections):
    setup = {"collector": {"area": f"{AREA} m^2", **(collector or {})}, "fluid": {"name": "water"}}
    return analyse(pd.DataFrame(columns), setup=setup | sections)


def printed(result):
    return " ".join(summary(result, Units.SI))


def codes(result):
    return {warning.code for warning in result.warnings}


def curve_table(eta0, a1, a2, excess=None):
    excess = np.repeat([0.0, 18, 36, 53], 2) if excess is None else excess
    light = np.resize([900.0, 1000.0], excess.size)
    efficiency = eta0 - (a1 + a2 * excess) * excess / light
    return {
        "t_mean": 20 + excess,
        "t_amb": 20.0,
        "irradiance": light,
        "efficiency": efficiency,
        "mass_flow": 0.04,
    }
