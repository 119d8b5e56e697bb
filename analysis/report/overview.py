"""What the data shows with no model, and the doubts that stand beside each number."""

from collections.abc import Iterable, Iterator, Mapping

from analysis.base.display_units import Units
from analysis.base.phrases import count
from analysis.findings import Findings
from analysis.methods.shared.overview import Level
from analysis.report.blocks import Block, Image, Table, Text

_MOST_LEVELS = 12
_COLUMNS = {
    "t_in": ("Inlet", "°C", ".1f"),
    "t_amb": ("Ambient", "°C", ".1f"),
    "irradiance": ("Irradiance", "W/m²", ".0f"),
    "mass_flow": ("Mass flow", "kg/s", ".3g"),
}


def level_blocks(result: Findings, units: Units, svgs: Mapping[str, str]) -> Iterator[Block]:
    if not result.levels:
        return
    step = -(-len(result.levels) // _MOST_LEVELS)
    listed = result.levels[::step]
    header = [f"{label}, {units.label(unit)}" for label, unit, _ in _COLUMNS.values()]
    yield Text("subheading", "Efficiency at each inlet level")
    rows = [_row(level, units) for level in listed]
    yield Table([*header, "Efficiency", "Steady"], rows, "rrrrrr")
    if more := len(result.levels) - len(listed):
        yield Text("note", f"The table leaves out {count(more, 'level')} between these.")
    if not all(level.steady for level in listed):
        yield Text(
            "note",
            "Where a level is not steady, heat that the collector stores or releases affects "
            "the efficiency.",
        )
    if "levels" in svgs:
        yield Image(svgs["levels"], "")


class Footnotes:
    """Numbers the doubts, where a page has no room for their words beside each result."""

    def __init__(self, result: Findings, paths: Iterable[str]) -> None:
        self._doubts = {path: result.doubts.get(path, []) for path in paths}
        each = dict.fromkeys(words for own in self._doubts.values() for words in own)
        self._numbers = {words: number for number, words in enumerate(each, start=1)}

    def mark(self, path: str) -> str:
        numbers = sorted(self._numbers[words] for words in self._doubts[path])
        return f" [{', '.join(map(str, numbers))}]".replace(", ", ",") * bool(numbers)

    @property
    def key(self) -> str:
        listed = "; ".join(f"[{number}] {words}" for words, number in self._numbers.items())
        return f"Cautions: {listed}. The following pages give the details." * bool(listed)


def _row(level: Level, units: Units) -> list[str]:
    means = (
        f"{units.display(unit).of(getattr(level, name)):z{form}}"
        for name, (_, unit, form) in _COLUMNS.items()
    )
    return [*means, units.interval(level.efficiency), "yes" if level.steady else "no"]
