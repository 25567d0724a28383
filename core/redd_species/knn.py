"""The k-nearest-neighbour vote of Walkley and Garwood (2015)."""

from __future__ import annotations

import numpy as np

from ..geometry.points import nearest, point_tree


def z_scores(features: np.ndarray) -> np.ndarray:
    """z = (x − mean)/SD by column (Walkley and Garwood 2015). A constant column becomes zero.

    >>> z_scores(np.array([[1.0, 5], [3, 5]])).tolist()
    [[-1.0, 0.0], [1.0, 0.0]]
    """
    scores = np.full(features.shape, np.nan)
    for column, values in enumerate(features.T):
        known = np.sort(values[~np.isnan(values)])  # sorted, so that row order cannot round it
        if len(known):
            spread = known.std()
            scores[:, column] = (values - known.mean()) / (spread if spread > 1e-6 else np.inf)
    return scores


def vote(
    voters: np.ndarray,
    species: np.ndarray,
    at: np.ndarray,
    neighbours: int,
    leave_out: np.ndarray | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """The species code that wins at each place, and its share of the votes.

    The k nearest voters by Euclidean distance √Σ(xᵢ − yᵢ)² vote (Walkley and Garwood 2015).

    A tied vote goes to the nearest of the tied species. With fewer voters than `neighbours`, all
    of them vote. `leave_out[i]` is a voter that has no say at place i.

    >>> voters, species = np.array([[0.0], [2], [3], [9]]), np.array([0, 1, 1, 2])
    >>> [a.round(2).tolist() for a in vote(voters, species, np.array([[0.1]]), 3)]
    [[1], [0.67]]
    """
    skip = 0 if leave_out is None else 1
    count = min(neighbours, len(voters) - skip)
    _, near = nearest(point_tree(voters), at, list(range(1, count + skip + 1)))
    if leave_out is not None:
        last = np.argsort(near == leave_out[:, None], axis=1, kind="stable")
        near = np.take_along_axis(near, last, axis=1)[:, :count]
    ballots, place = species[near], np.arange(len(at))
    tally = np.zeros((len(at), species.max() + 1), dtype=np.int64)
    np.add.at(tally, (place[:, None], ballots), 1)
    support = tally[place[:, None], ballots]
    winner = support.argmax(axis=1)
    return ballots[place, winner], support[place, winner] / count
