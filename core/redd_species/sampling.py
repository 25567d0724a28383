"""Drawing from the species model's posterior.

Where runs barely overlap, or a species has few known redds, the posterior is far from normal. Draws
from the normal approximation would then put steelhead in September.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import linalg

from ..feedback import Feedback
from .averaging import Candidate
from .chances import DRAWS
from .mixture import Cells, Likelihood

_CHAINS, _WARM_UP, _STEPS = 40, 2, 4
_ANGLES = (0.15, 0.5)
"""The range of a step's length, in radians. About π/2 in all gives an independent draw."""


class _Chains:
    """Each model has a share of the chains, by its weight. A chain's position is in units in which
    its model's normal approximation is N(0, I)."""

    def __init__(self, candidates: Sequence[Candidate], likelihood: Likelihood) -> None:
        # The offset keeps the boundaries between models of equal weight off the chains' places.
        places = (np.arange(_CHAINS) + 0.47) / _CHAINS
        model = np.searchsorted(np.cumsum([own.weight for own in candidates]), places)
        self._likelihood, self._maps = likelihood, []
        for number in np.unique(model):
            prior, fitted = candidates[number].prior, candidates[number].fitted
            inverse = linalg.solve_triangular(fitted.root, np.eye(len(fitted.mode)))
            self._maps.append((model == number, prior, fitted.mode, inverse))

    def evaluate(self, position: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The log posterior, its gradient, and the model's coefficients."""
        scaled, coefficients, gradient = np.empty((3, *position.shape))
        for rows, prior, mode, inverse in self._maps:
            scaled[rows] = mode + position[rows] @ inverse.T
            coefficients[rows] = prior.apply(scaled[rows])
        height, score = self._likelihood.with_score(coefficients)
        for rows, prior, _, inverse in self._maps:
            gradient[rows] = (prior.apply(score[rows]) - scaled[rows]) @ inverse
        return height - (scaled**2).sum(axis=1) / 2, gradient, coefficients


def sample_posterior(
    candidates: Sequence[Candidate], cells: Cells, feedback: Feedback
) -> np.ndarray:
    """`DRAWS` rows of coefficients, by Hamiltonian Monte Carlo from each model's mode.

    The normal part of the motion is a rotation, which is exact, so steps can be long however many
    parameters there are. The random numbers are fixed, so that probabilities depend on no seed.
    """
    chains, random = _Chains(candidates, Likelihood(cells)), np.random.RandomState(0)
    position = np.zeros((_CHAINS, len(candidates[0].fitted.mode)))
    state, kept, rounds = chains.evaluate(position), [], _WARM_UP + DRAWS // _CHAINS
    for number in range(rounds):
        start = random.standard_normal(position.shape)
        angle = _ANGLES[0] + (_ANGLES[1] - _ANGLES[0]) * random.random_sample((_CHAINS, 1))
        cos, sin = np.cos(angle), np.sin(angle)
        moved, speed, reached = position, start, state
        with np.errstate(all="ignore"):  # a path that diverges is refused below
            for step in range(_STEPS):
                feedback.progress((number + step / _STEPS) / rounds)
                speed = speed + angle / 2 * (reached[1] + moved)
                moved, speed = cos * moved + sin * speed, cos * speed - sin * moved
                reached = chains.evaluate(moved)
                speed = speed + angle / 2 * (reached[1] + moved)
            gain = reached[0] - state[0] - (speed**2 - start**2).sum(axis=1) / 2
            accepted = np.log(random.random_sample(_CHAINS)) < gain
        for old, new in zip((position, *state), (moved, *reached)):
            old[accepted] = new[accepted]
        kept.append(state[2].copy())
    return np.concatenate(kept[_WARM_UP:])
