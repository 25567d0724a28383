"""The dock itself: the steps, the findings and the log, under one button that runs them."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.core import QgsProcessingException, QgsProject
from qgis.gui import QgsDockWidget
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import (
    QDialog,
    QFrame,
    QMenu,
    QPlainTextEdit,
    QProgressBar,
    QScrollArea,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from ...core.errors import UserError
from ...processing_algorithms.support.framework.parameters import tr
from ..messages import reporting_errors
from . import widgets as w
from .findings import Findings
from .marking import Marking
from .part import State
from .placing import Placing
from .step_cards import CARDS
from .workflow import Step, Workflow

_LOOK_EVERY_MS = 2000
"""For changes to files, as when a CSV is corrected in a spreadsheet."""
_UNSAVED = "Save the project first. The panel keeps its files in the project's folder."
_UNREADABLE = (
    "This project's panel settings are damaged or from a later ReddFrame. Using the panel will "
    "replace them."
)


class SeasonPanel(QgsDockWidget):
    def __init__(self, iface: Any) -> None:
        super().__init__(tr("ReddFrame season"), iface.mainWindow())
        self.setObjectName("ReddFrameSeasonPanel")
        self.iface, self._project, canvas = iface, QgsProject.instance(), iface.mapCanvas()
        self.workflow = flow = Workflow(self._project, partial(w.ask, self), self)
        self._unfolded: QWidget | None = None
        self._build_top()
        flow.ended.connect(self._ended)
        self.placing = Placing(flow, canvas, self.say)
        self.marking = Marking(flow, canvas, self.say)
        self._build_pages()
        flow.changed.connect(self.refresh)
        flow.opened.connect(self._project_opened)
        flow.logged.connect(self.log.appendPlainText)
        flow.runner.progressed.connect(self._show_progress)
        canvas.contextMenuAboutToShow.connect(self._extend_menu)
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._look_again)
        self._timer.start(_LOOK_EVERY_MS)
        self._project_opened()

    def _build_top(self) -> None:
        self.run_button = w.button(
            "Run",
            self.run,
            icon="mActionStart.svg",
            tip="Runs each step that is out of date, and remakes the report and the map.",
        )
        self.run_button.setStyleSheet("QPushButton { font-weight: bold; padding: 6px }")
        self.progress, self.cancel = QProgressBar(), w.button("Cancel", self.workflow.cancel)
        self.busy, self.notice = w.row(self.progress, self.cancel), w.note(w.BLUE)

    def _build_pages(self) -> None:
        self.cards = [card(self, number) for number, card in enumerate(CARDS)]
        column, scroll = QWidget(), QScrollArea()
        steps = QVBoxLayout(column)
        steps.setContentsMargins(4, 4, 4, 4)
        for card in self.cards:
            steps.addWidget(card)
        steps.addStretch()
        scroll.setWidget(column)
        scroll.setWidgetResizable(True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scroll.setMinimumWidth(self.fontMetrics().averageCharWidth() * 54)
        self.findings, self.log = Findings(self.workflow, self.iface), QPlainTextEdit()
        self.log.setReadOnly(True)
        self.log.setMaximumBlockCount(5000)
        self.tabs = QTabWidget()
        for page, title in ((scroll, "Steps"), (self.findings, "Findings"), (self.log, "Log")):
            self.tabs.addTab(page, tr(title))
        whole = QWidget()
        layout = QVBoxLayout(whole)
        layout.setContentsMargins(4, 4, 4, 4)
        for widget in (self.run_button, self.busy, self.notice, self.tabs):
            layout.addWidget(widget)
        self.setWidget(whole)

    def action(
        self, act: Callable[..., object], *, needs_folder: bool = True
    ) -> Callable[..., None]:
        """The action as a slot, which says in the panel why it could not be done."""

        def attempt(*arguments: Any) -> None:
            self.say("")
            try:
                if needs_folder and not self._project.fileName():
                    self.iface.actionSaveProject().trigger()
                if needs_folder and not self._project.fileName():
                    raise UserError(tr(_UNSAVED))
                act(*arguments)
            except (UserError, QgsProcessingException) as error:
                self.say(str(error))
            self.refresh()

        def slot(*arguments: Any) -> None:
            reporting_errors(self.iface, tr("Season panel"), partial(attempt, *arguments))()

        return slot

    def run(self, step: Step | None = None) -> None:
        self.action(partial(self.workflow.run, step))()

    def say(self, text: str) -> None:
        w.show_text(self.notice, text)

    def refresh(self) -> None:
        flow = self.workflow
        self.run_button.setText(tr("Run again" if flow.results.last_run() else "Run all steps"))
        self.run_button.setVisible(not flow.is_running)
        self.busy.setVisible(flow.is_running)
        self.progress.reset()
        self.findings.setEnabled(not flow.is_running)
        for card, status in zip(self.cards, flow.statuses()):
            card.body.setEnabled(not flow.is_running)
            card.show_status(status)
            if not flow.is_running:
                card.show_values()
        if not flow.is_running:
            self.findings.refresh()
            count = f" ({self.findings.count:,})" if self.findings.count else ""
            self.tabs.setTabText(1, tr("Findings") + count)

    def unload(self) -> None:
        self._timer.stop()
        for dialog in self.findChildren(QDialog):
            dialog.reject()
        self.workflow.close()
        self.placing.stop()
        sip.delete(self.placing.tool)
        self.findings.unmark()
        self.iface.mapCanvas().contextMenuAboutToShow.disconnect(self._extend_menu)
        self.iface.removeDockWidget(self)
        self.deleteLater()

    def _look_again(self) -> None:
        if self.isVisible() and not self.workflow.is_running:
            self.refresh()

    def _show_progress(self, percent: float) -> None:
        self.progress.setValue(int(percent))

    def _ended(self, problem: str) -> None:
        self.say(problem)
        self._unfold_next()

    def _project_opened(self) -> None:
        self.placing.stop()
        self.log.clear()
        self.say(tr(_UNREADABLE) if self.workflow.memory.is_unreadable else "")
        self.refresh()
        self._unfold_next()

    def _unfold_next(self) -> None:
        """When the work moves on, open the first step that needs attention, and fold the others."""
        waiting = next((card for card in self.cards if card.state != State.DONE), self.cards[-1])
        if waiting is not self._unfolded:
            self._unfolded = waiting
            for card in self.cards:
                card.heading.setChecked(card is waiting)

    def _extend_menu(self, menu: QMenu, event: Any) -> None:
        if self.isVisible():
            menu.addSeparator()
            self.marking.add_to_menu(menu, event.mapPoint())
            self.placing.add_to_menu(menu, event.mapPoint())
