"""The report's sections on what the results rest on: limits, points, instruments, events, files."""

import hashlib
import math
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from pathlib import Path

from analysis.base.display_units import Units
from analysis.base.phrases import count, duration
from analysis.data.calibration import Calibration
from analysis.data.channels import CHANNELS, UNFOCUSED
from analysis.data.profile import Steadiness
from analysis.findings import Findings, data_of
from analysis.report.blocks import Block, Image, Items, Table, Text

MOST_ROWS = 400  # of a table; more would be unread pages
_READINGS = {
    "t_in": ("Ti", ".2f"),
    "t_out": ("To", ".2f"),
    "t_amb": ("Ta", ".1f"),
    "irradiance": ("G", ".0f"),
    "mass_flow": ("flow", ".4g"),
    "incidence": ("θ", ".1f"),
}
_POINT_COLUMNS = {
    **{name: (label, CHANNELS[name].symbol, form) for name, (label, form) in _READINGS.items()},
    "power": ("power", "W", ".1f"),
    "efficiency": ("η", "", ".4f"),
}
_OF_UNGLAZED = {"wind": ("wind", "m/s", ".1f"), "long_wave": ("EL", "W/m²", ".0f")}
_FITS = {"steady_state": "rating", "flow_effect": "flow", "flux_independence": "flux"}


def caveats(result: Findings) -> Iterator[Block]:
    if result.warnings:
        yield Text("heading", "Warnings")
        yield Items("list", result.warnings)
    if result.conformity:
        rows = [
            [c.requirement, c.status.replace("breached", "BREACHED"), c.detail]
            for c in result.conformity
        ]
        yield Text("heading", f"Conformity with the profile {result.profile}")
        yield Table(["requirement", "status", "found"], rows, "wlw")
        has_bands = data_of(result).is_log and not result.unsteady
        limits = _limits(data_of(result).profile.steadiness) if has_bands else ""
        yield Text(
            "note", f"{limits}The profile's limits were not checked against the standard's text."
        )


def _limits(limits: Steadiness) -> str:
    bands = []
    for name, band in limits.bands.items():
        unit = CHANNELS[name].symbol.replace("°C", "K")
        widths = [f"±{band.within:.3g} {unit}"] * bool(band.within)
        widths += [f"±{100 * band.or_share:.3g} %"] * bool(band.or_share)
        bands.append(f"{name} {' or '.join(widths)}")
    drift = [f"outlet drift {60 * limits.outlet_drift:.3g} K/min"] if limits.outlet_drift else []
    return f"Bands, on means over {duration(limits.averaging)}: {', '.join(bands + drift)}. "


def readings(result: Findings, units: Units, svgs: Mapping[str, str]) -> Iterator[Block]:
    if "history" in svgs:
        yield Text("heading", "Time history")
        yield Image(svgs["history"], "")
    if not len(result.points):
        return
    weather = _OF_UNGLAZED if result.collector.is_unglazed else {}
    columns = _POINT_COLUMNS | {name: one for name, one in weather.items() if name in result.points}
    header = [f"{label}\n{units.label(unit)}" for label, unit, _ in columns.values()]
    # Where not all can be shown, those that the laboratory must answer for come first.
    points = result.points.assign(
        plain=~result.points.get("outlier", False) & result.points["used"]
    )
    listed = points.sort_values("plain", kind="stable").head(MOST_ROWS).sort_index()
    rows = []
    for index, point in zip(listed.index, listed.to_dict("records"), strict=True):
        values = (
            "–" if math.isnan(point[name]) else f"{units.display(unit).of(point[name]):z{form}}"
            for name, (_, unit, form) in columns.items()
        )
        fits = ", ".join(_FITS.get(fit, fit.replace("_", " ")) for fit in point["fits"])
        use = "OUTLIER; " * bool(point.get("outlier")) + (
            fits or f"NOT USED: {'; '.join(point['reasons'])}"
        )
        rows.append([str(index + 1), *values, use])
    yield Text("heading", "Points")
    yield Table(["no.", *header, "use"], rows, "r" * (len(header) + 1) + "w")
    if len(points) > len(listed):
        yield Text("note", f"{count(len(points) - len(listed), 'more point')}: see points.csv.")
    yield from _other_channels(result, units)


def _other_channels(result: Findings, units: Units) -> Iterator[Block]:
    points, rows = result.points, []
    for name, channel in data_of(result).averaged_channels.items():
        is_shown = name in _POINT_COLUMNS or (name == "diffuse" and UNFOCUSED in points)
        if not is_shown and not channel.is_flag and points[name].notna().any():
            unit, ends = units.display(channel.symbol), points[name].agg(["min", "max"])
            rows.append([channel.label, *(f"{unit.of(end):z.4g}" for end in ends), unit.label])
    if rows:
        yield Text("subheading", "Other channels")
        yield Table(["channel", "least", "greatest", "unit"], rows, "lrrw")
        yield Text("note", "This is their range over all the points: see points.csv.")


def provenance(result: Findings) -> Iterator[Block]:
    origin = data_of(result).provenance
    yield Text("heading", "Instruments and calibrations")
    if origin.instruments:
        yield Table(["role", "identity"], origin.instruments, "lw")
    if origin.calibrations:
        rows = [
            [name, _correction(one), one.certificate or "–", str(one.due or "–")]
            for name, one in origin.calibrations.items()
        ]
        yield Table(["channel", "correction", "certificate", "due"], rows, "lwwl")
    absent = ["instrument"] * (not origin.instruments) + ["calibration"] * (not origin.calibrations)
    if absent:
        yield Text("paragraph", f"No {' or '.join(absent)} is on record.")
    if corrections := [one for trail in origin.trails for one in trail.corrections]:
        rows = [[str(c.number), str(c), str(c.made), str(c.withdrawn or "–")] for c in corrections]
        yield Text("heading", "Changes after the test")
        yield Table(["no.", "change", "made", "withdrawn"], rows, "rwww")
    if origin.events:
        kept = sorted(origin.events, key=lambda event: event[1] == "instrument")[:MOST_ROWS]
        rows = [
            [f"{datetime.fromtimestamp(time, UTC):%Y-%m-%d %H:%M:%S}", kind, text]
            for time, kind, text in sorted(kept, key=lambda event: event[0])
        ]
        yield Text("heading", "Events")
        yield Table(["time, UTC", "kind", "event"], rows, "llw")
        if more := len(origin.events) - len(kept):
            yield Text("note", f"{count(more, 'more event')}: see the record.")
    if origin.files:
        yield Text("heading", "Checksums of the data, SHA-256")
        yield Text("code", "\n".join(f"{_checksum(path)}  {path.name}" for path in origin.files))


def _correction(calibration: Calibration) -> str:
    steps = [str(calibration.thermometer or ""), _adjustment(calibration)]
    return "; then ".join(filter(None, steps)) or "none"


def _adjustment(calibration: Calibration) -> str:
    if calibration.polynomial:
        terms = ", ".join(f"{term:g}" for term in calibration.polynomial)
        return f"polynomial {terms}" + f" in {calibration.unit}" * bool(calibration.unit)
    if calibration.k_factor:
        return f"K-factor {calibration.k_factor / 1000:.6g} pulses a litre"
    if calibration.k_curve:
        return f"K against f/ν, {count(len(calibration.k_curve.table), 'pair')}"
    return f"table of {count(len(calibration.table), 'pair')}" if calibration.table else ""


def _checksum(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        return f"({error.strerror})"
