"""The words of the Rig view. A key or a table that is not listed here is shown by its own name."""

from analysis.data.channels import CHANNELS
from rig.gui.rig.editing import Place
from rig.gui.rig.keys import Key
from rig.gui.rig.parts import Part, Slot

INSTRUMENTS, SETTINGS = "Instruments", "Limits and settings"
EXAMPLES = {
    "metal-halide": "Metal-halide lamps, a shutter, a fan and a Coriolis meter",
    "lamp-array": "Halogen lamps on three supplies, and two scanners",
    "ni-cdaq": "A simulator that is read by NI CompactDAQ",
    "labjack": "A simulator that is read by a LabJack T7",
    "by-hand": "A small rig that is worked by hand",
    "air": "A simulator for air heaters",
}
_GROUPS: dict[Place, str] = {("channels",): "Channels", ("calibration",): "Calibrations"}
_ADDRESS = "Give the address as a host (and port) on the network, or as a serial port."
# For each table: its title, and what the user should know before filling it in.
_TABLES = {
    "": ("Name and scan interval", ""),
    "scanners": ("Further scanner", _ADDRESS),
    "banks": ("Further bank of lamps", _ADDRESS),
    "sensors": ("Digital sensor", _ADDRESS),
    "channels": ("Channel", "Say which input of the scanner the sensor is wired to."),
    "calibration": (
        "Calibration",
        "Give a polynomial or a table that turns the indicated value into the true one. "
        "You can paste the two columns of a table from a spreadsheet.",
    ),
    "flowmeter": (
        "Flowmeter",
        "Give a K-factor for pulses, or a shunt and a range for 4–20 mA. "
        "The diameters are only for a nozzle or an orifice.",
    ),
    "limits": (
        "Safety limits",
        "A broken limit stops the test. These limits do not replace a hardware interlock.",
    ),
    "limits.channels": ("Limit on a channel", "Give a low limit, a high limit, or both."),
    "uncertainty": (
        "Uncertainties",
        "Give the standard uncertainty (k = 1) of each calibration, such as 0.05 K or 1.5 %. "
        "If a certificate gives k = 2, enter half of its value.",
    ),
    "lags": ("Lags of pipes and sensors", "The dynamic fit finds what you leave empty."),
    "report": ("Letterhead", "These entries appear in the report of every test on this rig."),
    "loops": ("Control loops", "Commissioning suggests values for some of these."),
    "light": ("Light map and spectra", "Give the names of the files."),
    "turn": ("Azimuth drive", _ADDRESS),
    "tilt": ("Tilt drive", _ADDRESS),
}
# By the key's name, or by its table and its name. After the bar comes an example.
_KEYS = {
    "host": "Host name or IP address",
    "port": "Network port",
    "serial_port": "Serial port|such as COM3",
    "visa": "VISA resource",
    "baud": "Baud rate",
    "send": "End of a command",
    "receive": "End of a reply",
    "unit": "Modbus address",
    "channel": "Scanner channel",
    "k_factor": "K-factor|such as 5000 pulse/L",
    "shunt": "Shunt resistor|such as 250 ohm",
    "range": "Values at 4 and 20 mA|such as 0 m/s, 10 m/s",
    "max_voltage": "Highest voltage",
    "max_irradiance": "Irradiance at that voltage",
    "max_frequency": "Highest frequency",
    "warm_up": "Warm-up time",
    "restrike": "Wait before a restrike",
    "normal_at": "Angle at normal incidence",
    "limits": "Lowest and highest angle",
    "flowmeter.at": "Place in the loop",
    "channels.unit": "Unit",
    "channels.type": "Thermocouple type",
    "channels.junction": "External reference junction",
    "channels.ohms": "Resistance at 0 °C (Ω)",
    "channels.sensitivity": "Sensitivity|such as 9.5 uV/(W/m^2)",
    "calibration.unit": "Unit of the certificate|the channel's SI unit",
    "calibration.polynomial": "Polynomial, constant first|such as -0.03, 1.0004",
    "calibration.table": "Table: indicated, true|such as 20, 20.03; 80, 80.06",
    "calibration.certificate": "Certificate number",
    "calibration.due": "Next calibration is due|year-month-day",
    "limits.fluid_temperature": "Highest fluid temperature",
    "limits.plate_temperature": "Highest plate temperature",
    "limits.touch_temperature": "Safe to touch below",
    "limits.loop_pressure": "Loop pressure, absolute|such as 2 bar",
    "limits.restart": "May restart unasked|nothing",
    "limits.least_flow": "Lowest flow",
    "limits.no_flow_for": "Longest time without flow",
    "limits.flow_deviation": "Largest flow deviation",
    "limits.off_target_for": "Longest time off the target flow",
    "limits.lost_for": "Longest loss of a safety reading",
    "limits.blind_for": "Longest loss of another reading",
    "limits.hang_for": "Longest hang of the program",
    "limits.closed": "Contact must be closed",
    "limits.when": "Applies with",
    "uncertainty.area": "Collector area",
    "uncertainty.heat_capacity": "Specific heat of the fluid",
    "uncertainty.density": "Density of the fluid",
    "lags.inlet_pipe": "Volume of the inlet pipe|such as 0.2 L",
    "lags.outlet_pipe": "Volume of the outlet pipe|such as 0.2 L",
    "lags.t_in": "Time constant of the inlet sensor",
    "lags.t_out": "Time constant of the outlet sensor",
    "lags.irradiance": "Time constant of the pyranometer",
    "report.logo": "Logo|a PNG or JPEG file",
    "report.deviations": "Deviations from the method|none",
}


def group_of(slot: Slot) -> str:
    return INSTRUMENTS if slot.is_instrument else _GROUPS.get(slot.place, SETTINGS)


def slot_title(slot: Slot) -> str:
    return _TABLES.get(".".join(slot.place), (_spelt(slot.place), ""))[0]


def advice_on(slot: Slot) -> str:
    return _TABLES.get(".".join(slot.place), ("", _ADDRESS * bool(slot.role)))[1]


def part_title(part: Part, is_in_its_group: bool = False) -> str:
    if not part.slot.is_named:
        return slot_title(part.slot)
    known = CHANNELS.get(part.name)
    name = f"{known.label} ({part.name})" if known else part.name
    is_plain = is_in_its_group and part.slot.place in _GROUPS
    return name if is_plain else f"{slot_title(part.slot)}: {name}"


def label_and_hint(part: Part, key: Key) -> tuple[str, str]:
    name, table = ".".join(key.place), "".join(part.place[:1])
    if table == "uncertainty":
        known = CHANNELS[name].label if name in CHANNELS else _KEYS.get(f"{table}.{name}")
        return known or _spelt(key.place), ""
    words = _KEYS.get(f"{table}.{name}") or _KEYS.get(name) or _spelt(key.place)
    label, _, example = words.partition("|")
    return label, example or key.hint


def _spelt(place: Place) -> str:
    return ": ".join(place).replace("_", " ").capitalize()
