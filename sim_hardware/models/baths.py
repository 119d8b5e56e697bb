"""The baths, joined to the plant."""

from sim_hardware.emulators.eurotherm import Eurotherm, Register
from sim_hardware.emulators.huber import Huber
from sim_hardware.emulators.julabo import Julabo
from sim_hardware.emulators.lauda import Lauda
from sim_hardware.models.base import Factory, Instrument
from sim_hardware.physics.plant import Plant


def _eurotherm(plant: Plant, instrument: Instrument) -> Eurotherm:
    """It comes from the factory in auto. Nobody leaves a duct heater so, with its blower off."""
    controller = Eurotherm(plant.bath, instrument.unit)
    if plant.design.ducts:
        controller.write_register(Register.MANUAL, 1)
        controller.write_register(Register.MANUAL_OUTPUT, 0)
    return controller


EMULATORS: dict[str, Factory] = {
    "julabo": lambda p, _, i: Julabo(p.bath, high=p.design.hottest_bath),
    "eurotherm": lambda p, _, i: _eurotherm(p, i),
    "lauda": lambda p, _, i: Lauda(p.bath, high=p.design.hottest_bath),
    "huber": lambda p, _, i: Huber(p.bath, high=p.design.hottest_bath),
}
