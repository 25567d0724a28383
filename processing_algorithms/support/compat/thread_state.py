"""Keeping Python's state for a worker thread from one run to the next.

QGIS reuses its threads, but PyQt makes and destroys that state at each call. pybind11, on which
parts of scipy and matplotlib are built, remembers the state in which it was first imported. When a
later run on that thread imports another such module, it takes up the dead one, and Python aborts.
"""

from __future__ import annotations

import ctypes
import threading
from contextlib import suppress

_thread = threading.local()


def keep_thread_state() -> None:
    """The state is counted, and this takes one count that is never given back."""
    if not getattr(_thread, "is_kept", False):
        _thread.is_kept = True
        with suppress(AttributeError):  # where the program does not export Python's functions
            ctypes.pythonapi.PyGILState_Ensure()
