"""Whether a curve can be a collector's. One that cannot is withheld everywhere."""

from collections.abc import Iterator

from analysis.base.errors import UnsupportedError
from analysis.base.notices import Notice
from analysis.stats.estimate import Estimate

_LEAST = 0.05  # of the peak efficiency
_ROUNDING = 1e-6  # W/(m²K)


def require_possible(names: tuple[str, str], peak: Estimate, loss: Estimate, basis: str) -> None:
    """A loss that is negative within its interval is a small one that was not resolved.

    Mirrors behind tubes bring more light than falls on the absorber's own area.
    """
    most = 2.0 if basis == "absorber" else 1.0
    if not _LEAST < peak.value <= most or loss.value + loss.u95 < -_ROUNDING:
        raise UnsupportedError(
            f"the fit gives {names[0]} {peak.value:.3g} with {names[1]} {loss.value:.3g}, which "
            "no collector has",
            advice=(
                "Check the units and the area, that inlet and outlet are not swapped, and that all "
                "the data is from the same conditions."
            ),
        )


def weak_loss(a1: Estimate) -> Iterator[Notice]:
    if a1.value < a1.u95:
        yield Notice(
            "weak-loss",
            f"The heat loss is too small for this data to resolve: a1 is {a1.value:z.2f} ± "
            f"{a1.u95:.2f} W/(m²K). The peak efficiency holds, within its own uncertainty.",
        )
