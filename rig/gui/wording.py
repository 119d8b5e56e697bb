"""Figures and times, as the window writes them."""

from datetime import datetime

import numpy as np


def figure(value: float) -> str:
    return np.format_float_positional(value, 3, fractional=False, trim="-")


def time_of_day(unix_time: float) -> str:
    return datetime.fromtimestamp(unix_time).strftime("%d %b %H:%M:%S")
