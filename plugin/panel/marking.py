"""Marking a reach from the map's right-click menu, and showing the spare that replaces it."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from qgis.core import QgsPointXY
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtWidgets import QMenu

from ...core import glossary as g
from ...core.errors import listed
from ...core.sample_design.statuses import as_status
from ...core.sample_design.surveyed import LOST
from ...processing_algorithms.support.framework.parameters import tr
from .design_parts import CENSUS, is_unit, values_of
from .map_view import nearest_feature, show_shapes
from .widgets import as_menu_text
from .workflow import Workflow

_MARKS = {
    g.REFUSED: "Mark as refused",
    g.INACCESSIBLE: "Mark as inaccessible",
    g.NONTARGET: "Mark as nontarget (no habitat)",
}


class Marking:
    def __init__(self, workflow: Workflow, canvas: QgsMapCanvas, say: Callable[[str], None]):
        self._workflow, self._canvas, self._say = workflow, canvas, say
        self._sample = workflow.sample
        self._pending: tuple[str, str, set[str]] | None = None
        workflow.ended.connect(self._show_spare)

    def add_to_menu(self, menu: QMenu, point: QgsPointXY) -> None:
        if self._workflow.is_running or not self._sample.layer().exists():
            return
        found = nearest_feature(self._canvas, self._sample.layer().opened(), point)
        if found is None:
            return
        row = values_of(found[0], g.REACH_ID, g.UNIT_ID, g.STREAM, g.STATUS)
        reach, stream = str(row[g.REACH_ID]), f", {row[g.STREAM]}" if row[g.STREAM] else ""
        if not is_unit(row):
            units = (x for x in self._sample.units() if str(x[g.REACH_ID]) == str(row[g.UNIT_ID]))
            for unit in units:
                title = f"Reach {unit[g.REACH_ID]}, with its sub-reaches"
                self._add(menu, title, str(unit[g.REACH_ID]), unit[g.STATUS])
        kind = "Reach" if is_unit(row) else "Only sub-reach"
        self._add(menu, f"{kind} {reach}{stream}", reach, as_status(row[g.STATUS]))

    def _add(self, menu: QMenu, title: str, reach: str, status: str | None) -> None:
        own = menu.addMenu(as_menu_text(title))
        if not self._sample.can_mark():
            is_census = self._sample.method == CENSUS
            why = "Only a drawn sample has spares" if is_census else "Run the Sample step first"
            own.addAction(tr(why)).setEnabled(False)
            return
        for mark, text in {**_MARKS, "": "Clear the mark"}.items():
            action = own.addAction(tr(text))
            action.setEnabled(mark != status if mark else status in LOST)
            action.triggered.connect(partial(self._mark, reach, mark))

    def _mark(self, reach: str, status: str, *_: object) -> None:
        self._pending = reach, status, self._to_survey()
        self._sample.marks = {reach: status}
        self._workflow.run_parts([self._sample], forced=[self._sample])
        self._sample.marks = {}

    def _to_survey(self) -> set[str]:
        units = self._sample.units()
        active = (x for x in units if x[g.ROLE] != g.SPARE and x[g.STATUS] not in LOST)
        return {str(unit[g.REACH_ID]) for unit in active}

    def _show_spare(self, problem: str) -> None:
        pending, self._pending = self._pending, None
        if pending is None or problem or self._sample.has_failed():
            return
        reach, status, before = pending
        now = self._to_survey()
        taken, released = sorted(now - before - {reach}), sorted(before - now - {reach})
        text = f"Reach {reach} is marked as {status}." if status else f"Reach {reach} is unmarked."
        if taken:
            text += f" Reach {listed(map(self._named, taken))} is to be surveyed in its place."
            self._show([reach, *taken])
        elif released:
            text += f" Reach {listed(map(self._named, released))} is a spare again."
        elif status:
            is_lost = reach in before
            text += " No spare can replace it." if is_lost else " No spare is needed."
        self._say(text)

    def _named(self, reach: str) -> str:
        (unit,) = (unit for unit in self._sample.units() if str(unit[g.REACH_ID]) == reach)
        return f"{reach} ({unit[g.STREAM]})" if unit[g.STREAM] else reach

    def _show(self, reaches: list[str]) -> None:
        layer = self._sample.layer().opened()
        rows = (row for row in layer.getFeatures() if str(row[g.REACH_ID]) in reaches)
        show_shapes(self._canvas, [row.geometry() for row in rows], layer.crs())
        self._sample.layer().tick(True)
