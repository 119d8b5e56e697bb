"""The list of commands in `--help`, grouped by what the user wants to do."""

from typing import Any

from typer.core import TyperGroup

GROUPS = {
    "Try heliorig": ("demo", "gui"),
    "Set up a rig": ("init", "check", "commission", "light-map"),
    "Run a test": ("run", "resume", "off"),
    "Analyse test data": ("inspect", "analyse", "corrections", "export"),
    "Use a result or a design": ("convert", "compare", "yield", "predict"),
    "Test drivers without hardware": ("sim", "replay"),
}
_WIDTH = max(len(name) for names in GROUPS.values() for name in names)


class GroupedCommands(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        for title, names in GROUPS.items():
            with formatter.section(title):
                formatter.write_dl([(name.ljust(_WIDTH), self._summary(name)) for name in names])

    def _summary(self, name: str) -> str:
        return (self.commands[name].help or "").partition("\n")[0]
