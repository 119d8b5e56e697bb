"""The parts of a rig, found in the model of its file and in the tables of channels and roles."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, get_args, get_origin

from analysis.base.errors import InputError
from analysis.base.toml import Document, Section, section_with
from analysis.data.channels import CHANNELS, HEAT
from analysis.data.setup.light import Light
from analysis.data.setup.uncertainty import RATIO, uncertainty_keys
from drivers.catalogue import driver_class, models
from rig.config.instruments import LINK_KEYS, MANUAL, RoleCheck
from rig.config.limits import Limits
from rig.config.options import driver_options
from rig.config.rig_file import rig_model
from rig.config.wiring import SENSOR_KEYS, Wire, channel_unit
from rig.gui.rig.editing import Place, get
from rig.gui.rig.keys import Key, keys_of, sections_in, unwrapped, unwrapped_type

_ADDRESS = ("host", "port", "serial_port")
_OF_EVERY_WIRE = {"channel", "scanner", "sensor"}
_ALWAYS = ("limits", "uncertainty", "lags", "report", "loops")  # listed even while they are empty
_WRITTEN_BY_HELIORIG = "simulation"


@dataclass(frozen=True)
class Slot:
    """A table that a rig file may have, or with `is_named` any number of them."""

    place: Place
    model: type[Section]
    role: RoleCheck | None = None
    is_named: bool = False

    @property
    def is_permanent(self) -> bool:
        return not self.is_named and (not self.place or self.place[0] in _ALWAYS)

    @property
    def is_instrument(self) -> bool:
        return "model" in self.model.model_fields


@dataclass(frozen=True)
class Part:
    slot: Slot
    name: str = ""

    @property
    def place(self) -> Place:
        return (*self.slot.place, self.name) if self.slot.is_named else self.slot.place

    def table_in(self, document: Document) -> Document:
        table = get(document, self.place)
        return table if isinstance(table, dict) else {}

    def keys(self, document: Document) -> list[Key]:
        """Those that suit its model or its sensor."""
        table, slot = self.table_in(document), self.slot
        if slot.role:
            return _instrument_keys(slot.role, str(table.get("model")).strip().casefold())
        inner = {s.place[len(self.place)] for s in slots() if _is_within(s.place, self.place)}
        keys = [key for key in keys_of(slot.model) if key.place[0] not in inner]
        if slot.model is Wire:
            return list(_wire_keys(keys, str(table.get("sensor"))))
        if self.place == ("uncertainty",):
            usual = {*channel_names(document), "area", "incidence", "heat_capacity", "density"}
            return [
                Key(key.place, "value" if name == RATIO else "text", is_rare=name not in usual)
                for key in keys
                for name in key.place
            ]
        if slot.model is Limits:
            least = Limits.model_construct(fluid_temperature=0).least_flow_in(
                is_air="blower" in document
            )
            return [replace(k, default=least) if k.place == ("least_flow",) else k for k in keys]
        if self.place == ("light",):  # which names files, where its model holds what is in them
            names = dict.fromkeys(key.place[0] for key in keys)
            return [Key((name,), "text") for name in names]
        is_calibration = slot.place == ("calibration",)
        return [replace(k, is_rare=is_calibration and len(k.place) > 1) for k in keys]

    def strays(self, document: Document) -> list[Key]:
        """The keys in the file that do not belong there, so that the user can clear them."""
        known = {key.place[0] for key in self.keys(document)}
        known |= {s.place[len(self.place)] for s in slots() if _is_within(s.place, self.place)}
        return [Key((name,)) for name in self.table_in(document) if name not in known]


def slots() -> list[Slot]:
    return [Slot((), rig_model()), *_slots_in(rig_model(), ())]


def parts_of(document: Document) -> list[Part]:
    found: list[Part] = []
    for slot in slots():
        table = get(document, slot.place)
        if slot.is_named:
            found += [Part(slot, name) for name in (table if isinstance(table, dict) else ())]
        elif slot.is_permanent or table is not None:
            found.append(Part(slot))
    return found


def vacancies(document: Document) -> list[Slot]:
    """Return what can still be added."""
    free = (s for s in slots() if s.is_named or get(document, s.place) is None)
    return [s for s in free if not s.is_permanent and s.place != (_WRITTEN_BY_HELIORIG,)]


def usual_names(slot: Slot, document: Document) -> list[str]:
    """Return the names to offer for a new table. The user may type another."""
    if slot.model is Wire:
        names = [name for name in CHANNELS if _can_be_wired(name)]
    else:
        names = [] if slot.is_instrument else channel_names(document)
    return [name for name in names if get(document, (*slot.place, name)) is None]


def channel_names(document: Document) -> list[str]:
    wired = document.get("channels")
    others = ["irradiance", "volume_flow", "mass_flow"]
    return list(dict.fromkeys([*(wired if isinstance(wired, dict) else ()), *others]))


def _can_be_wired(name: str) -> bool:
    with suppress(InputError):
        channel_unit(name, CHANNELS[name].unit)
        return name not in HEAT and not CHANNELS[name].is_flag
    return False


def _is_within(inner: Place, outer: Place) -> bool:
    return len(inner) > len(outer) and inner[: len(outer)] == outer


def _slots_in(model: type[Section], within: Place) -> Iterator[Slot]:
    checked_later: dict[str, type[Section]] = {"uncertainty": uncertainty_keys(), "light": Light}
    for name, field in model.model_fields.items():
        place, (types, marks) = (*within, name), unwrapped(field)
        if not within and name in checked_later:
            yield Slot(place, checked_later[name])
            continue
        if is_named := get_origin(types[0]) is dict:
            types, marks = unwrapped_type(get_args(types[0])[1])
        if (tables := sections_in(types)) and (is_named or not within):
            role = next((mark for mark in marks if isinstance(mark, RoleCheck)), None)
            yield Slot(place, tables[0], role, is_named)
            if not is_named:
                yield from _slots_in(tables[0], place)


def _instrument_keys(check: RoleCheck, model: str) -> list[Key]:
    offered: list[str] = []
    keys: dict[Place, Key] = {}
    for role, base in check.kinds:
        known = [*models(role.driver_role.name), *[MANUAL] * role.by_hand]
        offered += known
        for name in (name for name in known if name.casefold() == model):
            keys |= {key.place: key for key in _keys_of_model(role.driver_role.name, name, base)}
    keys.pop(("model",), None)
    choice = Key(("model",), "text", tuple(dict.fromkeys(offered)), is_required=True)
    return [choice, *sorted(keys.values(), key=lambda key: key.is_rare)]


def _keys_of_model(role: str, model: str, base: type[Section]) -> Iterator[Key]:
    driver: Any = None
    with suppress(ImportError, AttributeError):  # the rig's check says why it cannot be loaded
        driver = None if model == MANUAL else driver_class(role, model)
    options = driver_options(driver) if driver else {}
    for key in keys_of(section_with(base, options)):
        name = key.place[0]
        if name not in LINK_KEYS or name in options:
            yield replace(key, is_rare=len(key.place) > 1)
        elif driver:
            is_usual = name in _ADDRESS or (name, driver.link_defaults.protocol) == (
                "unit",
                "modbus",
            )
            yield replace(key, default=getattr(driver.link_defaults, name), is_rare=not is_usual)


def _wire_keys(keys: list[Key], sensor: str) -> Iterator[Key]:
    by_folded = {name.casefold(): of_sensor for name, of_sensor in SENSOR_KEYS.items()}
    needed, allowed = by_folded.get(sensor.strip().casefold(), (set(), set()))
    for key in keys:
        if (name := key.place[0]) in needed:
            yield replace(key, default=None, is_required=True)
        elif name == "wires" and name in allowed and sensor.casefold() == "thermistor":
            yield replace(key, default=2)
        elif name in allowed | _OF_EVERY_WIRE:
            yield replace(key, is_rare=name == "scanner")
