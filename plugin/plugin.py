"""The plugin object, which registers the provider and lists its tools in a menu."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import QgsApplication

from .provider import Provider


class ReddFramePlugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: Provider | None = None
        self._menu: Any = None

    def initProcessing(self) -> None:
        """All that `qgis_process` calls, so it must not need the interface."""
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        plugins = self._iface.pluginMenu() if hasattr(self._iface, "pluginMenu") else None
        if plugins is None or self._provider is None:
            return
        self._menu = plugins.addMenu(self._provider.icon(), self._provider.name())
        for algorithm in self._provider.in_order():
            action = self._menu.addAction(f"{algorithm.displayName()}…")
            action.triggered.connect(partial(_open_dialog, algorithm.id()))

    def unload(self) -> None:
        if self._menu is not None:
            self._iface.pluginMenu().removeAction(self._menu.menuAction())
            self._menu.deleteLater()
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider.id())
        self._menu = self._provider = None


def _open_dialog(algorithm_id: str, checked: bool = False) -> None:
    from qgis import processing

    processing.execAlgorithmDialog(algorithm_id)
