"""The effect of flow on the line, measured and as Hottel, Whillier and Bliss predict it."""

from dataclasses import dataclass

import numpy as np

from analysis.base.arrays import floats
from analysis.base.errors import NotMeasuredError, UnsupportedError
from analysis.base.notices import Notice
from analysis.methods.steady_state.curves import LOSS_UNIT, fit_line
from analysis.methods.steady_state.selection import Selection
from analysis.physics.flow_factor import collector_flow_factor, f_prime_ul, flow_correction
from analysis.stats.estimate import Estimate
from analysis.stats.groups import at_flow, flow_groups
from analysis.stats.regression import Fit, derive


@dataclass(frozen=True)
class FlowEffect:
    """The line at one flow. The predictions are carried over from the nominal flow's line."""

    mass_flow: float
    fr_ta: Estimate
    fr_ul: Estimate
    f_prime_ul: Estimate
    flow_factor: Estimate  # FR/F′
    predicted_fr_ta: Estimate
    predicted_fr_ul: Estimate


@dataclass(frozen=True)
class _Line:
    mass_flow: float
    capacity_rate: float
    fit: Fit


def fit_flow_effect(selection: Selection, warnings: list[Notice]) -> list[FlowEffect]:
    flows = floats(selection.points, "mass_flow")
    left = selection.lit & selection.normal & selection.bare
    others = flow_groups(flows[left & ~selection.nominal])
    if not others:
        raise NotMeasuredError("no second flow")
    lines, refusals = [], []
    used = np.zeros_like(left)
    for flow in (selection.nominal_flow, *others):
        group = left & at_flow(flows, flow)
        left = left & ~group
        group = selection.preferred(group)
        try:
            fit = fit_line(selection.points[group], selection.collector)
            rate = float(selection.points["capacity_rate"][group].mean())
            f_prime_ul(fit.coefficients[1], rate)
        except UnsupportedError as reason:
            refusals.append(f"at {flow:.3g} kg/s, {reason.reason}")
        else:
            lines.append(_Line(float(flows[group].mean()), rate, fit))
            used |= group
    if len(lines) < 2:
        raise UnsupportedError(
            "it needs an efficiency line at two flow rates, but " + "; ".join(refusals[:3])
        )
    if refusals:
        warnings.append(
            Notice(
                "flow-without-line",
                f"The flow effect has no efficiency line {'; '.join(refusals[:3])}.",
            )
        )
    selection.fits["flow_effect"] = used
    return [_effect(line, lines[0]) for line in sorted(lines, key=lambda line: line.mass_flow)]


def _effect(line: _Line, nominal: _Line) -> FlowEffect:
    rate = line.capacity_rate

    def carried_over(fr_ul: float) -> float:
        return float(flow_correction(fr_ul, nominal.capacity_rate, rate))

    return FlowEffect(
        line.mass_flow,
        fr_ta=line.fit.estimate(0),
        fr_ul=line.fit.estimate(1, LOSS_UNIT),
        f_prime_ul=derive(lambda _, ul: f_prime_ul(ul, rate), line.fit, unit=LOSS_UNIT),
        flow_factor=derive(
            lambda _, ul: collector_flow_factor(f_prime_ul(ul, rate), rate), line.fit
        ),
        predicted_fr_ta=derive(lambda ta, ul: ta * carried_over(ul), nominal.fit),
        predicted_fr_ul=derive(lambda _, ul: ul * carried_over(ul), nominal.fit, unit=LOSS_UNIT),
    )
