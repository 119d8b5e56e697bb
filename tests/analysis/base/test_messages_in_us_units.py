"""Every message in the source is one that `Units.converted` restates rightly."""

import ast
import re
from functools import cache
from pathlib import Path

import pytest

from analysis.base.display_units import Units

ROOT = Path(__file__).parents[3]
PACKAGES = ("analysis", "drivers", "procedures", "rig")
FIGURE, FIELD = "7.25", "7.5"  # these stand for a formatted number, and for any other field

SI_SYMBOL = r"[nµmcdkM]?(?:m|g|K|W|Wh|J|Pa|L|l|bar|N)|°C"
AFTER_A_NUMBER = re.compile(rf"(?<![\w.])[\d.]+ ((?:%/|1/|s/|)\(?(?:{SI_SYMBOL})(?![A-Za-z])\S*)")
SAME_IN_THE_US = {"nm", "µm"}
AS_IN_A_FILE = re.compile(r"[\^*]")  # a setting to type, such as m^2
QUOTED = re.compile(r'"[^"]*"|(?<!\w)\'[^\']*\'')
AS_A_DIFFERENCE = re.compile(r"\b(?:by|within|\+) [\d.]+ °C|°C (?:above|below|apart|higher|lower)")
# A figure that ends a clause with no unit, after one that has its unit.
UNIT_ELSEWHERE = re.compile(
    rf"\d (?:{SI_SYMBOL}|s/m)\b.*?(?<!\d) (\S+ {re.escape(FIGURE)})(?=[.,;)](?!\d)|$)"
)


def template(node):
    if isinstance(node, ast.Constant):
        return node.value
    if isinstance(node, ast.FormattedValue):
        form = ast.unparse(node.format_spec) if node.format_spec else ""
        return FIGURE + " %" * ("%" in form) if form else FIELD
    return "".join(map(template, node.values))


def messages_in(source):
    nodes = list(ast.walk(ast.parse(source)))
    docstrings = [node.value for node in nodes if isinstance(node, ast.Expr)]
    pieces = [part for node in nodes if isinstance(node, ast.JoinedStr) for part in node.values]
    no_messages = set(map(id, docstrings + pieces))
    for node in nodes:
        is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
        if (is_text or isinstance(node, ast.JoinedStr)) and id(node) not in no_messages:
            yield node.lineno, template(node)


@cache
def messages():
    return [
        (f"{path.relative_to(ROOT)}:{line}", text)
        for package in PACKAGES
        for path in (ROOT / package).rglob("*.py")
        if not path.is_relative_to(ROOT / "rig/gui")  # whose forms write their own units
        for line, text in messages_in(path.read_text(encoding="utf-8"))
        if re.search(r"\d ", text)
    ]


def units_left(text):
    found = AFTER_A_NUMBER.findall(QUOTED.sub("", Units.US.converted(text)))
    units = {unit.rstrip(".,;:?") for unit in found}
    return [unit for unit in units - SAME_IN_THE_US if not AS_IN_A_FILE.search(unit)]


@pytest.mark.parametrize(
    "faults_in",
    [units_left, AS_A_DIFFERENCE.findall, UNIT_ELSEWHERE.findall],
    ids=["every unit is known", "a difference is in K", "each figure has its unit"],
)
def test_every_message(faults_in):
    assert len(messages()) > 500
    faults = [
        f"{place}: {found} in {text}" for place, text in messages() if (found := faults_in(text))
    ]
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize(
    ("faults_in", "source"),
    [
        (units_left, 'f"The cover conducts {k:.2f} W/(m·K)."'),
        (units_left, 'f"The gap is {gap} cm."'),
        (AS_A_DIFFERENCE.findall, 'f"The inlet rose by {rise:.1f} °C."'),
        (UNIT_ELSEWHERE.findall, 'f"a wind of {least:g} m/s (now {wind:.1f})"'),
    ],
)
def test_a_message_that_would_be_misread_is_found(faults_in, source):
    [message] = [text for _, text in messages_in(f"say({source})") if " " in text]
    assert faults_in(message)
