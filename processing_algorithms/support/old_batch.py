"""Ways round two faults in the batch dialog of older QGIS."""

from __future__ import annotations

from types import FrameType
from typing import Any

from qgis.core import Qgis, QgsProcessingAlgorithm
from qgis.PyQt.QtCore import QTimer


def withhold_pages(tool: QgsProcessingAlgorithm, results: dict[str, Any], feedback: Any) -> None:
    """The dialog fails on an HTML result, so there only the log names the file."""
    if Qgis.QGIS_VERSION_INT < 34400 and type(feedback).__name__.endswith("BatchFeedback"):
        for output in tool.outputDefinitions():
            if output.type() == "outputHtml" and output.name() in results:
                feedback.pushInfo(f"{output.description()}: {results.pop(output.name())}")


def release_later(frame: FrameType | None) -> None:
    """Empty the frame of the dialog's own function, if it is among the callers, once it has ended.

    In QGIS 3.22 that frame holds a task, and the task holds a thread. QGIS never frees the error of
    a failed row, which keeps the frame. With every thread so taken, the map stops drawing.
    """
    while frame is not None and not frame.f_code.co_filename.endswith("BatchAlgorithmDialog.py"):
        frame = frame.f_back

    def release(ended: FrameType) -> None:
        try:
            ended.clear()
        except RuntimeError:  # it is still running
            QTimer.singleShot(500, lambda: release(ended))

    if frame is not None:
        release(frame)
