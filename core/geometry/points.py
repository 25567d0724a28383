"""Neighbours among points, by scipy's k-d tree, in steps that hear a cancel."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
import scipy
from scipy.spatial import cKDTree

from ..cancel import iter_cancellable, run_cancellable

_T = TypeVar("_T")
_MANY = 50_000
_THREADS = "n_jobs" if scipy.__version__.startswith("1.5.") else "workers"


def point_tree(points: np.ndarray, **options: Any) -> cKDTree:
    return _long_if_many(points, lambda: cKDTree(points, **options))


def pairs_within(points: np.ndarray, distance: float) -> np.ndarray:
    """Each pair once, the lower number first, in no set order."""
    # Where the distance is small, few points are that near to another even in x alone.
    order = np.argsort(points[:, 0], kind="stable")
    close = np.diff(points[order, 0]) <= distance * (1 + 1e-9)
    some = np.union1d(order[:-1][close], order[1:][close])
    tree = point_tree(points[some], balanced_tree=False)
    return some[_long_if_many(some, lambda: tree.query_pairs(distance, output_type="ndarray"))]


def nearest(
    tree: cKDTree, points: np.ndarray, k: int | list[int] = 1, **options: Any
) -> tuple[np.ndarray, np.ndarray]:
    """What `tree.query` gives: the distances to each point's neighbours, and their numbers."""
    options[_THREADS] = min(len(points) // 2000 + 1, os.cpu_count() or 1, 4)
    starts = iter_cancellable(range(0, max(len(points), 1), _MANY), 1)
    found = (tree.query(points[at : at + _MANY], k, **options) for at in starts)
    distances, numbers = zip(*found)
    return np.concatenate(distances), np.concatenate(numbers)


def _long_if_many(points: np.ndarray, work: Callable[[], _T]) -> _T:
    return run_cancellable(work) if len(points) > _MANY else work()
