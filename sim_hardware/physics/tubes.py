"""The optics of evacuated tubes: round absorbers, side by side, with gaps between them."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

_GLASS_INDEX = 1.47  # borosilicate
_THROUGH_A_NEIGHBOUR = 0.5  # of the light that grazes the next tube's glass


@dataclass(frozen=True)
class Tubes:
    absorber: float = 0.047  # m, in diameter
    glass: float = 0.058
    pitch: float = 0.070

    def modifier(self, cosine: float, bearing: float) -> float:
        """`bearing` is the beam's in the collector's plane, in degrees from along the tubes."""
        if cosine <= 0:
            return 0.0
        sine, around = math.sqrt(max(0.0, 1 - cosine**2)), math.radians(bearing)
        along, across = (
            cosine / math.hypot(cosine, sine * part(around)) for part in (math.cos, math.sin)
        )
        return _transmittance(along) / _transmittance(1.0) * self._intercepted(across)

    @cached_property
    def kd(self) -> float:
        """An even sky sends as much light from each equal step of sin²θ."""
        steps = (np.arange(120) + 0.5) / 120
        rings = [self.modifier(math.sqrt(1 - s), 90 * b) for s in steps for b in steps]
        return float(np.mean(rings))

    def _intercepted(self, cosine: float) -> float:
        """A round absorber is as wide from every side, until its neighbour hides it."""
        spacing = self.pitch * cosine
        lit = min(spacing, self.absorber)
        clear = min(max(spacing - (self.glass - self.absorber) / 2, 0.0), self.absorber)
        return (clear + _THROUGH_A_NEIGHBOUR * (lit - clear)) / (self.absorber * cosine)


def _transmittance(cosine: float) -> float:
    """Of one wall, by Fresnel, with the reflections within it."""
    n = _GLASS_INDEX
    inside = math.sqrt(1 - (1 - cosine**2) / n**2)
    pairs = (cosine, n * inside), (n * cosine, inside)
    reflected = [((a - b) / (a + b)) ** 2 for a, b in pairs]
    return sum((1 - r) / (1 + r) for r in reflected) / 2
