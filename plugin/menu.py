"""The menu: the season panel, the sample basin, the tools, the models, and the manual."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import groupby
from typing import Any

from qgis.core import QgsProcessingAlgorithm
from qgis.PyQt.QtWidgets import QMenu

from ..processing_algorithms.support.framework.parameters import tr
from .manual import show_manual
from .messages import reporting_errors
from .models import MODELS, open_model
from .provider import Provider
from .sample_basin import load_sample_basin

MAIN_TOOLS = (
    "buildframe",
    "drawsample",
    "crewpackage",
    "importobservations",
    "checksurveys",
    "runseason",
)


def fill_menu(
    menu: QMenu, provider: Provider, iface: Any, open_panel: Callable[[], object] | None = None
) -> None:
    def add(parent: QMenu, title: str, act: Callable[[], object]) -> Any:
        action = parent.addAction(title)
        action.triggered.connect(reporting_errors(iface, title, act))
        return action

    def add_tool(parent: QMenu, tool: QgsProcessingAlgorithm) -> None:
        add(parent, f"{tool.displayName()}…", partial(_open_dialog, tool.id())).setIcon(tool.icon())

    if open_panel is not None:
        add(menu, tr("Season panel"), open_panel).setIcon(provider.icon())
    add(menu, tr("Load the sample basin"), partial(load_sample_basin, iface))
    menu.addSeparator()
    for name in MAIN_TOOLS:
        add_tool(menu, provider.algorithm(name))
    menu.addSeparator()
    every = menu.addMenu(tr("All tools"))
    for title, tools in groupby(provider.in_order(), lambda tool: tool.group()):
        group = every.addMenu(title)
        for tool in tools:
            group.setIcon(tool.icon())
            add_tool(group, tool)
    models = menu.addMenu(tr("Open a model"))
    for name in MODELS:
        add(models, tr(name) + "…", partial(open_model, name))
    add(menu, tr("Open the manual"), partial(show_manual, iface.mainWindow()))


def _open_dialog(algorithm_id: str) -> None:
    from qgis import processing

    processing.execAlgorithmDialog(algorithm_id)
