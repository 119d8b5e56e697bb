"""A test's conditions, each checked against a limit. This is no certification."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

from analysis.base.notices import Notice
from analysis.data.profile import SimulatorLimits
from analysis.data.simulator import MapSummary


@dataclass(frozen=True)
class Check:
    requirement: str
    status: Literal["met", "breached", "not checked"]
    detail: str


def verdict(requirement: str, met: object, detail: str) -> Check:
    return Check(requirement, "met" if met else "breached", detail)


def breaches(checks: Iterable[Check], profile: str, code: str = "breach") -> Iterator[Notice]:
    for check in checks:
        if check.status == "breached":
            yield Notice(code, f"{profile} is breached: {check.requirement} ({check.detail}).")


def check_light_map(mapped: MapSummary, limits: SimulatorLimits) -> Iterator[Check]:
    yield verdict(
        f"light even to ±{100 * limits.uniformity:g} % of its mean",
        mapped.spread <= limits.uniformity,
        f"{100 * mapped.lowest:+.1f} to {100 * mapped.highest:+.1f} % over {mapped.points} points",
    )
    if limits.grid:
        requirement = f"light map's points at most {1000 * limits.grid:g} mm apart"
        if mapped.spacing is None:
            yield Check(requirement, "not checked", "the spacing is not stated")
        else:
            is_close = round(mapped.spacing, 4) <= limits.grid
            yield verdict(requirement, is_close, f"{1000 * mapped.spacing:.0f} mm")
