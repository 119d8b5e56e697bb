"""The transient tests, and what spoils them."""

import math

from analysis.base.notices import Notice
from analysis.base.phrases import duration
from analysis.data.record.schema import HEAT_UP
from analysis.data.sampling import GAP
from analysis.methods.steady_state.transient.heat_up import REACH
from analysis.methods.steady_state.transient.search import COMING, FLOW_BAND, INLET_BAND, LIGHT_BAND
from analysis.physics.capacity import ONE_TIME_CONSTANT
from procedures.bench import Scan
from procedures.levels import AMBIENT, InletLevel, set_inlet
from procedures.run import Run, discard_step, hold_inlet, repeat_step, scan_interval

FADED = 0.8  # of the light before a heat-up
MIXED_AFTER = 600.0  # s, by which the outlet of a still collector has come to its plate
APART = 0.1  # of the starting excess, between the outlet and the plate
IDLE_FOR, LEAST_FALL = 1800.0, 0.03  # s, and share of the excess; even a vacuum tube loses more


def decay_with_flow(run: Run) -> None:
    """From one steady state to another, by switching the lamps off with the inlet at ambient."""
    with run.step("decay with flow"):
        set_inlet(run, AMBIENT)
        lit = run.settle()
        run.set(irradiance=0)
        watch, gone_after = _Watch(run, lit, lit["mass_flow"]), math.inf

        def is_over(scan: Scan) -> bool:
            """The tail counts for the heat capacity, and is watched for as long again."""
            nonlocal gone_after
            elapsed = watch.follow(scan)
            if scan["t_rise"] < 0.02 * lit["t_rise"] + 0.2:
                gone_after = min(gone_after, elapsed)
            return elapsed >= 2 * gone_after

        run.wait_until(is_over, "the temperature rise to decay")
        run.settle()


def heat_up(run: Run, irradiance: float) -> None:
    """From a steady state in the dark to one in the light, with the inlet at ambient.

    It begins in the light, which shows the rise to come, sets the lamps, and waits for the sun.
    """
    with run.step(HEAT_UP):
        set_inlet(run, AMBIENT)
        run.set(irradiance=irradiance)
        lit = run.settle()
        hold_inlet(run, lit["t_in"])
        run.set(irradiance=0)
        dark = run.settle()
        run.set(irradiance=irradiance)
        watch = _Watch(run, dark, dark["mass_flow"], least_light=FADED * lit["irradiance"])
        risen_after = math.inf

        def is_over(scan: Scan) -> bool:
            nonlocal risen_after
            elapsed = watch.follow(scan)
            risen = (scan["t_rise"] - dark["t_rise"]) / (lit["t_rise"] - dark["t_rise"])
            if (
                risen
                >= (1 - ONE_TIME_CONSTANT) * min(1, scan["irradiance"] / lit["irradiance"])
                > 0.3
            ):
                risen_after = min(risen_after, elapsed)
            has_failed = elapsed > COMING and watch.is_spoilt
            return has_failed or elapsed >= (REACH + 1) * risen_after

        run.wait_until(
            is_over, "the outlet temperature to become steady in the light", expected=1500
        )


def decay_with_no_flow(run: Run, inlet: InletLevel) -> None:
    """Let a hot collector cool by its own losses. The engine stops the pump once it is dark."""
    with run.step("decay with no flow"):
        set_inlet(run, inlet)
        hot = run.settle()
        run.set(irradiance=0, mass_flow=0)
        watch, excess = _Watch(run, hot, 0.0), hot["t_out"] - hot["t_amb"]

        def is_over(scan: Scan) -> bool:
            elapsed = watch.follow(scan)
            apart = abs(scan["t_out"] - scan.get("t_plate", math.nan))
            is_idle = elapsed >= IDLE_FOR and hot["t_out"] - scan["t_out"] < LEAST_FALL * excess
            if is_idle or (elapsed >= MIXED_AFTER and apart > APART * excess):
                discard_step(
                    run,
                    Notice(
                        "no-flow-decay-left-out",
                        "The decay with no flow is left out: with the pump stopped, the outlet "
                        "sensor does not follow the collector's temperature.",
                        advice="For this test it must sit in the collector.",
                    ),
                )
                return True
            return scan["t_out"] - scan["t_amb"] < 0.5 * excess

        what = "the outlet to cool halfway to ambient temperature"
        run.wait_until(is_over, what, timeout=12 * 3600, expected=2400)


class _Watch:
    """Has the step repeated if anything happens at which the analysis would cut the decay off."""

    def __init__(self, run: Run, before: Scan, mass_flow: float, least_light: float = 0.0) -> None:
        self._run, self._before, self._mass_flow = run, before, mass_flow
        self._least_light, self._light = least_light, math.nan
        self._interval = scan_interval(run)
        self._began = self._last_read = math.nan
        self.is_spoilt = False

    def follow(self, scan: Scan) -> float:
        """Return the seconds since the decay began."""
        if math.isnan(self._began):
            self._began = self._last_read = scan["time"] - self._interval
        if not self.is_spoilt and (fault := self._fault(scan)):
            self.is_spoilt = True
            repeat_step(self._run, fault)
        return scan["time"] - self._began

    def _fault(self, scan: Scan) -> str:
        if not math.isfinite(scan["power"] + scan["irradiance"] + scan["t_amb"]):
            return ""
        gap, self._last_read = scan["time"] - self._last_read, scan["time"]
        if gap > GAP * self._interval:
            return f"there were no readings for {duration(gap)}"
        if self._mass_flow and abs(scan["mass_flow"] / self._mass_flow - 1) > FLOW_BAND:
            return f"the flow went to {scan['mass_flow']:z.3g} kg/s"
        if self._mass_flow and abs(scan["t_in"] - self._before["t_in"]) > INLET_BAND:
            return f"the inlet went to {scan['t_in']:.1f} °C"
        if self._least_light and scan["time"] - self._began >= COMING:
            light = scan["irradiance"]
            self._light = light if math.isnan(self._light) else self._light
            if light < self._least_light or abs(light / self._light - 1) > LIGHT_BAND:
                return f"the irradiance went to {light:z.0f} W/m²"
        return ""
