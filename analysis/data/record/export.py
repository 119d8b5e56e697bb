"""A run's scans as one table, for other programs."""

from collections.abc import Callable
from pathlib import Path

import pandas as pd

from analysis.base.display_units import Units
from analysis.base.errors import InputError
from analysis.base.files import replacing, write_csv
from analysis.data.channel_units import shown_unit
from analysis.data.channels import CHANNELS
from analysis.data.dataset import fluid_at_the_site
from analysis.data.record.corrections import Trail
from analysis.data.record.load import corrected_setup, physical_scans
from analysis.data.record.reader import read_record

_SHEET_ROWS = 1_048_575  # below the header
_DERIVED = ("t_in", "t_out", "t_rise", "mass_flow", "incidence", "diffuse", "power")


def read_scans(run: str | Path, units: str = "si") -> pd.DataFrame:
    """Return a run's calibrated scans. `attrs["units"]` gives each column's unit.

    `units` is "si" or "us". In either, a column of raw readings is as the instrument gave it.
    """
    system = Units(units)
    record = read_record(Path(run))
    raw = record.raw_scans()
    trail = Trail.of(record.path.parent)
    setup, fluid = corrected_setup(record, trail, trail.path)
    fluid, corrected = (
        fluid_at_the_site(fluid, setup, (), []),
        trail.document.get("calibration", {}),
    )
    scans = physical_scans(record, raw, fluid, [], corrected, setup.analysis.tubes)
    recorded: dict[str, str] = {}
    changed: set[str] = set(corrected)
    for snapshot in record.sessions.values():
        recorded |= snapshot.measurement["units"]
        changed |= {
            *snapshot.measurement.get("scales", ()),
            *snapshot.measurement.get("thermometers", ()),
            *snapshot.measurement.get("calibration", ()),
        }
    for name in _DERIVED:
        if name in scans:
            recorded.setdefault(name, CHANNELS[name].unit if name in CHANNELS else "W")
    shown = {n: shown_unit(n, unit, system, setup.fluid.is_air) for n, unit in recorded.items()}

    bad = record.bad_readings()
    flaws = (bad["channel"].astype(str) + " " + bad["quality"].astype(str)).groupby(bad["time"])
    flawed = flaws.agg(", ".join).to_dict()
    step_names: dict[float, str] = {number: step.name for number, step in record.steps.items()}
    table = pd.DataFrame(
        {
            "time": pd.to_datetime(scans["utc"], unit="s", utc=True).dt.round("ms"),
            "elapsed": scans["time"],
            "step": [step_names.get(number, "") for number in scans["step"]],
            **{name: unit.of(scans[name].to_numpy()) for name, unit in shown.items()},
            **{f"{name}_raw": raw[name] for name in recorded if name in changed},
            "bad_readings": [flawed.get(time, "") for time in scans["time"]],
        }
    ).astype({"step": str, "bad_readings": str})
    raw_units = {f"{name}_raw": record.units[name] for name in recorded if name in changed}
    all_units = {
        "time": "UTC",
        "elapsed": "s",
        **{n: u.label for n, u in shown.items()},
        **raw_units,
    }
    table.attrs["units"] = {name: u.replace("delta_degC", "K") for name, u in all_units.items()}
    table.attrs["collector"] = setup.collector.name * ("name" in setup.collector.model_fields_set)
    return table


def export(run: Path, target: Path, overwrite: bool = False, units: str = "si") -> pd.DataFrame:
    """Write the scans in the format that the target's suffix names, and return them."""
    write = _WRITERS.get(target.suffix.lower())
    if write is None:
        raise InputError(f"{target}: the name must end in one of {', '.join(_WRITERS)}.")
    if target.exists() and not overwrite:
        raise InputError(f"{target} exists. Choose another name, or add --overwrite.")
    scans = read_scans(run, units)
    # A CSV file has no other place to say that it is not in SI.
    is_marked = write is _write_csv and Units(units) is Units.US
    with replacing(target) as draft:
        write(_with_units_in_names(scans) if is_marked else scans, draft)
    return scans


def _with_units_in_names(scans: pd.DataFrame) -> pd.DataFrame:
    units = scans.attrs["units"].items()
    return scans.rename(columns={n: f"{n} ({unit})" for n, unit in units if unit and n != "time"})


def _write_csv(scans: pd.DataFrame, path: Path) -> None:
    stamps = scans["time"].dt.strftime("%Y-%m-%dT%H:%M:%S.%f").str[:-3] + "Z"
    write_csv(scans.assign(time=stamps), path)


def _write_xlsx(scans: pd.DataFrame, path: Path) -> None:
    if len(scans) > _SHEET_ROWS:
        raise InputError(f"{len(scans)} scans do not fit on a sheet. Use .csv or .parquet.")
    text_stays_text = {"strings_to_formulas": False, "strings_to_urls": False}
    with pd.ExcelWriter(path, "xlsxwriter", engine_kwargs={"options": text_stays_text}) as book:
        naive = scans.assign(time=scans["time"].dt.tz_localize(None))  # a sheet has no time zones
        naive.to_excel(book, sheet_name="scans", index=False, freeze_panes=(1, 1))
        book.sheets["scans"].set_column(0, 0, 20)
        units = pd.DataFrame(scans.attrs["units"].items(), columns=["column", "unit"])
        units.to_excel(book, sheet_name="units", index=False)
        # Only write_string keeps a name such as {=1+1} from becoming an array formula.
        about = book.book.add_worksheet("about")
        about.write_string(0, 0, "collector")
        about.write_string(0, 1, scans.attrs["collector"])
        for row, step in enumerate(scans["step"], start=1):
            if step.startswith("{="):
                book.sheets["scans"].write_string(row, scans.columns.get_loc("step"), step)


_WRITERS: dict[str, Callable[[pd.DataFrame, Path], None]] = {
    ".csv": _write_csv,
    ".parquet": lambda scans, path: scans.to_parquet(path, index=False),
    ".xlsx": _write_xlsx,
}
