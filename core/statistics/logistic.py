"""Logistic regression by Firth's (1993) method, which stays finite under perfect separation."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.special import expit

_STEPS = 200


class Logistic(NamedTuple):
    """The intercept comes first. Published coefficients have a covariance of zero."""

    coefficients: np.ndarray
    covariance: np.ndarray

    def chance(self, x: np.ndarray) -> np.ndarray:
        """P = 1/(1 + exp(−b₀ − x·b))."""
        return expit(self.coefficients[0] + x @ self.coefficients[1:])

    def draw(self, random: np.random.RandomState) -> Logistic:
        if not self.covariance.any():
            return self
        noise = np.linalg.cholesky(self.covariance) @ random.standard_normal(len(self.covariance))
        return self._replace(coefficients=self.coefficients + noise)


def can_fit(x: np.ndarray, y: np.ndarray, least: int) -> bool:
    """Whether each outcome has so many cases, and each column says something of its own."""
    return min(y.sum(), (~y).sum()) >= least and np.linalg.matrix_rank(x - x.mean(0)) == x.shape[1]


def firth(x: np.ndarray, y: np.ndarray) -> Logistic:
    """Maximise the penalised log-likelihood ln L + ½ ln det(XᵀWX), W = diag(p(1 − p)) (Firth 1993).

    For two groups it is the same as adding a half to each cell of their table:

    >>> fitted = firth(np.repeat([[0.0], [1.0]], 4, axis=0), np.repeat([False, True], 4))
    >>> fitted.chance(np.array([[0.0], [1.0]])).round(4).tolist()
    [0.1, 0.9]
    """
    design = np.column_stack([np.ones(len(x)), x])

    def state(beta: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        logit = design @ beta
        p = expit(logit)
        information = design.T * (p * (1 - p)) @ design
        height = (y * logit - np.logaddexp(0, logit)).sum() + np.linalg.slogdet(information)[1] / 2
        return height, p, information

    beta = np.zeros(design.shape[1])
    height, p, information = state(beta)
    for _ in range(_STEPS):
        covariance = np.linalg.inv(information)
        leverage = p * (1 - p) * (design @ covariance * design).sum(axis=1)
        step = covariance @ design.T @ (y - p + leverage * (0.5 - p))
        while (tried := state(beta + step))[0] < height - 1e-12:
            step /= 2
        beta, (height, p, information) = beta + step, tried
        if np.abs(design @ step).max() < 1e-8:
            break
    return Logistic(beta, np.linalg.inv(information))
