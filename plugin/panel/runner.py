"""Running one algorithm at a time in the background."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from qgis import core
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, pyqtSignal

INFO, WARNING, ERROR = "", "Warning: ", "Error: "
_WAIT_MS = 30_000


class Outcome(NamedTuple):
    results: dict[str, Any] | None
    """None if the run failed or was cancelled."""
    lines: list[tuple[str, str]]
    """The log, with the level of each line."""
    is_cancelled: bool
    context: core.QgsProcessingContext

    def said(self, level: str) -> list[str]:
        return list(dict.fromkeys(text for own, text in self.lines if own == level))


class _Log(core.QgsProcessingFeedback):
    def __init__(self) -> None:
        super().__init__(False)
        self.lines: list[tuple[str, str]] = []

    def pushInfo(self, text: str) -> None:
        self.lines.append((INFO, text))

    def pushWarning(self, text: str) -> None:
        self.lines.append((WARNING, text))

    def reportError(self, text: str, fatalError: bool = False) -> None:
        self.lines.append((ERROR, text.strip()))


def find_tool(name: str) -> core.QgsProcessingAlgorithm:
    provider = core.QgsApplication.processingRegistry().providerById("reddframe")
    tool = None if provider is None else provider.algorithm(name)
    if tool is None:
        raise core.QgsProcessingException(f"The tool '{name}' is not loaded. Restart QGIS.")
    return tool


def new_context(project: core.QgsProject) -> core.QgsProcessingContext:
    context = core.QgsProcessingContext()
    context.setProject(project)
    scopes = context.expressionContext()
    scopes.appendScope(core.QgsExpressionContextUtils.globalScope())
    scopes.appendScope(core.QgsExpressionContextUtils.projectScope(project))
    return context


def load_results(context: core.QgsProcessingContext) -> None:
    """Add to the project what a run has asked to have loaded, as a tool's dialog does."""
    for uri, details in context.layersToLoadOnCompletion().items():
        layer = core.QgsProcessingUtils.mapLayerFromString(uri, context)
        if layer is not None and details.project is not None:
            details.setOutputLayerName(layer)
            details.project.addMapLayer(context.temporaryLayerStore().takeMapLayer(layer))
            if details.postProcessor() is not None:
                details.postProcessor().postProcessLayer(layer, context, _Log())


class Runner(QObject):
    progressed = pyqtSignal(float)

    def __init__(self, project: core.QgsProject, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._project = project
        self._run: tuple[Any, _Log, Any, Callable[[Outcome], None]] | None = None

    @property
    def is_running(self) -> bool:
        return self._run is not None

    def start(
        self,
        tool: core.QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        then: Callable[[Outcome], None],
    ) -> None:
        context, log = new_context(self._project), _Log()
        is_sound, problem = tool.checkParameterValues(parameters, context)
        if not is_sound:
            then(Outcome(None, [(ERROR, problem)], False, context))
            return
        task = core.QgsProcessingAlgRunnerTask(tool, parameters, context, log)
        self._run = task, log, context, then
        log.progressChanged.connect(self.progressed)
        task.executed.connect(self._ended)
        core.QgsApplication.taskManager().addTask(task)

    def cancel(self) -> None:
        if self._run is not None and not sip.isdeleted(self._run[0]):
            self._run[0].cancel()

    def abandon(self) -> None:
        """Stop the run and wait for it, without telling anyone how it ended."""
        if self._run is None:
            return
        (task, log, context, _), self._run = self._run, None
        if not sip.isdeleted(task):
            task.executed.disconnect(self._ended)
            log.progressChanged.disconnect(self.progressed)
            # QGIS uses both once more when it tidies the task away, perhaps after we have gone.
            task.kept = log, context
            task.cancel()
            task.waitForFinished(_WAIT_MS)

    def _ended(self, succeeded: bool, results: dict[str, Any]) -> None:
        if self._run is not None:
            (_, log, context, then), self._run = self._run, None
            is_cancelled = log.isCanceled() and not succeeded
            then(Outcome(dict(results) if succeeded else None, log.lines, is_cancelled, context))
