"""The `[lamps]` and `[banks]` of a rig file: supplies that dim, or lamps of fixed output."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from pydantic import Field, PlainValidator

from analysis.base.errors import InputError
from analysis.base.quantities import Irradiance, in_unit
from analysis.base.toml import Section
from drivers.catalogue import models
from rig.config.instruments import MANUAL, InstrumentTable, RoleCheck, for_role
from rig.roles import FIXED_LAMPS, ROLES, Role

_Wait = Annotated[float, in_unit("s"), Field(ge=0, le=7200)]


class SupplyTable(InstrumentTable):
    max_voltage: Annotated[float, in_unit("V"), Field(gt=0)]


class LampsTable(SupplyTable):
    max_irradiance: Irradiance  # of all banks at that voltage, roughly


class FixedLampsTable(InstrumentTable):
    irradiance: Irradiance  # of all banks, roughly
    warm_up: _Wait = 1200.0
    restrike: _Wait = 900.0


def of_either_kind(dimmed: type[Section], fixed: type[Section]) -> PlainValidator:
    """Lamps are dimmed if their model is a supply, or is generic and has a supply's keys."""

    def check(table: Any) -> Any:
        keys = table if isinstance(table, dict) else {}
        model = str(keys.get("model")).strip().casefold()
        dims, switches = (
            model in models("lamps"),
            model in (MANUAL, *models(FIXED_LAMPS.drivers_of)),
        )
        is_fixed = switches and not (dims and keys.keys() & {"max_voltage", "max_irradiance"})
        is_fixed |= "irradiance" in keys and not dims
        role, base = (FIXED_LAMPS, fixed) if is_fixed else (ROLES["lamps"], dimmed)
        return for_role(role, base).func(table)  # type: ignore[call-arg]

    return RoleCheck(check, kinds=((ROLES["lamps"], dimmed), (FIXED_LAMPS, fixed)))


def lamps_role(lamps: InstrumentTable) -> Role:
    return ROLES["lamps"] if isinstance(lamps, SupplyTable) else FIXED_LAMPS


def bank_roles(
    lamps: InstrumentTable | None, banks: Mapping[str, InstrumentTable]
) -> Iterator[tuple[str, Role, InstrumentTable]]:
    for name, bank in banks.items():
        if lamps is None or MANUAL in (lamps.model, bank.model):
            raise InputError(
                f"banks.{name}: a bank, and the [lamps] that it follows, need a driver"
            )
        if (role := lamps_role(bank)) != lamps_role(lamps):
            raise InputError(f"banks.{name}: all banks must be dimmed, or all of fixed output")
        share = getattr(bank, "max_voltage", 1.0) / getattr(lamps, "max_voltage", 1.0)
        yield f"banks.{name}", role.for_bank(name, share), bank
