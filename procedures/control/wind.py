"""The wind over the collector, by the fan's frequency."""

from procedures.bench import Bench, Scan
from procedures.control.regulator import Regulator

TOLERANCE = 0.1  # share of the target, within which a point can be taken
FIRST_OUTPUT = 0.5  # of the fan's most


class WindLoop:
    """A fan's air speed is about proportional to its frequency."""

    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        self._equipment = equipment = bench.equipment
        self._regulator = Regulator(equipment.tuning.wind, equipment.scan_interval, 1, TOLERANCE)

    @property
    def shortfall(self) -> str:
        regulator = self._regulator
        if not (regulator.is_exhausted and abs(regulator.error) > TOLERANCE):
            return ""
        if self._equipment.outdoors and regulator.error > 0:  # a calm may yet come
            return ""
        return (
            f"The wind is {regulator.reading:z.1f} m/s with the fan at its limit of "
            f"{self._frequency:.0f} Hz, and {regulator.target:.1f} m/s is needed."
        )

    def aim(self, wind: float) -> None:
        regulator = self._regulator
        if wind != regulator.target:
            regulator.aim(wind)
            if wind and not regulator.gain > 0:
                regulator.assume(wind / FIRST_OUTPUT)
            regulator.move_to(wind / regulator.gain if wind else 0.0)
        self._bench.drive("fan", self._frequency if wind else None)

    def follow(self, scan: Scan) -> None:
        regulator = self._regulator
        if not regulator.target:
            return
        if not self._bench.is_running("fan"):
            regulator.distrust()
        elif regulator.take(scan["wind"]):
            regulator.correct(scan["time"])
            self._bench.drive("fan", self._frequency)
            regulator.tell_of_hunting(self._bench, "wind")

    @property
    def _frequency(self) -> float:
        return self._equipment.fan_frequency * self._regulator.output
