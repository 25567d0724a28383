"""Pausing Python's cycle collector while any of our algorithms runs.

It runs in whichever thread allocates, and destroys all that nobody holds, other plugins' closed
dialogs too. A widget that is destroyed off the main thread crashes QGIS.
"""

from __future__ import annotations

import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_lock = threading.Lock()
_was_enabled: list[bool] = []
"""One entry for each run under way. The first says how the collector was found."""


@contextmanager
def collector_paused() -> Iterator[None]:
    with _lock:
        _was_enabled.append(gc.isenabled())
        gc.disable()
    try:
        yield
    finally:
        with _lock:
            if _was_enabled.pop() and not _was_enabled:
                gc.enable()
