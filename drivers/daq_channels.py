"""What the drivers of DAQ devices share: their options by channel, and their limits."""

from collections.abc import Iterable, Mapping

from drivers.readings import Quality, Reading
from drivers.roles import Input


def check_names(
    option: str, names: Iterable[str], inputs: Mapping[str, Input], *sensors: str
) -> None:
    """An option that names no such channel would otherwise be ignored in silence."""
    for name in names:
        if name not in inputs or inputs[name].sensor not in sensors:
            kinds = " or ".join(sensors)
            raise ValueError(
                f"{option} names {name}, which is not among this scanner's {kinds} channels"
            )


def check_unshared(terminals: Iterable[tuple[str, str]]) -> None:
    """Take each channel's name with each terminal that it uses, in one spelling."""
    owners: dict[str, str] = {}
    for name, terminal in terminals:
        if (other := owners.setdefault(terminal, name)) != name:
            raise ValueError(f"{other} and {name} both use {terminal}")


def wait_for_period(lowest_frequency: float) -> float:
    """Return the seconds in which a counter meets an edge, and then a whole period."""
    if not 0.5 <= lowest_frequency <= 1000:
        raise ValueError("lowest_frequency must be from 0.5 to 1000 Hz")
    return 2 / lowest_frequency


def within(value: float, low: float, high: float) -> Reading:
    """These devices give a plain number for an input that is open or over its range."""
    return Reading(value) if low < value < high else Reading.bad(Quality.OVERLOAD)
