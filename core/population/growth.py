"""The rate of change of a series of estimates, and the power to detect one.

    ln(estimate) = a + b·year + year effect + sampling error

The sampling variance is v = ln(1 + CV²), from each estimate's SE. Year effects have variance σ²,
and either pass with their year or add up as a random walk. σ² is estimated by REML. The SE of b is
scaled by the scatter about the line and takes Student's t (the Knapp-Hartung method), but its
confidence limits are never narrower than sampling error alone makes them. With equal v and
independent years, that is the ordinary regression.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import linalg, optimize, special, stats

from ..statistics.glm import fit_quasi_poisson

LEVEL = 0.05
_Z = stats.norm.isf(LEVEL / 2)
_TINY = 1e-12
_GRID = np.exp(np.linspace(-18, 6, 121))
_NODES, _WEIGHTS = special.roots_sh_legendre(200)
# A short series often gives σ² = 0 by chance, and census years would then take all the weight.
_LEAST_SHARE = 0.25  # of the mean sampling variance, for σ² in the weights


class Growth(NamedTuple):
    """On the log scale."""

    slope: float
    se: float
    limits: tuple[float, float]
    p_value: float
    sigma: float
    sigma_limits: tuple[float, float]
    line: np.ndarray
    """The fitted value of each year."""


class _Design:
    """A generalised regression on the years, for any σ²."""

    def __init__(self, years: np.ndarray, sampling: np.ndarray, walk: bool) -> None:
        time = (years - years.min()).astype(float)
        self._effects = np.minimum.outer(time, time) if walk else np.eye(len(time))
        self._errors = np.diag(sampling)
        design = np.column_stack([np.ones(len(time)), time - time.mean()])
        others = linalg.null_space(design.T)
        floors, turn = linalg.eigh(*(others.T @ c @ others for c in (self._errors, self._effects)))
        self.contrasts, self.floors = others @ turn, np.maximum(floors, _TINY)
        """Sums of years that no line affects. They are independent, with variance σ² + floor."""
        self.least = _LEAST_SHARE * sampling.mean()
        self._plain = np.linalg.pinv(design)[1]

    def weights(self, variance: float) -> np.ndarray:
        """Each year's weight in the generalised least squares slope: row 2 of (XᵀV⁻¹X)⁻¹XᵀV⁻¹."""
        shared = self._plain @ self._covariance(variance) @ self.contrasts
        return self._plain - self.contrasts @ (shared / (variance + self.floors))

    def se(self, weights: np.ndarray, variance: float) -> float:
        """√(wᵀVw), where V is the covariance of year effects at this σ², plus sampling error."""
        return math.sqrt(max(weights @ self._covariance(variance) @ weights, _TINY**2))

    def _covariance(self, variance: float) -> np.ndarray:
        return variance * self._effects + self._errors


def sampling_variance(estimates: np.ndarray, ses: np.ndarray) -> np.ndarray:
    """The variance of the log of a lognormal estimate: v = ln(1 + (se/estimate)²)."""
    return np.log1p((ses / estimates) ** 2)


def fit_growth(
    years: np.ndarray, estimates: np.ndarray, sampling: np.ndarray, walk: bool = False
) -> Growth:
    """Fit ln(estimate) + v/2 = a + b·year to three or more positive estimates with log variances v.

    The fit is by generalised least squares, with σ² by REML. The SE of b is multiplied by
    √(Q/(n − 2)), where Q is the weighted residual sum of squares (the Knapp-Hartung method). The
    confidence limits of σ² are where Q equals the quantiles of χ² on n − 2 df.

    >>> found = fit_growth(np.arange(4), np.array([80.0, 40, 20, 10]), np.full(4, 0.01))
    >>> round(math.exp(found.slope), 6), found.sigma
    (0.5, 0.0)
    """
    # The log of an unbiased estimate is low by v/2, so better surveys would pass for more fish.
    logs = np.log(estimates) + (sampling - sampling.mean()) / 2
    design, df = _Design(years, sampling, walk), len(years) - 2
    squares = (design.contrasts.T @ logs) ** 2

    def deviance(variance: np.ndarray) -> np.ndarray:
        total = np.add.outer(variance, design.floors)
        return np.sum(np.log(total) + squares / total, axis=-1)

    def scatter(variance: float) -> float:
        return np.sum(squares / (variance + design.floors))

    variance = _least(deviance, max(squares.mean(), _TINY) * _GRID)
    working = max(variance, design.least)
    weights = design.weights(working)
    slope, sampled = weights @ logs, design.se(weights, 0)
    scaled = max(design.se(weights, working) * math.sqrt(scatter(working) / df), _TINY)
    half = max(stats.t.isf(LEVEL / 2, df) * scaled, _Z * sampled)
    lower, upper = (
        optimize.brentq(lambda v, q=q: scatter(v) - q, 0, 2 * squares.sum() / q)
        if scatter(0) > q
        else 0.0
        for q in stats.chi2.isf([LEVEL / 2, 1 - LEVEL / 2], df)
    )
    level = np.average(logs - slope * years, weights=1 / (working + sampling + _TINY))
    return Growth(
        slope=slope,
        se=max(scaled, sampled),
        limits=(slope - half, slope + half),
        p_value=2 * max(stats.t.sf(abs(slope) / scaled, df), special.ndtr(-abs(slope) / sampled)),
        sigma=math.sqrt(variance),
        sigma_limits=(math.sqrt(min(lower, variance)), math.sqrt(max(upper, variance))),
        line=slope * years + level,
    )


def _least(deviance: Callable[[np.ndarray], np.ndarray], grid: np.ndarray) -> float:
    """The REML estimate of σ², near the best point of a grid."""
    best = int(deviance(grid[:-1]).argmin())
    if best == 0:
        return 0.0
    bounds, options = (grid[best - 1], grid[best + 1]), {"xatol": 1e-7 * grid[best]}
    return optimize.minimize_scalar(deviance, bounds=bounds, method="bounded", options=options).x


def fit_counts(years: np.ndarray, estimates: np.ndarray, ses: np.ndarray) -> tuple[Growth, float]:
    """Quasi-Poisson regression, E(estimate) = exp(a + b·year), for a series with zeros.

    The dispersion is the larger of Pearson's and Σse²/Σestimate, which is the project's own rule.
    It needs two years above zero. Also returns the part of a year's squared CV that is from
    sampling.
    """
    time, scale, df = years - years.mean(), estimates.mean(), len(years) - 2
    fit = fit_quasi_poisson(np.vander(time, 2, increasing=True), estimates, start=np.zeros(2))
    level, slope = fit.coefficients
    sampled = np.sum(ses**2) / estimates.sum()
    scatter = fit.dispersion(estimates, least_mean=_TINY * scale)
    dispersion = max(scatter, sampled, _TINY)
    se = fit.standard_error(np.array([0, 1]), dispersion)
    half = stats.t.isf(LEVEL / 2, df) * se
    between = [
        math.sqrt(math.log1p(max(total - sampled, 0) / scale))
        for total in (dispersion, *(scatter * df / stats.chi2.isf([LEVEL / 2, 1 - LEVEL / 2], df)))
    ]
    growth = Growth(
        slope=slope,
        se=se,
        limits=(slope - half, slope + half),
        p_value=2 * stats.t.sf(abs(slope) / se, df),
        sigma=between[0],
        sigma_limits=(between[1], between[2]),
        line=level + slope * time,
    )
    return growth, sampled / scale


class Precision(NamedTuple):
    """Of future years: the SD of year effects, and the sampling variance, on the log scale."""

    sigma: float
    sampling: float
    walk: bool = False

    def power(self, slope: float, years: int) -> float:
        """The chance that so many yearly estimates show this decline, at the two-sided 5% level.

        It is the power of the test in `fit_growth`: exact for independent years, and approximate
        for a random walk. With no sampling error it is that of the noncentral t.

        Power = E[Φ(−slope/se − c)], where the critical value c depends on the residual variance,
        and the mean is over its χ² distribution. The derivation is the project's own.
        """
        se, critical = _test(self, years)
        return float(_WEIGHTS @ special.ndtr(-slope / se - critical))

    def detectable(self, years: int, power: float) -> float:
        """The gentlest downward slope that is found with this power."""
        se, critical = _test(self, years)
        steepest = -se * (critical.max() + 10)
        return optimize.brentq(lambda slope: self.power(slope, years) - power, steepest, 0)


@lru_cache(maxsize=512)
def _test(precision: Precision, years: int) -> tuple[float, np.ndarray]:
    """The slope's true SE, and how many of them it must exceed at each possible scatter.

    That is c = max(t·estimated SE, z·SE from sampling alone)/true SE, at quantiles of χ².
    """
    design = _Design(
        np.arange(years), np.full(years, max(precision.sampling, _TINY)), precision.walk
    )
    variance, df = precision.sigma**2, years - 2
    working = max(variance, design.least)
    weights = design.weights(working)
    expected = np.mean((variance + design.floors) / (working + design.floors))
    scaled = design.se(weights, working) * np.sqrt(expected * stats.chi2.ppf(_NODES, df) / df)
    se = design.se(weights, variance)
    return se, np.maximum(stats.t.isf(LEVEL / 2, df) * scaled, _Z * design.se(weights, 0)) / se
