"""A result's report, before it is set as HTML or PDF."""

from collections.abc import Mapping
from datetime import date
from importlib.metadata import version

from analysis.base.display_units import Units
from analysis.data.setup.letterhead import picture_bytes
from analysis.findings import Findings, data_of
from analysis.report import evidence, further, sections
from analysis.report.blocks import PageBreak, Report
from analysis.report.data_sheet import data_sheet
from analysis.report.figures.style import Picture
from analysis.report.light import light_blocks
from analysis.report.overview import level_blocks, missed_blocks


def report_of(result: Findings, units: Units, pictures: Mapping[str, Picture]) -> Report:
    letterhead = data_of(result).setup.report
    svgs = {name: picture.svg.decode() for name, picture in pictures.items()}
    made = f"heliorig {version('heliorig')}, {date.today()}"
    return Report(
        title="Thermal performance test",
        subject=result.collector.name,
        laboratory=letterhead.laboratory,
        address=letterhead.address,
        logo=picture_bytes(letterhead.logo),
        paper="us-letter" if units is Units.US else "a4",
        footer=" · ".join(filter(None, [letterhead.reference, made])),
        blocks=[
            *data_sheet(result, units, svgs),
            PageBreak(),
            *(level_blocks(result, units, svgs) if result.rating_conditions else ()),
            *missed_blocks(result),
            *evidence.caveats(result),
            *sections.tests(result, units, svgs),
            *light_blocks(result, svgs),
            *further.sections(result, units, svgs),
            *sections.uncertainty(result, units),
            *sections.prediction(result, units, svgs),
            *sections.annual(result, units, svgs),
            *sections.conversions(result, units),
            *evidence.readings(result, units, svgs),
            *evidence.provenance(result),
        ],
    )
