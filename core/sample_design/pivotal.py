"""The local pivotal method of Grafström, Lundström and Schelin (2012), in its first form."""

from __future__ import annotations

import numpy as np

from ..geometry.points import nearest, point_tree
from .grts import centimetres

_DECIDED = 1e-9


def local_pivotal(xy: np.ndarray, ip: np.ndarray, random: np.random.RandomState) -> np.ndarray:
    """Which points are drawn, with probabilities `ip` that add up to a whole number.

    Two points that are each other's nearest compete for their joint probability, so that one is
    decided and neither's expectation changes. All such pairs compete at once, round after round.

    With h = min(πᵢ + πⱼ, 1) and l = πᵢ + πⱼ − h, the pair becomes (h, l) with probability
    (πᵢ − l)/(h − l), and otherwise (l, h) (Grafström, Lundström and Schelin 2012).

    >>> xy = np.array([[0.0, 0], [1, 0], [50, 0], [51, 0]])
    >>> local_pivotal(xy, np.full(4, 0.5), np.random.RandomState(1)).reshape(2, 2).sum(1).tolist()
    [1, 1]
    """
    # The jitter settles ties in distance, which each version of scipy might settle its own way.
    xy = centimetres(xy) + random.random_sample(xy.shape) / 2
    chance, undecided = ip.astype(float), np.arange(len(xy))
    while True:
        undecided = undecided[np.abs(chance[undecided] - 0.5) < 0.5 - _DECIDED]
        if len(undecided) < 2:
            return chance > 0.5
        points, own = xy[undecided], np.arange(len(undecided))
        near = nearest(point_tree(points, balanced_tree=False), points, 2)[1][:, 1]
        mutual = (near[near] == own) & (own < near)
        one, other = undecided[mutual], undecided[near[mutual]]
        joint = chance[one] + chance[other]
        high = np.minimum(joint, 1)
        low = joint - high
        wins = random.random_sample(len(one)) * (high - low) < chance[one] - low
        chance[one], chance[other] = np.where(wins, high, low), np.where(wins, low, high)
