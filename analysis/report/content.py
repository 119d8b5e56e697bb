"""A result's report, before it is set as HTML or PDF."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from importlib.metadata import version
from itertools import count

from analysis.base.display_units import Units
from analysis.data.setup.letterhead import picture_bytes
from analysis.findings import Findings, data_of
from analysis.report import budget, evidence, further, method, points, sections
from analysis.report.blocks import Block, Report, Table, Text
from analysis.report.data_sheet import data_sheet
from analysis.report.figures.style import Picture
from analysis.report.light import light_blocks
from analysis.report.particulars import particulars
from analysis.report.symbols import definitions
from analysis.report.wording import NOT_STATED, Wording


def report_of(result: Findings, units: Units, pictures: Mapping[str, Picture]) -> Report:
    letterhead, entries = data_of(result).setup.report, particulars(result, units)
    svgs = {name: picture.svg.decode() for name, picture in pictures.items()}
    sheet, details = list(data_sheet(result, units, svgs)), list(_details(result, units, svgs))
    report = Report(
        title="Test report: thermal performance of a solar collector",
        subject=result.collector.name,
        laboratory=letterhead.laboratory or f"Laboratory {NOT_STATED}",
        address=letterhead.address,
        logo=picture_bytes(letterhead.logo),
        photo=picture_bytes(result.collector.photo),
        paper="us-letter" if units is Units.US else "a4",
        footer="",
        sheet=sheet,
        blocks=[*_numbered([*details, *definitions([*sheet, *details])])],
    )
    # Two reports that differ in anything differ in this, even if the laboratory numbers neither.
    fingerprint = hashlib.sha256(ascii(report).encode()).hexdigest()[:10]
    footer = (
        f"Test report {letterhead.reference or f'(number {NOT_STATED})'}",
        f"Revision {letterhead.revision or NOT_STATED}",
        f"Issued {entries['issued'].value}",
        f"Document ID {fingerprint}",
    )
    return replace(report, footer=" · ".join(footer))


def _details(result: Findings, units: Units, svgs: Mapping[str, str]) -> Iterator[Block]:
    say = Wording(result, units)
    yield Text("heading", "Laboratory, client and test item")
    yield Table([], [entry.shown for entry in particulars(result, units).values()], "lw", "facts")
    yield Text(
        "note",
        "The results relate only to the item tested. "
        "This report is not a certificate. It may be reproduced only in full, unless the "
        f"laboratory agrees otherwise. It was prepared with heliorig {version('heliorig')}.",
    )
    yield from method.description(result, units)
    yield from method.conditions(result, units)
    yield from method.conformity(result, say)
    yield from evidence.remarks(result, say)
    yield from sections.tests(result, units, svgs)
    yield from light_blocks(result, svgs)
    yield from further.sections(result, units, svgs)
    yield from budget.blocks(result, units)
    yield from sections.prediction(result, units, svgs)
    yield from sections.annual(result, units, svgs)
    yield from sections.conversions(result, units)
    yield from points.blocks(result, units, svgs)
    yield from evidence.provenance(result, units)


def _numbered(blocks: Iterable[Block]) -> Iterator[Block]:
    numbers = count(1)
    for block in blocks:
        if isinstance(block, Text) and block.kind == "heading":
            yield replace(block, text=f"{next(numbers)}. {block.text}")
        else:
            yield block
