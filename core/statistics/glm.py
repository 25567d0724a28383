"""Quasi-Poisson regression with a log link."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import optimize

_TINY = 1e-300
_LARGEST_EXPONENT = 50


class QuasiPoissonFit(NamedTuple):
    coefficients: np.ndarray
    fitted: np.ndarray
    information: np.ndarray
    """XᵀWX, with the fitted means as weights. Over the dispersion, it is the inverse covariance."""
    converged: bool

    def dispersion(self, counts: np.ndarray, least_mean: float = _TINY) -> float:
        """Pearson's φ = Σ (y − μ)² / μ, over the residual degrees of freedom."""
        pearson = np.sum((counts - self.fitted) ** 2 / np.maximum(self.fitted, least_mean))
        return float(pearson / (len(counts) - len(self.coefficients)))

    def standard_error(self, gradient: np.ndarray, dispersion: float) -> float:
        """Of a function of the coefficients, by the delta method: √(φ gᵀ (XᵀWX)⁻¹ g)."""
        return float(np.sqrt(dispersion * gradient @ np.linalg.solve(self.information, gradient)))


def fit_quasi_poisson(
    design: np.ndarray, counts: np.ndarray, start: np.ndarray, exposure: np.ndarray | float = 1.0
) -> QuasiPoissonFit:
    """Fit E(y) = exposure · exp(Xb), with Var(y) = φ E(y), by maximising Σ (y ln μ − μ).

    The design's first column is the intercept, and `start` is for counts scaled to a mean of 1.
    Counts need not be whole. Here they double with each step:

    >>> design = np.vander([0, 1, 2], 2, increasing=True)
    >>> np.exp(fit_quasi_poisson(design, np.array([3, 6, 12]), np.zeros(2)).coefficients).round(6)
    array([3., 2.])
    """
    scaled = counts / counts.mean()

    def mean(b: np.ndarray) -> np.ndarray:
        return exposure * np.exp(np.minimum(design @ b, _LARGEST_EXPONENT))

    def gradient(b: np.ndarray) -> np.ndarray:
        return design.T @ (mean(b) - scaled)

    def hessian(b: np.ndarray) -> np.ndarray:
        return design.T * mean(b) @ design

    found = optimize.minimize(
        lambda b: mean(b).sum() - scaled @ (design @ b),
        start,
        jac=gradient,
        hess=hessian,
        method="trust-exact",
        options={"gtol": 1e-7},
    )
    best, converged = found.x, bool(np.abs(found.jac).max() <= 1e-4)
    if converged:  # one Newton step gains the digits that the search cannot see in the likelihood
        best = best - np.linalg.lstsq(hessian(best), gradient(best), rcond=None)[0]
    fitted = np.maximum(counts.mean() * mean(best), _TINY)
    coefficients = np.append(best[0] + np.log(counts.mean()), best[1:])
    return QuasiPoissonFit(coefficients, fitted, design.T * fitted @ design, converged)
