"""Opening the address behind each tool's Help button in our own manual."""

from __future__ import annotations

from qgis.PyQt.QtCore import QObject, QUrl, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices

from ..processing_algorithms.support.framework.algorithm import HELP_SCHEME


class HelpLinks(QObject):
    def start(self) -> None:
        QDesktopServices.setUrlHandler(HELP_SCHEME, self, "open")

    def stop(self) -> None:
        QDesktopServices.unsetUrlHandler(HELP_SCHEME)

    @pyqtSlot(QUrl)
    def open(self, address: QUrl) -> None:
        from qgis.PyQt.QtWidgets import QApplication

        from .manual import show_manual

        # As a child of the tool's dialog, it can be used even while that is modal.
        parent = QApplication.activeModalWidget() or QApplication.activeWindow()
        show_manual(parent, page="docs/tools.md", heading=address.fragment())
