"""The Processing provider."""

from __future__ import annotations

from qgis.core import QgsProcessingAlgorithm, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..processing_algorithms import ALGORITHMS
from ..processing_algorithms.support.compat.long_calls import wait_for_files
from ..processing_algorithms.support.framework.algorithm import ICON
from ..processing_algorithms.support.framework.libraries import library_problem
from ..processing_algorithms.support.framework.settings import add_settings, remove_settings
from .help_links import HelpLinks


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "reddframe"

    def name(self) -> str:
        return "ReddFrame"

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON

    def warningMessage(self) -> str:
        return library_problem()

    def load(self) -> bool:
        add_settings(self)
        self._help_links = HelpLinks()
        self._help_links.start()
        return super().load()

    def unload(self) -> None:
        remove_settings()
        self._help_links.stop()
        wait_for_files()

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())

    def in_order(self) -> list[QgsProcessingAlgorithm]:
        """The algorithms in the order of a season's work."""
        return [self.algorithm(algorithm.ID) for algorithm in ALGORITHMS]
