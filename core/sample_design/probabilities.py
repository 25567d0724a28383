"""Inclusion probabilities: of a base sample, and of any other set of places in its order.

An order has three runs. Units that are certain to be drawn come first. Then comes the *pool*: the
longest run in which every unit's chance can stay in proportion to its `ip`. The rest follow. Within
a run, every unit is as likely to take one place as another. With equal probabilities the pool is
the whole frame.
"""

from __future__ import annotations

import math

import numpy as np

_CERTAIN = 1 - 1e-9


def is_certain(ip: np.ndarray) -> np.ndarray:
    return ip >= _CERTAIN


def is_even(ip: np.ndarray) -> bool:
    """Whether those that are known are equal, but for rounding."""
    known = ip[~np.isnan(ip)]
    return not len(known) or bool(np.ptp(known) <= 1e-3 * known.max())


def proportional(size: np.ndarray, count: int) -> np.ndarray:
    """Inclusion probabilities proportional to size: πᵢ = count·sizeᵢ/Σsize.

    Any that reach 1 are set to 1, and the other units share the rest of the count in the same way.

    >>> proportional(np.array([1.0, 1, 2, 16]), 2).tolist()
    [0.25, 0.25, 0.5, 1.0]
    """
    ip, free = np.ones(len(size)), np.ones(len(size), dtype=bool)
    while free.any():
        ip[free] = (count - (~free).sum()) * size[free] / math.fsum(size[free].tolist())
        capped = free & is_certain(ip)
        if not capped.any():
            break
        ip[capped], free[capped] = 1, False
    return ip


def pool_size(ip: np.ndarray, count: int) -> int:
    """The pool's length, M = min(⌊n/max(ip)⌋, N), for a base of n = `count` of N uncertain units.

    >>> pool_size(np.array([0.4, 0.2, 0.2, 0.2]), 1)
    2
    """
    return min(int(count / ip.max() * (1 + 1e-9)), len(ip))


def of_places(ip: np.ndarray, count: int, places: np.ndarray) -> np.ndarray:
    """Each uncertain unit's probability of taking one of these places, numbered from 1.

    The formula is the project's own: p·a/M + (1 − p)·b/(N − M), for a places in the pool of M and b
    after it, with p = ip·M/count.

    `ip` is for the first `count` places. Where it is not known for every unit, as in a draw made
    elsewhere, all places are taken to be in the pool.

    >>> ip = np.array([0.4, 0.2, 0.2, 0.2])
    >>> [of_places(ip, 1, np.arange(1, last + 1)).round(2).tolist() for last in (2, 3, 4)]
    [[0.8, 0.4, 0.4, 0.4], [0.9, 0.7, 0.7, 0.7], [1.0, 1.0, 1.0, 1.0]]
    """
    pool = len(ip) if np.isnan(ip).any() else pool_size(ip, count)
    late = (places > pool).sum()
    outside = (1 - ip * pool / count) / max(len(ip) - pool, 1)
    return np.minimum(ip * (len(places) - late) / count + outside * late, 1)
