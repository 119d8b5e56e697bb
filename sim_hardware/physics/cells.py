"""Solar cells on the plate, which a load keeps at their maximum power point."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Cells:
    efficiency: float  # at 25 °C, for each m² of collector
    temperature_coefficient: float  # 1/K

    def power(self, light: float, temperature: float) -> float:
        """Return W/m². `light` is what a normal beam would need to bring them as much."""
        return (
            self.efficiency
            * light
            * max(0.0, 1 + self.temperature_coefficient * (temperature - 25))
        )
