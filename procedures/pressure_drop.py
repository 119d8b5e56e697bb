"""The pressure drop test: several flows of cold fluid in the dark, and then none."""

import math
from collections.abc import Callable, Sequence
from typing import Annotated

from pydantic import Field

from analysis.base.toml import Section
from analysis.methods.further.pressure_points import STANDARD
from analysis.physics.heat import DARK
from procedures.bench import Scan
from procedures.levels import AnyFlow, Inlet, InletLevel, set_inlet
from procedures.run import Run, scan_interval

SHARES = (0.5, 0.75, 1.0, 1.25, 1.5)  # of the nominal flow, where the test names no flows
_INLET_WITHIN, _FLOW_WITHIN = 1.0, 0.02  # K; a share
_INLET_PATIENCE, _FLOW_PATIENCE = 3600.0, 600.0  # s; the analysis then takes what there is
_HOLD, _LEAST_SCANS = 240.0, 12
_LONGEST_DAY = 24 * 3600.0  # s, for a stand with no shade


class PressureDropTest(Section):
    flows: Annotated[list[AnyFlow], Field(min_length=3)] | None = None
    inlet: Inlet = InletLevel(STANDARD, above_ambient=False)


def pressure_drop(run: Run, flows: Sequence[float], inlet: InletLevel, may_stop: bool) -> None:
    """The greatest flow comes first, to drive any air out. No point enters a thermal fit."""
    hold = max(_HOLD, _LEAST_SCANS * scan_interval(run))
    for number, flow in enumerate(sorted(flows, reverse=True)):
        with run.step(f"pressure drop, {flow:.3g} kg/s"):
            set_inlet(run, inlet)
            run.set(irradiance=0, mass_flow=flow)
            run.wait_until(lambda scan: scan["irradiance"] < DARK, "darkness", _LONGEST_DAY, 0)
            level, patience = inlet.at(run.ambient), _FLOW_PATIENCE if number else _INLET_PATIENCE
            is_cold = _near("t_mean", level, _INLET_WITHIN, patience)
            run.wait_until(
                is_cold, f"the fluid to reach {level:.1f} °C", 2 * patience, patience / 6
            )
            flows_so = _near("mass_flow", flow, _FLOW_WITHIN * flow, _FLOW_PATIENCE)
            run.wait_until(flows_so, f"a flow of {flow:.3g} kg/s", 2 * _FLOW_PATIENCE, 60)
            run.hold(hold)
    if may_stop:  # now, so that the sensor's lines hold fluid as cold as at the points
        with run.step("pressure drop, no flow"):
            run.set(irradiance=0, mass_flow=0)
            run.hold(hold)


def _near(channel: str, level: float, within: float, patience: float) -> Callable[[Scan], bool]:
    give_up = math.inf

    def is_near(scan: Scan) -> bool:
        nonlocal give_up
        give_up = min(give_up, scan["time"] + patience)
        return abs(scan[channel] - level) <= within or scan["time"] >= give_up

    return is_near
