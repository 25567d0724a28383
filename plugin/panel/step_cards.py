"""The settings that each of the four steps shows. The tools' own dialogs have the rest."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from qgis.core import QgsProviderRegistry
from qgis.gui import QgsSpinBox
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QCheckBox, QLineEdit, QMenu, QToolButton

from ...core import glossary as g
from ...core.species import species_heading
from ...processing_algorithms.support.framework.parameters import tr
from . import design_parts as design
from . import widgets as w
from .card import Card
from .part import Part, State
from .placing import BARRIER, OUTLET
from .season_parts import Import
from .sources import LINES, RECORDS, SourceBox, add_lines, browse_for, users_layers


class FrameCard(Card):
    def build(self) -> None:
        part, action = self.workflow.frame, self.panel.action
        self.method = w.Choice(self.option_setter(part, design.METHOD))
        self.lines = SourceBox(
            chosen=self.setter(part, "INPUT"), browse=action(self._browse, needs_folder=False)
        )
        self.outlet, self.barrier = (
            w.button(title, action(partial(self.panel.placing.start, kind)), tip=tip)
            for title, kind, tip in (
                ("Place an outlet", OUTLET, "Only streams that drain to an outlet are kept."),
                ("Place a barrier", BARRIER, "Streams above a barrier are left out."),
            )
        )
        self.keep = QCheckBox(tr("Keep the reach ids and the sample"))
        self.keep.setToolTip(
            w.as_tip(tr("When the frame changes. Untick this first to cut reaches of new lengths."))
        )
        self.keep.clicked.connect(self.option_setter(part, "keep"))
        self.others = w.label()
        self.add_row("Start from", self.method)
        self.add_row("Line layer", self.lines)
        for widget in (w.row(self.outlet, self.barrier), self.keep, self.others):
            self.form.addRow(widget)
        self.form.addRow(w.row(self.settings_button(part), self.run_button))

    def show_values(self) -> None:
        part = self.workflow.frame
        methods = {
            "Stream lines, to cut into reaches": design.BUILD,
            "My own reaches": design.ADOPT,
        }
        self.method.offer(((tr(text), x) for text, x in methods.items()), part.tool_name)
        current = part.values.get("INPUT")
        self.lines.offer(users_layers(self.workflow, LINES, current), current)
        self.barrier.setEnabled(current is not None and part.tool_name == design.BUILD)
        self.outlet.setEnabled(current is not None)
        self.keep.setVisible(part.is_in_use())
        self.keep.setChecked(part.option("keep", True))
        self.show_others(self.others, part, {"INPUT"})

    def _browse(self) -> None:
        kinds = QgsProviderRegistry.instance().fileVectorFilters()
        path = browse_for(self, "Choose the stream lines", kinds)
        layer = None if path is None else add_lines(self, self.workflow, path)
        if layer is not None:
            self.workflow.frame.set(INPUT=layer.id())


class SampleCard(Card):
    def build(self) -> None:
        part = self.workflow.sample
        self.method = w.Choice(self.option_setter(part, design.METHOD))
        self.size_box = QgsSpinBox()
        self.size_box.setRange(0, 1_000_000)
        self.size_box.setClearValue(0, tr("Not set"))
        self.size_box.setKeyboardTracking(False)
        self.size_box.valueChanged.connect(self.setter(part, "SIZE"))
        self.others, self.settings = w.label(), self.settings_button(part)
        self.hint = w.label(tr("Right-click a reach on the map if it cannot be surveyed."))
        self.crews = w.button("Make crew package…", self.panel.action(self._open_crew_package))
        self.add_row("Design", self.method)
        self.add_row("Number of reaches", self.size_box)
        for widget in (self.others, self.hint, self.crews, w.row(self.settings, self.run_button)):
            self.form.addRow(widget)

    def show_values(self) -> None:
        part = self.workflow.sample
        methods = {
            "Draw a random sample": design.DRAW,
            "All are surveyed (a census)": design.CENSUS,
            "Use the draw in my own reaches": design.ADOPTED,
        }
        self.method.offer(((tr(text), x) for text, x in methods.items()), part.method)
        is_drawn = part.method == design.DRAW
        if not self.size_box.hasFocus():
            self.size_box.blockSignals(True)
            self.size_box.setValue(part.values.get("SIZE", 0))
            self.size_box.blockSignals(False)
        self.show_row(self.size_box, is_drawn)
        self.settings.setEnabled(is_drawn and part.frame.output.exists())
        self.show_others(self.others, part, {"SIZE"} if is_drawn else set(part.values))
        can_mark = part.can_mark()
        self.hint.setVisible(can_mark)
        self.crews.setVisible(can_mark)

    def _open_crew_package(self) -> None:
        from qgis import processing

        given = {"SAMPLE": self.workflow.sample.layer().source()}
        processing.execAlgorithmDialog("reddframe:crewpackage", given)


class RecordsCard(Card):
    def build(self) -> None:
        self.boxes: dict[str, SourceBox] = {}
        self.menus: dict[str, QToolButton] = {}
        action = self.panel.action
        for key, part in self.workflow.imports.items():
            box = self.boxes[key] = SourceBox(
                chosen=action(part.choose, needs_folder=False),
                browse=action(partial(self._browse, part)),
            )
            more = self.menus[key] = QToolButton()
            more.setText("…")
            more.setToolTip(tr("How this file is read"))
            more.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
            more.setStyleSheet("QToolButton::menu-indicator { image: none }")
            menu = QMenu(more)
            preview = action(lambda *_, part=part: self._preview(part, part.values["INPUT"]))
            menu.addAction(tr("Preview…")).triggered.connect(preview)
            menu.addAction(tr("All settings…")).triggered.connect(self.settings_opener(part))
            more.setMenu(menu)
            box.layout().addWidget(more)
            self.add_row(part.title, box)
        self.form.addRow(w.row(None, self.run_button))

    def show_values(self) -> None:
        for key, part in self.workflow.imports.items():
            current = part.chosen()
            self.boxes[key].offer(users_layers(self.workflow, RECORDS, current), current)
            self.menus[key].setEnabled(isinstance(current, Path))

    def _browse(self, part: Import) -> None:
        kinds = part.tool.parameterDefinition("INPUT").fileFilter()
        if path := browse_for(self, f"Choose the file of {part.title.lower()}", kinds):
            self._preview(part, path)

    def _preview(self, part: Import, path: Path) -> None:
        from .preview import Preview

        dialog = Preview(part, path, self)
        dialog.exec()
        dialog.deleteLater()


class ResultsCard(Card):
    def build(self) -> None:
        results, picture = self.workflow.results, self.workflow.map
        self.title, set_title = QLineEdit(), self.setter(results, "TITLE")
        self.title.editingFinished.connect(lambda: set_title(self.title.text().strip()))
        self.season = w.Choice(self.setter(results, "SEASON"))
        self.kind = w.Choice(self.panel.action(self._set_kind, needs_folder=False))
        self.species = w.Choice(self.setter(picture, "SPECIES"))
        self.others, self.map_others = w.label(), w.label()
        self.open_report = w.button("Open the report", partial(self._open, results, "REPORT"))
        self.open_map = w.button("Open the map", partial(self._open, picture, "OUTPUT"))
        self.openers = w.row(self.open_report, self.open_map)
        self.layout_.insertWidget(self.layout_.indexOf(self.body), self.openers)
        tip = "Makes the map, and opens it as a new print layout that you can change."
        self.edit_map = w.button("Edit as a layout…", self.panel.action(self._make_layout), tip=tip)
        self._layouts: set[str] | None = None
        self.workflow.ended.connect(self._open_layout)
        self.add_row("Report title", self.title)
        self.add_row("Season", self.season)
        self.add_row("Kind of map", self.kind)
        self.add_row("Species to map", self.species)
        settings = self.settings_button(results), self.settings_button(picture, "Map settings…")
        for widget in (
            self.others,
            self.map_others,
            w.row(*settings),
            w.row(self.edit_map, self.run_button),
        ):
            self.form.addRow(widget)

    def show_values(self) -> None:
        results, picture = self.workflow.results, self.workflow.map
        self.title.setPlaceholderText(results.project.baseName())
        if not self.title.hasFocus():
            self.title.setText(results.values.get("TITLE", ""))
        seasons = [(name, name) for name in reversed(results.recorded(g.SEASON))]
        self.season.offer([(tr("The latest"), ""), *seasons], results.values.get("SEASON", ""))
        kind = picture.tool.parameterDefinition("KIND")
        kinds = [(text, number) for number, text in enumerate(kind.options())]
        self.kind.offer(kinds, picture.values.get("KIND", kind.defaultValue()))
        names = [name for name in results.recorded(g.SPECIES) if name != g.UNKNOWN]
        species = [(tr("All species"), ""), *((species_heading(name), name) for name in names)]
        self.species.offer(species, picture.values.get("SPECIES", ""))
        self.show_others(self.others, results, {"TITLE", "SEASON"})
        self.show_others(self.map_others, picture, {"KIND", "SPECIES"})
        self.edit_map.setEnabled(self.state == State.DONE)
        self.openers.setVisible(bool(results.last_run()))
        self.open_report.setEnabled(results.files()["REPORT"].is_file())
        self.open_map.setEnabled(picture.files()["OUTPUT"].is_file())

    def _make_layout(self) -> None:
        flow = self.workflow
        self._layouts = {layout.name() for layout in flow.project.layoutManager().printLayouts()}
        flow.map.wants_layout = True
        flow.run_parts([flow.map], forced=[flow.map])
        flow.map.wants_layout = False

    def _open_layout(self) -> None:
        before, self._layouts = self._layouts, None
        for layout in self.workflow.project.layoutManager().printLayouts():
            if before is not None and layout.name() not in before:
                self.panel.iface.openLayoutDesigner(layout)

    def _set_kind(self, number: int) -> None:
        self.workflow.map.set(KIND=number)

    def _open(self, part: Part, name: str) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(part.files()[name])))


CARDS = FrameCard, SampleCard, RecordsCard, ResultsCard
