"""What the simulated rig needs in order to test an air heater."""

from dataclasses import replace

from analysis.base.errors import InputError
from analysis.physics.fluids.moist_air import standard_pressure
from rig.config.job import LoadedRig, LoadedTest
from sim_hardware.physics.air import AIR_HEATER, AirSpecimen, Ducts
from sim_hardware.physics.plant import PlantDesign

AIR = "air"  # the specimen's name
_LOW_PRESSURE = 0.95  # of the usual, on a rig whose barometer can show it


def check_suits(specimen: str, rig: LoadedRig, test: LoadedTest) -> None:
    if specimen == AIR and not test.specification.heats_air:
        raise InputError(
            f"--specimen: '{AIR}' is an air heater, and this test's fluid is {test.fluid.name}. "
            "`heliorig init DIR --like air` writes a test and a rig for it."
        )
    if test.specification.heats_air and specimen != AIR:
        raise InputError(f"--specimen: '{specimen}' heats a liquid. For air, name '{AIR}'.")
    if specimen == AIR and not rig.rig.blower:
        raise InputError("To be simulated with air, a rig needs [blower] in place of [pump].")


def air_heater(rig: LoadedRig) -> AirSpecimen:
    """It is tight on a rig that could not measure a leak."""
    return AIR_HEATER if "mass_flow_out" in rig.layout.units else replace(AIR_HEATER, leak=0.0)


def with_ducts(design: PlantDesign, loaded: LoadedRig, test: LoadedTest) -> PlantDesign:
    rig = loaded.rig
    if rig.air_loop is None:
        return design
    usual = test.specification.fluid.pressure or standard_pressure(
        rig.site.altitude if rig.site else 0
    )
    pressure = usual * (_LOW_PRESSURE if "air_pressure" in loaded.layout.units else 1)
    ducts = Ducts(pressure, rig.air_loop.cools)
    if nozzle := rig.flowmeter and rig.flowmeter.nozzle:
        ducts = replace(ducts, nozzle_area=nozzle.effective_area)
    return replace(design, ducts=ducts, fluid=ducts.filled_with(design.fluid))
