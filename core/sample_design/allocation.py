"""Sharing a number of units among strata or panels."""

from __future__ import annotations

import numpy as np

from ..arrays import spans


def turns(weights: np.ndarray, limits: np.ndarray) -> np.ndarray:
    """The group that gets each successive unit, until all have their limits.

    Every group gets one, and the next goes to the largest weight/(units held + 1/2), which is
    Webster's rule. Unlike rounding by largest remainders, it never takes a unit from a group when
    the total grows.

    >>> turns(np.array([3.0, 1.0]), np.array([5, 2])).tolist()
    [0, 1, 0, 0, 0, 0, 1]
    """
    held, group = spans(np.zeros(len(limits), dtype=np.int64), limits)
    return group[np.lexsort((group, -weights[group], (held + 0.5) / weights[group], held > 0))]


def share(total: int, weights: np.ndarray, limits: np.ndarray) -> np.ndarray:
    """How many of the total each group gets.

    >>> share(10, np.ones(3), np.array([2, 50, 50])).tolist()
    [2, 4, 4]
    """
    return np.bincount(turns(weights, np.minimum(limits, total))[:total], minlength=len(limits))
