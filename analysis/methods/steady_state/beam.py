"""A trough cannot focus diffuse light, so its steady points are on the beam alone."""

from dataclasses import replace

from analysis.base.notices import Notice
from analysis.data.channels import UNFOCUSED
from analysis.data.dataset import Dataset


def on_the_beam(data: Dataset) -> Dataset:
    """Return a trough's data with the beam as its `irradiance`, and any other data as it is."""
    setup, rows = data.setup, data.rows
    if setup.collector.kind != "trough" or setup.analysis.method != "steady-state":
        return data
    if "diffuse" not in rows and "beam" in rows:
        return data
    if "diffuse" not in rows:
        notice = Notice(
            "all-light-as-beam",
            "The beam irradiance on this trough was not measured separately, so all of the "
            "irradiance is taken as beam. If it was measured with a pyranometer, the efficiency "
            "is too low.",
            advice="Add a beam or diffuse channel.",
        )
        return replace(data, warnings=[*data.warnings, notice])
    beam = rows["beam"] if "beam" in data.measured else rows["irradiance"] - rows["diffuse"]
    unfocused = {UNFOCUSED: rows["irradiance"] - beam}
    return replace(data, rows=rows.assign(irradiance=beam, diffuse=0.0, **unfocused))
