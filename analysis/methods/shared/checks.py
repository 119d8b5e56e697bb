"""A test's conditions, each checked against a limit. This is no certification."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Literal

from analysis.base.notices import Notice
from analysis.data.profile import SimulatorLimits
from analysis.data.simulator import MapSummary


@dataclass(frozen=True)
class Check:
    requirement: str
    status: Literal["met", "breached", "not checked"]
    detail: str
    _advice: str = field(default="", repr=False)  # for the operator, if it is breached


def verdict(requirement: str, met: object, detail: str, advice: str = "") -> Check:
    return Check(requirement, "met" if met else "breached", detail, advice)


def breaches(checks: Iterable[Check], profile: str, code: str = "breach") -> Iterator[Notice]:
    for check in checks:
        if check.status == "breached":
            text = (
                f"{profile} is breached: {check.requirement} is required (found: {check.detail})."
            )
            yield Notice(code, text, advice=check._advice)


def check_light_map(mapped: MapSummary, limits: SimulatorLimits) -> Iterator[Check]:
    yield verdict(
        f"irradiance uniform to ±{100 * limits.uniformity:g} % of its mean",
        mapped.spread <= limits.uniformity,
        f"{100 * mapped.lowest:+.1f} to {100 * mapped.highest:+.1f} % over {mapped.points} points",
    )
    if limits.grid:
        requirement = f"points of the irradiance map at most {1000 * limits.grid:g} mm apart"
        if mapped.spacing is None:
            yield Check(requirement, "not checked", "the spacing is not stated")
        else:
            is_close = round(mapped.spacing, 4) <= limits.grid
            yield verdict(requirement, is_close, f"{1000 * mapped.spacing:.0f} mm")
