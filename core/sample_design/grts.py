"""Generalized random tessellation stratified (GRTS) ordering, after Stevens and Olsen (2004)."""

from __future__ import annotations

from itertools import permutations

import numpy as np
import pandas as pd

from ..cancel import checkpoint

_PERMUTATIONS = np.array(list(permutations(range(4))))
_LEVELS = 30


def grts_order(xy: np.ndarray, random: np.random.RandomState) -> np.ndarray:
    """An order of all the points whose first n, for every n, are a spatially balanced sample.

    The points are strung along a randomised quadrant path, the path is closed into a ring and
    turned by a uniform random step, and places on it are visited so that each halves the widest
    gap left. Whatever the path, the turn sends every point to every place with the same chance, so
    each is among the first n with probability exactly n / N.

    The path and the reverse hierarchical order follow Stevens and Olsen (2004). The random turn is
    the project's own.

    >>> sorted(grts_order(np.array([[0.0, 0], [1, 0], [0, 1]]), np.random.RandomState(1)).tolist())
    [0, 1, 2]
    """
    return ring_order(quadrant_path(xy, random), random)


def ring_order(path: np.ndarray, random: np.random.RandomState) -> np.ndarray:
    """A path's points in halving order, from a random start on the ring."""
    if not len(path):
        return path
    turn = int(random.random_sample() * len(path))
    return path[(_halving_order(len(path)) + turn) % len(path)]


def centimetres(xy: np.ndarray) -> np.ndarray:
    """Whole ones from the corner, so that the last bits of a reprojection cannot change a draw."""
    grid = np.round(xy * 100)
    return grid - grid.min(axis=0)


def quadrant_path(xy: np.ndarray, random: np.random.RandomState) -> np.ndarray:
    """The points in order of a quadtree address whose digits are shuffled anew in every cell."""
    grid = centimetres(xy)
    # The square is twice the frame's size and shifted, so no boundary is there in every draw.
    scaled = (grid / (grid.max() + 1) + random.random_sample(2)) / 2
    column, row = (scaled * 2**_LEVELS).astype(np.int64).T
    cell = np.zeros(len(xy), dtype=np.int64)
    for level in reversed(range(_LEVELS)):
        checkpoint()
        cells = cell.max() + 1
        if cells == len(xy):
            break
        shuffle = (random.random_sample(cells) * len(_PERMUTATIONS)).astype(np.int64)
        quadrant = 2 * ((column >> level) & 1) + ((row >> level) & 1)
        address = 4 * cell + _PERMUTATIONS[shuffle[cell], quadrant]
        cell = (np.cumsum(np.bincount(address) > 0) - 1)[address]
    return np.lexsort((random.random_sample(len(xy)), cell))


def _halving_order(count: int) -> np.ndarray:
    """The numbers below `count` in reverse hierarchical order, in base 2.

    >>> _halving_order(8).tolist(), _halving_order(5).tolist()
    ([0, 4, 2, 6, 1, 5, 3, 7], [0, 2, 1, 3, 4])
    """
    reversed_bits = np.zeros(1, dtype=np.int64)
    while len(reversed_bits) < count:
        reversed_bits = np.concatenate([2 * reversed_bits, 2 * reversed_bits + 1])
    return pd.unique(reversed_bits * count // len(reversed_bits))
