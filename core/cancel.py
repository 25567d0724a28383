"""Hearing a cancel inside long steps that have no progress of their own to report.

Whoever starts a run says how to ask, with `cancel_check`. Until then nothing here has any effect.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import chain, islice
from typing import TypeVar

from .errors import Cancelled

_T = TypeVar("_T")
_is_cancelled: ContextVar[Callable[[], bool] | None] = ContextVar("is_cancelled", default=None)
_BATCH = 10_000
_POLL_S = 0.05


@contextmanager
def cancel_check(is_cancelled: Callable[[], bool]) -> Iterator[None]:
    """Within the block, and in this thread alone, each checkpoint asks this function."""
    token = _is_cancelled.set(is_cancelled)
    try:
        yield
    finally:
        _is_cancelled.reset(token)


def checkpoint() -> None:
    is_cancelled = _is_cancelled.get()
    if is_cancelled is not None and is_cancelled():
        raise Cancelled


def iter_cancellable(items: Iterable[_T], batch: int = _BATCH) -> Iterator[_T]:
    """The items, with a checkpoint before each batch. It reads a batch ahead."""

    def batches(rest: Iterator[_T]) -> Iterator[list[_T]]:
        while some := list(islice(rest, batch)):
            checkpoint()
            yield some

    return chain.from_iterable(batches(iter(items)))


def run_cancellable(work: Callable[[], _T], interrupt: Callable[[], object] | None = None) -> _T:
    """The result of one long call into a library, made on another thread while this one listens.

    On a cancel the call is interrupted and waited for. With no way to `interrupt`, it is left to
    end by itself, and so must change nothing.
    """
    if _is_cancelled.get() is None:
        return work()
    checkpoint()
    thread = ThreadPoolExecutor(1)
    future = thread.submit(work)
    try:
        while not wait([future], _POLL_S).done:
            checkpoint()
    finally:
        while interrupt is not None and not future.done():
            interrupt()  # again and again, since one that comes before the call starts is lost
            wait([future], _POLL_S)
        thread.shutdown(wait=False)
    return future.result()
