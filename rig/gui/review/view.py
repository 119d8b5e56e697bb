"""Opening a run or a log, choosing its points and periods, and writing the report."""

from collections.abc import Sized
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices, QShowEvent
from PySide6.QtWidgets import QLineEdit, QStackedWidget, QTabBar, QWidget

from analysis.base.display_units import Units
from analysis.base.errors import InputError
from analysis.base.phrases import count
from analysis.base.toml import Document
from analysis.data.logs.inspection import Inspection
from analysis.data.record.export import export
from analysis.findings import data_of
from analysis.report.folder import PDF
from analysis.result import Result
from rig.gui.review.case import Case
from rig.gui.review.details import conformity_of, details_of
from rig.gui.review.mapping import Mapping
from rig.gui.review.periods import Span, period_for, periods_of_points, spans_of
from rig.gui.review.result_panel import ResultPanel
from rig.gui.review.sheet import Sheet
from rig.gui.review.studies import ComparePage, YieldPage
from rig.gui.widgets import (
    RED,
    TOML,
    Label,
    ask,
    button,
    choose,
    choose_new,
    column,
    holder,
    path_in,
    row,
)
from rig.gui.worker import Worker

_BOLD = "font-weight: bold"
UNSAVED = "The review has changes that are kept only when its report is written."
_TABLES = {".xlsx": "Excel workbook", ".csv": "CSV table", ".parquet": "Parquet table"}


class ReviewView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.findings, self.mapping = ResultPanel(), Mapping()
        self.details = Sheet("This result has no further tables.")
        self.conformity = Sheet("This result is not checked against a standard.")
        self.comparison, self.year = ComparePage(), YieldPage()
        self.tabs = QTabBar(expanding=False, drawBase=False, usesScrollButtons=False)
        self.message = Label(
            "Open a heliorig run, or a log from another data logger.", _BOLD, wrap=True
        )
        self.columns = button("Columns…", lambda: self._turn_to(self._mapping_page))
        self.analyse = button("Analyse", self._analyse_mapped)
        self.setup = button("Open a setup…", self._choose_setup)
        self.folder = QLineEdit(placeholderText="The folder for the report")
        self.export = button("Export the scans…", self._choose_export)
        self.write = button("Write the report", self._write)
        self.view = button("Open the PDF", self._view_report)
        self._case: Case | None = None
        self._shown: Case | None = None  # the one whose result is on the screen
        self._saved: Case | None = None
        self._has_new_entries = False  # in the form, since its last analysis
        self._reported: tuple[Path, Case] | None = None  # a PDF, and the case that it shows
        self._units, self._subject = Units.SI, ""
        self._worker = Worker(self, self._fail)
        self._exporter = Worker(self, self._fail)
        self._pages, self._results = QStackedWidget(), QStackedWidget()
        self._mapping_page = holder(column(self.mapping, row(None, self.analyse)))
        self._lay_out()
        self.mapping.changed.connect(self._note_entries)
        self.findings.exclude.clicked.connect(self._exclude)
        self.findings.reason.returnPressed.connect(self._exclude)
        self.findings.restore.clicked.connect(lambda: self._revise(None))
        self.findings.withdraw.clicked.connect(self._withdraw)
        self.findings.add_period.clicked.connect(self._add_period)
        self.findings.remove_period.clicked.connect(self._remove_period)
        self.findings.mark_covered.clicked.connect(self._switch_cover)
        self.findings.strips.selected.connect(self._enable)
        self.findings.periods.itemSelectionChanged.connect(self._enable)
        self.findings.corrections.itemSelectionChanged.connect(self._enable)
        self.tabs.currentChanged.connect(self._results.setCurrentIndex)
        self.findings.reason.textChanged.connect(self._enable)
        self.findings.points.itemSelectionChanged.connect(self._enable)
        self._enable()

    @property
    def has_unsaved_work(self) -> bool:
        shown, saved = self._shown, self._saved
        is_revised = bool(shown and saved and shown.changes != saved.changes)
        return is_revised or self._has_new_entries

    def show_in(self, units: Units) -> None:
        self._units = units
        for page in (self.findings, self.comparison, self.year):
            page.show_in(units)
        self._show_details()
        if self.message.text() == self._subject:
            self._name_the_subject()

    def showEvent(self, event: QShowEvent) -> None:  # noqa: N802 - Qt's name
        self._enable()  # a run may have written its report meanwhile

    def open(self, source: Path) -> None:
        """Open a run's folder, a log, or a folder of logs."""
        if self.has_unsaved_work:
            ask(self, UNSAVED, {"Discard the changes": lambda: self._open(source)})
        else:
            self._open(source)

    def use_setup(self, path: Path) -> None:
        """The form keeps its entries, but a setup brings its own exclusions and periods."""
        if self._case is None:
            return
        try:
            case = self._case.with_setup(path)
        except InputError as error:
            self._fail(str(error))
            return
        shown, saved = self._shown, self._saved
        if (
            shown
            and saved
            and (shown.exclusions, shown.periods) != (saved.exclusions, saved.periods)
        ):
            question = "The setup replaces your changes to the excluded points and the periods."
            ask(self, question, {"Open the setup": lambda: self._begin(case)})
        else:
            self._begin(case)

    def _lay_out(self) -> None:
        for page in (QWidget(), self._mapping_page, self._results):
            self._pages.addWidget(page)
        for name, page in {
            "Results": self.findings,
            "Tables and checks": holder(row(self.details, self.conformity)),
            "Compare": self.comparison,
            "Annual yield": self.year,
        }.items():
            self.tabs.addTab(name)
            self._results.addWidget(page)
        self.message.setMinimumWidth(1)  # a long path must not widen the window
        for widget in (self.analyse, self.write):
            widget.setStyleSheet(_BOLD)
        title = "Open the folder of a run, or a folder of logs"
        run = button("Open a run or a folder…", lambda: choose(self, title, None, self.open))
        log = button("Open a log…", lambda: choose(self, "Open a log", "All files (*)", self.open))
        place = button("…", lambda: choose(self, "Write the report in", None, self._put_folder))
        place.setFixedWidth(30)
        left = run, log, self.setup, self.columns
        report = Label("  Report folder"), self.folder, place, self.write, self.view
        heading = row(self.tabs, self.message)
        heading.setStretch(1, 1)
        self.setLayout(layout := column(row(*left, *report, self.export), heading, self._pages))
        layout.setStretch(2, 1)

    def _open(self, source: Path) -> None:
        self._worker.cancel()
        self._case = self._shown = self._reported = None
        self.tabs.setCurrentIndex(0)
        self._pages.setCurrentIndex(0)
        self.mapping.discard()  # the entries were about another log
        try:
            case = Case.of(source)
        except InputError as error:
            self._fail(str(error))
            return
        self._put_folder(case.usual_folder)
        self._reported = case.usual_folder / PDF, case
        self._begin(case)

    def _begin(self, case: Case) -> None:
        self._case, self._shown, self._saved = case, None, case
        self._pages.setCurrentIndex(0)
        self._note_entries()
        if case.is_run:
            self._fit(case)
        else:
            self.mapping.load(case.setup)
            self._inspect(self._mapped())

    def _note_entries(self) -> None:
        self._has_new_entries = self.mapping.is_edited

    def _inspect(self, case: Case) -> None:
        self._turn_to(self._mapping_page)
        self._say(f"Reading {case.source.name}…")
        self._worker.do(case.inspect, lambda inspection: self._map(case, inspection))
        self._enable()

    def _map(self, case: Case, inspection: Inspection) -> None:
        self.mapping.take(inspection, case.setup)
        within = ", in its largest file" * case.source.is_dir()
        found = f"{case.source.name}: {inspection.format}, {inspection.rows} rows{within}."
        advice = "Check each column and unit, give the area and the fluid, and press Analyse."
        self._say(" ".join([found, advice, *inspection.warnings[:3]]))
        self._enable()

    def _mapped(self) -> Case:
        assert self._case is not None
        return replace(self._case, setup=self.mapping.setup()).with_periods(self._case.periods)

    def _analyse_mapped(self) -> None:
        case = self._mapped()
        if not self.mapping.is_for(case.setup):
            self._inspect(case)
        elif self._shown and self._shown.exclusions:
            # Points are known by their numbers, which other columns or limits may change.
            if case.excluding({}) == self._shown.excluding({}):
                self._has_new_entries = False
                self._turn_to(self._results)
                return
            question = "The points may change, so the points that you excluded are included again."
            ask(self, question, {"Analyse": lambda: self._fit(case.excluding({}))})
        else:
            self._fit(case.excluding({}) if self._shown else case)

    def _fit(self, case: Case, is_revision: bool = False) -> None:
        def analyse() -> tuple[Case, Result]:
            if is_revision and shown and before and case.periods != shown.periods:
                return case.analyse_in_place_of(before)
            return case, case.analyse()

        def show(found: tuple[Case, Result]) -> None:
            wanted = set(case.exclusions.values())
            self._take(*found, is_revision)
            if lost := wanted - set(found[0].exclusions.values()):
                reasons = "; ".join(sorted(lost))
                self._say(f"⚠ The point is gone, and so is its exclusion, for: {reasons}")

        shown, before = self._shown, self.findings.result
        self._say(f"Analysing {case.source.name}…")
        self._worker.do(analyse, show)
        self._enable()

    def _take(self, case: Case, result: Result, is_revision: bool) -> None:
        self._case = self._shown = case
        self.mapping.form.blame("")
        self._turn_to(self._results)
        for page in (self.findings, self.comparison, self.year):
            page.take(result, is_revision)
        self._show_details()
        self.findings.list_corrections(case.corrections)
        if self.findings.reason.text().strip() in case.exclusions.values():  # it was used
            self.findings.reason.clear()
        if not case.is_run and case.excluding({}) == self._mapped().excluding({}):
            self._has_new_entries = False
        self._name_the_subject()
        self._enable()

    def _name_the_subject(self) -> None:
        if self._shown and (result := self.findings.result):
            collector = result.collector
            area = f"{self._units.text(collector.area, 'm²')} {collector.area_basis} area"
            self._subject = f"{self._shown.source.name}: {collector.name}, {area}, {result.fluid}"
            self._say(self._subject)

    def _show_details(self) -> None:
        if result := self.findings.result:
            self.details.set(details_of(result, self._units))
            self.conformity.set(conformity_of(result, self._units))

    def _exclude(self) -> None:
        if self.findings.exclude.isEnabled():
            self._revise(self.findings.reason.text().strip())

    def _revise(self, reason: str | None) -> None:
        case, chosen = self._shown, self.findings.points.chosen
        if case and chosen is not None:
            exclusions = {**case.exclusions, chosen + 1: reason}
            self._fit(case.excluding({n: why for n, why in exclusions.items() if why}), True)

    def _withdraw(self) -> None:
        case, chosen = self._shown, self.findings.corrections.chosen
        if case and chosen is not None:
            self._fit(case.withdrawing(case.corrections[chosen].number), True)

    def _add_period(self) -> None:
        if self._shown and (span := self.findings.selection):
            self._declare(span, self._shown.periods)

    def _remove_period(self) -> None:
        case, chosen = self._shown, self.findings.periods.chosen
        if case and chosen is not None:
            self._fit(case.with_periods(_without(case.periods, chosen)), True)

    def _switch_cover(self) -> None:
        case, result, chosen = self._shown, self.findings.result, self.findings.periods.chosen
        if case and result and chosen is not None:
            span = spans_of(data_of(result))[chosen]
            self._declare(span._replace(covered=not span.covered), _without(case.periods, chosen))

    def _declare(self, span: Span, others: list[Document]) -> None:
        """A period that is not covered ends the search for points, which must be no surprise."""

        def declare(kept: list[Document]) -> None:
            if case and case is self._shown and not self._worker.is_busy:
                self._fit(case.with_periods([*others, *kept, period]), True)
            else:  # the question was left open
                self._fail("The review has changed, so the period was not added. Add it again.")

        case, result = self._shown, self.findings.result
        assert result is not None
        data = data_of(result)
        try:
            period = period_for(span, data)
        except InputError as error:
            self._fail(str(error))
            return
        if not span.covered and data.setup.analysis.method == "quasi-dynamic":
            self._fail(
                "The quasi-dynamic method forms its own intervals, so it cannot take a period as a "
                "point. You can mark a period as covered, or exclude intervals."
            )
        elif (
            span.covered or data.has_chosen_periods or not (kept := periods_of_points(result, span))
        ):
            declare([])
        else:
            question = (
                "When you choose a period, heliorig takes only your periods as points. Pressure "
                "drop and electrical power are then also taken only from these periods. This test "
                f"has {count(len(kept), 'point')} outside the new period."
            )
            choices = {
                "Keep the other points": lambda: declare(kept),
                "Use only my period": lambda: declare([]),
            }
            ask(self, question, choices)

    def _choose_export(self) -> None:
        def write(target: Path) -> None:
            def done(scans: Sized) -> None:
                unsaved = " Your changes apply to it only after you write the report." * is_revised
                self._say(f"✔ Wrote {count(len(scans), 'scan')} to {target}.{unsaved}")

            units = self._units
            self._say(f"Writing {target.name}…")
            self._exporter.do(lambda: export(run, target, True, units), done)

        case = self._shown
        assert case is not None
        run, is_revised = case.source, any(case.changes)
        choose_new(self, "Export the scans", case.usual_folder / "scans", _TABLES, write)

    def _write(self) -> None:
        case, units, folder = self._shown, self._units, path_in(self.folder)
        if case is None or folder is None:
            self._fail("Choose a folder for the report.")
            return

        def done(written: list[Path]) -> None:
            self._saved = case
            if case.is_run and folder.resolve() == case.usual_folder:  # which now keeps the changes
                self._case = self._shown = self._saved = Case.of(case.source)
                self.findings.list_corrections(self._shown.corrections)
            self._reported = folder / PDF, self._saved
            self._say(f"✔ Wrote {PDF} and {len(written) - 1} more files in {folder}.")
            self._enable()

        def write() -> None:
            self._say("Writing the report…")
            self._worker.do(lambda: case.write(folder, units), done)
            self._enable()

        if case.would_replace(folder):
            ask(
                self, f"{folder} already contains a result and its report.", {"Replace them": write}
            )
        else:
            write()

    def _enable(self) -> None:
        is_idle, case, chosen = not self._worker.is_busy, self._shown, self.findings.points.chosen
        has_result = self._pages.currentWidget() is self._results
        is_in_sight = is_idle and case is not None and has_result
        self.tabs.setVisible(has_result)
        exclusions = case.exclusions if case else {}
        self.setup.setEnabled(is_idle and self._case is not None)
        is_run = bool(self._case and self._case.is_run)
        self.columns.setVisible(not is_run)
        self.export.setVisible(is_run)
        for action in (self.columns, self.export):
            action.setEnabled(is_in_sight)
        self.analyse.setEnabled(is_idle)
        self.write.setEnabled(is_in_sight)
        self.view.setEnabled(bool(self._reported and self._reported[0].is_file()))
        self.findings.add_period.setEnabled(is_in_sight and self.findings.selection is not None)
        for action in (self.findings.remove_period, self.findings.mark_covered):
            action.setEnabled(is_in_sight and self.findings.periods.chosen is not None)
        self.findings.withdraw.setEnabled(
            is_in_sight and self.findings.corrections.chosen is not None
        )
        has_reason = bool(self.findings.reason.text().strip())
        self.findings.exclude.setEnabled(is_in_sight and chosen is not None and has_reason)
        self.findings.restore.setEnabled(
            is_in_sight and (chosen or 0) + 1 in exclusions and chosen is not None
        )

    def _turn_to(self, page: QWidget) -> None:
        self._pages.setCurrentWidget(page)
        self._enable()

    def _say(self, text: str) -> None:
        self.message.say(text, _BOLD)

    def _fail(self, why: str) -> None:
        self.message.say(f"✖ {self._units.converted(why)}", f"{_BOLD}; color: {RED}")
        self.mapping.form.blame(why)
        self._enable()

    def _choose_setup(self) -> None:
        choose(self, "Open a setup", TOML, self.use_setup)

    def _put_folder(self, folder: Path) -> None:
        self.folder.setText(str(folder))

    def _view_report(self) -> None:
        def show() -> None:
            if not QDesktopServices.openUrl(QUrl.fromLocalFile(str(path))):
                self._fail(f"This PC has no program that opens {path}.")

        assert self._reported is not None
        path, case = self._reported
        if self._shown and self._shown.changes != case.changes:
            question = "The PDF was written before your latest changes, and does not show them."
            ask(self, question, {"Open it anyway": show})
        else:
            show()


def _without(periods: list[Document], place: int) -> list[Document]:
    return periods[:place] + periods[place + 1 :]
