"""A thorough search for a sample that keeps its minimum distance, for when simple swaps fail.

It is a local search with constraint weighting: a pair of points that stays too close weighs more
at every step, until it pays to disturb points that were clear. That is the way out of a dead end in
which every gap is a little too small and no one move helps.
"""

from __future__ import annotations

import numpy as np

from ..feedback import Feedback
from ..geometry.points import point_tree

_STEPS_PER_POINT = 40
_WORK = 100_000_000
"""Steps times points, which bounds the search on a large frame."""


class _Conflicts:
    """`cost` is each point's total weight of the pairs that it makes with chosen points."""

    def __init__(self, xy: np.ndarray, radius: float) -> None:
        self._tree, self._radius = point_tree(xy), radius
        self._pairs: dict[int, tuple[np.ndarray, np.ndarray]] = {}
        self.chosen = np.zeros(len(xy), dtype=bool)
        self.cost = np.zeros(len(xy), dtype=np.int64)

    def pairs(self, point: int) -> tuple[np.ndarray, np.ndarray]:
        """The points that are too close to this one, in order, and the weight of each pair."""
        if point not in self._pairs:
            close = np.sort(self._tree.query_ball_point(self._tree.data[point], self._radius))
            self._pairs[point] = close[close != point], np.ones(len(close) - 1, dtype=np.int32)
        return self._pairs[point]

    def set(self, point: int, chosen: bool) -> None:
        close, weights = self.pairs(point)
        self.chosen[point] = chosen
        self.cost[close] += weights if chosen else -weights

    def raise_weights(self, point: int) -> None:
        """Of the pairs that a chosen point makes with other chosen points."""
        close, weights = self.pairs(point)
        for place in np.flatnonzero(self.chosen[close]).tolist():
            other = int(close[place])
            others, their_weights = self.pairs(other)
            weights[place] += 1
            their_weights[np.searchsorted(others, point)] += 1
            self.cost[[point, other]] += 1

    def most_that_fit(self, points: np.ndarray) -> int:
        """An upper bound: a square whose diagonal is the distance holds one point at most."""
        cells = np.floor(self._tree.data[points] / (self._radius / np.sqrt(2)))
        return len(np.unique(cells, axis=0))


def clear_selection(
    xy: np.ndarray,
    *,
    strata: list[np.ndarray],
    chosen: np.ndarray,
    fixed: np.ndarray,
    radius: float,
    random: np.random.RandomState,
    feedback: Feedback,
) -> np.ndarray | None:
    """A selection like `chosen` in which only `fixed` points are within the radius of each other.

    It keeps the fixed points and each stratum's number. None if the search finds no such selection.
    """
    conflicts = _Conflicts(xy, radius)
    for point in np.flatnonzero(fixed).tolist():
        conflicts.set(point, True)
    options = [own[~fixed[own] & (conflicts.cost[own] == 0)] for own in strata]
    needed = [int((chosen & ~fixed)[own].sum()) for own in strata]
    groups = [*zip(options, needed), (np.concatenate(options), sum(needed))]
    if any(
        count and (not len(own) or conflicts.most_that_fit(own) < count) for own, count in groups
    ):
        return None

    stratum, moved = np.full(len(xy), -1), np.zeros(len(xy), dtype=np.int64)
    for number, (own, count) in enumerate(zip(options, needed)):
        stratum[own] = number
        for point in own[np.argsort(~chosen[own], kind="stable")[:count]].tolist():
            conflicts.set(point, True)
    steps = min(_STEPS_PER_POINT * len(xy), _WORK // len(xy))
    for step in range(1, steps + 1):
        if step % 100 == 0:
            feedback.progress(step / steps)
        crowded = np.flatnonzero(conflicts.chosen & (conflicts.cost > 0) & ~fixed)
        if not len(crowded):
            return conflicts.chosen
        old = int(crowded[int(random.random_sample() * len(crowded))])
        conflicts.raise_weights(old)
        conflicts.set(old, False)
        free = options[stratum[old]]
        free = free[~conflicts.chosen[free]]
        best = free[conflicts.cost[free] == conflicts.cost[free].min()]
        new = int(best[np.argmin(moved[best])])  # of equals, the one that has waited longest
        conflicts.set(new, True)
        moved[[old, new]] = step
    return None
