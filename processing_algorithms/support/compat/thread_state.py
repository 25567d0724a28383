"""Keeping what a worker thread holds for Python and for PROJ from one run to the next."""

from __future__ import annotations

import ctypes
import threading
from contextlib import suppress

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QThreadPool

_NEVER = -1
_thread = threading.local()


def keep_thread_state() -> None:
    _keep_python_state()
    _keep_idle_threads()


def _keep_python_state() -> None:
    """QGIS reuses its threads, but PyQt makes and destroys Python's state for one at each call.

    pybind11, on which parts of scipy and matplotlib are built, remembers the state in which it was
    first imported. When a later run imports another such module, it takes up the dead state, and
    Python aborts. The state is counted, so this takes one count that is never given back.
    """
    if not getattr(_thread, "is_kept", False):
        _thread.is_kept = True
        with suppress(AttributeError):  # where the program does not export Python's functions
            ctypes.pythonapi.PyGILState_Ensure()


def _keep_idle_threads() -> None:
    """A CRS belongs to the thread that first made it, and Qt ends a thread after 30 s of idleness.

    A later run may be using that CRS from QGIS's cache. Its transforms then silently do nothing.
    """
    task_pool().setExpiryTimeout(_NEVER)


def task_pool() -> QThreadPool:
    """The threads on which algorithms run. Newer QGIS has a pool for its tasks alone."""
    tasks = QgsApplication.taskManager()
    return tasks.threadPool() if hasattr(tasks, "threadPool") else QThreadPool.globalInstance()
