"""What the pipes between the pressure taps lose by themselves, with no collector between them."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

from analysis.base.quantities import MassFlow, in_unit
from analysis.base.toml import Section
from analysis.stats.groups import flow_groups


class FittingsDrop(Section):
    flow: MassFlow
    drop: Annotated[float, in_unit("Pa"), Field(ge=0)]


def fittings_curve(readings: Sequence[FittingsDrop], area: float) -> tuple[float, float]:
    """Return a and b of their drop. From one flow alone, it goes with the square of the flow."""
    flow = np.array([one.flow.mass_flow(area) for one in readings])
    drop = np.array([one.drop for one in readings])
    if len(flow_groups(flow)) < 2:
        return 0.0, float(drop.sum() / (flow**2).sum())
    a, b = np.linalg.lstsq(np.column_stack([flow, flow**2]), drop)[0].tolist()
    return a, b
