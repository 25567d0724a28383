# ruff: noqa: RUF002
"""The rate of change of a series of estimates, and the power to detect one.

    ln(estimate) = a + b·year + year effect + sampling error

The sampling variance is ln(1 + CV²), from each estimate's SE. Year effects have variance σ², and
either pass with their year or add up as a random walk. A short series says little about σ², so the
limits of b average over it, by its restricted likelihood and Jeffreys' prior. With no sampling
error that gives exactly the t interval of an ordinary regression.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import optimize, special, stats

LEVEL = 0.05
_TINY = 1e-12
_GRID = np.exp(np.linspace(-18, 18, 721))
_NODES, _WEIGHTS = special.roots_sh_legendre(64)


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


class _Likelihood:
    """The generalised regression for any σ², on contrasts that the line does not affect."""

    def __init__(self, years: np.ndarray, logs: np.ndarray, sampling: np.ndarray, walk: bool):
        time = years - years.min()
        design = np.column_stack([np.ones(len(time)), time - time.mean()])
        effects, errors = _effects(time, walk), np.diag(sampling)
        contrasts = np.linalg.svd(design)[0][:, 2:]
        whitened = (
            contrasts @ np.linalg.inv(np.linalg.cholesky(contrasts.T @ effects @ contrasts)).T
        )
        floors, turn = np.linalg.eigh(whitened.T @ errors @ whitened)
        contrasts, plain = whitened @ turn, np.linalg.pinv(design)[1]
        # The contrasts are now independent, each with variance σ² + its floor.
        self.floors, self._values = np.maximum(floors, 0), contrasts.T @ logs
        self._slope = plain @ logs
        self._own = plain @ effects @ plain, plain @ errors @ plain
        self._shared = plain @ effects @ contrasts, plain @ errors @ contrasts
        self.scale = max(np.mean(self._values**2), self.floors.mean(), _TINY)

    def deviance(self, variance: np.ndarray) -> np.ndarray:
        total = np.add.outer(variance, self.floors)
        return np.sum(np.log(total) + self._values**2 / total, axis=-1)

    def slopes(self, variance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The slope and its SE for each σ²."""
        total = np.add.outer(variance, self.floors)
        shared = np.outer(variance, self._shared[0]) + self._shared[1]
        spread = variance * self._own[0] + self._own[1] - np.sum(shared**2 / total, axis=1)
        return self._slope - (shared / total) @ self._values, np.sqrt(np.maximum(spread, _TINY**2))


def _effects(time: np.ndarray, walk: bool) -> np.ndarray:
    """The covariance of the year effects, for σ = 1."""
    return np.minimum.outer(time, time).astype(float) if walk else np.eye(len(time))


def sampling_variance(estimates: np.ndarray, ses: np.ndarray) -> np.ndarray:
    return np.log1p((ses / estimates) ** 2)


def fit_growth(
    years: np.ndarray, estimates: np.ndarray, sampling: np.ndarray, walk: bool = False
) -> Growth:
    """From three or more positive estimates and their variances on the log scale.

    >>> found = fit_growth(np.arange(4), np.array([80.0, 40, 20, 10]), np.full(4, 0.01))
    >>> round(math.exp(found.slope), 6), found.sigma
    (0.5, 0.0)
    """
    logs = np.log(estimates)
    likelihood = _Likelihood(years, logs, sampling, walk)
    grid = likelihood.scale * _GRID
    deviance = likelihood.deviance(grid)
    prior = np.sqrt(np.sum((grid[:, None] / np.add.outer(grid, likelihood.floors)) ** 2, axis=1))
    weights = prior * np.exp((deviance.min() - deviance) / 2)
    weights /= weights.sum()
    slopes, ses = likelihood.slopes(grid)

    def below(slope: float) -> float:
        return weights @ special.ndtr((slope - slopes) / ses)

    best = int(deviance.argmin())
    reach = 100 * ses[max(best, weights.argmax())] + np.ptp(slopes)
    lower, slope, upper = (
        optimize.brentq(lambda b, q=q: below(b) - q, slopes[best] - reach, slopes[best] + reach)
        for q in (LEVEL / 2, 0.5, 1 - LEVEL / 2)
    )
    variance = _least(likelihood.deviance, grid, best)
    ends = np.interp([LEVEL / 2, 1 - LEVEL / 2], np.cumsum(weights) - weights / 2, grid)
    if deviance[0] - deviance[best] < stats.chi2.isf(LEVEL, 1):
        ends[0] = 0
    precision = None if walk else 1 / (max(variance, grid[0]) + sampling)
    return Growth(
        slope,
        (upper - lower) / 2 / stats.t.isf(LEVEL / 2, len(years) - 2),
        (lower, upper),
        min(2 * below(0), 2 * (weights @ special.ndtr(slopes / ses)), 1),
        math.sqrt(variance),
        (math.sqrt(min(ends[0], variance)), math.sqrt(ends[1])),
        slope * years + np.average(logs - slope * years, weights=precision),
    )


def _least(deviance: Callable[[np.ndarray], np.ndarray], grid: np.ndarray, best: int) -> float:
    """The REML estimate of σ², near the best point of the grid."""
    if best == 0:
        return 0.0
    bounds = grid[best - 1], grid[best + 1]
    options = {"xatol": 1e-7 * grid[best]}
    return optimize.minimize_scalar(deviance, bounds=bounds, method="bounded", options=options).x


def fit_counts(years: np.ndarray, estimates: np.ndarray, ses: np.ndarray) -> tuple[Growth, float]:
    """For a series with zeros, which have no logarithm: a quasi-Poisson regression.

    Its dispersion is the larger of the scatter about the line and what the SEs imply. It needs two
    years above zero. Also returns the part of a year's squared CV that is from sampling.
    """
    time, scale, df = years - years.mean(), estimates.mean(), len(years) - 2

    def line(slope: float) -> np.ndarray:
        return slope * time + math.log(estimates.sum()) - special.logsumexp(slope * time)

    slope = optimize.brentq(lambda b: time @ (estimates - np.exp(line(b))), -50, 50)
    means = np.exp(line(slope))
    sampled = np.sum(ses**2) / estimates.sum()
    scatter = np.sum((estimates - means) ** 2 / np.maximum(means, _TINY * scale)) / df
    dispersion = max(scatter, sampled, _TINY)
    se = math.sqrt(dispersion / (means @ (time - np.average(time, weights=means)) ** 2))
    half = stats.t.isf(LEVEL / 2, df) * se
    between = [
        math.sqrt(math.log1p(max(total - sampled, 0) / scale))
        for total in (dispersion, *(scatter * df / stats.chi2.isf([LEVEL / 2, 1 - LEVEL / 2], df)))
    ]
    growth = Growth(
        slope,
        se,
        (slope - half, slope + half),
        2 * stats.t.sf(abs(slope) / se, df),
        between[0],
        (between[1], between[2]),
        line(slope),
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
    """The slope's true SE, and how many of them it must exceed at each possible scatter."""
    time, df = np.arange(years), years - 2
    design = np.column_stack([np.ones(years), time])
    sampling = max(precision.sampling, _TINY)
    covariance = precision.sigma**2 * _effects(time, precision.walk) + sampling * np.eye(years)
    variance = np.linalg.inv(design.T @ np.linalg.solve(covariance, design))[1, 1]
    floor = sampling / (years * time.var()) / variance
    # The variance is inferred as scatter / χ², but never below what sampling alone gives.
    scatter = stats.chi2.ppf(_NODES, df)
    possible = stats.chi2.cdf(scatter / floor, df)
    ratios = np.sqrt(stats.chi2.ppf(np.outer(possible, _NODES), df) / scatter[:, None])
    critical = optimize.newton(
        lambda c: special.ndtr(-c[:, None] * ratios) @ _WEIGHTS - LEVEL / 2,
        1 / (ratios @ _WEIGHTS),
        lambda c: -(stats.norm.pdf(c[:, None] * ratios) * ratios) @ _WEIGHTS,
    )
    return math.sqrt(variance), critical
