"""Fitting a rate that varies from survey to survey: detection, or false redds per km."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from ...statistics.intervals import exact_rates, exact_shares
from ...statistics.penalised import Model, fit

_PRIOR_SD = 5.0
"""Of a coefficient for one SD of a covariate. It only keeps a perfect separation finite."""
_MOST_CORRELATION = 0.9
_FEWEST_OBSERVERS = 5


class Trials(NamedTuple):
    """One row a survey: redds detected out of those known, or false redds in so many km."""

    hits: np.ndarray
    exposure: np.ndarray
    is_share: bool
    observer: np.ndarray
    """A number for each observer. One observer's surveys are not independent."""

    def where(self, rows: np.ndarray) -> Trials:
        return Trials(self.hits[rows], self.exposure[rows], self.is_share, self.observer[rows])


class RateFit(NamedTuple):
    coefficients: np.ndarray
    """On the logit scale for a share, and the log scale otherwise. The intercept is first."""
    covariance: np.ndarray
    dispersion: float
    """The variance of a survey's own rate over `unit_variance`, or NaN if it cannot be told."""
    residuals: np.ndarray
    """Each survey's observed rate less its fitted one, over the root of `unit_variance`."""


def inverse_link(linear: np.ndarray, is_share: bool) -> np.ndarray:
    return expit(linear) if is_share else np.exp(np.minimum(linear, 50))


def unit_variance(rate: np.ndarray, is_share: bool) -> np.ndarray:
    """A survey's own rate has variance φ·p(1 − p) if it is a share, and otherwise c²·λ²."""
    return rate * (1 - rate) if is_share else rate**2


def fit_rate(trials: Trials, covariates: np.ndarray | None = None) -> RateFit | None:
    """A logistic or Poisson regression, with beta-binomial or negative binomial variance:

        Var = n·p(1 − p)·[1 + (n − 1)φ]        Var = λd + c²(λd)²

    φ or c² comes from the squared residuals, by moments. The covariance is the sandwich estimate
    under that variance, scaled up if the residuals summed by observer show more.

    None if the rate is 0 throughout, or a share is 1.
    """
    hits, exposure, is_share, observer = trials
    pooled = hits.sum() / exposure.sum()
    if pooled == 0 or (is_share and pooled == 1):
        return None
    x = np.column_stack([np.ones(len(hits)), *([] if covariates is None else covariates.T)])
    offset = logit(pooled) if is_share else np.log(pooled)

    def moments(point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        rate = inverse_link(offset + _PRIOR_SD * x @ point, is_share)
        return rate, exposure * rate * (1 - is_share * rate)

    def log_likelihood(point: np.ndarray) -> float:
        linear = offset + _PRIOR_SD * x @ point
        return hits @ linear - exposure @ (np.logaddexp(0, linear) if is_share else np.exp(linear))

    def score_and_information(point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        rate, by_chance = moments(point)
        return _PRIOR_SD * (hits - exposure * rate) @ x, _PRIOR_SD**2 * (x.T * by_chance) @ x

    point = fit(Model(log_likelihood, score_and_information), np.zeros(x.shape[1]), 1e-10).mode
    rate, by_chance = moments(point)
    error, unit = hits - exposure * rate, np.maximum(unit_variance(rate, is_share), 1e-12)
    extra = exposure * (exposure - is_share) * unit
    surveys = (exposure > 0).sum()
    dispersion, freedom = np.nan, surveys - x.shape[1]
    if freedom > 0 and extra.any():
        excess = (error**2).sum() * surveys / freedom - by_chance.sum()
        dispersion = float(
            np.clip(excess / extra.sum(), 0, _MOST_CORRELATION if is_share else None)
        )
    bread = np.linalg.inv((x.T * by_chance) @ x + 1e-9 * np.eye(x.shape[1]))
    covariance = bread @ (x.T * (by_chance + np.nan_to_num(dispersion) * extra)) @ x @ bread
    if (observers := len(np.unique(observer))) >= _FEWEST_OBSERVERS:
        sums = np.column_stack([np.bincount(observer, error * column) for column in x.T]) @ bread
        more = (sums**2).sum(axis=0) * observers / (observers - 1) / np.diag(covariance)
        covariance = covariance * np.sqrt(np.outer(*[np.maximum(more, 1)] * 2))
    coefficients = _PRIOR_SD * point + offset * np.eye(len(point))[0]
    residuals = error / np.where(exposure > 0, exposure, np.inf) / np.sqrt(unit)
    return RateFit(coefficients, covariance, dispersion, residuals)


def pooled_rate(trials: Trials, dispersion: float | None = None) -> tuple[np.ndarray, ...]:
    """All hits over all exposure, with its SE and confidence interval.

    The interval is the exact one for as many independent redds as would give that SE. A small group
    of surveys can be given the `dispersion` of them all.
    """
    hits, exposure, is_share, _ = trials
    total, size, design_effect = hits.sum(), exposure.sum(), 1.0
    if dispersion is not None and size:
        each = exposure - 1 if is_share else exposure * total / size
        design_effect += np.nan_to_num(dispersion) * (exposure @ each) / size
    elif size and (fitted := fit_rate(trials)) is not None:
        design_effect = fitted.covariance[0, 0] * total * (1 - is_share * total / size)
    design_effect = max(round(design_effect, 6), 1.0)
    exact = exact_shares if is_share else exact_rates
    return exact(np.array(total / design_effect), np.array(size / design_effect))


def rate_correlation(detection: RateFit | None, false: RateFit | None) -> float:
    """Between a survey's own two rates: a keen observer may both find and imagine more redds."""
    if detection is None or false is None or not detection.dispersion * false.dispersion > 0:
        return 0.0
    covariance = np.mean(detection.residuals * false.residuals)
    return float(np.clip(covariance / np.sqrt(detection.dispersion * false.dispersion), -1, 1))
