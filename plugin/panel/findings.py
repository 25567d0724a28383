"""The list of what the checks found and what was rejected. A click shows one on the map."""

from __future__ import annotations

from collections import defaultdict
from typing import Any, NamedTuple

from qgis import core
from qgis.gui import QgsRubberBand
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QStyle, QTreeWidget, QTreeWidgetItem, QVBoxLayout, QWidget

from ...core import glossary as g
from ...processing_algorithms.support.framework.parameters import tr
from . import widgets as w
from .design_parts import rows_of
from .map_view import ring, show_shapes
from .stored_layers import StoredLayer
from .workflow import Workflow

_MOST = 300
"""Of one kind. The layer has them all."""
_NOTE = "note"
_ICONS = {
    g.ERROR: QStyle.StandardPixmap.SP_MessageBoxCritical,
    g.WARNING: QStyle.StandardPixmap.SP_MessageBoxWarning,
    _NOTE: QStyle.StandardPixmap.SP_MessageBoxInformation,
}
_PLACE = Qt.ItemDataRole.UserRole


class Finding(NamedTuple):
    text: str
    table: StoredLayer
    row: int
    """Its id in that table."""
    layer: str = ""
    feature: int | None = None
    """With `layer`, the record that is at fault."""


class Findings(QWidget):
    def __init__(self, workflow: Workflow, iface: Any) -> None:
        super().__init__()
        self._workflow, self._iface = workflow, iface
        self._stamps: list[str] = []
        self._findings: list[Finding] = []
        self._ring: QgsRubberBand | None = None
        self.count = 0
        self.tree, self.detail = QTreeWidget(), w.label()
        self.tree.setHeaderHidden(True)
        self.tree.setUniformRowHeights(True)
        self.tree.itemClicked.connect(self._show)
        self.tree.itemActivated.connect(self._show)
        self.edit = w.button(
            "Correct this record…",
            self._open_record,
            icon="mActionToggleEditing.svg",
            tip="Opens its form. The correction is saved in the layer, not in the crew's file.",
        )
        self._record: tuple[core.QgsVectorLayer, int] | None = None
        layout = QVBoxLayout(self)
        self.outdated = w.note(w.AMBER)
        self.outdated.setText(tr("These findings are out of date. Run the Records step again."))
        layout.addWidget(self.outdated)
        layout.addWidget(self.tree, 1)
        layout.addWidget(self.detail)
        layout.addWidget(w.row(self.edit, None))

    def refresh(self) -> None:
        flow = self._workflow
        imports = [part for part in flow.imports.values() if "INPUT" in part.values]
        tables = [flow.checks.findings, flow.frame.issues, *(part.rejected for part in imports)]
        self.outdated.setVisible(flow.checks.findings.exists() and not flow.checks.is_done())
        if (stamps := [table.stored_stamp() for table in tables]) == self._stamps:
            return
        self._stamps, kinds = stamps, defaultdict(list)
        fields = g.SEVERITY, g.ISSUE, g.DETAIL, g.SEASON, g.REDD_ID, g.LAYER, g.FEATURE
        rows = _rows(flow.checks.findings, *fields)
        rows.sort(key=lambda row: row[g.SEASON] or "", reverse=True)  # the latest season first
        for row in sorted(rows, key=lambda row: row[g.SEVERITY] != g.ERROR):
            text = ": ".join(filter(None, (row[g.REDD_ID] or row[g.SEASON], row[g.DETAIL])))
            found = Finding(text, flow.checks.findings, row["fid"], row[g.LAYER], row[g.FEATURE])
            kinds[row[g.SEVERITY], row[g.ISSUE].capitalize()].append(found)
        for part in imports:
            for row in _rows(part.rejected, g.LINE, g.REASON):
                found = Finding(f"Line {row[g.LINE]}: {row[g.REASON]}", part.rejected, row["fid"])
                kinds[g.WARNING, f"{part.title}: rejected rows"].append(found)
        self.count = sum(map(len, kinds.values()))
        for row in _rows(flow.frame.issues, g.ISSUE, g.ACTION):
            found = Finding(
                (row[g.ACTION] or row[g.ISSUE]).capitalize(), flow.frame.issues, row["fid"]
            )
            kinds[_NOTE, f"Frame: {row[g.ISSUE]}"].append(found)
        self._fill(kinds)

    def unmark(self) -> None:
        if self._ring is not None and not sip.isdeleted(self._ring):
            sip.delete(self._ring)
        self._ring = None

    def hideEvent(self, event: Any) -> None:
        self.unmark()
        super().hideEvent(event)

    def _fill(self, kinds: dict[tuple[str, str], list[Finding]]) -> None:
        self.unmark()
        self.tree.clear()
        self._findings, self._record = [], None
        for (severity, title), found in kinds.items():
            branch = QTreeWidgetItem(self.tree, [f"{title} ({len(found):,})"])
            branch.setIcon(0, self.style().standardIcon(_ICONS[severity]))
            for finding in found[:_MOST]:
                item = QTreeWidgetItem(branch, [finding.text])
                item.setToolTip(0, w.as_tip(finding.text))
                item.setData(0, _PLACE, len(self._findings))
                self._findings.append(finding)
            if len(found) > _MOST:
                QTreeWidgetItem(branch, [f"and {len(found) - _MOST:,} more"]).setDisabled(True)
            branch.setExpanded(severity == g.ERROR or (severity != _NOTE and len(found) <= 5))
        hint = (
            "Click a finding to see it on the map. Errors would change the estimates, and warnings "
            "might."
        )
        if not self._workflow.checks.findings.exists():
            hint = "The records are checked when the Records step is run."
        elif not self.count:
            hint = "The checks found nothing wrong."
        w.show_text(self.detail, tr(hint))
        self.edit.setEnabled(False)

    def _show(self, item: QTreeWidgetItem, *_: object) -> None:
        from ...core.field_data.checks.findings import KINDS

        if (number := item.data(0, _PLACE)) is None:
            return
        finding = self._findings[number]
        table = finding.table.opened()
        row = table.getFeature(finding.row)
        issue = row[g.ISSUE] if row.isValid() and g.ISSUE in row.fields().names() else ""
        lines = [finding.text, *(kind.advice for kind in KINDS if kind.name == issue)]
        self.unmark()
        if row.hasGeometry() and not row.geometry().isEmpty():
            show_shapes(self._iface.mapCanvas(), [row.geometry()], table.crs())
            self._ring = ring(self._iface.mapCanvas(), row.geometry(), table)
        else:
            lines.append(tr("It has no position, so it cannot be shown on the map."))
        w.show_text(self.detail, "\n".join(lines))
        self._record = self._find_record(finding)
        self.edit.setEnabled(self._record is not None)
        if self._record is not None:
            self._record[0].selectByIds([self._record[1]])

    def _find_record(self, finding: Finding) -> tuple[core.QgsVectorLayer, int] | None:
        flow = self._workflow
        if flow.checks.findings.record.get("imported") != flow.checks.imported():
            return None  # its row number may now be another record's
        for layer in (part.layer() for part in flow.imports.values()):
            if layer is None or finding.feature is None or layer.name() != finding.layer:
                continue
            is_loaded = flow.project.mapLayer(layer.id()) is not None
            if is_loaded and layer.getFeature(finding.feature).isValid():
                return layer, finding.feature
        return None

    def _open_record(self) -> None:
        if self._record is None or sip.isdeleted(self._record[0]):
            return
        layer, feature = self._record
        was_editing = layer.isEditable()
        if not was_editing and not layer.startEditing():
            w.show_text(self.detail, f"'{layer.name()}' cannot be edited. Correct its file.")
            return
        self._iface.openFeatureForm(layer, layer.getFeature(feature), False, True)
        if not was_editing and not layer.commitChanges():
            w.show_text(self.detail, "\n".join(layer.commitErrors()))


def _rows(table: StoredLayer, *fields: str) -> list[dict[str, Any]]:
    return rows_of(table.opened(), "fid", *fields) if table.exists() else []
