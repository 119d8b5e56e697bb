"""The command that gives a collector's annual output, and its options."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from rig.cli.options import Json, UnitsOption, UnitSystem, quantity
from rig.cli.output import print_json, say, warn

Tilt = Annotated[
    str | None,
    Option(
        metavar="ANGLE",
        help="The collector's tilt, in degrees from horizontal. [default: the latitude]",
    ),
]
Azimuth = Annotated[
    str | None,
    Option(
        metavar="ANGLE",
        help="The direction that the collector faces, in degrees clockwise from north. "
        "[default: towards the equator]",
    ),
]
Temperatures = Annotated[
    list[str] | None,
    Option(
        "--temperature",
        metavar="TEMPERATURE",
        help="An inlet temperature for the yield, such as 50C or 120F. A number with no unit is "
        "in °C. Repeat the option for more. [default: 30, 50, 70 and 90 °C]",
    ),
]
Mount = Annotated[
    str | None,
    Option(
        help="How the collector is mounted: fixed (default), or tracking as polar, east-west, "
        "north-south or two-axis."
    ),
]
SystemFile = Annotated[
    str | None,
    Option(
        help="A file that describes the array, the store and the prices. For an example, give "
        "iea-1980."
    ),
]


def given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def year_quantities(
    tilt: str | None, azimuth: str | None, temperatures: list[str] | None
) -> dict[str, Any]:
    return given(
        tilt=None if tilt is None else quantity("--tilt", tilt, "deg"),
        azimuth=None if azimuth is None else quantity("--azimuth", azimuth, "deg"),
        temperatures=[quantity("--temperature", one, "degC") for one in temperatures or ()] or None,
    )


def annual_yield(
    collector: Annotated[
        str,
        Argument(
            help="A run, a result.json, a .toml file of coefficients, or a catalogue name such as "
            "iea-single-glazed."
        ),
    ],
    weather: Annotated[
        Path,
        Option(
            help="The weather file: EPW, TMY, PVGIS or NSRDB. Your own weather log also needs "
            "--setup."
        ),
    ],
    tilt: Tilt = None,
    azimuth: Azimuth = None,
    temperature: Temperatures = None,
    mount: Mount = None,
    system: SystemFile = None,
    setup: Annotated[
        Path | None, Option(help="A setup file that names the columns of your own weather log.")
    ] = None,
    split: Annotated[
        str | None,
        Option(
            help="The model that splits global irradiance into beam and diffuse: erbs, disc or ota."
        ),
    ] = None,
    mean: Annotated[
        bool,
        Option(
            "--mean",
            help="Take --temperature as the mean fluid temperature, instead of the inlet "
            "temperature.",
        ),
    ] = False,
    tubes: Annotated[
        str | None, Option(help="The direction of the tubes: sloping (default) or level.")
    ] = None,
    albedo: Annotated[
        float | None, Option(help="The reflectance of the ground. [default: 0.2]")
    ] = None,
    out: Annotated[
        Path | None, Option(help="The folder for the plot. No earlier plot is overwritten.")
    ] = None,
    json: Json = False,
    units: UnitsOption = UnitSystem.SI,
    sky_model: Annotated[
        str | None,
        Option(help="The model of diffuse irradiance: isotropic (default), hay-davies or perez."),
    ] = None,
    scenocalc: Annotated[
        bool,
        Option(
            "--scenocalc",
            help="Use the conventions of ScenoCalc, with mean fluid temperatures of 25, 50 and 75 "
            "°C.",
        ),
    ] = False,
    wind_factor: Annotated[
        float | None,
        Option(
            help="The wind speed at the collector, as a fraction of that in the weather file. "
            "[default: 0.5]"
        ),
    ] = None,
) -> None:
    """Calculate a collector's annual yield, and compare it with typical collectors."""
    from analysis import collectors
    from analysis.base.display_units import Units
    from analysis.report.annual import annual_blocks
    from analysis.report.text import as_text

    options = year_quantities(tilt, azimuth, temperature) | given(mount=mount, tubes=tubes)
    options |= given(system=system, setup=setup, split=split, at_mean=mean or None, albedo=albedo)
    options |= given(sky_model=sky_model, scenocalc=scenocalc, wind_factor=wind_factor)
    found = collectors.annual_yield(collector, weather, **options)
    plot = None
    if out:
        from analysis.report.figures.annual import annual
        from analysis.report.figures.style import YIELD_HEIGHT, write_new_picture

        plot = write_new_picture(
            out, "yield", lambda f: annual(found, Units(units), f), YIELD_HEIGHT
        )
    if json:
        print_json(found.to_dict() | given(plot=plot and str(plot)))
    else:
        print("\n".join(as_text(annual_blocks(found, Units(units)))), flush=True)
    for warning in found.warnings:
        warn(warning)
    if plot or not json:
        say(f"Wrote {plot}" if plot else "For a plot, add --out DIR.")
