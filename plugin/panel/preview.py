"""The preview of a file of records, in which drop-downs correct how it is read."""

from __future__ import annotations

from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from qgis.core import NULL, QgsCoordinateReferenceSystem, QgsProcessingUtils
from qgis.gui import QgsProjectionSelectionWidget
from qgis.PyQt.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QGridLayout,
    QLineEdit,
    QPlainTextEdit,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from ...core import glossary as g
from ...core.errors import counted
from ...core.scratch import scratch_folder
from ...core.species import RECOGNISED, TEST_DIG
from ...core.tables.dates import DATE_ORDERS
from ...core.tables.files import SHAPE_X, SHAPE_Y
from ...core.tables.profile import Profile
from ...processing_algorithms.support.framework.parameters import READS, tr
from . import reading as read
from . import widgets as w
from .runner import ERROR, WARNING, Outcome, Runner
from .season_parts import Import

_IN_PROFILE = "SPECIES_MAP AGE_MAP UNITS REDD_CLASSES SEASON_START DATE_ORDER TIME_ZONE CRS".split()
_AGES = "1 new", "2 measurable", "3 visible", "4 gone", "5 could not be seen"
_CODE_CHOICES = {
    g.SPECIES: [(name, name) for name in RECOGNISED],
    g.AGE: [*((age, age[0]) for age in _AGES), (TEST_DIG, TEST_DIG), ("no age", "")],
    g.REDD_CLASS: [(kind, kind) for kind in (read.REDD, read.NO_REDD)],
}


class Preview(QDialog):
    """Accepting it chooses the file, and saves the corrections as the profile."""

    def __init__(self, part: Import, path: Path, parent: QWidget) -> None:
        super().__init__(parent)
        self._part, self._values = part, {**part.values, "INPUT": path}
        if path != part.values.get("INPUT"):
            self._values.pop("SHEET", None)
        if not Path(self._values.get("PROFILE", "")).is_file():
            self._values.pop("PROFILE", None)
        self._cleanup = ExitStack()
        folder = scratch_folder(Path(QgsProcessingUtils.tempFolder()))
        self._trial_profile = self._cleanup.enter_context(folder) / "profile.json"
        self.reading, self.runner = read.Reading(), Runner(part.project, self)
        self.setWindowTitle(f"{tr(part.title)}: {path.name}")
        self.resize(1000, 620)
        self._build()
        self._try()

    def _build(self) -> None:
        self.verdict, self.problem = w.label(), w.note(w.RED)
        self.rows, self.codes, self.rejected = w.text_table(), w.text_table(), w.text_table()
        self.warnings = QPlainTextEdit(readOnly=True)
        self.tabs = QTabWidget()
        for page in (self.rows, self.codes, self.rejected, self.warnings):
            self.tabs.addTab(page, "")
        self.sheet = QLineEdit(self._values.get("SHEET", ""), placeholderText=tr("Name, or all"))
        self.sheet.editingFinished.connect(lambda: self._set_value("SHEET", self.sheet.text()))
        self.species = w.Choice(partial(self._set_value, "SPECIES"))
        self.order = w.Choice(self._set_order)
        self.crs = QgsProjectionSelectionWidget()
        self.crs.setOptionVisible(QgsProjectionSelectionWidget.CrsOption.CrsNotSet, True)
        self.crs.crsChanged.connect(self._set_crs)
        self.settings = QWidget()
        grid = QGridLayout(self.settings)
        grid.setContentsMargins(0, 0, 0, 0)
        editors = {
            "CRS of the coordinates": self.crs,
            "Date order": self.order,
            "Species of all rows": self.species,
            "Sheet of a workbook": self.sheet,
        }
        for column, (title, editor) in enumerate(editors.items()):
            grid.addWidget(w.label(tr(title)), 0, column)
            grid.addWidget(editor, 1, column)
            grid.setColumnStretch(column, (4, 3, 3, 2)[column])
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.use = w.button("Save the profile and use this file", self._save)
        buttons.addButton(self.use, QDialogButtonBox.ButtonRole.ActionRole)
        buttons.rejected.connect(self.reject)
        saved = w.label(
            f"These choices are saved as the profile '{self._part.profile_file().name}'."
        )
        layout = QVBoxLayout(self)
        for widget in (self.verdict, self.problem, self.tabs, self.settings):
            layout.addWidget(widget)
        saved.setWordWrap(False)
        layout.addWidget(w.row(saved, None, buttons))
        self._name_tabs(0, 0)

    def done(self, result: int) -> None:
        self.runner.abandon()
        self._cleanup.close()
        super().done(result)

    def _try(self) -> None:
        w.show_text(self.verdict, tr("Reading the file…"))
        w.show_text(self.problem, "")
        for widget in (self.tabs, self.settings, self.use):
            widget.setEnabled(False)
        reading = read.Reading()
        parameters = self._part.parameters(self._values)
        parameters |= dict.fromkeys(("OUTPUT", "REJECTED"), "TEMPORARY_OUTPUT")
        tool = read.TrialImport(reading).create()
        self.runner.start(tool, parameters, partial(self._show, reading))

    def _show(self, reading: read.Reading, outcome: Outcome) -> None:
        self.reading, results = reading, outcome.results or {}
        kept, lost = (
            outcome.context.getMapLayer(results.get(x, "")) for x in ("OUTPUT", "REJECTED")
        )
        rejected, warnings = 0 if lost is None else lost.featureCount(), outcome.said(WARNING)
        verdict = "This file cannot be imported yet."
        if kept is not None:
            verdict = (
                f"{counted(kept.featureCount(), 'row')} would be imported, and "
                f"{f'{rejected:,}' if rejected else 'none'} rejected. Use the drop-downs to "
                "correct any column or code."
            )
        w.show_text(self.verdict, verdict)
        w.show_text(self.problem, "\n".join(outcome.said(ERROR)))
        self._show_columns()
        self._show_codes()
        self._show_rejected(lost)
        self._show_settings()
        self.warnings.setPlainText("\n\n".join(warnings))
        self._name_tabs(rejected, len(warnings))
        self.tabs.setEnabled(True)
        self.settings.setEnabled(True)
        self.use.setEnabled(kept is not None)

    def _name_tabs(self, rejected: int, warnings: int) -> None:
        codes = self.reading.codes
        odd = sum(code.meaning is None for code in codes)
        titles = (
            "Columns and first rows",
            f"Codes ({odd} not recognised)" if odd else f"Codes ({len(codes)})",
            f"Rejected rows ({rejected:,})",
            f"Warnings ({warnings})",
        )
        for number, title in enumerate(titles):
            self.tabs.setTabText(number, title)

    def _show_columns(self) -> None:
        headers = self.reading.headers
        w.fill_table(self.rows, headers, [[""] * len(headers), *self.reading.first_rows])
        options = [(tr("Not used"), ""), *((tr(text), x) for x, text in read.MEANINGS.items())]
        for column, header in enumerate(headers):
            choice, meaning = (
                w.Choice(partial(self._set_column, header)),
                self.reading.meanings.get(header, ""),
            )
            other = g.FIELDS[meaning].label if meaning in g.FIELDS else meaning.capitalize()
            is_usual = not meaning or meaning in read.MEANINGS
            choice.offer(options if is_usual else [*options, (other, meaning)], meaning)
            choice.setStyleSheet("QComboBox { font-weight: bold }" if meaning else "")
            choice.view().setMinimumWidth(choice.view().sizeHintForColumn(0) + 30)
            choice.setEnabled(not (self.reading.has_points and header in (SHAPE_X, SHAPE_Y)))
            self.rows.setCellWidget(0, column, choice)
            least = choice.fontMetrics().horizontalAdvance(choice.currentText()) + 45
            self.rows.setColumnWidth(column, min(max(self.rows.columnWidth(column), least), 260))

    def _show_codes(self) -> None:
        codes = self.reading.codes
        rows = [[read.MEANINGS[x.item], x.written, f"{x.rows:,}", ""] for x in codes]
        w.fill_table(self.codes, [tr(x) for x in ("Kind", "Code", "Rows", "Read as")], rows)
        self.codes.setColumnWidth(3, 220)
        for number, code in enumerate(codes):
            choice = w.Choice(partial(self._set_code, code))
            unknown = [(tr("Not recognised"), None)] * (code.meaning is None)
            choice.offer([*unknown, *_CODE_CHOICES[code.item]], code.meaning)
            choice.setStyleSheet(f"QComboBox {{ color: {w.RED} }}" if unknown else "")
            self.codes.setCellWidget(number, 3, choice)

    def _show_rejected(self, layer: Any) -> None:
        names = [] if layer is None else layer.fields().names()
        names.sort(key=lambda name: (name != g.LINE, name != g.REASON))
        rows = islice(layer.getFeatures(), read.MOST_REJECTED) if names else ()
        cells = [
            ["" if row[x] == NULL or row[x] is None else str(row[x]) for x in names] for row in rows
        ]
        w.fill_table(self.rejected, names, cells)

    def _show_settings(self) -> None:
        profile, has_profile = self.reading.profile or Profile(), self.reading.profile is not None
        names = [(f"All are {name}", name) for name in RECOGNISED if name != TEST_DIG]
        self.species.offer(
            [(tr("Read from the file"), ""), *names], self._values.get("SPECIES", "")
        )
        orders = self._part.tool.parameterDefinition("DATE_ORDER").options()
        self.order.offer(zip(orders, DATE_ORDERS), profile.conventions.date_order)
        self.order.setEnabled(has_profile)
        self.crs.blockSignals(True)
        usual = "The file's own" if self.reading.has_points else "Latitude and longitude (WGS 84)"
        self.crs.setNotSetText(tr(usual))
        self.crs.setCrs(QgsCoordinateReferenceSystem(profile.crs))
        self.crs.blockSignals(False)
        self.crs.setEnabled(has_profile)

    def _set_value(self, name: str, value: str) -> None:
        if value.strip() != self._values.get(name, "") and not self.runner.is_running:
            self._values[name] = value.strip()
            self._try()

    def _set_column(self, header: str, item: str) -> None:
        if item != self.reading.meanings.get(header, ""):
            self._correct(read.with_column(self._profile(), self.reading, header, item))

    def _set_code(self, code: read.Code, meaning: str | None) -> None:
        if meaning is not None and meaning != code.meaning:
            self._correct(read.with_code(self._profile(), self.reading, code, meaning))

    def _set_order(self, order: str) -> None:
        profile = self._profile()
        self._correct(replace(profile, conventions=replace(profile.conventions, date_order=order)))

    def _set_crs(self, crs: QgsCoordinateReferenceSystem) -> None:
        self._correct(replace(self._profile(), crs=crs.authid() or crs.toWkt()))

    def _profile(self) -> Profile:
        return self.reading.profile or Profile()

    def _correct(self, profile: Profile) -> None:
        self._use_profile(profile, self._trial_profile)
        self._try()

    def _use_profile(self, profile: Profile, path: Path) -> None:
        """It takes the place of the parameters that would win over it, and that it now holds."""
        path.write_text(profile.as_json(), encoding="utf-8")
        for parameter in self._part.tool.parameterDefinitions():
            if READS in parameter.metadata() or parameter.name() in _IN_PROFILE:
                self._values.pop(parameter.name(), None)
        self._values["PROFILE"] = path

    def _save(self) -> None:
        path = self._part.profile_file()
        try:
            self._use_profile(self._profile(), path)
        except OSError as error:
            w.show_text(self.problem, f"'{path}' cannot be written: {error.strerror}.")
            return
        self._part.set_all({name: value for name, value in self._values.items() if value != ""})
        self._part.choose(self._values["INPUT"])
        self.accept()
