"""Neighbours among points, by scipy's k-d tree, in steps that hear a cancel."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from scipy.spatial import cKDTree

from ..cancel import aside, paced

_T = TypeVar("_T")
_MANY = 50_000


def point_tree(points: np.ndarray, **options: Any) -> cKDTree:
    return _long_if_many(points, lambda: cKDTree(points, **options))


def pairs_within(points: np.ndarray, distance: float) -> np.ndarray:
    """Each pair once, the lower number first, in no set order."""
    tree = point_tree(points, balanced_tree=False)
    return _long_if_many(points, lambda: tree.query_pairs(distance, output_type="ndarray"))


def nearest(
    tree: cKDTree, points: np.ndarray, k: int | list[int] = 1, **options: Any
) -> tuple[np.ndarray, np.ndarray]:
    """What `tree.query` gives: the distances to each point's neighbours, and their numbers."""
    workers = min(len(points) // 2000 + 1, os.cpu_count() or 1, 4)
    starts = paced(range(0, max(len(points), 1), _MANY), 1)
    found = (tree.query(points[at : at + _MANY], k, workers=workers, **options) for at in starts)
    distances, numbers = zip(*found)
    return np.concatenate(distances), np.concatenate(numbers)


def _long_if_many(points: np.ndarray, work: Callable[[], _T]) -> _T:
    return aside(work) if len(points) > _MANY else work()
