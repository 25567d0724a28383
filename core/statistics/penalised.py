"""Fitting a model whose parameters have independent normal priors, by Fisher scoring."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import linalg

from ..cancel import checkpoint

_STEPS, _HALVINGS = 60, 12


class Model(NamedTuple):
    """Functions of the parameters, which are scaled so that each one's prior is N(0, 1)."""

    log_likelihood: Callable[[np.ndarray], float]
    score_and_information: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]


class Fit(NamedTuple):
    mode: np.ndarray
    root: np.ndarray
    """The upper Cholesky factor of the posterior's precision."""
    log_posterior: float

    @property
    def evidence(self) -> float:
        """The log marginal likelihood by Laplace's method: log posterior − ½ ln det(precision)."""
        return float(self.log_posterior - np.log(np.diag(self.root)).sum())

    def draws(self, count: int, random: np.random.RandomState) -> np.ndarray:
        """From the normal approximation to the posterior, one a row."""
        noise = random.standard_normal((len(self.mode), count))
        return self.mode + linalg.solve_triangular(self.root, noise).T


def fit(model: Model, start: np.ndarray, tolerance: float = 1e-3) -> Fit:
    """The posterior mode, which maximises ln L(b) − bᵀb/2, to within `tolerance` in log posterior.

    Each Fisher scoring step is (information + I)⁻¹(score − b), halved until it does not descend.

    One observation of 2 with variance 1 and the prior meet half-way:

    >>> model = Model(lambda b: -((2 - b[0]) ** 2) / 2, lambda b: (2 - b, np.eye(1)))
    >>> fit(model, np.zeros(1)).mode.round(6).tolist()
    [1.0]
    """

    def height(point: np.ndarray) -> float:
        checkpoint()
        with np.errstate(all="ignore"):
            return float(model.log_likelihood(point) - point @ point / 2)

    mode, best = start, height(start)
    for _ in range(_STEPS):
        score, information = model.score_and_information(mode)
        root = linalg.cholesky(information + np.eye(len(mode)), check_finite=False)
        step = linalg.cho_solve((root, False), score - mode, check_finite=False)
        promised = step @ (score - mode) / 2
        for _ in range(_HALVINGS):
            if (reached := height(mode + step)) >= best:
                mode, best = mode + step, reached
                break
            step = step / 2
        else:
            break
        if promised < tolerance:
            break
    return Fit(mode, root, best)
