"""Doing work on QGIS's main thread, from a run that may be on another. Layouts need this."""

from __future__ import annotations

from collections.abc import Callable, Generator
from concurrent.futures import Future, wait
from typing import Any

from qgis.PyQt.QtCore import QCoreApplication, QObject, Qt, QThread, pyqtSignal, pyqtSlot


class _Post(QObject):
    sent = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self.moveToThread(QCoreApplication.instance().thread())
        self.sent.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @pyqtSlot(object)
    def _deliver(self, action: Callable[[], None]) -> None:
        action()


_POST = _Post()


def is_main_thread() -> bool:
    return bool(QThread.currentThread() == _POST.thread())


def run_steps(steps: Generator[float, None, None], progress: Callable[[float], None]) -> None:
    """Run a generator on the main thread, which is free between its steps.

    Each step yields the share that is done. However the run ends, the generator is closed there
    too, so its `finally` can delete what it made.
    """
    is_main = is_main_thread()
    done: float | None = 0.0
    try:
        while done is not None:
            progress(done)
            done = next(steps, None) if is_main else _ask(steps, done, progress)
    finally:
        if is_main:
            steps.close()
        else:
            _POST.sent.emit(steps.close)


def _ask(
    steps: Generator[float, None, None], done: float, progress: Callable[[float], None]
) -> float | None:
    """Waits in short spells, so that a cancel ends the run even if the main thread is blocked."""
    future: Future[Any] = Future()

    def step() -> None:
        if future.set_running_or_notify_cancel():
            try:
                future.set_result(next(steps, None))
            except Exception as error:
                future.set_exception(error)

    _POST.sent.emit(step)
    try:
        while not wait([future], 0.1).done:
            progress(done)
    finally:
        if not future.cancel():
            wait([future])
    return future.result()
