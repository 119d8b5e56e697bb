"""The standard tests. Each starts from the test's nominal flow and irradiance."""

from collections.abc import Callable, Sequence
from statistics import fmean

from analysis.methods.steady_state.creep import WINDOW
from procedures.levels import AMBIENT, InletLevel, set_inlet
from procedures.run import Run, leave_mirrors, recorded_so_far

COOL_DOWN = "cool down"
WAVERING = {"t_rise": 0.025, "t_amb": 0.3}  # K, among means over a few minutes
LONG_ZERO, MOST_ZEROS = 2700.0, 10  # s; points


def zero_check(run: Run) -> None:
    """In the dark with the inlet at ambient, any rise is the sensors' offset."""
    with run.step("zero check"):
        set_inlet(run, AMBIENT)
        run.set(irradiance=0)
        points = [run.measure_steady_point()]
        if _wavers(run):  # as with a cycling bath or room, which only a long mean cancels
            while points[-1]["time"] - points[0]["time"] < LONG_ZERO and len(points) < MOST_ZEROS:
                points.append(run.measure_steady_point())
        rise = fmean(point["t_rise"] for point in points)
        run.note(f"Zero check: the outlet reads {rise:+.3f} K from the inlet.")


def _wavers(run: Run) -> bool:
    data = recorded_so_far(run)
    if data is None or data.outdoors:
        return False
    rows = data.rows[data.rows["time"] > run.latest["time"] - WINDOW]
    means = rows[list(WAVERING)].groupby((run.latest["time"] - rows["time"]) // (WINDOW / 6)).mean()
    return any(means[name].max() - means[name].min() > most for name, most in WAVERING.items())


def steady_points(
    run: Run, title: str, inlet: InletLevel, irradiances: Sequence[float | None], points: int
) -> None:
    """Measure the efficiency at one inlet level. An irradiance of None is the sun's."""
    set_inlet(run, inlet)
    for irradiance in irradiances:
        for _ in range(points):
            with run.step(
                f"{title}, inlet {inlet}" + (f", {irradiance:.0f} W/m²" if irradiance else "")
            ):
                run.set(irradiance=irradiance)
                run.measure_steady_point()


def in_wind(run: Run, wind: float | None, procedure: Callable[[Run], None]) -> None:
    run.set(wind=wind)
    procedure(run)


def incidence_angle(
    run: Run,
    angles: Sequence[float],
    points: int,
    inlet: InletLevel = AMBIENT,
    title: str = "incidence",
) -> None:
    """Measure the efficiency at each angle, and at 0° to set them against.

    The steepest comes first. Every point is then reached by warming, and so what little heat the
    covers still take cancels in K.
    """
    set_inlet(run, inlet)
    for angle in sorted({0.0, *angles}, key=abs, reverse=True):
        for _ in range(points):
            with run.step(f"{title} {angle:g}°"):
                run.set(incidence=angle)
                run.measure_steady_point()


def cool_down(run: Run, safe: float, expected: float) -> None:
    with run.step(COOL_DOWN):
        leave_mirrors(run)
        set_inlet(run, AMBIENT)
        run.set(irradiance=0)
        run.wait_until(
            lambda scan: scan["t_out"] <= safe,
            f"the outlet to cool to {safe:.0f} °C",
            None,
            expected,
        )
