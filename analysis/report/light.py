"""The report's section on a simulator's light."""

import math
from collections.abc import Iterator, Mapping

from analysis.data.simulator import SimulatorLight
from analysis.findings import Findings
from analysis.report.blocks import Block, Image, Text


def light_blocks(result: Findings, svgs: Mapping[str, str]) -> Iterator[Block]:
    if result.light and (sentences := list(light_sentences(result.light))):
        yield Text("heading", "Irradiance of the solar simulator")
        yield Text("paragraph", " ".join(sentences))
        yield from [Image(svgs["light"], "")] if "light" in svgs else ()


def light_sentences(light: SimulatorLight) -> Iterator[str]:
    if mapped := light.map:
        yield (
            f"The {mapped.points} points of the irradiance map lie from "
            f"{100 * mapped.lowest:+.1f} to {100 * mapped.highest:+.1f} % about their mean."
        )
        if mapped.factor:
            yield f"That mean is {mapped.factor:.4f} times the pyranometer's reading."
    if (spectrum := light.spectrum) and math.isfinite(spectrum.factor):
        yield (
            f"The collector absorbs {spectrum.factor:.4f} times as much of the lamps' light as of "
            f"sunlight. The results are {'' if spectrum.applied else 'not '}corrected for this."
        )
    if light.factor != 1:
        yield f"Every irradiance is the pyranometer's reading times {light.factor:.4f}."
