"""Looking at a rig without switching anything on."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from analysis.data.derived import AGREEMENT
from analysis.data.setup.fluid import FluidSpec, as_air, load_fluid
from drivers.readings import Quality, Reading
from rig.config.job import LoadedRig
from rig.config.layout import Layout
from rig.config.rig_file import Rig
from rig.live.acquisition import patience
from rig.live.converter import Converter
from rig.live.interlocks import LAMPLIGHT
from rig.live.locks import rig_lock
from rig.live.poller import Poller, ThreadedPoller
from rig.live.safe_state import LAMPS_BY_HAND, SafeState
from rig.live.station import Station

ANY_AREA = 100.0  # m², for the range of flows that can be real


@dataclass(frozen=True)
class Survey:
    stations: list[Station]
    readings: dict[str, Reading]
    values: dict[str, float]
    problems: list[str]  # all of them, so that one visit to the rig can mend them
    warnings: list[str]


def look_at(loaded: LoadedRig) -> Survey:
    """Survey a rig with no test in hand. A turbine's viscosity curve is read for water or air."""
    loaded.require_addresses()
    fluid = load_fluid(spec := FluidSpec(name="air" if loaded.rig.blower else "water"))
    converter = Converter(loaded, as_air(fluid, spec) if spec.is_air else fluid, ANY_AREA)
    with rig_lock(loaded.connections), ThreadedPoller(loaded.connections) as poller:
        connect_all(poller)
        found = survey(poller, converter, loaded.layout, patience(loaded.rig.scan_interval, 1.0))
        found.problems.extend(
            f"{station.connection}: it has been left on. `heliorig off {loaded.file.path}` "
            "makes the rig safe"
            for station in left_on(
                SafeState(loaded.rig.outdoors, poller.stations, loaded.rig.manual)
            )
        )
        found.warnings.extend(
            f"{breach}. A run will stop for this."
            for limit in loaded.layout.limits
            if (breach := limit.breach(found.values))
        )
        if "lamps" in loaded.rig.manual:
            found.warnings.append(LAMPS_BY_HAND)
            if found.values["irradiance"] >= LAMPLIGHT:
                found.problems.append("lamps: they have been left on. Switch them off by hand")
        found.warnings.extend(
            f"The {station.name} is running."
            for station in found.stations
            if station.shows_on and not station.role.moves and not found.problems
        )
        return found


def left_on(safe_state: SafeState) -> list[Station]:
    """Return what is on, and would be off in the safe state."""
    demands = safe_state.demands.items()
    return [s for s, value in demands if value is None and s.shows_on and not s.role.moves]


def connect_all(poller: Poller) -> None:
    for _ in range(2):  # a reply that the last user of a serial line left behind spoils one try
        poller.complete(Station.connect, [s for s in poller.stations.values() if not s.connected])


def overdue_calibrations(rig: Rig) -> Iterator[str]:
    for name, calibration in rig.calibration.items():
        if calibration.due and calibration.due < date.today():
            yield f"The calibration of {name} was due on {calibration.due}."


def survey(poller: Poller, converter: Converter, layout: Layout, patience: float) -> Survey:
    stations = list(poller.stations.values())
    readings, values = converter.convert(poller.read(patience), time.time())
    readings = {name: r for name, r in readings.items() if name not in layout.declared}
    problems = list(_problems(stations, readings, layout))
    if values["disagreement"] > AGREEMENT:
        problems.append(f"t_in, t_out and t_rise disagree by {values['disagreement']:.2f} K")
    for station in stations:
        station.news.clear()
    return Survey(stations, readings, values, problems, [converter.hum] * bool(converter.hum))


def _problems(
    stations: list[Station], readings: dict[str, Reading], layout: Layout
) -> Iterator[str]:
    lost = {station.name for station in stations if not station.connected}
    for station in stations:
        if station.name in lost:
            yield f"{station.connection}: {station.trouble}"
        elif station.faults:
            yield f"{station.connection}: {', '.join(station.faults)}"
    for name, (_, quality) in readings.items():
        source = layout.sources[name]
        if quality is Quality.LATE and source != "flowmeter":
            yield f"{name}: the {source} is too slow for this scan_interval; lengthen it"
        elif quality is not Quality.GOOD and source not in lost and source != "flowmeter":
            yield f"{name}: its reading is bad ({quality}); check the sensor and its wiring"
        elif quality is Quality.OUT_OF_RANGE and source == "flowmeter":
            yield f"{name}: its reading cannot be real; check the k_factor"
