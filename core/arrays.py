"""Sorting, grouping and stepping through arrays, in steps that hear a cancel."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from .cancel import checkpoint, run_cancellable

BLOCK_ROWS = 100_000


def blocks(count: int, size: int | None = None) -> Iterator[slice]:
    """Slices that cover so many rows. Arrays of a block's size stay in the processor's cache and
    use the same memory again, so that time grows in step with the rows.

    >>> [(block.start, block.stop) for block in blocks(5, 2)]
    [(0, 2), (2, 4), (4, 5)]
    """
    size = size or BLOCK_ROWS
    for start in range(0, count, size):
        checkpoint()
        yield slice(start, min(start + size, count))


def spans(starts: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Runs of consecutive integers laid end to end, and the run that each belongs to.

    >>> [a.tolist() for a in spans(np.array([5, 0]), np.array([2, 3]))]
    [[5, 6, 0, 1, 2], [0, 0, 1, 1, 1]]
    """
    checkpoint()
    run = np.repeat(np.arange(len(counts), dtype=np.int64), counts)
    return np.arange(len(run)) + (starts - run_offsets(counts)[:-1])[run], run


def run_starts(*keys: np.ndarray) -> np.ndarray:
    """True at each row whose keys differ from those of the row before."""
    checkpoint()
    first = np.ones(len(keys[0]), dtype=bool)
    first[1:] = np.any([key[1:] != key[:-1] for key in keys], axis=0)
    return first


def lexsort(keys: Sequence[np.ndarray] | np.ndarray) -> np.ndarray:
    """numpy's, which on many rows is made aside, so that a cancel is heard."""
    return (
        run_cancellable(lambda: np.lexsort(keys)) if len(keys[0]) > BLOCK_ROWS else np.lexsort(keys)
    )


def first_by(group: np.ndarray, *keys: np.ndarray) -> np.ndarray:
    """For each group in order, the row that sorts first by the keys, and then the earliest.

    >>> first_by(np.array([7, 2, 7, 2]), np.array([5, 1, 3, 1])).tolist()
    [1, 2]
    """
    rows = lexsort((group,))
    for key in keys:
        first, own = run_starts(group[rows]), key[rows]
        if first.all():
            break
        least = np.fmin.reduceat(own, np.flatnonzero(first))[np.cumsum(first) - 1]
        rows = rows[(own == least) | np.isnan(least)]
    return rows[run_starts(group[rows])]


def distinct_rows(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct rows in order, and which of them each row is. `np.unique` is slow on rows.

    >>> [a.tolist() for a in distinct_rows(np.array([[2, 1], [1, 9], [2, 1], [2, 0]]))]
    [[[1, 9], [2, 0], [2, 1]], [2, 0, 2, 1]]
    """
    order = lexsort(rows.T[::-1])
    first, which = run_starts(*rows[order].T), np.empty(len(rows), np.int64)
    which[order] = np.cumsum(first) - 1
    return rows[order[first]], which


def run_offsets(counts: np.ndarray) -> np.ndarray:
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.int64)
