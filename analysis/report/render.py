"""Setting a report. Its text reaches each template as data, and never as markup."""

import base64
import json
import re
import shutil
import subprocess
import sys
import tempfile
from dataclasses import asdict
from pathlib import Path
from typing import Any

from analysis.base.errors import InputError
from analysis.report.blocks import Report

_TEMPLATES = Path(__file__).with_name("templates")
_COMPILE = """
import sys, typst
folder, fonts = sys.argv[1:]
typst.compile(folder + "/report.typ", folder + "/report.pdf", font_paths=[fonts])
"""
_LONG_WORD = re.compile(r"\S{24}(?=\S{4})")
_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff]")


def to_html(report: Report) -> bytes:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES),
        autoescape=True,
        trim_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters["base64"] = lambda data: base64.b64encode(data).decode()
    page = environment.get_template("report.html").render(report=report)
    return _CONTROLS.sub("\ufffd", page).encode()


def to_pdf(report: Report) -> bytes:
    import matplotlib as mpl

    content = _breakable({**asdict(report), "logo": bool(report.logo), "photo": bool(report.photo)})
    # The figures' own font, which is wherever Matplotlib is. The system's fill in other scripts.
    fonts = Path(mpl.get_data_path()) / "fonts" / "ttf"
    with tempfile.TemporaryDirectory(prefix="heliorig-") as name:
        folder = Path(name)
        (folder / "content.json").write_text(json.dumps(content), encoding="ascii")
        (folder / "logo.png").write_bytes(report.logo or b"")
        (folder / "photo.jpg").write_bytes(report.photo or b"")
        shutil.copyfile(_TEMPLATES / "report.typ", folder / "report.typ")
        # In a process of its own, Typst gives its memory back, and a crash costs only the PDF.
        command = [sys.executable, "-P", "-c", _COMPILE, str(folder), str(fonts)]
        ended = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=False)
        if ended.returncode:
            cause = ended.stderr.decode(errors="replace").strip().rpartition("\n")[2]
            raise InputError(f"The PDF cannot be set: {cause or 'Typst crashed'}.")
        return (folder / "report.pdf").read_bytes()


def _breakable(item: Any) -> Any:
    """Let a long word break, since Typst would run it off the page."""
    if isinstance(item, str):
        return _LONG_WORD.sub("\\g<0>\u200b", _CONTROLS.sub("\ufffd", item))
    if isinstance(item, list | tuple):
        return list(map(_breakable, item))
    if not isinstance(item, dict):
        return item
    if item.get("kind") == "code":  # a line of a checksum stays whole, to be copied
        lines = _CONTROLS.sub("\ufffd", item["text"])
        return {**item, "text": re.sub(r"(.{104})(?=.)", "\\1\n", lines)}
    return {key: value if key == "svg" else _breakable(value) for key, value in item.items()}
