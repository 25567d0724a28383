"""Points too close to tell apart on paper, as one symbol that is sized by their number."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..cancel import iter_cancellable

SPACING_MM = 3.4
DIAMETERS_MM = (1.9, 2.6, 3.4, 4.2, 5.2)
_SERIES = (
    (1, 2, 5, 10),
    (1, 5, 10, 20),
    (1, 5, 20, 50),
    (1, 10, 50, 100),
    (5, 25, 100, 250),
    (10, 50, 200, 500),
    (20, 100, 500, 2000),
)


class Clusters(NamedTuple):
    xy: np.ndarray
    of_point: np.ndarray

    def sums(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self.of_point, np.asarray(values, float), len(self.xy))


def cluster(xy: np.ndarray, counts: np.ndarray, spacing: float) -> Clusters:
    """Each point joins the nearest of some centres that are at least `spacing` apart.

    The centres are points themselves, so they stay on the stream. The busiest places come first.

    >>> found = cluster(np.array([[0.0, 0], [4, 0], [30, 0]]), np.array([1, 5, 1]), 10)
    >>> found.xy.tolist(), found.sums([1, 5, 1]).tolist()
    ([[4.0, 0.0], [30.0, 0.0]], [6.0, 1.0])
    """
    if not len(xy):
        return Clusters(xy, np.empty(0, np.int64))
    order = np.lexsort(xy.T)
    cells = np.floor(xy[order] / (spacing / 4)).astype(np.int64) @ np.array([2**31, 1], np.int64)
    _, first, cell = np.unique(cells, return_index=True, return_inverse=True)
    places, weights = xy[order][first], np.bincount(cell, counts[order])
    tree, is_free, centres = cKDTree(places), np.ones(len(places), bool), []
    for place in iter_cancellable(np.argsort(-weights, kind="stable").tolist()):
        if is_free[place]:
            centres.append(place)
            is_free[tree.query_ball_point(places[place], spacing)] = False
    return Clusters(places[centres], cKDTree(places[centres]).query(xy)[1])


def count_classes(counts: np.ndarray, largest: float = 1) -> tuple[np.ndarray, list[str]]:
    """Each count's class, and the labels of five classes that suit the largest.

    >>> classes, labels = count_classes(np.array([1, 5, 6, 30]))
    >>> classes.tolist(), labels
    ([0, 1, 2, 4], ['1', '2 to 5', '6 to 10', '11 to 20', 'Over 20'])
    """
    largest = int(counts.max(initial=largest))
    limits = next((own for own in _SERIES if largest <= 2.5 * own[-1]), _SERIES[-1])
    ranges = zip((1, *(limit + 1 for limit in limits)), limits)
    labels = [f"{low:,}" if low >= high else f"{low:,} to {high:,}" for low, high in ranges]
    return np.searchsorted(limits, counts), [*labels, f"Over {limits[-1]:,}"]
