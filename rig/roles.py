"""The roles that instruments fill in a rig. The guardian imports this, so it must stay light."""

import math
from dataclasses import dataclass, replace
from enum import Enum, auto


class Safe(Enum):
    OFF = auto()
    HALTED = auto()  # it stops by itself at the end of its move, so nothing waits for it
    STOWED = auto()  # an axis of the mount, at its `stow` angle
    RUNNING = auto()  # left as it is, to cool; a finished test and `off --pump` stop it last


@dataclass(frozen=True)
class Role:
    name: str  # of its table in the rig file
    channel: str = ""  # its main reading
    unit: str = ""  # of that reading, and of the value that it is given
    safe: Safe | None = None  # None for a sensor
    safe_order: float = math.inf  # the lowest is made safe first
    loop: str = ""  # the target that the engine holds with it; with none, it runs at its `setting`
    gives_heat: bool = False
    needs: tuple[str, ...] = ()  # the roles that must run before it starts
    off_below: float = math.nan  # share of its full scale, if its reading shows whether it is on
    full_scale: str = "setting"  # the key of its table that gives that; with no such key, 1
    runs_down: bool = False  # it still turns for a while after its stop
    by_hand: bool = False  # a person may fill it
    declared: bool = False  # what that person was asked to set is recorded as its reading
    drivers_of: str = ""  # another role, whose models it takes
    stand_in: str = ""  # the simulated model for one that has no emulator
    bank: str = ""  # the name of a further supply or contactor that follows the role's first
    share: float = 1.0  # of the role's value, that it is given

    def __post_init__(self) -> None:
        assert "pump" in self.needs or not self.gives_heat, f"the {self.name} needs the pump"

    @property
    def moves(self) -> bool:
        return self.safe in (Safe.HALTED, Safe.STOWED)

    @property
    def driver_role(self) -> "Role":
        return ROLES[self.drivers_of] if self.drivers_of else self

    def for_bank(self, name: str, share: float) -> "Role":
        channel, drivers_of = f"{self.channel}_{name}", self.driver_role.name
        return replace(self, channel=channel, drivers_of=drivers_of, bank=name, share=share)

    def channel_for(self, reading: str) -> str:
        """Return the rig's name for a driver's reading: a mount has two stands, and lamps banks."""
        suffix = f"_{self.bank}" * bool(self.bank)
        return self.channel if reading == self.driver_role.channel else reading + suffix


SENSORS = Role("sensors")  # any number of them, each under the user's own name
# The rows are in the order in which a scan reads them.
ROLES = {role.name: role for role in (
    Role("scanner", stand_in="keysight-34972a"),
    Role("pyranometer", "irradiance", "W/m^2", stand_in="kipp-zonen-smp"),
    Role("lamps", "lamp_voltage", "V", Safe.OFF, 1, "irradiance", stand_in="tdk-genesys",
         gives_heat=True, needs=("pump", "bath"), off_below=0.05, full_scale="max_voltage"),
    Role("stand", "stand_angle", "deg", Safe.HALTED, 4, "incidence", stand_in="newport-esp300",
         by_hand=True, declared=True),
    Role("turn", "turn_angle", "deg", Safe.STOWED, 5, "incidence", drivers_of="stand"),
    Role("tilt", "tilt_angle", "deg", Safe.STOWED, 6, "incidence", drivers_of="stand"),
    Role("shade", "shade_open", "", Safe.OFF, 2, "irradiance", stand_in="modbus-relay",
         gives_heat=True, needs=("pump", "bath"), off_below=0.5, by_hand=True, declared=True),
    Role("shutter", "shutter_open", "", Safe.OFF, 2, "irradiance", drivers_of="shade",
         gives_heat=True, needs=("pump", "bath"), off_below=0.5, by_hand=True, declared=True),
    Role("bath", "t_bath", "degC", Safe.OFF, 3, "t_in", stand_in="julabo",
         gives_heat=True, needs=("pump",), by_hand=True),
    Role("pump", "pump_frequency", "Hz", Safe.RUNNING, 7, "mass_flow", stand_in="delta-vfd",
         off_below=0.05, full_scale="max_frequency", runs_down=True, by_hand=True),
    Role("fan", "fan_frequency", "Hz", Safe.OFF, 6.5, "wind", drivers_of="pump",
         off_below=0.05, full_scale="max_frequency", runs_down=True, by_hand=True),
)}  # fmt: skip
FIXED_LAMPS = replace(ROLES["shutter"], name="lamps", channel="lamps_on", safe_order=1)


def actuator_names() -> list[str]:
    """Name each one's table. On a rig for air, the last two fill the roles of bath and pump."""
    return [*(name for name, role in ROLES.items() if role.safe), "heater", "blower"]
