"""Long calls on a staged file that nothing can interrupt, such as closing a spreadsheet."""

from __future__ import annotations

import shutil
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from pathlib import Path
from typing import TypeVar

from ....core.cancel import run_cancellable
from ....core.errors import Cancelled
from .main_thread import is_main_thread

_T = TypeVar("_T")
_GRACE_S = 0.3
_left: set[Future[None]] = set()


def run_to_completion(work: Callable[[], _T], folder: Path) -> _T:
    """The result of work that is always done to its end. A cancelled task does not wait long for
    that end, and the staging `folder` is then deleted when it comes.

    A run on the main thread does wait: a script may end QGIS next, which would crash GDAL.
    """
    if is_main_thread():
        return work()
    thread = ThreadPoolExecutor(1)
    future = thread.submit(work)
    try:
        return future.result() if wait([future], _GRACE_S).done else run_cancellable(future.result)
    except Cancelled:
        clearing = thread.submit(shutil.rmtree, folder, ignore_errors=True)
        _left.add(clearing)
        clearing.add_done_callback(_left.discard)
        raise
    finally:
        thread.shutdown(wait=False)


def wait_for_files() -> None:
    """Wait for what cancelled runs have left to end by itself."""
    wait(_left.copy())
