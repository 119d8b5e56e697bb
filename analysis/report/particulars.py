"""Who tested what, for whom, when and where: the entries that ISO/IEC 17025, 7.8.2 asks for."""

from collections.abc import Iterator
from datetime import UTC, date, datetime
from typing import NamedTuple

from analysis.base.display_units import Units
from analysis.data.dataset import Dataset
from analysis.findings import Findings, data_of
from analysis.report.wording import NOT_STATED, listed

_KINDS = {
    "flat-plate": "Flat-plate collector",
    "evacuated": "Evacuated-tube collector",
    "trough": "Parabolic-trough collector",
    "unglazed": "Unglazed collector",
    "air": "Air-heating collector",
}
_SIGNS_OF_LAMPS = {"lamps", "shutter", "lamps_on", "lamp_current"}


class Entry(NamedTuple):
    label: str
    value: str | None

    @property
    def shown(self) -> tuple[str, str]:
        return self.label, self.value or NOT_STATED


def particulars(result: Findings, units: Units) -> dict[str, Entry]:
    """Return each entry under the key of a setup that fills it. One with no dot has no key."""
    data, specimen = data_of(result), result.collector
    head = data.setup.report
    areas = (f"{units.text(area, 'm²')} {basis}" for basis, area in specimen.areas.items())
    return {
        "report.reference": Entry("Report number", head.reference),
        "report.revision": Entry("Revision", head.revision),
        "issued": Entry("Date of issue", str(date.today())),
        "report.laboratory": Entry("Laboratory", head.laboratory),
        "report.address": Entry("Laboratory address", head.address),
        "report.client": Entry("Client", head.client),
        "report.client_address": Entry("Client address", head.client_address),
        "report.tested_by": Entry("Tested by", head.tested_by),
        "report.authorised_by": Entry("Authorised by", head.authorised_by),
        "collector.manufacturer": Entry("Manufacturer", specimen.manufacturer),
        "collector.model": Entry("Model", specimen.model),
        "collector.serial_number": Entry("Serial number", specimen.serial_number),
        "kind": Entry("Type", _kind(result)),
        "areas": Entry("Area", ", ".join(areas)),
        "collector.description": Entry("Description", specimen.description),
        "collector.photo": Entry("Photograph", specimen.photo and "on page 1"),
        "collector.received": Entry("Date received", str(specimen.received or "")),
        "report.test_dates": Entry("Dates of test", _dates(data) or head.test_dates),
        "report.place": Entry("Place of test", _place(data, units)),
        "report.tilt": Entry("Collector tilt", _tilt(data)),
    }


def what_is_not_stated(result: Findings) -> Iterator[str]:
    """Tell the operator which keys would complete the report."""
    data = data_of(result)
    keys = [k for k, entry in particulars(result, Units.SI).items() if "." in k and not entry.value]
    has_certificates = any(one.certificate for one in data.provenance.calibrations.values())
    keys += ["report.instruments"] * (not (has_certificates or data.setup.report.instruments))
    places = [
        f"{', '.join(own)} in [{section}]"
        for section in ("collector", "report")
        if (own := [key.partition(".")[2] for key in keys if key.startswith(section)])
    ]
    if places:
        yield (
            f'The report shows some entries as "{NOT_STATED}". To complete it, give '
            f"{', and '.join(places)}. Put them in a setup file, and analyse again with --setup."
        )


def moment(data: Dataset, time: float) -> datetime | None:
    """Return a time of the rows as a date and time: UTC, or by the log's own clock."""
    if (data.epoch is None and not data.is_local_time) or data.parts:  # joined runs are moved
        return None
    return datetime.fromtimestamp(round((data.epoch or 0.0) + time), UTC).replace(tzinfo=None)


def is_under_lamps(data: Dataset) -> bool:
    known = {*data.measured, *(role for role, _ in data.provenance.instruments)}
    return bool(data.setup.light or known & _SIGNS_OF_LAMPS)


def _kind(result: Findings) -> str | None:
    """A collector of no stated kind is analysed as a flat plate, but need not be one."""
    kind = _KINDS.get(result.collector.kind or "air" * data_of(result).setup.heats_air)
    if result.collector.pvt:
        return f"{kind or 'Collector'} with photovoltaic cells (PVT)"
    return kind or "Liquid-heating collector"


def _dates(data: Dataset) -> str:
    times = [datetime.fromtimestamp(time, UTC) for time, _, _ in data.provenance.events]
    if not times and data.is_log and len(data.rows):
        ends = (moment(data, time) for time in data.rows["time"].iloc[[0, -1]])
        times = [end for end in ends if end]
    days = [f"{end(times):%Y-%m-%d}" for end in (min, max)] if times else []
    return " to ".join(dict.fromkeys(days))


def _place(data: Dataset, units: Units) -> str:
    said = [data.setup.report.place.rstrip(".")]
    if is_under_lamps(data):
        said.append("Indoors, under a solar simulator")
    elif site := data.setup.site:
        where = [
            f"{abs(site.latitude):.2f}° {'NS'[site.latitude < 0]}",
            f"{abs(site.longitude):.2f}° {'EW'[site.longitude < 0]}",
        ]
        if "altitude" in site.model_fields_set:
            where.append(f"{units.text(site.altitude, 'm', '.0f')} above sea level")
        said.append(f"Outdoors, at {listed(where)}")
    return ". ".join(filter(None, said))


def _tilt(data: Dataset) -> str:
    mount = data.setup.mount
    stated = (data.provenance.tilt, mount.tilt if mount else None, data.setup.report.tilt)
    angles = [angle for angle in stated if angle is not None][:1]
    if "tilt_angle" in data.measured and not data.lack_for_heat:
        angles = data.rows["tilt_angle"][data.working].agg(["min", "max"]).dropna().tolist()
    ends = dict.fromkeys(f"{angle:.0f}°" for angle in angles)
    return f"{' to '.join(ends)} from the horizontal" if ends else ""
