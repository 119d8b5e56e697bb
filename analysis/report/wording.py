"""Messages as a customer may read them: no advice, no code names, and nothing about the PC."""

import re
from collections.abc import Iterable

import numpy as np

from analysis.base.display_units import Units
from analysis.base.notices import Audience, Notice
from analysis.data.channels import in_words
from analysis.findings import Findings, data_of

NOT_STATED = "not stated"
_NAMES = {
    "mass_flow_out": "outlet mass flow",
    "density": "fluid density",
    "heat_capacity": "specific heat of the fluid",
    "area": "collector area",
    "light_map": "irradiance map",
    "spectrum": "lamp spectrum",
    "emittance_ratio": "ratio ε/α",
    "flow_frequency": "flow meter frequency",
    "capacity_integral": "heat capacity by integration",
    "capacity_flow": "heat capacity from cooling with flow",
    "capacity_no_flow": "heat capacity from cooling without flow",
    "capacity_heat_up": "heat capacity from heating up",
    "time_constant_heat_up": "time constant from heating up",
    "eta0_b": "η0,b",
    "fr_ta": "FR(τα)",
    "fr_ul": "FR·UL",
}
_CODE_NAME = re.compile(r"(?<![\w.'\"-])[a-z][a-z0-9]*(?:_[a-z0-9]+)+\b(?!\.\w)")
# Records of earlier releases, and checks, hold their advice in the same text as the finding.
_SETTING = r"(?:\[\[?[a-z_.]+\]|`| --[a-z])"
_ADVICE = re.compile(
    rf"; [^;.()]*{_SETTING}[^;()]*?(?=\)|\.?$|\. )"  # a clause
    rf"| \([^();]*{_SETTING}[^()]*\)"  # an aside
    rf"|(?<=[.?]) [A-Z](?:(?!\. ).)*{_SETTING}(?:(?!\. ).)*\.?"  # a later sentence
)
_FOLDERS = re.compile(
    r"(?:\b[A-Za-z]:[\\/]|\\\\)(?:[^\\/:*?\"'<>|\n]+[\\/]+)*"  # Windows
    r"|(?<![^\s'\"(=])~?/(?:[^\s/:'\"]+(?: [^\s/:'\",;]+){0,2}/)+"
)
_ADDRESS = re.compile(
    r"\b[a-z]+://\S*[\w/]|\b(?:TCPIP|ASRL|GPIB|USB)\S*::\S*\w|\bCOM\d+\b|/dev/\S*\w|\S+@\S*\w"
    r"|(?:(?<=\bat )|(?<=\bto ))\d{1,3}(?:\.\d{1,3}){3}(?::\d+)?|\b\d{1,3}(?:\.\d{1,3}){3}:\d+"
)


def name_of(code: str) -> str:
    """Return the words for a channel, a source of uncertainty, a role or a key."""
    return _NAMES.get(code) or in_words(code)


def capitalised(text: str) -> str:
    """Leave a symbol, such as a1 or η0, as it is."""
    return text[0].upper() + text[1:] if re.match(r"[a-z](?![\d/A-Z])", text) else text


def listed(words: Iterable[str]) -> str:
    *first, last = words
    return f"{', '.join(first)} and {last}" if first else last


def three_digits(value: float) -> str:
    """Never with an exponent."""
    return np.format_float_positional(value, 3, fractional=False, trim="-")


class Wording:
    """Restates what heliorig wrote. What the laboratory wrote for the report never passes here."""

    def __init__(self, result: Findings, units: Units) -> None:
        self._units = units
        known = data_of(result).provenance.addresses
        self._addresses = sorted({*known, *(one.split(":")[0] for one in known)}, key=len)[::-1]

    def __call__(self, message: str) -> str:
        text = message.finding if isinstance(message, Notice) else message
        text = _ADVICE.sub("", self.without_the_pc(text))
        return self._units.converted(_CODE_NAME.sub(lambda code: name_of(code[0]), text))

    def without_the_pc(self, text: str) -> str:
        text = _ADDRESS.sub("its address", text)
        for address in filter(None, self._addresses):
            text = re.sub(rf"(?<!\w){re.escape(address)}(:\d+)?(?!\w)", "its address", text)
        return _FOLDERS.sub("", text)

    def findings(self, notices: Iterable[Notice]) -> list[str]:
        meant = (one for one in notices if one.audience is Audience.READER)
        return list(dict.fromkeys(capitalised(self(one)) for one in meant))
