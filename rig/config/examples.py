"""The example laboratories, from which a user's own files start."""

from pathlib import Path

from analysis.base.errors import InputError

LABORATORIES = ("metal-halide", "lamp-array", "ni-cdaq", "labjack", "by-hand", "air")


def write_example(folder: Path, like: str | None, outdoor: bool) -> tuple[Path, Path]:
    """Write a rig file and a test file, and return their paths."""
    from analysis.base.files import replacing
    from rig.config.job import TEMPLATES

    targets = folder / "rig.toml", folder / "test.toml"
    if taken := [target for target in targets if target.exists()]:
        raise InputError(f"{taken[0]} exists, and is left as it is. Choose another folder.")
    source = TEMPLATES / (like or "")
    templates = source / ("outdoor-" * outdoor + "rig.toml"), source / "test.toml"
    for target, template in zip(targets, templates, strict=True):
        with replacing(target) as draft:
            draft.write_bytes(template.read_bytes())
    return targets
