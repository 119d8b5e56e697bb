"""The loops together, and what it means when one of them cannot reach its target."""

from analysis.physics.heat import DARK
from procedures.bench import Bench, Scan, StoppedError, Targets
from procedures.control.flow import FlowLoop
from procedures.control.inlet import FAR, InletLoop
from procedures.control.lamps import LampLoop
from procedures.control.wind import WindLoop
from procedures.reach import Shortfall

LEAST_HORIZON = 3 * 3600.0  # s; an inlet that will arrive within this is gaining


class Loops:
    def __init__(self, bench: Bench, timeout: float) -> None:
        self.lamps = LampLoop(bench)
        self.flow = FlowLoop(bench)
        self.wind = WindLoop(bench)
        self.inlet = InletLoop(bench, max(timeout, LEAST_HORIZON))

    def follow(self, scan: Scan, is_turning: bool) -> None:
        self.flow.follow(scan)
        self.inlet.follow(scan)
        self.wind.follow(scan)
        self.lamps.follow(scan, is_turning)
        if self.flow.has_fallen and scan["irradiance"] >= DARK:
            raise StoppedError(
                f"{self.flow.shortfall} The pump reached that flow earlier, so look for a blockage."
            )

    def shortfall(self, targets: Targets, scan: Scan) -> Shortfall | None:
        """Return why no point can be taken at these targets, if that is clear by now."""
        if self.lamps.shortfall:
            return Shortfall("lamps", targets, self.lamps.shortfall)
        if self.inlet.shortfall:
            return Shortfall("bath", targets, self.inlet.shortfall)
        if self.wind.shortfall:
            return Shortfall("fan", targets, self.wind.shortfall)
        # A thick fluid flows better once it is warm.
        if self.flow.shortfall and not scan["t_in"] < targets.t_in - FAR:
            return Shortfall("pump", targets, self.flow.shortfall)
        return None

    def runaway(self, targets: Targets) -> Shortfall | None:
        """This ends any step, and not only one that waits for a point."""
        if not self.inlet.is_running_away:
            return None
        if self.inlet.has_arrived:
            raise StoppedError(
                f"{self.inlet.shortfall} It no longer controls the temperature. Is its chiller on?"
            )
        return Shortfall("bath", targets, self.inlet.shortfall)
