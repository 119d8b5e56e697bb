"""What stands on the simulated rig: a built-in specimen or a design, and a design's own demo."""

from pathlib import Path

import tomli_w

from analysis.base.errors import InputError, suggest
from analysis.base.toml import Document, overlay
from analysis.design.against_test import check_kind
from analysis.design.files import EXAMPLES, DesignFile
from rig.config.job import TEMPLATES, File, LoadedRig, LoadedTest
from rig.simulated_air import AIR, air_heater, check_suits
from sim_hardware.physics.designed import DesignedSpecimen
from sim_hardware.physics.specimens import SPECIMENS, Specimen

_MARGIN = 40.0  # K from the hottest inlet to the demo's interlock


def design_text(name: str | None) -> str | None:
    """Return the design that `--specimen` names. The record keeps it, and not only its path."""
    if name is None or name in (*SPECIMENS, AIR):
        return None
    if name in EXAMPLES or Path(name).suffix or Path(name).is_file():
        return DesignFile.find(name).text
    raise InputError(
        f"--specimen: '{name}' is not known; {suggest(name, [*SPECIMENS, AIR, *EXAMPLES])}"
    )


def specimen_for(
    name: str, design_file: DesignFile | None, rig: LoadedRig, test: LoadedTest
) -> Specimen | DesignedSpecimen:
    collector = test.specification.collector
    check_suits(name, rig, test)
    if design_file is None:
        if collector.kind == "trough":
            raise InputError(
                f"--specimen: '{name}' is not a trough. Name a design, such as trough."
            )
        return air_heater(rig) if name == AIR else SPECIMENS[name]
    design = design_file.design()
    check_kind(design, collector)
    if design.kind == "trough" and rig.rig.lamps:
        raise InputError("--specimen: a trough cannot focus the light of lamps. Test it outdoors.")
    return DesignedSpecimen(design, test.fluid, collector.area_basis)


def usual_specimen(test: LoadedTest) -> str | None:
    """Name the one for a test that the default specimen does not suit."""
    return AIR if test.specification.heats_air else None


def usual_rig(test: LoadedTest) -> File:
    return _demo_of(usual_specimen(test) or "", outdoor=False)[1]


def demo_files(
    design_file: DesignFile | None, outdoor: bool, specimen: str = ""
) -> tuple[File, File]:
    """Return a test and a rig. A design gets ASHRAE 93, with its own fluid, flow and levels."""
    if design_file is None:
        return _demo_of(specimen, outdoor)
    design, written = design_file.design(), design_file.document
    at, area = design.conditions, design.areas["gross"]
    levels = [f"{level:g} degC" for level in sorted(at.inlet)]
    test: Document = {
        "collector": {
            "name": f"{design.name} (simulated)",
            "kind": design.kind,
            "area": f"{area:.6g} m^2",
            "aperture_area": f"{design.areas['aperture']:.6g} m^2",
        },
        "conditions": {
            "flow": f"{at.flow.mass_flow(area):.6g} kg/s",
            "irradiance": f"{at.irradiance:g} W/m^2",
        },
        "fluid": written.get("fluid", {}),
        "tests": {
            "steady_state": {"inlet": levels},
            "incidence": {"angles": at.angles, "inlet": levels[0]},
        },
    }
    hottest = max(*at.inlet, 100) + _MARGIN
    limits = {"fluid_temperature": f"{hottest:g} degC"}
    if not (outdoor := outdoor or design.kind == "trough"):
        limits["plate_temperature"] = f"{hottest + _MARGIN:g} degC"
    return _changed(_template("outdoor-demo"), test), _changed(_rig(outdoor), {"limits": limits})


def _demo_of(specimen: str, outdoor: bool) -> tuple[File, File]:
    """A specimen that is no glazed flat plate has its own test, and may add to the rig."""
    folder = TEMPLATES / "specimens" / specimen
    if not (folder / "test.toml").is_file():
        return _template("outdoor-demo" if outdoor else "demo"), _rig(outdoor)

    def changed(file: File, name: str) -> File:
        path = folder / f"{name}.toml"
        return _changed(file, File.read(path).document) if path.is_file() else file

    test = File.read(folder / "test.toml")
    if outdoor:
        return changed(test, "outdoor-test"), changed(_rig(outdoor), "outdoor-rig")
    return test, changed(_rig(outdoor), "rig")


def _template(name: str) -> File:
    return File.read(TEMPLATES / f"{name}.toml")


def _rig(outdoor: bool) -> File:
    return _template("simulated-stand" if outdoor else "simulated-rig")


def _changed(file: File, changes: Document) -> File:
    """`false` takes a table out."""
    document = overlay(file.document, changes)
    return File(file.path, tomli_w.dumps({k: v for k, v in document.items() if v is not False}))
