"""Ways round two faults in the batch dialog of older QGIS."""

from __future__ import annotations

import sys
import time
from types import FrameType
from typing import Any

from qgis.core import Qgis
from qgis.PyQt.QtCore import QTimer


def allow_pages() -> None:
    """Before QGIS 3.44 the dialog lists an HTML result without the time that the list demands, and
    ends in an error. So the time is given a default."""
    module = sys.modules.get("processing.core.ProcessingResults")
    if Qgis.QGIS_VERSION_INT >= 34400 or module is None or "addResult" in vars(module.resultsList):
        return
    add = module.resultsList.addResult

    def add_with_time(icon: Any, name: str, timestamp: Any = None, result: Any = None) -> None:
        add(icon, name, timestamp or time.localtime(), result)

    module.resultsList.addResult = add_with_time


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
