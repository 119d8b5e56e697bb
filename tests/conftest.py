"""What all tests share."""

import gc
import os
import signal
import sys
import tempfile

import pytest

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # every core has a worker already
os.environ.pop("HELIORIG_UNITS", None)
os.environ["QT_QPA_PLATFORM"] = "offscreen"
if sys.platform == "win32":  # where Qt finds no font offscreen, and draws wide boxes for letters
    os.environ.setdefault("QT_QPA_FONTDIR", os.environ["SYSTEMROOT"] + r"\Fonts")
os.environ["PYTEST_QT_API"] = "pyside6"
# Under nohup or in the background these are ignored, which the commands under test would inherit.
for _number in filter(None, (getattr(signal, name, None) for name in ("SIGINT", "SIGHUP"))):
    if signal.getsignal(_number) == signal.SIG_IGN:
        signal.signal(_number, lambda *_: None)
# pytest-qt is loaded only where Qt can be, since it would otherwise fail every test.
try:
    import PySide6.QtWidgets  # noqa: F401
except ImportError as error:
    collect_ignore = ["rig/gui"]
    _WITHOUT_QT = f"The window's tests are left out: {error}"
else:
    pytest_plugins = ["pytestqt.plugin"]
    _WITHOUT_QT = ""

# Begun first, so that no worker is left alone with one at the end. Those that mostly wait for
# real time take turns with those that compute.
_LONG_FILES = (
    "rig/live/test_real_time.py",
    "rig/cli/test_demo.py",
    "rig/gui/test_running.py",
    "analysis/design/test_on_the_rig.py",
    "rig/live/test_left_on.py",
    "procedures/test_outdoors.py",
    "rig/live/test_guardian.py",
    "rig/live/test_interlocks.py",
    "procedures/test_unkind_rigs.py",
    "procedures/test_supervision.py",
    "procedures/test_other_rigs.py",
    "rig/live/test_off_wins.py",
    "rig/gui/test_starting.py",
    "analysis/report/test_report.py",
    "procedures/test_order_and_settling.py",
    "procedures/test_short.py",
)


@pytest.hookimpl(wrapper=True, optionalhook=True)
def pytest_xdist_auto_num_workers():
    """A spare worker or two keep the cores busy while others wait for real time."""
    cores = yield
    return cores if "PYTEST_XDIST_AUTO_NUM_WORKERS" in os.environ else cores + min(cores, 2)


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """What is imported stays to the end, so the garbage collector need never go through it."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.enable()


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    places = {f"tests/{name}": place for place, name in enumerate(_LONG_FILES)}
    items.sort(key=lambda item: places.get(item.nodeid.partition("::")[0], len(places)))


def pytest_terminal_summary(terminalreporter):
    if _WITHOUT_QT:
        terminalreporter.write_line(_WITHOUT_QT)


@pytest.fixture
def separate_mailboxes(tmp_path_factory, monkeypatch):
    """So that a test sees, and stops, no runs but its own."""
    folder = str(tmp_path_factory.mktemp("mailboxes"))
    monkeypatch.setattr(tempfile, "tempdir", folder)
    monkeypatch.setenv("TMPDIR", folder)


@pytest.fixture
def unrendered():
    """Save the seconds of making pictures and a PDF, for a test that looks at neither.

    Figures are still plotted, and the HTML is still written.
    """
    from matplotlib.figure import Figure

    from analysis.report import figures, folder

    def plotted(draw, height):
        draw(Figure())
        return figures.Picture(b"", b"")

    with pytest.MonkeyPatch.context() as patch:  # its own, which no test can undo
        patch.setattr(figures, "picture", plotted)
        patch.setattr(folder, "to_pdf", lambda report: b"")
        yield
