"""The plugin object, which registers the provider and holds the menu and the season panel."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication, QgsProcessingException

from ..processing_algorithms.support.framework.libraries import library_problem
from .provider import Provider


class ReddFramePlugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: Provider | None = None
        self._menu: Any = None
        self.panel: Any = None

    def initProcessing(self) -> None:
        """All that `qgis_process` calls, so it must not need the interface."""
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        from .menu import fill_menu
        from .messages import show_error

        self.initProcessing()
        if problem := library_problem():
            show_error(self._iface, problem)
        plugins = self._iface.pluginMenu() if hasattr(self._iface, "pluginMenu") else None
        if plugins is not None and self._provider is not None:
            self._menu = plugins.addMenu(self._provider.icon(), self._provider.name())
            fill_menu(self._menu, self._provider, self._iface, self.open_panel)

    def open_panel(self) -> None:
        """It is imported and built only now, so that it costs nothing to those who never use it."""
        from qgis.PyQt.QtCore import Qt

        if problem := library_problem():
            raise QgsProcessingException(problem)
        if self.panel is None:
            from .panel.dock import SeasonPanel

            self.panel = SeasonPanel(self._iface)
            if not self._iface.mainWindow().restoreDockWidget(self.panel):
                self._iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.panel)
        self.panel.setUserVisible(True)

    def unload(self) -> None:
        if self.panel is not None:
            self.panel.unload()
        if self._menu is not None:
            self._iface.pluginMenu().removeAction(self._menu.menuAction())
            self._menu.deleteLater()
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider.id())
        self._menu = self._provider = self.panel = None
