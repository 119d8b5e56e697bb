"""The options of a simulated rig."""

from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

if TYPE_CHECKING:
    from rig.simulation import SimulationOptions

Seed = Annotated[
    int | None, Option(help="The random seed for the simulated noise and errors. [default: 0]")
]
Ideal = Annotated[bool, Option("--ideal", help="Simulate sensors with no calibration errors.")]
Rough = Annotated[
    bool, Option("--rough", help="Simulate the imperfections of a real rig. The seed chooses them.")
]
SpecimenOption = Annotated[
    str | None,
    Option(
        help="The simulated collector: simon (default), light, heavy, unglazed or air; a design "
        "file; or an example design: flat-plate, aerogel or trough."
    ),
]
Faults = Annotated[
    list[str] | None,
    Option(
        "--fault",
        help='A fault to simulate, such as "open t_out at 2 h for 30 s". Repeat the option for'
        " more.",
    ),
]
Speed = Annotated[
    float | None,
    Option(
        help="Run the simulation at most this many times faster than real time. [default: no limit]"
    ),
]
Sky = Annotated[
    str | None,
    Option(
        help="The simulated weather outdoors: partly-cloudy (default), clear, cloudy, or an "
        "EPW or TMY file."
    ),
]
Start = Annotated[
    datetime | None,
    Option(
        formats=["%Y-%m-%d"],
        help="The first day of a simulated outdoor test. [default: a day in late spring]",
    ),
]


def simulation_options(
    seed: int | None,
    ideal: bool,
    rough: bool,
    specimen: str | None,
    sky: str | None,
    start: datetime | None,
    faults: list[str] | None,
) -> "SimulationOptions":
    from rig.simulated_specimen import design_text
    from rig.simulation import SimulationOptions

    usual = SimulationOptions()
    if sky and Path(sky).is_file():  # so that a run can be resumed from another folder
        sky = str(Path(sky).resolve())
    return SimulationOptions(
        seed or usual.seed,
        ideal,
        specimen or usual.specimen,
        tuple(faults or ()),
        sky or usual.sky,
        start.date().isoformat() if start else None,
        design_text(specimen),
        rough,
    )
