"""How well the model and the published vote predict known redds that they did not see."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..feedback import Feedback
from .averaging import Candidate
from .mixture import Likelihood
from .points import Grid, Points

FOLDS = 5
_MOST_SHUFFLES, _CELLS_IN_ALL, _VOTERS_IN_ALL = 20, 1500, 50_000
"""A large season has fewer shuffles. It needs fewer, since no one survey decides its accuracy."""
_NEIGHBOURS = 3


class HeldOut(NamedTuple):
    truth: np.ndarray
    """The species of each known redd."""
    model: np.ndarray
    """Their probabilities: shuffles by redds by species."""
    vote: float | None
    """The vote's mean accuracy, if any redd had voters outside its fold."""


def cross_validate(points: Points, grid: Grid, model: Candidate, feedback: Feedback) -> HeldOut:
    """Deal the blocks into folds at random, several times over, and refit without each fold.

    The shuffles are fixed, so that the accuracy depends on no seed.
    """
    known = np.flatnonzero(points.is_evidence & points.is_redd)
    voters = points.electorate.voters
    voters = voters[points.is_evidence[points.point[voters]]]
    affordable = min(_CELLS_IN_ALL // (grid.cell.max() + 1), _VOTERS_IN_ALL // len(points.point))
    shuffles = int(np.clip(affordable, 1, _MOST_SHUFFLES))
    probability = np.zeros((shuffles, len(known), points.allowed.shape[1]))
    random, right, votes = np.random.RandomState(0), 0, 0
    for shuffle in range(shuffles):
        feedback.progress(shuffle / shuffles)
        fold = (random.permutation(points.block.max() + 1) % FOLDS)[points.block]
        for number in np.unique(fold[known]):
            own, likelihood = fold[known] == number, Likelihood(grid.cells(fold != number))
            mode = likelihood.fit(model.prior, model.coefficients, tolerance=0.1).mode
            by_cell = likelihood.shares(model.prior.apply(mode)).known
            probability[shuffle, own] = by_cell[grid.cell[known[own]]]
            # Redds come first and have one row each, so a redd's row is its point.
            others = voters[fold[points.point[voters]] != number]
            if len(others):
                guess, _ = points.electorate.predict(known[own], others, _NEIGHBOURS)
                right, votes = right + (guess == points.code[known[own]]).sum(), votes + own.sum()
    return HeldOut(points.code[known], probability, right / votes if votes else None)
