"""Sentences, figures and times, as the window writes them."""

from datetime import datetime

import numpy as np

from analysis.base.display_units import Units


def glossed(sentence: str, units: Units) -> str:
    return units.converted(sentence)


renamed = glossed


def figure(value: float) -> str:
    return np.format_float_positional(value, 3, fractional=False, trim="-")


def time_of_day(unix_time: float) -> str:
    return datetime.fromtimestamp(unix_time).strftime("%d %b %H:%M:%S")
