"""Keeping drawn units a minimum distance apart, whatever their strata."""

from __future__ import annotations

import numpy as np

from ..advice import label_of
from ..errors import UserError
from ..feedback import Feedback
from ..geometry.points import pairs_within, point_tree
from .allocation import turns
from .spacing_search import clear_selection

_SLACK_M = 0.005  # so that units just the distance apart pass, whatever the last bits say
_SWAPS = 3000
_NOISE = 0.03
_MOST_PAIRS = 100_000


def close_pairs(xy: np.ndarray, distance: float) -> np.ndarray:
    """The pairs of points that are closer than the distance, in order, one pair a row."""
    if distance <= _SLACK_M or len(xy) < 2:
        return np.zeros((0, 2), dtype=np.int64)
    pairs = pairs_within(xy, distance - _SLACK_M)
    return pairs[np.lexsort(pairs.T[::-1])]


class _Selection:
    """Some chosen points, and how hard they press on each point: `near` is zero if it is clear.

    Pressure grows with the square of the shortfall, so that where the distance cannot hold, units
    still lie as far apart as they can. It is in whole numbers, which add up alike everywhere.
    """

    def __init__(self, xy: np.ndarray, distance: float) -> None:
        self._tree, self.radius = point_tree(xy), max(distance - _SLACK_M, _SLACK_M)
        self.chosen = np.zeros(len(xy), dtype=bool)
        self.near = np.zeros(len(xy), dtype=np.int64)
        self.strain = self._pairs = 0

    def add(self, point: int) -> None:
        self._change(point, 1)
        if self._pairs > _MOST_PAIRS:
            raise UserError(
                f"Over {_MOST_PAIRS:,} pairs of drawn units would be closer than the minimum "
                f"distance. Give a far shorter one in {label_of('MIN_DISTANCE')}, in metres."
            )

    def remove(self, point: int) -> None:
        self._change(point, -1)

    def become(self, chosen: np.ndarray) -> None:
        for point in np.flatnonzero(self.chosen & ~chosen):
            self.remove(point)
        for point in np.flatnonzero(chosen & ~self.chosen):
            self.add(point)

    def _change(self, point: int, step: int) -> None:
        xy = self._tree.data
        close = np.array(self._tree.query_ball_point(xy[point], self.radius))
        close = close[close != point]
        shortfall = 1 - np.hypot(*(xy[close] - xy[point]).T) / self.radius
        self.chosen[point] = step > 0
        self.near[close] += step * (10 + (1000 * shortfall**2).astype(np.int64))
        self.strain += step * self.near[point]
        self._pairs += step * self.chosen[close].sum()


def spaced_orders(
    xy: np.ndarray,
    orders: list[np.ndarray],
    sizes: np.ndarray,
    weights: np.ndarray,
    fixed: np.ndarray,
    distance: float,
    random: np.random.RandomState,
    feedback: Feedback,
) -> list[np.ndarray]:
    """Each stratum's order, changed so that its first `sizes` keep their distance.

    The `fixed` points stay drawn. Strata then take turns, each taking its next point that is clear
    of all taken so far. If one runs out, swaps look for a sample under less strain, and a longer
    search follows only if they fail. Spares go on in the same way as the base, and the points that
    were passed over come last.
    """
    crowd = _take_turns(xy, orders, sizes, weights, fixed, distance, feedback.part(0, 0.3))
    _swap(crowd, orders, fixed, random, feedback.part(0.3, 0.4))
    is_short = crowd.chosen[np.concatenate(orders)].sum() < sizes.sum()
    spaced = _with_spares(crowd, orders, sizes, weights, feedback.part(0.4, 0.6))

    base = fixed.copy()
    base[np.concatenate([order[:size] for order, size in zip(spaced, sizes)])] = True
    crowd = _Selection(xy, distance)
    crowd.become(base)
    if not crowd.near[base & ~fixed].any():
        return spaced
    if is_short:
        _swap(crowd, orders, fixed, random, feedback.part(0.6, 0.7))
    if crowd.near[crowd.chosen & ~fixed].any():
        cleared = clear_selection(
            xy,
            strata=orders,
            chosen=crowd.chosen,
            fixed=fixed,
            radius=crowd.radius,
            random=random,
            feedback=feedback.part(0.7, 0.8),
        )
        crowd.become(crowd.chosen if cleared is None else cleared)
    return _with_spares(crowd, orders, sizes, weights, feedback.part(0.8, 1))


def _take_turns(
    xy: np.ndarray,
    orders: list[np.ndarray],
    sizes: np.ndarray,
    weights: np.ndarray,
    fixed: np.ndarray,
    distance: float,
    feedback: Feedback,
) -> _Selection:
    """A fixed point that is clear is met again in its queue, and uses up a second turn. The
    selection is then short, and the first spares fill it. Stored seeds depend on that sequence."""
    crowd = _Selection(xy, distance)
    crowd.become(fixed)
    held = np.array([fixed[order].sum() for order in orders])
    queues = [iter(order.tolist()) for order in orders]
    for number, stratum in enumerate(turns(weights, sizes).tolist()):
        feedback.progress(number / sizes.sum())
        held[stratum] -= 1
        if held[stratum] < 0:
            clear = next((point for point in queues[stratum] if not crowd.near[point]), None)
            crowd.add(_least_crowded(crowd, orders[stratum])[0] if clear is None else clear)
    return crowd


def _with_spares(
    crowd: _Selection,
    orders: list[np.ndarray],
    sizes: np.ndarray,
    weights: np.ndarray,
    feedback: Feedback,
) -> list[np.ndarray]:
    """The chosen points, then the spares that keep the distance, and then the rest."""
    base = crowd.chosen.copy()
    queues = [iter(order[~base[order]].tolist()) for order in orders]
    spares = turns(weights, np.array([len(order) for order in orders]) - sizes).tolist()
    for number, stratum in enumerate(spares):
        if number % 1000 == 0:
            feedback.progress(number / len(spares))
        point = next(queues[stratum])
        if not crowd.near[point]:
            crowd.add(point)
    return [order[np.lexsort((~crowd.chosen[order], ~base[order]))] for order in orders]


def _least_crowded(crowd: _Selection, points: np.ndarray) -> np.ndarray:
    free = points[~crowd.chosen[points]]
    return free[crowd.near[free] == crowd.near[free].min()]


def _swap(
    crowd: _Selection,
    orders: list[np.ndarray],
    fixed: np.ndarray,
    random: np.random.RandomState,
    feedback: Feedback,
) -> None:
    """Move crowded points within their strata, and end on the best arrangement that was met."""
    stratum = np.full(len(fixed), -1)
    for number, order in enumerate(orders):
        stratum[order] = -1 if crowd.chosen[order].all() else number
    movable = ~fixed & (stratum >= 0)
    least, best = crowd.strain, crowd.chosen.copy()
    for step in range(_SWAPS):
        feedback.progress(step / _SWAPS)
        crowded = np.flatnonzero(crowd.chosen & movable & (crowd.near > 0))
        if not len(crowded):
            break
        which, where, dare = random.random_sample(3)
        old = crowded[int(which * len(crowded))]
        crowd.remove(old)
        order = orders[stratum[old]]
        # Now and then any place will do, or the search would stay in the first dead end.
        options = order[~crowd.chosen[order]] if dare < _NOISE else _least_crowded(crowd, order)
        crowd.add(options[int(where * len(options))])
        if crowd.strain < least:
            least, best = crowd.strain, crowd.chosen.copy()
    crowd.become(best)
