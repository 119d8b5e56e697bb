"""Lists what users' programs can rely on: names, arguments, commands, flags and keys.

`names.txt` holds a line for each that was ever released. Before a release, add the new ones with
`python -m tests.released.inventory`. That never removes a line.
"""

import inspect
import json
import shutil
import tempfile
from dataclasses import fields, is_dataclass
from enum import Enum
from importlib import import_module
from pathlib import Path
from typing import get_args, get_type_hints

import pandas as pd
import typer
from pydantic import BaseModel

import analysis
from analysis.annual.system import System
from analysis.annual.weather_log import WeatherSetup
from analysis.data.channels import CHANNELS
from analysis.data.profile import Profile
from analysis.data.setup.columns import Columns, columns_of
from analysis.data.setup.sections import Setup
from analysis.data.setup.uncertainty import StandardUncertainty, uncertainty_keys
from analysis.design.flat_plate import FlatPlate
from analysis.design.trough import Trough
from analysis.rating.data_sheet import DataSheet
from drivers.catalogue import driver_class, models
from procedures.specification import Specification
from rig.cli import app
from rig.config.job import TEMPLATES
from rig.config.options import driver_options
from rig.config.rig_file import rig_model
from tests.analysis.annual.skies import GREENSBORO
from tests.analysis.methods.logs import Absorber, outdoor_days, write
from tests.analysis.methods.other_rig import drawn
from tests.harness.commands import heliorig
from tests.harness.paths import FORMATS
from tests.harness.processes import served

NAMES = Path(__file__).with_name("names.txt")
RECORD = FORMATS / "1.sqlite"
PACKAGES = ("analysis", "drivers", "heliorig", "heliorig.physics", "procedures")
IN_THE_MANUAL = {"drivers.replies": ("ask", "ask_number", "identify")}
ROLES = ("scanner", "pyranometer", "lamps", "stand", "bath", "pump", "shade", "sensors")
FILES = {
    "setup": Setup,
    "test": Specification,
    "rig": rig_model(),
    "profile": Profile,
    "coefficients": DataSheet,
    "system": System,
    "weather": WeatherSetup,
    "flat-plate": FlatPlate,
    "trough": Trough,
}


def released(group):
    lines = (line.partition(" ") for line in NAMES.read_text(encoding="utf-8").splitlines())
    return {name for first, _, name in lines if first == group}


def python_names():
    exported = {name: import_module(name).__all__ for name in PACKAGES} | IN_THE_MANUAL
    for module, names in exported.items():
        for name in names:
            yield from _members(f"{module}.{name}", getattr(import_module(module), name))


def _members(path, item):
    yield path
    if inspect.isfunction(item):
        yield from _arguments(path, item)
    elif inspect.isclass(item) and not issubclass(item, Exception):
        if is_dataclass(item) and item is not analysis.Result:  # which users do not construct
            yield from _arguments(path, item)
        yield from (f"{path}.{f.name}" for f in _public_fields(item))
        for base in (base for base in item.__mro__ if base.__module__.startswith(PACKAGES)):
            for name, member in vars(base).items():
                yield from _members(f"{path}.{name}", member) if name[0] != "_" else ()


def _public_fields(item):
    return [f for f in fields(item) if f.name[0] != "_"] if is_dataclass(item) else []


def _arguments(path, function):
    for place, one in enumerate(inspect.signature(function).parameters.values()):
        if one.name[0] == "_":
            continue
        yield f"{path}({one.name})"
        if one.kind is one.POSITIONAL_OR_KEYWORD:
            yield f"{path}({one.name}) is argument {place + 1}"
        if one.default is not one.empty:
            yield f"{path}({one.name}) is optional"


def command_names():
    group = typer.main.get_command(app)
    for name, command in {"heliorig": group, **group.commands}.items():
        yield name
        hints = get_type_hints(inspect.unwrap(command.callback))
        for place, one in enumerate(command.params):
            for flag in one.opts if one.param_type_name == "option" else [f"argument {place + 1}"]:
                yield f"{name} {flag}"
                yield from (f"{name} {flag} {choice}" for choice in _choices(hints[one.name]))


def _choices(hint):
    if inspect.isclass(hint) and issubclass(hint, Enum):
        return [member.value for member in hint]
    return [choice for part in get_args(hint) for choice in _choices(part)]


def file_keys():
    for file, model in FILES.items():
        yield from (f"{file} {key[1:]}" for key in _keys(model))
    for role in ROLES:
        for model in models(role):
            yield f"rig {role} {model}"
            for name, (hint, _) in driver_options(driver_class(role, model)).items():
                yield from (f"rig {role} {model} {name}{key}" for key in ["", *_keys(hint)])


def _keys(hint):
    # The keys of these two sections come from the table of channels.
    from_table = {Columns: columns_of(*CHANNELS), StandardUncertainty: uncertainty_keys()}
    hint = from_table.get(hint, hint) if inspect.isclass(hint) else hint
    if inspect.isclass(hint) and issubclass(hint, BaseModel):
        for name, field in hint.model_fields.items():
            yield from (f".{name}{key}" for key in ["", *_keys(field.annotation)])
    for part in get_args(hint):
        yield from _keys(part)


def json_keys(item, path=""):
    if isinstance(item, dict):
        for key, value in item.items():
            yield f"{path}.{key}"[1:]
            yield from json_keys(value, f"{path}.{key}")
    elif isinstance(item, list):
        yield from (key for value in item for key in json_keys(value, path))


def _attributes(item, path):
    if is_dataclass(item) and not isinstance(item, Enum):
        for name in (name for name in dir(item) if name[0] != "_" and name != "rating_curves"):
            yield f"{path}.{name}"
            is_field = any(field.name == name for field in fields(item))
            yield from _attributes(getattr(item, name), f"{path}.{name}") if is_field else ()
    elif isinstance(item, list) and item:
        yield from _attributes(item[0], path)


def output_keys(folder):
    """Run each command that gives JSON or a table, and each function that gives an object."""
    run, year = folder / "run", ("--weather", GREENSBORO, "--system", "iea-1980")
    run.mkdir()
    shutil.copy(RECORD, run / "record.sqlite")
    for name in ("dynamic", "piped"):
        (folder / name).mkdir()
    quasi_dynamic = write(folder, outdoor_days(), "quasi-dynamic")
    with served() as rig:
        replies = {"check": heliorig("check", rig.file, "--json")}
    commands = {
        "analyse": (run, *year, "--design", "flat-plate"),
        "analyse quasi-dynamic": quasi_dynamic,
        "analyse dynamic": write(folder / "dynamic", Absorber().log(5400, 20), "dynamic"),
        "inspect": quasi_dynamic[:1],
        "export": (run, "--to", folder / "scans.csv"),
        "compare": (run, run, "--out", folder),
        "yield": (run, *year),
        "predict": ("flat-plate",),
        "run": (TEMPLATES / "demo.toml", "--rig", TEMPLATES / "simulated-rig.toml", "--dry-run"),
        **{f"convert {to}": (run, "--to", to) for to in ("iso9806", "srcc", "sam", "energyplus")},
    }
    replies |= {name: heliorig(name.split()[0], *on, "--json") for name, on in commands.items()}
    # The keys of a cover and of pipes are there only if the data shows them.
    piped = heliorig("analyse", *write(folder / "piped", drawn(0)[0], "dynamic"), "--json")
    for name, reply in (*replies.items(), ("analyse dynamic", piped)):
        yield from (f"{name} {key}" for key in json_keys(reply.json))
    for table in (run / "points.csv", folder / "scans.csv"):
        columns = pd.read_csv(table).columns
        yield from (f"{table.name} column {n + 1} {name}" for n, name in enumerate(columns))
    yield from _attributes(analysis.analyse(run), "Result")
    yield from _attributes(analysis.predict("flat-plate"), "predict()")
    yield from _attributes(analysis.annual_yield(run, GREENSBORO), "annual_yield()")
    yield from _attributes(analysis.inspect_log(quasi_dynamic[0]), "inspect_log()")


def demo_keys(run):
    yield from (f"file {path.name}" for path in run.iterdir())
    for name in ("result.json", "truth.json"):
        yield from (f"{name} {key}" for key in json_keys(json.loads((run / name).read_bytes())))


def main():
    with tempfile.TemporaryDirectory() as name:
        heliorig("demo", "--ideal", "--out", Path(name) / "demo")
        groups = {
            "python": python_names(),
            "command": command_names(),
            "file": file_keys(),
            "output": output_keys(Path(name)),
            "demo": demo_keys(Path(name) / "demo"),
        }
        lines = {f"{group} {name}" for group, names in groups.items() for name in names}
    lines |= set(NAMES.read_text(encoding="utf-8").splitlines())
    NAMES.write_text("".join(f"{line}\n" for line in sorted(lines)), encoding="utf-8")


if __name__ == "__main__":
    main()
