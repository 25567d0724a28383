"""The rate that one survey may have had: how a calibration stores it, and how it is read back."""

from __future__ import annotations

from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import stats

from ... import glossary as g
from ...arrays import blocks
from ...cancel import iter_cancellable
from ...errors import UserError
from ...statistics.results import Row, calibration_row
from ...tables.records import Records
from .covariates import Covariates
from .rates import RateFit, inverse_link, unit_variance
from .results import DETECTION

Z = float(stats.norm.ppf(0.975))
CORRELATION, REGRESSION = "rate_correlation", "regression"
_INTERCEPT = "intercept"
_AT_ONCE = 20_000


class Regression(NamedTuple):
    covariates: Covariates
    coefficients: np.ndarray
    covariance: np.ndarray
    dispersion: float
    correlation: float
    freedom: int


class Variation(NamedTuple):
    """How a rate differs from survey to survey."""

    sd: float
    freedom: float = np.inf
    correlation: float = 0.0
    """With the other rate."""
    regression: Regression | None = None


class SurveyRates(NamedTuple):
    """For each count: its expected rate, and how far off that may be for this one survey."""

    mean: np.ndarray
    sd: np.ndarray
    below: np.ndarray
    """The distance down to the 2.5% quantile."""
    above: np.ndarray
    correlation: np.ndarray
    by_regression: np.ndarray


def sd_row(name: str, rate: float, fitted: RateFit | None, surveys: int) -> Row:
    """The SD of the rate among surveys, beyond chance. It is empty if it cannot be told."""
    dispersion = 0.0 if fitted is None else fitted.dispersion
    variance = dispersion * unit_variance(np.array(rate), name == DETECTION)
    return calibration_row(f"{name}_sd", [np.sqrt(variance)], surveys)


def regression_rows(name: str, fitted: RateFit, covariates: Covariates, surveys: int) -> list[Row]:
    """Coefficients for one SD of each covariate, and all else that a prediction needs."""
    terms, freedom = [_INTERCEPT, *covariates.names], surveys - len(fitted.coefficients)
    rows, t = [], stats.t.ppf(0.975, freedom)
    for term, b, se in zip(terms, fitted.coefficients, np.sqrt(np.diag(fitted.covariance))):
        figures, p_value = [b, se, b - t * se, b + t * se], 2 * stats.t.sf(abs(b) / se, freedom)
        rows.append(calibration_row(f"{name}_coefficient", figures, surveys, term, p_value))
    for i, j in combinations(range(len(terms)), 2):
        pair = f"{terms[i]}, {terms[j]}"
        rows.append(calibration_row(f"{name}_covariance", [fitted.covariance[i, j]], surveys, pair))
    return [*rows, calibration_row(f"{name}_residual", [fitted.dispersion], surveys, REGRESSION)]


def read_variation(calibration: Records, name: str) -> Variation | None:
    """None if the calibration does not give it."""
    keys = zip(calibration.texts(g.PARAMETER), calibration.texts(g.GROUP))
    columns = (calibration.numbers(field) for field in (g.ESTIMATE, g.SE, g.N))
    rows, missing = dict(zip(keys, zip(*columns))), (np.nan,) * 3
    sd, _, surveys = rows.get((f"{name}_sd", g.ALL), missing)
    if np.isnan(sd):
        return None
    correlation = np.nan_to_num(rows.get((CORRELATION, g.ALL), missing)[0])
    variation = Variation(sd, max(surveys - 1, 1) if surveys > 0 else np.inf, correlation)
    if not any(parameter == f"{name}_coefficient" for parameter, _ in rows):
        return variation
    covariates = Covariates.of_calibration(calibration)
    terms = [_INTERCEPT, *covariates.names]
    b, se, _ = np.array([rows.get((f"{name}_coefficient", term), missing) for term in terms]).T
    covariance = np.diag(se**2)
    for i, j in combinations(range(len(terms)), 2):
        pair = rows.get((f"{name}_covariance", f"{terms[i]}, {terms[j]}"), missing)
        covariance[i, j] = covariance[j, i] = pair[0]
    dispersion, _, surveys = rows.get((f"{name}_residual", REGRESSION), missing)
    figures = [*b, *covariance.ravel(), surveys, *(x for own in covariates.terms for x in own[1:])]
    stored = sum(parameter == f"{name}_coefficient" for parameter, _ in rows)
    if np.isnan(figures).any() or stored != len(terms):
        raise UserError(
            f"{calibration} has lost some rows of its regression. Use the whole output of "
            "Calibrate observers."
        )
    correlation = np.nan_to_num(rows.get((CORRELATION, REGRESSION), missing)[0])
    regression = Regression(
        covariates, b, covariance, np.nan_to_num(dispersion), correlation, int(surveys) - len(b)
    )
    return variation._replace(regression=regression)


def survey_rates(
    counts: Records, estimate: float, se: float, variation: Variation | None, is_share: bool
) -> SurveyRates:
    """A survey's rate has the variance of the mean plus that among surveys, and is beta or gamma
    distributed. With no `variation`, only the mean's error counts, and that is taken as normal.

    A row that lacks a covariate has the rate of all the trials.
    """
    ones, by_regression = np.ones(len(counts)), np.zeros(len(counts), dtype=bool)
    if variation is None:
        spread = Z * se * ones
        return SurveyRates(estimate * ones, se * ones, spread, spread, 0 * ones, by_regression)
    mean, error, among = np.array([[estimate], [se], [variation.sd]])
    overall = _spread(mean, error, among, variation.freedom, is_share)
    found = np.outer(np.append(overall, variation.correlation), ones)
    if (model := variation.regression) is not None:
        x = np.column_stack([ones, model.covariates.scores(counts)])
        by_regression = ~np.isnan(x).any(axis=1)
        rows = np.flatnonzero(by_regression)
        for own in iter_cancellable((rows[block] for block in blocks(len(rows), _AT_ONCE)), 1):
            mean = inverse_link(x[own] @ model.coefficients, is_share)
            linear_se = np.sqrt(np.maximum((x[own] @ model.covariance * x[own]).sum(axis=1), 0))
            error = linear_se * mean * (1 - is_share * mean)
            among = np.sqrt(model.dispersion * unit_variance(mean, is_share))
            found[:-1, own] = _spread(mean, error, among, model.freedom, is_share)
        found[-1, rows] = model.correlation
    mean, sd, below, above, correlation = found
    return SurveyRates(mean, sd, below, above, correlation, by_regression)


def _spread(
    mean: np.ndarray, se: np.ndarray, among: np.ndarray, freedom: float, is_share: bool
) -> np.ndarray:
    """The mean, the SD, and the distances to the two quantiles. The SD `among` surveys is itself an
    estimate, so for the quantiles it is stretched by Student's t."""
    variance = se**2 + (among * stats.t.ppf(0.975, min(freedom, 1e6)) / Z) ** 2
    with np.errstate(all="ignore"):
        if is_share:
            # Any wider, and the beta distribution would heap up at 0 or 1.
            size = np.maximum(mean * (1 - mean) / variance - 1, 2)
            low, high = stats.beta.ppf([[0.025], [0.975]], mean * size, (1 - mean) * size)
        else:
            shape, scale = mean**2 / variance, variance / mean
            low, high = stats.gamma.ppf([[0.025], [0.975]], shape, scale=scale)
    # A rate at its bound, or with no variance, has neither distribution.
    half = Z * np.sqrt(variance)
    low = np.where(np.isnan(low), np.maximum(mean - half, 0), low)
    high = np.where(np.isnan(high), np.minimum(mean + half, 1 if is_share else np.inf), high)
    return np.array([mean, np.hypot(se, among), *np.maximum([mean - low, high - mean], 0)])
